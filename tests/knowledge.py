"""Small knowledge graphs, written out in the test that uses them."""

import re

import pytest

import smolkg


@pytest.fixture
def load(tmp_path):
    """Load Turtle and perhaps a program, which runs to its first stop. `:` needs no declaration."""

    def load(turtle="", program="main skip; end", **options):
        (tmp_path / "facts.ttl").write_text(turtle)
        (tmp_path / "main.smol").write_text(program)
        prefixes = {"": "http://example.org/"}
        kg = smolkg.load(
            tmp_path / "main.smol", ontology=tmp_path / "facts.ttl", prefixes=prefixes, **options
        )
        kg.run()
        return kg

    return load


def local_name(term):
    return "-" if term is None else re.split("[#/]", str(term))[-1]


def members(kg, concept):
    """The members' local names, sorted, in one string."""
    found = (each if isinstance(each, str) else kg.iri(each) for each in kg.member(concept))
    return " ".join(sorted(map(local_name, found)))


def rows(kg, query):
    """Each row as the local names of its values, with `-` for none, sorted."""
    result = kg.query(query)
    return sorted(" ".join(local_name(row.get(name)) for name in result.vars) for row in result.bindings)
