"""Top-k in a dataflow. All rows are kept in order, so that the next is at hand when one drops out."""

from bisect import bisect_left, insort
from collections.abc import Sequence
from decimal import Decimal
from functools import total_ordering
from itertools import pairwise
from typing import Any

from smolkg.query.dataflow.grouping import term_order
from smolkg.query.dataflow.nodes import NO_CHANGE, FlowNode
from smolkg.query.execution.maintenance import Delta
from smolkg.rdf.values import IRI, Value
from smolkg.rules.datalog.relations import Row, row_key
from smolkg.rules.lifting.changes import Changed

_NUMBERS = term_order(0)[0]


class Ranked(FlowNode):
    """ORDER BY with a slice. Each row of the source begins with its sort keys, which are not passed on.

    Of rows that tie, that with the older object comes first, as it does in a scan.
    """

    def __init__(self, source: FlowNode, descending: Sequence[bool], offset: int, limit: int | None) -> None:
        self.variables = source.variables[len(descending) :]
        self._slice: dict[int, tuple[Any, ...]] = {}
        self._source = source
        self._descending = descending
        self._start, self._end = offset, None if limit is None else offset + limit
        self._entries: list[tuple[Any, ...]] = []  # the sort keys, what breaks a tie, and the row

    def step(self, changed: Changed | None) -> Delta:
        removed, added = self._source.step(changed)
        if not (removed or added):
            return NO_CHANGE
        entries = self._entries
        if entries:
            for row in added:
                insort(entries, self._entry(row))
        else:
            entries += sorted(map(self._entry, added))
        for row in removed:
            del entries[bisect_left(entries, self._entry(row)[:-1])]
        before, self._slice = self._slice, {id(each): each for each in entries[self._start : self._end]}
        return Delta(_only_in(before, self._slice), _only_in(self._slice, before))

    def rows(self) -> list[Row]:
        """Those of the slice, in order."""
        return [entry[-1] for entry in self._slice.values()]

    def has_ties(self) -> bool:
        """Whether another way to break ties could give other rows, or another order."""
        around = self._entries[max(0, self._start - 1) : self._end and self._end + 1]
        keys = len(self._descending)
        ties = [(one[-1], other[-1]) for one, other in pairwise(around) if one[:keys] == other[:keys]]
        is_cut = len(around) > len(self._slice)
        return any(is_cut or row_key(one) != row_key(other) for one, other in ties)

    def _entry(self, row: Row) -> tuple[Any, ...]:
        keys = map(_sort_key, row, self._descending)
        row = row[len(self._descending) :]
        name = next((value.value for value in row if type(value) is IRI), "")
        return *keys, len(name), name, repr(row), row


def _only_in(entries: dict[int, tuple[Any, ...]], others: dict[int, tuple[Any, ...]]) -> list[Row]:
    return [entry[-1] for address, entry in entries.items() if address not in others]


def _sort_key(value: Value, is_descending: bool) -> tuple[Any, ...]:
    key = term_order(value)
    if not is_descending:
        return key
    if len(key) == 2 and type(key[1]) in (int, float, Decimal) and key[0] == _NUMBERS:
        return -key[0], key[1].copy_negate() if type(key[1]) is Decimal else -key[1]
    return -key[0], _Reversed(key[1:])


@total_ordering
class _Reversed:
    __slots__ = ("key",)

    def __init__(self, key: tuple[Any, ...]) -> None:
        self.key = key

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Reversed) and self.key == other.key

    def __lt__(self, other: "_Reversed") -> bool:
        return other.key < self.key
