"""The page's requests, and the work that answers each."""

import json
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial
from importlib.resources import files

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

import synth
from synth.errors import InputError
from synth.textfile import LARGEST
from synth.web import saving
from synth.web.antenna import antenna_view
from synth.web.designs import Designs
from synth.web.form import page, static_text
from synth.web.fronts import front_view
from synth.web.jobs import FieldError, Job, JobResponse, Jobs, Message
from synth.web.screen import Screen, Study
from synth.web.views import design_view

MOST_ASKED = 8_000_000  # bytes
_TYPES = {"js": "text/javascript", "css": "text/css"}


def _antenna(screen: Screen, asked: Message, designs: Designs, job: Job) -> Message:
    return antenna_view(screen, asked, designs.uploads, job)


def _unpack(screen: Screen, asked: Message, designs: Designs, job: Job) -> Message:
    """The key of the archive in an uploaded zip file. One that cannot be read is refused."""
    key = designs.uploads.unpacked(str(asked.get("key")))
    synth.open_study(designs.uploads.path(key))
    return {"key": key}


def _measure(screen: Screen, asked: Message, designs: Designs, job: Job) -> Message:
    """A NanoVNA's sweep, as if it had been dropped. The instrument is found by its USB identity."""
    if "bands" not in screen.settings:
        raise FieldError("give the band first, so that it is known what to sweep.", "bands")
    uploads = designs.uploads
    bands = Study("match", {"bands": screen.settings["bands"]}, {}).keywords(uploads)["bands"]
    with uploads.scratch() as folder:
        sweep = synth.measure(bands, out=folder / "sweep.s1p", progress=job.progress)
        key = uploads.new_key(str(asked.get("name")))
        uploads.save(key, data := (folder / "sweep.s1p").read_bytes())
    return {"key": key, "text": data.decode(), "warnings": list(sweep.warnings)}


_WORK: dict[str, Callable[[Screen, Message, Designs, Job], Message]] = {
    "antenna": _antenna,
    "design": design_view,
    "front": front_view,
    "export": saving.export,
    "exports": saving.exports,
    "archive": saving.archive,
    "repeat": saving.repeat,
    "unpack": _unpack,
    "measure": _measure,
}


async def _body(request: Request, most: int) -> bytes:
    data = bytearray()
    async for piece in request.stream():
        data += piece
        if len(data) > most:
            raise InputError(f"that is over {most / 1e6:g} MB; export fewer points.")
    return bytes(data)


def _refuse_constant(word: str) -> None:
    raise ValueError(word)


def application(token: str, jobs: Jobs) -> Starlette:
    """It trusts whoever reaches it, so it must stand behind a `Guard`."""
    uploads, designs, html = jobs.uploads, Designs(jobs.uploads), page(token)
    own = {each.name for each in files("synth.web").joinpath("static").iterdir()}

    async def index(request: Request) -> Response:
        return HTMLResponse(html)

    async def static(request: Request) -> Response:
        name = request.path_params["name"]
        if name not in own or not (kind := _TYPES.get(name.rpartition(".")[2])):
            return PlainTextResponse("There is no such file.", 404)
        return Response(static_text(name), media_type=kind)

    async def upload(request: Request) -> Response:
        asked = request.query_params
        try:
            key = uploads.new_key(asked.get("name", ""), asked.get("batch"))
            uploads.save(key, await _body(request, LARGEST))
        except (InputError, ClientDisconnect) as error:
            return JSONResponse({"error": str(error)})
        return JSONResponse({"done": {"key": key}})

    async def ask(request: Request) -> Response:
        if not (work := _WORK.get(request.path_params["name"])):
            return PlainTextResponse("There is no such request.", 404)
        try:
            asked = json.loads(await _body(request, MOST_ASKED), parse_constant=_refuse_constant)
            screen = Screen.of(asked["screen"])
        except InputError as error:
            return JSONResponse({"error": str(error)}, 400)
        except (ValueError, KeyError, TypeError, RecursionError, ClientDisconnect):
            return JSONResponse({"error": "the request is not JSON with a screen."}, 400)
        return JobResponse(jobs, partial(work, screen, asked, designs))

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        yield
        uploads.close()

    routes = [
        Route("/", index),
        Route("/{token}/static/{name}", static),
        Route("/{token}/upload", upload, methods=["POST"]),
        Route("/{token}/{name}", ask, methods=["POST"]),
    ]
    return Starlette(routes=routes, lifespan=lifespan)
