"""Small queries over HTTP, from one client that keeps its connection. Each server has its own process."""

import json
import re
import socket
import subprocess
import sys
from itertools import count
from pathlib import Path
from urllib.parse import urlencode

import pytest

from bench.report.scoreboard import Table, Target
from bench.town import PREFIXES, Town, iri

TABLE = Table(
    "serving",
    "one request",
    ("smolkg", "rdflib-endpoint"),
    (Target("rdflib-endpoint", "smolkg", at_least=5),),
)
REQUESTS = 50
REQUEST = "GET /sparql?{} HTTP/1.1\r\nHost: localhost\r\nAccept: application/sparql-results+json\r\n\r\n"
HEAD = re.compile(rb"(?s)HTTP/1.1 200.*?content-length: (\d+).*?\r\n\r\n")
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


def get(connection, request):
    """As bare a client as a load generator. Python's own would take longer than the server does."""
    connection.sendall(request)
    received = connection.recv(65536)
    while not (found := HEAD.match(received)) or len(received) < found.end() + int(found[1]):
        received += connection.recv(65536) or pytest.fail("the server hung up")
    return received[found.end() :]


@pytest.mark.parametrize("texts", ["same text", "new texts"])
@pytest.mark.parametrize("name", QUERIES)
def test_request(name, texts, server, people, measure):
    (contestant, port), (template, value_of), numbers, asked = server, QUERIES[name], count(), []

    def prepare():
        asked[:] = (
            people[next(numbers) % len(people) if texts == "new texts" else 0] for _ in range(REQUESTS)
        )
        queries = (f"{DECLARATION} {template.format(iri=iri(each), name=each.name)}" for each in asked)
        return ([REQUEST.format(urlencode({"query": query})).encode() for query in queries],), {}

    with socket.create_connection(("127.0.0.1", port)) as connection:

        def ask(requests):
            return [get(connection, request) for request in requests]

        bodies = measure(TABLE, f"{name}, {texts}", contestant, ask, calls=REQUESTS, setup=prepare, rounds=8)
    found = [[int(row["x"]["value"]) for row in json.loads(body)["results"]["bindings"]] for body in bodies]
    assert found == [[value_of(person)] for person in asked]
