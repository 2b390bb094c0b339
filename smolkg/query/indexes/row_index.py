"""Lookups by value in a heap that offers columns. What is built for them lasts for one question."""

from collections.abc import Callable, Collection, Sequence
from itertools import compress, count, repeat
from operator import eq

from smolkg.query.indexes.column_index import SCANS_BEFORE_BUILDING, Finder
from smolkg.rdf.values import Value
from smolkg.rules.datalog.relations import Extent
from smolkg.rules.lifting.heap import Heap
from smolkg.runtime.view import Columns, RowSet


class RowIndex:
    """Like `ColumnIndex`. It holds row numbers, so that only the objects that are found need to be made."""

    def __init__(self, heap: Heap, columns: Columns, extent: Extent, attribute: str) -> None:
        self._heap = heap
        self._columns = columns
        self._classes = extent.classes
        self._attribute = attribute
        owners = {
            f.attribute for cls in extent.classes if cls.is_item for f in cls.fields if f.name == "owner"
        }
        self._items_of = columns.items_of(extent.classes) if attribute in owners else None

    def finder(self) -> Finder:
        """A finder for the present state."""
        if items_of := self._items_of:
            return lambda owner, _: items_of(owner)
        rows = self._columns.scan(self._classes)
        if self._attribute not in rows.indexes:
            rows.indexes[self._attribute] = _RowFinder(self._heap, rows, self._attribute).find
        found: Finder = rows.indexes[self._attribute]
        return found


class _RowFinder:
    """Scans for the first few values, and builds a table if more are asked for."""

    def __init__(self, heap: Heap, rows: RowSet, attribute: str) -> None:
        self._heap = heap
        self._image: Callable[[int], Value] = rows.images.__getitem__
        column = rows.column(attribute)
        self._values = column if isinstance(column, Sequence) else list(map(column.__getitem__, rows.rows))
        self._scans_left = SCANS_BEFORE_BUILDING
        self._table: dict[Value, list[int]] | None = None

    def find(self, key: Value, default: tuple[()]) -> Collection[Value]:
        if self._scans_left:
            self._scans_left -= 1
            return list(map(self._image, self._scan(key)))
        if self._table is None:
            self._table = self._build()
        return list(map(self._image, self._table.get(key, default)))

    def _scan(self, key: Value) -> Sequence[int]:
        heap, values = self._heap, self._values
        wanted = key[1] if type(key) is tuple and type(key[1]) is not str else key
        is_comparable = type(wanted) in (int, float, str, bool) or type(wanted) in heap.everything.types
        # Python's equality finds all that are the same term, and a few more, at the speed of C.
        rows = compress(count(), map(eq, values, repeat(wanted))) if is_comparable else range(len(values))
        return [row for row in rows if heap.key(values[row]) == key]

    def _build(self) -> dict[Value, list[int]]:
        table: dict[Value, list[int]] = {}
        own_keys, key_of = self._heap.own_key_types, self._heap.key
        for row, value in enumerate(self._values):
            table.setdefault(value if type(value) in own_keys else key_of(value), []).append(row)
        return table
