"""Plan each operator of the SPARQL algebra as nested loops."""

from collections.abc import Sequence
from dataclasses import replace

from smolkg.languages.sparql import algebra as a
from smolkg.languages.sparql.traversal import parts_of
from smolkg.languages.sparql.variables import certain, in_scope, is_parameter, is_visible, mentioned, unsafe
from smolkg.query.plan import operators as op
from smolkg.query.plan.bgp import BgpPlanner
from smolkg.query.plan.goals import GivenRows, PastStates, Remotes, View
from smolkg.query.plan.liveness import drop_unused
from smolkg.query.plan.rewrites import conjuncts, expand_paths, merge_joins, push_filters
from smolkg.query.plan.scope import (
    NOTHING,
    Binding,
    Planned,
    PlanningContext,
    Scope,
    changes,
    compatible,
    is_bound,
    negation,
    slots_of,
)
from smolkg.rdf.patterns import Const, Var
from smolkg.rules.datalog.rules import Rule
from smolkg.rules.datalog.terms import Arg

ROWS = Var("rows#")
_MOST_GRAPH_CHOICES = 10_000


class NestedGraphsError(RecursionError):
    """GRAPH patterns inside each other would need a plan for too many choices of graphs.

    As a RecursionError, it is reported like any other query that is nested too deeply, with its place.
    """


def plan_query(query: a.Query, view: View, context: PlanningContext, remotes: Remotes | None) -> op.Plan:
    """Plan a query.

    Args:
        query: Its algebra.
        view: Its default graph.
        context: Its arguments, named graphs and statistics. It gains the IRIs to look up at each run.
        remotes: What runs SERVICE. It may be None only if the query has none.

    Returns:
        A plan whose results are the selected variables.

    Raises:
        NestedGraphsError: GRAPH patterns inside each other have too many choices of graphs.
        InputError: A SERVICE has an IRI that is no URL of a server.
    """
    operators, scope = _Planner(context, query.base, remotes).plan_rewritten(
        query.select, context.start(view)
    )
    return drop_unused(op.Plan(tuple(operators), tuple(map(scope.arg, query.select.variables))))


def simplified_algebra(
    pattern: a.Pattern, context: PlanningContext, pushes_filters: bool = True
) -> a.Pattern:
    """A pattern after the passes of `rewrites`."""
    pattern = expand_paths(pattern, context.fresh_variable)
    pattern = merge_joins(pattern)
    return push_filters(pattern) if pushes_filters else pattern


def unfold_pattern(
    bgp: a.BGP, conditions: Sequence[a.Expression], view: View, context: PlanningContext, base: str | None
) -> tuple[Rule, ...]:
    """The rules whose rows are the matches of a pattern under some filters, which must be movable.

    Their heads have its variables, in the order of `mentioned`. The context must make a constant of each
    term.
    """
    return _Planner(context, base, None).bgp.unfolded(bgp, conditions, context.start(view)).rules


def plan_row_wise(
    given: Sequence[Var],
    condition: a.Expression | None,
    results: Sequence[a.Expression],
    view: View,
    context: PlanningContext,
    base: str | None,
) -> op.Plan:
    """Plan some expressions for each row that meets a condition. The parameter ROWS supplies the rows."""
    planner, bindings = (
        _Planner(context, base, None),
        {v: Binding(context.slots.new(v.name), False) for v in given},
    )
    scope = context.start(view).bound(bindings)
    operators: list[op.Operator] = [op.Supplied(slots_of(bindings), ROWS, (None,) * len(given))]
    if condition is not None:
        operators.append(op.Test((), planner.formula(condition, scope)))
    values = tuple(planner.evaluated(each, scope, operators).arg for each in results)
    return op.Plan(tuple(operators), values)


class _Planner:
    """The planner of one query's algebra. It hands each basic graph pattern to a `BgpPlanner`."""

    def __init__(self, context: PlanningContext, base: str | None, remotes: Remotes | None) -> None:
        self._remotes = remotes
        self._context = context
        self._slots = context.slots
        self._base = base
        self._graph_choices = 1  # how often the present pattern is planned, for the GRAPHs around it
        self.bgp = BgpPlanner(context, self.plan_rewritten, self.formula)

    def plan_rewritten(self, pattern: a.Pattern, scope: Scope) -> Planned:
        return self._plan(simplified_algebra(pattern, self._context), scope)

    def _plan(self, pattern: a.Pattern, scope: Scope) -> Planned:
        """The operators that join a pattern with what is bound, and what is bound after them."""
        outer = [variable for variable in scope.bindings if variable not in scope.pinned]
        hidden = unsafe(pattern).intersection(outer) if outer else set()
        if not hidden:
            return self._plan_operator(pattern, scope)
        visible = [variable for variable in outer if variable not in hidden]
        if set(mentioned(pattern)).isdisjoint([*visible, *scope.pinned.difference(self._context.arguments)]):
            operators, after = self._plan_operator(pattern, self._context.start(scope.view))
            return self._join_once(
                operators, {v: after.bindings[v] for v in in_scope(pattern) if v in after.bindings}, scope
            )
        operators, after = self._plan_operator(pattern, scope.only(visible))
        tests, after = self._context.merged(after, {v: scope.bindings[v] for v in outer if v in hidden})
        return operators + tests, after

    def _plan_operator(self, pattern: a.Pattern, scope: Scope) -> Planned:
        match pattern:
            case a.BGP():
                return self.bgp.plan(pattern, (), scope)
            case a.Filter(a.BGP() as bgp, condition):
                return self.bgp.plan(bgp, list(conjuncts(condition)), scope)
            case a.Filter(inner, condition):
                operators, scope = self._plan(inner, scope)
                return [*operators, op.Test((), self.formula(condition, scope))], scope
            case a.Join(parts):
                operators = []
                for part in parts:
                    more, scope = self._plan(part, scope)
                    operators += more
                return operators, scope
            case a.Union(parts):
                return self._context.union([self._plan(part, scope) for part in parts], scope)
            case a.LeftJoin():
                return self._left_join(pattern, scope)
            case a.Minus():
                return self._minus(pattern, scope)
            case a.Extend(inner, variable, expression):
                operators, scope = self._plan(inner, scope)
                binding = self.evaluated(expression, scope, operators, variable.name)
                tests, scope = self._context.merged(scope, {variable: binding})
                return operators + tests, scope
            case a.InGraph():
                return self._in_graph(pattern, scope)
            case a.Service():
                return self._service(pattern, scope)
            case a.InlineData():
                return self._join_once(*self._values(pattern, scope), scope)
            case a.Group():
                return self._join_once(*self._group(pattern, scope.view), scope)
            case a.Select():
                return self._join_once(*self._select(pattern, scope.view), scope)

    def _left_join(self, pattern: a.LeftJoin, scope: Scope) -> Planned:
        operators, left = self._plan(pattern.left, scope)
        inner, right = self._plan(pattern.right, left.bound({}))
        if pattern.condition is not None:
            inner.append(op.Test((), self.formula(pattern.condition, right)))
        outs = self._uncertain(changes(left, right))
        operators.append(op.Optional(slots_of(outs), op.Plan(tuple(inner), tuple(map(right.arg, outs)))))
        for variable in [variable for variable in outs if variable in left.bindings]:
            either = self._slots.new(variable.name)
            operators.append(
                op.Let((either,), op.Apply("COALESCE", (outs[variable].arg, left.arg(variable))))
            )
            outs[variable] = Binding(either, left.is_certain(variable))
        return operators, left.bound(outs)

    def _minus(self, pattern: a.Minus, scope: Scope) -> Planned:
        operators, left = self._plan(pattern.left, scope)
        theirs, sure = in_scope(pattern.right), certain(pattern.right)
        shared = [v for v in in_scope(pattern.left) if v in theirs]
        if not shared:
            return operators, left
        joined = [variable for variable in shared if left.is_certain(variable) and variable in sure]
        inner, right = self._plan(pattern.right, left.bound({}).only(joined))
        pairs = [(left.arg(variable), right.arg(variable)) for variable in shared if variable not in joined]
        inner += [op.Test((), compatible(*pair)) for pair in pairs]
        if not joined:
            overlaps = (op.Apply("&&", tuple(map(is_bound, pair))) for pair in pairs)
            inner.append(op.Test((), op.Apply("||", tuple(overlaps))))
        return [*operators, op.Test((), negation(op.Holds(op.Plan(tuple(inner)))))], left

    def _in_graph(self, pattern: a.InGraph, scope: Scope) -> Planned:
        views = self._context.named_views().items()
        chosen = [each for each in views if isinstance(pattern.name, Var) or pattern.name == Const(each[0])]
        outer = self._graph_choices
        if outer > 1 and len(chosen) > 1 and outer * len(chosen) > _MOST_GRAPH_CHOICES:
            raise NestedGraphsError
        self._graph_choices *= len(chosen)
        branches: list[Planned] = []
        for name, view in chosen:
            operators, after = self._plan(pattern.pattern, replace(scope, view=view))
            if isinstance(pattern.name, Var):
                graph = {pattern.name: Binding(self._context.constant(name))}
                tests, named = self._context.merged(after, graph)
                # A graph that is asked for by name need not be read to be ruled out.
                operators, after = (
                    (tests + operators if scope.is_certain(pattern.name) else operators + tests),
                    named,
                )
            branches.append((operators, replace(after, view=scope.view)))
        self._graph_choices = outer
        if self._context.past and (isinstance(pattern.name, Var) or not chosen):
            branches.append(self._in_past_states(self._context.past, pattern, scope))
        if not branches:
            return [op.Test((), Const(False))], scope
        return self._context.union(branches, scope)

    def _in_past_states(self, past: PastStates, pattern: a.InGraph, scope: Scope) -> Planned:
        name, inner = pattern.name, pattern.pattern
        within = dict.fromkeys(each for each in parts_of(inner) if type(each) is Var)
        pinned = [each for each in within if each in scope.pinned]
        wanted, sure = [each for each in in_scope(inner) if each not in pinned], certain(inner)
        wanted += [each for each in in_scope(inner) if each in pinned and not scope.is_certain(each)]
        joined = [each for each in wanted if each in scope.bindings and each not in pinned]
        graph = Binding(self._slots.new("state"))
        outs = {each: Binding(self._slots.new(each.name), each in sure) for each in wanted}
        given = (scope.arg(name) if isinstance(name, Var) else name, *map(scope.arg, (*pinned, *joined)))
        slots = slots_of({Var(""): graph, **outs})
        relation = past.relation(inner, pinned, joined, wanted, self._base)
        tests, scope = self._context.merged(scope, outs)
        more, scope = self._context.merged(scope, {name: graph} if isinstance(name, Var) else {})
        return [op.Fetch(slots, relation, (*given, *(None for _ in slots))), *tests, *more], scope

    def _service(self, service: a.Service, scope: Scope) -> Planned:
        assert self._remotes
        operators: list[op.Operator] = []
        constants = scope.pinned.difference(service.variables)
        slots = {
            place: self.evaluated(piece, scope, operators).arg
            for place, piece in enumerate(service.text)
            if isinstance(piece, a.FunctionCall)
            or (isinstance(piece, Var) and (is_parameter(piece) or piece in constants))
        }
        keys = [variable for variable in service.variables if variable in scope.bindings]
        name = [scope.arg(service.name)] if isinstance(service.name, Var) else []
        sure = certain(service)
        outs = {v: Binding(self._slots.new(v.name), v in sure) for v in service.variables}
        inputs = (*name, *slots.values(), *map(scope.arg, keys), *(None for _ in outs))
        operators.append(op.Fetch(slots_of(outs), self._remotes.relation(service, list(slots), keys), inputs))
        tests, scope = self._context.merged(scope, outs)
        return operators + tests, scope

    def _values(self, values: a.InlineData, scope: Scope) -> tuple[list[op.Operator], dict[Var, Binding]]:
        def cell(given: Const | Var | None) -> Arg:
            if isinstance(given, Const):
                return self._context.constant(given.value)
            return scope.arg(given) if given else NOTHING

        sure = certain(values)
        outs = {
            variable: Binding(self._slots.new(variable.name), variable in sure)
            for variable in values.variables
        }
        if values.given:
            inputs = (scope.arg(values.given), *(None for _ in outs))
            return [op.Probe(slots_of(outs), GivenRows(), inputs)], outs
        return [op.Rows(slots_of(outs), tuple(tuple(map(cell, row)) for row in values.rows))], outs

    def _group(self, group: a.Group, view: View) -> tuple[list[op.Operator], dict[Var, Binding]]:
        operators, scope = self._plan(group.pattern, self._context.start(view))
        results = [scope.arg(variable) for variable in group.keys]
        outs = {key: Binding(self._slots.new(key.name), scope.is_certain(key)) for key in group.keys}
        aggregations = []
        for aggregate in group.aggregates:
            if aggregate.expression is not None:
                taken = [self.evaluated(aggregate.expression, scope, operators).arg]
            else:
                visible = filter(is_visible, in_scope(group.pattern))
                taken = list(map(scope.arg, visible)) if aggregate.distinct else []
            places = tuple(range(len(results), len(results) + len(taken)))
            results += taken
            of_rows = aggregate.expression is None
            aggregations.append(
                op.Aggregation(aggregate.function, places, aggregate.distinct, aggregate.separator, of_rows)
            )
            outs[aggregate.variable] = Binding(
                self._slots.new(aggregate.function.lower()), aggregate.function == "COUNT"
            )
        plan = op.Plan(tuple(operators), tuple(results))
        return [op.HashAggregate(slots_of(outs), plan, len(group.keys), tuple(aggregations))], outs

    def _select(self, select: a.Select, view: View) -> tuple[list[op.Operator], dict[Var, Binding]]:
        operators, scope = self._plan(select.pattern, self._context.start(view))
        outs = {
            variable: scope.bindings[variable] for variable in select.variables if variable in scope.bindings
        }

        def wrapped(before: Sequence[Arg] = ()) -> tuple[tuple[Var, ...], op.Plan]:
            plan = op.Plan(tuple(operators), (*before, *(binding.arg for binding in outs.values())))
            outs.update({v: Binding(self._slots.new(v.name), binding.certain) for v, binding in outs.items()})
            return slots_of(outs), plan

        if select.order:
            keys = [self.evaluated(key.expression, scope, operators).arg for key in select.order]
            most = None if select.distinct or select.limit is None else select.offset + select.limit
            operators = [op.Sort(*wrapped(keys), tuple(key.descending for key in select.order), most)]
        if select.distinct:
            operators = [op.Distinct(*wrapped())]
        if select.offset or select.limit is not None:
            operators = [op.Slice(*wrapped(), select.offset, select.limit)]
        return operators, outs

    def _join_once(self, operators: list[op.Operator], bindings: dict[Var, Binding], scope: Scope) -> Planned:
        """Join with operators that see nothing of the scope, and so need to run only once."""
        bindings = {v: held for v, held in bindings.items() if held != self._context.arguments.get(v)}
        if scope.repeated:
            keys = [
                variable for variable, held in bindings.items() if held.certain and scope.is_certain(variable)
            ]
            outs = {
                v: Binding(self._slots.new(v.name), held.certain)
                for v, held in bindings.items()
                if v not in keys
            }
            loose = [] if keys else [variable for variable in bindings if variable in scope.bindings][:1]
            keys += loose
            plan = op.Plan(tuple(operators), tuple(bindings[variable].arg for variable in (*keys, *outs)))
            operators, bindings = (
                [op.HashJoin(slots_of(outs), plan, tuple(map(scope.arg, keys)), bool(loose))],
                outs,
            )
        tests, scope = self._context.merged(scope, bindings)
        return operators + tests, scope

    def _uncertain(self, variables: Sequence[Var]) -> dict[Var, Binding]:
        return {variable: Binding(self._slots.new(variable.name), certain=False) for variable in variables}

    def evaluated(
        self, expression: a.Expression, scope: Scope, operators: list[op.Operator], label: str = ""
    ) -> Binding:
        """Where the value of an expression is held. Adds an operator if it has to be computed."""
        if isinstance(expression, Var):
            return Binding(scope.arg(expression), scope.is_certain(expression))
        if isinstance(expression, Const):
            return Binding(self._context.constant(expression.value))
        out = self._slots.new(label)
        operators.append(op.Let((out,), self.formula(expression, scope)))
        return Binding(out, certain=False)

    def formula(self, expression: a.Expression, scope: Scope) -> op.Formula:
        match expression:
            case Var():
                return scope.arg(expression)
            case Const(value):
                return self._context.constant(value)
            case a.Exists(pattern):
                operators, _ = self.plan_rewritten(
                    pattern, Scope(scope.view, scope.bindings, frozenset(scope.bindings), True)
                )
                return op.Holds(op.Plan(tuple(operators)))
        arguments = [self.formula(argument, scope) for argument in expression.arguments]
        if expression.name == "IRI":
            arguments.append(Const(self._base or ""))
        return op.Apply(expression.name, tuple(arguments))
