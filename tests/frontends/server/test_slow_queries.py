"""A slow query moves to a child process. Nothing here is timed: bench/ does that."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import pytest

from smolkg.frontends.server import endpoint, forking, watchdog, worker
from tests.frontends.server.conftest import BANK, ENDLESS, eventually

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only there is a query forked")

ROUNDS = "SELECT ?r { [] prog:rounds ?r }"
DIGITS = " ".join(f"VALUES ?{name} {{ 0 1 2 3 4 5 6 7 8 9 }}" for name in "abcde")
ONE_STATE = f"""SELECT ?states ?n ?method {{
    {{ SELECT (COUNT(DISTINCT ?r) AS ?states) (COUNT(*) AS ?n) {{
        {DIGITS} [] prog:rounds ?r FILTER (STRLEN(STR(?a + ?b + ?c + ?d + ?e + ?r)) > 0) }} }}
    [] smol:runsMethod ?method OPTIONAL {{ [] prog:misspelt ?x }} }}"""


@pytest.fixture
def children(monkeypatch):
    made, start = [], forking.ForkedQuery.__init__
    monkeypatch.setattr(forking.ForkedQuery, "__init__", lambda *given: made.append(start(*given)))
    return made


def test_the_program_and_other_clients_go_on(serve, children):
    served = serve()
    served.keep_running()
    slow = served.new_client()
    slow.connection.request("POST", "/sparql", ENDLESS, {"Content-Type": "application/sparql-query"})
    assert eventually(lambda: children)
    before = served.client.ask(ROUNDS).values
    assert eventually(lambda: served.client.ask(ROUNDS).values != before)


def endless_outside_children(monkeypatch):
    """A query that ends may do so before the watchdog's thread gets a turn, and would then stay."""
    server, prepared = os.getpid(), endpoint.Endpoint.prepared

    def swapped(self, question, request):
        return prepared(
            self, question._replace(query=ENDLESS) if os.getpid() == server else question, request
        )

    monkeypatch.setattr(endpoint.Endpoint, "prepared", swapped)


def test_each_sees_one_state_with_its_stack_and_gets_its_warnings(serve, children, monkeypatch):
    monkeypatch.setattr(endpoint, "SLICE_SECONDS", 0)
    served = serve()
    expected = served.client.ask(ONE_STATE).values
    assert expected[:2] == ["1", "100000"] and not children  # nobody was waiting
    endless_outside_children(monkeypatch)
    switch = served.keep_running()
    assert eventually(lambda: switch.rounds)
    with ThreadPoolExecutor(2) as pool:
        replies = list(pool.map(lambda n: served.new_client().ask(ONE_STATE + " " * n), (1, 2)))
    assert len(children) == 2
    for reply in replies:
        assert reply.values == expected and "misspelt" in reply.headers["Smolkg-Warning"]


@pytest.mark.parametrize("is_running", [False, True])
def test_a_stopped_query_leaves_the_caches(serve, is_running):
    served = serve()
    served.client.ask(ROUNDS), served.client.ask("ASK { ?a ?b ?c FILTER (false) }")
    view = served.kg._workspace.engine.view()
    if is_running:
        served.keep_running()
    with served.time_limit(0.3):
        reply = served.client.ask(
            f"ASK {{ {DIGITS} {DIGITS.replace('?', '?x')} FILTER (?a * ?xe * ?e < 0) }}"
        )
    assert (reply.status, "time limit" in reply.text) == (503, True)
    with served.kg._workspace.lock.soon():
        assert served.kg._workspace.engine.view() is view


LONG_MATCH = f'ASK {{ FILTER REGEX("{"a" * 60}!", "^(a|aa)+(a|aa)+\\\\1$") }}'
LONG_PLAN = "ASK { " + " ".join(f"?x{n} prog:balance ?y{n} , ?y{n + 1} ." for n in range(200)) + " }"
CHAIN = BANK.replace(
    "main",
    """class Link(Link next) end
main
    Link last = null;
    Int i = 0;
    while i < 20000 do last = new Link(last); i++; end""",
)
TRANSITIVE = "prog:Link_next rdfs:subPropertyOf :before . :before a owl:TransitiveProperty ."
NO_ROWS = (
    "{ ?a prog:next ?b . ?c prog:next ?d . ?e prog:next ?f FILTER (STR(?a) = CONCAT(STR(?d), STR(?f))) }"
)
IN_THE_PAST = f"SELECT * {{ GRAPH ?state {NO_ROWS} ?state smol:stateNumber 0 }}"
SLOW = {
    "in a regular expression": ("/sparql", {"query": LONG_MATCH}),
    "in the planner": ("/sparql", {"query": LONG_PLAN}),
    "a count, whose answer would be kept": ("/sparql", {"query": f"SELECT (COUNT(*) AS ?n) {NO_ROWS}"}),
    "a CONSTRUCT": ("/sparql", {"query": f"CONSTRUCT {{ ?a :p ?f }} {NO_ROWS}"}),
    "a path": ("/sparql", {"query": "SELECT (COUNT(*) AS ?n) { ?a prog:next+ ?b }"}),
    "a GRAPH of the past": ("/sparql", {"query": IN_THE_PAST}),
    "FROM the past": ("/sparql", {"query": f"ASK FROM <urn:smolkg:state:0> {NO_ROWS}"}),
    "a plan": ("/console/plan", {"text": LONG_PLAN}),
    "why it is empty": ("/console/emptiness", {"text": f"ASK {NO_ROWS}"}),
    "an analysis of the past": ("/console/analysis", {"text": f"ASK {NO_ROWS}", "at": 0}),
    "a proof": ("/console/explanation", {"triple": "run:obj19000 :before run:obj5"}),
}


@pytest.mark.parametrize("kind", SLOW)
def test_slow_work_moves_each_time_that_it_is_asked_for_and_leaves_the_caches(serve, children, kind):
    served, (path, parameters) = serve(CHAIN, TRANSITIVE), SLOW[kind]
    served.kg.mark()
    served.client.ask(ROUNDS)
    view = served.kg._workspace.engine.view()
    switch = served.keep_running()
    assert eventually(lambda: switch.rounds)
    for _ in range(2):
        children.clear()
        slow = served.new_client()
        slow.connection.request("GET", f"{path}?{urlencode(parameters)}")
        assert eventually(lambda: children)
        assert served.client.ask(ROUNDS).values
        slow.close()
    with served.kg._workspace.lock.soon():
        assert served.kg._workspace.engine.view() is view


@pytest.mark.parametrize(
    ("path", "parameters"),
    [
        ("/sparql", {"query": "SELECT ?n { GRAPH ?s { [] prog:rounds ?n } ?s smol:stateNumber 0 }"}),
        ("/console/node", {"term": "run:obj3", "at": 0}),
        ("/console/links", {"terms": "run:obj1\nrun:obj2"}),
        ("/console/explanation", {"triple": "run:obj1_link a :Guarded", "at": 0}),
        ("/console/explanation", {"triple": "run:obj2_link a :Guarded"}),
        ("/console/changes", {"first": 0, "second": 1}),
    ],
)
def test_a_child_answers_as_the_server_does(serve, children, monkeypatch, path, parameters):
    async def over(*_, **__):
        raise watchdog.SliceOverError(503, "the server is busy")

    served = serve()
    served.kg.mark()
    served.kg.member("prog:Switch")[0].rounds = 7
    served.kg.mark()
    with monkeypatch.context() as patch:
        patch.setattr(worker.Worker, "do", over)
        apart = served.client.get(path, parameters).json
    assert apart == served.client.get(path, parameters).json and len(children) == 1


def test_what_was_stopped_in_a_past_state_is_dropped_if_it_may_be_half_made(serve, monkeypatch):
    monkeypatch.setattr(watchdog, "_LEAVING_NO_TRACE", ())
    served = serve(CHAIN, timeout=0.3)
    past = served.kg.at(served.kg.mark())
    past.query(ROUNDS), served.kg.query("ASK { GRAPH ?state { ?a prog:next ?b } }")
    view = past._workspace.engine.view()
    assert served.client.ask(IN_THE_PAST).status == 503
    assert past._workspace.engine.view() is not view


def test_it_also_makes_way_for_a_python_thread(serve, children):
    served = serve()
    slow, lock = served.new_client(), served.kg._workspace.lock
    slow.connection.request("POST", "/sparql", ENDLESS, {"Content-Type": "application/sparql-query"})
    assert eventually(lambda: lock._holder == served.server._worker._thread.ident) and not children
    assert served.kg.query("ASK {}").askAnswer and eventually(lambda: children)
