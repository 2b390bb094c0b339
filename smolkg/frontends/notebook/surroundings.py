"""Choose the facts about one node that are worth a picture."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

from smolkg.engine.engine import Engine
from smolkg.engine.triple_patterns import ANY
from smolkg.errors import InputError
from smolkg.frontends.facts import CLASSES_OF_ALL, NodeFact, facts_at
from smolkg.rdf.labels import label
from smolkg.rdf.rdflib_terms import to_rdflib
from smolkg.rdf.values import IRI, LITERAL_TYPES, Value, key
from smolkg.rdf.vocabulary import OWL, RDF, RDFS, SMOL

MOST_VALUES, MOST_NEIGHBOURS = 20, 12


class ShownFact(NamedTuple):
    predicate: str
    other: str
    is_inferred: bool


class Selection(NamedTuple):
    facts: list[ShownFact]
    left_out: int


class Section(NamedTuple):
    title: str
    values: Selection


class Surroundings(NamedTuple):
    """The first section is the node's own, and any other that of its linked node."""

    sections: list[Section]
    incoming: Selection
    outgoing: Selection


def node_of(given: object, prefixes: Mapping[str, str], value_of: Callable[[object], Value]) -> Value:
    """A plain string is a prefixed name, or else an IRI."""
    if type(given) is str:
        prefix, colon, local_name = given.partition(":")
        is_prefixed = colon and prefix in prefixes and not local_name.startswith("//")
        given = to_rdflib(IRI(prefixes[prefix] + local_name if is_prefixed else given))
    node = value_of(given)
    if node is None or type(node) in LITERAL_TYPES:
        what = "null, or a destroyed object" if node is None else "a literal"
        raise InputError(f"there is no picture of {what}", hint="give an object of the program, or an IRI")
    return node


def surroundings(engine: Engine, node: Value) -> Surroundings:
    def section(subject: Value, edges: list[NodeFact]) -> Section:
        return Section(_label(engine, subject), _select(engine, edges, MOST_VALUES))

    edges = _edges(engine, node, ANY)
    linked = [edge.other for edge in edges if edge.predicate == SMOL.links and not _is_value(edge)][:1]
    neighbours = [edge for edge in edges if not _is_value(edge) and edge.other not in linked]
    sections = [section(node, list(filter(_is_value, edges)))]
    sections += [section(each, _edges(engine, each, ANY)) for each in linked]
    incoming = [edge for edge in _edges(engine, ANY, node) if edge.other != node]
    if not edges and not incoming and not any(engine.match(node, ANY, ANY, None)):
        raise InputError(f"the graph says nothing of {sections[0].title}")
    return Surroundings(
        sections, _select(engine, incoming, MOST_NEIGHBOURS), _select(engine, neighbours, MOST_NEIGHBOURS)
    )


def _is_value(edge: NodeFact) -> bool:
    return edge.predicate == RDF.type or edge.other is None or type(edge.other) in LITERAL_TYPES


def _edges(engine: Engine, subject: Value, value: Value) -> list[NodeFact]:
    """Without what holds of every object, and without the other names that the mapping gives to a field."""
    edges, aliases = list(facts_at(engine, subject, value)), defaultdict(list)
    for name, relation, alias in engine.sources.implied_triples():
        if relation == RDFS.subPropertyOf:
            aliases[name].append(alias)
    stated = (each for each in edges if not each.is_inferred)
    repeats = {(alias, key(each.other)) for each in stated for alias in aliases[each.predicate]}
    return [
        edge
        for edge in edges
        if edge.predicate != SMOL.implements
        and not (edge.is_inferred and (edge.predicate, key(edge.other)) in repeats)
        and not (edge.predicate == RDF.type and edge.other in CLASSES_OF_ALL)
        and not (edge.predicate == OWL.sameAs and edge.other in (subject, value))
    ]


def _select(engine: Engine, edges: list[NodeFact], most: int) -> Selection:
    """Properties take turns, so that one long list does not crowd out the rest."""
    turns: dict[tuple[IRI, bool], int] = defaultdict(int)
    ranked = []
    for place, edge in enumerate(edges):
        turns[edge.predicate, edge.is_inferred] += 1
        ranked.append((turns[edge.predicate, edge.is_inferred], place))
    facts = [
        ShownFact(
            "a" if predicate == RDF.type else _label(engine, predicate), _label(engine, other), is_inferred
        )
        for (_, predicate, _), other, is_inferred in (edges[place] for _, place in sorted(ranked)[:most])
    ]
    facts.sort(
        key=lambda fact: (fact.predicate != "a", fact.is_inferred, fact.predicate, _naturally(fact.other))
    )
    return Selection(facts, len(edges) - len(facts))


def _naturally(text: str) -> str:
    """Sorts obj9 before obj10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), text)


def _label(engine: Engine, value: Value) -> str:
    return label(engine.heap.to_term(value), engine.prefixes)
