"""Turn templates into rules for the triples of each object of a class."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from smolkg.errors import Span
from smolkg.lifting.axioms import Shared
from smolkg.lifting.heap import Heap
from smolkg.lifting.template import Slot, Template
from smolkg.logic.relations import RESOURCE, Column
from smolkg.logic.rules import Atom
from smolkg.logic.terms import Arg, Const, Made, Site, Var
from smolkg.rdf.values import IRI, Blank
from smolkg.runtime import FieldInfo

OBJECT = Var("object")


class TripleRule(NamedTuple):
    """The triple holds for each solution of the body. Its constants are still RDF terms."""

    subject: Arg
    predicate: IRI
    object: Arg
    body: tuple[Atom, ...]
    place: Span | None = None  # of the `links` text that gives it


def field_column(field: FieldInfo) -> Column:
    return Column(field.name, field.attribute, (field,), field.declared, field.exact)


def triple_rules(
    heap: Heap, template: Template, guard: tuple[Atom, ...], meaning: Callable[[Slot], Arg | Column | None]
) -> Iterator[TripleRule]:
    """One rule for each triple of a template, for the objects that pass `guard`.

    `meaning` says what a slot stands for, or gives None for one that stands for itself.
    """
    sites: dict[Blank, Site] = {}

    def place(slot: Slot, variable: Var) -> tuple[Arg, tuple[Atom, ...]]:
        if isinstance(slot, Shared):
            return Const(Blank(slot.label)), ()
        if isinstance(slot, Blank):
            if slot not in sites:
                sites[slot] = heap.new_blank_site()
            return Made(sites[slot], OBJECT), ()
        meant = meaning(slot)
        if isinstance(meant, Column):
            return variable, (Atom(meant, (OBJECT, variable)),)
        return meant or Const(slot), ()

    for subject_slot, predicate, object_slot in template:
        assert isinstance(predicate, IRI)
        subject, subject_reads = place(subject_slot, Var("subject"))
        value, value_reads = place(object_slot, Var("value"))
        yield TripleRule(
            subject, predicate, value, (*guard, *subject_reads, *value_reads, Atom(RESOURCE, (subject,)))
        )
