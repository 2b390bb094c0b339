"""The graph, for the tree of classes, the graph view and explanations."""

from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import islice
from typing import Any

from smolkg.engine.diagnosis.why_not import why_not
from smolkg.engine.engine import Engine
from smolkg.engine.triple_patterns import ANY
from smolkg.frontends.facts import CLASSES_OF_ALL, NodeFact, facts_at
from smolkg.frontends.server.console.terms import node_from_page, proof_steps, term_for_page, triple_from_page
from smolkg.frontends.summary import summarise_classes
from smolkg.rdf.values import IRI, LITERAL_TYPES, Blank, Value
from smolkg.rdf.vocabulary import OWL, RDF, RDFS, SMOL
from smolkg.rules.datalog.terms import SkolemNode
from smolkg.text import Text

_MOST_FACTS, _MOST_NODES = 300, 100
_TOP_AND_BOTTOM = (OWL.Thing, OWL.Nothing)
_ORDERS = (RDFS.subClassOf, RDFS.subPropertyOf, OWL.equivalentClass, OWL.equivalentProperty, OWL.sameAs)


def vocabulary(engine: Engine) -> dict[str, Any]:
    classes, properties = (sorted(set(map(engine.show, each))) for each in engine.vocabulary())
    return {"prefixes": dict(engine.prefixes), "classes": classes, "properties": properties}


def classes(engine: Engine) -> dict[str, Any]:
    """Parents are given by their places in the list."""
    found = summarise_classes(engine)
    places = {each.iri: place for place, each in enumerate(found)}
    return {
        "classes": [
            {
                "iri": each.iri.value,
                "label": engine.sources.labels.telling(each.iri),
                "members": each.members,
                "parents": [places[parent] for parent in each.parents],
            }
            for each in found
        ]
    }


def node(engine: Engine, *, term: str) -> dict[str, Any]:
    """The facts about an IRI or a blank node, which is written as in Turtle."""
    return _page(engine, node_from_page(engine, term), only_links=False)


def links(engine: Engine, *, terms: str) -> dict[str, Any]:
    """Like `node`, for one on each line, without the facts whose value is a literal or null."""
    nodes = (node_from_page(engine, term) for term in terms.splitlines()[:_MOST_NODES])
    return {"nodes": [_page(engine, each, only_links=True) for each in nodes]}


def explanation(engine: Engine, *, triple: str) -> dict[str, Any]:
    """The proof of a triple, or else its nearest proofs."""
    values = triple_from_page(engine, triple)
    if proof := engine.why(*values, discreet=True):
        return {"explanation": str(proof), "holds": True, "steps": proof_steps(proof)}
    nearest = why_not(engine, values, Text(triple, "<triple>"))
    found = {"explanation": None, "holds": nearest.fact.holds, "steps": proof_steps(nearest.fact)}
    return found | {"why_not": (report := nearest.as_json()), "hints": report["hints"]}


def _page(engine: Engine, centre: Value, only_links: bool) -> dict[str, Any]:
    term = lru_cache(maxsize=None, typed=True)(partial(term_for_page, engine))
    page: dict[str, Any] = {"node": term(centre), "complete": True}
    for side, pattern in (("outgoing", (centre, ANY)), ("incoming", (ANY, centre))):
        facts = list(islice(facts_at(engine, *pattern), _MOST_FACTS + 1))
        page["complete"] &= len(facts) <= _MOST_FACTS
        page[side] = [
            {
                "predicate": term(fact.predicate),
                "other": term(fact.other),
                "inferred": fact.is_inferred,
                "routine": is_routine,
                "triple": " ".join(term(part)["short"] for part in fact.triple),
            }
            for fact, is_routine in zip(facts[:_MOST_FACTS], _are_routine(engine, facts), strict=False)
            if not (only_links and (fact.other is None or type(fact.other) in LITERAL_TYPES))
        ]
    return page


def _are_routine(engine: Engine, facts: list[NodeFact]) -> Iterator[bool]:
    """Whether each is of little interest, so that it is listed last and is not drawn."""
    stated = {fact.predicate for fact in facts if not fact.is_inferred}
    implied = engine.sources.implied_triples()
    aliases = {alias for name, how, alias in implied if how == RDFS.subPropertyOf and name in stated}
    repeats = {SMOL.implements, *[IRI(f"{engine.prefixes['domain']}models")] * (SMOL.links in stated)}
    items = {cls.python_type for cls in engine.heap.classes if cls.is_item}
    for (subject, predicate, value), other, is_inferred in facts:
        is_call = type(other) is SkolemNode and other.skolem is engine.heap.stack.skolem
        ends = (subject, value)
        is_trivial = subject == value or any(type(end) is Blank or end in _TOP_AND_BOTTOM for end in ends)
        yield (
            predicate in repeats
            or type(other) in items
            or (is_call and other is subject)
            or (predicate == RDF.type and value in CLASSES_OF_ALL)
            or (is_inferred and (predicate in aliases or (predicate in _ORDERS and is_trivial)))
        )
