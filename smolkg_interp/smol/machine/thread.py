"""The thread that a program runs on. It can park at any call depth, with its frames open to inspection."""

import contextvars
import operator
import sys
import threading
import time
from collections.abc import Callable
from types import FrameType
from typing import Any, TypeVar

from smolkg.errors import Error, ProgramError
from smolkg.runtime import Stop
from smolkg.runtime.language import wait
from smolkg_interp.smol.machine.recursion import deep_recursion

_Result = TypeVar("_Result")

_STACK_BYTES = 64 << 20
"""Queries and rule methods that call each other do use the C stack."""

_PATIENCE_SECONDS = 0.2
_QUICK_SECONDS = 0.05
_RESPITE_SECONDS = 0.005


class _Abandoned(BaseException):
    """Unwinds a program that nobody can resume any more."""


class ProgramThread:
    """Takes turns with the caller of `run`: one of the two always waits for the other."""

    def __init__(self, main: Callable[[], None], namespace: dict[str, Any]) -> None:
        self.unstoppable = 0
        """Above zero while the program is inside a query, where it must not stop."""
        self.on_resume: Callable[[], None] = lambda: None
        """Called on the program's thread whenever it begins or goes on."""
        self._namespace = namespace
        self.main = main
        self._thread: threading.Thread | None = None
        self._running = threading.Lock()
        self._stopped, self._resumed = threading.Lock(), threading.Lock()
        self._stopped.acquire()
        self._resumed.acquire()
        self._woken = threading.Event()
        self._stop: Stop | None = Stop.PAUSED
        self._failure: BaseException | None = None
        self._failed = self._abandoned = self._is_asleep = False
        namespace.update(
            pause_requested=False, safepoint=self._safepoint, stop_at_breakpoint=self._breakpoint
        )

    @property
    def has_failed(self) -> bool:
        return self._failed

    @property
    def has_ended(self) -> bool:
        return self._stop is Stop.END

    def run(self) -> Stop:
        if not self._running.acquire(blocking=False):
            raise Error("the program is running already")
        try:
            if self._failed:
                raise ProgramError("the program has failed, and cannot go on")
            if self._stop is not Stop.END:
                with deep_recursion:
                    self._take_turn()
            if self._failure is not None:
                self._failed = True
                raise self._failure
            assert self._stop is not None
            return self._stop
        finally:
            self._failure = None
            self._running.release()

    def pause(self) -> None:
        self._namespace["pause_requested"] = True
        if self._is_asleep:
            self._woken.set()

    def sleep(self, seconds: float) -> None:
        """Wait. The whole wait is a safepoint, and the time of a stop counts toward it."""
        if not self.can_park():
            return wait(seconds)
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            self._woken.clear()
            self._is_asleep = True
            if not self._namespace["pause_requested"]:
                self._woken.wait(min(left, _PATIENCE_SECONDS))
            self._is_asleep = False
            if self._namespace["pause_requested"]:
                self._safepoint()
        return None

    def wait_for(self, work: Callable[[], _Result]) -> _Result:
        """Call a function that leaves the heap alone. Unless it is quick, the wait is a safepoint."""
        if not self.can_park():
            return work()
        results: list[_Result] = []
        failures: list[BaseException] = []
        is_done = threading.Event()

        def work_apart() -> None:
            try:
                results.append(work())
            except BaseException as failure:
                failures.append(failure)
            is_done.set()

        context = contextvars.copy_context()
        threading.Thread(target=context.run, args=(work_apart,), name="smol read", daemon=True).start()
        # Not at once after each stop: a checkpoint cannot be saved here, and asks again and again.
        patience = _QUICK_SECONDS
        while not is_done.wait(patience):
            patience = _RESPITE_SECONDS
            if self._namespace["pause_requested"]:
                self._safepoint()
        if failures:
            raise failures.pop()
        return results[0]

    def can_park(self) -> bool:
        """False in a rule method or a guard, which the engine calls."""
        return not self.unstoppable and threading.current_thread() is self._thread

    def frame(self) -> FrameType | None:
        """The innermost Python frame of the program's thread."""
        if self._thread is None or self._thread.ident is None or self._stop is Stop.END:
            return None
        return sys._current_frames().get(self._thread.ident)

    def abandon(self) -> None:
        """Let a parked thread end."""
        if self._thread and self._thread.is_alive() and self._stop not in (None, Stop.END):
            self._abandoned = True
            with deep_recursion:
                self._resumed.release()
                self._stopped.acquire()

    def _take_turn(self) -> None:
        self._stop = None
        try:
            if self._thread:
                self._resumed.release()
            else:
                self._start()
            while not self._stopped.acquire(timeout=_PATIENCE_SECONDS):
                pass  # on some systems, only a wait that ends lets Ctrl-C through
        except BaseException:
            self._interrupt()
            raise

    def _start(self) -> None:
        context = contextvars.copy_context()
        self._thread = threading.Thread(target=context.run, args=(self._work,), name="smol", daemon=True)
        usual_size = threading.stack_size(_STACK_BYTES)
        try:
            self._thread.start()
        except RuntimeError:
            self._thread, self._stop = None, Stop.PAUSED
            raise Error("there is no memory or thread left to run the program on") from None
        finally:
            threading.stack_size(usual_size)

    def _interrupt(self) -> None:
        """Stop the program where it can go on later. Inside a long query there is no such place: end it."""
        self.pause()
        if not self._stopped.acquire(timeout=_PATIENCE_SECONDS) and self._stop is None:
            import ctypes

            self._failed = True
            if self._thread and self._thread.ident:
                target = ctypes.c_ulong(self._thread.ident)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(target, ctypes.py_object(_Abandoned))
                self._stopped.acquire(timeout=5 * _PATIENCE_SECONDS)
        self._failed |= self._failure is not None

    def _work(self) -> None:
        try:
            self.on_resume()
            self.main()
        except _Abandoned:
            pass
        except BaseException as failure:
            self._failure = failure
        self._stop = Stop.END
        self._namespace["pause_requested"] = False
        self._stopped.release()

    def _safepoint(self) -> None:
        self.park(Stop.PAUSED)

    def _breakpoint(self) -> None:
        self.park(Stop.BREAKPOINT)

    def park(self, stop: Stop) -> None:
        if not self.can_park():
            return
        if stop is not Stop.STATEMENT:
            self._namespace["pause_requested"] = False
        self._stop = stop
        # Once `run` has returned, the recursion limit may be far below this thread's depth, and any call
        # would fail. So hand over and begin to wait in one step, with no Python code in between.
        list(map(operator.methodcaller("__call__"), (self._stopped.release, self._resumed.acquire)))
        if self._abandoned:
            raise _Abandoned
        self.on_resume()
