"""Subsumption and satisfiability, which hold in every state."""

import pytest

from smolkg.dl import reasoner
from smolkg.engine.subsumption import Decision
from smolkg.text import Text
from tests.dl.test_member import VALVES
from tests.reasoning.turtle import below, some

ONTOLOGY = VALVES + below(some("smol:links", ":Serviced"), "prog:Part")
PROGRAM = """
class Part(Int size, Part next) end
class Gate extends Part() end
main new Gate(1, null) links "a :Manual ."; end
"""


@pytest.fixture
def engine(load):
    return load(ONTOLOGY, PROGRAM)._workspace.engine


def is_subclass(engine, sub, sup):
    return engine.is_subclass(Text(sub, "sub"), Text(sup, "sup"))


@pytest.mark.parametrize(
    ("sub", "sup"),
    [
        ("prog:Gate", "prog:Part"),
        ("prog:Gate_size some xsd:integer[> 3]", "prog:Part"),
        ("smol:links some :Manual", "prog:Part"),
        (":Manual and :Powered", "owl:Nothing"),
    ],
)
def test_rules_alone_show_the_plain_ones(engine, runs, sub, sup):
    assert (is_subclass(engine, sub, sup), runs) == (Decision(True), [])


@pytest.mark.parametrize(
    ("sub", "sup", "answer"),
    [
        ("smol:links some :Valve", "prog:Part", True),
        ("inverse prog:Part_next some prog:Part", "prog:Part or {smol:null}", True),
        ("prog:Part", "prog:Gate", False),  # although it is so in this state
        ("smol:Object", "prog:Part or {smol:null}", False),
    ],
)
def test_subsumption_by_cases(engine, without_java, sub, sup, answer):
    assert is_subclass(engine, sub, sup) == Decision(answer)


@pytest.mark.parametrize(
    ("expression", "answer"),
    [
        (":Valve and not :Manual", True),
        (":Valve and not :Serviced", False),
        ("prog:Part_next min 2", False),
        ("prog:Part_size some xsd:integer[> 1, < 2]", False),
    ],
)
def test_satisfiability(engine, either_install, expression, answer):
    assert engine.is_satisfiable(Text(expression, "class")) == Decision(answer)


def test_what_cannot_be_decided_says_why(engine, without_java, runs, monkeypatch):
    monkeypatch.setitem(reasoner.SECONDS, "hermit-reasoner", 0)
    decision = is_subclass(engine, ":Valve", ":Serviced")
    assert decision == Decision(None, "hermit-reasoner gave no answer in 0 seconds")


def test_it_needs_the_reasoner_owl(load):
    engine = load(ONTOLOGY, PROGRAM, reasoner="rdfs")._workspace.engine
    assert is_subclass(engine, "prog:Gate", "prog:Part") == Decision(None, "it needs the reasoner owl")
