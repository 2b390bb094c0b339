"""The triples that one past state has and another lacks. Only the predicates that may differ are read."""

from collections.abc import Sequence

from smolkg.base.collector import CollectorPaused
from smolkg.engine.engine import Engine
from smolkg.engine.history.timeline import Timeline
from smolkg.engine.triple_patterns import ANY
from smolkg.languages.owl.model import Named
from smolkg.rdf.values import Triple, Value
from smolkg.rdf.vocabulary import RDF
from smolkg.rules.datalog.relations import row_key
from smolkg.rules.lifting.marks import Mark

_EVERYTHING = [(ANY, ANY)]


def difference(timeline: Timeline, first: Mark, second: Mark) -> tuple[list[Triple], list[Triple]]:
    """The triples that were added from one mark to another, and those that were removed."""
    with CollectorPaused():
        later = timeline.engine(second)
        view, renamings, versions = later.view(), later.heap.renamings(), _versions(later)
        merges = _merges(later)
        earlier = timeline.engine(first)
        is_alike = (
            earlier.view() is view and earlier.heap.renamings() == renamings and _merges(earlier) == merges
        )
        patterns = (
            [key for key, now in _versions(earlier).items() if now != versions[key]]
            if is_alike
            else _EVERYTHING
        )
        before = _triples(earlier, patterns)
        after = _triples(timeline.engine(second), patterns)
        return [after[key] for key in after if key not in before], [
            before[k] for k in before if k not in after
        ]


def _merges(engine: Engine) -> set[tuple[Value, Value]]:
    """The pairs of names that are made equal. An ontology such as Brick has some in every state."""
    term = engine.heap.to_term
    return {(term(each.first), term(each.second)) for each in engine.theory().same_as.merges}


def _versions(engine: Engine) -> dict[tuple[Value, Value], int]:
    """For each predicate, as the last two places of a pattern, the version of what it reads."""
    view, heap = engine.view(), engine.heap
    predicates = view.predicates()
    return {
        (RDF.type, each.name) if isinstance(each, Named) else (each.iri, ANY): heap.version(
            view.theory.executor.read_by(rules)
        )
        for each, rules in zip(predicates, view.definitions(predicates), strict=True)
    }


def _triples(engine: Engine, patterns: Sequence[tuple[Value, Value]]) -> dict[Value, Triple]:
    term, value_of = engine.heap.to_term, engine.heap.from_term
    rows = (row for ends in patterns for row in engine.match(ANY, value_of(ends[0]), value_of(ends[1]), None))
    return {row_key(triple := (term(s), term(p), term(o))): triple for s, p, o in rows}
