"""Find the axioms in a `links` text."""

from typing import NamedTuple, cast

from smolkg.lifting.template import Hole, Slot, Spliced, Template
from smolkg.logic.rules import Atom
from smolkg.rdf.values import IRI, Blank, Triple
from smolkg.rdf.vocabulary import OWL, RDF, RDFS

_OF_RDFS = (RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range)
_ABOUT_INDIVIDUALS = (OWL.sameAs, OWL.differentFrom, OWL.Thing, OWL.Nothing, OWL.NamedIndividual)


class StatedAxioms(NamedTuple):
    """Triples that count as part of the ontology while any object meets `guard`."""

    triples: tuple[Triple, ...]
    guard: tuple[Atom, ...]


class Shared(Blank):
    """A blank node of an axiom. It stands for a class, not a part, so it is the same for all objects."""


def with_shared_axioms(template: Template, label: str) -> tuple[Template, tuple[Triple, ...] | None]:
    """The template with the blank nodes of its axioms shared, and the axioms, or None if one has a hole."""
    reached = dict.fromkeys(subject for subject, predicate, value in template if _is_schema(predicate, value))
    queue = list(reached)
    for node in queue:
        own = (o for s, p, o in template if s == node and (isinstance(s, Blank) or _is_schema(p, o)))
        queue += [value for value in own if isinstance(value, Blank) and value not in queue]
    blanks = {node: Shared(label + node.label) for node in queue if isinstance(node, Blank)}

    def shared(slot: Slot) -> Slot:
        return blanks.get(slot, slot) if isinstance(slot, Blank) else slot

    renamed = tuple((shared(s), p, shared(o)) for s, p, o in template)
    axioms = [(s, p, o) for s, p, o in renamed if isinstance(s, Shared) or _is_schema(p, o)]
    if any(isinstance(slot, Hole | Spliced) for triple in axioms for slot in triple):
        return template, None
    # The reasoner gives a meaning only to the unnamed classes that something is stated to be in.
    used = [(o, p, o) for _, p, o in renamed if p == RDF.type and isinstance(o, Shared)]
    plain = (
        tuple(Blank(slot.label) if isinstance(slot, Shared) else slot for slot in each)
        for each in axioms + used
    )
    return renamed, cast(tuple[Triple, ...], tuple(plain))


def _is_schema(predicate: Slot, value: Slot) -> bool:
    name = value if predicate == RDF.type else predicate
    return (
        isinstance(name, IRI)
        and name not in _ABOUT_INDIVIDUALS
        and (name in _OF_RDFS or name.value.startswith(OWL.base))
    )
