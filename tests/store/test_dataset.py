"""The sources, as the named graphs of one dataset."""

import pytest
from rdflib import OWL, RDF, RDFS, Literal, URIRef
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID

import smolkg
from tests.store.loading import load_shelter
from tests.store.vocabulary import (
    CARE,
    CLASSES,
    DOMAIN,
    HEAP,
    PROG,
    REX,
    SMOL,
    SMOL_ONTOLOGY,
    TOM,
    USER_FILES,
)

TYPICAL = {
    HEAP: (REX, PROG.Dog_name, Literal("Rex")),
    URIRef("urn:smolkg:stack"): (URIRef(TOM.replace(TOM.fragment, "pro1")), PROG.local_tom, TOM),
    CLASSES: (PROG.Dog, RDFS.subClassOf, PROG.Animal),
    SMOL_ONTOLOGY: (SMOL.Field, RDF.type, OWL.Class),
    USER_FILES: (DOMAIN.Indoor, RDFS.subClassOf, CARE.Sheltered),
}
INFERRED = (TOM, RDF.type, CARE.Senior)


def names(graphs):
    return {graph.identifier for graph in graphs}


def test_the_graphs(kg):
    assert names(kg.dataset.graphs()) == {*TYPICAL, DATASET_DEFAULT_GRAPH_ID}


@pytest.mark.parametrize("name", TYPICAL)
def test_each_source_has_its_own_triples(kg, name):
    triple = TYPICAL[name]
    assert [each for each in TYPICAL if triple in kg.dataset.graph(each)] == [name]
    assert list(kg.dataset.quads((*triple, None))) == [(*triple, name)]
    assert names(kg.store.contexts(triple)) == {name}


@pytest.mark.parametrize("name", TYPICAL)
def test_each_source_can_be_switched_off(name):
    kg = load_shelter(without=[name.removeprefix("urn:smolkg:")])
    assert [each for each, triple in TYPICAL.items() if triple not in kg.graph] == [name]
    assert name not in names(kg.dataset.graphs())


def test_only_the_default_graph_has_what_follows(kg):
    assert INFERRED in kg.dataset
    assert not any(INFERRED in kg.dataset.graph(name) for name in TYPICAL)


def test_without_a_reasoner_the_default_graph_is_the_union():
    kg = load_shelter(reasoner="off")
    assert set(kg.graph) == {triple for name in TYPICAL for triple in kg.dataset.graph(name)}


def test_the_quads_cover_the_default_graph(kg):
    assert {quad[:3] for quad in kg.dataset.quads()} == set(kg.graph)


def test_a_query_of_one_graph_sees_only_that(kg):
    heap = kg.dataset.graph(HEAP)
    assert set(heap.query("SELECT ?s ?p ?o { ?s ?p ?o }")) == set(heap)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x { ?x a care:Senior }", {TOM}),
        ("SELECT ?g { GRAPH ?g { ?dog prog:Dog_name ?name } }", {HEAP}),
        ("SELECT ?g { GRAPH ?g {} }", set(TYPICAL)),
        ("SELECT ?x { GRAPH <urn:smolkg:heap> { ?x a care:Senior } }", set()),
        ("SELECT ?x FROM <urn:smolkg:classes> { ?x a prog:Dog }", set()),
        ("SELECT ?x FROM <urn:smolkg:heap> FROM <urn:smolkg:classes> { ?x a [ smol:hasName 'Dog' ] }", {REX}),
        ("SELECT ?g FROM NAMED <urn:smolkg:smol> { GRAPH ?g { ?s ?p ?o } }", {SMOL_ONTOLOGY}),
    ],
)
def test_choosing_graphs_in_a_query(kg, query, expected):
    assert {value for (value,) in kg.dataset.query(query)} == expected


def test_choosing_graphs_as_the_protocol_does(kg):
    query = "SELECT ?g { ?dog a prog:Dog GRAPH ?g {} }"
    assert list(kg.dataset.query(query, default_graphs=[HEAP], named_graphs=[CLASSES])) == [(CLASSES,)]
    assert list(kg.dataset.query(query, default_graphs=[CLASSES], named_graphs=[CLASSES])) == []


def test_rdf_alone_has_only_the_users_graphs(tmp_path):
    file = tmp_path / "data.trig"
    file.write_text("domain:a domain:b 1 . domain:g { domain:a domain:b 2 }")
    assert set(smolkg.load(file).dataset.quads()) == {
        (DOMAIN.a, DOMAIN.b, Literal(1), USER_FILES),
        (DOMAIN.a, DOMAIN.b, Literal(2), DOMAIN.g),
    }
