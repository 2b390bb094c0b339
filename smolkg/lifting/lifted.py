"""Apply a mapping to a class table: triples for the classes, and rules for the heap."""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import NamedTuple

from smolkg.lifting.heap import Heap
from smolkg.lifting.links import Links
from smolkg.lifting.mapping import Lift, MappingFile
from smolkg.lifting.stack import Stack
from smolkg.lifting.stack_rules import stack_rules
from smolkg.lifting.template import Hole, Slot, Spliced, Template
from smolkg.lifting.triple_rules import OBJECT, TripleRule, field_column, triple_rules
from smolkg.logic.relations import Column, Extent
from smolkg.logic.rules import Atom
from smolkg.logic.terms import Arg, Made, Site
from smolkg.rdf.iris import as_local_name
from smolkg.rdf.values import Blank, Triple, Value
from smolkg.runtime import ClassInfo, FieldInfo, Runtime
from smolkg.runtime.debugging import Debuggable

_DATATYPES = {int: "integer", float: "double", bool: "boolean", str: "string"}


class _Subject(NamedTuple):
    """One thing that a `lift` entry may apply to."""

    names: dict[str, str]
    flags: dict[str, bool]
    value: Column | None = None


class Lifted:
    """A program under a mapping. `implied_triples` are about its classes, and only a reasoner sees them."""

    def __init__(self, runtime: Runtime, mapping: MappingFile, prefixes: Mapping[str, str]) -> None:
        debuggable = runtime if isinstance(runtime, Debuggable) else None
        stack = Stack(debuggable, Site(f"{prefixes['run']}pro", ""))
        self.heap = Heap(runtime, mapping.object_site, mapping.node_site, stack)
        self.stack_rules = list(stack_rules(debuggable, self.heap, prefixes)) if debuggable else []
        self.links = Links(self.heap, prefixes)
        self.class_triples: list[Triple] = []
        self.implied_triples: list[Triple] = []
        self._mapped_rules: list[TripleRule] = []
        self._blank_numbers = count(1)
        for cls in self.heap.classes:
            for lift in mapping.lifts:
                for subject in _subjects(lift.each, cls):
                    flags = {flag for flag, holds in subject.flags.items() if holds}
                    if lift.when <= flags and not lift.unless & flags:
                        self._apply(lift, cls, subject)

    @property
    def heap_rules(self) -> list[TripleRule]:
        return self._mapped_rules + self.links.rules

    def _apply(self, lift: Lift, cls: ClassInfo, subject: _Subject) -> None:
        names = {"class": cls.name, **subject.names}
        template = tuple((_named(s, names), _named(p, names), _named(o, names)) for s, p, o in lift.template)
        if not lift.is_about_heap:
            (self.implied_triples if lift.inferred else self.class_triples).extend(self._ground(template))
        elif not cls.hidden and not cls.abstract:
            self._add_rules(cls, template, subject.value)

    def _ground(self, template: Template) -> Iterator[Triple]:
        number = next(self._blank_numbers)

        def fresh(slot: Slot) -> Value:
            return Blank(f"c{number}{slot.label}") if isinstance(slot, Blank) else slot

        return ((fresh(s), fresh(p), fresh(o)) for s, p, o in template)

    def _add_rules(self, cls: ClassInfo, template: Template, value: Column | None) -> None:
        guard = self.links.linked(cls) if any(Hole("node") in triple for triple in template) else ()
        if guard is None:
            return
        meanings: dict[Slot, Arg | Column | None] = {
            Hole("object"): OBJECT,
            Hole("node"): Made(self.heap.node_site, OBJECT),
            Hole("value"): value,
        }
        self._mapped_rules += triple_rules(
            self.heap, template, (Atom(Extent((cls,)), (OBJECT,)), *guard), meanings.get
        )


def _named(slot: Slot, names: Mapping[str, str]) -> Slot:
    if not isinstance(slot, Spliced):
        return slot
    return slot.filled(lambda name: names[name] if slot.datatype else as_local_name(names[name]))


def _subjects(each: str, cls: ClassInfo) -> Iterator[_Subject]:
    fields = [field for field in cls.fields if not field.hidden]
    match each:
        case "class" | "object":
            yield _Subject({}, {"root": not cls.parents, "abstract": cls.abstract})
        case "parent":
            yield from (_Subject({"parent": parent.name}, {}) for parent in cls.parents)
        case "field" | "value":
            yield from map(_field_subject, fields)
        case "inherited field":
            for parent in _ancestors(cls):
                theirs = {field.name for field in parent.fields if not field.hidden}
                yield from (
                    _field_subject(field, parent=parent.name) for field in fields if field.name in theirs
                )
        case "method" | "result":
            for method in cls.methods:
                names = {"method": method.name, "declarer": method.declared_in}
                result = method.result
                column = (
                    Column(f"{method.name}()", result.function, (result,), runs_program=True)
                    if result
                    else None
                )
                if column or each == "method":
                    yield _Subject(names, {"domain": method.domain, "rule": bool(column)}, column)


def _field_subject(field: FieldInfo, **more: str) -> _Subject:
    declared = field.declared
    kind = _DATATYPES[declared] if isinstance(declared, type) else declared or "Object"
    flags = {"domain": field.domain, "data": isinstance(declared, type)}
    return _Subject({"field": field.name, "type": kind, **more}, flags, field_column(field))


def _ancestors(cls: ClassInfo) -> list[ClassInfo]:
    found = list(cls.parents)
    for ancestor in found:
        found += [parent for parent in ancestor.parents if parent not in found]
    return found
