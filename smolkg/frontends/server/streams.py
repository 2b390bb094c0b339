"""`GET /subscribe`: the changes to an answer, as server-sent events."""

import asyncio
import json
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from smolkg.base.limits import deadline
from smolkg.engine.standing_query import StandingQuery
from smolkg.errors import Error
from smolkg.frontends.server.connection import ABORT
from smolkg.frontends.server.endpoint import Endpoint
from smolkg.frontends.server.protocol import SparqlRequest, read_request
from smolkg.frontends.server.refusals import RefusalError, response_to
from smolkg.frontends.server.settings import ServerSettings
from smolkg.frontends.server.worker import Worker
from smolkg.languages.sparql.results import json_bindings
from smolkg.query.execution.maintenance import Delta
from smolkg.rdf.vocabulary import SMOL
from smolkg.rules.datalog.relations import Row
from smolkg.rules.lifting.changes import Changed
from smolkg.workspace.subscriptions import Subscription, Subscriptions
from smolkg.workspace.workspace import Workspace

MOST_STREAMS = 64
MOST_WAITING_EVENTS = 1000
"""For a reader whose connection takes no more."""
SLOWEST_SECONDS = 1.0
"""Of a query that may be followed, since each run of it would hold the program."""

_TRIALS = 3  # the first ones may have to read the ontology, or to plan
_QUICK_SECONDS, _HEARTBEAT_SECONDS = 0.005, 15
_BLOCK = 1 << 16
_FEW_ROWS, _LEAST_WAITING_ROWS = 200, 10_000


class _PacedSubscriptions(Subscriptions):
    """Clients' queries get a third of the time at most. Changes that come meanwhile are told together."""

    _resting_until = 0.0

    def tell(self) -> None:
        if (start := time.monotonic()) >= self._resting_until:
            super().tell()
            if (end := time.monotonic()) - start > _QUICK_SECONDS:
                self._resting_until = end + 2 * (end - start)


class _BoundedQuery(StandingQuery):
    """Fails once the heap has grown so that it is too slow. One run may have had to plan, or to catch up."""

    _slow_runs = 0

    def refresh(self, changed: Changed | None) -> Delta:
        start = time.monotonic()
        delta = super().refresh(changed)
        seconds = time.monotonic() - start
        self._slow_runs = self._slow_runs + 1 if seconds > SLOWEST_SECONDS else 0
        if self._slow_runs == _TRIALS:
            raise _too_slow(seconds)
        return delta


def _too_slow(seconds: float) -> RefusalError:
    message = f"the query takes {seconds:.1f} seconds, and each change would hold the program for that long"
    return RefusalError(422, message, "narrow it, or ask it at /sparql from time to time")


class Streams:
    """The subscriptions of one server's clients."""

    def __init__(
        self, workspace: Workspace, worker: Worker, endpoint: Endpoint, settings: ServerSettings
    ) -> None:
        self._worker = worker
        self._endpoint = endpoint
        self._settings = settings
        self._open: set[_EventStream] = set()
        self.subscriptions = _PacedSubscriptions(workspace, self._within_limits)

    async def respond(self, request: Request) -> Response:
        question = await read_request(request, "a subscription is to a query")
        if not isinstance(question, SparqlRequest):
            raise RefusalError(400, "a subscription needs a 'query'")
        if len(self._open) >= MOST_STREAMS:
            raise RefusalError(
                503, f"the server has {MOST_STREAMS} subscribers already", "", {"Retry-After": "5"}
            )
        self._open.add(stream := _EventStream(self._settings, self._open.discard))
        try:
            trial = await self._tried(question, request)
            if trial.status_code == 200:
                stream.raw_headers += [each for each in trial.raw_headers if each[0].startswith(b"smolkg-")]
                await self._worker.do(partial(self._subscribe, question, request, stream), request)
                return stream
        except BaseException:
            stream.end()
            raise
        stream.end()
        return trial

    def close(self) -> None:
        for stream in list(self._open):
            stream.end()

    async def _tried(self, question: SparqlRequest, request: Request) -> Response:
        """The answer to it as an ordinary query, which can move to a child process if it is slow."""
        for _ in range(_TRIALS):
            trial = await self._endpoint.answer(question, "*/*", request)
            if (
                seconds := self._endpoint.seconds_for(question)
            ) <= SLOWEST_SECONDS or trial.status_code != 200:
                return trial
        raise _too_slow(seconds)

    def _subscribe(self, question: SparqlRequest, request: Request, stream: "_EventStream") -> None:
        stream.query = _BoundedQuery(
            lambda: (self._endpoint.prepared(question, request, may_share=False), []), self._settings.max_rows
        )
        stream.begin(self.subscriptions.add(stream.query, stream.put, stream.end))

    def _within_limits(self, work: Callable[[], Delta]) -> Delta:
        return work() if deadline.get() is not None else self._worker.supervisor()(work)


class _EventStream(Response):
    """Any thread may put a change in, and never waits. The event loop writes them out."""

    media_type = "text/event-stream"
    query: StandingQuery

    def __init__(self, settings: ServerSettings, on_end: Callable[["_EventStream"], None]) -> None:
        super().__init__(headers={"X-Accel-Buffering": "no"})
        del self.headers["content-length"]
        self._settings = settings
        self._on_end = on_end
        self._loop = asyncio.get_running_loop()
        self._has_news = asyncio.Event()
        self._waiting = deque[Delta]()
        self._rows_put = self._rows_taken = 0  # each is written by one thread alone
        self._subscription: Subscription | None = None
        self._failure: Error | None = None
        self._has_ended = self._is_sending = False
        self._abort: Callable[[], object] = lambda: None

    def begin(self, subscription: Subscription) -> None:
        self._subscription = subscription
        if not self._waiting:  # so that the client knows that the answer is empty
            self._waiting.append(Delta([], []))
        if self._has_ended:
            subscription.close()

    def put(self, delta: Delta) -> None:
        is_behind = self._rows_put - self._rows_taken > max(_LEAST_WAITING_ROWS, 2 * self._settings.max_rows)
        if is_behind or (self._is_sending and len(self._waiting) > MOST_WAITING_EVENTS):
            self.end(RefusalError(503, "the changes were read too slowly"))
            self._soon(self._abort)
        else:
            self._rows_put += len(delta.added) + len(delta.removed)
            self._waiting.append(delta)
            self._soon(self._has_news.set)

    def end(self, failure: Error | None = None) -> None:
        if not self._has_ended:
            self._failure, self._has_ended = failure, True
            if self._subscription:
                self._subscription.close()
            self._on_end(self)
            self._soon(self._has_news.set)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._abort = scope[ABORT]
        listener = asyncio.create_task(self._await_disconnect(receive))
        try:
            await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
            while scope["method"] != "HEAD" and (self._waiting or not self._has_ended):
                event = await self._next_event()
                for start in range(0, len(event), _BLOCK):  # so that the time limit is one of progress
                    await self._send(send, event[start : start + _BLOCK])
            failure = self._failure and {"error": bytes(response_to(self._failure).body).decode().strip()}
            await self._send(send, b"event: failure\n" + _data(failure) if failure else b"", is_last=True)
        finally:
            listener.cancel()
            self.end()

    async def _next_event(self) -> bytes:
        if not self._waiting:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._has_news.wait(), _HEARTBEAT_SECONDS)
                self._has_news.clear()
                return b""
            return b": still here\n\n"
        delta = self._waiting.popleft()
        self._rows_taken += (size := len(delta.added) + len(delta.removed))
        return self._event(delta) if size <= _FEW_ROWS else await run_in_threadpool(self._event, delta)

    async def _send(self, send: Send, body: bytes, is_last: bool = False) -> None:
        """A reader who takes nothing for as long as a query may run is cut off."""
        self._is_sending, timer = True, self._loop.call_later(self._settings.timeout, self._abort)
        try:
            await send({"type": "http.response.body", "body": body, "more_body": not is_last})
        finally:
            self._is_sending = False
            timer.cancel()

    async def _await_disconnect(self, receive: Receive) -> None:
        while (await receive())["type"] != "http.disconnect":
            pass
        self.end()
        self._waiting.clear()

    def _event(self, delta: Delta) -> bytes:
        form = self.query.form
        names = self.query.variables if form in ("SELECT", "ASK") else ("subject", "predicate", "object")

        def written(rows: Sequence[Row]) -> list[object]:
            if form == "ASK":
                return [holds for (holds,) in rows]
            return [
                json_bindings(names, [SMOL.null if each is None else each for each in row]) for row in rows
            ]

        return _data({"vars": names, "added": written(delta.added), "removed": written(delta.removed)})

    def _soon(self, call: Callable[[], object]) -> None:
        with suppress(RuntimeError):  # the server has closed
            self._loop.call_soon_threadsafe(call)


def _data(content: object) -> bytes:
    """In ASCII, JSON has nothing that a reader could take for the end of a line."""
    return b"data: " + json.dumps(content).encode() + b"\n\n"
