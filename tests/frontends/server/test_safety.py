"""Who gets in, and what a query cannot do."""

import base64
import socket
import sys
from contextlib import closing

import pytest

import smolkg
from smolkg.frontends.server import watchdog
from tests.frontends.server.conftest import BANK, ENDLESS, Client, eventually

ASK = "ASK {}"


def doubling(start, step, times=40):
    binds = " ".join(f"BIND ({step.replace('X', f'?v{n}')} AS ?v{n + 1})" for n in range(times))
    return f"ASK {{ VALUES ?v0 {{ {start} }} {binds} FILTER (?v{times} = 1) }}"


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1234"}, 200),
        ({"Host": "[::1]"}, 200),
        ({"Host": "localhost:1234", "Origin": "http://localhost:1234"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "127.0.0.1.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec_Fetch_Site": "cross-site"}, 403),
    ],
)
def test_host_and_origin(serve, headers, status):
    reply = serve().client.ask(ASK, **headers)
    assert (reply.status, reply.headers["Access-Control-Allow-Origin"]) == (status, None)


def test_cors_opens_only_the_endpoint_to_only_that_origin(serve):
    client, friend = serve(cors="https://friend.example").client, "https://friend.example"
    assert client.ask(ASK, Origin=friend).headers["Access-Control-Allow-Origin"] == friend
    assert (
        "Content-Type"
        in client.send("OPTIONS", "/sparql", Origin=friend).headers["Access-Control-Allow-Headers"]
    )
    assert client.ask(ASK, Origin="https://other.example").status == 403
    assert client.send("POST", "/console/step", Origin=friend).status == 403


def test_a_token_guards_all_but_the_consoles_own_files(serve):
    client, basic = serve(token="s3cret").client, base64.b64encode(b"anyone:s3cret").decode()
    wrong = [
        {},
        {"Authorization": "Bearer s3cre"},
        {"Authorization": "Basic !"},
        {"Authorization": "Bearer é"},
    ]
    assert [client.ask(ASK, **headers).status for headers in wrong] == [401] * 4
    assert [client.ask(ASK, Authorization=each).status for each in ("Bearer s3cret", f"Basic {basic}")] == [
        200
    ] * 2
    assert client.get("/sparql", {"query": ASK, "token": "s3cret"}).status == 200
    paths = ["/", "/?query=ASK%7B%7D", "/sparql", "/console/sources", "/static/../console/sources"]
    assert [client.send("GET", path).status for path in paths] == [200, 401, 401, 401, 404]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"host": "0.0.0.0"}, "needs a token"),
        ({"host": ""}, "needs a token"),
        ({"token": "two words"}, "without spaces"),
        ({"cors": ["example.org"]}, "not an origin"),
        ({"timeout": 0}, "above 0"),
    ],
)
def test_faulty_settings(load, settings, message):
    with pytest.raises(smolkg.InputError, match=message):
        load().serve(port=0, **settings)


def test_updates_are_refused(serve):
    client, update = serve().client, "PREFIX a: <urn:a> INSERT DATA { a:a a:a a:a }"
    replies = [
        client.ask(update),
        client.get("/sparql", {"update": update}),
        client.send("POST", "/sparql", update, Content_Type="application/sparql-update"),
    ]
    assert [(reply.status, "updates are refused" in reply.text) for reply in replies] == [(403, True)] * 3


def test_nothing_is_fetched_or_read(serve, tmp_path):
    client, file = serve().client, tmp_path / "private.ttl"
    file.write_text("<urn:a> <urn:b> 'private' .")
    with socket.create_server(("127.0.0.1", 0)) as bait:
        for url in (f"http://127.0.0.1:{bait.getsockname()[1]}/", file.as_uri()):
            queries = [f"SELECT * {part} <{url}> {{ ?s ?p ?o }}" for part in ("FROM", "FROM NAMED")]
            queries += [f"ASK {{ SERVICE SILENT <{url}> {{ ?s ?p ?o }} }}", f"LOAD <{url}>"]
            assert [client.ask(query).status for query in queries] == [400, 400, 400, 403]
            reply = client.get("/sparql", {"query": "SELECT * { ?s ?p ?o }", "default-graph-uri": url})
            assert (reply.values, "counts as empty" in reply.headers["Smolkg-Warning"]) == ([], True)
        bait.setblocking(False)
        with pytest.raises(BlockingIOError):
            bait.accept()


@pytest.mark.parametrize(
    ("query", "status", "said"),
    [
        (ENDLESS, 503, "time limit of 0.4 seconds"),
        (f'ASK {{ FILTER REGEX("{"a" * 80}!", "^(a|aa)+$") }}', 503, "time limit"),
        (f'ASK {{ FILTER (REPLACE("{"a" * 80}!", "(a|aa)+$", "") = "") }}', 503, "time limit"),
        ('ASK { FILTER REGEX("a", "((a{999}){999}){999}") }', 422, "unrolls"),
        ("SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }", 422, "more than 1,000 rows"),
        ("CONSTRUCT { [] ?b ?i } { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }", 422, "more than 1,000 rows"),
        (doubling('"ab"', "CONCAT(X, X)"), 422, "string of more than"),
        (doubling(f'"{"a" * 3000}"', 'REPLACE(X, "^a", X)'), 422, "string of more than"),
        (doubling("7", "X * X"), 422, "number of more than"),
        (doubling("7.5", "X * X"), 422, "number of more than"),
        (f"ASK {{ FILTER ({'9' * 50_000} > 1) }}", 422, "number of more than"),
        ("ASK " + "{" * 5000 + "}" * 5000, 400, "nested more than"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_limit_gives_a_refusal_and_the_program_goes_on(serve, query, status, said):
    served = serve(max_rows=1000)
    switch = served.keep_running()
    with served.time_limit(0.4 if status == 503 else 60):
        reply = served.client.ask(query)
    assert (reply.status, said in reply.text) == (status, True), reply.text
    rounds = switch.rounds
    assert eventually(lambda: int(served.client.ask("SELECT ?n { ?s prog:rounds ?n }").values[0]) > rounds)


def test_a_large_request_is_refused_unread(serve):
    reply = serve().client.send(
        "POST", "/sparql", Content_Type="application/sparql-query", Content_Length="2000000"
    )
    assert (reply.status, "at most 1,048,576 bytes" in reply.text) == (413, True)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a process's memory")
def test_a_query_cannot_take_all_memory(serve, monkeypatch):
    monkeypatch.setattr(watchdog, "_MOST_MEMORY", 1 << 20)
    reply = serve().client.ask("SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l } ORDER BY ?a")
    assert (reply.status, "memory limit" in reply.text) == (422, True)


def test_an_endless_rule_method_is_stopped_and_its_writes_are_undone(serve):
    served = serve(
        """class A(Int n) rule Int spin() while True do this.n++; new A(5); end return 0; end end
        main new A(0); end"""
    )
    with served.time_limit(0.2):
        assert served.client.ask("SELECT * { ?a prog:A_spin_builtin_res ?r }").status == 503
    assert served.client.ask("SELECT ?n { ?a prog:n ?n }").values == ["0"]


def test_a_hidden_field_reaches_no_client(serve):
    client = serve().client
    explanation = client.get("/console/explanation", {"triple": "run:obj1_link a :Guarded"}).json[
        "explanation"
    ]
    assert "field obj1.pin, which is hidden" in explanation
    everything = ["SELECT * { ?s ?p ?o }", "SELECT * { GRAPH ?g { ?s ?p ?o } }", "DESCRIBE run:obj1"]
    seen = [explanation, *(client.ask(query).text for query in everything)]
    seen += [client.get("/console/node", {"term": "run:obj1"}).text, client.get("/console/state").text]
    assert [text for text in seen if "9731" in text] == []


def test_a_failing_rule_method_does_not_quote_a_hidden_field(serve):
    program = BANK.replace('"a :Plain";', '"a :Plain"; rule Boolean odd() return this.pin && True; end')
    client = serve(program).client
    with pytest.warns(smolkg.Caveat, match="9731"):
        reply = client.ask("SELECT * { ?a prog:Account_odd_builtin_res ?r }")
    assert (reply.status, "main.smol:2" in reply.text, "9731" in reply.text) == (500, True, False)


def test_a_long_url_is_refused(serve):
    served = serve()
    assert served.client.get("/sparql", {"query": "ASK {}" + " " * 60_000}).status == 200
    reply = served.client.get("/sparql", {"query": "ASK {}" + " " * 300_000})
    assert (reply.status, "by POST" in reply.text) == (414, True)
    assert served.new_client().ask("ASK {}" + " " * 300_000).status == 200


def test_stepping_works_after_a_query_was_stopped(serve):
    client = (served := serve()).client
    with served.time_limit(0.3):
        assert client.ask(ENDLESS).status == 503
    for _ in range(2):
        client.send("POST", "/console/step")
        assert eventually(lambda: not client.get("/console/state").json["running"])
    assert client.get("/console/state").json["line"] == 11


@pytest.mark.parametrize("statement", ["sleep(600);", 'access("ASK { SERVICE <http://HOST/> {} }");'])
def test_a_rule_method_waits_no_longer_than_the_query_that_has_called_it(load, monkeypatch, statement):
    monkeypatch.setattr("smolkg.rdf.remote.client.SECONDS", 600)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        host = f"127.0.0.1:{mute.getsockname()[1]}"
        program = f"class A() rule Int r() {statement} return 1; end end main new A(); end"
        kg = load("", program.replace("HOST", host), allow_hosts=[host])
        with kg.serve(port=0, timeout=0.3) as server, closing(Client(server.port)) as client:
            reply = client.ask("SELECT * { ?a prog:A_r_builtin_res ?r }")
    assert (reply.status, "time limit" in reply.text) == (503, True)
