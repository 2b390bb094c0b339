"""`classify` and `adapt`."""

import random

import pytest

import smolkg
from smolkg.errors import ProgramError
from smolkg.testing import check_runtime
from tests.interpreters.smol.checking.marks import assert_as_marked, diagnose
from tests.knowledge import members, rows

PLANTS = """
class Plant(Int water, Plant friend)
    String mood() return "new"; end
    rule String friendly() if this.friend == null then return "none"; end return this.friend.mood(); end
end
class Dry extends Plant(Double need)
    Int days = 1;
    Int twice = this.water * 2;
    links "a :Thirsty";
    classifies "ASK { %this prog:water ?w FILTER (?w < 3) }";
    retrieves "SELECT ?need { %this prog:water ?w BIND (10 - ?w AS ?need) }";
    override String mood() return "dry"; end
end
class Wet extends Plant(Plant need)
    classifies "SELECT ?w { %this a %parent ; prog:water ?w FILTER (?w >= 3 && ?w < 8) }";
    retrieves "SELECT ?need { %this prog:friend ?need }";
    override String mood() return "wet"; end
end
class Drowned extends Plant()
    classifies "SELECT ?p { ?p prog:water ?w FILTER (?w >= 8 && ?w < 99) }";
    override String mood() return "drowned"; end
end
"""


@pytest.fixture
def printed(load, capsys):
    def printed(statements, classes=PLANTS, turtle=""):
        load(turtle, f"{classes} main {statements} end")
        return capsys.readouterr().out.split()

    return printed


def test_an_object_keeps_its_identity(printed):
    assert printed("""p = new Plant(1, null); q = new Plant(5, p); adapt(p); print(q.friend.mood()); print(p);
        print(p.need); print(p.days); print(p.twice); p.days++; adapt(p); print(p.days);
        p.water = 9; adapt(p); print(q.friend.mood()); adapt(q); print(q.need == p); print(new Plant(0, q));
        """) == ["dry", "obj1", "9.0", "1", "2", "2", "drowned", "True", "obj3"]


def test_classify_makes_another_object(printed):
    statements = (
        "p = new Plant(1, null); q = classify(p); print(p.mood()); print(q.mood()); print(q.twice); print(q);"
    )
    assert printed(statements) == ["new", "dry", "2", "obj2"]


def test_context_and_class_expressions(printed):
    classes = """class Bed(Int size) end
    class Pot(context Bed bed, hidden Int id) links "a :Pot ; :in %bed ; :is :pot%id"; end
    class Big extends Pot(Int size) classifies ":is some :Big and :in value %context";
        retrieves "SELECT ?size { %context prog:size ?size }"; end
    class Small extends Pot() classifies "<http://example.org/Pot>"; end"""
    statements = """a = new Pot(new Bed(7), 1); b = new Pot(null, 2); adapt(a); adapt(b); print(a.size);
        print(member("prog:Small").content == b);"""
    assert printed(statements, classes, ":pot1 a :Huge . :Huge rdfs:subClassOf :Big .") == ["7", "True"]


def test_links_given_at_new_stay_where_they_fit(load):
    kg = load(
        program=f"""{PLANTS} main adapt(new Plant(1, null) links ":level %water");
        adapt(new Dry(9, null, 1) links "a :Computed" ++ 1); adapt(new Dry(9, null, 1) links ":need %need");
        adapt(new Plant(1, null)); adapt(new Dry(9, null, 1) links ":need " ++ "%need"); end"""
    )
    found = rows(kg, "SELECT ?x ?o { ?x smol:links [ a|:level|:need ?o ] FILTER (?o != owl:Thing) }")
    assert found == ["obj1 1", "obj2 Computed1", "obj4 Thirsty"]


def test_inside_a_running_method(printed):
    classes = """class A(Int n) Int m() return 0; end end
    class One extends A(Int x) classifies "ASK { %this prog:n 1 }";
        override Int m() this.n = 2; adapt(this); this.x = 7; print(this.x / 2); return this.m(); end end
    class Two extends A(Double x) classifies "ASK {}"; override Int m() return 2; end end"""
    assert printed("print(new One(1, 0).m());", classes) == ["3.5", "2"]


@pytest.mark.parametrize(
    ("statements", "words"),
    [
        ("p.water = 99; adapt(p);", "no 'classifies' text holds for obj1 of class Dry"),
        ("adapt(null);", "'adapt' needs an object of a class, not null"),
        ("q = classify(p); q.water = 9; adapt(q); print(q.days);", "class Drowned has no field 'days'"),
        ("q = classify(p); q.water = 9; adapt(q); q.days = 1;", "class Drowned has no field 'days'"),
        ("p.water = -1; adapt(p);", "the 'retrieves' query of class Odd has no answer"),
    ],
)
def test_a_failure_changes_nothing(statements, words, load):
    odd = """class Odd extends Plant(Int x) classifies "ASK { %this prog:water -1 }";
        retrieves "SELECT ?x { %this prog:need 0 ; prog:days ?x }"; end"""
    kg = load(program=f"{odd}{PLANTS} main p = new Dry(1, null, 4); breakpoint; {statements} end")
    with pytest.raises(ProgramError, match=words):
        kg.run()
    assert rows(kg, "SELECT ?n { run:obj1 prog:Dry_need ?n }") == ["4.0"]


def test_a_rule_leaves_no_trace(load):
    kg = load(
        program=f"""{PLANTS} class Oracle(Plant p) rule String future()
            this.p.days = 5; this.p.water = 4; adapt(this.p); this.p.need = this.p; made = classify(this.p);
            List<Plant> wet = member("prog:Wet"); this.p.water = 9; adapt(this.p);
            String mood = this.p.mood();
            destroy(this.p); return mood ++ wet.length(); end end
        main new Oracle(new Dry(1, null, 4)); new Dry(2, null, 0); end"""
    )
    for _ in range(2):
        assert rows(kg, "SELECT ?v { [] prog:Oracle_future_builtin_res ?v }") == ["drowned2"]
        assert [(repr(p), p.water, p.need, p.days) for p in kg.member("prog:Plant")] == [
            ("obj1", 1, 4.0, 1),
            ("obj3", 2, 0.0, 1),
        ]
        assert members(kg, "prog:Wet or prog:Drowned") == ""


def test_a_condition_stops_at_the_adapt(load):
    kg = load(
        program=f"{PLANTS} main p = new Dry(1, null, 4); breakpoint; p.water = 4; adapt(p); p.water = 5; end"
    )
    kg._debugger.break_when("ASK { [] a prog:Wet }")
    assert kg.run() and rows(kg, "SELECT ?w { [] prog:Wet_water ?w }") == ["4"]


def test_other_programs_pay_nothing(load):
    kg = load(program=f"{PLANTS} main new Drowned(1, null); end")
    assert (
        not hasattr(type(kg.member("prog:Plant")[0]), "days") and not kg._workspace.runtime._heap.changeable
    )


ONTOLOGY = """:Needy owl:equivalentClass [ owl:onProperty smol:links ; owl:someValuesFrom :Thirsty ] .
[ owl:onProperty prog:friend ; owl:someValuesFrom :Needy ] rdfs:subClassOf :Helper .
[ owl:onProperty prog:Wet_friend ; owl:someValuesFrom :Helper ] rdfs:subClassOf :Helper .
run:obj2 a :Prized . run:obj3 a :Prized ; owl:sameAs :fern . run:obj4_link a :Noted ."""
QUERIES = [
    "SELECT ?p { ?p a prog:Dry }",
    "SELECT ?p { ?p a :Helper }",
    "SELECT ?p ?c { ?p a :Prized ; smol:implements ?c }",
    "SELECT ?p ?n { ?p a :Prized ; prog:Dry_need ?n }",
    "SELECT ?p { ?p smol:links [ a :Noted ] }",
    "SELECT ?k ?v { run:obj2 ?k ?v }",
    "SELECT ?n { :fern prog:need ?n }",
    "SELECT ?p { ?p prog:Wet_water 4 }",
    "SELECT ?p ?q { ?p prog:friend ?q . ?q prog:Dry_need 9.0e0 }",
    'SELECT ?p { ?p prog:Plant_friendly_builtin_res "dry" }',
]


def garden(seed, size, hidden):
    """A program that makes many plants, and then changes a few of them between breakpoints."""
    chance, steps = random.Random(seed), []
    for _ in range(14):
        for _ in range(2):
            one, other = (f"p{chance.randrange(6)}" for _ in range(2))
            turn = f"{one}.water = {chance.choice([1, 1, 4, 4, 9])}; adapt({one});"
            rare = [
                f"{one}.friend = {other};",
                f"copy = classify({one});",
                f"destroy({one}); {one} = new Plant(1, {other});",
            ]
            steps.append(chance.choice([turn] * 6 + rare))
        steps.append("breakpoint;")
    classes = PLANTS
    if hidden:  # nothing in the graph tells of a hidden plant, so it stays as it is
        classes = PLANTS.replace("class Drowned", "hidden class Drowned").replace(
            "SELECT ?p { ?p prog:water ?w FILTER (?w >= 8 && ?w < 99) }", "ASK {}"
        )
    named = "p0 = new Plant(1, null);" + "".join(f"p{n} = new Plant(4, p{n - 1});" for n in range(1, 6))
    crowd = "new Plant(0, null); new Wet(5, null, null); new Dry(2, null, 0);"
    return (
        f"{classes} main {named} i = 0; while i++ < {size} do {crowd} end breakpoint; {' '.join(steps)} end"
    )


@pytest.mark.parametrize(("seed", "hidden"), [(1, False), (2, True)])
def test_against_a_fresh_engine(seed, hidden, load):
    kg = load(ONTOLOGY if seed == 1 else ONTOLOGY.rpartition("\n")[0], garden(seed, 260, hidden))
    workspace, live, seen = kg._workspace, kg._workspace.live, set()
    while kg.run():
        maintained = [rows(kg, query) for query in QUERIES], members(kg, ":Helper")
        fresh = type(workspace.engine)(workspace.engine.sources, workspace.engine.prefixes)
        lasting = live._engine, live._store
        live._engine, live._store = fresh, None
        other = type(kg)(workspace)
        assert maintained == ([rows(other, query) for query in QUERIES], members(other, ":Helper"))
        live._engine, live._store = lasting
        seen.add(repr(maintained))
    assert len(seen) > 4


def test_the_protocol_is_kept(tmp_path):
    (tmp_path / "garden.smol").write_text(garden(3, 2, hidden=False))
    assert len(check_runtime(smolkg.load(tmp_path / "garden.smol"))) > 14


def warnings_for(*conditions, turtle=None):
    states = "".join(f'class S{n} extends P() classifies "{text}"; end ' for n, text in enumerate(conditions))
    program = f'class P(Int n, Double x, Boolean on) links ":level %x"; end {states} main skip; end'
    return [
        f"{each.code}: {each.message.partition(': ')[2]}"
        for each in diagnose(program, turtle)
        if each.code != "idle"
    ]


def asks(field, *conditions):
    return [
        f"ASK {{ %this prog:{field} ?v{n} FILTER ({c.replace('?', f'?v{n}')}) }}"
        for n, c in enumerate(conditions)
    ]


KINDS = """@prefix : <https://github.com/Edkamb/SemanticObjects/ontologies/default#> .
:Any owl:equivalentClass [ owl:unionOf (:Dry :Wet :Frozen) ] .
[] a owl:AllDisjointClasses ; owl:members (:Dry :Wet :Frozen) . :Parched rdfs:subClassOf :Dry ."""


@pytest.mark.parametrize(
    ("conditions", "found"),
    [
        (asks("n", "? <= 2", "? >= 3"), []),
        (asks("x", "? <= 2", "? >= 3"), ["gap: none holds if prog:x is 2.5e0"]),
        (asks("n", "? <= 3", "3 <= ?"), ["overlap: both hold if prog:n is 3"]),
        (asks("n", "? < 0 || ? > 5", "!(? < 0) && ? < 5"), ["gap: none holds if prog:n is 5"]),
        ([*asks("n", "? < 0"), "ASK {}"], []),
        (asks("n", "? * 2 < 0", "? > 5"), []),
        (["ASK { %this prog:on true }", "ASK { %this prog:on false }"], []),
        (["ASK { %this prog:on true }"], ["gap: none holds if prog:on is false"]),
        ([":level some xsd:double[< 1.0]", ":level some xsd:double[>= 1.0]"], []),
        (
            [":level some xsd:double[< 1.0]", ":level some xsd:double[> 1.0]"],
            ["gap: none holds if domain:level is 1.0e0"],
        ),
        ([":Dry", ":Wet", ":Frozen"], []),
        ([":Dry", ":Wet"], ["gap: none holds if the linked node is in domain:Frozen"]),
        (
            [":Dry", "ASK { %this smol:links [ a :Parched ] }"],
            ["overlap: both hold whenever that of S1 does"],
        ),
    ],
)
def test_overlaps_and_gaps(conditions, found):
    assert warnings_for(*conditions, turtle=KINDS) == found


@pytest.mark.parametrize(
    "state",
    [
        'class S extends P() classifies "ASK { %this «unknown-name:prog:m» 1 }"; end',
        'class S extends P() classifies ":in some «unknown-name:prog:Q»"; end',
        'class S extends P() classifies "ASK { «query:%context» prog:n 1 }"; end',
        'class S extends P(Int k) classifies "ASK {}";'
        ' retrieves "SELECT «unknown-field:?n» { %this prog:n ?n }"; end',
        'class S extends P(String k) classifies "ASK {}"; retrieves "SELECT ?k { %this prog:n ?k }"; end',
        'class S extends P(Boolean k) classifies "ASK {}";'
        ' retrieves "SELECT «warn-conversion:?k» { %this prog:n ?k }"; end',
        'class S extends P(Int k) «warn-left-over:classifies "ASK {}";» end',
        'class S extends P() classifies "ASK {}"; rule Int m() «rule-writes:adapt(this)»; return 1; end end',
        """class S extends P() Int k = 1; classifies "ASK {}"; Unit go() adapt(this); end
            Int m() print(this.k); this.go(); return this.n + this.«warn-stale-class:k»; end end""",
    ],
)
def test_check(state):
    assert_as_marked(f'class P(Int n) links ":in %this"; end {state} main P p = new P(1); adapt(p); end')
