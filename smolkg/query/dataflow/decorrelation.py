"""Rewrite the right side of an OPTIONAL or an EXISTS, so that it can be maintained by itself and joined."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from smolkg.languages.sparql import algebra as a
from smolkg.languages.sparql.traversal import parts_of
from smolkg.languages.sparql.variables import certain, mentioned, unsafe
from smolkg.query.plan.rewrites import conjuncts, push_filters
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.vocabulary import RDF


class NotMaintainableError(Exception):
    """A query has a part that no dataflow follows. The argument names it, as in "a SERVICE"."""


class RightSide(NamedTuple):
    """A pattern, and the condition that each pair of a row from the left and one of its own must meet."""

    pattern: a.Pattern
    condition: a.Expression | None


def conjunction(conditions: Iterable[a.Expression]) -> a.Expression | None:
    found = tuple(conditions)
    return a.FunctionCall("&&", found) if found[1:] else found[0] if found else None


def right_side(left: a.Pattern, right: a.Pattern, condition: a.Expression | None) -> RightSide:
    """Move into the right side what needs nothing of the left, and the left's triples if those are selective.

    before:  ?b :name "a" OPTIONAL { ?b :pump ?p }
    after:   ?b :name "a" OPTIONAL { ?b :name "a" . ?b :pump ?p }
    """
    own, rest = list[a.Expression](), list[a.Expression]()
    for each in conjuncts(condition) if condition else ():
        outer = set(mentioned(each)) - certain(right)
        (own if outer.isdisjoint(mentioned(left)) else rest).append(each)
    if any(isinstance(part, a.Exists) for part in parts_of(tuple(rest))):
        raise NotMaintainableError("an EXISTS that refers to two levels around it")
    if isinstance(right, a.BGP):
        right = a.BGP((*_anchored(left, right), *right.triples))
    filtered = conjunction(own)
    return RightSide(push_filters(a.Filter(right, filtered)) if filtered else right, conjunction(rest))


def right_side_of_exists(left: a.Pattern, pattern: a.Pattern, outer: Collection[Var]) -> RightSide:
    """The pattern sees the `outer` variables. Only in its own filters can a join stand in for that."""
    condition = pattern.condition if isinstance(pattern, a.Filter) else None
    pattern = pattern.pattern if isinstance(pattern, a.Filter) else pattern
    for part in parts_of(pattern):
        if isinstance(part, a.Select | a.Group | a.Minus):
            is_correlated = not set(outer).isdisjoint(each for each in parts_of(part) if type(each) is Var)
        else:
            is_correlated = isinstance(part, a.Pattern) and not unsafe(part).isdisjoint(outer)
        if is_correlated:
            raise NotMaintainableError("an EXISTS with an inner part that refers to a variable outside it")
    return right_side(left, pattern, condition)


def _anchored(left: a.Pattern, right: a.BGP) -> tuple[a.TriplePattern, ...]:
    """The triples that each row of the left matches, if they name a thing and lead to the right side."""
    while isinstance(left, a.Filter | a.Extend | a.LeftJoin | a.Minus):
        left = left.left if isinstance(left, a.LeftJoin | a.Minus) else left.pattern
    if not isinstance(left, a.BGP) or set(mentioned(left)).isdisjoint(mentioned(right)):
        return ()
    ends = (end for each in left.triples if each.predicate != RDF.type for end in (each.subject, each.object))
    return left.triples if any(isinstance(end, Const) for end in ends) else ()
