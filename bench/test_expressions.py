"""Functions in a filter, also on the dates and decimals that only Python objects have."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial

import pyoxigraph
import pytest

import smolkg
from bench.answers import ask_oxigraph, comparable
from bench.loading import searching, source
from bench.report.scoreboard import Table, Target

TABLE = Table(
    "queries", "functions in a filter", ("smolkg", "Oxigraph"), (Target("Oxigraph", "smolkg", at_least=1),)
)
FILTERS = {
    "regex": 'REGEX(?code, "^sale1.*99$")',
    "substring": 'SUBSTR(?code, 5, 2) = "77"',
    "concatenation": 'CONCAT(?code, "!") = "sale77!"',
    "rounding": "FLOOR(?items / 10) = 7",
    "cast": "xsd:integer(?weight) = 77",
    "an object's IRI": 'STRENDS(STR(?sale), "77") && ?items > 0',
    "date": '?time > "2020-01-02T00:00:00"^^xsd:dateTime',
    "decimal": "?price > 50.25",
    "decimal product": "?price * 2 > 50.25",
}


@smolkg.tracked
@dataclass(eq=False)
class Sale:
    code: str
    items: int
    weight: float
    time: datetime
    price: Decimal


def sale(number):
    time = datetime(2020, 1, 1) + timedelta(minutes=37 * number)
    return Sale(
        f"sale{number}", number * 7919 % 503, number * 37 % 1009 / 8, time, Decimal(13 * number) / 100
    )


@pytest.fixture(scope="module")
def engines(objects):
    kg, store = searching(smolkg.lift(*map(sale, range(objects // 5)))), pyoxigraph.Store()
    store.load(source(kg, "heap").serialize(format="nt"), pyoxigraph.RdfFormat.N_TRIPLES)
    return {"smolkg": lambda query: list(kg.query(query)), "Oxigraph": partial(ask_oxigraph, store)}


@pytest.mark.parametrize("contestant", TABLE.columns)
@pytest.mark.parametrize("name", FILTERS)
def test_filter(name, contestant, engines, measure):
    field = re.findall(r"\?(\w+)", FILTERS[name])[-1]
    query = f"""PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
        SELECT (COUNT(*) AS ?n) {{ ?sale prog:Sale_{field} ?{field} FILTER({FILTERS[name]}) }}"""
    answer = measure(TABLE, name, contestant, partial(engines[contestant], query), rounds=10)
    (other,) = (ask for each, ask in engines.items() if each != contestant)
    assert comparable(answer, query) == comparable(other(query), query)
