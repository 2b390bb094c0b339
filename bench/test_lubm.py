"""The fourteen questions of the Lehigh University Benchmark, each asked once of a heap that is new to all."""

import pyoxigraph
import pytest
from rdflib import RDF, Namespace

from bench.loading import load_heap, published
from bench.reasoners import closure_by_reasonable, source, write_triples
from bench.scoreboard import Table, Target

UB = Namespace("http://swat.cse.lehigh.edu/onto/univ-bench.owl#")
PEER = "reasonable + oxigraph"
TABLE = Table("LUBM", ("smolkg", PEER), (Target(PEER, "smolkg", at_least=1),))

# A name in braces is the first individual of that class.
PATTERNS = [
    "?x a ub:GraduateStudent ; ub:takesCourse {GraduateCourse}",
    "?x a ub:GraduateStudent ; ub:memberOf ?z ; ub:undergraduateDegreeFrom ?y ."
    " ?y a ub:University . ?z a ub:Department ; ub:subOrganizationOf ?y",
    "?x a ub:Publication ; ub:publicationAuthor {AssistantProfessor}",
    "?x a ub:Professor ; ub:worksFor {Department} ;"
    " ub:name ?name ; ub:emailAddress ?mail ; ub:telephone ?phone",
    "?x a ub:Person ; ub:memberOf {Department}",
    "?x a ub:Student",
    "?x a ub:Student ; ub:takesCourse ?y . ?y a ub:Course . {AssociateProfessor} ub:teacherOf ?y",
    "?x a ub:Student ; ub:memberOf ?y ; ub:emailAddress ?z ."
    " ?y a ub:Department ; ub:subOrganizationOf {University}",
    "?x a ub:Student ; ub:advisor ?y ; ub:takesCourse ?z ."
    " ?y a ub:Faculty ; ub:teacherOf ?z . ?z a ub:Course",
    "?x a ub:Student ; ub:takesCourse {GraduateCourse}",
    "?x a ub:ResearchGroup ; ub:subOrganizationOf {University}",
    "?x a ub:Chair ; ub:worksFor ?y . ?y a ub:Department ; ub:subOrganizationOf {University}",
    "?x a ub:Person . {University} ub:hasAlumnus ?x",
    "?x a ub:UndergraduateStudent",
]


def universities(objects):
    return load_heap("universities", objects, ontology=published("univ-bench.owl"), prefixes={"ub": UB})


@pytest.fixture(scope="module")
def setting(objects, tmp_path_factory):
    """The queries, and a file with the ontology and just the triples in its terms."""
    kg = universities(objects)
    facts = [(s, p, o) for s, p, o in source(kg, "heap") if (o if p == RDF.type else p).startswith(UB)]
    first = {o.fragment: s.n3() for s, p, o in reversed(facts) if p == RDF.type}
    queries = [f"PREFIX ub: <{UB}> SELECT * {{ {pattern.format_map(first)} }}" for pattern in PATTERNS]
    return queries, write_triples(tmp_path_factory.mktemp("lubm") / "copy.ttl", source(kg, "domain"), facts)


def ask_smolkg(kg, queries):
    return [(result.vars, list(result)) for result in map(kg.query, queries)]


def ask_peers(copy, queries):
    store, closure = pyoxigraph.Store(), closure_by_reasonable(copy)
    lines = (f"{s.n3()} {p.n3()} {o.n3()} ." for s, p, o in closure if s.n3()[0] != '"')
    store.load("\n".join(lines), pyoxigraph.RdfFormat.TURTLE, lenient=True)
    return [([each.value for each in result.variables], list(result)) for result in map(store.query, queries)]


def comparable(answer):
    names, rows = answer
    return sorted(
        [str(getattr(row[name], "value", row[name])) for name in sorted(map(str, names))] for row in rows
    )


@pytest.fixture(scope="module")
def answers():
    return {}


@pytest.mark.parametrize("contestant", TABLE.columns)
def test_lubm(contestant, objects, setting, answers, measure):
    queries, copy = setting
    ask, fresh = (
        (ask_peers, lambda: copy) if contestant == PEER else (ask_smolkg, lambda: universities(objects))
    )
    found = measure(TABLE, "14 queries, from cold", contestant, ask, setup=lambda: ((fresh(), queries), {}))
    found = list(map(comparable, found))
    assert all(found)
    assert answers.setdefault("first", found) == found
