import io
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smolkg.errors import Error
from smolkg.rdf.datatypes import LANG_STRING, literal
from smolkg.rdf.reading import parse_turtle, read_rdf
from smolkg.rdf.values import IRI, Blank, Literal, key, same_term
from smolkg.rdf.vocabulary import RDF, XSD
from smolkg.rdf.writing import FORMATS, show, write_rdf
from smolkg.text import Text

A = IRI("http://e/a")
PREFIXES = {"e": "http://e/", "": "http://e/long/", "xsd": XSD.base}
VALUES = [
    *(0.1 + 0.2, 1e300, -0.0, math.inf, math.nan, 10**30, True, "", " ", 'a\r\n"<&>\\ 😀'),
    *(literal("x", "", "en"), Literal("05", XSD.int.value), Literal("x", XSD.integer.value)),
    *(IRI("http://e/1"), IRI("http://e/a."), IRI("e:a"), IRI("http://e/?a&b")),
]


def written(quads, format):
    output = io.BytesIO()
    write_rdf(iter(quads), format, output, PREFIXES)
    return output.getvalue().decode()


def round_trip(quads, format):
    return read_rdf(Text(written(quads, format), "dump"), {}, "b").graphs


@pytest.mark.parametrize("format", FORMATS)
def test_every_kind_of_term_survives(format):
    triples = [(A, RDF.type, IRI("http://e/1")), *((A, IRI("urn:x:1p"), value) for value in VALUES)]
    found = round_trip([(*triple, None) for triple in triples], format)[None]
    assert {tuple(map(key, triple)) for triple in found} == {tuple(map(key, triple)) for triple in triples}


@pytest.mark.parametrize("format", FORMATS)
def test_blank_nodes_stay_apart_whatever_their_labels(format):
    labels = ["1", "x_31", "a b", "a.", ""]
    found = round_trip([(Blank(label), A, A, None) for label in labels], format)[None]
    assert len(set(found)) == len(labels)


@pytest.mark.parametrize("format", FORMATS)
def test_no_quads_make_a_valid_file(format):
    assert round_trip([], format) == {None: []}


@pytest.mark.parametrize("format", ["nquads", "trig", "json-ld"])
def test_named_graphs_survive(format):
    assert round_trip([(A, A, 1, None), (A, A, 2, A)], format) == {None: [(A, A, 1)], A: [(A, A, 2)]}


@pytest.mark.parametrize(
    ("quad", "format", "words"),
    [
        ((A, A, A, A), "turtle", "named graph"),
        ((1, A, A, None), "nt", "not an RDF triple"),
        ((A, A, IRI("a b"), None), "nt", "cannot write"),
        ((A, A, "\ud800", None), "json-ld", "cannot write"),
        ((A, A, "\x00", None), "xml", "U\\+0000"),
        ((A, IRI("http://e/1"), A, None), "xml", "predicate"),
        ((A, RDF.li, A, None), "xml", "predicate"),
        ((A, A, A, None), "turtel", "did you mean 'turtle'"),
    ],
)
def test_what_a_format_cannot_hold_is_an_error(quad, format, words):
    with pytest.raises(Error, match=words):
        written([quad], format)


@pytest.mark.parametrize(
    ("term", "shown"),
    [
        (IRI("http://e/long/a"), ":a"),
        (IRI("http://e/a/b"), "<http://e/a/b>"),
        (2.5, "2.5e0"),
        (math.inf, '"INF"^^xsd:double'),
        (Literal("2.50", XSD.decimal.value), "2.50"),
        ("a\n\x1b", '"a\\n\\u001B"'),
    ],
)
def test_show_is_short_and_printable(term, shown):
    assert show(term, PREFIXES) == shown


@given(st.sampled_from(VALUES) | st.text() | st.floats() | st.integers())
def test_show_writes_turtle(term):
    [(_, _, found)] = parse_turtle(Text(f"e:a e:a {show(term, PREFIXES)} .", "shown"), PREFIXES, "b")
    assert same_term(found, term)


def test_our_n_triples_are_oxigraphs():
    names = [IRI("http://example.org/a#b"), IRI("urn:x:é"), Blank("b 1")]
    values = [*names, 1, 10**30, -0.0, float("inf"), True, 'a "\n\\ \x01 é', Literal("x", LANG_STRING, "en")]
    quads = [(subject, names[0], value, None) for subject in names for value in values]
    ours, theirs = io.BytesIO(), io.BytesIO()
    write_rdf(quads, "nt", ours, {})
    write_rdf(quads, "nquads", theirs, {})
    assert ours.getvalue() == theirs.getvalue()
