"""The mapping read backwards: which triples stand for a field's value, and which for an object itself."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from smolkg.rdf.iris import as_local_name
from smolkg.rdf.patterns import Const
from smolkg.rdf.values import IRI, Value
from smolkg.rdf.vocabulary import OWL, RDF, RDFS, SMOL
from smolkg.rules.datalog.relations import Extent, HeapColumn
from smolkg.rules.datalog.terms import SkolemFunction, SkolemTerm
from smolkg.rules.lifting.class_overrides import ancestors
from smolkg.rules.lifting.lifted import Lifted
from smolkg.rules.lifting.readings import OBJECT, reads_field
from smolkg.rules.lifting.triple_rules import TripleRule
from smolkg.runtime import ClassInfo, FieldInfo


class SubjectKind(NamedTuple):
    """The objects or items of one Python type, or with `skolem` the nodes that it makes for them."""

    python_type: type
    skolem: SkolemFunction | None = None


class FieldTriple(NamedTuple):
    """A kind of triple whose value is that of a field, while each of `guards` reads as its number."""

    cls: ClassInfo
    field: FieldInfo
    guards: tuple[tuple[HeapColumn, Value], ...] = ()

    def is_in_force(self, owner: object) -> bool:
        return all(callable(column.read) and column.read(owner) == wanted for column, wanted in self.guards)


class InverseMapping:
    """For one state of the class table. With `short_names`, a field also has those that a reasoner gives it.

    Attributes:
        fields: By predicate and subject. It has the hidden fields too, under the names that they would have.
        typings: For each class of the graph that the mapping gives to objects, the classes of those.
        results: The predicates that give the results of rule methods.
        node_links: Those that lead from an object to its linked node.
    """

    def __init__(self, lifted: Lifted, prefixes: Mapping[str, str], short_names: bool) -> None:
        self.fields: dict[IRI, dict[SubjectKind, list[FieldTriple]]] = {}
        self.typings: dict[IRI, list[ClassInfo]] = {}
        self.results: set[IRI] = set()
        self.node_links: set[IRI] = set()
        self._lifted, self._heap, self._prefixes = lifted, lifted.heap, prefixes
        self._links, self._link_count = lifted.links, len(lifted.links.rules)
        self._wider: dict[Value, list[IRI]] = {}
        for name, predicate, alias in lifted.implied_triples if short_names else ():
            if predicate == RDFS.subPropertyOf and type(alias) is IRI:
                self._wider.setdefault(name, []).append(alias)
        for rule in lifted.heap_rules:
            self._invert(rule)
        for cls in self._heap.everything.classes:
            self._add_unlifted(cls)

    def is_current(self) -> bool:
        return self._lifted.links is self._links and len(self._links.rules) == self._link_count

    def _invert(self, rule: TripleRule) -> None:
        extents = {args[0]: each.classes[0] for each, args in rule.body if isinstance(each, Extent)}
        columns = [(each, args) for each, args in rule.body if isinstance(each, HeapColumn)]
        cls, subject, value = extents[OBJECT], rule.subject, rule.object
        if subject == OBJECT and value == SkolemTerm(self._heap.node_skolem, OBJECT):
            self.node_links.add(rule.predicate)
        name = value.value if rule.predicate == RDF.type and isinstance(value, Const) else None
        is_unconditional = subject == OBJECT and not rule.place and not columns
        if is_unconditional and type(name) is IRI and not name.value.startswith((OWL.base, SMOL.base)):
            self.typings.setdefault(name, []).append(cls)
        guards = tuple(
            (column, wanted.value)
            for column, (_, wanted) in columns
            if column.selector and callable(column.read) and isinstance(wanted, Const)
        )
        owner, skolem = (
            (subject.owner, subject.skolem) if isinstance(subject, SkolemTerm) else (subject, None)
        )
        for column, (holder, read) in columns:
            if read == value and column.runs_program:
                self.results.add(rule.predicate)
            elif read == value and owner in extents and (field := _field(cls, extents[holder], column)):
                kind = SubjectKind(extents[owner].python_type, skolem)
                self._add(rule.predicate, kind, FieldTriple(cls, field, guards))

    def _add_unlifted(self, cls: ClassInfo) -> None:
        """Those fields have no rules that are hidden, or that no object has set so far."""
        for field in cls.fields:
            entry = self._heap.overrides.of_field(cls, field)
            if entry.hidden or not (field.attribute or field.items):
                kind = SubjectKind(cls.python_type, self._heap.node_skolem if entry.domain else None)
                names = self._usual_names(cls, field, "domain" if entry.domain else "prog")
                for name in [entry.iri] if entry.iri else names if entry.hidden else [next(names)]:
                    self._add(name, kind, FieldTriple(cls, field))

    def _usual_names(self, cls: ClassInfo, field: FieldInfo, prefix: str) -> Iterator[IRI]:
        names = (*(f"{each.name}_{field.name}" for each in (cls, *ancestors(cls))), field.name)
        return (IRI(self._prefixes[prefix] + as_local_name(name)) for name in names)

    def _add(self, predicate: IRI, kind: SubjectKind, triple: FieldTriple) -> None:
        for name in (predicate, *self._wider.get(predicate, ())):
            self.fields.setdefault(name, {}).setdefault(kind, []).append(triple)


def _field(cls: ClassInfo, holder: ClassInfo, column: HeapColumn) -> FieldInfo | None:
    """The field whose value or element a column gives, if it gives just that."""
    if not reads_field(column) or not isinstance(part := column.parts[0], FieldInfo):
        return None
    if not holder.is_item:
        return part
    return next(each for each in cls.fields if each.items is holder) if part.name == "value" else None
