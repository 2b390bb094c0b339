"""The endpoint's updates."""

import io
from contextlib import ExitStack

import pytest
import rdflib
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
from SPARQLWrapper import POST, POSTDIRECTLY, URLENCODED, SPARQLWrapper

import smolkg
from smolkg.frontends.cli.main import main
from tests.frontends.server.conftest import BANK, Served, eventually
from tests.workspace.updates.conftest import holds, setting

TOKEN = {"Authorization": "Bearer secret"}


@pytest.fixture
def serve(tmp_path):
    with ExitStack() as cleanup:

        def serve(token="secret", **settings):
            (tmp_path / "bank.smol").write_text(BANK)
            kg = smolkg.load(tmp_path / "bank.smol", writable=True, output=io.StringIO())
            kg.run()
            return Served(kg, cleanup.enter_context(kg.serve(port=0, token=token, **settings)), cleanup)

        yield serve


def post(served, update, **headers):
    return served.client.send("POST", "/sparql", update, Content_Type="application/sparql-update", **headers)


def test_real_clients_write_to_a_running_program(serve):
    served = serve()
    (ann,) = served.kg.member('prog:owner value "Ann"')
    subject, owner = served.kg.iri(ann), served.kg.graph.namespace_manager.expand_curie("prog:owner")
    switch, url = served.keep_running(), served.server.endpoint
    assert eventually(lambda: switch.rounds)
    for method in (URLENCODED, POSTDIRECTLY):
        client = SPARQLWrapper(url)
        client.setMethod(POST)
        client.setRequestMethod(method)
        client.setCredentials("any", "secret")
        client.setQuery(setting("run:obj1", "prog:owner", f"'{method} é'"))
        client.query().response.close()
        assert ann.owner == f"{method} é"
    store = SPARQLUpdateStore(url, url, autocommit=False, auth=("any", "secret"))
    rdflib.Graph(store, rdflib.graph.DATASET_DEFAULT_GRAPH_ID).set((subject, owner, rdflib.Literal("Anna")))
    store.commit()
    assert ann.owner == "Anna"


def test_the_guards(serve):
    served, update = serve(max_rows=5), "INSERT DATA { :a :b :c }"
    statuses = [
        post(served, update).status,
        post(served, update, Origin="https://example.org", **TOKEN).status,
        served.client.get("/sparql", {"update": update}, **TOKEN).status,
        served.client.ask(update, **TOKEN).status,
        post(served, f"{update} ; INSERT DATA {{ run:obj1 prog:pin 1 }}", **TOKEN).status,
        post(
            served, f"INSERT {{ :a :b :c }} WHERE {{ SERVICE <{served.server.endpoint}> {{}} }}", **TOKEN
        ).status,
        post(served, f"{update} ; INSERT {{ :a :b ?o }} WHERE {{ ?s ?p ?o }}", **TOKEN).status,
    ]
    assert statuses == [401, 403, 405, 400, 400, 400, 422]
    endless = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?o ?p }"
    with served.time_limit(0.3):
        stopped = post(served, f"{update} ; INSERT {{ :a :b ?n }} WHERE {{ {endless} }}", **TOKEN)
    assert (stopped.status, "time limit" in stopped.text) == (503, True)
    assert not holds(served.kg, ":a :b ?c")
    assert "SPARQL11Update" in served.client.get("/sparql", **TOKEN).text


def test_updates_need_a_token(serve, tmp_path, capsys, monkeypatch):
    served = serve(token=None)
    refused = post(served, "INSERT DATA { :a :b :c }")
    assert (refused.status, "has no token" in refused.text) == (403, True)
    assert "SPARQL11Update" not in served.client.get("/sparql").text
    monkeypatch.delenv("SMOLKG_TOKEN", raising=False)
    assert main(["serve", str(tmp_path / "bank.smol"), "--writable", "--port", "0"]) == 2
    assert "--writable needs a token" in capsys.readouterr().err
