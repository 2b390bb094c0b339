"""What the files lose is said to each question, not only to the first."""

import warnings

import pytest

import smolkg

SWRL = "http://www.w3.org/2003/11/swrl#"


@pytest.mark.parametrize(
    "turtle",
    [
        ":A rdfs:subClassOf [ a owl:Restriction ; owl:someValuesFrom :B ] .",
        f":r a <{SWRL}Imp> ; <{SWRL}body> 1 .",
    ],
)
def test_each_question_is_warned(load, turtle):
    with warnings.catch_warnings(action="ignore"):
        kg = load(turtle)
        kg.query("ASK { ?x a :A }")
    for ask in (lambda: kg.query("ASK { ?x a :A }"), lambda: kg.member("owl:Nothing")):
        with pytest.warns(smolkg.Caveat, match="left out|ignored|malformed"):
            ask()
