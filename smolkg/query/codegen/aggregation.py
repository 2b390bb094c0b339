"""Code for GROUP BY and aggregates."""

import math
from collections.abc import Sequence

from smolkg.query.codegen import support
from smolkg.query.codegen.operands import Operand, Operands, either
from smolkg.query.codegen.source import Source, all_of
from smolkg.query.plan import operators as op
from smolkg.rules.lifting.heap import Heap


class GroupWriter:
    """Each group has a few cells for each aggregate: locals if there is only one group, or else a list."""

    def __init__(self, group: op.HashAggregate, source: Source, operands: Operands, heap: Heap) -> None:
        self._group = group
        self._source = source
        self._operands = operands
        self._heap = source.ref(heap)
        self._keys_seen: list[Sequence[Operand]] = []
        initial = [self._initial(aggregation) for aggregation in group.aggregations]
        self._initial_values = [value for values in initial for value in values]
        if group.keys:
            self._groups, self._state = source.assign("{}"), source.local()
            self._find = source.assign(f"{self._groups}.get")
            names = [f"{self._state}[{group.keys + place}]" for place in range(len(self._initial_values))]
        else:
            names = list(map(source.assign, self._initial_values))
        cells = iter(names)
        self._cells = [[next(cells) for _ in values] for values in initial]

    def add_row(self, row: Sequence[Operand]) -> None:
        source, keys = self._source, row[: self._group.keys]
        if keys:
            self._keys_seen.append(keys)
            key = source.assign(self._operands.key(*keys))
            source.line(f"{self._state} = {self._find}({key})")
            values = [*(operand.raw for operand in keys), *self._initial_values]
            source.line(
                f"if {self._state} is None: {self._state} = {self._groups}[{key}] = [{', '.join(values)}]"
            )
        for aggregation, cells in zip(self._group.aggregations, self._cells, strict=True):
            self._add(aggregation, cells, [row[place] for place in aggregation.places])

    def loop_header(self) -> str | None:
        return f"for {self._state} in {self._groups}.values()" if self._group.keys else None

    def results(self) -> list[Operand]:
        """Within the loop over the groups: their keys, and then the aggregates."""
        keys = [
            either(self._source.assign(f"{self._state}[{place}]"), [seen[place] for seen in self._keys_seen])
            for place in range(self._group.keys)
        ]
        return keys + list(map(self._finished, self._group.aggregations, self._cells))

    def _initial(self, aggregation: op.Aggregation) -> list[str]:
        if aggregation.function == "SAMPLE":
            return [self._operands.unbound]
        if aggregation.distinct:
            return ["{}"]
        if aggregation.function in ("MIN", "MAX"):
            return ["[]", self._source.ref(math.inf if aggregation.function == "MIN" else -math.inf)]
        sums = ["0", "[]", "[]"]  # of the integers, and then the doubles and the rest
        return {"COUNT": ["0"], "SUM": sums, "AVG": [*sums, "0"]}.get(aggregation.function, ["[]"])

    def _add(self, aggregation: op.Aggregation, cells: list[str], taken: list[Operand]) -> None:
        line, operands = self._source.line, self._operands
        if aggregation.function == "SAMPLE":
            line(f"if {cells[0]} is {operands.unbound}: {cells[0]} = {taken[0].raw}")
        elif aggregation.distinct:
            kept = "None" if aggregation.function == "COUNT" else taken[0].raw
            line(f"{cells[0]}[{operands.key(*taken)}] = {kept}")
        elif aggregation.function == "COUNT":
            line(f"if {operands.is_bound(taken[0]) if taken else True}: {cells[0]} += 1")
        elif aggregation.function in ("SUM", "AVG"):
            self._add_summand(cells, taken[0])
        elif aggregation.function in ("MIN", "MAX") and taken[0].kind in (int, float):
            self._add_candidate(aggregation.function == "MIN", cells, taken[0])
        else:
            line(f"{cells[0]}.append({taken[0].raw})")

    def _add_summand(self, cells: list[str], value: Operand) -> None:
        (integers, doubles, others, *counted), line = cells, self._source.line
        if value.kind is float:
            line(f"if {self._operands.has_exactly(value, float)}: {doubles}.append({value.raw})")
        else:
            counting = "".join(f"; {each} += 1" for each in counted)
            line(f"if {self._operands.has_exactly(value, int)}: {integers} += {value.raw}{counting}")
        line(f"else: {others}.append({value.raw})")

    def _add_candidate(self, least: bool, cells: list[str], value: Operand) -> None:
        """Keep a value unless it is a number that the best so far beats."""
        candidates, best = cells
        usual = self._operands.has_exactly(value, value.kind)
        beaten, beats = (f"{value.raw} {sign} {best}" for sign in ((">=", "<") if least else ("<=", ">")))
        with self._source.block(f"if not ({all_of([usual, beaten, candidates])})"):
            self._source.line(f"{candidates}.append({value.raw})")
            self._source.line(f"if {all_of([usual, beats])}: {best} = {value.raw}")

    def _finished(self, aggregation: op.Aggregation, cells: list[str]) -> Operand:
        source, function = self._source, aggregation.function
        if function == "SAMPLE":
            return Operand(source.assign(cells[0]), settled=False, bound=False)
        if function == "COUNT":
            errors = "" if aggregation.of_rows else f" - ({self._operands.unbound} in {cells[0]})"
            return Operand(
                source.assign(f"len({cells[0]}){errors}" if aggregation.distinct else cells[0]), int, True
            )
        if function in ("SUM", "AVG") and not aggregation.distinct:
            code = source.call(support.total if function == "SUM" else support.average, self._heap, *cells)
        else:
            values = f"list({cells[0]}.values())" if aggregation.distinct else cells[0]
            code = source.call(
                support.aggregated,
                self._heap,
                source.ref(function),
                values,
                source.ref(aggregation.separator),
            )
        return Operand(source.assign(code), bound=False)
