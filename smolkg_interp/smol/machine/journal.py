"""An undo log for an update. Unlike a `Transaction`, it lets the changes be seen, and they mostly stay."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from smolkg_interp.smol.values import Instance

if TYPE_CHECKING:
    from smolkg_interp.smol.machine.heap import ObjectHeap


class Journal:
    """The heap tells it of each change before that is made, from now until it is closed."""

    def __init__(self, heap: "ObjectHeap") -> None:
        self._heap = heap
        self._allocated: int = heap.namespace["allocated"]
        self._undo: list[Callable[[], None]] = []
        self._disordered: set[type] = set()
        self._columns = list(heap.columns.values())
        for column in self._columns:
            column.enter_transaction()  # so that the writes of an initialiser are reported too
        heap.journal = self

    def note_write(self, target: Any, field: str) -> None:
        heap, slot = self._heap, self._heap.columns[field].slot
        if type(target) in heap.definitions and hasattr(target, slot):
            self._undo.append(partial(heap.store, target, field, getattr(target, slot)))

    def note_destruction(self, target: Instance) -> None:
        self._undo.append(partial(self._heap.revive, target, type(target), self._heap.stored(target)))
        self._disordered.add(type(target))

    def note_change_of_class(self, target: Instance) -> None:
        heap = self._heap
        self._undo.append(
            partial(heap.change_class, target, heap.definitions[type(target)], heap.stored(target))
        )

    def close(self, keep: bool) -> None:
        heap, self._heap.journal = self._heap, None
        for column in self._columns:
            column.leave_transaction()
        if keep:
            return
        for step in reversed(self._undo):
            step()
        for extent in (heap.extents[cls] for cls in self._disordered if cls in heap.extents):
            ordered = sorted(extent.objects.items())
            extent.objects.clear()
            extent.objects.update(ordered)
        for number in range(self._allocated, heap.namespace["allocated"]):
            heap.destroy(heap.find(f"obj{number + 1}"))
