"""Tell the history what a write or a `destroy` is about to change."""

from itertools import takewhile
from typing import TYPE_CHECKING, Any

from smolkg.runtime.journal import ChangeJournal
from smolkg_interp.smol.values import Instance

if TYPE_CHECKING:
    from smolkg_interp.smol.machine.heap import ObjectHeap


class HistoryFeed:
    """An object that is new since the last mark has no past, so it is reported only at the next."""

    def __init__(self, heap: "ObjectHeap", journal: ChangeJournal) -> None:
        self._heap = heap
        self._journal = journal
        self._newest: int = heap.namespace["allocated"]
        for column in heap.columns.values():
            column.enter_transaction()  # which is never left, so that each write is reported

    def before_write(self, target: Any, slot: str) -> None:
        if type(target) in self._heap.extents and target._number <= self._newest:
            self._journal.before_write(target, slot)

    def before_departure(self, target: Instance) -> None:
        if target._number <= self._newest:
            columns = self._heap.columns_of(type(target)) if type(target) in self._heap.extents else ()
            self._journal.before_departure(target, f"obj{target._number}", [each.slot for each in columns])

    def flush(self) -> None:
        """New objects are the last of their extents, among those that have changed their class."""
        newest, moved = self._newest, self._journal.moved
        self._newest = self._heap.namespace["allocated"]
        for extent in self._heap.extents.values() if self._newest != newest else ():
            backward = reversed(extent.objects.values())
            for target in [*takewhile(lambda each: each._number > newest or each in moved, backward)][::-1]:
                self._journal.after_arrival(target, f"obj{target._number}")
