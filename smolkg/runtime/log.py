"""The objects that something happened to lately, for those who ask."""

from collections.abc import Callable


class Log:
    """It notes nothing until it is asked, and stops again once more happens than anybody picks up.

    `capacity` says how many entries are worth more than a fresh look at the heap.
    """

    def __init__(self, capacity: Callable[[], int], on_switch: Callable[[], None] = lambda: None) -> None:
        self.is_open = False
        self._capacity = capacity
        self._on_switch = on_switch
        self._entries: list[object] = []
        self._start = self._asked = self._most = 0

    def position(self) -> int:
        if not self.is_open:
            self.is_open, self._most = True, self._capacity()
            self._on_switch()
        self._asked = self._start + len(self._entries)
        return self._asked

    def since(self, position: int) -> list[object] | None:
        return self._entries[position - self._start :] if position >= self._start else None

    def add(self, entry: object) -> None:
        self._entries.append(entry)
        if len(self._entries) > 2 * self._most:
            if self._asked < self._start + self._most:
                self.lose_track()
            else:
                del self._entries[: self._most]
                self._start, self._most = self._start + self._most, self._capacity()

    def lose_track(self) -> None:
        self._start += len(self._entries) + 1
        self._entries.clear()
        self.is_open = False
        self._on_switch()


class Cursor:
    """One reader's place in a log."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._position = log.position()

    def advance(self) -> list[object] | None:
        entries, self._position = self._log.since(self._position), self._log.position()
        return entries
