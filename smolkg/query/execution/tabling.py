"""Tabling: evaluate recursive predicates top-down from the bound arguments, without Python recursion.

A rule is cut into compiled segments at its recursive calls. Each distinct call is a subgoal, which runs
its rules once, and each new answer resumes the segments that wait for it, once. Finished subgoals are
remembered until a field that they may have read is written.
"""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import compress

from smolkg.base.collector import CollectorPaused
from smolkg.query.codegen.pipeline import Compiled, ExecutionContext, Lookup, compile_plan
from smolkg.query.execution.adaptive import AdaptivePlan
from smolkg.query.plan import operators as op
from smolkg.query.plan.liveness import free_variables
from smolkg.query.plan.rule_plans import Slots, plan_rule
from smolkg.query.plan.statistics import Statistics
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import Value
from smolkg.rdf.vocabulary import OWL, RDFS
from smolkg.rules.datalog.relations import Adornment, Builtin, Extent, Followed, HeapColumn, Row, row_key
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.datalog.terms import Arg
from smolkg.rules.lifting.heap import Dependency, dependencies
from smolkg.rules.ontology.dependencies import components
from smolkg.rules.ontology.predicates import Binary, Predicate
from smolkg.rules.ontology.unfolding import Tabled


@dataclass(eq=False)
class _Segment:
    """The compiled part of a rule up to its next recursive call, or to its end.

    Its rows are answers, or else the `width` arguments of a `call` and the values that `rest` needs.
    """

    compiled: Compiled
    call: "_Goal | None" = None
    width: int = 0
    rest: "_Segment | None" = None


@dataclass(eq=False, slots=True)
class _Subgoal:
    """One call that is being evaluated: its answers so far, and the segments that wait for more."""

    answers: dict[Value, Row] = field(default_factory=dict)
    waiting: list[tuple[_Segment, Row, "_Subgoal"]] = field(default_factory=list)


class MemoTables:
    """The memo table of each recursive predicate under each adornment, and what each predicate reads."""

    def __init__(self, context: ExecutionContext) -> None:
        self.context = context
        self._goals: dict[tuple[Tabled, Adornment], _Goal] = {}
        self._read: dict[Tabled, tuple[Dependency, ...]] = {}

    def read_by(self, tabled: Tabled) -> tuple[Dependency, ...]:
        """All that a predicate may read, itself or through others."""
        if tabled not in self._read:
            for component in components(tabled, _called_by, self._read):
                own = (read for each in component for rule in each.rules() for read in _read_by(rule))
                called = dict.fromkeys(other for each in component for other in _called_by(each))
                theirs = (read for other in called for read in self._read.get(other, ()))
                self._read |= dict.fromkeys(component, tuple(dict.fromkeys([*own, *theirs])))
        return self._read[tabled]

    def read_by_rules(self, rules: Sequence[Rule]) -> tuple[Dependency, ...]:
        called = (relation for rule in rules for relation, _ in rule.body if isinstance(relation, Tabled))
        own = (read for rule in rules for read in _read_by(rule))
        return tuple(dict.fromkeys([*own, *(read for tabled in called for read in self.read_by(tabled))]))

    def goal(self, tabled: Tabled, adornment: Adornment) -> "_Goal":
        if (tabled, adornment) not in self._goals:
            self._goals[tabled, adornment] = _Goal(self, tabled, adornment)
        return self._goals[tabled, adornment]


class _Goal:
    """A predicate with some of its arguments given."""

    def __init__(self, tables: MemoTables, tabled: Tabled, adornment: Adornment) -> None:
        self._tables = tables
        self._heap = tables.context.heap
        self._tabled = tabled
        self._adornment = adornment
        self._plan = AdaptivePlan[list[_Segment]](self._heap)
        self._solver: _Solver | None = None
        self._version = 0

    def open(self) -> Lookup:
        return self.solver().solve

    def solver(self) -> "_Solver":
        """The solver for the present state, with what it remembers."""
        version = self._heap.version(self._tables.read_by(self._tabled))
        if self._solver is None or version != self._version:
            self._solver, self._version = _Solver(self._plan.current(self._segments)), version
        return self._solver

    def _segments(self, statistics: Statistics) -> list[_Segment]:
        slots = Slots()
        inputs = [slots.new() if given else None for given in self._adornment]
        rules = self._tabled.rules(backward=self._adornment == (False, True))
        labels = [""] * len(inputs)
        plans = (
            plan_rule(rule, inputs, labels, statistics, slots, flat=True, leading=self._own_call(rule)).plan
            for rule in rules
        )
        known = [given for given in inputs if given]
        return [self._cut(_with_shared_calls(plan, slots), known) for plan in plans]

    def _own_call(self, rule: Rule) -> Atom | None:
        """An atom that asks the very subgoal being solved. Later in a join, each row would ask a new one."""
        given = list(compress(rule.head, self._adornment))
        calls = (atom for atom in rule.body if given and atom.relation is self._tabled)
        return next((atom for atom in calls if list(compress(atom.args, self._adornment)) == given), None)

    def _cut(self, plan: op.Plan, inputs: Sequence[Var]) -> _Segment:
        context = self._tables.context
        for place, operator in enumerate(plan.operators):
            if isinstance(operator, op.Probe) and isinstance(operator.relation, Tabled):
                rest = op.Plan(plan.operators[place + 1 :], plan.results)
                carried = [variable for variable in free_variables(rest) if variable not in operator.outs]
                given = [arg for arg in operator.inputs if arg is not None]
                first = compile_plan(op.Plan(plan.operators[:place], (*given, *carried)), context, {}, inputs)
                call = self._tables.goal(operator.relation, tuple(arg is not None for arg in operator.inputs))
                return _Segment(first, call, len(given), self._cut(rest, [*carried, *operator.outs]))
        return _Segment(compile_plan(plan, context, {}, inputs))


class _Solver:
    """One goal in one state of what it reads."""

    def __init__(self, segments: list[_Segment]) -> None:
        self.segments = segments
        self.finished: dict[Value, list[Row]] = {}
        self._prepared: dict[_Segment, tuple[Callable[..., Iterable[Row]], _Solver | None]] = {}

    def solve(self, *inputs: Value) -> list[Row]:
        key = row_key(inputs)
        if key not in self.finished:
            with CollectorPaused():
                self._work_out(key, inputs)
        return self.finished[key]

    def _work_out(self, key: Value, inputs: Row) -> None:
        root = _Subgoal()
        subgoals = {(self, key): root}
        agenda = deque((segment, inputs, root) for segment in self.segments)
        while agenda:
            segment, values, owner = agenda.popleft()
            run, callee = self._prepared.get(segment) or self._prepare(segment)
            for row in run(*values):
                if callee is None or segment.rest is None:
                    if (answer := row_key(row)) not in owner.answers:
                        owner.answers[answer] = row
                        agenda += [(rest, carried + row, waiter) for rest, carried, waiter in owner.waiting]
                    continue
                given, carried = row[: segment.width], row[segment.width :]
                answers: Iterable[Row] | None = callee.finished.get(call := row_key(given))
                if answers is None:
                    if (subgoal := subgoals.get((callee, call))) is None:
                        subgoal = subgoals[callee, call] = _Subgoal()
                        agenda += [(first, given, subgoal) for first in callee.segments]
                    subgoal.waiting.append((segment.rest, carried, owner))
                    answers = subgoal.answers.values()
                agenda += [(segment.rest, carried + found, owner) for found in answers]
        # Nothing is remembered before all is done, so an error or a nested query finds no partial table.
        for (solver, call), subgoal in subgoals.items():
            solver.finished[call] = list(subgoal.answers.values())

    def _prepare(self, segment: _Segment) -> tuple[Callable[..., Iterable[Row]], "_Solver | None"]:
        self._prepared[segment] = segment.compiled(), segment.call.solver() if segment.call else None
        return self._prepared[segment]


def _with_shared_calls(plan: op.Plan, slots: Slots) -> op.Plan:
    """Ask the ontology's own hierarchies for all that lies above one thing, and look for the other in that.

    Their rules compare each restriction with each other, and a subgoal for every such pair would take
    minutes.
    """
    operators: list[op.Operator] = []
    for operator in plan.operators:
        match operator:
            case op.Probe((), Tabled(predicate), (first, second)) if (
                first and second and _is_of_schema(predicate)
            ):
                found = slots.new()
                operators += [
                    op.Probe((found,), operator.relation, (first, None)),
                    op.Same((), found, second),
                ]
            case _:
                operators.append(operator)
    return op.Plan(tuple(operators), plan.results)


def _is_of_schema(predicate: Predicate) -> bool:
    return isinstance(predicate, Binary) and predicate.iri.value.startswith((RDFS.base, OWL.base))


def _called_by(tabled: Tabled) -> list[Tabled]:
    return [relation for rule in tabled.rules() for relation, _ in rule.body if isinstance(relation, Tabled)]


def read_of_object(rule: Rule, extent: Extent, owner: Arg) -> list[Dependency]:
    """What a rule reads of one of its objects."""
    return dependencies(
        extent, (each for each, args in rule.body if isinstance(each, HeapColumn) and args[0] == owner)
    )


def _read_by(rule: Rule) -> Iterable[Dependency]:
    for relation, args in rule.body:
        if isinstance(relation, Extent):
            yield from read_of_object(rule, relation, args[0])
        elif isinstance(relation, Builtin | Followed):
            yield from relation.read
