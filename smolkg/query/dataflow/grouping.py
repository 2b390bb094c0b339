"""Grouping in a dataflow. Each aggregate has a state from which a value can be taken out again, exactly."""

import math
from bisect import bisect_left, insort
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Protocol

from smolkg.languages.sparql.aggregates import from_units, in_units
from smolkg.languages.sparql.functions import FUNCTIONS, order_key, usual
from smolkg.languages.sparql.functions.arithmetic import add, decimal_sum, subtract
from smolkg.query.codegen import support
from smolkg.query.dataflow.nodes import NO_CHANGE, Bag, FlowNode, distinct_changes
from smolkg.query.execution.maintenance import Delta
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import UNBOUND, Value, same_term
from smolkg.rdf.vocabulary import SMOL
from smolkg.rules.datalog.relations import Row, row_key
from smolkg.rules.lifting.changes import Changed
from smolkg.rules.lifting.heap import Heap

MAINTAINED_AGGREGATES = frozenset({"COUNT", "SUM", "AVG", "MIN", "MAX"})
"""The others depend on the order of their rows."""

_MANY = 16  # values, for which it pays to work in bulk


class Summary(NamedTuple):
    """One aggregate, over a slice of each row: one value, or for COUNT(*) those that DISTINCT compares."""

    function: str
    places: slice
    distinct: bool
    of_rows: bool


class _Accumulator(Protocol):
    def change(self, values: list[Value], step: int) -> None:
        """Take some values in, if `step` is 1, or out, if it is -1."""

    def result(self) -> Value: ...


class _Count:
    def __init__(self) -> None:
        self._count = 0

    def change(self, values: list[Value], step: int) -> None:
        self._count += step * (len(values) - values.count(UNBOUND))

    def result(self) -> Value:
        return self._count


class _Sum:
    """Doubles are held as one long integer, so nothing is rounded before the result, and nothing drifts."""

    def __init__(self, heap: Heap, is_average: bool) -> None:
        self._heap = heap
        self._is_average = is_average
        self._count = self._integers = self._doubles = self._units = self._decimals = 0
        self._of_decimals: Value = 0
        self._others = Bag()

    def change(self, values: list[Value], step: int) -> None:
        self._count += step * len(values)
        if len(values) > _MANY and self._changed_in_bulk(values, step):
            return
        for value in values:
            if type(value) is int:
                self._integers += step * value
            elif type(value) is float and math.isfinite(value):
                self._doubles += step
                self._units += step * in_units(value)
            elif usual.decimal_or_int(value) is not None:
                self._decimals += step
                self._of_decimals = (add if step > 0 else subtract)(self._of_decimals, value)
            else:
                self._others.change((value,), step)

    def result(self) -> Value:
        doubles = [from_units(self._units)] if self._doubles else []
        others = [self._of_decimals] if self._decimals else []
        others += [value for (value,) in self._others] if self._others else ()
        total = support.total(self._heap, self._integers, doubles, others)
        return FUNCTIONS["/"](total, self._count) if self._is_average and self._count else total

    def _changed_in_bulk(self, values: list[Value], step: int) -> bool:
        types = set(map(type, values))
        if types == {int}:
            self._integers += step * sum(values)
        elif types == {float} and math.isfinite(2 * sum(map(abs, values))):
            self._doubles += step * len(values)
            while rest := math.fsum(values):  # each round finds what the one before has rounded away
                self._units += step * in_units(rest)
                values = [*values, -rest]
        elif int not in types and (numbers := usual.values_of(values, usual.decimal_or_int)):
            self._decimals += step * len(values)
            self._of_decimals = (add if step > 0 else subtract)(self._of_decimals, decimal_sum(numbers))
        else:
            return False
        return True


class _Extreme:
    """All values, in order."""

    def __init__(self, is_least: bool) -> None:
        self._end = 0 if is_least else -1
        self._values: list[Value] = []

    def change(self, values: list[Value], step: int) -> None:
        ordered = self._values
        if step > 0 and not ordered:
            self._values = sorted(values, key=None if set(map(type, values)) == {int} else term_order)
            return
        for value in values:
            if step > 0:
                insort(ordered, value, key=term_order)
                continue
            place = bisect_left(ordered, term_order(value), key=term_order)
            while not same_term(ordered[place], value):  # 1 and 1.0 tie
                place += 1
            del ordered[place]

    def result(self) -> Value:
        values = self._values
        return UNBOUND if not values or values[0] is UNBOUND else values[self._end]


def term_order(value: Value) -> tuple[Value, ...]:
    return order_key(SMOL.null if value is None else value)


class _RowGroup:
    def __init__(self, keys: Row, accumulators: list[_Accumulator], seen: list[Bag | None]) -> None:
        self.keys = keys
        self.accumulators = accumulators
        self.seen = seen  # for each aggregate with DISTINCT
        self.size = 0
        self.row: Row | None = None  # as it was last given


class Grouped(FlowNode):
    """A grouping by the first `keys` values of each row. It gives those, and then each aggregate."""

    def __init__(
        self, source: FlowNode, variables: Sequence[Var], keys: int, summaries: Sequence[Summary], heap: Heap
    ) -> None:
        self.variables = variables
        self._source = source
        self._keys = keys
        self._summaries = summaries
        self._makers = [_maker(each.function, heap) for each in summaries]
        self._groups: dict[Value, _RowGroup] = {}

    def step(self, changed: Changed | None) -> Delta:
        removed, added = self._source.step(changed)
        if not (removed or added) and changed is not None:
            return NO_CHANGE
        touched: dict[Value, Delta] = {} if self._keys else {(): Delta(removed, added)}
        for side, rows in enumerate((removed, added) if self._keys else ()):
            for row in rows:
                key = row_key(row[: self._keys])
                (touched.get(key) or touched.setdefault(key, Delta([], [])))[side].append(row)
        delta = Delta([], [])
        for key, own in touched.items():
            group = self._groups.get(key) or self._new_group(key, own.added)
            if group.row is not None:
                delta.removed.append(group.row)
            self._change(group, own)
            if group.size or not self._keys:
                group.row = (*group.keys, *[each.result() for each in group.accumulators])
                delta.added.append(group.row)
            else:
                del self._groups[key]
        return delta

    def _new_group(self, key: Value, rows: list[Row]) -> _RowGroup:
        keys, accumulators = rows[0][: self._keys] if rows else (), [make() for make in self._makers]
        seen = [Bag() if each.distinct else None for each in self._summaries]
        return self._groups.setdefault(key, _RowGroup(keys, accumulators, seen))

    def _change(self, group: _RowGroup, delta: Delta) -> None:
        group.size += len(delta.added) - len(delta.removed)
        for summary, accumulator, seen in zip(self._summaries, group.accumulators, group.seen, strict=True):
            (removed, added), place = delta, summary.places.start
            if seen is not None:
                taken = Delta(*([row[summary.places] for row in rows] for rows in delta))
                (removed, added), place = distinct_changes(seen, taken), 0
            for rows, step in ((added, 1), (removed, -1)):
                if rows:
                    accumulator.change(rows if summary.of_rows else [row[place] for row in rows], step)


def _maker(function: str, heap: Heap) -> Callable[[], _Accumulator]:
    if function in ("SUM", "AVG"):
        return partial(_Sum, heap, function == "AVG")
    return _Count if function == "COUNT" else partial(_Extreme, function == "MIN")
