"""The syntax of SPARQL Update. Oxigraph takes and refuses the same texts."""

import pyoxigraph
import pytest

from smolkg.errors import InputError
from smolkg.languages.sparql.parser import parse_update
from smolkg.text import Text

PROLOGUE = "PREFIX : <urn:x:> "


@pytest.mark.parametrize(
    ("text", "operations"),
    [
        ("", 0),
        (
            "BASE <http://a/> INSERT DATA { <b> :p (1 [ :q _:x ]) ; } ; DELETE DATA { :a :p () } ;",
            2,
        ),
        ("INSERT DATA { :a :p 1 GRAPH :g { _:x :p 2 . } . GRAPH :h { _:x :p 3 } :a :p 4 . GRAPH :i {} }", 1),
        ("delete where { ?s ?p ?o . GRAPH ?g { ?s :p ?o } }", 1),
        ("WITH :g DELETE { ?s :p ?o } INSERT { [] :p ?o } USING :a USING NAMED :b WHERE { ?s :p+ ?o }", 1),
        (
            "INSERT { _:x :p ?n } WHERE { SELECT ?n { [] :p ?n } } ; INSERT { _:x :p 1 } WHERE {}",
            2,
        ),
        ("LOAD SILENT <urn:x:a> INTO GRAPH :g ; CLEAR NAMED ; DROP SILENT ALL ; CREATE GRAPH :g", 4),
        ("ADD DEFAULT TO :g ; MOVE SILENT GRAPH :g TO DEFAULT ; COPY :g TO GRAPH :h", 3),
    ],
)
def test_updates(text, operations):
    assert len(parse_update(Text(PROLOGUE + text, "<update>"), {})) == operations
    pyoxigraph.Store().update(PROLOGUE + text)


def test_each_operation_may_have_a_prologue():
    text = Text("BASE <http://a/> CLEAR GRAPH <b> ; PREFIX c: <c/> CLEAR GRAPH c:d", "<update>")
    assert [each.target.value for each in parse_update(text, {})] == ["http://a/b", "http://a/c/d"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("INSERT DATA { §?s :p 1 }", "cannot have a variable"),
        ("DELETE DATA { GRAPH §?g { :a :p 1 } }", "cannot have a variable"),
        ("DELETE DATA { §_:a :p 1 }", "blank node"),
        ("DELETE WHERE { ?s :p §[] }", "blank node"),
        ("DELETE { ?s :p §(1) } WHERE {}", "blank node"),
        ("INSERT DATA { _:a :p 1 } ; INSERT DATA { §_:a :p 2 }", "used in two"),
        ("INSERT DATA { GRAPH :g { §GRAPH :h {} } }", "expected a subject"),
        ("INSERT DATA { :a §:p/:q 1 }", "property path"),
        ("§INSERT DATA { 1 :p 1 }", "cannot be a subject"),
        ("INSERT { :a :p 1 }§", "expected WHERE"),
        ("INSERT §WHERE { ?s ?p ?o }", "expected '{'"),
        ("WITH :g DELETE §WHERE { ?s ?p ?o }", "expected '{'"),
        ("CLEAR ALL §CLEAR ALL", "expected ';'"),
        ("CLEAR ALL ; §;", "another operation"),
        ("CREATE §:g", "expected GRAPH"),
        ("§INSRET DATA {}", "did you mean 'INSERT'"),
        ("§SELECT * {}", "not an update"),
    ],
)
def test_errors(text, message):
    marked = PROLOGUE + text
    with pytest.raises(InputError, match=message) as raised:
        parse_update(Text(marked.replace("§", ""), "<update>"), {})
    assert raised.value.span.column == marked.index("§") + 1
    with pytest.raises(SyntaxError):
        pyoxigraph.Store().update(marked.replace("§", ""))
