"""A server that listens on a thread of its own."""

import errno
import logging
import os
import socket
import threading
from pathlib import Path
from typing import TYPE_CHECKING

import uvicorn
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route, Router
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from smolkg.errors import InputError
from smolkg.frontends.server.access import ENDPOINT_PATHS, SUBSCRIBE_PATH, Access
from smolkg.frontends.server.connection import Connection
from smolkg.frontends.server.console.routes import Console
from smolkg.frontends.server.driver import Driver
from smolkg.frontends.server.endpoint import Endpoint
from smolkg.frontends.server.health import Health
from smolkg.frontends.server.settings import ServerSettings
from smolkg.frontends.server.ticker import Ticker
from smolkg.frontends.server.worker import Report, Worker
from smolkg.workspace.debug.debugger import Debugger

if TYPE_CHECKING:
    from smolkg.frontends.server.streams import Streams

_STATIC = Path(__file__).with_name("static")
_UVICORNS_LOG = logging.getLogger("uvicorn.error")


class Server:
    """A SPARQL endpoint and a console that run in the background. `kg.serve` gives one.

    Leaving a `with` block closes it.

    Attributes:
        url: The address of the console.
        endpoint: The address of the SPARQL endpoint.
        port: The port that it listens on.
    """

    url: str
    endpoint: str
    port: int

    def __init__(
        self,
        debugger: Debugger,
        settings: ServerSettings,
        listener: socket.socket,
        driver: Driver,
        report: Report | None = None,
    ) -> None:
        host = settings.host.strip("[]")
        self.port = listener.getsockname()[1]
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{self.port}/"
        self.endpoint = f"{self.url}sparql"
        self._driver = driver
        self._worker = Worker(debugger.workspace, settings.timeout, report)
        self._health = Health(debugger, driver)
        self._endpoint = Endpoint(debugger.workspace, self._worker, settings)
        self._streams: Streams | None = None
        self._ticker = Ticker(debugger.workspace, self._worker, self._tell_clients)
        config = uvicorn.Config(
            Access(self._routes(debugger, settings), settings, self._health.state),
            loop="asyncio",
            http=Connection,
            ws="none",
            lifespan="off",
            log_config=None,
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        self._uvicorn = uvicorn.Server(config)
        self._has_ended = threading.Event()
        self._thread = threading.Thread(target=self._serve, args=(listener,), name="smolkg http", daemon=True)
        _UVICORNS_LOG.addFilter(self._is_worth_logging)
        self._thread.start()

    def wait(self) -> None:
        """Return once the server has been closed. Ctrl-C interrupts this."""
        # Before Python 3.13, an interrupted `join` marks the thread as ended, so `close` would not wait.
        while not self._has_ended.wait(0.2):
            pass

    def close(self) -> None:
        """Stop answering, and give up the port."""
        self._uvicorn.should_exit = True
        self._ticker.close()
        if self._streams:
            self._streams.close()
        self._worker.close()
        self._driver.close()
        self._thread.join(5)
        _UVICORNS_LOG.removeFilter(self._is_worth_logging)

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<smolkg server at {self.url}>"

    def _serve(self, listener: socket.socket) -> None:
        try:
            self._uvicorn.run([listener])
        finally:
            self._has_ended.set()

    def _tell_clients(self) -> None:
        if self._streams:
            self._streams.subscriptions.tell()

    def _is_worth_logging(self, record: logging.LogRecord) -> bool:
        """The log is the program's, which may run a uvicorn of its own."""
        return record.thread != self._thread.ident or record.levelno >= logging.WARNING

    def _routes(self, debugger: Debugger, settings: ServerSettings) -> ASGIApp:
        endpoint = self._endpoint

        async def subscribe(request: Request) -> Response:
            from smolkg.frontends.server.streams import Streams

            self._streams = self._streams or Streams(debugger.workspace, self._worker, endpoint, settings)
            return await self._streams.respond(request)

        async def front(request: Request) -> Response:
            if request.method == "POST" or request.query_params:  # from a client that was given this URL
                return await endpoint.respond(request)
            return FileResponse(_STATIC / "index.html")

        return Router(
            [
                *(Route(path, endpoint.respond, methods=["GET", "POST"]) for path in ENDPOINT_PATHS),
                Route("/", front, methods=["GET", "POST"]),
                Route(SUBSCRIBE_PATH, subscribe),
                Route("/health", self._health.respond),
                Mount("/console", routes=Console(debugger, self._driver, self._worker, settings).routes()),
                Mount("/static", StaticFiles(directory=_STATIC)),
            ],
            redirect_slashes=False,
        )


def listen(settings: ServerSettings) -> socket.socket:
    """Take the port, so that a fault shows before the program runs. Clients wait until a Server has it."""
    host, port = settings.host.strip("[]"), settings.port
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, TypeError) as error:
        code = getattr(error, "errno", None) or 0
        if code == errno.EADDRINUSE:
            raise InputError(
                f"port {port} of {host} is in use", hint="choose another, or 0 for any"
            ) from None
        cause = os.strerror(code) if code > 0 else "there is no such host"
        raise InputError(f"cannot listen on port {port} of {host}: {cause}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
