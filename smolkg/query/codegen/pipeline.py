"""Code for a plan: each operator opens a loop or a test, and the operators after it go inside."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import chain, islice
from typing import NamedTuple, Protocol, TypeAlias

from smolkg.query.codegen import support
from smolkg.query.codegen.aggregation import GroupWriter
from smolkg.query.codegen.checks import Checks, is_check
from smolkg.query.codegen.formulas import BLANKS_OF_ROW, Formulas
from smolkg.query.codegen.operands import Environment, Operand, Operands, either
from smolkg.query.codegen.source import Source, all_of, tuple_of
from smolkg.query.indexes.column_index import ColumnIndex
from smolkg.query.indexes.row_index import RowIndex
from smolkg.query.plan import operators as op
from smolkg.query.plan.liveness import all_operators
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import UNBOUND
from smolkg.rules.datalog.relations import Adornment, Extent, HeapColumn, Relation, Row, Table
from smolkg.rules.datalog.terms import Arg
from smolkg.rules.lifting.heap import Heap
from smolkg.runtime.view import Columns

Lookup: TypeAlias = Callable[..., Iterable[Row]]
Compiled: TypeAlias = Callable[..., Callable[..., Iterator[Row]]]
"""`compiled(*parameters)` prepares for the present state, and `(*inputs)` on its result gives the rows."""

_MOST_COPIES = 12  # of the code after a union, which each branch gets for itself
_LEAST_TRIM = 64
_MOST_ROWS = 2**62  # islice takes no more


class ExecutionContext(Protocol):
    """What generated code needs from the engine."""

    heap: Heap
    blank_labels: Iterator[int]

    def index(self, extent: Extent, column: HeapColumn) -> ColumnIndex | RowIndex: ...

    def opener(self, relation: Relation, adornment: Adornment) -> Callable[[], Lookup]:
        """A function that gives a lookup in a derived relation, for the present state."""


def compile_plan(
    plan: op.Plan,
    context: ExecutionContext,
    parameters: Mapping[Arg, type | None],
    inputs: Sequence[Var] = (),
    pausing: bool = False,
    new_writer: "Callable[..., PipelineWriter] | None" = None,
) -> Compiled:
    """Compile a plan. With `pausing`, other queries may run between two of its rows."""
    source = Source()
    runs_program = any(map(_may_run_program, all_operators(plan)))
    writer = (new_writer or PipelineWriter)(source, context, parameters, pausing, runs_program)
    names = [f"q{place}" for place in range(len(parameters))]
    environment = {
        v: writer.operands.of_type(name, parameters[v])
        for v, name in zip(parameters, names, strict=True)
        if isinstance(v, Var)
    }
    given = {variable: Operand(source.local()) for variable in inputs}
    writer.write(
        plan,
        environment | given,
        _Sink(lambda row: writer.write_yield(map(writer.operands.value, row)), True),
    )
    return source.load(source.text(names, [operand.raw for operand in given.values()]))


def _may_run_program(operator: op.Operator) -> bool:
    if isinstance(operator, op.Read | op.IndexLookup):
        return operator.column.runs_program
    return isinstance(operator, op.Probe) and not isinstance(operator.relation, Table)


class _Sink(NamedTuple):
    """Writes what happens to each row. A `small` one may be written any number of times."""

    write: Callable[[list[Operand]], None]
    small: bool


class PipelineWriter:
    """Writes the code for one plan."""

    def __init__(
        self,
        source: Source,
        context: ExecutionContext,
        parameters: Collection[Arg],
        pausing: bool,
        runs_program: bool,
    ) -> None:
        self.operands = Operands(source, context.heap)
        self._source = source
        self._context = context
        self._heap = context.heap
        self._checks = Checks(
            source,
            self.operands,
            Formulas(source, self.operands, self._heap, self._holds, context.blank_labels, parameters),
        )
        # A rule method undoes what it allocates, but that can still upset a loop over the live extent.
        self._needs_snapshots = (pausing or runs_program) and self._heap.has_rule_methods
        self._pausing = pausing
        self._copies = 1

    def write(self, plan: op.Plan, environment: Environment, sink: _Sink) -> None:
        environment = dict(environment)
        with ExitStack() as blocks:
            for place, operator in enumerate(plan.operators):
                if self._source.is_deep:
                    # The rest is written for each copy so far, and must not multiply anew.
                    rest = op.Plan(plan.operators[place:], plan.results)
                    sink.write(self._each_row(*self._outlined(rest, environment, self._copies), blocks))
                    return
                self._before(operator, blocks)
                if is_check(operator):
                    self._open(f"if {self._checks.as_statements(operator, environment)}", blocks)
                    self._after(operator, blocks)
                    continue
                environment.pop(BLANKS_OF_ROW, None)
                rest = op.Plan(plan.operators[place + 1 :], plan.results)
                onward = _Sink(
                    partial(self._go_on, operator, rest, environment, sink),
                    sink.small and not rest.operators,
                )
                if self._write_around(operator, environment, onward):
                    return
                environment.update(
                    zip(operator.outs, self._open_loop(operator, environment, blocks), strict=True)
                )
                self._after(operator, blocks)
            sink.write([self.operands.of(result, environment) for result in plan.results])

    def write_yield(self, values: Iterable[str]) -> None:
        self._source.line(f"yield {tuple_of(list(values))}")

    def _go_on(
        self, operator: op.Operator, rest: op.Plan, environment: Environment, sink: _Sink, row: list[Operand]
    ) -> None:
        with ExitStack() as blocks:
            self._after(operator, blocks)
            self.write(rest, environment | dict(zip(operator.outs, row, strict=True)), sink)

    def _before(self, operator: op.Operator, blocks: ExitStack) -> None:
        """For a subclass: the code has come to an operator."""

    def _after(self, operator: op.Operator, blocks: ExitStack) -> None:
        """For a subclass: the code has a row of an operator."""

    def _is_inlined(self, operator: op.UnionAll, small: bool) -> bool:
        return small or self._copies * len(operator.plans) <= _MOST_COPIES

    def _write_around(self, operator: op.Operator, environment: Environment, onward: _Sink) -> bool:
        """Write an operator that has the rest of the pipeline inside its own plans, if it is one."""
        if isinstance(operator, op.Distinct):
            self.write(
                operator.plan,
                environment,
                _Sink(partial(self._if_new, self._source.assign("set()"), onward), onward.small),
            )
            return True
        if isinstance(operator, op.UnionAll) and self._is_inlined(operator, onward.small):
            copies, self._copies = self._copies, self._copies * len(operator.plans)
            for plan in operator.plans:
                self.write(plan, environment, onward)
            self._copies = copies
            return True
        return False

    def _if_new(self, seen: str, onward: _Sink, row: list[Operand]) -> None:
        key = self._source.assign(self.operands.key(*row))
        with self._source.block(f"if {key} not in {seen}"):
            self._source.line(f"{seen}.add({key})")
            onward.write(row)

    def _open_loop(self, operator: op.Operator, environment: Environment, blocks: ExitStack) -> list[Operand]:
        """Open the loop for an operator, and give the values of its outs."""
        source = self._source
        match operator:
            case op.Scan(_, extent) if self._heap.columns:
                return [self._each_cursor(self._heap.columns, extent, blocks)]
            case op.Scan(_, extent):
                return [self._each_object(self._objects(extent), extent, blocks)]
            case op.IndexLookup(_, extent, column, value):
                find = source.once_per_run(f"{source.ref(self._context.index(extent, column))}.finder()")
                found = f"{find}({self._key([value], environment)}, ())"
                # While the rows are paused, another query may update the index.
                return [self._each_object(f"tuple({found})" if self._pausing else found, extent, blocks)]
            case op.Probe():
                return self._each_row(
                    self._probed(operator, environment),
                    [[Operand("", bound=not operator.is_partial)] * len(operator.outs)],
                    blocks,
                )
            case op.Rows(_, rows):
                return self._each_given_row(rows, len(operator.outs), environment, blocks)
            case op.Supplied(_, supplier, origins):
                return self._each_supplied_row(f"{environment[supplier].raw}()", origins, blocks)
            case op.UnionAll():
                return self._from_outline(op.Plan((operator,), operator.outs), environment, blocks)
            case op.Optional():
                return self._optional(operator.plan, environment, blocks)
            case op.Slice(_, plan, offset, limit):
                call, seen = self._outlined(plan, environment)
                bounds = (min(offset, _MOST_ROWS), None if limit is None else min(offset + limit, _MOST_ROWS))
                return self._each_row(source.call(islice, call, *map(source.ref, bounds)), seen, blocks)
            case op.HashJoin():
                return self._hashed(operator, environment, blocks)
            case op.Sort():
                return self._sorted(operator, environment, blocks)
            case op.PathClosure():
                return self._walked(operator, environment, blocks)
        assert isinstance(operator, op.HashAggregate)
        groups = GroupWriter(operator, source, self.operands, self._heap)
        self.write(operator.plan, environment, _Sink(groups.add_row, True))
        if header := groups.loop_header():
            self._open(header, blocks)
        return groups.results()

    def _objects(self, extent: Extent) -> str:
        views = [self._source.ref(self._heap.view(cls)) for cls in extent.classes]
        objects = views[0] if len(views) == 1 else self._source.call(chain, *views)
        return f"tuple({objects})" if self._needs_snapshots else objects

    def _probed(self, probe: op.Probe, environment: Environment) -> str:
        source, adornment = self._source, tuple(given is not None for given in probe.inputs)
        given = [arg for arg in probe.inputs if arg is not None]
        if not isinstance(probe.relation, Table):
            lookup = source.once_per_run(source.call(self._context.opener(probe.relation, adornment)))
            values = (self.operands.value(self.operands.of(arg, environment)) for arg in given)
            return f"{lookup}({', '.join(values)})"
        if not given:
            return source.ref(probe.relation.rows)
        return source.call(probe.relation.index(adornment).get, self._key(given, environment), "()")

    def _each_given_row(
        self, rows: Sequence[tuple[Arg, ...]], width: int, environment: Environment, blocks: ExitStack
    ) -> list[Operand]:
        if all(isinstance(cell, Const) for row in rows for cell in row):
            values = [tuple(cell.value for cell in row if isinstance(cell, Const)) for row in rows]
            kinds = dict.fromkeys(tuple(map(type, row)) for row in values) or {(type(UNBOUND),) * width: None}
            seen = [[self._of_kind(kind) for kind in row] for row in kinds]
            return self._each_row(self._source.ref(values), seen, blocks)
        seen = [[self.operands.of(cell, environment) for cell in row] for row in rows]
        return self._each_row(tuple_of([_raw_row(row) for row in seen]), seen, blocks)

    def _each_supplied_row(
        self, rows: str, origins: Sequence[Extent | type | None], blocks: ExitStack
    ) -> list[Operand]:
        cells = self._each_row(rows, [[Operand("")] * len(origins)], blocks)
        return [
            Operand(cell.raw, object, exact=True, extent=origin)
            if isinstance(origin, Extent)
            else Operand(cell.raw, origin, bound=False)
            for cell, origin in zip(cells, origins, strict=True)
        ]

    def _of_kind(self, kind: type) -> Operand:
        return (
            self.operands.of(Const(UNBOUND), {}) if kind is type(UNBOUND) else self.operands.of_type("", kind)
        )

    def _optional(self, plan: op.Plan, environment: Environment, blocks: ExitStack) -> list[Operand]:
        source, seen = self._source, [[self.operands.of(Const(UNBOUND), {})] * len(plan.results)]
        if not all(map(_goes_on_at_most_once, plan.operators)):
            rows = source.assign("[]")
            self.write(
                plan,
                environment,
                self._recording(seen, lambda row: source.line(f"{rows}.append({_raw_row(row)})")),
            )
            return self._each_row(f"{rows} or ({_raw_row(seen[0])},)", seen, blocks)
        names = [source.assign(self.operands.unbound) for _ in plan.results]

        def keep(row: list[Operand]) -> None:
            source.line(
                "; ".join(f"{name} = {value.raw}" for name, value in zip(names, row, strict=True)) or "pass"
            )

        self.write(plan, environment, self._recording(seen, keep))
        return _any_of(names, seen)

    def _hashed(self, operator: op.HashJoin, environment: Environment, blocks: ExitStack) -> list[Operand]:
        width, seen = len(operator.keys), list[list[Operand]]()
        sink = self._recording(
            seen, lambda row: self.write_yield([self.operands.key(*row[:width]), _raw_row(row[width:])])
        )
        # The plan uses nothing but the query's parameters, so its function takes no arguments.
        entries, _ = self._source.outlined(partial(self._write_afresh, operator.plan, environment, sink))
        join = support.loose_hash_join if operator.loose else support.hash_join
        lookup = self._source.once_per_run(self._source.call(join, entries))
        return self._each_row(
            f"{lookup}({self._key(operator.keys, environment)})", [row[width:] for row in seen], blocks
        )

    def _sorted(self, operator: op.Sort, environment: Environment, blocks: ExitStack) -> list[Operand]:
        source, seen = self._source, list[list[Operand]]()
        rows, cutoff = source.assign("[]"), source.assign(source.ref(support.no_cutoff(operator.descending)))
        arguments = (source.ref(self._heap), rows, source.ref(operator.descending))

        def keep(row: list[Operand]) -> None:
            if operator.limit is None or row[0].kind not in (int, float):
                source.line(f"{rows}.append({_raw_row(row)})")
                return
            beyond = f"{row[0].raw} {'<' if operator.descending[0] else '>'} {cutoff}"
            with source.block(
                f"if not {all_of([self.operands.has_exactly(row[0], row[0].kind), f'({beyond})'])}"
            ):
                source.line(f"{rows}.append({_raw_row(row)})")
                trim = source.call(support.trimmed, *arguments, source.ref(operator.limit))
                most = source.ref(2 * operator.limit + _LEAST_TRIM)
                source.line(f"if len({rows}) > {most}: {rows}, {cutoff} = {trim}")

        self.write(operator.plan, environment, self._recording(seen, keep))
        return self._each_row(source.call(support.sorted_rows, *arguments), seen, blocks)[
            len(operator.descending) :
        ]

    def _walked(self, operator: op.PathClosure, environment: Environment, blocks: ExitStack) -> list[Operand]:
        source, start = self._source, self.operands.of(operator.start, environment)
        itself = "" if operator.modifier == "+" else f"{self.operands.key(start)}: {start.raw}"
        reached, queue = source.assign(f"{{{itself}}}"), source.assign(f"[{start.raw}]")

        def visit(row: list[Operand]) -> None:
            key = source.assign(self.operands.key(*row))
            with source.block(f"if {key} not in {reached}"):
                source.line(f"{reached}[{key}] = {row[0].raw}")
                if operator.modifier != "?":
                    source.line(f"{queue}.append({row[0].raw})")

        with source.block(f"for {(cursor := source.local())} in {queue}"):
            self.write(
                operator.plan,
                environment | {operator.cursor: Operand(cursor, settled=False)},
                _Sink(visit, True),
            )
        self._open(f"for {(out := source.local())} in {reached}.values()", blocks)
        return [Operand(out, settled=False)]

    def _holds(self, plan: op.Plan, environment: Environment) -> str:
        if all(map(is_check, plan.operators)):
            return self._checks.as_expression(plan.operators, environment)
        return f"(next({self._outlined(plan, environment)[0]}, None) is not None)"

    def _outlined(
        self, plan: op.Plan, environment: Environment, copies: int = 1
    ) -> tuple[str, list[list[Operand]]]:
        """The call of a new generator for the plan's rows, and what each of its yields holds."""
        seen: list[list[Operand]] = []
        sink = self._recording(seen, lambda row: self.write_yield(operand.raw for operand in row))
        name, taken = self._source.outlined(partial(self._write_afresh, plan, environment, sink, copies))
        return f"{name}({', '.join(taken)})", seen

    def _write_afresh(self, plan: op.Plan, environment: Environment, sink: _Sink, copies: int = 1) -> None:
        outside, self._copies = self._copies, copies
        self.write(plan, environment, sink)
        self._copies = outside

    def _from_outline(self, plan: op.Plan, environment: Environment, blocks: ExitStack) -> list[Operand]:
        return self._each_row(*self._outlined(plan, environment), blocks)

    def _each_object(self, objects: str, extent: Extent, blocks: ExitStack) -> Operand:
        self._open(f"for {(name := self._source.local())} in {objects}", blocks)
        return Operand(name, object, exact=True, extent=extent)

    def _each_cursor(self, columns: Columns, extent: Extent, blocks: ExitStack) -> Operand:
        """Late materialisation: the loop is over row numbers, and an object is made only where it is used."""
        source = self._source
        rows, row = source.once_per_run(source.call(columns.scan, source.ref(extent.classes))), source.local()
        self._open(f"for {row} in {rows}.rows", blocks)
        images = source.once_per_run(f"{rows}.images")
        return Operand(f"{images}[{row}]", object, exact=True, extent=extent, cursor=(rows, row))

    def _each_row(self, rows: str, seen: list[list[Operand]], blocks: ExitStack) -> list[Operand]:
        names = [self._source.local() for _ in seen[0]]
        self._open(f"for {tuple_of(names) if names else '_'} in {rows}", blocks)
        return _any_of(names, seen)

    def _open(self, header: str, blocks: ExitStack) -> None:
        if header != "if True":
            blocks.enter_context(self._source.block(header))

    def _key(self, args: Iterable[Arg], environment: Environment) -> str:
        return self.operands.key(*(self.operands.of(arg, environment) for arg in args))

    @staticmethod
    def _recording(seen: list[list[Operand]], write: Callable[[list[Operand]], None]) -> _Sink:
        def record(row: list[Operand]) -> None:
            seen.append(row)
            write(row)

        return _Sink(record, True)


def _goes_on_at_most_once(operator: op.Operator) -> bool:
    return is_check(operator) or (
        isinstance(operator, op.Optional) and all(map(_goes_on_at_most_once, operator.plan.operators))
    )


def _raw_row(row: Sequence[Operand]) -> str:
    return tuple_of([operand.raw for operand in row])


def _any_of(names: list[str], seen: list[list[Operand]]) -> list[Operand]:
    return [either(name, [row[place] for row in seen]) for place, name in enumerate(names)]
