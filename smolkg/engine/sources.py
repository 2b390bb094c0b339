"""The graphs of the dataset: a program's heap and classes, the SMOL ontology, and the user's files."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import TypeAlias

from smolkg.errors import warn
from smolkg.lifting.lifted import Lifted
from smolkg.logic.terms import Const
from smolkg.owl.model import Axiom, Concept, Named, OneOf, Only, Or, Role, SubClass, SubRole
from smolkg.owl.reading import read_datatypes, read_ontology
from smolkg.rdf.reading import Document, read_rdf
from smolkg.rdf.values import IRI, Blank, Triple
from smolkg.rdf.vocabulary import OWL, RDF, RDFS, SMOL
from smolkg.reasoning.tbox import TBox
from smolkg.shipped import shipped_folder
from smolkg.text import read_text

GraphName: TypeAlias = IRI | Blank

HEAP, CLASSES, SMOL_ONTOLOGY, DOMAIN = (
    IRI(f"urn:smolkg:{name}") for name in ("heap", "classes", "smol", "domain")
)
_RDFS_PREDICATES = frozenset({RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range})


class Sources:
    """`without` has the last parts of the names of the graphs that are switched off."""

    def __init__(
        self,
        lifted: Lifted,
        documents: Sequence[Document],
        reasoner: str,
        without: Collection[str],
        has_program: bool,
    ) -> None:
        self.lifted = lifted
        self.reasoner = reasoner
        self.has_program = has_program
        self._own: dict[GraphName, list[Triple]] = {}
        if has_program:
            self._own = {HEAP: [], CLASSES: lifted.class_triples, SMOL_ONTOLOGY: self._smol_ontology}
        self._users: dict[GraphName, list[Triple]] = {DOMAIN: []}
        for document in documents:
            for name, triples in document.graphs.items():
                self._users.setdefault(name or DOMAIN, []).extend(triples)
        for off in without:
            self._own.pop(IRI(f"urn:smolkg:{off}"), None)
        if "domain" in without:
            self._users = {}
        self.names: tuple[GraphName, ...] = tuple(self._own | self._users)

    def has_heap(self, names: Collection[GraphName]) -> bool:
        return HEAP in names and HEAP in self._own

    def triples(self, names: Iterable[GraphName]) -> Iterator[Triple]:
        """The triples of these graphs that do not change, perhaps with repeats."""
        return chain.from_iterable(
            graphs.get(name, ()) for name in names for graphs in (self._own, self._users)
        )

    def implied_triples(self) -> list[Triple]:
        return self.lifted.implied_triples if CLASSES in self._own else []

    @cached_property
    def tbox(self) -> TBox | None:
        if self.reasoner == "off":
            return None
        triples = [*chain(*self._own.values()), *self.implied_triples()]
        if (
            self.reasoner == "rdfs"
        ):  # to RDFS, a field's range "this class or null" would be a class without a name
            triples = [triple for triple in triples if type(triple[2]) is not Blank]
        own, users = self._axioms(triples), self._axioms(list(chain(*self._users.values())))
        # A dump has our own axioms too, and they need no case analysis there either.
        shipped = set(read_ontology(self._smol_ontology).axioms) if users else set()
        dumped = dict.fromkeys(axiom for axiom in users if axiom in shipped or _is_range_of_field(axiom))
        return TBox(
            [axiom for axiom in users if axiom not in dumped], [*own, *dumped, *self._schema_axioms()]
        )

    @cached_property
    def _smol_ontology(self) -> list[Triple]:
        return read_rdf(read_text(shipped_folder("ontology") / "smol.ttl"), {}, "s").graphs[None]

    @cached_property
    def datatypes(self) -> Mapping[IRI, Concept]:
        return read_datatypes(chain(*self._users.values()))

    def _axioms(self, triples: list[Triple]) -> list[Axiom]:
        if self.reasoner == "rdfs":
            return list(read_ontology(triple for triple in triples if triple[1] in _RDFS_PREDICATES).axioms)
        ontology, is_a = read_ontology(triples), RDF.type
        for fault in ontology.faults:
            warn(fault)
        used = dict.fromkeys(
            value for _, predicate, value in triples if type(value) is Blank and predicate == is_a
        )
        meanings = (
            SubClass(Named(blank), ontology.anonymous[blank]) for blank in used if blank in ontology.anonymous
        )
        return [*ontology.axioms, *meanings]

    def _schema_axioms(self) -> list[Axiom]:
        """What lets a query ask about the hierarchies themselves."""
        axioms: list[Axiom] = []
        for below, same in (
            (RDFS.subClassOf, OWL.equivalentClass),
            (RDFS.subPropertyOf, OWL.equivalentProperty),
        ):
            axioms.append(SubRole((Role(below), Role(below)), Role(below)))
            if self.reasoner == "owl":
                axioms += [
                    SubRole((Role(same),), Role(below)),
                    SubRole((Role(same, inverse=True),), Role(same)),
                ]
        return axioms


def _is_range_of_field(axiom: Axiom) -> bool:
    match axiom:
        case SubClass(_, Only(_, Or((Named(), OneOf(members))))):
            return members == (Const(SMOL.null),)
    return False
