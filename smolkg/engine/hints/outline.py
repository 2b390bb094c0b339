"""A question flattened into what the checks look at: its patterns, its conditions and its variables."""

from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple, TypeAlias

from smolkg.languages.owl.model import Concept
from smolkg.languages.sparql import algebra as a
from smolkg.languages.sparql.variables import in_scope
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI
from smolkg.rdf.vocabulary import RDF

End: TypeAlias = Var | Const
_IS_A = RDF.type


class Nesting(NamedTuple):
    """Where a part stands.

    Attributes:
        path: The subquery, and then each OPTIONAL, branch or negation that it lies within.
        is_choice: Whether it is one of several ways to match.
        in_graph: Whether it lies within a GRAPH.
    """

    path: tuple[int, ...] = (0,)
    is_choice: bool = False
    in_graph: bool = False

    def meets(self, other: "Nesting") -> bool:
        """Whether one of the two is matched under the bindings of the other."""
        return all(mine == theirs for mine, theirs in zip(self.path, other.path, strict=False))


class TripleStep(NamedTuple):
    """A triple pattern with a plain property. `source` is the part of the question that it comes from."""

    subject: End
    verb: IRI
    object: End
    nesting: Nesting
    source: Any

    @property
    def cls(self) -> IRI | None:
        """The class that it asks for, if it asks for one."""
        is_typing = self.verb == _IS_A and type(self.object) is Const and type(self.object.value) is IRI
        return self.object.value if is_typing else None  # type: ignore[union-attr]


class QuestionOutline:
    """It begins empty.

    Attributes:
        steps: The patterns with a plain property, also those within a sequence path.
        properties: The names that stand for a property.
        classes: Those that stand for a class.
        terms: All other terms that are matched or compared.
        calls: Each function call, and whether it is one of several ways to match.
        ranges: Each variable that must be in a data range, which only a class expression has.
        binders: For each variable, all that binds it: steps, expressions, aggregates, VALUES, or else None.
        uses: Each variable that is read, with what reads it, and the pattern that it is read of.
    """

    def __init__(self) -> None:
        self.steps: list[TripleStep] = []
        self.properties: dict[IRI, None] = {}
        self.classes: dict[IRI, None] = {}
        self.terms: list[End] = []
        self.calls: list[tuple[a.FunctionCall, bool]] = []
        self.ranges: list[tuple[Var, Concept, bool]] = []
        self.binders: dict[Var, list[object]] = {}
        self.uses: list[tuple[Var, str, a.Pattern]] = []
        self._numbers = count(1)

    @staticmethod
    def of(query: a.Query) -> "QuestionOutline":
        outline = QuestionOutline()
        outline._pattern(query.select, Nesting())
        outline.terms += [Const(each) for each in query.described if type(each) is IRI]
        return outline

    def fresh(self) -> Var:
        return Var(f"_:part{next(self._numbers)}")

    def within(self, nesting: Nesting, is_choice: bool = False) -> Nesting:
        return Nesting((*nesting.path, next(self._numbers)), nesting.is_choice or is_choice, nesting.in_graph)

    def add(self, subject: End, path: Var | a.Path, end: End, nesting: Nesting, source: object) -> None:
        """Add a triple pattern."""
        if type(path) is IRI:
            self.steps.append(step := TripleStep(subject, path, end, nesting, source))
            if cls := step.cls:
                self.classes[cls] = None
            else:
                self.properties[path] = None
                self._bind(end, step)
            self._bind(subject, step)
        elif isinstance(path, a.Inverse):
            self.add(end, path.path, subject, nesting, source)
        elif isinstance(path, a.Sequence):
            stops = [subject, *(self.fresh() for _ in path.steps[1:]), end]
            for place, part in enumerate(path.steps):
                self.add(stops[place], part, stops[place + 1], nesting, source)
        elif isinstance(path, a.AlternativePath):
            for option in path.options:
                self.add(subject, option, end, self.within(nesting, is_choice=True), source)
        else:
            self.properties |= dict.fromkeys(_names_in(path))
            for each in (subject, end, *([path] if type(path) is Var else ())):
                self._bind(each, None)

    def _bind(self, end: End, binder: object) -> None:
        if type(end) is Var:
            self.binders.setdefault(end, []).append(binder)
        else:
            self.terms.append(end)

    def _pattern(self, pattern: a.Pattern, nesting: Nesting) -> None:
        match pattern:
            case a.BGP(triples):
                for each in triples:
                    self.add(each.subject, each.predicate, each.object, nesting, each)
            case a.Select(inner, variables):
                self.uses += [(each, "SELECT", inner) for each in variables]
                nesting = nesting._replace(path=(next(self._numbers),))
                self._pattern(inner, nesting)
                for key in pattern.order:
                    self._expression(key.expression, "ORDER BY", inner, nesting)
            case a.Filter(inner, condition):
                self._pattern(inner, nesting)
                self._expression(condition, "FILTER", inner, nesting)
            case a.Join(parts):
                for part in parts:
                    self._pattern(part, nesting)
            case a.Union(parts):
                for part in parts:
                    self._pattern(part, self.within(nesting, is_choice=True))
            case a.LeftJoin(left, right) | a.Minus(left, right):
                self._pattern(left, nesting)
                self._pattern(right, inside := self.within(nesting))
                if isinstance(pattern, a.LeftJoin) and pattern.condition is not None:
                    self._expression(pattern.condition, "FILTER", pattern, inside)
            case a.Extend(inner, variable, expression):
                self._pattern(inner, nesting)
                self._bind(variable, expression)
                self._expression(expression, "BIND", inner, nesting)
            case a.Group(inner, keys, aggregates):
                self._pattern(inner, nesting)
                self.uses += [(each, "GROUP BY", inner) for each in keys]
                for aggregate in aggregates:
                    self._bind(aggregate.variable, aggregate)
                    if aggregate.expression is not None:
                        self._expression(aggregate.expression, aggregate.function, inner, nesting)
            case a.InlineData(variables, rows):
                for variable in variables:
                    self._bind(variable, pattern)
                self.terms += [cell for row in rows for cell in row if cell is not None]
            case a.InGraph(name, inner):
                self._bind(name, None)
                self._pattern(inner, nesting._replace(in_graph=True))
            case a.Service():
                for end in (pattern.name, *in_scope(pattern)):
                    if type(end) is Var:
                        self._bind(end, None)

    def _expression(self, expression: a.Expression, use: str, of: a.Pattern, nesting: Nesting) -> None:
        if type(expression) is Var:
            self.uses.append((expression, use, of))
        elif isinstance(expression, a.Exists):
            self._pattern(expression.pattern, self.within(nesting))
        elif isinstance(expression, a.FunctionCall):
            name = expression.name
            self.calls.append((expression, nesting.is_choice))
            if name in ("=", "!=", "SAMETERM"):
                self.terms += [each for each in expression.arguments if type(each) is Const]
            nesting = nesting._replace(is_choice=True) if name in ("||", "IF", "COALESCE") else nesting
            for argument in expression.arguments:
                self._expression(argument, name if name in ("BOUND", "COALESCE") else use, of, nesting)


def _names_in(path: Var | a.Path) -> Iterator[IRI]:
    match path:
        case IRI():
            yield path
        case a.Inverse(inner) | a.Repeat(inner):
            yield from _names_in(inner)
        case a.Sequence(parts) | a.AlternativePath(parts) | a.NegatedPropertySet(parts):
            for part in parts:
                yield from _names_in(part)
