"""What a plan assumed about the heap, so that it can be replaced once that no longer holds."""

from collections.abc import Collection, Sized
from typing import TypeAlias

from smolkg.lifting.heap import Heap, dependencies
from smolkg.logic.relations import Column, Extent

_Index: TypeAlias = tuple[Extent, Column]

_USUAL_VARIETY = 1000
_SMALLEST_INDEX_OF_NOTE = 1000
_RUNS_BEFORE_REVIEW = 4


class Statistics:
    """A column is `steady` if it went unwritten over the plan's last few runs, so its index is cheap."""

    def __init__(
        self, heap: Heap, steady: Collection[_Index] = (), patience: int = _RUNS_BEFORE_REVIEW
    ) -> None:
        self._heap = heap
        self._steady = set(steady)
        self._patience = self._runs_left = patience
        self._sizes: dict[Extent, int] = {}
        self._limits: list[tuple[Sized, int, int]] = []
        self._stamps: dict[_Index, int] = {}

    def size(self, extent: Extent) -> int:
        if extent not in self._sizes:
            views = list(map(self._heap.runtime.objects, extent.classes))
            self._sizes[extent] = sum(map(len, views))
            self._limits += [(view, (len(view) - 64) // 4, 4 * len(view) + 64) for view in views]
        return self._sizes[extent]

    def heap_size(self) -> int:
        return self.size(self._heap.everything)

    def variety(self, column: Column) -> int:
        """How many different values a column is likely to have."""
        family = [cls for cls in self._heap.classes if cls.name == column.declared]
        for parent in family:
            family += [cls for cls in self._heap.classes if parent in cls.parents]
        visible = [cls for cls in family if not cls.hidden]
        return max(1, self.size(Extent.of(visible))) if visible else _USUAL_VARIETY

    def is_steady(self, extent: Extent, column: Column) -> bool:
        if (extent, column) not in self._stamps and self.size(extent) >= _SMALLEST_INDEX_OF_NOTE:
            self._stamps[extent, column] = self._stamp((extent, column))
        return (extent, column) in self._steady

    def revised(self) -> "Statistics | None":
        """Called before each run. Gives statistics for a new plan, if another may be better by now."""
        for view, least, most in self._limits:
            if not least <= len(view) <= most:
                return Statistics(self._heap)
        self._runs_left -= 1
        if self._runs_left or not self._stamps:
            return None
        before, self._stamps = self._stamps, {index: self._stamp(index) for index in self._stamps}
        self._runs_left = self._patience
        steady = {index for index, stamp in before.items() if self._stamps[index] == stamp}
        # Each change of mind doubles the wait for the next, so that planning stays a small part of the cost.
        return (
            None
            if steady == self._steady & before.keys()
            else Statistics(self._heap, steady, 2 * self._patience)
        )

    def _stamp(self, index: _Index) -> int:
        return self._heap.stamp(dependencies(index[0], index[1:]))
