"""Marks: each past state answers as the live one did then."""

import random
import warnings
from collections import Counter
from dataclasses import dataclass, field

import pytest
import rdflib

import smolkg
from tests.engine.test_against_oracles import load, load_any  # noqa: F401
from tests.oracles import ontologies, seeds
from tests.oracles.heaps import RandomProgram
from tests.oracles.queries import FACTS, RandomQuery

TANKS = """
class Tank(String name, Int level, Tank feeds)
    links (this.level > 90) "a domain:Full ; domain:level %level";
    links "domain:level %level";
    rule Int room() return 100 - this.level; end
end
main
    Tank b = new Tank("b", 0, null);
    Tank a = new Tank("a", 70, b);
    Int i = 0;
    while i < 4 do
        breakpoint;
        a.level = a.level + 10;
        if i == 1 then destroy(b); end
        i++;
    end
end
"""
ONTOLOGY = "domain:Full rdfs:subClassOf domain:Alarm ."
LEVELS = (
    "SELECT ?n ?level { GRAPH ?s { ?t prog:Tank_name 'a' ; prog:Tank_level ?level } ?s smol:stateNumber ?n }"
)


def dump(graph):
    return {tuple(term.n3() for term in triple) for triple in graph}


def rows(result):
    return Counter(tuple(term is not None and term.n3() for term in row) for row in result)


def values(result):
    return sorted(tuple(None if term is None else term.toPython() for term in row) for row in result)


@pytest.fixture
def tanks(load):  # noqa: F811
    kg = load(TANKS, ONTOLOGY, history=10, writable=True)
    while kg.run():
        pass
    return kg


@seeds(8)
@pytest.mark.filterwarnings("ignore:.*case analysis:smolkg.Caveat")
def test_each_past_state_equals_a_dump_taken_then(load_any, seed):  # noqa: F811
    rng = random.Random(seed)
    ontology = ontologies.RandomOntologyWithEquality if seed % 5 == 4 else ontologies.RandomOntology
    kg = load_any(
        RandomProgram(rng, phases=5).source, FACTS + ontology(rng).turtle, without=["smol", "classes"]
    )
    queries, dumps, answers = [RandomQuery(rng).select() for _ in range(3)], [], []
    while kg.run():
        assert kg.mark() == len(dumps)
        dumps.append(dump(kg.graph))
        answers.append([rows(kg.query(each)) for each in queries])
        if rng.random() < 0.3:  # so that the replica is made early, and then moves forward too
            assert dump(kg.at(number := rng.randrange(len(dumps))).graph) == dumps[number]
    for number in rng.sample(range(len(dumps)), len(dumps)):
        assert dump(kg.at(number).graph) == dumps[number]
        assert [rows(kg.at(number).query(each)) for each in queries] == answers[number]
    first, second = rng.sample(range(len(dumps)), 2)
    change = kg.diff(first, second)
    assert (dump(change.added), dump(change.removed)) == (
        dumps[second] - dumps[first],
        dumps[first] - dumps[second],
    )


@seeds(3)
def test_graph_patterns_over_the_marks_equal_those_over_named_dumps(load, seed):  # noqa: F811
    import pyoxigraph as ox

    from tests.engine.test_against_oracles import solutions
    from tests.oracles.heaps import PREFIXES

    rng, store = random.Random(seed), ox.Store()
    kg = load(RandomProgram(rng).source, FACTS, reasoner="off", without=["smol", "classes"], history=9)
    while kg.run():
        name = ox.NamedNode(f"urn:smolkg:state:{len(list(store.named_graphs()))}")
        store.load(kg.graph.serialize(format="nt"), format=ox.RdfFormat.N_TRIPLES, to_graph=name)
    store.load(kg.graph.serialize(format="nt"), format=ox.RdfFormat.N_TRIPLES)
    for _ in range(8):
        drawn = RandomQuery(rng)
        around = rng.choice(["", "?a prog:A_n ?u .", "?a a prog:A OPTIONAL { ?a prog:A_next ?b }"])
        inner = f"{{ {drawn.triple()} {drawn.part(0)} }}"
        query = f"SELECT * {{ {around} GRAPH ?g {inner} FILTER CONTAINS(STR(?g), 'state') }}"
        expected = store.query(query, prefixes=PREFIXES)
        variables = [variable.value for variable in expected.variables]
        assert solutions(kg.query(query), variables) == solutions(expected, variables), query


def test_one_query_gives_a_time_series(tanks):
    assert values(tanks.query(LEVELS)) == [(0, 70), (1, 80), (2, 90), (3, 100)]


def test_one_query_gives_the_first_state_in_which_an_inferred_fact_held(tanks):
    query = "SELECT (MIN(?n) AS ?first) { GRAPH ?s { ?x a domain:Alarm } ?s smol:stateNumber ?n }"
    assert values(tanks.query(query)) == [(3,)]


def test_a_mark_has_its_label_time_and_line(tanks):
    number = tanks.mark('a "label"')
    query = """SELECT ?n ?label ?line { ?s smol:stateNumber ?n ; smol:stateTime ?time FILTER (?time <= NOW())
        OPTIONAL { ?s smol:stateLabel ?label } OPTIONAL { ?s smol:stateLine ?line } FILTER (?n > 2) }"""
    assert values(tanks.query(query)) == [(3, None, 12), (number, 'a "label"', None)]
    assert len(list(tanks.graph.predicate_objects(rdflib.URIRef("urn:smolkg:state:0")))) == 4
    assert len(tanks.query("SELECT * { ?s smol:stateNumber 0 ; ?p ?o }")) == 4


def test_a_destroyed_object_is_there_in_the_past(tanks):
    (a,), past = tanks.member("prog:Tank"), tanks.at(1)
    (b,) = set(past.member("prog:Tank")) - {a}
    assert past.iri(b).endswith("obj1")
    assert values(past.query("SELECT ?name { ?a prog:Tank_feeds/prog:Tank_name ?name }", a=a)) == [("b",)]
    assert values(past.query("SELECT ?room { ?b prog:Tank_room_builtin_res ?room }", b=b)) == [(100,)]
    assert not tanks.at(2).query("ASK { ?b ?p ?o }", b=b)
    assert tanks.at(2).query("ASK { ?a prog:Tank_feeds smol:null }", a=a)


def test_a_past_state_explains_and_validates(tanks):
    why = str(tanks.at(3).explain("run:obj2_link a domain:Alarm"))
    assert "field obj2.level = 100" in why
    assert tanks.at(2).explain("run:obj2_link a domain:Alarm") is None
    shapes = rdflib.Graph().parse(
        data=f"""@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix prog: <{tanks.store.namespace("prog")}> .
        [] sh:targetClass prog:Tank ; sh:property [ sh:path prog:Tank_level ; sh:maxInclusive 85 ] ."""
    )
    assert [bool(tanks.at(number).validate(shapes)) for number in (0, 3, 1, 2)] == [True, False, True, False]


def test_the_stack_is_part_of_a_state(tanks):
    assert [values(tanks.at(n).query("SELECT ?i { [] prog:local_i ?i }")) for n in (2, 0)] == [[(2,)], [(0,)]]


def test_a_state_is_a_graph_for_from_and_for_rdflib(tanks):
    query = "SELECT ?level FROM <urn:smolkg:state:1> { [] prog:Tank_level ?level } ORDER BY DESC(?level)"
    assert [row.level.value for row in tanks.query(query)] == [80, 0]
    assert dump(tanks.dataset.graph(rdflib.URIRef("urn:smolkg:state:1"))) == dump(tanks.at(1).graph)


def test_two_states_can_be_read_by_turns(tanks):
    early, late, level = tanks.at(0), tanks.at(3), rdflib.URIRef(f"{tanks.store.namespace('prog')}Tank_level")
    with early.snapshot():
        assert [each.value for each in late.graph.objects(None, level)] == [100]
        assert sorted(each.value for each in early.graph.objects(None, level)) == [0, 70]


def test_a_past_state_has_the_data_of_its_time(tanks):
    tanks.update("INSERT DATA { domain:Alarm rdfs:subClassOf domain:Urgent . domain:a domain:b 1 }")
    number = tanks.mark()
    assert not tanks.at(3).query("ASK { [] a domain:Urgent }")
    assert tanks.at(number).query("ASK { [] a domain:Urgent }")
    assert (None, rdflib.URIRef(f"{tanks.store.namespace('domain')}b"), None) in tanks.diff(3, number).added


def test_a_dropped_mark_is_an_error(load):  # noqa: F811
    kg = load(TANKS, ONTOLOGY, history=2)
    kg.run()
    first = kg.at(0)
    while kg.run():
        pass
    asks = [lambda: kg.at(1), lambda: kg.diff(0, 3), lambda: first.member("prog:Tank")]
    for ask in [*asks, lambda: kg.query("ASK { GRAPH <urn:smolkg:state:0> { ?s ?p ?o } }")]:
        with pytest.raises(smolkg.InputError, match=r"mark \d was dropped.*the marks are 2 to 3"):
            ask()
    with pytest.raises(smolkg.InputError, match="there is no mark 4"):
        kg.at(4)
    assert values(kg.query(LEVELS)) == [(2, 90), (3, 100)]
    assert len(kg._workspace.engine.heap.marks.states.timeline._log) <= 2


def test_a_past_state_can_only_be_asked(tanks):
    past = tanks.at(0)
    for change in (
        past.run,
        past.mark,
        lambda: past.update("CLEAR ALL"),
        lambda: past.graph.remove((None,) * 3),
    ):
        with pytest.raises(smolkg.Error, match=r"only be asked|cannot be written"):
            change()


def test_a_graph_inside_a_state_is_refused(tanks):
    with pytest.raises(smolkg.InputError, match="cannot stand inside"):
        tanks.query("ASK { GRAPH <urn:smolkg:state:0> { GRAPH ?g { ?s ?p ?o } } }")


def test_computed_texts_changes_of_class_and_hidden_objects(load):  # noqa: F811
    program = """
    hidden class H() end
    class P(Int n, H h) end
    main
        H h = new H();
        P p = new P(1, h) links "domain:tag " ++ intToString(1);
        breakpoint;
        p.h = new H();
        destroy(h);
        P q = new P(2, p.h) links "a domain:Late ; domain:size " ++ intToString(2);
        breakpoint;
        destroy(p.h);
        breakpoint;
    end
    """
    kg, dumps = load(program, "", history=5), []
    while kg.run():
        dumps.append(dump(kg.graph))
    assert [dump(kg.at(number).graph) for number in (2, 0, 1, 2)] == [dumps[n] for n in (2, 0, 1, 2)]


@seeds(2)
def test_python_objects_with_lists_and_fields_that_come_and_go(seed):
    decorate = smolkg.tracked if seed % 4 != 1 else lambda cls: cls

    @decorate
    @dataclass(eq=False)
    class Room:
        name: str
        tags: list = field(default_factory=list)

    @decorate
    class Hall(Room):
        pass

    rng, rooms, dumps = random.Random(seed), [Room("a")], []
    changes = [
        lambda room: rooms.append(Room(str(rng.random()), [room])),
        lambda room: room.tags.append(rng.choice([1, "x", None])),
        lambda room: room.tags and room.tags.pop(0),
        lambda room: setattr(room, rng.choice("uv"), rng.choice([1, 2.5, room, None])),
        lambda room: hasattr(room, "u") and delattr(room, "u"),
        lambda room: rooms[1:] and rooms.remove(room),
        lambda room: setattr(room, "__class__", Hall),
    ]
    kg = smolkg.lift(rooms, reasoner="off", without=["smol"])
    for _ in range(25):
        for _ in range(2):
            rng.choice(changes)(rng.choice(rooms))
        kg.mark()
        dumps.append(dump(kg.graph))
    for number in rng.sample(range(25), 12):
        assert dump(kg.at(number).graph) == dumps[number]


def test_a_getter_cannot_be_known_of_the_past():
    class Pump:
        def __init__(self):
            self.bar = 1

        @property
        def psi(self):
            return self.bar * 14.5

    kg = smolkg.lift(pump := Pump(), properties=True)
    assert values(kg.query("SELECT ?p { [] prog:psi ?p }")) == [(14.5,)]
    number, pump.bar = kg.mark(), 2
    with pytest.warns(smolkg.Caveat, match=r"Pump\.psi is a getter"):
        assert not kg.at(number).query("SELECT ?p { [] prog:psi ?p }")
    with warnings.catch_warnings(action="error"):
        assert values(kg.at(number).query("SELECT ?b { ?p prog:bar ?b }", p=pump)) == [(1,)]
        assert kg.at(number).member("prog:Pump") == [pump]


def test_only_the_first_value_between_two_marks_is_kept(tanks):
    (a,) = tanks.member("prog:Tank")
    tanks.mark()
    for level in range(1000):
        a.level = level
    tanks.mark()
    assert len(tanks._workspace.engine.heap.marks.states.timeline._log[-1].writes) <= 3 * 4
