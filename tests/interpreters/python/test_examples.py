"""Real libraries' objects, lifted unchanged."""

import argparse
import ast
import inspect
import runpy
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

import smolkg
from tests.frontends.server.conftest import Client

pytestmark = pytest.mark.filterwarnings("error::smolkg.Hint")

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture
def watch(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES / "carwash")
    return runpy.run_path(str(EXAMPLES / "carwash/watch.py"))


def test_a_simulation_is_classified_while_it_runs(watch, capsys):
    watch["main"]()
    assert capsys.readouterr().out.splitlines()[-2:] == ["55 South", "60 South"]


def test_a_simulation_is_watched_through_the_endpoint(watch):
    (clock, kg), seen = watch["simulation"](), []
    query = (
        "SELECT ?now ?name { ?clock prog:now ?now OPTIONAL { ?wash a domain:Congested ; rdfs:label ?name } }"
    )
    with kg.serve(port=0) as server, closing(Client(server.port)) as client:
        for minute in range(1, 61, 3):
            with kg.lock:
                clock.run(until=minute)
            congested = [wash.name for wash in kg.member("prog:Carwash") if len(wash.bays.queue) > 1]
            assert client.ask(query).values == [str(minute), *congested]
            seen.append(bool(congested))
    assert not seen[0] and seen[-1]


@pytest.fixture(scope="module")
def syntax():
    tree = ast.parse(inspect.getsource(argparse))
    return smolkg.lift(tree), list(ast.walk(tree))


def of_kind(nodes, kind):
    return [node for node in nodes if isinstance(node, kind)]


def test_the_most_called_names(syntax, capsys):
    runpy.run_path(str(EXAMPLES / "syntax/syntax.py"), run_name="__main__")
    calls = Counter(call.func.id for call in of_kind(syntax[1], ast.Call) if isinstance(call.func, ast.Name))
    most = sorted(calls.items(), key=lambda pair: (-pair[1], pair[0]))[:5]
    assert capsys.readouterr().out.splitlines() == [f"{name} {number}" for name, number in most]


@pytest.mark.parametrize("kind", [ast.AST, ast.stmt, ast.expr, ast.Compare])
def test_the_members_of_each_kind_of_node(syntax, kind):
    kg, nodes = syntax
    assert set(kg.member(f"prog:{kind.__name__}")) == set(of_kind(nodes, kind))


def test_the_order_of_statements(syntax):
    kg, nodes = syntax
    query = "SELECT ?f { ?f prog:FunctionDef_body_item [ smol:index 0 ; smol:value [ a prog:Return ] ] }"
    expected = {each for each in of_kind(nodes, ast.FunctionDef) if isinstance(each.body[0], ast.Return)}
    assert {kg.object(row.f) for row in kg.query(query)} == expected != set()


def test_a_path_through_any_depth(syntax):
    kg, nodes = syntax
    query = """SELECT ?f { ?f a prog:FunctionDef ;
        (prog:body|prog:orelse|prog:finalbody|prog:handlers)+ [ a prog:Raise ] }"""
    expected = {each for each in of_kind(nodes, ast.FunctionDef) if of_kind(ast.walk(each), ast.Raise)}
    assert {kg.object(row.f) for row in kg.query(query)} == expected != set()
