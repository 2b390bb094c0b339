"""SHACL, through `kg.validate` and through pySHACL itself."""

import pyshacl
import pytest
import rdflib
from rdflib import SH, Graph

import smolkg
from tests.store.loading import load_shelter
from tests.store.vocabulary import KIT, PROG, REX, TOM

PREFIXES = f"@prefix sh: <{SH}> . @prefix prog: <{PROG}> ."
YOUNG = "[] sh:targetClass prog:Cat ; sh:property [ sh:path prog:Cat_age ; sh:maxInclusive 10 ] ."
SHAPES = {
    "a range": (YOUNG, {TOM}),
    "a superclass as the target": ("[] sh:targetClass prog:Animal ; sh:class prog:Cat .", {REX}),
    "a superclass as sh:class": (
        "[] sh:targetClass prog:Cat ; sh:property [ sh:path prog:Cat_friend ; sh:class prog:Animal ] .",
        set(),
    ),
    "null is in no class": (
        "[] sh:targetClass prog:Cat ; sh:property [ sh:path prog:Cat_keeper ; sh:class prog:Keeper ] .",
        {KIT},
    ),
    "a path": (
        """[] sh:targetClass prog:Cat ;
              sh:property [ sh:path [ sh:oneOrMorePath prog:Cat_friend ] ; sh:maxCount 1 ] .""",
        {KIT},
    ),
    "SPARQL": (
        f"""[] sh:targetClass prog:Cat ; sh:sparql [ sh:select '''SELECT $this {{
               $this <{PROG.Cat_age}> ?age ; <{PROG.Cat_friend}>/<{PROG.Cat_age}> ?other FILTER(?other > ?age)
            }}''' ] .""",
        {KIT},
    ),
    "SPARQL with a filter alone": (
        f"""[] sh:targetClass prog:Cat ;
               sh:sparql [ sh:select 'SELECT $this {{ FILTER($this = <{TOM}>) }}' ] .""",
        {TOM},
    ),
}


def parsed(shapes):
    return Graph().parse(data=PREFIXES + shapes, format="turtle")


def culprits(report_graph):
    return set(report_graph.objects(None, SH.focusNode))


@pytest.fixture
def validate(kg, tmp_path):
    def validate(shapes):
        file = tmp_path / "shapes.ttl"
        file.write_text(shapes)
        return kg.validate(file)

    return validate


@pytest.mark.parametrize("reasoner", ["off", "owl"])
@pytest.mark.parametrize("name", SHAPES)
def test_pyshacl_takes_the_graph_as_it_is(name, reasoner):
    shapes, expected = SHAPES[name]
    conforms, report, _ = pyshacl.validate(load_shelter(reasoner=reasoner).graph, shacl_graph=parsed(shapes))
    assert (conforms, culprits(report)) == (not expected, expected)


@pytest.mark.parametrize("view", ["graph", "dataset"])
@pytest.mark.parametrize(
    "options",
    [{}, {"inference": "rdfs"}, {"advanced": True}, {"ont_graph": parsed("prog:Dog a prog:Kind .")}],
    ids=["plain", "inference", "advanced", "ont_graph"],
)
def test_pyshacl_may_work_on_a_copy_and_leaves_ours_as_it_was(kg, view, options):
    before = set(kg.graph)
    _, report, _ = pyshacl.validate(getattr(kg, view), shacl_graph=parsed(YOUNG), **options)
    assert culprits(report) == {TOM}
    assert set(kg.graph) == before
    assert len(kg.query("SELECT * { ?cat a care:Senior }")) == 1


@pytest.mark.parametrize("name", SHAPES)
def test_a_file_of_shapes_needs_no_prefixes(validate, name):
    shapes, expected = SHAPES[name]
    report = validate(shapes)
    assert (bool(report), culprits(report.graph)) == (not expected, expected)


def test_shapes_as_a_graph_and_a_write_in_between(kg):
    shapes = parsed(YOUNG)
    assert "run:obj3" in str(kg.validate(shapes))
    kg.object(TOM).age = 9
    assert kg.validate(shapes)


def test_shapes_see_what_follows(validate):
    report = validate("[] sh:targetClass <http://example.org/care#Senior> ; sh:class prog:Dog .")
    assert culprits(report.graph) == {TOM}


def test_a_sparql_target(validate):
    target = "[ a sh:SPARQLTarget ; sh:select 'SELECT ?this { ?this prog:Animal_age 0 }' ]"
    assert culprits(validate(f"[] a sh:NodeShape ; sh:target {target} ; sh:class prog:Cat .").graph) == {REX}


def test_rdflibs_settings_are_left_alone(validate, monkeypatch):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)
    validate(YOUNG)
    assert rdflib.NORMALIZE_LITERALS is False


@pytest.mark.parametrize(
    ("shapes", "message"),
    [
        ("[] sh:targetClass .", r"shapes\.ttl:1:19: "),
        (
            "[] sh:targetClass prog:Cat ; sh:property [ sh:minCount 1 ] .",
            r"shapes\.ttl: the shapes cannot be",
        ),
        ("[] sh:targetClass prog:Cat ; sh:rule [ a sh:TripleRule ] .", "sh:rule is not supported"),
        ("[] sh:targetClass prog:Cat ; sh:sparql [ sh:select 'SELECT $this {' ] .", "expected"),
    ],
)
def test_faulty_shapes(validate, shapes, message):
    with pytest.raises(smolkg.InputError, match=message):
        validate(shapes)


def test_a_file_without_shapes_gets_a_warning(validate):
    with pytest.warns(smolkg.Caveat, match="has no shapes"):
        assert validate("domain:a domain:b domain:c .")
