"""What a cheap query and the program feel of a query that runs to its time limit."""

import json
import re
import subprocess
import sys
import time
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest

from bench.report.scoreboard import Table, Target

CHEAP = Table(
    "serving", "a cheap query", ("beside a slow one", "alone"), (Target("beside a slow one", "alone"),)
)
PROGRAM = Table(
    "serving",
    "a round of the program",
    ("beside a slow query", "alone"),
    (Target("beside a slow query", "alone", at_most=3),),
)
SOURCE = """class Pump(Int n) end class Meter(Int turns) end
main
    Int i = 0;
    while i < SIZE do new Pump(i); i++; end
    Meter meter = new Meter(0);
    while True do meter.turns++; end
end"""
JOIN = """SELECT (COUNT(*) AS ?rows) { [] prog:Pump_n ?a . [] prog:Pump_n ?b . [] prog:Pump_n ?c .
    [] prog:Pump_n ?d FILTER (?a * ?b + ?c > ?d * ?a) }"""
ENDLESS = {
    "in a join": JOIN,
    "in the planner": "ASK {" + "".join(f"?x{n} prog:Pump_n ?y{n}, ?y{n + 1}." for n in range(240)) + "}",
    "in a regular expression": f'ASK {{ FILTER REGEX("{"a" * 60}!", "^(a|aa)+(a|aa)+\\\\1$") }}',
}


def send(connection, query):
    connection.request("GET", f"/sparql?{urlencode({'query': query})}")


def turns(connection):
    send(connection, "SELECT ?t { [] prog:Meter_turns ?t }")
    return sum(int(row["t"]["value"]) for row in json.load(connection.getresponse())["results"]["bindings"])


def watched(connection, seconds):
    """The longest wait for an answer, and the time of a round."""
    asked = time.monotonic()
    first, start = turns(connection), time.monotonic()
    waits = [start - asked]
    while (asked := time.monotonic()) < start + seconds:
        last = turns(connection)
        waits.append(time.monotonic() - asked)
        time.sleep(seconds / 100)
    return max(waits), seconds / (last - first)


@pytest.mark.skipif(sys.platform != "linux", reason="only there is a query forked")
@pytest.mark.parametrize("row", ENDLESS)
def test_beside_a_slow_query(row, objects, tmp_path, scoreboard, benchmark):
    (tmp_path / "meter.smol").write_text(SOURCE.replace("SIZE", str(objects)))
    seconds = 3 if benchmark.enabled else 0.5
    command = [sys.executable, "-m", "smolkg", "serve", tmp_path / "meter.smol", "--port", "0"]
    with subprocess.Popen([*command, "--timeout", str(seconds)], stdout=subprocess.PIPE, text=True) as server:
        try:
            port = int(re.search(r":(\d+)/", server.stdout.readline())[1])
            with (
                closing(HTTPConnection("127.0.0.1", port)) as cheap,
                closing(HTTPConnection("127.0.0.1", port)) as slow,
            ):
                while not turns(cheap):
                    pass
                alone = watched(cheap, seconds)
                send(slow, ENDLESS[row])
                beside = watched(cheap, seconds)
                assert benchmark.pedantic(slow.getresponse).status in (200, 503)  # a quick machine may finish
        finally:
            server.terminate()
    for place, table in enumerate((CHEAP, PROGRAM)):
        for column, figures in zip(table.columns, (beside, alone), strict=True):
            scoreboard.record(table, row, column, figures[place])
