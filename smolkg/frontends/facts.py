"""The facts at one node, for the views that show it."""

from collections.abc import Iterator
from typing import NamedTuple

from smolkg.engine.engine import Engine
from smolkg.engine.triple_patterns import ANY
from smolkg.rdf.values import IRI, Value, key
from smolkg.rdf.vocabulary import OWL, PROG, RDFS, SMOL

CLASSES_OF_ALL = (OWL.Thing, OWL.NamedIndividual, RDFS.Resource, SMOL.Object, SMOL.Any, PROG.Object)


class NodeFact(NamedTuple):
    """`other` is the end of the triple that was not asked about."""

    triple: tuple[Value, ...]
    other: Value
    is_inferred: bool

    @property
    def predicate(self) -> IRI:
        predicate: IRI = self.triple[1]
        return predicate


def facts_at(engine: Engine, subject: Value, value: Value) -> Iterator[NodeFact]:
    """One end is `ANY`. The stated ones come first, so that no long list of inferences crowds them out."""
    far, stated = 2 if value is ANY else 0, set()
    for graphs in (engine.sources.names, None):
        for triple in engine.match(subject, ANY, value, graphs):
            if (fact := (triple[1], key(triple[far]))) not in stated:
                stated.add(fact)
                yield NodeFact(triple, triple[far], graphs is None)
