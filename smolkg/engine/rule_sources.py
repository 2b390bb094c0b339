"""Where the user's rules come from: texts of CONSTRUCT queries, and the triples of SWRL and SHACL."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from smolkg.errors import Caveat, collecting_caveats, warn_again
from smolkg.languages.owl.model import Named
from smolkg.languages.sparql.algebra import Mention, TriplePattern
from smolkg.languages.sparql.traversal import parts_of
from smolkg.rdf.patterns import Const
from smolkg.rdf.reading import Document
from smolkg.rdf.values import IRI, Term, Triple
from smolkg.rdf.vocabulary import RDF, SH, SWRL
from smolkg.text import Text

if TYPE_CHECKING:
    from smolkg.languages.rules.model import UserRule


class RuleSources:
    """The rules of some documents. Without `reasons`, only those count that were given as rules.

    Attributes:
        mentions: The IRIs in each text of rules, with their places.
        axioms: Those that the rules have been found to conclude.
        caveats: About those that cannot be read.
        classes_in_use: Those that a field has given to an object so far, where the rules are many.

    Raises:
        InputError: A text of rules is faulty.
    """

    def __init__(self, documents: Sequence[Document], prefixes: Mapping[str, str], reasons: bool) -> None:
        self.mentions: dict[Text, list[Mention]] = {}
        self.axioms: tuple[Triple, ...] = ()
        self.classes_in_use: set[Term] = set()
        self.caveats: list[Caveat] = []
        self._prefixes = prefixes
        self._documents = [each for each in documents if reasons or each.rules]
        self._given: list[UserRule] = []
        for text in (each.rules for each in documents if isinstance(each.rules, Text)):
            from smolkg.languages.rules.construct import read_constructs

            for rule, query in read_constructs(text, prefixes):
                self._given.append(rule)
                self.mentions.setdefault(text, []).extend(query.mentions)

    @cached_property
    def all(self) -> "list[UserRule]":
        graphs = (triples for document in self._documents for triples in document.graphs.values())
        with collecting_caveats() as self.caveats:
            stated = rules_among(list(chain.from_iterable(graphs)), self._prefixes)
        warn_again(self.caveats)
        return [*self._given, *stated]

    @cached_property
    def mentioned(self) -> set[IRI]:
        return iris_in(self.all)

    def classes(self) -> Iterator[Named]:
        """Those that the premises of the rules name."""
        for part in parts_of(tuple((rule.pattern, rule.targets) for rule in self.all)):
            if isinstance(part, TriplePattern) and RDF.type in parts_of(part.predicate):
                yield from (
                    Named(each.value)
                    for each in [part.object]
                    if isinstance(each, Const) and type(each.value) is IRI
                )

    def extended(self, rules: "Sequence[UserRule]") -> "RuleSources":
        other = copy(self)
        other.all, other.mentioned = [*self.all, *rules], self.mentioned | iris_in(rules)
        return other


def rules_among(triples: Sequence[Triple], prefixes: Mapping[str, str]) -> "list[UserRule]":
    """It warns of each that cannot be run."""
    rule, implication = SH.rule, SWRL.Imp
    if not any(predicate == rule or value == implication for _, predicate, value in triples):
        return []
    from smolkg.languages.rules.reading import read_rules

    return read_rules(triples, prefixes)


def iris_in(rules: "Sequence[UserRule]") -> set[IRI]:
    parts = parts_of(tuple((rule.template, rule.pattern, rule.targets) for rule in rules))
    terms = (part.value if isinstance(part, Const) else part for part in parts)
    return {term for term in terms if type(term) is IRI}
