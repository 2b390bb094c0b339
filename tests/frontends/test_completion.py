"""Completion of SPARQL. In each text, `|` is the cursor."""

import gc
import weakref
from dataclasses import dataclass

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import smolkg
from smolkg.frontends.completion import complete_name, complete_query
from tests.store.loading import SHELTER

PROGRAM = """
class Street(String name) end
class Building(Street street, Int number, hidden Int code) links "a :House ; :area %number ."; end
class Shop extends Building(String trade) end
main print("it has run"); end
"""
ONTOLOGY = """
@prefix : <http://example.org/> . @prefix sh: <http://www.w3.org/ns/shacl#> .
:Villa owl:equivalentClass [ owl:intersectionOf (:House [ owl:onProperty :area ; owl:hasValue 9 ]) ] .
:Mayor rdfs:subClassOf :Person . :age rdfs:domain :Person . :governs rdfs:range :Town .
:Town sh:property [ sh:path :motto ] . :motto a owl:DatatypeProperty .
:oslo a :Town ; :founded 1040 . :P0017 a owl:ObjectProperty ; rdfs:label "twinned with" .
"""


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    (folder / "town.smol").write_text(PROGRAM)
    (folder / "town.ttl").write_text(ONTOLOGY)
    kg = smolkg.load(folder / "town.smol", ontology=folder / "town.ttl", prefixes={"": "http://example.org/"})
    return kg._workspace.engine


def candidates(engine, text):
    offset = text.rindex("|")
    return complete_query(engine, text[:offset] + text[offset + 1 :], offset)


def words(engine, text):
    return " ".join(each.text for each in candidates(engine, text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ASK { ?s a prog:Street ; prog:| }", "prog:name prog:Street_name"),
        ("ASK { ?s prog:| ?n . ?s a prog:Street }", "prog:name prog:Street_name"),
        ("ASK { ?b prog:Building_street ?s . ?s prog:|", "prog:name prog:Street_name"),
        ("ASK { ?b prog:street/prog:|", "prog:name prog:Street_name"),
        ("ASK { ?b prog:street [ prog:S|", "prog:Street_name"),
        ("ASK { ?s prog:name 'x'@en FILTER (1 < 2) OPTIONAL { ?s (a|prog:|", "prog:name prog:Street_name"),
        ("ASK { ?s a prog:Street ; ^prog:B|", "prog:Building_street"),
        ("ASK { ?b a prog:Building ; trad|", "prog:trade prog:Shop_trade"),
        ("ASK { ?b prog:cod|", ""),
        ("ASK { ?b a prog:Sh|", "prog:Shop"),
        ("PREFIX e: <http://example.org/> ASK { ?b a e:V|", "e:Villa"),
        ("ASK { ?town twin|", ":P0017"),
        ("SELECT ?n| { ?s prog:name ?name ; prog:number ?number }", "?name ?number"),
        ("ASK { ?s ?p ?o } LIM|", "LIMIT"),
        ("ASK { ?s ?p ?o FILTER (strl|", "STRLANG STRLEN"),
        ("ASK { ?s ?p :os|", ":oslo"),
        ("ASK { ?s ?p 'prog:|", ""),
        ("ASK { ?s # prog:|", ""),
    ],
)
def test_candidates(engine, text, expected):
    assert words(engine, text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ASK { ?b smol:links [ :|", ":area"),
        ("ASK { ?v a :Villa ; :|", ":area"),
        ("ASK { ?m a :Mayor ; :|", ":age"),
        ("ASK { ?m :governs ?t . ?t :|", ":motto"),
        ("ASK { ?t a :Town ; :|", ":founded :motto"),
        ("ASK { :oslo :|", ":founded"),
        ("ASK { ?b smol:links [ a :|", ":House :Villa"),
    ],
)
def test_what_fits_the_subject_comes_first(engine, text, expected):
    found = candidates(engine, text)
    fitting = [each.text for each in found if each.fits]
    assert fitting == expected.split() == [each.text for each in found[: len(fitting)]]
    assert len(found) > len(fitting)


def test_the_whole_word_is_replaced(engine):
    (found,) = candidates(engine, "ASK { ?b a prog:Sh|ed }")
    assert (found.kind, found.start, found.end) == ("class", 11, 20)


def test_names_alone(engine):
    assert [each.text for each in complete_name(engine, ":House and :ar", 14)] == [":area"]


def test_python_objects():
    @dataclass
    class Leaf:
        colour: str
        _secret: int = 1

    @dataclass
    class Tree:
        leaf: Leaf

    workspace = smolkg.lift(Tree(Leaf("red")))._workspace
    with workspace.lock:
        assert words(workspace.engine, "ASK { ?l a prog:Leaf ; prog:|") == "prog:colour prog:Leaf_colour"


PIECES = [
    *"{}[]();,./|^'\"#<\n ",
    "a",
    "?x",
    "prog:",
    ":Villa",
    "FILTER",
    "SELECT",
    "PREFIX",
    "%1",
    "é",
    "<x>",
]


@settings(max_examples=150)
@given(st.lists(st.sampled_from(PIECES), max_size=20).map(" ".join), st.integers(0, 60))
def test_any_text_will_do(engine, text, offset):
    offset = min(offset, len(text))
    assert all(each.start <= offset <= each.end for each in complete_query(engine, text, offset))


def test_what_completion_has_learnt_goes_with_the_graph():
    engine = smolkg.load(SHELTER / "shelter.smol")._workspace.engine
    assert complete_query(engine, "ASK { ?x a prog:", 16)
    gone = weakref.ref(engine)
    del engine
    gc.collect()
    assert gone() is None
