"""Hash indexes from a column's values to its objects: built once they pay, and updated incrementally."""

from collections.abc import Callable, Collection, Iterable
from itertools import chain, compress, repeat
from operator import attrgetter, eq
from typing import TypeAlias, cast

from smolkg.rdf.values import Value
from smolkg.rules.datalog.relations import Extent, HeapColumn
from smolkg.rules.lifting.changes import Changes
from smolkg.rules.lifting.heap import Heap, dependencies

Finder: TypeAlias = Callable[[Value, tuple[()]], Collection[Value]]
"""Called like `dict.get`, with a value's key."""
_Owners: TypeAlias = list[Value] | dict[Value, None]  # a list is smaller, a dict quicker to update

SCANS_BEFORE_BUILDING = 2  # building costs about as much as three scans


class ColumnIndex:
    def __init__(self, heap: Heap, extent: Extent, column: HeapColumn) -> None:
        self._heap = heap
        self._extent = extent
        self._column = column
        self._changes = Changes(heap, dependencies(extent, [column]))
        self._finder = _AdaptiveFinder(heap, extent, column)

    def finder(self) -> Finder:
        """A finder for the present state."""
        finder, changed = self._finder, self._changes.take()
        if changed is None or changed:
            # Reading a column can fail, and must not leave a half-updated table in use.
            self._finder = _AdaptiveFinder(self._heap, self._extent, self._column)
            if changed is not None:
                finder.update_incrementally(dict.fromkeys(chain(*changed.values())))
                self._finder = finder
            finder = self._finder
        return finder.find if finder.table is None else finder.table.get


class _AdaptiveFinder:
    """Scans for the first few values, and builds a table if more are asked for."""

    def __init__(self, heap: Heap, extent: Extent, column: HeapColumn) -> None:
        self.table: dict[Value, _Owners] | None = None
        self._heap = heap
        self._extent = extent
        self._read = attrgetter(column.read) if isinstance(column.read, str) else column.read
        self._scans_left = SCANS_BEFORE_BUILDING if isinstance(column.read, str) else 0
        self._keys: dict[Value, Value] = {}  # of each object; only a table that is updated needs them

    def find(self, key: Value, default: tuple[()]) -> Collection[Value]:
        if self.table is None:
            if self._scans_left:
                self._scans_left -= 1
                return self._scan(key)
            self.table = self._build()
        return self.table.get(key, default)

    def update_incrementally(self, changed: Iterable[Value]) -> None:
        if (table := self.table) is None:
            return
        keys = self._keys = self._keys or {owner: key for key, owners in table.items() for owner in owners}
        for owner in changed:
            if owner in keys:
                old = keys.pop(owner)
                owners = table[old] = _as_dict(table[old])
                del owners[owner]
                if not owners:
                    del table[old]
            if type(owner) in self._extent.types:
                key = keys[owner] = self._heap.key(self._read(owner))
                owners = table[key] = _as_dict(table.get(key, []))
                owners[owner] = None

    def _scan(self, key: Value) -> list[Value]:
        heap, read = self._heap, self._read
        candidates = heap.objects(self._extent)
        value = key[1] if type(key) is tuple and type(key[1]) is not str else key
        if type(value) in (int, float, str, bool) or type(value) in heap.everything.types:
            # Python's equality finds all that are the same term, and a few more, at the speed of C.
            candidates = compress(candidates, map(eq, map(read, heap.objects(self._extent)), repeat(value)))
        return [owner for owner in candidates if heap.key(read(owner)) == key]

    def _build(self) -> dict[Value, _Owners]:
        table: dict[Value, list[Value]] = {}
        own_keys, key_of = self._heap.own_key_types, self._heap.key
        owners = list(self._heap.objects(self._extent))
        for owner, value in zip(owners, map(self._read, owners), strict=True):
            key = value if type(value) in own_keys else key_of(value)
            if key in table:
                table[key].append(owner)
            else:
                table[key] = [owner]
        return cast(dict[Value, _Owners], table)


def _as_dict(owners: _Owners) -> dict[Value, None]:
    return owners if isinstance(owners, dict) else dict.fromkeys(owners)
