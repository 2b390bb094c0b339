"""The program's own objects in questions about the past."""

from dataclasses import dataclass

import networkx
import pytest

import smolkg
from smolkg.engine.history import difference

PUMPS = "class Pump(String tag, Int rpm) Unit scrap() destroy(this); end end main skip; end"
SERIES = "SELECT ?n ?rpm { GRAPH ?s { ?p prog:rpm ?rpm } ?s smol:stateNumber ?n } ORDER BY ?n"


@dataclass(eq=False)
class Pump:
    rpm: int


def series(kg, pump):
    return [(row.n.value, row.rpm.value) for row in kg.query(SERIES, p=pump)]


def test_one_that_was_destroyed_has_its_series(load):
    kg = load("", PUMPS)
    pump = kg.new("Pump", "a", 10)
    kg.mark()
    pump.scrap()
    (unmarked := kg.new("Pump", "b", 20)).scrap()
    kg.mark()
    assert (series(kg, pump), series(kg, unmarked)) == ([(0, 10)], [])
    assert not kg.why_empty(SERIES, p=pump).is_empty
    assert kg.query("ASK { FILTER (?p = smol:null) }", p=pump).askAnswer  # as ever, in the present


def test_so_has_a_python_object_that_has_left_the_graph():
    kg = smolkg.lift(pumps := [Pump(10), Pump(20)])
    kg.mark()
    pump = pumps.pop(0)
    kg.mark()
    assert (series(kg, pump), series(kg, pumps[0])) == ([(0, 10)], [(0, 20), (1, 20)])
    with pytest.raises(smolkg.InputError, match="live object"):
        series(kg, Pump(30))


def test_a_key_that_has_changed_hands_gives_a_warning(load, tmp_path):
    mapping = tmp_path / "keys.toml"
    mapping.write_text('format = 1\nextends = "direct"\n[classes.Pump]\nobject = "urn:pump:{tag}"')
    kg = load("", PUMPS, mapping=mapping)
    first, steady = kg.new("Pump", "a", 10), kg.new("Pump", "s", 20)
    kg.mark()
    first.tag = "b"
    second = kg.new("Pump", "a", 30)
    kg.mark()
    assert series(kg, steady) == [(0, 20), (1, 20)]
    for pump in (first, second):
        with pytest.warns(smolkg.Caveat, match="has not always been"):
            series(kg, pump)


def test_nothing_can_be_stated_in_a_past_state(load):
    kg = load(":Alarm a owl:Class .")
    past = kg.at(kg.mark())
    with pytest.raises(smolkg.InputError, match="can only be asked"):
        past.classes("http://example.org/").Alarm("forged")
    assert not kg.at(0).query("ASK { [] a :Alarm }").askAnswer


def test_what_an_adapter_shows_is_known_of_the_past():
    kg = smolkg.lift(graph := networkx.path_graph(3))
    kg.mark()
    graph.add_edge(2, 3)
    kg.mark()
    assert [len(kg.at(n).query("SELECT ?e { [] prog:edges ?e }")) for n in (0, 1)] == [2, 3]


def test_the_marks_of_a_script_have_their_lines(tmp_path):
    (script := tmp_path / "steps.py").write_text("breakpoint()\ndef work():\n    breakpoint()\nwork()\n")
    kg = smolkg.load(script, history=5)
    while kg.run():
        pass
    kg.mark()
    query = "SELECT ?n ?file ?line { ?s smol:stateNumber ?n ; smol:stateFile ?file ; smol:stateLine ?line }"
    assert sorted(tuple(term.value for term in row) for row in kg.query(query)) == [
        (0, str(script), 1),
        (1, str(script), 3),
    ]


def test_a_difference_reads_only_what_may_differ_while_the_same_names_are_equal(load, monkeypatch):
    kg = load(":a owl:sameAs :b , run:obj1 . :c :d :e .", PUMPS)
    pump = kg.new("Pump", "a", 10)
    kg.mark()
    pump.rpm = 20
    kg.mark()
    expected = set(kg.at(1).graph) - set(kg.at(0).graph)
    monkeypatch.setattr(difference, "_EVERYTHING", [])
    assert set(kg.diff(0, 1).added) == expected and len(expected) == 6


@pytest.mark.parametrize(("turtle", "times", "count"), [("", 40, 1), (":mine smol:stateNumber 7 .", 3, 2)])
def test_many_patterns_about_marks(load, turtle, times, count):
    (kg := load(turtle)).mark()
    pattern = " ; ".join(f"smol:stateNumber ?n{place}" for place in range(times))
    assert len(kg.query(f"SELECT ?s {{ ?s {pattern} }}")) == count
