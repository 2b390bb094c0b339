"""Indexes from a column's values back to its objects, built once they pay."""

from collections.abc import Callable, Sequence
from itertools import compress, repeat
from operator import attrgetter, eq
from typing import TypeAlias

from smolkg.lifting.heap import Heap, dependencies
from smolkg.logic.relations import Column, Extent
from smolkg.rdf.values import Value

Finder: TypeAlias = Callable[[Value, tuple[()]], Sequence[Value]]
"""Called like `dict.get`, with a value's key."""

_SCANS_BEFORE_BUILDING = 2  # building costs about as much as three scans


class ColumnIndex:
    def __init__(self, heap: Heap, extent: Extent, column: Column) -> None:
        self._heap = heap
        self._extent = extent
        self._column = column
        self._read = dependencies(extent, [column])
        self._stamp = -1
        self._finder: _AdaptiveFinder

    def finder(self) -> Finder:
        """A finder for the present state."""
        stamp = self._heap.stamp(self._read)
        if stamp != self._stamp:
            self._stamp, self._finder = stamp, _AdaptiveFinder(self._heap, self._extent, self._column)
        return self._finder.find if self._finder.table is None else self._finder.table.get


class _AdaptiveFinder:
    """Scans for the first few values, and builds a table if more are asked for."""

    def __init__(self, heap: Heap, extent: Extent, column: Column) -> None:
        self.table: dict[Value, list[Value]] | None = None
        self._heap = heap
        self._extent = extent
        self._read = attrgetter(column.read) if isinstance(column.read, str) else column.read
        self._scans_left = _SCANS_BEFORE_BUILDING if isinstance(column.read, str) else 0

    def find(self, key: Value, default: tuple[()]) -> Sequence[Value]:
        if self.table is None:
            if self._scans_left:
                self._scans_left -= 1
                return self._scan(key)
            self.table = self._build()
        return self.table.get(key, default)

    def _scan(self, key: Value) -> list[Value]:
        heap, read = self._heap, self._read
        candidates = heap.objects(self._extent)
        value = key[1] if type(key) is tuple and type(key[1]) is not str else key
        if type(value) in (int, float, str, bool) or type(value) in heap.everything.types:
            # Python's equality finds all that are the same term, and a few more, at the speed of C.
            candidates = compress(candidates, map(eq, map(read, heap.objects(self._extent)), repeat(value)))
        return [owner for owner in candidates if heap.key(read(owner)) == key]

    def _build(self) -> dict[Value, list[Value]]:
        table: dict[Value, list[Value]] = {}
        own_keys, key_of = self._heap.settled_types - {float, bool}, self._heap.key
        owners = list(self._heap.objects(self._extent))
        for owner, value in zip(owners, map(self._read, owners), strict=True):
            key = value if type(value) in own_keys else key_of(value)
            if key in table:
                table[key].append(owner)
            else:
                table[key] = [owner]
        return table
