"""The names in axioms, and the axioms that can bear on some names."""

from collections.abc import Iterable, Iterator, Set
from typing import TypeAlias

from smolkg.logic.interning import Interned
from smolkg.logic.terms import Const
from smolkg.owl import model as m
from smolkg.owl.data_ranges import is_data_range
from smolkg.rdf.values import IRI
from smolkg.rdf.vocabulary import OWL

Name: TypeAlias = m.Named | IRI
"""A class, or a property."""


def parts(node: object) -> Iterator[object]:
    """An axiom or a concept, and all that it is made of."""
    pending = [node]
    while pending:
        yield (part := pending.pop())
        if isinstance(part, Interned) and not isinstance(part, m.Datatype | m.Named):
            pending += reversed(vars(part).values())
        elif type(part) is tuple:
            pending += reversed(part)


def names_in(node: object) -> Iterator[Name]:
    for part in parts(node):
        if isinstance(part, m.Named | m.Role):
            yield part.iri if isinstance(part, m.Role) else part


def constants_in(node: object) -> Iterator[Const]:
    return (part for part in parts(node) if isinstance(part, Const))


def module(axioms: Iterable[m.Axiom], names: Iterable[Name]) -> list[m.Axiom]:
    """The axioms that do not hold trivially once all other names are empty: the module by bottom-locality."""
    chosen, known = (
        dict.fromkeys(axioms, False),
        {*names, m.THING, OWL.topObjectProperty, OWL.topDataProperty},
    )
    users: dict[Name, list[m.Axiom]] = {}
    for axiom in chosen:
        for name in names_in(axiom):
            users.setdefault(name, []).append(axiom)
    pending = list(chosen)
    while pending:
        axiom = pending.pop()
        if not chosen[axiom] and not _is_trivial(axiom, known):
            chosen[axiom] = True
            for name in dict.fromkeys(names_in(axiom)).keys() - known:
                known.add(name)
                pending += users[name]
    return [axiom for axiom, is_needed in chosen.items() if is_needed]


def _is_trivial(axiom: m.Axiom, known: Set[Name]) -> bool:
    match axiom:
        case m.SubClass(sub, sup):
            return _is_empty(sub, known) or _is_everything(sup, known)
        case m.SubRole(chain, _):
            return any(role.iri not in known for role in chain)
        case m.Characteristic(kind, role):
            return kind != "reflexive" and role.iri not in known
        case m.DisjointRoles(first, second):
            return first.iri not in known or second.iri not in known
        case m.Key(concept, roles):
            return _is_empty(concept, known) or any(role.iri not in known for role in roles)


def _is_empty(concept: m.Concept, known: Set[Name]) -> bool:
    match concept:
        case _ if is_data_range(concept):
            return False
        case m.Named():
            return concept == m.NOTHING or concept not in known
        case m.And(operands) | m.Or(operands):
            return (any if isinstance(concept, m.And) else all)(_is_empty(each, known) for each in operands)
        case m.Not(operand):
            return _is_everything(operand, known)
        case m.Some(role, filler) | m.AtLeast(_, role, filler) if getattr(concept, "count", 1):
            return role.iri not in known or _is_empty(filler, known)
        case m.HasSelf(role):
            return role.iri not in known
    return False


def _is_everything(concept: m.Concept, known: Set[Name]) -> bool:
    match concept:
        case _ if is_data_range(concept):
            return False
        case m.And(operands) | m.Or(operands):
            return (all if isinstance(concept, m.And) else any)(
                _is_everything(each, known) for each in operands
            )
        case m.Not(operand):
            return _is_empty(operand, known)
        case m.Only(role, filler):
            return role.iri not in known or _is_everything(filler, known)
        case m.AtMost(_, role, filler):
            return role.iri not in known or _is_empty(filler, known)
    return concept == m.THING
