"""One request's work, in a thread that stops when nobody waits for it any more.

The answer is a line of JSON for each piece of news, and then one with `done` or `error`.
"""

import asyncio
import json
import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from synth.antennas.progress import watching_solves
from synth.errors import InputError
from synth.textfile import confined_to
from synth.web.uploads import Uploads

MOST_RUNNING, MOST_WAITING, MOST_SECONDS = 3, 32, 600
_NEWS_EVERY = 0.15  # seconds
Message = dict[str, Any]


class Cancelled(BaseException):
    """No `except Exception` on the way may take it for a failed trial."""


class FieldError(InputError):
    """Bad input whose setting is known."""

    def __init__(self, message: object, field: str | None) -> None:
        super().__init__(str(message))
        self.field = field


class Job:
    """One with a `name` can be told that it `has_enough`, and may then end with what it has."""

    def __init__(self, send: Callable[[Message], None], name: object = None) -> None:
        self.send, self.name = send, name
        self.is_cancelled = self.has_enough = False
        self._begun = self._told = time.monotonic()
        self._share = 0.0

    def progress(self, share: float, label: str) -> None:
        """The place at which the work stops."""
        if self.is_cancelled:
            raise Cancelled
        now, self._share = time.monotonic(), share
        if now > self._begun + MOST_SECONDS:
            raise InputError(
                f"the page gives one job {MOST_SECONDS / 60:g} minutes; ask for less, or run its "
                "command in a terminal."
            )
        if now > self._told + _NEWS_EVERY:
            self._told = now
            self.send({"share": share, "label": label})

    def solving(self, label: str) -> None:
        self.progress(self._share, label)


class Jobs(logging.Handler):
    """Those under way. As a handler, it passes the package's notices on to them all."""

    def __init__(self, uploads: Uploads) -> None:
        super().__init__()
        self.uploads, self.active = uploads, set[Job]()
        # Two threads that import one library from different ends can each see half of it.
        self.imported = threading.Event()
        self.notice: str | None = None
        self._turns = threading.Semaphore(MOST_RUNNING)

    def emit(self, record: logging.LogRecord) -> None:
        if record.threadName == "warming":
            self.notice = record.getMessage()
        for job in [*self.active]:
            job.send({"notice": record.getMessage()})

    def finish(self, name: object) -> None:
        for job in [*self.active]:
            job.has_enough |= job.name == name

    def close(self) -> None:
        """Answers them all at once, so that the server need not wait for any."""
        for job in [*self.active]:
            job.is_cancelled = True
            job.send({"error": "matchsynth has been stopped; start 'matchsynth serve' again."})

    @contextmanager
    def _turn(self, job: Job) -> Iterator[None]:
        if len(self.active) > MOST_RUNNING + MOST_WAITING:
            raise InputError("too many requests are waiting; close some tabs, and try again.")
        while not (self.imported.wait(0.05) and self._turns.acquire(timeout=0.05)):
            job.progress(0.0, "waiting")
        try:
            job.progress(0.0, "starting")
            yield
        finally:
            self._turns.release()

    def run(self, job: Job, work: Callable[[Job], Message]) -> None:
        try:
            if self.notice:
                job.send({"notice": self.notice})
            with self._turn(job), confined_to(self.uploads.root), watching_solves(job.solving):
                job.send({"done": work(job)})
        except Cancelled:
            pass
        except InputError as error:
            text = self.uploads.unnamed(str(error))
            job.send({"error": text, "field": getattr(error, "field", None)})
        except Exception as error:
            logging.getLogger("matchsynth.page").exception("A request of the page failed.")
            text = f"this is a fault in matchsynth ({type(error).__name__}); see its terminal."
            job.send({"error": text, "field": None})
        finally:
            self.active.discard(job)


class JobResponse(Response):
    """A newer request or a closed tab drops the connection, and that cancels the job."""

    def __init__(self, jobs: Jobs, work: Callable[[Job], Message], name: object) -> None:
        self.jobs, self.work, self.name = jobs, work, name

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        loop, lines = asyncio.get_running_loop(), asyncio.Queue[tuple[bytes, bool]]()

        def put(message: Message) -> None:
            line = json.dumps(message, allow_nan=False).encode() + b"\n"
            with suppress(RuntimeError):  # the server has stopped
                loop.call_soon_threadsafe(
                    lines.put_nowait, (line, "done" in message or "error" in message)
                )

        async def watch() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass
            lines.put_nowait((b"", True))

        job, watcher = Job(put, self.name), asyncio.ensure_future(watch())
        self.jobs.active.add(job)
        try:
            headers = [(b"content-type", b"application/x-ndjson")]
            await send({"type": "http.response.start", "status": 200, "headers": headers})
            threading.Thread(target=self.jobs.run, args=(job, self.work), daemon=True).start()
            is_last = False
            while not is_last:
                line, is_last = await lines.get()
                await send({"type": "http.response.body", "body": line, "more_body": not is_last})
        finally:
            job.is_cancelled = True
            watcher.cancel()
