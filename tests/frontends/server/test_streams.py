"""`GET /subscribe`, and subscribers of a program that runs while it is served."""

import json
import math
import socket
from contextlib import closing, suppress
from urllib.parse import urlencode

import smolkg
from smolkg.frontends.server import streams
from tests.frontends.server.conftest import ENDLESS, Client, eventually

BALANCE = "SELECT ?b { [] prog:Account_owner 'Ann' ; prog:Account_balance ?b }"


def opened(client, query, **parameters):
    client.connection.request("GET", f"/subscribe?{urlencode({'query': query, **parameters})}")
    return client.connection.getresponse()


def event(response):
    """The next one, as its name and its data."""
    fields = dict(line.decode().rstrip("\n").split(": ", 1) for line in iter(response.readline, b"\n"))
    return fields.get("event"), json.loads(fields["data"])


def balances(response):
    _, data = event(response)
    return [[int(row["b"]["value"]) for row in data[side]] for side in ("added", "removed")]


def test_the_whole_answer_comes_first_and_then_each_change(serve, monkeypatch):
    monkeypatch.setattr(streams, "_QUICK_SECONDS", math.inf)  # after a slow one, changes come together
    served = serve()
    response, ann = opened(served.client, BALANCE), served.kg.member("prog:Account")[0]
    assert response.headers["Content-Type"].startswith("text/event-stream")
    for balance in (1, 2):
        with served.kg.lock:
            ann.balance = balance
    ann.balance = 3  # with no lock, so the server comes upon it by itself
    assert [balances(response) for _ in range(4)] == [[[700], []], [[1], [700]], [[2], [1]], [[3], [2]]]


def test_an_empty_answer_an_ask_and_a_construct(serve):
    served = serve()
    queries = ["SELECT ?x { ?x prog:Account_balance 5 }", "ASK {}", "CONSTRUCT { :a :b 'x\\ny' } {}"]
    empty, asked, made = (event(opened(served.new_client(), each))[1] for each in queries)
    assert empty == {"vars": ["x"], "added": [], "removed": []}
    assert asked["added"] == [True]
    assert made["added"][0]["object"] == {"type": "literal", "value": "x\ny"}


def test_a_running_program_is_heard_of_at_its_safepoints(serve):
    served, sums, rounds = serve(), [], []
    served.kg.subscribe("SELECT (SUM(?b) AS ?s) { [] prog:Account_balance ?b }", sums.append)
    served.kg.subscribe("SELECT ?r { [] prog:Switch_rounds ?r }", rounds.append)
    response = opened(served.client, "SELECT ?b { [] prog:Switch_rounds ?b }")
    served.keep_running()
    heard = [balances(response) for _ in range(3)]
    assert heard[2][1] == heard[1][0] < heard[2][0]
    assert eventually(lambda: len(rounds) > 2)
    assert len(sums) == 1  # a round leaves the sum as it was, and no safepoint lies within one


def test_python_objects():
    class Valve:
        b = 0

    with smolkg.lift(valve := Valve()).serve(port=0) as server, closing(Client(server.port)) as client:
        response = opened(client, "SELECT ?b { [] prog:b ?b }")
        valve.b = 4
        assert [balances(response), balances(response)] == [[[0], []], [[4], [0]]]


def test_the_guards_and_limits_of_the_endpoint_hold(serve):
    served = serve(token="word", max_rows=2)
    refused = {
        BALANCE: 401,
        "SELECT {": 400,
        "SELECT * { SERVICE <urn:elsewhere> { ?s ?p ?o } }": 400,
        "SELECT * { ?s a ?c }": 422,
    }
    for query, status in refused.items():
        token = {} if status == 401 else {"token": "word"}
        assert served.client.get("/subscribe", {"query": query, **token}).status == status
    assert serve(timeout=0.3).client.get("/subscribe", {"query": ENDLESS}).status == 503
    assert served.client.get("/subscribe", {"token": "word"}).status == 400
    foreign = served.client.get(
        "/subscribe", {"query": BALANCE, "token": "word"}, Origin="https://example.org"
    )
    assert foreign.status == 403
    response = opened(served.client, "SELECT ?a { ?a a prog:Account }", token="word")
    event(response)
    served.kg.new("Account", "Cy", 1, 1)
    assert event(response) == ("failure", {"error": "the answer has more than 2 rows"})
    assert response.read() == b""


def test_a_query_that_would_hold_the_program_is_refused(serve, monkeypatch):
    monkeypatch.setattr(streams, "SLOWEST_SECONDS", 0)
    reply = serve().client.get("/subscribe", {"query": BALANCE})
    assert (reply.status, "would hold the program" in reply.text) == (422, True)


def test_a_client_that_leaves_is_forgotten_and_makes_room(serve, monkeypatch):
    monkeypatch.setattr(streams, "MOST_STREAMS", 1)
    served = serve()
    event(response := opened(first := served.new_client(), BALANCE))
    assert served.client.get("/subscribe", {"query": BALANCE}).status == 503
    response.close()
    first.close()
    assert eventually(lambda: not served.kg._workspace.lock.listeners)
    assert balances(opened(served.client, BALANCE)) == [[700], []]


def test_a_slow_reader_is_cut_off_and_never_holds_the_program(serve, monkeypatch):
    monkeypatch.setattr(streams, "MOST_WAITING_EVENTS", 20)
    served = serve()
    ann, listeners = served.kg.member("prog:Account")[0], served.kg._workspace.lock.listeners
    with socket.socket() as reader:
        reader.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        reader.connect(("127.0.0.1", served.server.port))
        query = urlencode({"query": "SELECT ?o { [] prog:Account_owner ?o }"})
        reader.sendall(f"GET /subscribe?{query} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        assert eventually(lambda: listeners)

        def write():
            with served.kg.lock:
                ann.owner = "ab"[ann.owner[0] == "a"] * 100_000
            return not listeners

        assert eventually(write)
        reader.settimeout(20)  # which would raise, were the connection still open
        with suppress(ConnectionResetError):
            while reader.recv(1 << 20):
                pass
    assert served.client.ask("ASK {}").status == 200


def test_closing_the_server_ends_its_streams(serve):
    served = serve()
    event(response := opened(served.client, BALANCE))
    served.server.close()
    assert response.read() == b""


def test_a_query_that_grows_too_slow_ends_its_stream(serve, monkeypatch):
    monkeypatch.setattr(streams, "_QUICK_SECONDS", math.inf)
    served = serve()
    event(response := opened(served.client, BALANCE))
    monkeypatch.setattr(streams, "SLOWEST_SECONDS", -1)
    for balance in (1, 2, 3):
        with served.kg.lock:
            served.kg.member("prog:Account")[0].balance = balance
    names, data = zip(*(event(response) for _ in range(3)), strict=True)
    assert names == (None, None, "failure") and "would hold the program" in data[2]["error"]


def test_a_large_event_goes_out_in_blocks_that_each_have_the_time_limit(serve, monkeypatch):
    sizes, send = [], streams._EventStream._send

    def noted(self, to, body, is_last=False):
        sizes.append(len(body))
        return send(self, to, body, is_last)

    monkeypatch.setattr(streams._EventStream, "_send", noted)
    served = serve()
    served.kg.new("Account", "x" * 300_000, 1, 1)
    added = event(opened(served.client, "SELECT ?o { [] prog:Account_owner ?o }"))[1]["added"]
    assert (len(added), max(sizes)) == (3, streams._BLOCK)
