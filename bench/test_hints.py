"""What the search for likely mistakes costs a query that has none."""

from itertools import count

import pytest

import smolkg
from bench.report.scoreboard import Table, Target
from smolkg.engine.hints.review import Review

COLUMNS = ("with hints", "without")
TABLES = {
    1: Table("requests", "hints, for a query with rows", COLUMNS, (Target(*COLUMNS, at_most=1.05),)),
    0: Table("requests", "hints, for a query that is rightly empty", COLUMNS, (Target(*COLUMNS),)),
}
PROGRAM = """class Tank(Int number, Int level) links "a domain:Tank"; end
main Int i = 0; while i < 1000 do new Tank(i, i % 100); i = i + 1; end end"""
LEVEL = "SELECT ?level {{ ?tank prog:number {number} ; prog:level ?level }}"
REQUESTS = {
    "one row, one text": (lambda n: LEVEL.format(number=7), 1),
    "one row, new constants": (lambda n: LEVEL.format(number=n % 1000), 1),
    "one row, a new plan": (lambda n: LEVEL.format(number=7).replace("?level", f"?level{n}"), 1),
    "no row, polled": (lambda n: "SELECT ?tank { ?tank prog:level ?level FILTER (?level > 100) }", 0),
    "no row, new constants": (lambda n: LEVEL.format(number=1000 + n), 0),
}
CALLS = 50


@pytest.fixture
def kg(tmp_path):
    (tmp_path / "tanks.smol").write_text(PROGRAM)
    kg = smolkg.load(tmp_path / "tanks.smol")
    kg.run()
    return kg


@pytest.mark.filterwarnings("error::smolkg.Hint")
@pytest.mark.parametrize("column", COLUMNS)
@pytest.mark.parametrize("name", REQUESTS)
def test_request(name, column, kg, measure, monkeypatch):
    if column == "without":
        monkeypatch.setattr(Review, "__init__", Review.close)
    (text, rows), numbers = REQUESTS[name], count()

    def ask():
        return [len(kg.query(text(next(numbers)))) for _ in range(CALLS)]

    assert measure(TABLES[rows], name, column, ask, calls=CALLS, rounds=40, warmup_rounds=2) == [rows] * CALLS
