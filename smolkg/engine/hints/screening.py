"""A quick look that clears most queries with rows, so that they pay next to nothing for hints."""

from collections.abc import Iterable
from typing import Any

from smolkg.languages.owl.model import Named
from smolkg.languages.sparql import algebra as a
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI
from smolkg.rdf.vocabulary import RDF
from smolkg.rules.ontology.dependencies import Dependencies
from smolkg.rules.ontology.predicates import Has

_IS_A = RDF.type


def is_plain(select: a.Select, given: Iterable[str], dependencies: Dependencies) -> bool:
    """True only if all variables in use are bound, and each class and property can have facts."""
    bound, used = set[object](), set[object]([*select.variables, *map(Var, given)])
    pending: list[Any] = [select.pattern, *(each.expression for each in select.order)]
    for part in pending:
        kind = type(part)  # `match` would take several times as long
        if kind is a.BGP:
            for triple in part.triples:
                verb, end = triple.predicate, triple.object
                bound.update(each for each in (triple.subject, verb, end) if type(each) is Var)
                if type(verb) is IRI and verb != _IS_A:
                    if not dependencies.origin(Has(verb)):
                        return False
                elif verb == _IS_A and type(end) is Const:
                    if type(end.value) is not IRI or not dependencies.origin(Named(end.value)):
                        return False
                elif type(verb) not in (IRI, Var):
                    pending.append(verb)
        elif kind is Var:
            if part.name[0] != "%":
                used.add(part)
        elif kind is IRI:  # in a path
            if part != _IS_A and not dependencies.origin(Has(part)):
                return False
        elif kind is tuple:
            pending += part
        elif kind is a.Extend or kind is a.Aggregate:
            bound.add(part.variable)
            pending += (part.expression, getattr(part, "pattern", None))
        elif kind is a.InlineData:
            bound.update(part.variables)
        elif kind is a.Select or kind is a.Service or kind is a.InGraph:
            return False
        elif kind is not Const and kind is not str and part is not None:
            pending += vars(part).values()
    return used <= bound
