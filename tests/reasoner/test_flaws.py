"""A flaw in a part of the files that a question does not need gives a warning, and blocks nothing."""

import pytest

import smolkg
from tests.knowledge import members
from tests.reasoner.dl.installs import either_install, with_java, without_java
from tests.reasoner.dl.test_member import VALVES

__all__ = ["either_install", "with_java", "without_java"]

PROGRAM = 'class P(Int n) links "a :Valve ; :size %n ."; end main new P(1); end'
FLAWS = {
    "range": ':modified rdfs:range xsd:date . :tap :modified "2024-10-26T12:11:04"^^xsd:dateTime .',
    "ill-typed": ':modified rdfs:range xsd:date . :tap :modified "last week"^^xsd:date .',
    "disjoint": ":A owl:disjointWith :B . :tap a :A, :B .",
    "functional": ":version a owl:FunctionalProperty . :tap :version 1, 2 .",
    "by cases": ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] ; owl:disjointWith :B, :C . :a a :A .",
}


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_warning_and_an_answer(load, without_java, flaw):
    kg = load(VALVES + FLAWS[flaw] + ":tap a :Manual .", PROGRAM)
    with pytest.warns(smolkg.Caveat, match="a part that this question does not need") as caught:
        assert members(kg, ":Serviced") == "obj1_link tap"
        assert members(kg, ":Valve") == "obj1_link"
        assert members(kg, "not :Powered") == "tap"
    assert len(caught) == (2 if flaw == "by cases" else 3)  # the rules alone find the valves
    assert not kg.check()


def test_a_question_that_needs_the_flawed_facts_is_refused(load):
    with pytest.raises(smolkg.InconsistentError, match=":tap breaks"):
        load(FLAWS["disjoint"] + ":A rdfs:subClassOf :C .").member(":C")


@pytest.mark.parametrize("subject", ["", ":box"])
def test_a_violation_by_the_program_stops_each_question(load, subject):
    program = f'class P(Int n) links ":in :box . {subject or "[]"} :size %n ."; end main new P(1); end'
    with pytest.raises(smolkg.InconsistentError, match=":size Range"):
        load(":size rdfs:range xsd:string . :a a :A .", program).member(":A")


def test_a_malformed_axiom_is_warned_of_once_for_each_question(load):
    with pytest.warns(smolkg.Caveat, match="is left out") as caught:
        kg = load(":A rdfs:subClassOf [ owl:onProperty :p ] . :a a :A .")
        assert members(kg, ":A") == "a"
        kg._workspace.engine.take_classes()
        assert members(kg, ":A") == "a"
    assert len(caught) == 2
    with pytest.warns(smolkg.Caveat, match="is left out"):
        kg.check()
