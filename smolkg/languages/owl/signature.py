"""The names in axioms, and the axioms that can bear on some names."""

from collections.abc import Iterable, Iterator, Set
from typing import TypeAlias

from smolkg.base.interning import Interned
from smolkg.languages.owl import model as m
from smolkg.languages.owl.data_ranges import is_data_range
from smolkg.rdf.patterns import Const
from smolkg.rdf.values import IRI
from smolkg.rdf.vocabulary import OWL

Name: TypeAlias = m.Named | IRI
"""A class, or a property."""

_ALWAYS_KNOWN = frozenset[Name]({m.THING, OWL.topObjectProperty, OWL.topDataProperty})


def parts(node: object) -> Iterator[object]:
    """An axiom, a concept or a tuple of them, and all that it is made of."""
    pending = [node]
    while pending:
        yield (part := pending.pop())
        if isinstance(part, Interned) and not isinstance(part, m.Datatype | m.Named):
            pending += reversed(vars(part).values())
        elif type(part) is tuple:
            pending += reversed(part)


def names_in(node: object) -> Iterator[Name]:
    """The classes and properties among the `parts` of something, with repeats."""
    for part in parts(node):
        if isinstance(part, m.Named | m.Role):
            yield part.iri if isinstance(part, m.Role) else part


def constants_in(node: object) -> Iterator[Const]:
    """The individuals and literals in the enumerations among the `parts` of something, with repeats."""
    return (part for part in parts(node) if isinstance(part, Const))


def occurrences(axiom: m.Axiom) -> Iterator[tuple[m.Concept | m.Role, bool]]:
    """Each concept and role in an axiom, and whether it is concluded there, as opposed to being a premise."""
    pending: list[tuple[m.Concept | m.Role, bool]]
    match axiom:
        case m.SubClass(sub, sup):
            pending = [(sub, False), (sup, True)]
        case m.SubRole(chain, wider):
            pending = [*((role, False) for role in chain), (wider, True)]
        case m.Characteristic(kind, role):
            pending = [(role, kind == "reflexive")]
        case m.DisjointRoles(first, second):
            pending = [(first, False), (second, False)]
        case m.Key(concept, roles):
            pending = [(concept, False), *((role, False) for role in roles)]
    for part, concluded in pending:
        yield part, concluded
        match part:
            case m.And(operands) | m.Or(operands):
                pending += ((operand, concluded) for operand in operands)
            case m.Not(operand):
                pending.append((operand, not concluded))
            case m.Some(role, filler) | m.AtLeast(_, role, filler):
                pending += [(role, concluded), (filler, concluded)]
            case m.Only(role, filler):
                pending += [(role, not concluded), (filler, concluded)]
            case m.AtMost(_, role, filler):
                pending += [(role, not concluded), (filler, not concluded)]
            case m.HasSelf(role):
                pending.append((role, concluded))


def names_on_side(axioms: Iterable[m.Axiom], concluded: bool) -> set[Name]:
    """The names that the axioms conclude something about, or else those of their premises."""
    return {
        part.iri if isinstance(part, m.Role) else part
        for axiom in axioms
        for part, side in occurrences(axiom)
        if side == concluded and isinstance(part, m.Named | m.Role)
    }


class Modules:
    """An index of axioms, for modules by syntactic bottom-locality. Each costs about its own size."""

    def __init__(self, axioms: Iterable[m.Axiom]) -> None:
        self._numbers = {axiom: number for number, axiom in enumerate(dict.fromkeys(axioms))}
        self._users: dict[Name, list[m.Axiom]] = {}
        for axiom in self._numbers:
            for name in set(names_in(_deciding_part(axiom))) - _ALWAYS_KNOWN:
                self._users.setdefault(name, []).append(axiom)
        self._universal = [axiom for axiom in self._numbers if not _is_trivial(axiom, _ALWAYS_KNOWN)]

    def of(self, names: Iterable[Name]) -> list[m.Axiom]:
        """The module for some names: the axioms that do not hold trivially once all other names are empty."""
        chosen, known = set[m.Axiom](), {*names, *_ALWAYS_KNOWN}
        pending = [*self._universal, *(axiom for name in known for axiom in self._users.get(name, ()))]
        while pending:
            axiom = pending.pop()
            if axiom not in chosen and not _is_trivial(axiom, known):
                chosen.add(axiom)
                for name in set(names_in(axiom)) - known:
                    known.add(name)
                    pending += self._users.get(name, ())
        return sorted(chosen, key=self._numbers.__getitem__)


def module(axioms: Iterable[m.Axiom], names: Iterable[Name]) -> list[m.Axiom]:
    """Extract one module, as `Modules.of` does."""
    return Modules(axioms).of(names)


def _deciding_part(axiom: m.Axiom) -> object:
    """Only its names can keep the axiom from being trivial. A common superclass or range is in very many."""
    match axiom:
        case m.SubClass(sub, sup) if not _is_everything(sup, _ALWAYS_KNOWN):
            return sub
        case m.SubClass(sub, m.Only(role, filler)) if sub == m.THING and not _is_everything(
            filler, _ALWAYS_KNOWN
        ):
            return role
        case m.SubRole(chain, _):
            return chain
    return axiom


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
