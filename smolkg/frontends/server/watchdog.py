"""Stop a query that takes too much time or memory, by raising an exception in its thread."""

import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import takewhile
from traceback import walk_stack, walk_tb
from types import FrameType
from typing import TypeVar

from smolkg.base.limits import deadline, longest_step
from smolkg.base.threads import raise_in_thread
from smolkg.frontends.server.memory import memory_gauge
from smolkg.frontends.server.refusals import RefusalError

_Result = TypeVar("_Result")

_LOOK_SECONDS, _RETRY_SECONDS = 0.01, 0.001
_PATIENCE_SECONDS = 0.1  # for a query that is past a limit to finish the cache that it is building
_BUILDING_SECONDS = 0.02  # the same for one that is past its slice
_NOT_ENGINE = ("smolkg.runtime", "smolkg.base.collector", __name__)
# These build nothing that outlasts a query, or store it only once it is whole.
_LEAVING_NO_TRACE = (
    "smolkg.frontends.server.",
    *(f"smolkg.frontends.{name}" for name in ("mcp.", "summary", "facts")),
    *(f"smolkg.engine.{name}" for name in ("diagnosis.", "hints.", "prepared", "kept_answers", "membership")),
    *(f"smolkg.engine.{name}" for name in ("graph_forms", "triple_patterns")),
    *(f"smolkg.engine.engine:Engine.{name}" for name in ("match", "why")),
    *(f"smolkg.engine.history.{name}" for name in ("state_graphs", "difference")),
    "smolkg.workspace.history:changes",
    "smolkg.reasoner.proofs.",
    "smolkg.query.dataflow.",
    "smolkg.query.codegen.support",
    *(f"smolkg.query.execution.{name}" for name in ("tabling", "materialised_view", "maintenance")),
    *(
        f"smolkg.query.columns.{name}"
        for name in ("back_end", "interpreter", "arrays", "batch", "aggregates")
    ),
    "smolkg.languages.sparql.",
    "smolkg.rdf.",
    "smolkg_interp.smol.machine.computations",
)
# Neither do these, but what they build would serve later queries, so it is worth a short wait.
_BUILDING = (
    "smolkg.query.plan.",
    "smolkg.query.codegen.",
    "smolkg.query.execution.adaptive",
    "smolkg.query.execution.executor",
    "smolkg.rules.datalog.",
    "smolkg.rules.ontology.unfolding",
    "smolkg.reasoner.theory",
    *(f"smolkg.engine.view:GraphView.{name}" for name in ("unfold", "definitions", "materialised")),
    *(f"smolkg.query.indexes.column_index:_AdaptiveFinder.{name}" for name in ("find", "_scan", "_build")),
    *(f"smolkg.rules.lifting.heap:Heap.{name}" for name in ("key", "from_program")),
)
_MOST_MEMORY = 2 << 30


class StoppedError(RefusalError):
    """The query was cut off in the middle. With `spoils_caches`, one may have been left half made."""

    spoils_caches = False


class SliceOverError(StoppedError):
    """The query is within its limits, but others have waited for it long enough."""

    was_building = False


class _Stop(BaseException):
    """No handler of ordinary errors catches this."""


class Limits:
    """Those of one query, counted from now."""

    def __init__(self, seconds: float, is_wanted: Callable[[], bool]) -> None:
        self.deadline = time.monotonic() + seconds
        self._seconds = seconds
        self._is_wanted = is_wanted
        self._memory: int | None = None

    def timed_out(self) -> StoppedError:
        message = f"the query was stopped at its time limit of {self._seconds:g} seconds"
        return StoppedError(503, message, "narrow it, or raise --timeout")

    def fault(self, resident_bytes: int) -> StoppedError | None:
        """Memory counts from the first call."""
        if not self._is_wanted():
            return StoppedError(503, "the query was stopped, as nobody waits for its answer")
        self._memory = self._memory or resident_bytes
        if resident_bytes - self._memory > _MOST_MEMORY:
            return StoppedError(422, f"the query was stopped at its memory limit of {_MOST_MEMORY >> 30} GiB")
        return self.timed_out() if time.monotonic() > self.deadline else None


@dataclass
class _Guarded:
    thread: int
    limits: Limits
    must_yield: Callable[[], bool]
    refusal: StoppedError | None = None
    at_fault_since: float = math.inf
    past_slice_since: float = math.inf


class Watchdog:
    """A query may go `building_seconds` past its slice for a plan or an index. One use resets them."""

    def __init__(self) -> None:
        self.building_seconds = _BUILDING_SECONDS
        self._guarded: _Guarded | None = None
        self._lock = threading.Lock()
        self._needed = threading.Event()
        self._is_closed = False
        threading.Thread(target=self._watch, name="smolkg watchdog", daemon=True).start()

    def run(
        self, work: Callable[[], _Result], limits: Limits, seconds: float, others_wait: Callable[[], bool]
    ) -> _Result:
        """Call a function on this thread.

        Raises:
            StoppedError: It has met a limit.
            SliceOverError: It has taken `seconds` and `others_wait`, or one regular expression has.
        """
        end = time.monotonic() + seconds
        guarded = _Guarded(threading.get_ident(), limits, lambda: time.monotonic() > end and others_wait())
        token, step_token = deadline.set(limits.deadline), longest_step.set(max(seconds, _LOOK_SECONDS))
        try:
            try:
                self._guarded = guarded
                if not self._needed.is_set():
                    self._needed.set()
                return work()
            finally:
                with self._lock:
                    self._guarded = None
        except (_Stop, TimeoutError) as stop:  # a regular expression keeps its own time
            is_late = time.monotonic() + _LOOK_SECONDS >= limits.deadline or seconds == math.inf
            refusal = guarded.refusal or (limits.timed_out() if is_late else _slice_over())
            frames = [frame for frame, _ in walk_tb(stop.__traceback__) if _is_below_watchdog(frame)]
            refusal.spoils_caches = not _all_within(frames, _LEAVING_NO_TRACE + _BUILDING)
            if isinstance(refusal, SliceOverError):
                refusal.was_building = not _all_within(frames, _LEAVING_NO_TRACE)
            raise refusal from None
        finally:
            if time.monotonic() > guarded.past_slice_since + _BUILDING_SECONDS:
                self.building_seconds = _BUILDING_SECONDS
            longest_step.reset(step_token)
            deadline.reset(token)

    def close(self) -> None:
        self._is_closed = True
        self._needed.set()

    def _watch(self) -> None:
        pause = _LOOK_SECONDS
        with memory_gauge(os.getpid()) as resident_bytes:
            while self._needed.wait() and not (self._is_closed and self._guarded is None):
                time.sleep(pause)
                self._needed.clear()
                guarded = self._guarded
                if guarded or self._is_closed:
                    self._needed.set()
                must_retry = guarded and not self._look_at(guarded, resident_bytes())
                pause = _RETRY_SECONDS if must_retry else _LOOK_SECONDS

    def _look_at(self, guarded: _Guarded, resident_bytes: int) -> bool:
        """False if it should be stopped, but stands at a bad place for that."""
        if refusal := guarded.limits.fault(resident_bytes):
            guarded.at_fault_since = min(guarded.at_fault_since, time.monotonic())
        elif guarded.must_yield():
            refusal = _slice_over()
            guarded.past_slice_since = min(guarded.past_slice_since, time.monotonic())
        else:
            return True
        with self._lock:
            if self._guarded is not guarded:
                return True
            frame = sys._current_frames()[guarded.thread]
            of_work = takewhile(_is_below_watchdog, (each for each, _ in walk_stack(frame)))
            now = time.monotonic()
            is_overdue = now > guarded.at_fault_since + _PATIENCE_SECONDS
            has_built_enough = now > min(
                guarded.at_fault_since, guarded.past_slice_since + self.building_seconds
            )
            safe = _LEAVING_NO_TRACE + _BUILDING * has_built_enough
            if not (_can_be_left(frame) and (is_overdue or _all_within(of_work, safe))):
                return False
            guarded.refusal = refusal
            raise_in_thread(guarded.thread, _Stop)
            return True


def _slice_over() -> SliceOverError:
    return SliceOverError(503, "the server is busy")


def _is_below_watchdog(frame: FrameType) -> bool:
    return frame.f_code is not Watchdog.run.__code__


def _all_within(frames: Iterable[FrameType], places: tuple[str, ...]) -> bool:
    """Generated code has no module. If it is building a cache, the frame that called it says so."""
    named = ((frame.f_globals.get("__name__"), frame.f_code.co_qualname) for frame in frames)
    return all(module is None or f"{module}:{function}".startswith(places) for module, function in named)


def _can_be_left(frame: FrameType) -> bool:
    """The engine and generated code can be left anywhere. An interpreter may be undoing a rule's writes."""
    module = frame.f_globals.get("__name__")
    return module is None or (module.startswith("smolkg.") and not module.startswith(_NOT_ENGINE))
