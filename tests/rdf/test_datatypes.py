import math
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smolkg.rdf.datatypes import datatype_of, float_literal, lexical_form, literal, number_value
from smolkg.rdf.iris import resolve
from smolkg.rdf.temporal import compare_temporal, moment_literal, temporal_value
from smolkg.rdf.values import Literal, same_term
from smolkg.rdf.vocabulary import RDF, XSD


def typed(lexical, name):
    return literal(lexical, XSD[name].value)


@pytest.mark.parametrize(
    ("lexical", "name", "value"),
    [
        ("+007", "integer", 7),
        ("1.", "double", 1.0),
        ("-.5E1", "double", -5.0),
        ("-0", "double", -0.0),
        ("+INF", "double", math.inf),
        ("NaN", "double", math.nan),
        ("1e999", "double", math.inf),
        ("0", "boolean", False),
        (" a ", "string", " a "),
    ],
)
def test_valid_literals_become_native(lexical, name, value):
    assert same_term(typed(lexical, name), value)


@pytest.mark.parametrize(
    ("lexical", "name"),
    [
        *((lexical, "integer") for lexical in ("1_000", " 1", "1\n", "٣", "1.0", "")),
        *((lexical, "double") for lexical in ("inf", "nan", "Infinity", "1_0.0", "-NaN", ".")),
        ("True", "boolean"),
        ("1e3", "decimal"),
        ("128", "byte"),
        ("0", "positiveInteger"),
    ],
)
def test_what_only_python_accepts_stays_as_written_and_has_no_value(lexical, name):
    assert typed(lexical, name) == Literal(lexical, XSD[name].value)
    assert number_value(typed(lexical, name)) is None


def test_language_tags_are_lower_case():
    assert literal("a", "", "en-GB") == Literal("a", RDF.langString.value, "en-gb")


@given(st.integers() | st.floats() | st.booleans() | st.text())
def test_native_values_survive_being_written(value):
    assert same_term(literal(lexical_form(value), datatype_of(value)), value)


def test_integers_have_no_limit_on_their_digits():
    assert lexical_form(-(10**5000)) == "-1" + "0" * 5000
    assert typed("1" + "0" * 5000, "integer") == 10**5000


def test_values_of_the_other_numbers():
    assert number_value(typed("1.10", "decimal")) == Decimal("1.1")
    assert number_value(typed("-128", "byte")) == -128
    assert number_value(typed("16777217", "float")) == 16777216.0
    assert [float_literal(value).lexical for value in (0.1, 1e39, math.nan)] == ["0.1", "INF", "NaN"]


@pytest.mark.parametrize(
    ("lexical", "name"),
    [
        ("2023-02-29", "date"),
        ("1900-02-29", "date"),
        ("2020-01-01T24:00:01", "dateTime"),
        ("2020-01-01T00:00:00+14:01", "dateTime"),
        ("2020-01-01T00:00:00", "dateTimeStamp"),
        ("P", "duration"),
        ("P1DT", "duration"),
        ("P1M", "dayTimeDuration"),
    ],
)
def test_invalid_times_have_no_value(lexical, name):
    assert temporal_value(typed(lexical, name)) is None


@pytest.mark.parametrize(
    ("left", "right", "name", "order"),
    [
        ("2019-12-31T24:00:00Z", "2020-01-01T01:00:00+01:00", "dateTime", 0),
        ("2020-01-01T00:00:00.0000001", "2020-01-01T00:00:00", "dateTime", 1),
        ("2020-01-01T00:00:00", "2020-01-01T13:00:00Z", "dateTime", None),
        ("-0001-12-31", "0000-01-01", "date", -1),
        ("P1M", "P30D", "duration", None),
        ("P1M", "P32D", "duration", -1),
    ],
)
def test_the_partial_order_of_times(left, right, name, order):
    assert compare_temporal(temporal_value(typed(left, name)), temporal_value(typed(right, name))) == order


def test_adding_a_month_stays_inside_it():
    later = temporal_value(typed("12000-01-31-00:30", "date")).plus(1, 0)
    assert moment_literal(later, XSD.date.value).lexical == "12000-02-29-00:30"


@pytest.mark.parametrize(
    ("reference", "resolved"),
    [
        ("g", "x://a/b/c/g"),
        ("", "x://a/b/c/d?q"),
        ("#s", "x://a/b/c/d?q#s"),
        ("?", "x://a/b/c/d?"),
        ("//g", "x://g"),
        ("..", "x://a/b/"),
        ("../../../g", "x://a/g"),
        ("/./g/.", "x://a/g/"),
        ("y:a/../b", "y:a/../b"),
    ],
)
def test_relative_iris_resolve_under_any_scheme(reference, resolved):
    assert resolve(reference, "x://a/b/c/d?q#f") == resolved
