"""The last of what a program has printed, for the console."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

_MOST_PIECES, _LONGEST_PIECE = 2000, 2000


class Printout:
    """Pieces of text, numbered from 1. Any thread may add one, or read."""

    def __init__(self) -> None:
        self._pieces = deque[tuple[int, str]](maxlen=_MOST_PIECES)
        self._numbers = count(1)

    def add(self, text: str) -> None:
        if len(text) > _LONGEST_PIECE:
            text = f"{text[:_LONGEST_PIECE]}…" + "\n" * text.endswith("\n")
        self._pieces.append((next(self._numbers), text))

    def after(self, number: int) -> list[tuple[int, str]]:
        """The later pieces that are still kept, with their numbers."""
        return [piece for piece in self._pieces.copy() if piece[0] > number]

    @contextmanager
    def copying(self, stream: Any) -> Iterator[None]:
        """Add what is written to a stream. It stays the same object, which a script may rely on."""
        write = stream.write

        def copy_and_write(text: str) -> Any:
            written = write(text)
            self.add(text)
            return written

        stream.write = copy_and_write
        try:
            yield
        finally:
            vars(stream).pop("write", None)
