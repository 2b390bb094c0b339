"""Updates of a SMOL program's objects."""

import threading

import pytest
import rdflib
from rdflib import RDF, BNode, Literal
from rdflib.plugins.sparql import prepareUpdate

import smolkg
from smolkg.runtime.writing import Writable
from smolkg_interp.smol.machine.debugging import DebuggableRuntime
from tests.frontends.server.conftest import BANK, eventually
from tests.workspace.updates.conftest import DOMAIN, holds, refusal, setting

PROG = rdflib.Namespace("https://github.com/Edkamb/SemanticObjects/Program#")
PLANT = """
class Tank(String name, Double level, Tank next)
    hidden Int pin = 9731;
    links (this.level > 5) "a :Full; :depth %level; :code %pin; :gauge [ :shows %name ]";
    links "a :Low; :depth %level";
    rule Double twice() return 2 * this.level; end
end
class Pump extends Tank(domain Int speed, Boolean on, List<Int> log) end
class Vault(hidden Int secret) end
class Box<T>(T content) end
main
    Tank a = new Tank("a", 7.0, null);
    Pump p = new Pump("p", 1.5, a, 3, True, [1, 2]);
    breakpoint;
    print(a.level); print(p.next);
    Box<Int> box = new Box<Int>(1);
end"""
AXIOMS = ":Full rdfs:subClassOf :Alarm ."


@pytest.fixture
def kg(writable):
    return writable(PLANT, AXIOMS)


@pytest.fixture(scope="module")
def unchanged(tmp_path_factory):
    (file := tmp_path_factory.mktemp("plant") / "plant.smol").write_text(PLANT)
    (kg := smolkg.load(file, writable=True)).run()
    return kg


def named(kg, name):
    return kg.member(f'prog:name value "{name}"')[0]


def test_a_field_that_is_deleted_but_still_inferred_gives_a_warning(writable):
    program = "class A(A mate) end main A a = new A(null); A b = new A(a); a.mate = b; end"
    kg = writable(program, "prog:A_mate a owl:SymmetricProperty .")
    with pytest.warns(smolkg.Caveat, match="run:obj1 prog:A_mate run:obj2 is no longer stated") as told:
        kg.update("DELETE DATA { run:obj1 prog:A_mate run:obj2 }")
    assert "obj2.mate" in str(told[0].message) and kg.member("prog:A")[0].mate is None
    kg.update("DELETE DATA { run:obj2 prog:A_mate run:obj1 }")
    assert not holds(kg, "run:obj1 prog:A_mate run:obj2")


def test_a_fact_that_is_deleted_but_still_inferred_gives_a_warning(writable):
    kg = writable(turtle=":Full rdfs:subClassOf :Alarm . :a a :Full, :Alarm . :b a :Full, :Alarm .")
    with pytest.raises(smolkg.Caveat):  # where warnings are errors, it is undone
        kg.update("DELETE DATA { domain:a a domain:Alarm }")
    with pytest.warns(smolkg.Caveat, match=r"(?s)still holds \(with 1 more\).* a domain:Full"):
        kg.update("DELETE WHERE { ?x a domain:Alarm }")
    assert holds(kg, "domain:a a domain:Alarm") and not holds(kg, "GRAPH ?g { ?x a domain:Alarm }")


@pytest.mark.parametrize(
    "update",
    [
        setting("run:obj1", "prog:level", "7"),
        "DELETE DATA { run:obj1 prog:level 7e0 } ; INSERT DATA { run:obj1 prog:Tank_level 7e0 }",
        "DELETE DATA { domain:a a domain:Alarm } ; INSERT DATA { domain:a a domain:Alarm }",
        "DELETE DATA { domain:a a domain:Alarm , domain:Full }",
        "DELETE DATA { GRAPH <urn:smolkg:domain> { domain:a a domain:Alarm } }",
    ],
)
def test_one_that_is_put_back_or_gone_gives_none(writable, recwarn, update):
    writable(PLANT, f"{AXIOMS} :a a :Full, :Alarm .").update(update)
    assert not [each for each in recwarn if each.category is smolkg.Caveat]


def test_fields_are_converted_to_their_types(kg):
    pump = named(kg, "p")
    for predicate, value in [("prog:level", "2"), ("prog:Pump_on", '"false"'), ("prog:Tank_name", "12")]:
        kg.update(setting("?p", predicate, value), p=pump)
    kg.update(
        "DELETE { ?n domain:speed 3 } INSERT { ?n domain:speed 4.0 } WHERE { ?p smol:links ?n }", p=pump
    )
    assert list(map(repr, (pump.level, pump.on, pump.name, pump.speed))) == ["2.0", "False", "'12'", "4"]


def test_the_program_goes_on_with_what_was_written(writable, tmp_path):
    with (tmp_path / "out").open("w") as output:
        kg = writable(PLANT, output=output)
        kg.update("DELETE DATA { run:obj1 prog:level 7.0 } ; INSERT DATA { run:obj1 prog:level 0.1 }")
        kg.update("DELETE WHERE { ?p prog:Pump_next ?t }")
        kg.run()
    assert (tmp_path / "out").read_text().split() == ["0.1", "null"]
    assert "expected Int" in refusal(kg, setting("?b", "prog:content", '"x"'), b=kg.member("prog:Box")[0])


def test_links_texts_are_written_through(kg):
    kg.update('DELETE { ?g :shows "a" } INSERT { ?g :shows "b" } WHERE { ?n :gauge ?g }')
    kg.update(setting("run:obj1_link", ":depth", "2"))
    assert named(kg, "b").level == 2.0 and not holds(kg, "?x a :Alarm")


def test_a_short_name_needs_a_reasoner(writable):
    assert "prog:Tank_level" in refusal(
        writable(PLANT, reasoner="off"), "INSERT DATA { run:obj1 prog:level 1 }"
    )


def test_the_entries_mapping_is_written_through(tmp_path):
    (tmp_path / "plant.smol").write_text(PLANT)
    entries = smolkg.load(tmp_path / "plant.smol", mapping="entries", writable=True)
    entries.run()
    entries.update(
        """DELETE { ?e smol:hasValue ?v } INSERT { ?e smol:hasValue 9 }
        WHERE { run:obj1 smol:hasEntry ?e . ?e smol:entryOf prog:Tank_level ; smol:hasValue ?v }"""
    )
    assert entries.member("{run:obj1}")[0].level == 9.0


@pytest.mark.parametrize(
    ("update", "reason"),
    [
        ("INSERT DATA { run:obj1 prog:level 1 }", "Tank.level of run:obj1 would have two values"),
        ("DELETE WHERE { ?t prog:name 'a' }", "would have no value, and cannot be null"),
        (setting("run:obj1", "prog:level", "'high'"), 'expected Double for field Tank.level, found "high"'),
        (setting("run:obj4_link", "domain:speed", "1.5"), "expected Int"),
        (setting("run:obj1", "prog:name", "'a'@en"), "expected String"),
        (setting("run:obj1", "prog:next", ":elsewhere"), "no object of the program"),
        (setting("run:obj4", "prog:log", "run:obj1"), "expected List<Int>"),
        ("INSERT DATA { run:obj1 prog:Tank_pin 1 }", "Tank.pin is hidden"),
        ("DELETE WHERE { ?t prog:pin ?p }", ".pin is hidden"),
        ("DELETE DATA { run:obj1 prog:pin 1 }", "Tank.pin is hidden"),
        (setting("run:obj1_link", ":code", "1"), "Tank.pin is hidden"),
        ("INSERT DATA { [] a prog:Vault }", "secret, which is hidden"),
        ("INSERT DATA { [] a prog:Tank ; prog:name 'x' }", "needs a value for level"),
        ("INSERT DATA { :mine a prog:Tank }", "write [] a prog:Tank"),
        ("INSERT DATA { [] a prog:Tank, prog:Vault }", "needs one class"),
        ("INSERT DATA { run:obj1 a prog:Pump }", "cannot change an object's class"),
        ("INSERT DATA { run:obj1 prog:levle 1 }", "did you mean 'prog:level'"),
        ("INSERT DATA { run:obj99 prog:level 1 }", "no live object"),
        ("INSERT DATA { run:obj1 prog:Tank_twice_builtin_res 1 }", "rule method"),
        ("INSERT DATA { GRAPH :g { run:obj1 prog:level 1 } }", "stands for a field"),
        ("INSERT DATA { GRAPH <urn:smolkg:state:0> { :a :b :c } }", "a past state"),
        ("DELETE WHERE { ?n a :Full }", "by the mapping"),
        ("DELETE DATA { prog:Tank a smol:Class }", "stated in <urn:smolkg:classes>"),
        ("DELETE DATA { run:obj4 a prog:Tank }", "is inferred"),
        (
            "DELETE DATA { run:obj1 prog:level 7 } ; DELETE WHERE { ?t prog:level 1e0 }",
            "a later pattern reads it",
        ),
        ("CLEAR ALL", "the program's state"),
        ("COPY <urn:smolkg:heap> TO :g", "the program's state"),
        ("LOAD <file:///nowhere.ttl>", "LOAD fetches nothing"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*is hidden")
def test_refusals(unchanged, update, reason):
    message = refusal(unchanged, update)
    assert reason in message and "9731" not in message


def test_an_inferred_triple_goes_only_with_the_facts_behind_it(kg):
    message = refusal(kg, "DELETE WHERE { ?n a :Alarm }")
    assert "axiom domain:Full SubClassOf domain:Alarm" in message and "obj1.level = 7.0" in message
    kg.update("DELETE { ?n a :Alarm ; :depth ?d } INSERT { ?n :depth 0 } WHERE { ?n a :Alarm ; :depth ?d }")
    assert named(kg, "a").level == 0


def test_a_reason_quotes_no_hidden_field(writable):
    message = refusal(writable(BANK), "DELETE WHERE { ?n a :Guarded }")
    assert "pin, which is hidden" in message and "9731" not in message


def test_objects_are_made_and_destroyed(kg):
    kg.update(
        """INSERT { _:x a prog:Tank ; prog:name "x" ; prog:level 1 ; prog:next _:y ; :owner :ann .
                    _:y a prog:Pump, prog:Tank ; prog:name "y" ; prog:level 2 ; prog:next _:x ; prog:on true ;
                        prog:log ?log ; smol:links [ domain:speed 8 ] } WHERE { ?p prog:log ?log } ;
        DELETE WHERE { run:obj1 ?p ?o }"""
    )
    x, y = named(kg, "x"), named(kg, "y")
    assert (x.next, y.next, y.speed, list(y.log), x.pin) == (y, x, 8, [1, 2], 9731)
    assert kg.member(":owner value :ann") == [x]
    assert named(kg, "p").next is None and not holds(kg, "run:obj1 ?p ?o")


def test_each_blank_node_is_a_new_one(kg):
    for name in "xy":
        kg.update(
            "INSERT { ?b :p 1 . :A rdfs:subClassOf ?c } WHERE { BIND (BNODE() AS ?b) BIND (UUID() AS ?c) }"
        )
        kg.update(
            "INSERT { ?b a prog:Tank ; prog:name ?n ; prog:level 0 } WHERE { BIND (BNODE() AS ?b) }", n=name
        )
    assert len(kg.member(":p value 1")) == len(kg.member("prog:level value 0e0")) == 2


def test_a_refusal_undoes_all_operations_before_it(writable):
    kg = writable(
        """class Count(Int n) Int next() this.n++; return this.n; end end
        class Ticket(Count count) Int number = this.count.next(); end
        main Count c = new Count(0); new Ticket(c); new Ticket(c); new Ticket(c); end"""
    )
    tickets = kg.member("prog:Ticket")
    refusal(
        kg,
        """INSERT DATA { [] a prog:Ticket ; prog:count run:obj1 . :a :b :c . :A rdfs:subClassOf :B } ;
        DELETE DATA { run:obj2 a prog:Ticket . run:obj1 a prog:Count } ;
        INSERT { ?t prog:number 0 } WHERE { :a :b :c . ?t prog:number 4 ; prog:count smol:null }""",
    )
    assert kg.member("prog:Ticket") == tickets and tickets[0].count.n == 3


def test_indexes_and_kept_answers_follow_writes_and_their_undoing(writable):
    kg = writable(
        """class Cell(Int n, Cell next) links (this.n < 3) "a :Low"; end
        main Cell last = null; Int n = 0; while n < 400 do last = new Cell(n, last); n++; end end"""
    )
    asked = "SELECT ?n { ?c prog:next/smol:links [ a :Low ] ; prog:n ?n } ORDER BY ?n"

    def answers():
        return {tuple(row.n.value for row in kg.query(asked)) for _ in range(6)}

    changes = """DELETE { ?c a prog:Cell } WHERE { ?c prog:n 1 } ; INSERT DATA { :a :b :c } ;
        DELETE { ?c prog:n 300 } INSERT { ?c prog:n 0 . [] a prog:Cell ; prog:n 999 ; prog:next ?c }
        WHERE { ?c prog:n 300 } ;
        INSERT { :a :b ?n } WHERE { ?c prog:next/smol:links [ a :Low ] ; prog:n ?n }"""
    assert answers() == {(1, 2, 3)}
    refusal(kg, f"{changes} ; LOAD <urn:a>")
    assert answers() == {(1, 2, 3)}
    kg.update(changes)
    assert answers() == {(3, 301, 999)} and holds(kg, ":a :b 3, 301, 999")


def test_a_mapping_file(writable):
    kg = writable(
        """class Room(String code, String name, String built, Int area) end
        main new Room("k 1", "Hall", "2001-01-01", 5); end""",
        mapping="""[classes.Room]
        iri = "domain:Space"
        object = "https://example.org/room/{code}"
        fields.name = { iri = "rdfs:label", language = "en" }
        fields.built = { iri = "domain:built", datatype = "xsd:date" }
        fields.area = { iri = "domain:area", datatype = "xsd:decimal" }""",
    )
    old, new = "<https://example.org/room/k%201>", "<https://example.org/room/k%202>"
    kg.update(setting(old, "rdfs:label", "'Foyer'@en") + ";" + setting(old, ":area", "6.0"))
    kg.update(
        f"INSERT DATA {{ {new} a :Space ; rdfs:label 'Den' ; :built '2020-02-02'^^xsd:date ; :area 1 }}"
    )
    kg.update("INSERT DATA { :planned a :Space ; :area 9 }")
    rooms = [(each.code, each.name, each.built, each.area) for each in kg.member(":Space and smol:Object")]
    assert rooms == [("k 1", "Foyer", "2001-01-01", 6), ("k 2", "Den", "2020-02-02", 1)]
    assert holds(kg, "GRAPH <urn:smolkg:domain> { :planned :area 9 }")
    assert "XMLSchema#date" in refusal(kg, setting(old, ":built", "'soon'"))
    assert "expected String" in refusal(kg, setting(old, "rdfs:label", "'Diele'@de"))
    assert "the same key" in refusal(kg, setting(old, "prog:code", "'k 2'"))


def test_rdflibs_methods(kg):
    graph, tank, new = kg.graph, named(kg, "a"), BNode()
    for subject, level in graph.subject_objects(PROG.level):
        graph.set((subject, PROG.level, Literal(int(level.value) + 1)))
    graph.add((kg.iri(tank), PROG.next, kg.iri(tank)))
    assert (tank.level, tank.next) == (8.0, tank)
    graph.remove((None, PROG.next, None))
    facts = [(RDF.type, PROG.Tank), (PROG.name, Literal("n")), (PROG.level, Literal(0))]
    graph.addN((new, *each, graph) for each in facts)
    graph.update(prepareUpdate("INSERT { ?t d:seen true } WHERE {}", {"d": DOMAIN}), initBindings={"t": tank})
    assert tank.next is None and named(kg, "n").level == 0 and kg.member(":seen value true") == [tank]
    with pytest.raises(smolkg.InputError, match="hidden"):
        graph.remove((kg.iri(tank), PROG.pin, None))
    graph.remove((kg.iri(tank), None, None))
    assert len(kg.member("prog:Tank")) == 2 and not holds(kg, "?s :seen ?o")


def test_a_running_program_takes_an_update_at_a_safepoint(writable):
    kg = writable(BANK)
    (switch,), running = kg.member("prog:Switch"), threading.Thread(target=kg.run, daemon=True)
    running.start()
    assert eventually(lambda: switch.rounds)
    kg.update("DELETE { ?s prog:on true } INSERT { ?s prog:on false } WHERE { ?s prog:on true }")
    running.join(20)
    assert not running.is_alive()


def test_a_runtime_need_not_be_writable(kg, monkeypatch):
    monkeypatch.delattr(DebuggableRuntime, "begin_writing")
    Writable._abc_caches_clear()
    assert "cannot write to its objects" in refusal(kg, setting("run:obj1", "prog:level", "1"))
    kg.update("INSERT DATA { run:obj1 :owner :ann }")
    assert holds(kg, "run:obj1 :owner :ann")
    Writable._abc_caches_clear()


def test_without_the_option_nothing_is_written(writable):
    with pytest.raises(smolkg.Error, match="writable=True"):
        writable(PLANT, writable=False).update("INSERT DATA { :a :b :c }")


@pytest.mark.parametrize("subject", ["?s", "domain:north"])
@pytest.mark.parametrize("predicate", ["prog:level", "domain:level"])
def test_another_name_of_an_object_leads_to_its_field(writable, subject, predicate):
    mapping = '[classes.Tank.fields]\nlevel = "domain:level"' if predicate == "domain:level" else None
    kg = writable("class Tank(Int level) end main new Tank(1); end", "run:obj1 owl:sameAs :north .", mapping)
    assert "two values" in refusal(kg, f"INSERT DATA {{ domain:north {predicate} 4 }}")
    pattern = f"{subject} {predicate}"
    kg.update(f"DELETE {{ {pattern} ?old }} INSERT {{ {pattern} 4 }} WHERE {{ {pattern} ?old }}")
    (tank,) = (each for each in kg.member("prog:Tank") if not isinstance(each, str))
    assert tank.level == 4
    tank.level = 7
    assert [row.level.value for row in kg.query(f"SELECT ?level {{ domain:north {predicate} ?level }}")] == [
        7
    ]
