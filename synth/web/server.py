"""`serve`: the page on a port of this computer alone."""

import gc
import importlib
import logging
import os
import secrets
import socket
import sys
import threading
import webbrowser

import uvicorn

import synth
from synth.errors import InputError
from synth.quantities.units import parse_count
from synth.web.app import application
from synth.web.guard import Guard
from synth.web.jobs import Jobs
from synth.web.store import Store, data_folder

_FIRST = "synth.search.run", "synth.matching.compiled", "scipy.optimize", "skrf"


def _listening(port: int) -> socket.socket:
    # With the protocol named, asyncio turns Nagle's delay off, which would be 40 ms of each answer.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    if os.name == "posix":  # on Windows, it would let another program take the port too
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind(("127.0.0.1", port))
        listener.listen()
    except OSError as error:
        listener.close()
        raise InputError(
            f"port {port} cannot be used ({error.strerror}); give another --port, or none."
        ) from None
    return listener


class _Uvicorn(uvicorn.Server):
    def __init__(self, jobs: Jobs, config: uvicorn.Config) -> None:
        super().__init__(config)
        self.jobs = jobs

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.jobs.close()  # a request that uvicorn had to cancel would print a traceback
        await super().shutdown(sockets)


class Server:
    """It listens as soon as it is made, and answers once it is run."""

    def __init__(self, port: int = 0) -> None:
        self.store = Store(data_folder())
        self._listener = _listening(parse_count(port, "--port", 0, 65535))
        self.port, self.token = self._listener.getsockname()[1], secrets.token_urlsafe(24)
        self.address = f"http://127.0.0.1:{self.port}/?token={self.token}"
        self.jobs = Jobs(self.store.uploads)
        app = Guard(application(self.token, self.jobs, self.store), self.token, self.port)
        self._uvicorn = _Uvicorn(
            self.jobs,
            uvicorn.Config(
                app,
                log_config=None,
                log_level="error",
                ws="none",
                proxy_headers=False,
                server_header=False,
                timeout_graceful_shutdown=1,
            ),
        )

    def _warm(self) -> None:
        """Loads or compiles the kernel while the page opens."""
        try:
            for name in _FIRST:
                importlib.import_module(name)
        finally:
            self.jobs.imported.set()
        try:
            synth.build("example:pcb-868", "eu868", parts=2)
        finally:
            self.jobs.notice = None

    def run(self) -> None:
        """Until Ctrl-C, or `stop`."""
        logger = logging.getLogger("synth")
        logger.addHandler(self.jobs)
        threading.Thread(target=self._warm, name="warming", daemon=True).start()
        try:
            self._uvicorn.run([self._listener])
        finally:
            logger.removeHandler(self.jobs)
            self._listener.close()

    def stop(self) -> None:
        self._uvicorn.should_exit = True


def serve_page(port: int, opens_browser: bool) -> None:
    server = Server(port)
    print(server.address, flush=True)
    print("The page is at that address, for this computer only. Ctrl-C stops it.", file=sys.stderr)
    gc.set_threshold(20_000)  # the command line makes collections rare, to suit short runs
    if opens_browser:
        threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
    server.run()
