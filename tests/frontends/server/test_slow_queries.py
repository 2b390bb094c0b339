"""A slow query moves to a child process. Nothing here is timed: bench/ does that."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from smolkg.frontends.server import endpoint, forking, watchdog
from tests.frontends.server.conftest import ENDLESS, eventually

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
    served = serve(timeout=600)
    served.keep_running()
    slow = served.new_client()
    slow.connection.request("POST", "/sparql", ENDLESS, {"Content-Type": "application/sparql-query"})
    assert eventually(lambda: children)
    before = served.client.ask(ROUNDS).values
    assert eventually(lambda: served.client.ask(ROUNDS).values != before)


def test_each_sees_one_state_with_its_stack_and_gets_its_warnings(serve, children, monkeypatch):
    monkeypatch.setattr(endpoint, "SLICE_SECONDS", 0)
    monkeypatch.setattr(watchdog, "_LOOK_SECONDS", 0.001)
    served = serve()
    expected = served.client.ask(ONE_STATE).values
    assert expected[:2] == ["1", "100000"] and not children  # nobody was waiting
    switch = served.keep_running()
    assert eventually(lambda: switch.rounds)
    with ThreadPoolExecutor(2) as pool:
        replies = list(pool.map(lambda n: served.new_client().ask(ONE_STATE + " " * n), (1, 2)))
    assert len(children) == 2
    for reply in replies:
        assert reply.values == expected and "misspelt" in reply.headers["Smolkg-Warning"]


@pytest.mark.parametrize("is_running", [False, True])
def test_a_stopped_query_leaves_the_caches(serve, is_running):
    served = serve(timeout=0.3)
    served.client.ask(ROUNDS), served.client.ask("ASK { ?a ?b ?c FILTER (false) }")
    view = served.kg._workspace.engine.view()
    if is_running:
        served.keep_running()
    reply = served.client.ask(f"ASK {{ {DIGITS} {DIGITS.replace('?', '?x')} FILTER (?a * ?xe * ?e < 0) }}")
    assert (reply.status, "time limit" in reply.text) == (503, True)
    with served.kg._workspace.lock.soon():
        assert served.kg._workspace.engine.view() is view


LONG_MATCH = f'ASK {{ FILTER REGEX("{"a" * 60}!", "^(a|aa)+(a|aa)+\\\\1$") }}'
LONG_PLAN = "ASK { " + " ".join(f"?x{n} prog:balance ?y{n} , ?y{n + 1} ." for n in range(200)) + " }"


@pytest.mark.parametrize("query", [LONG_MATCH, LONG_PLAN], ids=["in a regular expression", "in the planner"])
def test_a_query_moves_from_within_one_long_step_and_leaves_the_caches(serve, children, query):
    served = serve(timeout=600)
    served.client.ask(ROUNDS)
    view = served.kg._workspace.engine.view()
    served.keep_running()
    slow = served.new_client()
    slow.connection.request("POST", "/sparql", query, {"Content-Type": "application/sparql-query"})
    assert eventually(lambda: children)
    assert served.client.ask(ROUNDS).values
    with served.kg._workspace.lock.soon():
        assert served.kg._workspace.engine.view() is view
