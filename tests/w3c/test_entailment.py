"""The cases of the entailment suite for RDFS, and for OWL in its RL profile."""

import pytest

import smolkg
from smolkg.rdf.rdflib_terms import from_rdflib
from smolkg.rdf.values import UNBOUND
from smolkg.text import read_text
from tests.w3c.answers import Table, assert_same_answer, read_answer
from tests.w3c.manifests import entailment_cases

pytestmark = [pytest.mark.usefixtures("shared"), pytest.mark.filterwarnings("error::smolkg.Hint")]


def check(case, reasoner):
    result = smolkg.load(*case.data, reasoner=reasoner).query(read_text(case.query).content)
    if result.type == "ASK":
        found = result.askAnswer
    else:
        rows = [tuple(UNBOUND if term is None else from_rdflib(term) for term in row) for row in result]
        found = Table(list(map(str, result.vars)), rows)
    assert_same_answer(found, read_answer(case.result), ordered=False)


@pytest.mark.parametrize("case", entailment_cases("RDFS"))
def test_rdfs(case):
    check(case, "rdfs")


@pytest.mark.parametrize("case", entailment_cases("OWL-RDF-Based", "RL"))
def test_owl_rl(case):
    check(case, "owl")
