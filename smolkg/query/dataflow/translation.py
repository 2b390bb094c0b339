"""From the algebra of a query to a dataflow. Each node has just the variables that are needed above it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any

from smolkg.languages.sparql import algebra as a
from smolkg.languages.sparql.traversal import rewritten
from smolkg.languages.sparql.variables import certain, in_scope, is_movable, is_visible, mentioned
from smolkg.query.codegen.pipeline import compile_plan
from smolkg.query.dataflow.decorrelation import (
    NotMaintainableError,
    RightSide,
    conjunction,
    right_side,
    right_side_of_exists,
)
from smolkg.query.dataflow.grouping import MAINTAINED_AGGREGATES, Grouped, Summary
from smolkg.query.dataflow.joins import Joined, JoinKind
from smolkg.query.dataflow.matches import Matches
from smolkg.query.dataflow.nodes import Concatenated, Deduplicated, FixedRows, FlowNode, Mapped, RowWise
from smolkg.query.dataflow.ranking import Ranked
from smolkg.query.execution.executor import Executor
from smolkg.query.plan.goals import View, why_not_followed
from smolkg.query.plan.planner import ROWS, plan_row_wise, simplified_algebra, unfold_pattern
from smolkg.query.plan.rewrites import conjuncts
from smolkg.query.plan.scope import PlanningContext
from smolkg.query.plan.statistics import Statistics
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, UNBOUND, Term, Value
from smolkg.rules.datalog.terms import Arg, SkolemFunction, constant
from smolkg.rules.lifting.heap import Heap
from smolkg.rules.lifting.mapping import MappingFile
from smolkg.rules.lifting.stack import Stack
from smolkg.runtime.plugins import NoProgram


class _Resolving(PlanningContext):
    """Looks each IRI up at once. `resolved` has those that may come to stand for something else."""

    def __init__(self, heap: Heap) -> None:
        super().__init__(heap, Statistics(heap), dict, {})
        self.resolved: dict[Term, Value] = {}

    def constant(self, term: Term) -> Arg:
        value = self.heap.from_term(term)
        if value is not term and value is not None:
            self.resolved[term] = value
        return constant(value)


def _heap_without_objects() -> Heap:
    """On it, each IRI stands for itself. So an expression depends on nothing but its terms."""
    unused = SkolemFunction(" ", "")
    return Heap(NoProgram(), MappingFile(unused, unused, (), {}, {}), Stack(None, unused))


class Translator:
    """Makes the dataflow of one query. `given` has the terms of the variables that the caller binds.

    Attributes:
        leaves: The nodes that read the heap.
        rankings: Those that keep rows in order.
        resolved: The IRIs that name an object or may do so, with what they stood for.
    """

    def __init__(self, view: View, executor: Executor, given: Mapping[Var, Term], base: str | None) -> None:
        self.leaves: list[Matches] = []
        self.rankings: list[Ranked] = []
        self._context = _Resolving(executor.heap)
        self.resolved = self._context.resolved
        self._of_terms = Executor(_heap_without_objects(), count())
        self._view = view
        self._executor = executor
        self._given = given
        self._base = base

    def query(self, select: a.Select, is_ordered: bool) -> FlowNode:
        """If it `is_ordered`, an ORDER BY makes it a `Ranked` even without a slice.

        Raises:
            NotMaintainableError: It has a part that no dataflow follows.
        """
        pattern = simplified_algebra(select.pattern, self._context)
        return self._select(replace(select, pattern=pattern), is_ordered)

    def _node(self, pattern: a.Pattern, needed: Collection[Var]) -> FlowNode:
        """It has those of the needed variables that the pattern may bind, and perhaps others."""
        match pattern:
            case a.BGP():
                return self._matches(pattern, [], needed)
            case a.Filter():
                return self._filter(pattern, needed)
            case a.Extend(inner, variable, expression):
                self._refuse_given([variable])
                if variable not in needed:
                    return self._node(inner, needed)
                node, (value,) = self._evaluable(inner, [expression], needed)
                kept = [each for each in node.variables if each in needed]
                return self._mapped(node, [*kept, variable], [*kept, value])
            case a.Union(parts):
                variables = [each for each in in_scope(pattern) if each in needed and each not in self._given]
                return Concatenated([self._mapped(self._node(part, needed), variables) for part in parts])
            case a.Join((*others, last)):
                left = a.Join(tuple(others)) if others[1:] else others[0]
                return self._join(JoinKind.INNER, left, RightSide(last, None), needed)
            case a.LeftJoin(left, right, condition):
                return self._join(JoinKind.LEFT, left, right_side(left, right, condition), needed)
            case a.Minus(left, right):
                self._refuse_given(shared := set(in_scope(left)).intersection(in_scope(right)))
                if not shared:
                    return self._node(left, needed)
                return self._join(JoinKind.MINUS, left, RightSide(right, None), needed)
            case a.InlineData():
                return self._values(pattern)
            case a.Group():
                return self._group(pattern)
            case a.Select():
                return self._select(pattern, is_ordered=False)
        raise NotMaintainableError("a SERVICE" if isinstance(pattern, a.Service) else "a GRAPH pattern")

    def _matches(self, bgp: a.BGP, conditions: Sequence[a.Expression], needed: Collection[Var]) -> FlowNode:
        bgp = a.BGP(tuple(map(self._triple, bgp.triples)))
        rules = unfold_pattern(
            bgp, list(map(self._filled, conditions)), self._view, self._context, self._base
        )
        if reason := why_not_followed(rules):
            raise NotMaintainableError(reason)
        places = {each: at for at, each in enumerate(dict.fromkeys(mentioned(bgp))) if each in needed}
        self.leaves.append(Matches(self._executor, rules, list(places), list(places.values())))
        return self.leaves[-1]

    def _triple(self, triple: a.TriplePattern) -> a.TriplePattern:
        predicate: Any = triple.predicate
        if type(predicate) is Var and type(self._given.get(predicate)) is IRI:
            predicate = self._given[predicate]
        return a.TriplePattern(self._filled(triple.subject), predicate, self._filled(triple.object))

    def _filter(self, pattern: a.Filter, needed: Collection[Var]) -> FlowNode:
        inner, conditions = pattern.pattern, list(conjuncts(pattern.condition))
        if isinstance(inner, a.BGP):
            movable = list(filter(is_movable, conditions))
            if len(movable) == len(conditions):
                return self._matches(inner, conditions, needed)
            inner = a.Filter(inner, early) if (early := conjunction(movable)) else inner
            conditions = [each for each in conditions if not is_movable(each)]
        node, conditions = self._evaluable(inner, conditions, needed)
        kept = [each for each in node.variables if each in needed]
        return self._mapped(node, kept, condition=conjunction(conditions))

    def _evaluable(
        self, pattern: a.Pattern, expressions: Sequence[a.Expression], needed: Collection[Var]
    ) -> tuple[FlowNode, list[a.Expression]]:
        """A node for a pattern, and some expressions over it, in which a variable stands for each EXISTS."""
        tests: dict[Var, RightSide] = {}

        def marked(expression: a.Expression) -> a.Expression:
            if isinstance(expression, a.FunctionCall):
                return replace(expression, arguments=tuple(map(marked, expression.arguments)))
            if not isinstance(expression, a.Exists):
                return expression
            inner = simplified_algebra(expression.pattern, self._context, pushes_filters=False)
            outer = [each for each in in_scope(pattern) if each not in self._given]
            tests[mark := self._context.fresh_variable()] = right_side_of_exists(pattern, inner, outer)
            return mark

        plain = list(map(marked, expressions))
        used = chain.from_iterable(map(mentioned, chain(plain, *tests.values())))
        node = self._node(pattern, {*needed, *used})
        for mark, side in tests.items():
            right = self._node(side.pattern, {*in_scope(pattern), *mentioned(side.condition)})
            node = self._joined(Joined(JoinKind.MARK, node, right, _in_both(pattern, side), mark), side)
        return node, plain

    def _join(self, kind: JoinKind, left: a.Pattern, side: RightSide, needed: Collection[Var]) -> FlowNode:
        used = {*set(in_scope(left)).intersection(in_scope(side.pattern)), *mentioned(side.condition)}
        first = self._node(left, {*needed, *used})
        second = self._node(side.pattern, used if kind is JoinKind.MINUS else {*needed, *used})
        return self._joined(Joined(kind, first, second, _in_both(left, side)), side)

    def _joined(self, join: Joined, side: RightSide) -> Joined:
        join.condition = self._row_wise(join.merged, [], side.condition) if side.condition else None
        return join

    def _values(self, values: a.InlineData) -> FlowNode:
        self._refuse_given([*values.variables, *filter(None, [values.given])])
        cells = (map(self._filled, row) for row in values.rows)
        value_of = self._of_terms.heap.from_term
        rows = [tuple(value_of(cell.value) if cell else UNBOUND for cell in row) for row in cells]
        return FixedRows(values.variables, rows)

    def _group(self, group: a.Group) -> FlowNode:
        taken, summaries = list[a.Expression](group.keys), []
        for each in group.aggregates:
            if each.function not in MAINTAINED_AGGREGATES:
                raise NotMaintainableError(f"a {each.function}, which depends on the order of its rows")
            own = [each.expression] if each.expression else filter(is_visible, in_scope(group.pattern))
            start = len(taken)
            taken += own if each.expression or each.distinct else ()
            summaries.append(
                Summary(each.function, slice(start, len(taken)), each.distinct, not each.expression)
            )
        variables = [*group.keys, *(each.variable for each in group.aggregates)]
        rows = self._evaluated(group.pattern, taken)
        return Grouped(rows, variables, len(group.keys), summaries, self._executor.heap)

    def _select(self, select: a.Select, is_ordered: bool) -> FlowNode:
        is_sliced = bool(select.offset) or select.limit is not None
        if is_sliced and not select.order:
            raise NotMaintainableError("a LIMIT or an OFFSET without ORDER BY")
        order = select.order if is_sliced or is_ordered else ()
        keys = [each.expression for each in order]
        if select.distinct and not all(set(mentioned(key)).issubset(select.variables) for key in keys):
            raise NotMaintainableError("a DISTINCT that is ordered by what it does not select")
        node = self._evaluated(select.pattern, [*keys, *select.variables])
        node = Deduplicated(node) if select.distinct else node
        if order:
            node = Ranked(node, [each.descending for each in order], select.offset, select.limit)
            self.rankings.append(node)
        return node

    def _evaluated(self, pattern: a.Pattern, expressions: Sequence[a.Expression]) -> FlowNode:
        """A node with the value of each expression."""
        node, plain = self._evaluable(pattern, expressions, ())
        names = [each if isinstance(each, Var) else self._context.fresh_variable() for each in plain]
        return self._mapped(node, names, plain)

    def _mapped(
        self,
        node: FlowNode,
        variables: Sequence[Var],
        results: Sequence[a.Expression] | None = None,
        condition: a.Expression | None = None,
    ) -> FlowNode:
        results = variables if results is None else results
        is_same = condition is None and list(results) == list(variables) == list(node.variables)
        if is_same and self._given.keys().isdisjoint(variables):  # an OPTIONAL may have left a given one out
            return node
        return Mapped(node, variables, self._row_wise(node.variables, results, condition))

    def _row_wise(
        self, given: Sequence[Var], results: Sequence[a.Expression], condition: a.Expression | None
    ) -> RowWise:
        context, filled = _Resolving(self._of_terms.heap), list(map(self._filled, results))
        plan = plan_row_wise(given, self._filled(condition), filled, self._view, context, self._base)
        compiled = compile_plan(plan, self._of_terms, {ROWS: None})
        return lambda rows: list(compiled(rows.__iter__)())

    def _filled(self, part: Any) -> Any:
        """With the terms of the given variables in their places."""
        given = self._given
        return rewritten(
            part, lambda each: Const(given[each]) if type(each) is Var and each in given else each
        )

    def _refuse_given(self, variables: Iterable[Var]) -> None:
        if found := next((each for each in variables if each in self._given), None):
            raise NotMaintainableError(f"a BIND, VALUES or MINUS with the given variable ?{found.name}")


def _in_both(left: a.Pattern, side: RightSide) -> set[Var]:
    return certain(left) & certain(side.pattern)
