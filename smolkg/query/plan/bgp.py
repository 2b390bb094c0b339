"""Plan a basic graph pattern (BGP): as one rule, which is unfolded through the mapping and the ontology."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from smolkg.languages.owl.model import Named
from smolkg.languages.sparql import algebra as a
from smolkg.languages.sparql.variables import calls, is_movable, mentioned
from smolkg.query.plan import operators as op
from smolkg.query.plan.goals import FilterAtom, Repetition
from smolkg.query.plan.liveness import all_operators
from smolkg.query.plan.rule_plans import plan_rules
from smolkg.query.plan.scope import NOTHING, Binding, Planned, PlanningContext, Scope, is_bound, negation
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, LITERAL_TYPES
from smolkg.rdf.vocabulary import RDF, RDFS
from smolkg.rules.datalog.rules import Atom, ClashError, Rule, substituted, unifier
from smolkg.rules.datalog.simplify import resolve
from smolkg.rules.datalog.terms import Arg
from smolkg.rules.ontology.predicates import Has

_MOST_SPLITS = 2  # each variable that may be unbound doubles the plan
_FROM, _TO = Var("from#"), Var("to#")


class Unfolded(NamedTuple):
    """The rules of a pattern. `inputs` has each place of their heads, with what is given for it, if anything.

    The operators `before` work out some of those.
    """

    rules: tuple[Rule, ...]
    inputs: dict[Var, Arg | None]
    before: list[op.Operator]


class BgpPlanner:
    """The planner of basic graph patterns, with their filters.

    `plan_pattern` and `formula` lead back to the planner of the algebra, for the insides of paths and
    filters.
    """

    def __init__(
        self,
        context: PlanningContext,
        plan_pattern: Callable[[a.Pattern, Scope], Planned],
        formula: Callable[[a.Expression, Scope], op.Formula],
    ) -> None:
        self._context = context
        self._plan_pattern = plan_pattern
        self._formula = formula

    def plan(self, bgp: a.BGP, conditions: Sequence[a.Expression], scope: Scope) -> Planned:
        unsure = [v for v in dict.fromkeys(mentioned(bgp)) if v in scope.bindings and not scope.is_certain(v)]
        if not unsure:
            return self._plan_rule(bgp, conditions, scope)
        variable, arg = unsure[0], scope.arg(unsure[0])
        without = replace(scope, bindings={v: held for v, held in scope.bindings.items() if v != variable})
        if_free, free = self.plan(bgp, conditions, without)
        if len(unsure) > _MOST_SPLITS:
            tests, after = self._context.merged(free, {variable: scope.bindings[variable]})
            return if_free + tests, after
        if_bound, bound = self.plan(bgp, conditions, scope.bound({variable: Binding(arg)}))
        branches: list[Planned] = [
            ([op.Test((), is_bound(arg)), *if_bound], bound),
            ([op.Test((), negation(is_bound(arg))), *if_free], free),
        ]
        return self._context.union(branches, scope)

    def unfolded(self, bgp: a.BGP, conditions: Sequence[a.Expression], scope: Scope) -> Unfolded:
        inputs = {v: scope.arg(v) if v in scope.bindings else None for v in mentioned(bgp)}
        free = [variable for variable, given in inputs.items() if given is None]
        inside = scope.bound({variable: Binding(variable) for variable in free})
        triples, typing, typings = self._typing_by_path(bgp, scope)
        atoms = [self._atom(triple, bgp, scope, inputs) for triple in triples]
        if typing:  # first, for `resolve`
            atoms.insert(0, Atom(None, self._ends(typing, inputs)))
        identities: list[tuple[Var, Arg]] = []
        before: list[op.Operator] = []
        for condition in filter(is_movable, conditions):
            variables = tuple(
                variable for variable in dict.fromkeys(mentioned(condition)) if variable in free
            )
            formula = self._formula(condition, inside)
            if pair := _identical_variables(formula, free, bgp):
                identities.append(pair)
            elif identity := self._identity(formula, free):
                identities.append((identity[0], self._as_rule_arg(identity[1], inputs)))
            elif (named := self._spelt_out(formula, free, bgp, before)) is not None:
                identities.append((named[0], self._as_rule_arg(named[1], inputs)))
            else:
                atoms.append(Atom(FilterAtom(formula, variables), variables))
        rules: tuple[Rule, ...] = ()
        with suppress(ClashError):
            equal = unifier([variable for variable, _ in identities], [value for _, value in identities])
            goal = substituted(Rule(tuple(inputs), tuple(atoms)), equal)
            goals = [resolve(goal, 0, each) for each in typings] if typing else [goal]
            rules = tuple(rule for each in goals if each for rule in scope.view.unfold(each))
        return Unfolded(rules, inputs, before)

    def _plan_rule(self, bgp: a.BGP, conditions: Sequence[a.Expression], scope: Scope) -> Planned:
        rules, inputs, before = self.unfolded(bgp, conditions, scope)
        free = [variable for variable, given in inputs.items() if given is None]
        labels = [variable.name for variable in inputs]
        context = self._context
        plan = plan_rules(rules, list(inputs.values()), labels, context.statistics, context.slots)
        stands_alone = not (scope.bindings or context.late or any(calls(each, "NOW") for each in conditions))
        if stands_alone and searches(plan) and (stored := scope.view.materialised(rules, context.statistics)):
            outs = tuple(map(context.slots.new, labels))
            plan = op.Plan((op.Probe(outs, stored, (None,) * len(outs)),), outs)
        after = scope.bound(dict(zip(free, map(Binding, plan.results), strict=True)))
        tests = [
            op.Test((), self._formula(condition, after))
            for condition in conditions
            if not is_movable(condition)
        ]
        return [*before, *plan.operators, *tests], after if bgp.triples else scope

    def _typing_by_path(
        self, bgp: a.BGP, scope: Scope
    ) -> tuple[Sequence[a.TriplePattern], a.TriplePattern | None, Sequence[Rule]]:
        """Find `?x a ?c . ?c rdfs:subClassOf* C`. Gives the rest, `?x a ?c`, and its rules."""
        for path in bgp.triples:
            match path:
                case a.TriplePattern(Var() as cls, a.Repeat(RDFS.subClassOf, "*"), Const(IRI() as top)):
                    typing = next(
                        (t for t in bgp.triples if t.predicate == RDF.type and t.object == cls), None
                    )
                    is_fixed = typing and self._context.constant(top) == path.object
                    if is_fixed and (typings := scope.view.typings_below(top)) is not None:
                        return [each for each in bgp.triples if each not in (path, typing)], typing, typings
        return bgp.triples, None, ()

    def _ends(self, triple: a.TriplePattern, inputs: dict[Var, Arg | None]) -> tuple[Arg, ...]:
        return tuple(
            part if isinstance(part, Var) else self._as_rule_arg(self._context.constant(part.value), inputs)
            for part in (triple.subject, triple.object)
        )

    def _atom(self, triple: a.TriplePattern, bgp: a.BGP, scope: Scope, inputs: dict[Var, Arg | None]) -> Atom:
        subject, value = self._ends(triple, inputs)
        match triple.predicate:
            case Var():
                return Atom(scope.view.triples, (subject, triple.predicate, value))
            case a.Repeat():
                anchored = any(_is_node(end, bgp, scope) for end in (triple.subject, triple.object))
                return Atom(
                    Repetition(partial(self._walk, triple.predicate, anchored, scope)), (subject, value)
                )
            case IRI() if triple.predicate != RDF.type:
                return Atom(Has(triple.predicate), (subject, value))
        if isinstance(triple.object, Const):
            return Atom(Named(triple.object.value), (subject,))
        return Atom(scope.view.triples, (subject, Const(RDF.type), value))

    @staticmethod
    def _as_rule_arg(arg: Arg, inputs: dict[Var, Arg | None]) -> Arg:
        """A value from outside the rule comes in through its head."""
        if isinstance(arg, Var):
            inputs[arg] = arg
        return arg

    def _identity(self, formula: op.Formula, free: list[Var]) -> tuple[Var, Arg] | None:
        """The variable and the value, if a condition just says that they are the same term."""
        if not isinstance(formula, op.Apply) or formula.name not in ("=", "SAMETERM"):
            return None
        for variable, value in (formula.arguments, reversed(formula.arguments)):
            if isinstance(variable, Var) and variable in free and isinstance(value, Var | Const):
                kind = type(value.value) if isinstance(value, Const) else self._context.types.get(value)
                kind = IRI if value in self._context.late.values() else kind
                known = kind in self._context.heap.settled_types and value != NOTHING
                if known and (kind is str or kind not in LITERAL_TYPES or formula.name == "SAMETERM"):
                    return variable, value
        return None

    def _spelt_out(
        self, formula: op.Formula, free: list[Var], bgp: a.BGP, before: list[op.Operator]
    ) -> tuple[Var, Arg] | None:
        """The subject and the resource, if a condition is `STR(?subject) = "iri"`. It may add to `before`."""
        match formula:
            case op.Apply("=", (op.Apply("STR", (Var() as subject,)), text)) | op.Apply(
                "=", (text, op.Apply("STR", (Var() as subject,)))
            ) if subject in free and subject in _subjects(bgp):
                if isinstance(text, Const) and type(text.value) is str:
                    return subject, self._context.constant(IRI(text.value))
                if isinstance(text, Var) and self._context.types.get(text) is str:
                    resource = self._context.slots.new("named")
                    before.append(op.Let((resource,), op.Apply("NAMED", (text,))))
                    return subject, resource
        return None

    def _walk(
        self, repeat: a.Repeat, anchored: bool, scope: Scope, start: Arg | None, end: Arg | None
    ) -> op.Plan:
        """A path of length zero leads from any constant to itself, but from a variable only in the graph."""
        slots, path, operators, results = self._context.slots, repeat.path, list[op.Operator](), list[Arg]()
        always_steps = _always_steps(repeat)
        if start is None and end is not None:
            path, start, end = a.Inverse(path), end, None
        if start is None:
            start = slots.new("start")
            results.append(start)
            if always_steps:
                edges, after = self._step(path, self._context.start(scope.view))
                operators.append(op.Distinct((start,), op.Plan(tuple(edges), (after.arg(_FROM),))))
            else:
                operators.append(op.Probe((start,), scope.view.nodes, (None,)))
        elif not anchored and not always_steps:
            operators.append(op.Probe((), scope.view.nodes, (start,)))
        cursor, out = slots.new("from"), slots.new("reached")
        edges, after = self._step(path, Scope(scope.view, {_FROM: Binding(cursor)}, frozenset({_FROM}), True))
        operators.append(
            op.PathClosure((out,), op.Plan(tuple(edges), (after.arg(_TO),)), start, cursor, repeat.modifier)
        )
        if end is None:
            return op.Plan(tuple(operators), (*results, out))
        return op.Plan((*operators, op.Same((), out, end)), tuple(results))

    def _step(self, path: a.Path, scope: Scope) -> Planned:
        return self._plan_pattern(a.BGP((a.TriplePattern(_FROM, path, _TO),)), scope)


def _always_steps(path: a.Path) -> bool:
    """Whether a path cannot have length zero."""
    match path:
        case a.Repeat(inner, modifier):
            return modifier == "+" and _always_steps(inner)
        case a.Inverse(inner):
            return _always_steps(inner)
        case a.Sequence(steps):
            return any(map(_always_steps, steps))
        case a.AlternativePath(options):
            return all(map(_always_steps, options))
    return True


def searches(plan: op.Plan) -> bool:
    """Whether a plan goes through all of something, where no index leads it."""
    return any(
        isinstance(operator, op.Scan) or (isinstance(operator, op.Probe) and not any(operator.inputs))
        for operator in all_operators(plan)
    )


def _identical_variables(formula: op.Formula, free: list[Var], bgp: a.BGP) -> tuple[Var, Var] | None:
    """The two variables that a condition just joins. A subject is no literal, so it equals only itself."""
    match formula:
        case op.Apply("=" | "SAMETERM", (Var() as left, Var() as right)) if left in free and right in free:
            if formula.name == "SAMETERM" or not {left, right}.isdisjoint(_subjects(bgp)):
                return left, right
    return None


def _subjects(bgp: a.BGP) -> list[Var | Const]:
    return [triple.subject for triple in bgp.triples if not isinstance(triple.predicate, a.Repeat)]


def _is_node(end: Var | Const, bgp: a.BGP, scope: Scope) -> bool:
    """Whether a path's end counts as a constant, or is sure to be a node of the graph."""
    plain = (triple for triple in bgp.triples if not isinstance(triple.predicate, a.Repeat))
    return isinstance(end, Const) or end in scope.pinned or any(end in (t.subject, t.object) for t in plain)
