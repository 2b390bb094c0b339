"""What can be told about a pattern's variables without running it."""

from collections.abc import Iterator

from smolkg.languages.sparql import algebra as a
from smolkg.languages.sparql.functions import VOLATILE
from smolkg.languages.sparql.traversal import parts_of
from smolkg.rdf.patterns import Const, Var


def in_scope(pattern: a.Pattern) -> tuple[Var, ...]:
    """The variables that a solution of the pattern may bind, from left to right (section 18.2.1).

    Those made for blank nodes and aggregates are among them. Parameters are not: they come from outside.
    """
    found: dict[Var, None] = {}
    pending: list[object] = [pattern]
    while pending:
        match pending.pop():
            case Var() as variable if not is_parameter(variable):
                found[variable] = None
            case a.BGP(triples):
                for triple in reversed(triples):
                    pending += (triple.object, triple.predicate, triple.subject)
            case a.Join(parts) | a.Union(parts):
                pending += reversed(parts)
            case a.LeftJoin(left, right):
                pending += (right, left)
            case a.Minus(inner) | a.Filter(inner):
                pending.append(inner)
            case a.Extend(inner, variable):
                pending += (variable, inner)
            case a.InGraph(name, inner):
                pending += (inner, name)
            case a.InlineData(variables) | a.Select(_, variables) | a.Service(_, _, variables):
                pending += reversed(variables)
            case a.Group(_, keys, aggregates):
                pending += reversed([*keys, *(aggregate.variable for aggregate in aggregates)])
    return tuple(found)


def is_parameter(variable: Var) -> bool:
    """Whether it stands for an argument that a program gives, as `%1` and `%this` do."""
    return variable.name.startswith("%")


def is_visible(variable: Var) -> bool:
    """Whether a user wrote it as a variable, so that `SELECT *` shows it."""
    return not variable.name.startswith(("_:", "#", "%"))


def certain(pattern: a.Pattern) -> set[Var]:
    """The variables that every solution binds."""
    match pattern:
        case a.BGP():
            return set(mentioned(pattern))
        case a.Join(parts):
            return set().union(*map(certain, parts))
        case a.Union(parts):
            return set.intersection(*map(certain, parts))
        case a.LeftJoin(inner) | a.Minus(inner) | a.Filter(inner):
            return certain(inner)
        case a.Extend(inner, variable, expression):
            return certain(inner) | ({variable} if isinstance(expression, Const) else set())
        case a.InlineData(variables, rows):
            return {variable for place, variable in enumerate(variables) if all(row[place] for row in rows)}
        case a.InGraph(name, inner):
            return certain(inner) | ({name} if isinstance(name, Var) else set())
        case a.Service(_, remote, variables, _, silent):
            return set() if silent else certain(remote).intersection(variables)
        case a.Group(inner, kept) | a.Select(inner, kept):
            return certain(inner).intersection(kept)


def mentioned(node: a.Pattern | a.Expression | None) -> Iterator[Var]:
    """The variables whose binding outside could matter inside, in order and with repeats."""
    match node:
        case Var():
            yield node
        case a.BGP(triples):
            for triple in triples:
                yield from (
                    part
                    for part in (triple.subject, triple.predicate, triple.object)
                    if isinstance(part, Var)
                )
        case a.Join(parts) | a.Union(parts) | a.FunctionCall(_, parts):
            for part in parts:
                yield from mentioned(part)
        case a.InlineData(variables) | a.Select(_, variables):
            yield from variables
        case a.Service(name, _, _, text):
            yield from (each for each in (name, *text) if isinstance(each, Var))
        case a.Group(_, keys, aggregates):
            yield from (*keys, *(aggregate.variable for aggregate in aggregates))
        case a.LeftJoin() | a.Minus() | a.Filter() | a.Extend() | a.InGraph() | a.Exists():
            for part in vars(node).values():
                yield from mentioned(part)


def outside_exists(expression: a.Expression) -> Iterator[Var]:
    """The variables of an expression, without those inside an EXISTS."""
    if isinstance(expression, Var):
        yield expression
    elif isinstance(expression, a.FunctionCall):
        for argument in expression.arguments:
            yield from outside_exists(argument)


def unsafe(pattern: a.Pattern) -> set[Var]:
    """The variables that the pattern's own operator must not see bound from outside.

    SPARQL evaluates from the inside out, and we run nested loops. The two agree on all other variables.
    """
    match pattern:
        case a.Filter(inner, other) | a.Minus(inner, other):
            return set(mentioned(other)) - certain(inner)
        case a.Extend(inner, variable, expression):
            return {variable, *mentioned(expression)} - certain(inner)
        case a.LeftJoin(inner, right, condition):
            return {*mentioned(right), *mentioned(condition)} - certain(inner)
    return set()


def calls(expression: a.Expression, *names: str) -> bool:
    """Whether an expression has an EXISTS, or calls one of these functions."""
    if isinstance(expression, a.FunctionCall):
        return expression.name in names or any(calls(argument, *names) for argument in expression.arguments)
    return isinstance(expression, a.Exists)


def is_movable(expression: a.Expression) -> bool:
    """Whether a condition is cheap, and gives the same for the same values wherever it stands."""
    return not calls(expression, *VOLATILE, "BNODE")


def volatile_calls(pattern: a.Pattern) -> list[str]:
    """The functions in a pattern that may give another result in another run over the same state."""
    names = (each.name for each in parts_of(pattern) if isinstance(each, a.FunctionCall))
    return [name for name in names if name in VOLATILE or name in ("NOW", "BNODE")]
