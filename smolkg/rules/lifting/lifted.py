"""Apply a mapping to a class table: triples for the classes, and rules for the heap."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import cast

from smolkg.errors import InputError
from smolkg.rdf.iris import as_local_name, split_iri
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import IRI, Blank, Triple, Value
from smolkg.rdf.vocabulary import RDF, RDFS, SMOL, XSD
from smolkg.rules.datalog.relations import LITERAL, RESOURCE, Extent, HeapColumn
from smolkg.rules.datalog.rules import Atom
from smolkg.rules.datalog.terms import SkolemFunction
from smolkg.rules.lifting.heap import Heap
from smolkg.rules.lifting.holes import Holes
from smolkg.rules.lifting.links import Links, Refuse
from smolkg.rules.lifting.mapping import Lift, MappingFile
from smolkg.rules.lifting.readings import OBJECT, Reading, field_readings
from smolkg.rules.lifting.stack import Stack, StackReader
from smolkg.rules.lifting.stack_rules import stack_rules
from smolkg.rules.lifting.subjects import Subject, subjects
from smolkg.rules.lifting.template import Hole, Slot, Spliced, Template, parse_template
from smolkg.rules.lifting.triple_rules import TripleRule, is_of_program, triple_rules
from smolkg.runtime import ClassInfo, FieldInfo, Runtime
from smolkg.runtime.debugging import Debuggable
from smolkg.text import Text

_TESTED = Var("tested")
_OF_VALUES = "literal"  # the flag that is decided for each value, not for each field


def _raise(error: InputError) -> None:
    raise error


class Lifted:
    """A program under a mapping. `implied_triples` are about its classes, and only a reasoner sees them."""

    def __init__(
        self,
        runtime: Runtime,
        mapping: MappingFile,
        prefixes: Mapping[str, str],
        refuse: Refuse = _raise,
        like: "Lifted | None" = None,
    ) -> None:
        has_stack = like.stack_rules if like else isinstance(runtime, Debuggable)
        debuggable = cast(StackReader, runtime) if has_stack else None
        stack = Stack(debuggable, SkolemFunction(f"{prefixes['run']}pro", ""))
        self.heap: Heap = Heap(runtime, mapping, stack, like.heap.may_grow if like else None)
        self.stack_rules: list[TripleRule] = (
            list(stack_rules(debuggable, self.heap, prefixes)) if debuggable else []
        )
        self.mapping = mapping
        self._prefixes = prefixes
        self._refuse = refuse
        self._warnings: set[str] = set()
        self._lift()

    def over(self, copy: Runtime) -> "Lifted":
        """A copy of its runtime, which is a `StackReader` too, lifted in just the same way."""
        return Lifted(copy, self.mapping, self._prefixes, self._refuse, self)

    @property
    def heap_rules(self) -> list[TripleRule]:
        return self._mapped_rules + self.links.rules

    def nullable(self) -> frozenset[IRI]:
        """The properties that have null as a value like any other: those that are named after the program."""
        names = {rule.predicate for rule in (*self.heap_rules, *self.stack_rules)}
        aliases = (each for each in self.implied_triples if each[1] == RDFS.subPropertyOf)
        wider = {alias for name, _, alias in aliases if type(alias) is IRI and self._keeps_null(name)}
        return frozenset(filter(self._keeps_null, names)) | wider

    def nullable_in(self, triples: Sequence[Triple]) -> frozenset[IRI]:
        """Like `nullable`, for the properties of any program of which some triples are a dump."""
        null, field, below = SMOL.null, (RDF.type, SMOL.Field), RDFS.subPropertyOf
        found = {predicate for _, predicate, value in triples if value == null}
        if not found:
            return frozenset()
        fields = {triple[0] for triple in triples if triple[1:] == field}
        found = {each for each in found if each in fields or self._keeps_null(each)}
        wider = ((name, alias) for name, predicate, alias in triples if predicate == below and name in found)
        aliases = {
            alias
            for name, alias in wider
            if type(alias) is IRI
            and type(name) is IRI
            and split_iri(alias.value)[0] == split_iri(name.value)[0]
        }
        return frozenset(found | aliases)

    def class_iri(self, cls: ClassInfo) -> IRI:
        return self.heap.overrides.of(cls).iri or self._iri(cls.name)

    def is_current(self) -> bool:
        return self.heap.runtime.classes() is self._lifted_table

    def catch_up(self) -> bool:
        """Take in the classes and fields that a Mirror has found since, and say whether there were any."""
        if self.is_current():
            return False
        self.heap.take_classes()
        self._lift()
        return True

    def _lift(self) -> None:
        heap, table = self.heap, self.heap.runtime.classes()
        heap.overrides.check_names(self._warnings)
        self.links = Links(heap, self._prefixes, self.mapping.prefixes, self._refuse)
        self.class_triples: list[Triple] = []
        self.implied_triples: list[Triple] = []
        self._mapped_rules: list[TripleRule] = []
        self._blank_numbers = count(1)
        self._domain_members: set[IRI] = set()  # the properties of `domain` fields and rules
        self._class_names = {
            self._iri(c.name): iri for c in heap.classes if (iri := heap.overrides.of(c).iri)
        }
        for cls in heap.classes:
            self._mapped_rules += self._own_rules(cls) if cls.triples else ()
            for lift in () if cls.is_item or cls.triples else self.mapping.lifts:
                for subject in subjects(lift.each, cls, heap.overrides):
                    flags = {flag for flag, holds in subject.flags.items() if holds}
                    if lift.when - {_OF_VALUES} <= flags and not lift.unless & flags:
                        self._apply(lift, cls, subject)
        self._lifted_table = table

    def _own_rules(self, cls: ClassInfo) -> Iterator[TripleRule]:
        fields = {field.name: field for field in cls.fields}

        def meaning(slot: Slot, value: Var) -> list[Reading] | None:
            if not isinstance(slot, Hole):
                return None
            return (
                [Reading(OBJECT)]
                if slot.name == "this"
                else field_readings(self.heap, fields[slot.name], value)
            )

        text = Text(cls.triples, f"<triples of {cls.name}>")
        template = parse_template(text, self._prefixes, ["this", *fields], ())
        return triple_rules(
            self.heap, template, (Atom(Extent((cls,)), (OBJECT,)),), meaning, self._keeps_null
        )

    def _apply(self, lift: Lift, cls: ClassInfo, subject: Subject) -> None:
        names, renamed = {"class": cls.name, **subject.names}, self._renamings(cls, subject)
        is_domain = subject.flags.get("domain")

        def named(slot: Slot) -> Slot:
            if isinstance(slot, Spliced):
                slot = _filled(slot, names)
                if is_domain and type(slot) is IRI and slot.value.startswith(self._prefixes["domain"]):
                    self._domain_members.add(slot)
            return renamed.get(slot, slot) if isinstance(slot, IRI) else slot

        template = tuple((named(s), named(p), named(o)) for s, p, o in lift.template)
        if not lift.is_about_heap:
            (self.implied_triples if lift.inferred else self.class_triples).extend(self._ground(template))
        elif not self.heap.overrides.is_hidden(cls) and not cls.abstract:
            self._add_rules(lift, cls, template, subject.source)

    def _renamings(self, cls: ClassInfo, subject: Subject) -> Mapping[IRI, IRI]:
        if not isinstance(field := subject.source, FieldInfo):
            return self._class_names
        entry, renamed = self.heap.overrides.of_field(cls, field), dict(self._class_names)
        if entry.iri:
            renamed |= {
                self._iri(f"{cls.name}_{field.name}", prefix): entry.iri for prefix in ("prog", "domain")
            }
        if entry.datatype or entry.language:
            renamed[XSD[subject.names["type"]]] = IRI(entry.datatype) if entry.datatype else RDF.langString
        return renamed

    def _keeps_null(self, name: Value) -> bool:
        return type(name) is IRI and (is_of_program(name, self._prefixes) or name in self._domain_members)

    def _iri(self, name: str, prefix: str = "prog") -> IRI:
        return IRI(self._prefixes[prefix] + as_local_name(name))

    def _ground(self, template: Template) -> Iterator[Triple]:
        number = next(self._blank_numbers)

        def fresh(slot: Slot) -> Value:
            return Blank(f"c{number}{slot.label}") if isinstance(slot, Blank) else slot

        return ((fresh(s), fresh(p), fresh(o)) for s, p, o in template)

    def _add_rules(
        self, lift: Lift, cls: ClassInfo, template: Template, source: FieldInfo | HeapColumn | None
    ) -> None:
        linked = self.links.linked(cls) if any(Hole("node") in triple for triple in template) else ()
        if linked is None:
            return
        is_tested = _OF_VALUES in lift.when | lift.unless
        holes = Holes(self.heap, cls, source, of_items=lift.each == "item", with_elements=not is_tested)
        guards = [(Atom(Extent((cls,)), (OBJECT,)), *linked, *holes.guard)]
        if is_tested:
            test = Atom(LITERAL if _OF_VALUES in lift.when else RESOURCE, (_TESTED,))
            guards = [(*guards[0], *each.atoms, test) for each in holes.meaning(Hole("value"), _TESTED) or ()]
        for guard in guards:
            self._mapped_rules += triple_rules(
                self.heap, template, guard, holes.meaning, self._keeps_null, holes.owner
            )


def _filled(slot: Spliced, names: Mapping[str, str]) -> Slot:
    return slot.filled(lambda name: names[name] if slot.datatype else as_local_name(names[name]))
