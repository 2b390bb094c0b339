"""Merges that come and go under one theory, held against a theory that is made anew for each state."""

from random import Random

import pytest

from smolkg.query.execution import materialised_view
from smolkg.query.plan import statistics
from smolkg.rules.lifting import changes
from tests.knowledge import members, rows
from tests.oracles import seeds

PROGRAM = """
class Pump(Int serial, Pump next)
    links "a :Pump ; :serial %serial ; :at [ :floor %serial ] ; :feeds %next";
    Unit renumber(Int serial) this.serial = serial; end
    Unit connect(Pump next) this.next = next; end
    Unit scrap() destroy(this); end
end
class Tag(Int number) links "owl:sameAs <http://example.org/tag%number> ; :seen true";
    Unit scrap() destroy(this); end
end
main skip; end"""
COMMON = """
:at a owl:FunctionalProperty .
:Old rdfs:subClassOf :Worn . :near a owl:TransitiveProperty . :feeds rdfs:subPropertyOf :near .
[ owl:intersectionOf (:Worn [ owl:onProperty :at ; owl:someValuesFrom :Wet ]) ] rdfs:subClassOf :Rusty .
"""
KEYS = {
    "a key of linked nodes": (":Pump owl:hasKey (:serial) .", "a :Pump ; :serial"),
    "an inverse functional property": (":serial a owl:InverseFunctionalProperty .", ":serial"),
    "a key of objects": ("prog:Pump owl:hasKey (prog:serial) .", "a prog:Pump ; prog:serial"),
}
QUERIES = [
    "SELECT * { ?x a :Worn }",
    "SELECT * { ?x :at [ :floor ?floor ; a :Wet ] }",
    "SELECT * { ?x owl:sameAs ?y FILTER (?x != ?y && isIRI(?x) && isIRI(?y)) }",
    "SELECT * { :p3 :near ?y }",
    "SELECT * { ?x :colour ?colour OPTIONAL { ?x :seen ?seen } }",
    "SELECT * { ?x prog:next [ a :Old ] }",
]


def register(key, size):
    axiom, having = KEYS[key]
    entries = (
        f":p{n} {having} {n} ; :at :room{n} ; :near :p{n // 2} . :tag{n} :colour {n % 3} ."
        + f":p{n} a :Old ." * (n % 2)
        + f":room{n} a :Wet ." * (n % 3 > 0)
        for n in range(size)
    )
    return COMMON + axiom + "\n".join(entries)


class Plant:
    def __init__(self, kg, seed):
        self.kg, self.random, self.pumps, self.tags = kg, Random(seed), {}, {}

    def change(self):
        random, pumps, tags = self.random, self.pumps, self.tags
        serial, other = random.randrange(10), random.choice([None, *pumps.values()])
        if random.random() < 0.25:
            tags.pop(serial).scrap() if serial in tags else tags.update({serial: self.kg.new("Tag", serial)})
        elif serial not in pumps:
            pumps[serial] = self.kg.new("Pump", serial, other)
        elif (free := random.randrange(10)) not in pumps:
            pumps[free] = pumps.pop(serial)
            pumps[free].renumber(free)
        else:
            pumps[serial].connect(other) if free % 2 else pumps.pop(serial).scrap()

    def answers(self):
        found = [rows(self.kg, query) for query in QUERIES]
        named = [[row for row in each if "_b" not in row] for each in found]
        return *named, members(self.kg, ":Rusty"), len(self.kg.query("SELECT * { :p1 ?p ?o }"))


@pytest.fixture
def eagerly(monkeypatch):
    """Small heaps are maintained as large ones are."""
    monkeypatch.setattr(changes, "SMALLEST_FOLLOWED", 0)
    monkeypatch.setattr(statistics, "SMALLEST_FOLLOWED", 0)
    monkeypatch.setattr(materialised_view, "_SCANS_FOR_A_ROW", 0.01)


def is_live(kg):
    return kg._workspace.engine.theory().same_as.is_live


@seeds(1)
@pytest.mark.parametrize("key", ["a key of linked nodes", "a key of objects"])
def test_answers_are_those_of_a_new_theory(load, eagerly, key, seed):
    live, oracle = (Plant(load(register(key, 8), PROGRAM), f"{key}{seed}") for _ in range(2))
    for step in range(28):
        live.change()
        oracle.change()
        found = live.answers()
        if step % 14 == 13:
            oracle.kg._workspace.engine.invalidate()
            assert found == oracle.answers()
    assert is_live(live.kg)
    assert not is_live(oracle.kg)


@pytest.fixture
def followed(load):
    """A graph whose merges have changed often enough."""

    def followed(key, more=""):
        kg = load(register(key, 20) + more, PROGRAM)
        for serial in range(4):
            kg.new("Pump", serial, None)
            kg.query("ASK { :p0 a :Old }")
        assert is_live(kg)
        return kg

    return followed


@pytest.mark.parametrize("key", KEYS)
def test_a_merge_keeps_the_theory(followed, key):
    kg = followed(key)
    theory, pump = kg._workspace.engine.theory(), kg.new("Pump", 9, None)
    assert len(rows(kg, "SELECT * { :p9 owl:sameAs ?x }")) == 2
    pump.scrap()
    assert rows(kg, "SELECT * { :p9 owl:sameAs ?x }") == ["p9"]
    assert kg._workspace.engine.theory() is theory


def test_two_objects_with_one_key_are_a_fault_for_as_long_as_both_live(followed):
    kg = followed("a key of objects")
    twin = kg.new("Pump", 1, None)
    assert "would be the same by the axiom" in str(kg.check())
    twin.scrap()
    assert kg.check()


@pytest.mark.filterwarnings("ignore:.*may be incomplete")  # two of the three names may be one
def test_objects_count_as_different_under_their_other_names(followed):
    kg = followed(
        "a key of objects", ":all a [ owl:onProperty :has ; owl:maxCardinality 2 ] ; :has :p7, :p8, :p9 ."
    )
    for serial in (7, 8, 9):
        kg.new("Pump", serial, None)
    assert "max 2" in str(kg.check())


def test_an_object_that_joins_two_names_of_the_files_gives_each_the_facts_of_both(followed):
    kg = followed("an inverse functional property", ":spare :serial 50 ; :at :attic . :attic :size 3 .")
    kg.new("Pump", 50, None)
    assert rows(kg, "SELECT * { ?x :floor 50 ; :size ?size FILTER isIRI(?x) }") == ["attic 3"]


def test_a_merge_is_explained(followed):
    kg = followed("a key of linked nodes")
    assert "obj2.serial = 1" in str(kg.explain("run:obj2_link a :Old"))
