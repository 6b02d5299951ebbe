"""Who may ask: only the holder of the token, from the page itself."""

import secrets

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# The report's pictures have styles of their own, but nothing may run or load from elsewhere.
_HEADERS = {
    "content-security-policy": (
        "default-src 'none'; script-src 'self'; connect-src 'self'; img-src data:; "
        "style-src 'self' 'unsafe-inline'; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "referrer-policy": "no-referrer",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
}


class Guard:
    """The page has the token in its query, and all else as its path's first part.

    A cookie would go to every other port of this computer too.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self.app, self.token = app, token.encode()
        ending = "" if port == 80 else f":{port}"
        self.hosts = f"127.0.0.1{ending}", f"localhost{ending}"

    def refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        # Another name for this address is how a foreign site would reach it from the browser.
        if (host := headers.get("host")) not in self.hosts:
            return f"This page answers only as http://{self.hosts[0]}."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return "This page answers no other site."
        given = scope["path"].strip("/").partition("/")[0]
        given = given or QueryParams(scope["query_string"]).get("token", "")
        if not secrets.compare_digest(given.encode(errors="replace"), self.token):
            return "Open the whole address that 'matchsynth serve' printed, with its token."
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = None if scope["type"] == "lifespan" else self.refusal(scope)
        await (PlainTextResponse(refusal, 403) if refusal else self.app)(
            scope, receive, with_headers
        )
