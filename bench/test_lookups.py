"""One object's field costs the same in a small heap and in one a thousand times as large."""

from typing import Any, NamedTuple

import pytest
import rdflib

from bench.loading import load_heap
from bench.report.scoreboard import Table, Target
from bench.town import PREFIXES

ACCESSES_PER_RUN = 1000
SAME_COST = 1.25  # leaves room for the noise of a timer


class Meters(NamedTuple):
    kg: Any
    reader: Any
    size: int


@pytest.fixture(scope="module")
def sizes(objects):
    return {"small": objects // 100, "large": objects * 10}


@pytest.fixture(scope="module")
def table(sizes):
    small, large = (f"{size:,}" for size in sizes.values())
    return Table(
        "queries",
        "one field, by the size of the heap",
        (small, large),
        (Target(large, small, at_most=SAME_COST),),
    )


@pytest.fixture(scope="module", params=["small", "large"])
def meters(request, sizes):
    kg = load_heap("meters", sizes[request.param])
    (reader,) = kg.member("prog:Reader")
    yield Meters(kg, reader, sizes[request.param])
    reader.working = False
    kg.run()


def test_access(meters, table, measure):
    kg, reader, size = meters
    measure(table, "access", f"{size:,}", kg.run, calls=ACCESSES_PER_RUN)
    assert reader.total == ACCESSES_PER_RUN * (size // 2)


def test_triples(meters, table, measure):
    kg, reader, size = meters
    graph, subject, predicate = (
        kg.graph,
        kg.iri(reader.meter),
        rdflib.URIRef(f"{PREFIXES['prog']}Meter_reading"),
    )
    found = measure(
        table, "triples((s, p, None))", f"{size:,}", lambda: list(graph.triples((subject, predicate, None)))
    )
    assert found == [(subject, predicate, rdflib.Literal(size // 2))]
