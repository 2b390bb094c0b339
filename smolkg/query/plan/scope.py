"""What the planner knows at one point of a pipeline, and what it keeps for a whole query."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from smolkg.base.lazy_dataclasses import dataclass
from smolkg.query.plan import operators as op
from smolkg.query.plan.goals import PastStates, View
from smolkg.query.plan.rule_plans import Slots
from smolkg.query.plan.statistics import Statistics
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, UNBOUND, Blank, Term
from smolkg.rules.datalog.terms import Arg
from smolkg.rules.lifting.heap import Heap

NOTHING = Const(UNBOUND)


class Binding(NamedTuple):
    """Where a query's variable is held. Unless it is `certain`, it may be UNBOUND there."""

    arg: Arg
    certain: bool = True


@dataclass(frozen=True)
class Scope:
    """The graph and the bindings at one point of a pipeline.

    `pinned` variables count as constants: a query's arguments, and what EXISTS sees from outside.
    """

    view: View
    bindings: Mapping[Var, Binding]
    pinned: frozenset[Var]
    repeated: bool = False  # whether this point may be reached more than once

    def arg(self, variable: Var) -> Arg:
        return self.bindings[variable].arg if variable in self.bindings else NOTHING

    def is_certain(self, variable: Var) -> bool:
        return variable in self.bindings and self.bindings[variable].certain

    def bound(self, more: Mapping[Var, Binding]) -> "Scope":
        return Scope(self.view, {**self.bindings, **more}, self.pinned, repeated=True)

    def only(self, visible: Iterable[Var]) -> "Scope":
        kept = self.pinned.union(visible)
        return replace(self, bindings={name: held for name, held in self.bindings.items() if name in kept})


Planned: TypeAlias = tuple[list[op.Operator], Scope]


class PlanningContext:
    """What the planner shares across one whole query.

    Attributes:
        arguments: Where each variable is held that a run is given.
        late: The query's IRIs that may name an object, and so are looked up at each run, with their
            variables.
        past: The marks, if they are among the named graphs.

    Args:
        heap: The heap that the plan will read.
        statistics: The sizes to plan for.
        named: Gives the named graphs. It is called only for a GRAPH pattern.
        types: The Python type of each variable that a run is given, in order.
    """

    def __init__(
        self,
        heap: Heap,
        statistics: Statistics,
        named: Callable[[], Mapping[IRI | Blank, View]],
        types: Mapping[Var, type],
    ) -> None:
        self.heap = heap
        self.named_views = named
        self.statistics = statistics
        self.slots = Slots()
        self.arguments = {variable: Binding(self.slots.new(variable.name)) for variable in types}
        self.types = {self.arguments[variable].arg: kind for variable, kind in types.items()}
        self.late: dict[Term, Var] = {}
        self.past: PastStates | None = None

    def constant(self, term: Term) -> Arg:
        if not self.heap.may_name_object(term):
            return Const(self.heap.from_term(term))
        if term not in self.late:
            self.late[term] = self.slots.new("object")
        return self.late[term]

    def fresh_variable(self) -> Var:
        return Var(f"_:{self.slots.new('path').name}")

    def start(self, view: View) -> Scope:
        """The scope of a query or subquery before its first pattern."""
        return Scope(view, self.arguments, frozenset(self.arguments))

    def merged(self, scope: Scope, new: Mapping[Var, Binding]) -> Planned:
        """Add bindings. Where a variable has one already, the two must be compatible."""
        operators: list[op.Operator] = []
        result = dict(new)
        for variable, second in new.items():
            first = scope.bindings.get(variable)
            if first is None:
                continue
            if first.certain and second.certain:
                operators.append(op.Same((), first.arg, second.arg))
            else:
                operators.append(op.Test((), compatible(first.arg, second.arg)))
            if first.certain:
                result[variable] = first
            elif not second.certain:
                either = self.slots.new(variable.name)
                operators.append(op.Let((either,), op.Apply("COALESCE", (first.arg, second.arg))))
                result[variable] = Binding(either, certain=False)
        return operators, scope.bound(result)

    def union(self, branches: list[Planned], scope: Scope) -> Planned:
        """The operators that run each branch in turn, from a scope that all of them extend."""
        if len(branches) == 1:
            return branches[0]
        changed = dict.fromkeys(variable for _, after in branches for variable in changes(scope, after))
        outs = {
            variable: Binding(
                self.slots.new(variable.name), all(after.is_certain(variable) for _, after in branches)
            )
            for variable in changed
        }
        plans = tuple(
            op.Plan(tuple(operators), tuple(map(after.arg, changed))) for operators, after in branches
        )
        return [op.UnionAll(slots_of(outs), plans)], scope.bound(outs)


def changes(before: Scope, after: Scope) -> list[Var]:
    return [
        variable for variable, binding in after.bindings.items() if before.bindings.get(variable) != binding
    ]


def slots_of(bindings: Mapping[Var, Binding]) -> tuple[Var, ...]:
    return tuple(binding.arg for binding in bindings.values() if isinstance(binding.arg, Var))


def is_bound(arg: Arg) -> op.Apply:
    return op.Apply("BOUND", (arg,))


def negation(formula: op.Formula) -> op.Apply:
    return op.Apply("!", (formula,))


def compatible(first: Arg, second: Arg) -> op.Apply:
    same = op.Apply("SAMETERM", (first, second))
    return op.Apply("||", (negation(is_bound(first)), negation(is_bound(second)), same))
