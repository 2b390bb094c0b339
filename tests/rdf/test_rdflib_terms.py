import datetime
import math
import pickle
from decimal import Decimal

import pytest
import rdflib

from smolkg.errors import InputError
from smolkg.rdf.datatypes import literal
from smolkg.rdf.rdflib_terms import from_rdflib, to_rdflib
from smolkg.rdf.values import IRI, Blank, Literal, same_term
from smolkg.rdf.vocabulary import XSD

PAIRS = [
    *((value, rdflib.Literal(value)) for value in (2.5, 1e22, 5, True, "a", "")),
    (IRI("http://e/a"), rdflib.URIRef("http://e/a")),
    (Blank("b"), rdflib.BNode("b")),
    (literal("a", "", "en"), rdflib.Literal("a", lang="en")),
    (Literal("2.5", XSD.decimal.value), rdflib.Literal(Decimal("2.5"))),
    (Literal("2020-01-02", XSD.date.value), rdflib.Literal(datetime.date(2020, 1, 2))),
    (Literal("a", "http://e/t"), rdflib.Literal("a", datatype="http://e/t")),
]


@pytest.mark.parametrize(("term", "node"), PAIRS)
def test_terms_behave_like_those_that_rdflib_makes(term, node):
    made = to_rdflib(term)
    assert (made, hash(made), made.n3(), made.toPython()) == (node, hash(node), node.n3(), node.toPython())
    assert type(made.toPython()) is type(node.toPython())
    assert pickle.loads(pickle.dumps(made)) == node
    assert same_term(from_rdflib(node), term)


def test_lexical_forms_are_kept():
    node = to_rdflib(Literal("+05", XSD.int.value))
    assert (str(node), node.value) == ("+05", 5)


@pytest.mark.parametrize(("value", "lexical"), [(math.inf, "INF"), (-math.inf, "-INF"), (math.nan, "NaN")])
def test_infinities_and_nan_are_valid_xsd(value, lexical):
    assert str(to_rdflib(value)) == lexical
    assert same_term(from_rdflib(rdflib.Literal(value)), value)


@pytest.mark.parametrize("name", ["integer", "boolean", "date", "decimal"])
def test_an_ill_typed_literal_has_no_value_and_logs_nothing(name, caplog, recwarn):
    node = to_rdflib(Literal("1_0", XSD[name].value))
    assert (node.value, node.ill_typed) == (None, True)
    assert not caplog.records
    assert not recwarn


def test_a_typed_string_is_a_plain_one():
    assert from_rdflib(rdflib.Literal("a", datatype=rdflib.XSD.string)) == "a"


def test_a_variable_is_no_term():
    with pytest.raises(InputError):
        from_rdflib(rdflib.Variable("x"))
