"""One thread at a time runs the program or reads its state."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock, get_ident


class Turns:
    """A lock to hold with `with`. `runs` counts how often the program has been resumed."""

    def __init__(self) -> None:
        self.runs = 0
        self._lock = RLock()
        self._borrower: int | None = None

    def __enter__(self) -> None:
        if self._borrower != get_ident():
            self._lock.acquire()

    def __exit__(self, *_: object) -> None:
        if self._borrower != get_ident():
            self._lock.release()

    @contextmanager
    def borrowed(self) -> Iterator[None]:
        """For a program's own thread, which acts for the thread that holds the turn and waits for it."""
        before, self._borrower = self._borrower, get_ident()
        try:
            yield
        finally:
            self._borrower = before
