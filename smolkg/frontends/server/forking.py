"""Answer a slow query in a forked child, which has the program's state for free, and never sees it change."""

import ctypes
import gc
import os
import pickle
import select
import signal
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, NoReturn, TypeVar

from smolkg.base.limits import deadline
from smolkg.errors import Caveat, collecting_caveats, warn_again
from smolkg.frontends.server.memory import memory_gauge
from smolkg.frontends.server.refusals import RefusalError
from smolkg.frontends.server.watchdog import Limits
from smolkg.rules.lifting.stack import CopiedCall
from smolkg.runtime.mirror import Mirror
from smolkg.workspace.workspace import Workspace

_Result = TypeVar("_Result")

_LOOK_SECONDS = 0.05
_NICENESS = 10
_PR_SET_PDEATHSIG = 1
_BLOCK = 1 << 20


def can_fork(workspace: Workspace) -> bool:
    """Only Linux lets a child go on beside threads. Python objects may have locks and connections."""
    return sys.platform == "linux" and not isinstance(workspace.runtime, Mirror)


class ForkedQuery(Generic[_Result]):
    """Starts the child. The caller has the state lock, and its thread must outlive the child.

    Raises:
        OSError: The system has no room for it.
    """

    def __init__(self, work: Callable[[], _Result], workspace: Workspace, limits: Limits) -> None:
        stack = workspace.engine.heap.stack
        calls = list(map(CopiedCall.of, stack.calls()))  # the child has no thread but this one
        self._limits = limits
        self._reader, writer = os.pipe()
        try:
            self._pid = os.fork()
            if self._pid == 0:
                stack.pinned = calls
                _live_as_child(work, writer, limits.deadline)
        except OSError:
            os.close(self._reader)
            raise
        finally:
            os.close(writer)

    def result(self) -> _Result:
        """Wait for it, without the state lock.

        Raises:
            RefusalError: The child has met a limit, or has died.
        """
        blocks: list[bytes] = []
        poll = select.poll()
        poll.register(self._reader, select.POLLIN)
        try:
            with memory_gauge(self._pid) as resident_bytes:
                while not blocks or blocks[-1]:
                    if not blocks and (refusal := self._limits.fault(resident_bytes())):
                        raise refusal
                    if poll.poll(1000 * _LOOK_SECONDS):
                        blocks.append(os.read(self._reader, _BLOCK))
        finally:
            os.close(self._reader)
            with suppress(OSError):
                os.kill(self._pid, signal.SIGKILL)
                os.waitpid(self._pid, 0)
        try:
            outcome: tuple[_Result, list[Caveat]] = pickle.loads(b"".join(blocks))
        except (EOFError, pickle.UnpicklingError):
            is_late = time.monotonic() >= self._limits.deadline
            raise (
                self._limits.timed_out() if is_late else RefusalError(500, "the query's process died")
            ) from None
        warn_again(outcome[1])
        return outcome[0]


def _live_as_child(work: Callable[[], object], writer: int, end: float) -> NoReturn:
    try:
        _part_from_parent(writer)
        deadline.set(end)
        with collecting_caveats() as caveats:
            result = work()
        with open(writer, "wb") as pipe:
            pickle.dump((result, caveats), pipe)
    except TimeoutError:  # a regular expression keeps its own time
        time.sleep(max(0, end - time.monotonic()))
    except Exception:
        os.write(2, traceback.format_exc().encode(errors="replace"))
    finally:
        os._exit(0)  # the exit handlers are the parent's


def _part_from_parent(writer: int) -> None:
    gc.freeze()  # a collection would copy every page
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    os.nice(_NICENESS)
    # A client's connection must close when the parent closes it. The numbers stay taken.
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in map(int, os.listdir("/proc/self/fd")):  # noqa: PTH208
        if descriptor not in (2, writer, nothing):
            os.dup2(nothing, descriptor)
