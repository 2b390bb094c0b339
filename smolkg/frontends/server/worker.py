"""The one thread that reads the program's state for all clients, while the program waits."""

import asyncio
import math
import queue
import threading
import time
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from importlib import import_module
from typing import Any, Protocol, TypeAlias, TypeVar

from starlette.requests import ClientDisconnect

from smolkg.errors import Caveat, collecting_caveats
from smolkg.frontends.server.forking import ForkedQuery, can_fork
from smolkg.frontends.server.refusals import busy
from smolkg.frontends.server.watchdog import Limits, SliceOverError, StoppedError, Watchdog
from smolkg.workspace.workspace import Workspace

_Result = TypeVar("_Result")
Report: TypeAlias = Callable[[Caveat], object]

SLICE_SECONDS = 0.02  # a query that takes longer moves to a child process, if others wait
_LOCK_SECONDS = 0.02
# A running program keeps Python's lock for milliseconds at a time, which slows each step of HTTP.
# So it waits a little longer, while the answers go out and the next requests come in.
_LINGER_SECONDS = 0.002
_PATIENCE_SECONDS = 0.2  # between two looks at whether a client is still there
# The first slow query would import these, and beside a running program that holds all others up for 0.1 s.
_NEEDED_LATER = ("anyio._backends._asyncio", "regex")
_MOST_WAITING, _MOST_CHILDREN = 256, 4


class Caller(Protocol):
    """Whoever waits for some work, such as an HTTP request."""

    async def is_disconnected(self) -> bool: ...


class _Job:
    """`seconds` is its slice of the worker's thread, or None if it is for a child process."""

    def __init__(self, work: Callable[[], Any], seconds: float | None) -> None:
        self.seconds = seconds
        self.work = work
        self.is_wanted = True
        self.has_begun = False
        self.outcome: asyncio.Future[Any] = asyncio.get_running_loop().create_future()

    def finish(self, result: object = None, error: Exception | None = None) -> None:
        def deliver() -> None:
            if error and self.is_wanted:
                self.outcome.set_exception(error)
            elif self.is_wanted:
                self.outcome.set_result(result)

        with suppress(RuntimeError):  # the server has closed
            self.outcome.get_loop().call_soon_threadsafe(deliver)


class Worker:
    """`report` takes the caveats that no client's answer carries. Without it, they are Python's warnings."""

    def __init__(self, workspace: Workspace, timeout: float, report: Report | None = None) -> None:
        self._report = report
        self._workspace = workspace
        self._timeout = timeout
        self._jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
        self._is_closed = False
        self._can_fork = can_fork(workspace)
        for name in _NEEDED_LATER if self._can_fork else ():
            with suppress(ImportError):
                import_module(name)
        self._children = asyncio.Semaphore(_MOST_CHILDREN)
        self._watchdog = Watchdog()
        self._thread = threading.Thread(target=self._work, name="smolkg queries", daemon=True)
        self._thread.start()

    async def do(
        self, work: Callable[[], _Result], client: Caller, is_quick: bool = False, seconds: float = math.inf
    ) -> _Result:
        """Call a function while the program stands still. A request's body must have been read.

        Work that `is_quick` is done at once if nothing else is going on, as a change of thread takes longer.

        Raises:
            SliceOverError: It has taken `seconds`, others wait, and `do_apart` can do it.
        """
        seconds = seconds if self._can_fork else math.inf
        if is_quick and not self._workspace.lock.pause_program and self._jobs.empty():
            with self._workspace.lock.interrupting(0) as has_lock:
                if has_lock:  # here it holds up the event loop, so others may be waiting unseen
                    return self._guarded(work, lambda: True, seconds, lambda: True)
        result: _Result = await self._outcome(_Job(work, seconds), client)
        return result

    async def do_apart(self, work: Callable[[], _Result], client: Caller, was_building: bool) -> _Result:
        """Call a function in a child process, while the program goes on. Its result must pickle.

        What a child builds is lost. If the work `was_building` a plan or an index, and turns out to end, the
        next one gets the time to build it here.
        """
        async with self.turn_at(self._children, client):
            start = time.monotonic()
            result: _Result = await self._outcome(_Job(work, None), client)
            if was_building:
                self._watchdog.building_seconds += 2 * (time.monotonic() - start)
            return result

    async def do_or_move(self, work: Callable[[], _Result], client: Caller) -> _Result:
        """As `do` for one slice, and after that as `do_apart`."""
        try:
            return await self.do(work, client, seconds=SLICE_SECONDS)
        except SliceOverError as over:
            return await self.do_apart(work, client, over.was_building)

    @asynccontextmanager
    async def turn_at(self, gate: asyncio.Lock | asyncio.Semaphore, client: Caller) -> AsyncIterator[None]:
        """Hold a gate for a client, unless the wait outlasts `patience` or the client has left by then."""
        try:
            async with asyncio.timeout(self.patience):
                await gate.acquire()
        except TimeoutError:
            raise busy() from None
        try:
            if await client.is_disconnected():
                raise ClientDisconnect
            yield
        finally:
            gate.release()

    @property
    def patience(self) -> float:
        """The seconds that a client's work may wait to begin."""
        return 2 * self._timeout + 1

    async def _outcome(self, job: _Job, client: Caller) -> Any:
        if self._jobs.qsize() >= _MOST_WAITING:
            raise busy()
        latest_start = time.monotonic() + self.patience
        self._jobs.put(job)
        try:
            while not (await asyncio.wait([job.outcome], timeout=_PATIENCE_SECONDS))[0]:
                if await client.is_disconnected():
                    raise ClientDisconnect
                if self._is_closed or (not job.has_begun and time.monotonic() > latest_start):
                    raise busy()
        finally:
            job.is_wanted = False
            if job.outcome.done():
                job.outcome.exception()  # or asyncio logs one that came as the request was cancelled
        return job.outcome.result()

    def supervisor(self) -> Callable[[Callable[[], Any]], Any]:
        """For a thread that holds the state lock: calls functions, all within the limits of one query."""
        limits = self._limits(lambda: True)

        def supervised(work: Callable[[], Any]) -> Any:
            try:
                return self._watchdog.run(work, limits, math.inf, lambda: False)
            except StoppedError:
                self._workspace.live.recover()
                raise

        return supervised

    def close(self) -> None:
        self._is_closed = True
        self._jobs.put(None)
        self._thread.join(1)
        self._watchdog.close()

    def _work(self) -> None:
        while not self._is_closed and (job := self._jobs.get()):
            while job.is_wanted and not job.has_begun and not self._is_closed:
                with self._workspace.lock.interrupting(_PATIENCE_SECONDS) as has_lock:
                    has_moved = has_lock and self._use_lock(job)
                if has_moved:  # or the other clients would wait for that query a second time
                    self._workspace.lock.owe_at_most(_LOCK_SECONDS)

    def _use_lock(self, first: _Job) -> bool:
        """Says whether a job has set out for a child process."""
        end, has_moved = time.monotonic() + _LOCK_SECONDS, False
        job: _Job | None = first
        while job:
            is_cut_off = self._carry_out(job)
            has_moved |= is_cut_off or job.seconds is None
            if is_cut_off and job is first:
                end = time.monotonic() + _LOCK_SECONDS  # those who have waited for it come before the program
            if time.monotonic() > end or not self._workspace.lock.pause_program:
                break
            try:
                job = self._jobs.get(timeout=_LINGER_SECONDS)
            except queue.Empty:
                break
        return has_moved

    def _carry_out(self, job: _Job) -> bool:
        """Says whether the job has used up its slice."""
        job.has_begun = True
        if not job.is_wanted:
            return False
        try:
            if job.seconds is None:
                self._fork(job)
            else:
                job.finish(self._guarded(job.work, lambda: job.is_wanted, job.seconds, self._others_wait))
        except Exception as error:
            job.finish(error=error)
            return isinstance(error, SliceOverError)
        return False

    def _others_wait(self) -> bool:
        return self._workspace.lock.is_wanted or not self._jobs.empty()

    def _guarded(
        self,
        work: Callable[[], _Result],
        is_wanted: Callable[[], bool],
        seconds: float,
        others_wait: Callable[[], bool],
    ) -> _Result:
        try:
            with self.reporting(), self._workspace.lock:  # now for a question, which may refresh the state
                return self._watchdog.run(work, self._limits(is_wanted), seconds, others_wait)
        except StoppedError as stopped:
            if stopped.spoils_caches:
                self._workspace.live.recover()
            raise

    def _limits(self, is_wanted: Callable[[], bool]) -> Limits:
        return Limits(self._timeout, lambda: is_wanted() and not self._is_closed)

    def _fork(self, job: _Job) -> None:
        def wait() -> None:
            try:
                with self.reporting():
                    job.finish(child.result())
            except Exception as error:
                job.finish(error=error)

        try:
            with self.reporting(), self._workspace.lock:
                child = ForkedQuery(job.work, self._workspace, self._limits(lambda: job.is_wanted))
        except OSError:
            raise busy() from None
        threading.Thread(target=wait, name="smolkg slow query", daemon=True).start()

    @contextmanager
    def reporting(self) -> Iterator[None]:
        if self._report is None:
            yield
            return
        with collecting_caveats() as caveats:
            try:
                yield
            finally:
                for caveat in caveats:
                    self._report(caveat)
