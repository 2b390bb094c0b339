"""One thread at a time runs the program or reads its state."""

import math
import time
from _thread import LockType
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from threading import Lock, get_ident
from typing import TypeVar

from smolkg.runtime.view import Misprediction

_Answer = TypeVar("_Answer")
_ASK_AGAIN_SECONDS = 0.02
_LONGEST_OWED_SECONDS = 1.0
_WITHOUT_LOCK = -1  # no depth
_NOTHING_TO_DO = nullcontext()


class StateLock:
    """A fair lock to hold with `with`. `runs` counts how often the program has been resumed."""

    def __init__(self) -> None:
        self.runs = 0
        self.pause_program: Callable[[], None] | None = None  # set while the program has the lock or wants it
        self.refresh: Callable[[], None] | None = None
        """For a state that changes by itself: called before each question, but not within one."""
        self.release: Callable[[], None] | None = None
        """For a state that is read anew for each question: called after one, to let go of the objects."""
        self.begin_partial: Callable[[], bool] | None = None
        """For such a state: begins a question that reads only the objects that it comes to, if it can."""
        self.note_misprediction: Callable[[], None] = lambda: None
        self.listeners: list[Callable[[], None]] = []
        """Called under the lock when the state may have changed, and is whole."""
        self._asked_at = 0  # the depth at which the present question began
        self._lock = Lock()
        self._next = Lock()  # whoever waits holds this, so the last holder cannot come back first
        self._holder: int | None = None
        self._depth = 0
        self._owed_until = 0.0

    def __enter__(self) -> None:
        self.acquire()
        if self.refresh and not self._asked_at:
            self._begin_question(self.refresh)

    def acquire(self) -> None:
        """Take the lock, but not for a question. `__exit__` gives it back."""
        if self._holder == get_ident():
            self._depth += 1
            return
        with self._next:
            self._lock.acquire()
        self._holder, self._depth = get_ident(), 1

    def _begin_question(self, refresh: Callable[[], None]) -> None:
        self._asked_at = self._depth
        try:
            refresh()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_: object) -> None:
        try:
            if self._asked_at == self._depth:
                self._end_question()
        finally:
            self._depth -= 1
            if not self._depth:
                self._holder = None
                self._lock.release()

    @property
    def is_in_question(self) -> bool:
        return bool(self._asked_at)

    @property
    def is_outermost(self) -> bool:
        return self._depth == 1

    @property
    def is_wanted(self) -> bool:
        """Whether the program, or another thread, waits for it."""
        return bool(self.pause_program) or self._next.locked()

    def announce(self) -> None:
        """Call the listeners. The lock must be held."""
        for listener in tuple(self.listeners):
            listener()

    def speculating(self, question: Callable[[], _Answer]) -> _Answer:
        """Try a question on just the objects that it comes to. If that fails, ask it of the whole state."""
        self.acquire()
        try:
            if self.begin_partial and not self._asked_at:
                self._asked_at = self._depth
                try:
                    if self.begin_partial():
                        return question()
                except Misprediction:
                    self.note_misprediction()
                finally:
                    self._end_question()
            with self:
                return question()
        finally:
            self.__exit__()

    def _end_question(self) -> None:
        self._asked_at = 0
        if self.release:
            self.release()

    def asking(self) -> AbstractContextManager[None]:
        """One question, of a caller that has the program to itself, and so does not take the lock."""
        return self._question(self.refresh) if self.refresh and not self._asked_at else _NOTHING_TO_DO

    @contextmanager
    def _question(self, refresh: Callable[[], None]) -> Iterator[None]:
        self._asked_at = _WITHOUT_LOCK
        try:
            refresh()
            yield
        finally:
            self._end_question()

    def soon(self) -> AbstractContextManager[object]:
        """Like a Hold, but a running program gives way at its next safepoint."""
        return Hold(self) if self._holder == get_ident() else self.interrupting(math.inf)

    @contextmanager
    def interrupting(self, seconds: float) -> Iterator[bool]:
        """Take the lock at the program's next safepoint, and say whether that came in time.

        Before the next interruption, the program gets as much time as this one took.
        """
        if not self._take_by(time.monotonic() + seconds):
            yield False
            return
        start = time.monotonic()
        try:
            yield True
        finally:
            end = time.monotonic()
            self._owed_until = end + min(end - start, _LONGEST_OWED_SECONDS)
            self.__exit__()

    def owe_at_most(self, seconds: float) -> None:
        """Shorten the time that the program gets before the next interruption."""
        self._owed_until = min(self._owed_until, time.monotonic() + seconds)

    @contextmanager
    def borrowed(self) -> Iterator[None]:
        """For a program's own thread, which acts for the thread that holds the lock and waits for it."""
        lender, self._holder = self._holder, get_ident()
        try:
            yield
        finally:
            self._holder = lender

    def _take_by(self, deadline: float) -> bool:
        if self.pause_program:
            time.sleep(max(0, min(self._owed_until, deadline) - time.monotonic()))
        if not self._acquire(self._next, deadline):
            return False
        try:
            if not self._acquire(self._lock, deadline):
                return False
        finally:
            self._next.release()
        self._holder, self._depth = get_ident(), 1
        return True

    def _acquire(self, lock: LockType, deadline: float) -> bool:
        if lock.acquire(blocking=False):
            return True
        while time.monotonic() < deadline:
            if pause := self.pause_program:
                pause()
            if lock.acquire(timeout=_ASK_AGAIN_SECONDS):
                return True
        return False


class Hold:
    """Keeps questions from other threads out, for a change of the state. It can be used again and again.

    If it `announces`, the lock's listeners hear of the change as the outermost hold ends.
    """

    def __init__(self, lock: StateLock, announces: bool = False) -> None:
        self._state_lock = lock
        self._announces = announces

    def __enter__(self) -> None:
        self._state_lock.acquire()

    def __exit__(self, *_: object) -> None:
        lock = self._state_lock
        try:
            if lock.listeners and self._announces and lock.is_outermost:
                lock.announce()
        finally:
            lock.__exit__()


class QuestionHold(Hold):
    """One question that lasts for a block. The listeners then hear of the updates that were made within."""

    def __init__(self, lock: StateLock) -> None:
        super().__init__(lock, announces=True)

    def __enter__(self) -> None:
        super().__enter__()
        try:
            self._state_lock.__enter__()
        except BaseException:
            self._state_lock.__exit__()
            raise

    def __exit__(self, *_: object) -> None:
        try:
            self._state_lock.__exit__()
        finally:
            super().__exit__()
