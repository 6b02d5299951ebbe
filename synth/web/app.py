"""The page's requests, and what answers each."""

from collections.abc import Callable
from functools import partial
from importlib.resources import files

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from synth.errors import InputError
from synth.textfile import LARGEST
from synth.web import antenna, archives, bench, commands, fronts, saving
from synth.web.designs import Designs
from synth.web.form import page, static_text
from synth.web.jobs import Job, JobResponse, Jobs, Message
from synth.web.store import Store
from synth.web.views import design_view
from synth.web.work import Work, strict_json

MOST_ASKED = 8_000_000  # bytes
_TYPES = {"js": "text/javascript", "css": "text/css"}
_JOBS: dict[str, Callable[[Work, Message, Designs, Job], Message]] = {
    "antenna": antenna.antenna_view,
    "kinds": antenna.kinds,
    "design": design_view,
    "front": fronts.find_front,
    "front-view": fronts.front_view,
    "assembly": bench.assembly,
    "measure": bench.measure,
    "export": saving.export,
    "exports": saving.exports,
    "file": saving.input_file,
    "archive": saving.archive,
    "repeat": commands.repeat,
    "unpack": archives.open_zip,
    "pick": archives.pick,
}


async def _body(request: Request, most: int) -> bytes:
    data = bytearray()
    async for piece in request.stream():
        data += piece
        if len(data) > most:
            raise InputError(f"that is over {most / 1e6:g} MB; export fewer points.")
    return bytes(data)


def _save(store: Store, asked: Message) -> Message:
    kept = {key: asked.get(key, []) for key in ("work", "past", "future", "stamp")}
    steps = [kept["past"], kept["future"], asked.get("after")]
    if not (all(isinstance(each, list) for each in steps) and isinstance(kept["stamp"], str)):
        raise InputError("the request is not one that the page makes; reload the page.")
    for each in (*kept["past"], *kept["future"]):
        Work.of(each)
    return {"name": store.write(asked.get("name"), kept, asked["after"])}


def _at_once(store: Store, jobs: Jobs) -> dict[str, Callable[[Message], object]]:
    """Returns the requests that must not wait behind a search."""
    return {
        "save": partial(_save, store),
        "open": lambda asked: store.read(asked.get("name")),
        "list": lambda asked: list(store.listed()),
        "delete": lambda asked: store.delete(asked.get("name")),
        "stop": lambda asked: jobs.finish(str(asked.get("job"))),
    }


def application(token: str, jobs: Jobs, store: Store) -> Starlette:
    """It trusts whoever reaches it, so it must stand behind a `Guard`."""
    uploads, designs, html = store.uploads, Designs(store.uploads), page(token)
    own = {each.name for each in files("synth.web").joinpath("static").iterdir()}
    at_once = _at_once(store, jobs)

    async def index(request: Request) -> Response:
        return HTMLResponse(html)

    async def static(request: Request) -> Response:
        name = request.path_params["name"]
        if name not in own or not (kind := _TYPES.get(name.rpartition(".")[2])):
            return PlainTextResponse("There is no such file.", 404)
        return Response(static_text(name), media_type=kind)

    async def upload(request: Request) -> Response:
        name, batch = request.query_params.get("name", ""), request.query_params.get("batch")
        try:
            key, data = uploads.new_key(name, batch), await _body(request, LARGEST)
            if batch:
                uploads.save(key, data)
            else:
                key = uploads.kept(name, data)
        except (InputError, ClientDisconnect) as error:
            return JSONResponse({"error": str(error)})
        return JSONResponse({"done": {"key": key}})

    async def ask(request: Request) -> Response:
        if (name := request.path_params["name"]) not in (*_JOBS, *at_once):
            return PlainTextResponse("There is no such request.", 404)
        try:
            data = await _body(request, MOST_ASKED)
        except (InputError, ClientDisconnect) as error:
            return JSONResponse({"error": str(error)}, 400)
        try:
            work = Work.of((asked := strict_json(data))["work"])
        except (ValueError, KeyError, TypeError, RecursionError):
            said = "the request is not one that the page makes; reload the page."
            return JSONResponse({"error": said}, 400)
        if name in _JOBS:
            return JobResponse(jobs, partial(_JOBS[name], work, asked, designs), asked.get("job"))
        try:
            return JSONResponse({"done": await run_in_threadpool(at_once[name], asked)})
        except InputError as error:
            return JSONResponse({"error": str(error)})

    routes = [
        Route("/", index),
        Route("/{token}/static/{name}", static),
        Route("/{token}/upload", upload, methods=["POST"]),
        Route("/{token}/{name}", ask, methods=["POST"]),
    ]
    return Starlette(routes=routes)
