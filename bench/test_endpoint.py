"""Small queries over HTTP, from one client that keeps its connection. Each server has a process of its own."""

import http.client
import json
import subprocess
import sys
from contextlib import closing
from itertools import count
from pathlib import Path
from urllib.parse import urlencode

import pytest

from bench.scoreboard import Table, Target
from bench.town import PREFIXES, Town, iri

TABLE = Table(
    "one request", ("smolkg", "rdflib-endpoint"), (Target("rdflib-endpoint", "smolkg", at_least=5),)
)
REQUESTS = 50
DECLARATION = f"PREFIX prog: <{PREFIXES['prog']}>"
QUERIES = {  # about one person
    "field": ("SELECT ?x {{ <{iri}> prog:Person_age ?x }}", lambda person: person.age),
    "join": (
        'SELECT ?x {{ ?p prog:Person_name "{name}" ; prog:Person_postcode ?x }}',
        lambda person: person.postcode,
    ),
}


@pytest.fixture(scope="module")
def people(objects):
    return Town(objects).people


@pytest.fixture(scope="module", params=TABLE.columns)
def server(request, objects):
    command = [sys.executable, "-m", "bench.endpoints", request.param, str(objects)]
    with subprocess.Popen(command, cwd=Path(__file__).parents[1], stdout=subprocess.PIPE) as process:
        try:
            yield request.param, int(process.stdout.readline())
        finally:
            process.kill()


@pytest.mark.parametrize("texts", ["same text", "new texts"])
@pytest.mark.parametrize("name", QUERIES)
def test_request(name, texts, server, people, measure):
    (contestant, port), (template, value_of), numbers = server, QUERIES[name], count()

    def ask(connection):
        person = people[next(numbers) % len(people) if texts == "new texts" else 0]
        query = f"{DECLARATION} {template.format(iri=iri(person), name=person.name)}"
        connection.request(
            "GET", f"/sparql?{urlencode({'query': query})}", headers={"Accept": "application/json"}
        )
        (row,) = json.load(connection.getresponse())["results"]["bindings"]
        return int(row["x"]["value"]), value_of(person)

    with closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
        pairs = measure(
            TABLE,
            f"{name}, {texts}",
            contestant,
            lambda: [ask(connection) for _ in range(REQUESTS)],
            calls=REQUESTS,
        )
    assert all(found == expected for found, expected in pairs)
