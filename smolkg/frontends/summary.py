"""What a graph holds now: its classes and properties, with counts and samples."""

from itertools import islice
from typing import NamedTuple

from smolkg.engine.engine import Engine
from smolkg.engine.triple_patterns import ANY
from smolkg.frontends.lexicon import is_built_in, lexicon_of
from smolkg.rdf.values import IRI, Term
from smolkg.rdf.vocabulary import RDF, SMOL
from smolkg.text import Text

_MEMBERS = Text("SELECT ?class (COUNT(*) AS ?count) { ?member a ?class } GROUP BY ?class", "<summary>")


class ClassSummary(NamedTuple):
    """A named class.

    Attributes:
        iri: Its name.
        members: How many it has, inferred ones too.
        parents: The classes that it is told to lie directly below. Equivalent classes lie below each other.
        samples: Some of its members.
    """

    iri: IRI
    members: int
    parents: list[IRI]
    samples: list[Term]


class PropertySummary(NamedTuple):
    """A property.

    Attributes:
        iri: Its name.
        triples: How many it has, inferred ones too.
        samples: The subjects and objects of some of them.
    """

    iri: IRI
    triples: int
    samples: list[tuple[Term, Term]]


def summarise_classes(engine: Engine, samples: int = 0) -> list[ClassSummary]:
    """Count the members of each class, apart from those of RDF, OWL and SMOL. Hold the state lock.

    Args:
        engine: The graph.
        samples: How many members of each class to give at most.

    Returns:
        The classes in the order of their IRIs, also those without a member.

    Raises:
        ProgramError: A rule method or a guard fails.
    """
    counts, classes = _members_by_class(engine), lexicon_of(engine).classes

    def summary(name: IRI) -> ClassSummary:
        count = counts.get(name, 0)
        triples = engine.match(ANY, RDF.type, engine.heap.from_term(name), None) if count and samples else ()
        parents = [parent for parent in classes.get(name, ()) if not is_built_in(parent)]
        members = [engine.heap.to_term(triple[0]) for triple in islice(triples, samples)]
        return ClassSummary(name, count, parents, members)

    return [summary(name) for name in sorted({*classes, *counts}) if not is_built_in(name)]


def summarise_properties(engine: Engine, samples: int = 0) -> list[PropertySummary]:
    """Count the triples of each property that has any, apart from the standard ones. Hold the state lock.

    Args:
        engine: The graph.
        samples: How many triples of each property to give at most.

    Returns:
        The properties in the order of their IRIs.

    Raises:
        ProgramError: A rule method or a guard fails.
    """
    to_term = engine.heap.to_term

    def summary(name: IRI) -> PropertySummary:
        triples = iter(engine.match(ANY, name, ANY, None))
        first = [(to_term(subject), to_term(value)) for subject, _, value in islice(triples, samples)]
        return PropertySummary(name, len(first) + sum(1 for _ in triples), first)

    # One by one, since `?s ?p ?o` would also work out the ontology's whole hierarchy.
    names = sorted(name for name in engine.vocabulary()[1] if name == SMOL.links or not is_built_in(name))
    return [each for each in map(summary, names) if each.triples]


def _members_by_class(engine: Engine) -> dict[IRI, int]:
    rows = ((engine.heap.to_term(name), count) for name, count in engine.prepare(_MEMBERS).rows())
    return {name: count for name, count in rows if type(name) is IRI}
