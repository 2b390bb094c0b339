"""Turn templates into rules for the triples of each object of a class."""

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import NamedTuple

from smolkg.errors import Span
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, Blank, Value
from smolkg.rdf.vocabulary import RDF, SMOL
from smolkg.rules.datalog.relations import NOT_NULL, RESOURCE
from smolkg.rules.datalog.rules import Atom
from smolkg.rules.datalog.terms import Arg, SkolemFunction, SkolemTerm
from smolkg.rules.lifting.axioms import Shared
from smolkg.rules.lifting.heap import Heap
from smolkg.rules.lifting.readings import OBJECT, Reading
from smolkg.rules.lifting.template import Slot, Template

_SUBJECT, _VALUE = Var("subject"), Var("value")


class TripleRule(NamedTuple):
    """The triple holds for each solution of the body. Its constants are still RDF terms."""

    subject: Arg
    predicate: IRI
    object: Arg
    body: tuple[Atom, ...]
    place: Span | None = None  # of the `links` text that gives it

    @property
    def word(self) -> Value:
        """Its property, or the class that it gives. None if that class is not fixed."""
        return getattr(self.object, "value", None) if self.predicate == RDF.type else self.predicate


def is_of_program(iri: IRI, prefixes: Mapping[str, str]) -> bool:
    """Whether a name is the program's or SMOL's, as opposed to one of the user's own vocabulary."""
    return iri.value.startswith((prefixes["prog"], SMOL.base))


def triple_rules(
    heap: Heap,
    template: Template,
    guard: tuple[Atom, ...],
    meaning: Callable[[Slot, Var], list[Reading] | None],
    keeps_null: Callable[[IRI], bool],
    owner: Var = OBJECT,
) -> Iterator[TripleRule]:
    """Rules for each triple of a template, for the objects that pass `guard`. `owner` has the blank nodes.

    `meaning` says how a slot's value gets into a variable, or gives None for one that stands for itself.
    A null gives a triple only as the value of a property that `keeps_null`.
    """
    skolems: dict[Blank, SkolemFunction] = {}

    def readings(slot: Slot, variable: Var) -> list[Reading]:
        if isinstance(slot, Shared):
            return [Reading(Const(Blank(slot.label)))]
        if isinstance(slot, Blank):
            if slot not in skolems:
                skolems[slot] = heap.new_blank_skolem()
            return [Reading(SkolemTerm(skolems[slot], owner))]
        meant = meaning(slot, variable)
        return [Reading(Const(slot))] if meant is None else meant

    for subject_slot, predicate, object_slot in template:
        assert isinstance(predicate, IRI)
        for subject, value in product(readings(subject_slot, _SUBJECT), readings(object_slot, _VALUE)):
            ends = (subject,) if keeps_null(predicate) else (subject, value)
            present = (Atom(NOT_NULL, (end.value,)) for end in ends if end.atoms)
            body = (*guard, *subject.atoms, *value.atoms, Atom(RESOURCE, (subject.value,)), *present)
            yield TripleRule(subject.value, predicate, value.value, body)
