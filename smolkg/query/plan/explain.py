"""Show a plan, an operator on each line."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from smolkg.query.plan import operators as op
from smolkg.query.plan.goals import ComputedRelation
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import UNBOUND, Value
from smolkg.rules.datalog.relations import Extent, Relation, Table
from smolkg.rules.datalog.terms import SkolemTerm

Line: TypeAlias = tuple[int, str, op.Operator | None]
"""The depth, the text, and the operator if it is one."""


def explain(
    plan: op.Plan, show_value: Callable[[Value], str], show_relation: Callable[[Relation], str]
) -> str:
    """Write a plan as `--plan` prints it: an operator on each line, with inner plans indented.

    Args:
        plan: The plan to write.
        show_value: Gives the text of a constant.
        show_relation: Gives the name of a relation that has none of its own, such as a tabled predicate.
    """
    return "\n".join("    " * depth + text for depth, text, _ in plan_lines(plan, show_value, show_relation))


def plan_lines(
    plan: op.Plan, show_value: Callable[[Value], str], show_relation: Callable[[Relation], str]
) -> Iterator[Line]:
    """The lines of `explain`."""
    return _Explainer(show_value, show_relation).lines(plan, "yield")


def show_formula(formula: op.Formula, show_value: Callable[[Value], str]) -> str:
    """Write a formula that has no inner plan."""
    return _Explainer(show_value, str).formula(formula)


class _Explainer:
    """The writer of one plan, which gives each variable a short and distinct name."""

    def __init__(self, show_value: Callable[[Value], str], show_relation: Callable[[Relation], str]) -> None:
        self._show_value = show_value
        self._show_relation = show_relation
        self._names: dict[Var, str] = {}
        self._taken = Counter[str]()
        self._tests: list[op.Plan] = []
        self._test_count = 0

    def lines(self, plan: op.Plan, verb: str = "give") -> Iterator[Line]:
        for operator in plan.operators:
            yield 0, self._line(operator), operator
            tests, self._tests = self._tests, []
            for number, test in enumerate(tests, self._test_count - len(tests) + 1):
                yield from _indented([(0, f"test {number}", None), *_indented(self.lines(test))])
            if isinstance(operator, op.Nested):
                yield from _indented(self.lines(operator.plan))
            elif isinstance(operator, op.UnionAll):
                for branch in operator.plans:
                    yield from _indented([(0, "branch", None), *_indented(self.lines(branch))])
        if plan.results or verb == "yield":
            yield 0, f"{verb} {self._list(plan.results)}".rstrip(), None

    def _line(self, operator: op.Operator) -> str:
        outs, show = self._list(operator.outs), self.formula
        match operator:
            case op.Scan(_, extent):
                return f"scan {outs} in {_classes(extent)}"
            case op.IndexLookup(_, extent, column, value):
                return f"seek {outs} in {_classes(extent)} by {column.name} = {show(value)}"
            case op.ClassTest(_, value, extent):
                return f"guard {show(value)} in {_classes(extent)}"
            case op.Read(_, owner, column):
                return f"read {outs} = {show(owner)}.{column.name}"
            case op.Unpack(_, value, skolem):
                return f"match {show(value)} with {show(SkolemTerm(skolem, operator.outs[0]))}"
            case op.Same(_, left, right):
                return f"if {show(left)} is {show(right)}"
            case op.Passes(_, value, check):
                return f"if {show(value)} is {check.name}"
            case op.Test(_, condition):
                return f"if {show(condition)}"
            case op.Let(_, formula):
                return f"let {outs} = {show(formula)}"
            case op.Probe(_, relation, inputs):
                free = iter(operator.outs)
                name = (
                    relation.name
                    if isinstance(relation, Table | ComputedRelation)
                    else self._show_relation(relation)
                )
                return f"probe {name} ({self._list(given or next(free) for given in inputs)})"
            case op.Rows(_, rows):
                return f"values {outs}: {len(rows)} rows"
            case op.Slice(_, _, offset, limit):
                return f"slice {outs} from {offset}" + ("" if limit is None else f", at most {limit}")
            case op.HashJoin(_, _, keys):
                return f"hash join {outs} on ({self._list(keys)})"
            case op.Sort(_, _, descending, _):
                return (
                    f"sort {outs} ({', '.join('descending' if flag else 'ascending' for flag in descending)})"
                )
            case op.PathClosure(_, _, start, cursor, modifier):
                return f"walk{modifier} {outs} from {show(start)}, each time from {show(cursor)}"
            case op.UnionAll():
                return f"union {outs}".rstrip()
            case op.HashAggregate():
                return f"group {outs}".rstrip()
        return f"{type(operator).__name__.lower()} {outs}".rstrip()

    def _list(self, formulas: Iterable[op.Formula]) -> str:
        return ", ".join(map(self.formula, formulas))

    def formula(self, formula: op.Formula) -> str:
        match formula:
            case Var():
                return self._name(formula)
            case Const(value):
                return "UNDEF" if value is UNBOUND else self._show_value(value)
            case SkolemTerm(skolem, owner):
                return f"node{skolem.suffix}({self.formula(owner)})"
            case op.Holds(plan):
                self._tests.append(plan)
                self._test_count += 1
                return f"test {self._test_count}"
        if formula.name[0].isalpha() or formula.name == "!":
            return f"{formula.name}({self._list(formula.arguments)})"
        return f"({f' {formula.name} '.join(map(self.formula, formula.arguments))})"

    def _name(self, variable: Var) -> str:
        if variable not in self._names:
            label = variable.name.partition("#")[0]
            label = label if label.isidentifier() or label.startswith("%") else "_"
            self._taken[label] += 1
            number = self._taken[label] if self._taken[label] > 1 or label == "_" else ""
            self._names[variable] = f"{'' if label.startswith('%') else '?'}{label}{number and f'.{number}'}"
        return self._names[variable]


def _classes(extent: Extent) -> str:
    return " | ".join(cls.name for cls in extent.classes)


def _indented(lines: Iterable[Line]) -> Iterator[Line]:
    return ((depth + 1, text, operator) for depth, text, operator in lines)
