"""The operators of a dataflow that treat each row by itself, and the multiset that others keep rows in."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import Any, TypeAlias

from smolkg.query.execution.maintenance import Delta
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import Value
from smolkg.rules.datalog.relations import Row, row_key
from smolkg.rules.lifting.changes import Changed

RowWise: TypeAlias = Callable[[list[Row]], list[Row]]

NO_CHANGE = Delta([], [])


class FlowNode:
    """A multiset of rows with a value for each of `variables`, which tells how it changes.

    A delta may add a row and remove it too. So a reader takes what is added first.
    """

    variables: Sequence[Var]

    def step(self, changed: Changed | None) -> Delta:
        """Follow a change of the heap. The first step is given None, and adds all rows."""
        raise NotImplementedError


class Bag:
    """A multiset of rows, in which two rows are the same if their terms are."""

    __slots__ = ("_entries",)

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self._entries: dict[Value, list[Any]] = {}
        for row in rows:
            self.change(row, 1)

    def __bool__(self) -> bool:
        return bool(self._entries)

    def __iter__(self) -> Iterator[Row]:
        return chain.from_iterable(repeat(row, count) for row, count in self._entries.values())

    def change(self, row: Row, step: int) -> int:
        """Add a row so many times, which may be negative. Gives how often it is there now."""
        entry = self._entries.setdefault(key := row_key(row), [row, 0])
        entry[1] += step
        if not entry[1]:
            del self._entries[key]
        count: int = entry[1]
        return count

    def apply(self, delta: Delta) -> None:
        for row in delta.added:
            self.change(row, 1)
        for row in delta.removed:
            self.change(row, -1)

    def as_delta(self) -> Delta:
        """For a bag in which rows may be there a negative number of times."""
        removed = chain.from_iterable(repeat(row, -count) for row, count in self._entries.values())
        return Delta(list(removed), list(self))


def consolidated(delta: Delta) -> Delta:
    """Without the rows that were both added and removed. The others keep their order."""
    if not (delta.added and delta.removed):
        return delta
    net = Bag()
    net.apply(delta)
    return net.as_delta()


class FixedRows(FlowNode):
    def __init__(self, variables: Sequence[Var], rows: list[Row]) -> None:
        self.variables = variables
        self._rows = rows

    def step(self, changed: Changed | None) -> Delta:
        return Delta([], self._rows) if changed is None else NO_CHANGE


class Mapped(FlowNode):
    """A selection, a projection and new bindings in one. `function` must depend on nothing but its rows."""

    def __init__(self, source: FlowNode, variables: Sequence[Var], function: RowWise) -> None:
        self.variables = variables
        self._source = source
        self._function = function

    def step(self, changed: Changed | None) -> Delta:
        removed, added = self._source.step(changed)
        return Delta(removed and self._function(removed), added and self._function(added))


class Concatenated(FlowNode):
    """The union of sources that have the same variables."""

    def __init__(self, sources: Sequence[FlowNode]) -> None:
        self.variables = sources[0].variables
        self._sources = sources

    def step(self, changed: Changed | None) -> Delta:
        delta = Delta([], [])
        for source in self._sources:
            removed, added = source.step(changed)
            delta.removed.extend(removed)
            delta.added.extend(added)
        return delta


class Deduplicated(FlowNode):
    def __init__(self, source: FlowNode) -> None:
        self.variables = source.variables
        self._source = source
        self._rows = Bag()

    def step(self, changed: Changed | None) -> Delta:
        return distinct_changes(self._rows, self._source.step(changed))


def distinct_changes(rows: Bag, delta: Delta) -> Delta:
    """Apply a delta to a bag, and give the change to the set of its rows."""
    added = [row for row in delta.added if rows.change(row, 1) == 1]
    return Delta([row for row in delta.removed if not rows.change(row, -1)], added)
