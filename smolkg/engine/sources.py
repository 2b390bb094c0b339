"""The graphs of the dataset: a program's heap, stack and classes, the SMOL ontology, and the user's files."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from itertools import chain
from typing import TypeAlias

from smolkg.base.activity import doing
from smolkg.base.shipped import shipped_folder
from smolkg.engine.rule_sources import RuleSources
from smolkg.errors import Caveat, collecting_caveats, warn
from smolkg.languages.owl.labels import Labels
from smolkg.languages.owl.model import Concept
from smolkg.languages.owl.reading import read_datatypes
from smolkg.rdf.reading import Document, read_rdf
from smolkg.rdf.values import IRI, Blank, Triple
from smolkg.rules.lifting.lifted import Lifted
from smolkg.rules.lifting.triple_rules import TripleRule
from smolkg.rules.ontology.regimes import tbox_of
from smolkg.rules.ontology.tbox import TBox
from smolkg.text import read_text

GraphName: TypeAlias = IRI | Blank

HEAP, STACK, CLASSES, SMOL_ONTOLOGY, DOMAIN = (
    IRI(f"urn:smolkg:{name}") for name in ("heap", "stack", "classes", "smol", "domain")
)


class Sources:
    """`without` has the last parts of the names of the graphs that are switched off.

    `copied` has those of the graphs whose triples are all put into tables before a question is answered.
    """

    def __init__(
        self,
        lifted: Lifted,
        documents: Sequence[Document],
        reasoner: str,
        without: Collection[str],
        has_program: bool,
        copied: Collection[str] = (),
        materialises: bool = True,
        rules: RuleSources | None = None,
    ) -> None:
        self.lifted = lifted
        self.rules = rules or RuleSources((), {}, False)
        self.reasoner = reasoner
        self.has_program = has_program
        self.materialises = materialises
        self.copied = frozenset(IRI(f"urn:smolkg:{name}") for name in copied)
        self.faults: dict[str, Caveat] = {}  # the malformed axioms that have been warned of
        self._tbox: tuple[tuple[Triple, ...], TBox] | None = None
        self._own: dict[GraphName, list[Triple]] = {}
        if has_program:
            self._own = {HEAP: [], CLASSES: lifted.class_triples, SMOL_ONTOLOGY: self._smol_ontology}
        if lifted.stack_rules:
            self._own[STACK] = []
        self.aside: dict[GraphName, list[Triple]] = {}
        self._users: dict[GraphName, list[Triple]] = {DOMAIN: []}
        for document in documents:
            for name, triples in document.graphs.items():
                self._users.setdefault(name or DOMAIN, []).extend(triples)
        for off in without:
            self._own.pop(IRI(f"urn:smolkg:{off}"), None)
        if "domain" in without:
            self._users = {}
        self.names: tuple[GraphName, ...] = tuple(self._own | self._users)
        self.labels = Labels(self.users_triples)

    def take_classes(self) -> None:
        """Take up a class table that has grown."""
        self._tbox = None
        if CLASSES in self._own:
            self._own[CLASSES] = self.lifted.class_triples

    def with_rules(self, rules: RuleSources) -> "Sources":
        other = copy(self)
        other.rules = rules
        return other

    def with_facts(self, graphs: Mapping[GraphName, list[Triple] | None]) -> "Sources":
        """With other triples in some of the user's graphs, but the same axioms and rules. None drops one."""
        other = copy(self)
        other._users = {name: each for name, each in {**self._users, **graphs}.items() if each is not None}
        other.names, other.aside = tuple(other._own | other._users), {}
        other.labels = Labels(other.users_triples)
        return other

    def over(self, lifted: Lifted) -> "Sources":
        """The same graphs of the user's, beside another heap."""
        other = copy(self)
        other.lifted, other.aside, other._own = lifted, {}, dict(self._own)
        if lifted.class_triples != self._own.get(CLASSES, lifted.class_triples):
            other.take_classes()
        return other

    def set_aside(self, triples: list[Triple]) -> IRI:
        """Name a graph outside the dataset. Only a query that is given it as a named graph sees it."""
        self.aside[name := IRI(f"urn:smolkg:aside:{len(self.aside) + 1}")] = triples
        return name

    def has_heap(self, names: Collection[GraphName]) -> bool:
        return HEAP in names and HEAP in self._own

    def live_rules(self, names: Collection[GraphName]) -> list[TripleRule]:
        """The rules for the triples of these graphs that change."""
        of_stack = self.lifted.stack_rules if STACK in names and STACK in self._own else []
        return (self.lifted.heap_rules if self.has_heap(names) else []) + of_stack

    def triples(self, names: Iterable[GraphName]) -> Iterator[Triple]:
        """The triples of these graphs that do not change, perhaps with repeats."""
        return chain.from_iterable(
            graphs.get(name, ()) for name in names for graphs in (self._own, self._users, self.aside)
        )

    def users_triples(self) -> list[Triple]:
        return list(chain(*self._users.values()))

    def implied_triples(self) -> list[Triple]:
        return self.lifted.implied_triples if CLASSES in self._own else []

    def tbox(self, stated: tuple[Triple, ...]) -> TBox | None:
        """`stated` are the axioms of the `links` texts that are in force."""
        stated += self.rules.axioms
        if self.reasoner != "off" and (self._tbox is None or self._tbox[0] != stated):
            own = [*chain(*self._own.values()), *self.implied_triples()]
            users = [*self.users_triples(), *stated]
            with doing("reasoning"), collecting_caveats() as caveats:
                self._tbox = (
                    stated,
                    tbox_of(
                        users,
                        own,
                        self._smol_ontology,
                        self.reasoner,
                        self.lifted.nullable() | self.lifted.nullable_in(users),
                    ),
                )
            for caveat in (each for each in caveats if each.message not in self.faults):
                self.faults[caveat.message] = caveat
                warn(caveat.message, caveat.span, caveat.hint)
        return self._tbox[1] if self._tbox else None

    @cached_property
    def _smol_ontology(self) -> list[Triple]:
        return read_rdf(read_text(shipped_folder("ontology") / "smol.ttl"), {}, "s").graphs[None]

    @cached_property
    def datatypes(self) -> Mapping[IRI, Concept]:
        return read_datatypes(self.users_triples())
