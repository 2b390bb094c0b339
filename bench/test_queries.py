"""Filters, joins and aggregates with few result rows, asked again and again of a heap at rest."""

from functools import partial

import pytest

from bench.answers import ask_oxigraph, behind_rdflib, comparable
from bench.loading import load_heap
from bench.scoreboard import Table, Target
from bench.shapes import SHAPES
from bench.town import Town, copy_to_oxigraph

TABLE = Table(
    "query",
    ("smolkg", "loop", "oxigraph", "oxrdflib"),
    (Target("smolkg", "loop", at_most=3), Target("oxigraph", "smolkg", at_least=3)),
)


@pytest.fixture(scope="module")
def contestants(objects):
    kg, town = load_heap("town", objects), Town(objects)
    store = copy_to_oxigraph(town)
    graph = behind_rdflib(store)
    return {
        "smolkg": lambda shape: list(kg.query(shape.query)),
        "loop": lambda shape: shape.loop(town),
        "oxigraph": lambda shape: ask_oxigraph(store, shape.query),
        "oxrdflib": lambda shape: list(graph.query(shape.query)),
    }


@pytest.mark.usefixtures("searching")
@pytest.mark.parametrize("contestant", TABLE.columns)
@pytest.mark.parametrize("name", SHAPES)
def test_query(name, contestant, contestants, measure):
    shape = SHAPES[name]
    answer = measure(TABLE, name, contestant, partial(contestants[contestant], shape))
    expected = contestants["oxigraph" if contestant == "loop" else "loop"](shape)
    assert comparable(answer, shape.query) == comparable(expected, shape.query)
