"""What the Python classes ask of the graph and write to it, all in RDF terms."""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property, partial
from pathlib import Path
from uuid import uuid4

from smolkg.checking.entailment import Entailment
from smolkg.checking.world import World
from smolkg.classes.guard import approve
from smolkg.engine.dispatch import ANY
from smolkg.engine.engine import Engine
from smolkg.errors import InputError
from smolkg.owl import model as m
from smolkg.owl.reading import read_ontology
from smolkg.rdf.reading import Document
from smolkg.rdf.values import IRI, Blank, Term, Triple, Value, key
from smolkg.rdf.vocabulary import OWL, RDF, RDFS
from smolkg.store.dumping import format_of, write_quads
from smolkg.workspace import Workspace

EDITS = IRI("urn:smolkg:edits")
FORMATS = ("turtle", "xml", "nt")

_OF_CLASSES = (RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith)
_TO_CLASSES = (*_OF_CLASSES, RDF.type, RDFS.domain, RDFS.range, OWL.someValuesFrom, OWL.allValuesFrom)
_OF_PROPERTIES = (RDFS.subPropertyOf, RDFS.domain, RDFS.range, OWL.inverseOf)
_TO_PROPERTIES = (RDFS.subPropertyOf, OWL.inverseOf, OWL.onProperty)
_CLASSES = (OWL.Class, RDFS.Class, RDFS.Datatype, OWL.Restriction)
_PROPERTIES = (RDF.Property, OWL.ObjectProperty, OWL.DatatypeProperty, OWL.AnnotationProperty)
_STANDARD_PROPERTIES = (
    *_TO_CLASSES,
    *_OF_PROPERTIES,
    RDFS.label,
    RDFS.comment,
    OWL.sameAs,
    OWL.differentFrom,
)


class Vocabulary:
    """The kinds of the names, by how the stated triples use them."""

    def __init__(self, engine: Engine) -> None:
        sources = self._sources = engine.sources
        classes, properties = engine.vocabulary()
        self.classes: set[Term] = {*classes, *_CLASSES, *_PROPERTIES, OWL.Thing, OWL.Nothing}
        self.properties: set[Term] = {*properties, *_STANDARD_PROPERTIES}
        self.types: dict[Term, list[Term]] = {}
        self.parents: dict[Term, list[Term]] = {}
        self.names: set[Term] = set()
        for subject, predicate, value in sources.triples(sources.names):
            self.names.update((subject, value))
            if predicate in (RDF.type, RDFS.subClassOf):
                (self.types if predicate == RDF.type else self.parents).setdefault(subject, []).append(value)
            if predicate in _OF_CLASSES or (predicate == RDF.type and value in _CLASSES):
                self.classes.add(subject)
            if predicate in _OF_PROPERTIES or (predicate == RDF.type and value in _PROPERTIES):
                self.properties.add(subject)
            (self.classes if predicate in _TO_CLASSES else set()).add(value)
            (self.properties if predicate in _TO_PROPERTIES else set()).add(value)
        self.metaclasses = {*_CLASSES, *(each for cls in self.classes for each in self.types.get(cls, ()))}
        while (
            more := {cls for cls, above in self.parents.items() if self.metaclasses.intersection(above)}
            - self.metaclasses
        ):
            self.metaclasses |= more
        self.classes.update(each for each, types in self.types.items() if self._has_metaclass(types))
        self.by_local_name: dict[str, list[IRI]] = {}
        for iri in sorted(each for each in self.properties if type(each) is IRI):
            self.by_local_name.setdefault(split(iri)[1], []).append(iri)

    @cached_property
    def anonymous(self) -> dict[Blank, m.Concept]:
        """The class expressions that blank nodes stand for."""
        return read_ontology(self._sources.users_triples()).anonymous

    def _has_metaclass(self, types: list[Term]) -> bool:
        """Only a subclass of owl:Class has nothing but classes as its members."""
        above = list(types)
        for each in above:
            above += (parent for parent in self.parents.get(each, ()) if parent not in above)
        return any(each in _CLASSES for each in above)


class Graph:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._vocabulary: tuple[object, Vocabulary] | None = None
        self._entailment: tuple[object, Entailment] | None = None

    @property
    def engine(self) -> Engine:
        return self.workspace.engine

    @property
    def vocabulary(self) -> Vocabulary:
        with self.workspace.turns:
            # The names are made anew with the engine, and when the class table grows.
            if not self._vocabulary or self._vocabulary[0] is not self.engine.names:
                self._vocabulary = self.engine.names, Vocabulary(self.engine)
            return self._vocabulary[1]

    def is_member(self, node: Term, concept: m.Concept) -> bool:
        with self.workspace.turns:
            return self.engine.membership(concept).has(self.engine.heap.value(node))

    def members(self, concept: m.Concept) -> list[Value]:
        with self.workspace.turns:
            return self.engine.membership(concept).members()

    def is_subclass(self, sub: m.Concept, sup: m.Concept) -> bool:
        with self.workspace.turns:
            if (
                isinstance(sub, m.Named)
                and isinstance(sup, m.Named)
                and self.has(sub.name, RDFS.subClassOf, sup.name)
            ):
                return True
            if not self._entailment or self._entailment[0] is not self.engine.names:
                self._entailment = self.engine.names, Entailment(World(self.engine))
            return self._entailment[1].is_subclass(sub, sup)

    def has(self, subject: Term, predicate: IRI, value: Term) -> bool:
        return any(self._match(subject, predicate, value, None))

    def values(self, subject: Term, predicate: IRI) -> list[Value]:
        return [value for _, _, value in self._match(subject, predicate, ANY, None)]

    def predicates(self, subject: Term) -> set[IRI]:
        return {predicate for _, predicate, _ in self._match(subject, ANY, ANY, None)}

    def write(self, added: Sequence[Triple], removed: Collection[Triple] = ()) -> None:
        """All of it or nothing. Only what was written here can be removed."""
        with self.workspace.turns:
            before, edits = self.engine, {_key(each): each for each in self._edits}
            for triple in removed:
                if any(self._match(*triple, tuple(name for name in before.sources.names if name != EDITS))):
                    shown = " ".join(map(before.show, triple))
                    raise InputError(f"{shown} cannot be taken back", hint="a file or the program states it")
                edits.pop(_key(triple), None)
            triples = list((edits | {_key(each): each for each in added}).values())
            if list(map(_key, triples)) != list(map(_key, self._edits)):
                self.workspace.edit(
                    Document({None: [], EDITS: triples}, {}), partial(approve, before, added=added)
                )

    def stated(self, subject: Term, predicate: IRI) -> list[Term]:
        with self.workspace.turns:
            rows = self._match(subject, predicate, ANY, self.engine.sources.names)
            return [self.engine.heap.term(value) for _, _, value in rows]

    def save(self, path: Path, format: str | None, with_files: bool, prefixes: dict[str, str]) -> None:
        if (format := format or format_of(path)) not in FORMATS:
            raise InputError(f"facts cannot be saved as '{format}'", hint=f"choose from {', '.join(FORMATS)}")
        with self.workspace.turns:
            triples = self.engine.sources.users_triples() if with_files else self._edits
            quads = ((*triple, None) for triple in {_key(each): each for each in triples}.values())
            write_quads(quads, format, path, {**self.engine.prefixes, **prefixes})

    @property
    def _edits(self) -> list[Triple]:
        return self.workspace.edits.graphs[EDITS] if self.workspace.edits else []

    def _match(
        self, subject: Value, predicate: Value, value: Value, graphs: tuple[IRI | Blank, ...] | None
    ) -> list[tuple[Value, ...]]:
        with self.workspace.turns:
            settled = (each if each is ANY else self.engine.heap.value(each) for each in (subject, value))
            return list(self.engine.match(next(settled), predicate, next(settled), graphs))


def new_blank() -> Blank:
    """Its label differs from those of any file that is saved now and loaded later."""
    return Blank(f"e{uuid4().hex}")


def split(iri: IRI) -> tuple[str, str]:
    cut = max(map(iri.value.rfind, "#/:")) + 1
    return iri.value[:cut], iri.value[cut:]


def _key(triple: Iterable[Term]) -> tuple[Value, ...]:
    return tuple(map(key, triple))
