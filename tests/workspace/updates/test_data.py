"""Updates of the user's graphs."""

import pytest
import rdflib

import smolkg
from smolkg.engine import sources
from smolkg.rdf.values import IRI
from smolkg.store.dumping import write_dump
from tests.knowledge import rows
from tests.workspace.updates.conftest import DOMAIN, holds, refusal

ROOMS = "class Room(Int size) end main new Room(1); breakpoint; end"
FILE = ":Villa rdfs:subClassOf :House . :a a :Villa . :g { :b a :Villa }"


def test_reasoning_and_rules_see_them_and_the_file_stays(writable, tmp_path):
    kg = writable(ROOMS, FILE, rules="CONSTRUCT { ?h :taxed true } WHERE { ?h a :House }")
    before = (tmp_path / "data.trig").read_text()
    kg.update("DELETE WHERE { ?v a :Villa } ; INSERT DATA { run:obj1 a :Villa . :c a :Hut }")
    assert kg.member(":taxed value true") == kg.member("prog:Room")
    kg.update(
        "INSERT DATA { :kindOf rdfs:subPropertyOf rdfs:subClassOf } ; INSERT DATA { :Hut :kindOf :House }"
    )
    assert holds(kg, ":c :taxed true")
    kg.update("DELETE DATA { :Hut :kindOf :House }")
    assert not holds(kg, ":c :taxed true") and (tmp_path / "data.trig").read_text() == before


def test_a_fact_leaves_the_axioms_as_they_were_read(writable, monkeypatch):
    kg = writable(ROOMS, FILE)
    assert holds(kg, ":a a :House")
    monkeypatch.delattr(sources, "tbox_of")
    kg.update("INSERT DATA { :c a :Villa ; rdfs:label 'Sea View' } ; DELETE DATA { :a a :Villa }")
    assert len(kg.member(":House")) == 2 and kg.member("{'Sea View'}")


def test_they_outlast_a_reload_and_are_in_dumps_and_checkpoints(writable, tmp_path):
    kg = writable(ROOMS, FILE)
    kg.update(
        "DELETE DATA { :a a :Villa } ; DROP GRAPH :g ; INSERT DATA { GRAPH :h { [] :p 'x'@en, 1.5e0, 2.0 } }"
    )
    with (tmp_path / "data.trig").open("a") as file:
        file.write(":c a :Villa .")
    assert kg.reload()
    kg.save(tmp_path / "saved")
    restored = smolkg.restore(tmp_path / "saved")
    assert set(restored.dataset.quads()) == set(kg.dataset.quads())
    assert restored.member(":House") == [rdflib.URIRef(f"{DOMAIN}c")]
    write_dump(kg._workspace.engine, None, False, tmp_path / "dump.nq")
    assert f'"x"@en <{DOMAIN}h>' in (tmp_path / "dump.nq").read_text()
    with pytest.raises(smolkg.Error, match="writable"):
        restored.update("DROP GRAPH :h")


def test_named_graphs_through_rdflib(writable):
    kg, (a, b, g) = writable(None, FILE), (rdflib.URIRef(DOMAIN + name) for name in "abg")
    kg.dataset.add((a, b, a, g))
    kg.dataset.graph(b).parse(data="<urn:a> <urn:b> [] .")
    kg.dataset.graph(g).update("DELETE WHERE { ?s a ?c }")
    assert [len(kg.dataset.graph(each)) for each in (g, b)] == [1, 1] and holds(kg, ":a a :Villa")
    kg.dataset.remove_graph(g)
    assert "does not exist" in refusal(kg, "CLEAR GRAPH :g")
    assert "exists already" in refusal(kg, "LOAD SILENT <urn:a> ; CREATE GRAPH :g ; CREATE GRAPH :g")


def test_listeners_hear_of_the_net_change(writable):
    kg, heard = writable(None, FILE), []
    data = kg._workspace.live.data
    data.listeners.append(heard.append)
    kg._workspace.lock.listeners.append(lambda: heard.append(holds(kg, ":x :y 1")))
    refusal(kg, "INSERT DATA { :x :y 0 } ; LOAD <urn:a>")
    kg.update("INSERT DATA { :x :y 1, 2 } ; DELETE DATA { :x :y 2 . :b a :Villa }")
    (added, removed), is_seen_by_the_locks = heard
    assert is_seen_by_the_locks
    assert [each[2:] for each in (*added, *removed)] == [
        (1, sources.DOMAIN),
        (IRI(f"{DOMAIN}Villa"), IRI(f"{DOMAIN}g")),
    ]


BOILER = ":boiler :limit [ :range [ :min 0 ; :max 90 ] ] .\n"
LIMITS = "SELECT ?d ?m { ?d domain:limit/domain:range/domain:max ?m }"


def edited(writable, tmp_path, turtle):
    """A graph whose update has changed a blank node, and whose file then gets another text."""
    kg = writable("main skip; end", BOILER)
    kg.update("DELETE { ?r domain:max 90 } INSERT { ?r domain:max 70 } WHERE { ?r domain:max 90 }")
    kg.save(tmp_path / "saved")
    (tmp_path / "data.trig").write_text(f"@prefix : <{DOMAIN}> .\n{turtle}")
    return kg


def test_a_change_follows_its_blank_node_through_an_edit_of_the_file(writable, tmp_path):
    kg = edited(writable, tmp_path, BOILER.replace("boiler", "kettle") + BOILER)
    kg.reload()
    for each in (kg, smolkg.restore(tmp_path / "saved")):
        assert rows(each, LIMITS) == ["boiler 70", "kettle 90"]
    kg.update("DELETE { ?r domain:max 70 } INSERT { ?r domain:max 60 } WHERE { ?r domain:max 70 }")
    (tmp_path / "data.trig").write_text(f"@prefix : <{DOMAIN}> .\n{BOILER}")
    kg.reload()
    assert rows(kg, LIMITS) == ["boiler 60"]


def test_it_is_undone_with_a_warning_if_the_node_itself_is_edited(writable, tmp_path):
    kg = edited(writable, tmp_path, BOILER.replace("90", "80"))
    with pytest.warns(smolkg.Caveat, match="undoes 2 of the updates' edits"):
        kg.reload()
    assert rows(kg, LIMITS) == ["boiler 80"]
