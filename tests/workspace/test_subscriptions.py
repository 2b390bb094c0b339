"""When subscribers are told, and of what. The dataflow itself is tried in tests/query/dataflow."""

import gc
import math
import random
import threading
import weakref
from dataclasses import dataclass

import pytest

import smolkg
from smolkg.engine.kept_answers import RUNS_BEFORE_MAINTAINING, KeptAnswers
from smolkg.engine.standing_query import StandingQuery
from smolkg.frontends.cli.main import main
from tests.engine.test_against_oracles import load  # noqa: F401

BEDS = """
class Pump(Int speed) end
class Bed(String name, String zone, Double moisture, Pump pump)
    links "domain:moisture %moisture";
    rule Int share() return 100 / this.pump.speed; end
    Unit water() this.moisture = this.moisture + 50.0; end
end
main
    Bed a = new Bed("a", "north", 50.0, new Pump(1));
    Bed b = new Bed("b", "north", 10.0, new Pump(2));
    breakpoint;
    a.moisture = 20.0;
    breakpoint;
    destroy(b);
end
"""
ONTOLOGY = """[ owl:onProperty domain:moisture ; owl:someValuesFrom [ a rdfs:Datatype ;
    owl:onDatatype xsd:double ; owl:withRestrictions ([ xsd:maxExclusive 30e0 ]) ] ]
    rdfs:subClassOf domain:Dry ."""
DRY = "SELECT ?name { ?bed prog:Bed_name ?name ; smol:links [ a domain:Dry ] }"


class Heard(list):
    """A callback that notes each change as Python's own values."""

    def __call__(self, change):
        self.append(tuple(sorted(map(plain, rows), key=str) for rows in (change.added, change.removed)))

    def taken(self):
        found, self[:] = list(self), []
        return found


def plain(row):
    if isinstance(row, bool):
        return row
    values = tuple(None if term is None else term.toPython() for term in row)
    return values[0] if len(values) == 1 else values


@pytest.fixture
def kg(load):  # noqa: F811
    kg = load(BEDS, ONTOLOGY, writable=True)
    kg.run()
    return kg


@pytest.fixture
def refreshes(monkeypatch):
    noted, refresh = [], StandingQuery.refresh
    monkeypatch.setattr(StandingQuery, "refresh", lambda q, changed: noted.append(q) or refresh(q, changed))
    return noted


def test_subscribers_are_told_after_run_the_lock_an_update_a_call_and_notify(kg):
    kg.subscribe(DRY, heard := Heard())
    a, b = kg.member("prog:Bed")
    assert heard.taken() == [(["b"], [])]
    kg.run()
    assert heard.taken() == [(["a"], [])]
    with kg.lock:
        with kg.lock:
            b.moisture = 90.0
        assert not heard
    assert heard.taken() == [([], ["b"])]
    kg.update(
        "DELETE { ?b prog:Bed_name 'a' } INSERT { ?b prog:Bed_name 'c' } WHERE { ?b prog:Bed_name 'a' }"
    )
    assert heard.taken() == [(["c"], ["a"])]
    a.water()
    assert heard.taken() == [([], ["c"])]
    b.moisture = 1.0
    assert not heard
    kg.notify()
    assert heard.taken() == [(["b"], [])]
    kg.run()
    assert heard.taken() == [([], ["b"])]


def test_no_change_gives_no_call(kg):
    kg.subscribe("SELECT ?x { ?x a domain:Flooded }", heard := Heard())
    kg.subscribe(DRY, heard)
    heard.clear()
    with kg.lock:
        kg.member("prog:Bed")[1].moisture = 11.0
    kg.notify()
    assert not heard


def test_rows_are_a_multiset_with_their_variables(kg):
    kg.subscribe("SELECT ?zone { [] prog:Bed_zone ?zone }", (changes := []).append)
    with kg.lock:
        kg.member("prog:Bed")[0].zone = "south"
    zones = [[[str(row.zone) for row in rows] for rows in (each.added, each.removed)] for each in changes]
    assert zones == [[["north", "north"], []], [["south"], ["north"]]]


def test_the_other_forms(kg):
    a, _ = kg.member("prog:Bed")
    kg.subscribe("ASK { ?bed smol:links [ a domain:Dry ] }", asked := Heard(), bed=a)
    kg.subscribe(
        "CONSTRUCT { ?b domain:needs [ a domain:Water ] } { ?b smol:links [ a domain:Dry ] }", made := Heard()
    )
    kg.subscribe("DESCRIBE ?bed", described := Heard(), bed=a)
    kg.run()
    assert asked == [([False], []), ([True], [False])]
    assert [tuple(map(len, each)) for each in made] == [(2, 0), (2, 0)]
    assert [[value for _, _, value in rows] for rows in described[1]] == [[20.0] * 2, [50.0] * 2]


def test_a_closed_subscription_hears_nothing_and_is_let_go_of(kg):
    with kg.subscribe(DRY, heard := Heard()) as subscription:
        gone = weakref.ref(subscription._query)
    subscription.close()
    del subscription
    kg.run()
    gc.collect()
    assert len(heard) == 1
    assert gone() is None


def test_a_callback_may_query_and_write(kg):
    def water(change):
        for (name,) in change.added:
            (bed,) = kg.query("SELECT ?bed { ?bed prog:Bed_name ?name }", name=name)
            kg.object(bed.bed).water()

    kg.subscribe(DRY, heard := Heard())
    kg.subscribe(DRY, water)
    kg.run()
    assert heard == [(["b"], []), ([], ["b"]), (["a"], []), ([], ["a"])]


def test_callbacks_that_never_settle_are_reported(kg):
    (a, _), query = kg.member("prog:Bed"), "SELECT ?m { ?bed prog:Bed_moisture ?m }"
    with pytest.warns(smolkg.Caveat, match="100 times in a row"):
        kg.subscribe(query, lambda _: a.water(), bed=a)


def test_a_callback_that_fails_is_reported_and_harms_nothing_else(kg):
    with pytest.warns(
        smolkg.Caveat, match=r"callback of subscription 1 has failed: ZeroDivisionError.*\.py:\d+"
    ):
        kg.subscribe(DRY, lambda _: 1 / 0)
    kg.subscribe(DRY, heard := Heard())
    with pytest.raises(smolkg.Caveat):  # as warnings are errors here
        kg.run()
    with pytest.warns(smolkg.Caveat):
        assert not kg.run()
    assert heard == [(["b"], []), (["a"], []), ([], ["b"])]


def test_a_query_that_fails_for_a_while_is_reported_once_and_catches_up(kg):
    kg.subscribe("SELECT ?share { [] prog:Bed_share_builtin_res ?share }", heard := Heard())
    pump = kg.member("prog:Pump")[0]
    with pytest.warns(smolkg.Caveat, match="cannot be answered for now"), kg.lock:
        pump.speed = 0
    kg.notify()
    with kg.lock:
        pump.speed = 4
    assert heard == [([100, 50], []), ([25], [100])]


def test_bad_arguments(kg):
    with pytest.raises(smolkg.InputError, match="expected"):
        kg.subscribe("SELECT {", print)
    with pytest.raises(smolkg.InputError, match="cannot be called"):
        kg.subscribe(DRY, None)


def test_new_data_and_new_axioms_are_heard_of(kg):
    kg.subscribe("SELECT ?x { ?x a domain:Thirsty }", heard := Heard())
    kg.update("INSERT DATA { domain:Dry rdfs:subClassOf domain:Thirsty }")
    kg.update("INSERT DATA { domain:fern domain:moisture 1e0 }")
    kg.run()
    assert [(len(added), removed) for added, removed in heard] == [(1, [])] * 3


def test_a_query_over_the_marks_hears_of_each(kg):
    kg.subscribe(f"SELECT ?n ?name {{ ?s smol:stateNumber ?n GRAPH ?s {{ {DRY} }} }}", heard := Heard())
    for _ in range(2):
        kg.mark()
        kg.run()
    assert heard == [([(0, "b")], []), ([(1, "a"), (1, "b")], [])]


def test_sums_do_not_drift(kg):
    query = "SELECT (SUM(?m) AS ?sum) (AVG(?m) AS ?mean) { [] prog:Bed_moisture ?m }"
    rng, (a, b), changes = random.Random(0), kg.member("prog:Bed"), []
    kg.subscribe(query, changes.append)
    for value in [
        1e300,
        math.inf,
        0.1,
        math.nan,
        1.7e308,
        *(rng.random() * 10 ** rng.randint(-9, 20) for _ in range(50)),
    ]:
        with kg.lock:
            rng.choice([a, b]).moisture = value
        assert [each.n3() for each in changes[-1].added[0]] == [
            each.n3() for each in next(iter(kg.query(query)))
        ]
    with kg.lock:
        a.moisture, b.moisture = 0.1, 0.2
    assert changes[-1].added[0].sum.value == 0.1 + 0.2


def test_a_write_wakes_only_those_whom_it_can_bear_on(kg, refreshes):
    (a, b), speeds = kg.member("prog:Bed"), "?bed prog:Bed_pump/prog:Pump_speed ?speed"
    kg.subscribe(DRY, Heard())
    kg.subscribe(f"SELECT ?speed {{ {speeds} }}", of_a := Heard(), bed=a)
    kg.subscribe(f"SELECT ?speed {{ ?bed prog:Bed_name 'b' OPTIONAL {{ {speeds} }} }}", of_b := Heard())
    for change, woken in [
        (lambda: setattr(a.pump, "speed", 5), 1),
        (lambda: setattr(a, "pump", b.pump), 1),
        (lambda: setattr(b.pump, "speed", 7), 2),
        (lambda: setattr(b, "zone", "east"), 0),
    ]:
        refreshes.clear()
        with kg.lock:
            change()
        assert len(refreshes) == woken
    assert (of_a[-1], of_b[-1], len(of_a), len(of_b)) == (([7], [2]), ([7], [2]), 4, 2)


@pytest.mark.parametrize("decorate", [smolkg.tracked, lambda cls: cls], ids=["tracked", "plain"])
def test_python_objects_with_keys(decorate, tmp_path):
    @decorate
    @dataclass(eq=False)
    class Valve:
        tag: str
        flow: int

    (tmp_path / "keys.toml").write_text(
        'format = 1\nextends = "python"\n[classes.Valve]\nobject = "urn:v:{tag}"\n'
    )
    valves = [Valve(str(number), number) for number in range(300)]
    kg = smolkg.lift(valves, mapping=tmp_path / "keys.toml")
    kg.subscribe("SELECT ?v { ?v prog:flow ?f FILTER (?f > 298) }", heard := Heard())
    kg.subscribe("SELECT ?v ?f { ?v prog:flow ?f }", own := Heard(), v=valves[-1])
    for change in (
        lambda: valves.append(Valve("x", 999)),
        lambda: setattr(valves[-2], "tag", "y"),
        lambda: valves.pop(-2),
    ):
        with kg.lock:
            change()
    assert heard == [(["urn:v:299"], []), (["urn:v:x"], []), (["urn:v:y"], ["urn:v:299"]), ([], ["urn:v:y"])]
    assert own[1:] == [([("urn:v:y", 299)], [("urn:v:299", 299)]), ([], [("urn:v:y", 299)])]


def test_writers_on_several_threads(kg):
    kg.subscribe("SELECT (SUM(?m) AS ?sum) { [] prog:Bed_moisture ?m }", heard := Heard())

    def write(bed):
        for _ in range(50):
            with kg.lock:
                bed.moisture += 1

    threads = [threading.Thread(target=write, args=[bed]) for bed in kg.member("prog:Bed")]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    assert [added for added, _ in heard] == [[60 + step] for step in range(101)]


@pytest.mark.parametrize(
    ("query", "verdict"),
    [
        (
            "SELECT ?z (MAX(?m) AS ?x) { ?b prog:zone ?z OPTIONAL { ?b prog:moisture ?m } } GROUP BY ?z",
            "maintained incrementally",
        ),
        ("SELECT * { ?b prog:Bed_pump+ ?p }", "run again and compared, because of a path"),
        ("SELECT * { ?b prog:Bed_name ?n } LIMIT 1", "run again and compared, because of a LIMIT"),
    ],
)
def test_the_plan_says_whether_a_query_is_maintained(query, verdict, tmp_path, capsys):
    (tmp_path / "beds.smol").write_text(BEDS)
    assert main(["query", "--plan", str(tmp_path / "beds.smol"), "-q", query]) == 0
    assert verdict in capsys.readouterr().out.splitlines()[-1]


def test_a_repeated_sum_scans_only_until_it_is_maintained(load, monkeypatch):  # noqa: F811
    program = "class M(Int watts) end main Int i = 0; while i < 400 do new M(i); i++; end end"
    (kg := load(program, "")).run()
    meters, runs, record = kg.member("prog:M"), [], KeptAnswers._record
    monkeypatch.setattr(KeptAnswers, "_record", lambda *arguments: runs.append(1) or record(*arguments))

    def runs_for(count, write):
        runs.clear()
        for step in range(count):
            meters[step].watts += write
            (row,) = kg.query("SELECT (SUM(?w) AS ?sum) { [] prog:M_watts ?w }")
            assert row.sum.value == sum(each.watts for each in meters)
        return len(runs)

    assert runs_for(20, write=1) <= RUNS_BEFORE_MAINTAINING
    assert runs_for(20, write=1) == 0


@dataclass
class Dial:
    level: int = 0


LEVEL = "SELECT ?level { [] prog:level ?level }"


def levels_heard(kg):
    heard = []
    kg.subscribe(
        LEVEL, lambda change: heard.append([row.level.value for row in change.added + change.removed])
    )
    return heard


def test_ctrl_c_in_a_callback_costs_the_others_no_change():
    def impatient(_):
        if dial.level == 1:
            raise KeyboardInterrupt

    (kg := smolkg.lift(dial := Dial())).subscribe(LEVEL, impatient)
    heard = levels_heard(kg)
    with pytest.raises(KeyboardInterrupt), kg.lock:
        dial.level = 1
    with kg.lock:
        dial.level = 2
    assert heard == [[0], [1, 0], [2, 1]]


def test_nor_does_ctrl_c_while_the_changes_are_worked_out(load, monkeypatch):  # noqa: F811
    kg = load("class Dial(Int level) end main new Dial(0); end", "")
    kg.run()
    heard, refresh, left = [levels_heard(kg) for _ in range(3)], StandingQuery.refresh, [1]

    def interrupted(*arguments):
        if not left:
            raise KeyboardInterrupt
        left.pop()
        return refresh(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt), kg.lock:
        patch.setattr(StandingQuery, "refresh", interrupted)
        kg.member("prog:Dial")[0].level = 1
    kg.notify()
    assert heard == [[[0], [1, 0]]] * 3


def test_an_update_within_a_snapshot_is_told_as_that_ends():
    heard = levels_heard(kg := smolkg.lift(Dial(), writable=True))
    with kg.snapshot():
        kg.update("DELETE { ?d prog:level 0 } INSERT { ?d prog:level 1 } WHERE { ?d prog:level 0 }")
        assert heard == [[0]]
    assert heard == [[0], [1, 0]]


def test_the_names_of_closed_subscriptions_are_not_kept(load):  # noqa: F811
    kg = load("class Dial(Int level) end main new Dial(0); end", "")
    kg.run()
    for number in range(20):
        pattern = f"?d prog:level ?level OPTIONAL {{ ?d <urn:made-up:{number}> ?value }}"
        kg.subscribe(f"SELECT (SUM(?level) AS ?sum) {{ {pattern} }}", lambda _: None).close()
    assert not [each for each in kg._workspace.engine.theory().tbox.roles._below if "made-up" in str(each)]
