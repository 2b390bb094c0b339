"""`smolkg mcp`, through the client of the official SDK."""

import json
import signal
import subprocess
import sys
from contextlib import contextmanager
from functools import partial

import pytest
from anyio.from_thread import start_blocking_portal
from mcp import Client, MCPError, StdioServerParameters

from tests.store.loading import SHELTER

COMMAND = [sys.executable, "-m", "smolkg", "mcp"]
FILES = [str(SHELTER / "shelter.smol"), str(SHELTER / "shelter.ttl")]
SCRIPT = """
import logging, os, sys, time

class Tank:
    def __init__(self):
        self.level, self.read = 0, sys.stdin.read()

tank = Tank()
while True:
    print("not a message of the protocol")
    os.write(1, b"nor this\\n")
    tank.level = 0 if logging.root.handlers else tank.level + 1
    time.sleep(0.01)
"""


class RefusedError(Exception):
    pass


class Assistant:
    def __init__(self, portal, client):
        self._portal, self._client = portal, client

    def tools(self):
        return self._portal.call(self._client.list_tools).tools

    def __getattr__(self, tool):
        return partial(self._call, tool)

    def _call(self, tool, **arguments):
        result = self._portal.call(self._client.call_tool, tool, arguments)
        (content,) = result.content
        if result.is_error:
            raise RefusedError(content.text)
        return content.text


@contextmanager
def connected(*arguments):
    server = StdioServerParameters(command=COMMAND[0], args=[*COMMAND[1:], *arguments])
    with (
        start_blocking_portal() as portal,
        portal.wrap_async_context_manager(Client(server, read_timeout_seconds=60)) as client,
    ):
        yield Assistant(portal, client)


@pytest.fixture(scope="module")
def assistant():
    with connected(*FILES, "--at", "breakpoint", "--max-rows", "3", "--timeout", "4") as assistant:
        yield assistant


def test_every_tool_says_that_it_only_reads(assistant):
    tools = assistant.tools()
    assert [each.name for each in tools] == ["summary", "query", "member", "explain", "why_empty"]
    assert all(each.annotations.read_only_hint and each.description for each in tools)


def test_the_summary_has_counts_samples_and_prefixes_but_no_hidden_field(assistant):
    summary = assistant.summary()
    assert "prog:Cat: 2; below prog:Animal; such as run:obj3, run:obj4" in summary
    assert "care:Senior: 1" in summary
    assert 'prog:Keeper_name: 1; such as run:obj1 -> "Ada"' in summary
    assert "care: <http://example.org/care#>" in summary
    assert "901" not in summary


def test_queries(assistant):
    assert "Tom" in assistant.query(query="SELECT ?name { ?x a care:Senior ; prog:Animal_name ?name }")
    assert assistant.query(query="ASK { run:obj1 care:keeps run:obj2 }") == "true"
    assert "run:obj4" in assistant.query(query="CONSTRUCT WHERE { ?x prog:Animal_age 1 }")
    assert assistant.query(query="SELECT * { ?x prog:Animal_age 99 }") == "no rows"


def test_members_and_proofs(assistant):
    assert assistant.member(expression="smol:links some care:Sheltered").split() == ["run:obj3", "run:obj4"]
    assert "prog:Animal_age" in assistant.explain(triple="run:obj3 a care:Senior")


def test_an_empty_answer_comes_with_its_reason(assistant):
    assert "hint: " in (answer := assistant.query(query="SELECT * { ?x a care:Senoir }"))
    assert "care:Senior" in answer
    assert "hint: " in assistant.member(expression="care:Sheltered and prog:Cat")
    assert "FILTER" in assistant.why_empty(query="SELECT * { ?x prog:Animal_age ?n FILTER (?n > 50) }")
    assert "age = 1" in assistant.explain(triple="run:obj4 a care:Senior")


def test_no_reason_shows_a_hidden_field(assistant):
    reasons = [
        assistant.why_empty(query="SELECT * { ?x prog:Animal_chip ?n }"),
        assistant.explain(triple="run:obj2 prog:Animal_chip 5"),
    ]
    assert all("hidden" in each and "901" not in each for each in reasons)


@pytest.mark.parametrize(
    ("tool", "arguments", "reason"),
    [
        ("query", {"query": "SELECT * { ?s ?p ?o }"}, "more than 3 rows"),
        ("member", {"expression": "prog:Animal or prog:Keeper"}, "more than 3 members"),
        ("query", {"query": "SELECT * { ?x a }"}, "<query>:1:17"),
        ("query", {"query": "DELETE WHERE { ?x prog:Animal_age ?age }"}, "<query>:1:1"),
        ("query", {"query": "ASK { SERVICE <urn:elsewhere> { ?s ?p ?o } }"}, "SERVICE is refused"),
        ("why_empty", {"query": "ASK { SERVICE <urn:elsewhere> { ?s ?p ?o } }"}, "SERVICE is refused"),
        ("query", {"query": 5}, "query takes a text as 'query'"),
        ("summary", {"of": "all"}, "summary takes no arguments"),
    ],
)
def test_refusals(assistant, tool, arguments, reason):
    with pytest.raises(RefusedError, match=reason):
        getattr(assistant, tool)(**arguments)


def test_an_unknown_tool_is_an_error_of_the_protocol(assistant):
    with pytest.raises(MCPError, match="no tool 'update'"):
        assistant.update()


def test_a_script_runs_on_and_neither_it_nor_an_endless_query_harms_the_protocol(tmp_path):
    (script := tmp_path / "tank.py").write_text(SCRIPT)
    numbers = " ".join(map(str, range(100)))
    endless = " ".join(f"VALUES ?{name} {{ {numbers} }}" for name in "abcde")
    with connected(str(script), "--timeout", "2") as assistant:
        filled = "ASK { ?tank prog:Tank_level ?level ; prog:Tank_read '' FILTER(?level > 5) }"
        assert any(assistant.query(query=filled) == "true" for _ in range(5000))
        with pytest.raises(RefusedError, match="2 s"):
            assistant.query(query=f"ASK {{ {endless} FILTER(?a + ?b + ?c + ?d + ?e < 0) }}")
        assert assistant.query(query=filled) == "true"


@pytest.mark.parametrize("end", ["hang up", signal.SIGTERM])
def test_it_ends_cleanly(end):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*COMMAND, *FILES], text=True, **pipes) as process:
        print(json.dumps({"jsonrpc": "2.0", "id": 1, "method": "ping"}), file=process.stdin, flush=True)
        assert json.loads(process.stdout.readline())["id"] == 1
        process.stdin.close() if end == "hang up" else process.send_signal(end)
        assert process.wait(20) == 0
        assert process.stdout.read() == ""
        assert "Traceback" not in process.stderr.read()
