"""Standing queries for those who live in rdflib: its terms go in, and its rows come out."""

from collections.abc import Callable, Mapping
from typing import Any

from smolkg.engine.engine import Engine
from smolkg.engine.hints.advice import advise
from smolkg.engine.prepared import PreparedQuery
from smolkg.engine.standing_query import StandingQuery
from smolkg.errors import InputError, described
from smolkg.rdf.values import Term, Value
from smolkg.rules.datalog.relations import Row
from smolkg.store.nodes import NodeMakers
from smolkg.store.results import as_rdflib
from smolkg.store.virtual import VirtualStore
from smolkg.text import Text


def standing_query(
    engine: Callable[[], Engine], store: VirtualStore, text: str, bindings: Mapping[str, object]
) -> tuple[StandingQuery, Callable[[list[Row]], list[Any]]]:
    """A query, and what turns its rows into those that iterating an rdflib Result gives.

    A bound object is followed while it lives, even if its IRI changes. After that, its last IRI stands for
    it.
    """
    if not isinstance(text, str):
        raise InputError(f"a query is a text, not {described(text)}")
    source, nodes, heap = Text(text, "<query>"), NodeMakers(store.heap), store.heap
    given = {name.lstrip("?$"): value for name, value in bindings.items()}
    last_terms: dict[str, Term] = {}

    def value_of(name: str) -> Value:
        try:
            value = store.value_of(given[name])
        except InputError:
            if name not in last_terms:
                raise
            value = None
        if value is None and name in last_terms:
            return heap.from_term(last_terms[name])
        last_terms[name] = heap.to_term(value)
        return value

    def prepare() -> tuple[PreparedQuery, list[Value]]:
        return engine().prepare(source, tuple(given)), list(map(value_of, given))

    def rows(found: list[Row]) -> list[Any]:
        if query.form == "SELECT":
            return as_rdflib(list(found), query.variables, nodes) if found else []
        if query.form == "ASK":
            return [holds for (holds,) in found]
        return nodes.triples(found)

    query = StandingQuery(prepare, advise=lambda *run: advise(engine(), *run))
    return query, rows
