"""The query evaluation and result format cases, through the Store with the reasoner off. None is skipped."""

import csv
import io
from pathlib import Path

import pytest

import smolkg
from smolkg.languages.sparql.parser import parse_query
from smolkg.languages.sparql.results import write_boolean, write_results
from smolkg.rdf.rdflib_terms import from_rdflib
from smolkg.rdf.values import IRI, UNBOUND, Blank
from smolkg.rdf.writing import write_rdf
from smolkg.text import read_text
from tests.w3c import answers
from tests.w3c.answers import RESULT_FORMATS, Table, assert_same_answer
from tests.w3c.manifests import cases

pytestmark = [pytest.mark.usefixtures("shared"), pytest.mark.filterwarnings("error::smolkg.Hint")]


@pytest.mark.parametrize("case", cases("QueryEvaluationTest"))
def test_evaluation(case, tmp_path):
    found, expected = answer(case, tmp_path), answers.read_answer(case.result)
    ordered = bool(parsed(case).select.order) and case.result.suffix in RESULT_FORMATS
    assert_same_answer(found, expected, ordered)
    if format := RESULT_FORMATS.get(case.result.suffix):
        assert_same_answer(
            answers.parse_results(written(found, format), case.result.suffix), expected, ordered
        )


@pytest.mark.parametrize("case", cases("CSVResultFormatTest"))
def test_csv(case, tmp_path):
    found = csv_table(written(answer(case, tmp_path), "csv"))
    assert_same_answer(found, csv_table(case.result.read_bytes()), ordered=True)


def parsed(case):
    return parse_query(read_text(case.query), {}, case.query.as_uri())


def answer(case, folder):
    files, options = case.data, {}
    if case.graphs or not files:
        files = [write_dataset(case, folder / "dataset.trig")]
    if case.graphs and not parsed(case).dataset:
        options = {"default_graphs": ["urn:smolkg:domain"], "named_graphs": [*map(Path.as_uri, case.graphs)]}
    graph = smolkg.load(*files, reasoner="off").graph
    result = graph.query(read_text(case.query).content, base=case.query.as_uri(), **options)
    if result.type == "ASK":
        return result.askAnswer
    if result.type != "SELECT":
        return answers.graph_table(tuple(map(from_rdflib, triple)) for triple in result.graph)
    # Iterating over an rdflib Result would drop the solutions that bind nothing.
    rows = [
        tuple(UNBOUND if solution.get(name) is None else from_rdflib(solution[name]) for name in result.vars)
        for solution in result.bindings
    ]
    return Table([str(name) for name in result.vars], rows)


def write_dataset(case, path):
    sources = [(file, None) for file in case.data] + [(file, IRI(file.as_uri())) for file in case.graphs]
    quads = (
        (*triple, name)
        for number, (file, name) in enumerate(sources)
        for triple in answers.triples_of(file, f"f{number}b")
    )
    with path.open("wb") as output:
        write_rdf(quads, "trig", output, {})
    return path


def written(found, format):
    output = io.BytesIO()
    if isinstance(found, bool):
        write_boolean(found, format, output)
    else:
        write_results(*found, format, output, {})
    return output.getvalue()


def csv_table(content):
    def term(field):
        try:
            return float(field)  # a double is held by value, so 1.0E6 comes back as 1000000.0
        except ValueError:
            return Blank(field) if field.startswith("_:") else field

    variables, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
    return Table(variables, [tuple(map(term, row)) for row in rows])
