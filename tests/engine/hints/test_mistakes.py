"""Each kind of mistake gets one hint, with its place, its cause and its fix. A right question gets none."""

import datetime
from dataclasses import dataclass
from typing import Annotated

import pytest

import smolkg
from smolkg.engine.hints import advice

MISTAKES = [
    ("?x a domain:Thristy", "domain:Thristy", "no class", "domain:Thirsty"),
    ("?x rdfs:lable ?l", "rdfs:lable", "no property", "rdfs:label"),
    ("?x rdfs:subClassOf domain:plot", "domain:plot", "nothing is called", "domain:Plot"),
    ("?x a prog:Bed OPTIONAL { ?x smol:link ?n }", "smol:link", "no property", "smol:links"),
    ("?x a prog:Bed FILTER NOT EXISTS { ?x a domain:Pnod }", "domain:Pnod", "no class", "domain:Pond"),
    ("?x a domain:Greenhouse", "domain:Greenhouse", "no class", "spelling"),
    ("?x a domain:pond", "domain:pond", "not a class", "domain:Pond"),
    ("?x a prog:size", "prog:size", "is a property", "?x prog:size ?value"),
    ("?x prog:Gate ?y", "prog:Gate", "is a class", "a prog:Gate"),
    ("?x a own:raised_bed", "own:raised_bed", "label", "own:C_0042"),
    ("?x a <http://example.org/gardenTall>", "<http://example.org/gardenTall>", "last character", "own:Tall"),
    (
        "GRAPH <urn:smolkg:domian> { ?s ?p ?o }",
        "<urn:smolkg:domian>",
        "nothing is called",
        "urn:smolkg:domain",
    ),
    ("?x a <Bed>", "<Bed>", "relative", ":Bed"),
    ("?x a <prog:Bed>", "<prog:Bed>", "angle brackets", "write prog:Bed"),
    ("?x domain:name ?n", "domain:name", "another namespace", "prog:name"),
    ("?x a own:Thirsty", "own:Thirsty", "not in <http://example.org/garden#>", "domain:Thirsty"),
    ("?x a own:Landmark", "own:Landmark", "the program gives", "--domain http://example.org/garden#"),
    ('?x domain:dug "2020-05-01"^^xsd:Date', "xsd:Date", "no datatype", "xsd:date"),
    ('?x prog:size "4"', '"4"', "string", "write 4, without quotes"),
    ('?x prog:size ?s FILTER ("3" < ?s)', '"3"', "numbers", "write 3"),
    ('VALUES ?s { "4" "7" } ?x prog:size ?s FILTER (?s != 7)', '"4"', "numbers", "write 4"),
    ("?x prog:name ?n FILTER (?n > 3)", "3", "strings", "xsd:double(?n)"),
    ('?x prog:size ?s FILTER CONTAINS(?s, "4")', 'CONTAINS(?s, "4")', "takes strings", "STR(?s)"),
    ('?x domain:dug ?d FILTER (?d > "2019-01-01")', '"2019-01-01"', "dates", '"2019-01-01"^^xsd:date'),
    ("?x domain:dug ?d FILTER (?d < NOW())", "?d < NOW()", "xsd:dateTime", "convert"),
    ("?x prog:level 0.5", "0.5", "doubles", "0.5e0"),
    ("?x a domain:Raised", "domain:Raised", "xsd:decimal", "xsd:double"),
    ('?x rdfs:label "flower bed"', '"flower bed"', "language tag", '"flower bed"@en-gb'),
    ('?x rdfs:label ?l FILTER (?l = "flower bed"@en)', '"flower bed"@en', "@en-gb", "@en-gb"),
    ('?x rdfs:label ?l FILTER (LANG(?l) = "en")', 'LANG(?l) = "en"', "en-gb", "LANGMATCHES"),
    (
        "?x a prog:Bed ; domain:level ?l",
        "domain:level ?l",
        "linked node",
        "?x smol:links [ domain:level ?l ]",
    ),
    ("?x prog:name ?n OPTIONAL { ?x domain:level ?l }", "domain:level ?l", "linked node", "smol:links"),
    ("run:obj1 a domain:Thirsty", "a domain:Thirsty", "linked node", "smol:links"),
    ("?x a prog:Bed ; prog:pin ?p", "prog:pin", "Bed.pin is hidden", "--lift-hidden"),
    ('?x prog:name "ferns" ; prog:pin ?p', "prog:pin", "Bed.pin is hidden", "--lift-hidden"),
    ("?x a prog:Key", "prog:Key", "hidden", "unhide"),
    ("?x prog:Key_cut ?c", "prog:Key_cut", "hidden", "unhide"),
    ("?x prog:List_content ?c", "prog:List_content", "hidden", "ExplList"),
    ("?x a prog:Gate ; prog:size ?s", "prog:size ?s", "no prog:Gate can have", "which class"),
    ('?x prog:size ?s FILTER (?s * 2 > "10")', '"10"', "numbers", "write 10"),
    ("?x domain:dug ?d FILTER (?d > 2019-01-01)", "?d > 2019-01-01", "dates", "in quotes"),
    (
        '?x domain:dug ?d FILTER (?d > "2019-01-01 9:00"^^xsd:date)',
        '"2019-01-01 9:00"^^xsd:date',
        "malformed",
        '"2019-01-01"^^',
    ),
    ('?x prog:name ?n FILTER (?n + "s" = "fernss")', "?n", "takes numbers", "CONCAT"),
    ("?x prog:size ?size FILTER (?sise > 3)", "?sise", "nothing binds", "?size"),
    ("{ SELECT ?x { ?x prog:size ?s } } FILTER (?s > 3)", "?s", "subquery", "SELECT"),
]
RIGHT = [
    "?x a domain:Pond",
    "?x a domain:Notable",
    "?x a <http://xmlns.com/foaf/0.1/Person>",
    "?x rdfs:comment ?c",
    '?x prog:name "tulips"',
    "?x prog:size ?s FILTER (?s > 9.5)",
    "?x prog:level ?l FILTER (?l = 3)",
    '?x prog:size ?s FILTER (?s = "9" || ?s = 9)',
    '?x rdfs:label "greenhouse"',
    '?x rdfs:label "parterre"@fr',
    '?x rdfs:label ?l FILTER (LANG(?l) = "fr")',
    "?x prog:pin 7",
    "?x a prog:Gate ; prog:pin 7",
    "run:obj99 ?p ?o",
    "domain:south domain:within ?y",
    "?x prog:size 99 ; smol:links [ a domain:Thirsty ]",
    "?x prog:size ?s FILTER BOUND(?other)",
    "?x smol:stateNumber ?n",
    "?x prog:size ?s FILTER (?s * 2 - 1 > 99)",
    '?x domain:dug ?d FILTER (?d + "P1D"^^xsd:dayTimeDuration > "2030-01-01"^^xsd:date)',
    "?x a prog:Gate ; prog:pin 7 OPTIONAL { ?x prog:size ?s }",
    "?x a prog:Gate { ?x prog:size 1 } UNION { ?x prog:pin 7 }",
]


@pytest.mark.parametrize(("pattern", "place", "cause", "fix"), MISTAKES, ids=[each[0] for each in MISTAKES])
def test_a_mistake_in_a_query(kg, told, pattern, place, cause, fix):
    ((marked, message, hint),) = told(kg.query, f"SELECT * {{ {pattern} }}")
    assert marked == place
    assert cause in message
    assert fix in hint


@pytest.mark.parametrize("pattern", RIGHT)
def test_a_query_that_is_rightly_empty(kg, told, pattern):
    assert told(kg.query, text := f"SELECT * {{ {pattern} }}") == []
    assert len(kg.query(text)) == 0


def test_a_count_of_nothing_is_empty_too(kg, told):
    assert told(kg.query, 'SELECT (COUNT(*) AS ?n) { ?x prog:size "4" }')[0][0] == '"4"'


def test_a_selected_variable_and_a_binding(kg, told):
    assert told(kg.query, "SELECT ?nmae { ?x prog:name ?name }")[0][::2] == ("?nmae", "did you mean ?name?")
    ((_, cause, fix),) = told(kg.query, "SELECT ?x { ?x prog:name ?name }", nmae="ferns")
    assert ("?nmae" in cause, fix) == (True, "did you mean ?name?")


def test_an_argument_is_not_quoted(kg, told):
    ((_, cause, fix),) = told(kg.query, "SELECT ?x { ?x prog:size ?s }", s="4242")
    assert "4242" not in cause + fix


def test_a_string_that_is_given_for_a_subject(kg, told):
    iri, text = kg.iri(kg.member("prog:Bed")[0]), "SELECT ?s { ?x prog:size ?s FILTER (?s > 99) }"
    assert "URIRef" in told(kg.query, text, x=str(iri))[0][2]
    assert told(kg.query, text, x=iri) == []


PUMPS = """class Pump(Int rpm, Tank feeds, domain Double heat) links "a domain:Fast";
    rule Int daily() return this.rpm * 1440; end
    Int weekly() return 7 * this.daily(); end
end
class Tank(Double level) end
main new Pump(3, new Tank(0.5), 20.0); end"""


@pytest.mark.parametrize(
    ("name", "fix"),
    [
        ("prog:Pump_daily", "ask for prog:Pump_daily_builtin_res"),
        ("prog:Pump_heat", "ask for smol:links/domain:Pump_heat"),
        ("prog:Pump_weekly", "make it a rule"),
    ],
)
def test_a_member_under_its_name_in_the_class_table(load, told, name, fix):
    kg = load("", PUMPS)
    assert [each[::2] for each in told(kg.query, f"ASK {{ ?p {name} ?v }}")] == [(name, fix)]
    assert not fix.startswith("ask") or kg.query(f"ASK {{ ?p {fix.split()[-1]} ?v }}").askAnswer


@pytest.mark.parametrize(
    ("name", "meant"),
    [("daily", "prog:Pump_daily_builtin_res"), ("Fast", "domain:Fast"), ("obj2", "run:obj2")],
)
def test_the_caveat_of_an_unknown_name_leads_to_one_that_matches(load, name, meant):
    with pytest.warns(smolkg.Caveat, match=f"did you mean '{meant}'"):
        load("", PUMPS).query(f"ASK {{ ?s ?p prog:{name} }}")


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        ("sh:targetClass prog:Pump ; sh:path ( prog:feeds prog:rpm )", "nothing that prog:feeds leads to"),
        ("sh:targetClass prog:Pump ; sh:path prog:feeds ; sh:property [ sh:path prog:rpm ]", "leads to"),
        ("sh:targetNode prog:Pump ; sh:path prog:rpm", "is a class"),
        ("sh:targetClass prog:Pump ; sh:path ( prog:feeds prog:level )", None),
        ("sh:targetNode prog:Pump ; sh:path rdfs:label", None),
    ],
)
def test_a_shape_that_comes_to_no_value(load, told, tmp_path, shape, cause):
    (shapes := tmp_path / "shapes.ttl").write_text(f"[] {shape} ; sh:maxCount 1 .")
    assert [cause in each[1] for each in told(load("", PUMPS).validate, shapes)] == [True] * bool(cause)


def test_a_python_class_without_objects_is_no_mistake(told):
    @dataclass
    class Refund:
        amount: float
        code: Annotated[int, smolkg.hidden]

    @dataclass
    class Shop:
        refunds: list[Refund]

    kg, text = smolkg.lift(shop := Shop([])), "ASK { ?r a prog:Refund ; prog:amount ?a }"
    assert not kg.query(text).askAnswer and told(kg.query, text) == []
    for mistake in (
        "?r a prog:Refund ; prog:code ?c",
        "?r a prog:Refund ; prog:amont ?c",
        "?r a prog:Fraction",
    ):
        with pytest.warns(smolkg.Caveat, match="no class or field"):
            kg.query(f"ASK {{ {mistake} }}")
    shop.refunds.append(Refund(1.0, 2))
    assert kg.query(text).askAnswer


def test_what_has_a_caveat_gets_no_hint(kg, told):
    with pytest.warns(smolkg.Caveat) as caught:
        kg.query("SELECT * { ?x a prog:Bde ; prog:moisture ?m }")
    assert {each.category for each in caught} == {smolkg.Caveat}


@pytest.mark.parametrize("reasoner", ["off", "rdfs"])
def test_too_weak_a_reasoner(garden, told, reasoner):
    kg = garden(reasoner=reasoner)
    for pattern in ("?x a domain:Thirsty", "domain:north domain:within domain:estate"):
        assert "--reasoner owl" in told(kg.query, f"ASK {{ {pattern} }}")[0][2]
    for pattern in ("?x a domain:Pond", "domain:estate domain:within domain:north"):
        assert told(kg.query, f"ASK {{ {pattern} }}") == []


@pytest.mark.parametrize(
    ("expression", "fix"),
    [
        ("smol:links some domain:Thristy", "did you mean domain:Thirsty?"),
        ("prog:Bed and domain:Thirsty", "write: smol:links some (domain:Thirsty)"),
        ("prog:level some xsd:decimal[> 0.1]", "write xsd:double"),
        ('prog:size value "4"', "write 4"),
        ("prog:size some xsd:int[> 99]", None),
        ("domain:Pond", None),
    ],
)
def test_a_class_expression(kg, told, expression, fix):
    assert [each[2] for each in told(kg.member, expression)] == [fix] * bool(fix)


@pytest.mark.parametrize(
    ("target", "path", "place"),
    [
        ("sh:targetClass domain:Thristy", "domain:level", "domain:Thristy"),
        ("sh:targetClass domain:Pond", "domain:level", "domain:Pond"),
        ("sh:targetclass domain:Bed", "domain:level", "sh:targetclass"),
        ("sh:targetClass domain:Bed", "domain:levle", "domain:levle"),
        ("sh:targetClass prog:Bed", "domain:level", "domain:level"),
        ("sh:targetClass domain:Bed", "prog:size", "prog:size"),
        ("sh:targetClass prog:Gate", "prog:size", "prog:size"),
        ("sh:targetClass prog:Bed", "( smol:links domain:level )", None),
        ("sh:targetClass domain:Thirsty ; sh:or ( [ sh:class domain:Bed ] )", "domain:level", None),
    ],
)
def test_shapes(kg, told, tmp_path, target, path, place):
    shapes = tmp_path / "shapes.ttl"
    shapes.write_text(f"[] a sh:NodeShape ; {target} ; sh:property [ sh:path {path} ; sh:maxInclusive 99 ] .")
    assert [each[0] for each in told(kg.validate, shapes)] == [place] * bool(place)


@pytest.mark.parametrize(("path", "places"), [("domain:levle", ["domain:levle"]), ("domain:colour", [])])
def test_a_forbidden_path_may_be_unknown_but_not_misspelt(kg, told, tmp_path, path, places):
    shapes = tmp_path / "shapes.ttl"
    shapes.write_text(f"[] sh:targetClass domain:Bed ; sh:property [ sh:path {path} ; sh:maxCount 0 ] .")
    assert [each[0] for each in told(kg.validate, shapes)] == places


def test_a_private_attribute_gets_the_option_that_lifts_it():
    @dataclass
    class Safe:
        _code: int

    with pytest.warns(smolkg.Caveat, match="private=True"):
        smolkg.lift(Safe(1)).query("ASK { [] prog:_code ?code }")


def test_a_name_within_a_path_of_a_shape_gets_its_caveat(kg, tmp_path):
    shapes = tmp_path / "shapes.ttl"
    shapes.write_text(
        "[] sh:targetClass prog:Bed ; sh:property [ sh:path ( prog:sise prog:name ) ; sh:maxCount 1 ] ."
    )
    with pytest.warns(smolkg.Caveat, match="prog:sise"):
        kg.validate(shapes)


def test_python_objects(told):
    @dataclass
    class Tank:
        level: float
        since: datetime.date
        note: object
        pin: Annotated[int, smolkg.hidden] = 4242

    @dataclass
    class Door:
        pin: int

    tank = Tank(0.5, datetime.date(2020, 1, 2), 7)
    kg = smolkg.lift(tank, Tank(1.5, datetime.date(2021, 1, 2), 2.5), Door(1))
    assert told(kg.query, "ASK { ?t prog:level 0.5 }")[0][2].startswith("write 0.5e0")
    assert told(kg.query, 'ASK { ?t prog:since "2020-01-02" }')[0][2] == 'write "2020-01-02"^^xsd:date'
    assert told(kg.query, 'ASK { ?t prog:note ?n FILTER (?n > "1") }')[0][0] == '"1"'
    assert "Tank.pin is hidden" in told(kg.query, "ASK { ?t prog:pin ?p }", t=tank)[0][1]
    assert told(kg.query, "ASK { ?t prog:note ?n FILTER (?n > 9) }") == []


def test_texts_that_share_a_plan_get_their_own_hints(garden, told):
    kg = garden()
    for label in ("a", "b", "c", "d"):
        assert told(kg.query, f'ASK {{ ?x rdfs:label "{label}" }}') == []
    assert told(kg.query, 'ASK { ?x rdfs:label "flower bed" }')[0][0] == '"flower bed"'
    assert told(kg.query, 'ASK { ?x rdfs:label "e" }') == []


def test_a_query_that_is_polled_is_examined_once(garden, monkeypatch):
    kg, examined, examine = garden(), [], advice.examine
    monkeypatch.setattr(advice, "examine", lambda inquiry: examined.append(inquiry) or examine(inquiry))
    for limit in range(50):
        kg.query("ASK { ?x prog:size ?s FILTER (?s > 99) }")
        kg.query("ASK { ?x prog:size ?s FILTER (?s > ?limit) }", limit=99 + limit)
        kg.query("SELECT ?x { ?x prog:size ?s }")
    assert len(examined) == 2


def test_a_name_whose_escapes_are_no_utf8_is_merely_unknown(kg):
    with pytest.warns(smolkg.Caveat, match="no class or field"):
        assert not kg.query("ASK { ?x prog:si%ACze ?s }").askAnswer
