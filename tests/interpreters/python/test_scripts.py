"""The commands over a Python script."""

import re
import signal
import subprocess
import sys
from contextlib import closing

import pytest

import smolkg
from tests.frontends.server.conftest import Client, eventually

SCRIPT = """from dataclasses import dataclass
import helper, time

@dataclass
class Account:
    name: str
    balance: int

accounts = [Account(name, 500) for name in helper.NAMES]
name, rounds = "a variable", 0
if __name__ == "__main__":
    print("opened")
    breakpoint()
    while ROUNDS:
        accounts[0].balance -= 1
        rounds += 1
        accounts[1].balance += 1
"""
THREE_ROUNDS = SCRIPT.replace("ROUNDS", "rounds < 3")
BALANCES = "SELECT ?name ?balance { ?a prog:name ?name OPTIONAL { ?a prog:balance ?balance } } ORDER BY ?name"


@pytest.fixture
def command(tmp_path):
    def command(name, *options, script=THREE_ROUNDS):
        (tmp_path / "helper.py").write_text("NAMES = ['Ann', 'Bob']")
        (tmp_path / "app.py").write_text(script)
        return [sys.executable, "-m", "smolkg", name, tmp_path / "app.py", *options]

    return command


def outcome(command, given=""):
    done = subprocess.run(command, input=given, capture_output=True, text=True, timeout=60)
    return done.returncode, done.stdout, done.stderr


def test_run(command):
    assert outcome(command("run")) == (0, "opened\n", "")


@pytest.mark.parametrize(("at", "first"), [("end", "Ann,497"), ("breakpoint", "Ann,500")])
def test_query(command, at, first):
    status, answer, messages = outcome(command("query", "-q", BALANCES, "--format", "csv", "--at", at))
    assert (status, answer.split()[1], len(answer.split()), messages) == (0, first, 3, "opened\n")


def test_member_by_a_bare_name(command):
    assert outcome(command("member", "-q", "balance value 503"))[:2] == (0, "run:obj3\n")


def test_repl(command):
    rounds = "query SELECT ?n { ?g prog:global_rounds ?n }\n"
    status, output, messages = outcome(command("repl"), f"auto\n{rounds}auto\n{rounds}step\n")
    assert (status, re.findall(r"(?m)^\d+$", output)) == (0, ["0", "3"])
    assert "cannot be debugged" in messages


@pytest.mark.parametrize(
    ("script", "status", "message"),
    [
        ("x = (1,\ny = 2", 2, r"app.py:1:5: '\(' was never closed"),
        (
            "def f(n):\n    return 1 // n\nf(0)",
            3,
            r"(?s)app.py:2:12: ZeroDivisionError.*in f at.*in <module> at",
        ),
        ("import sys\nsys.exit(4)", 3, "app.py:2:1: SystemExit: 4"),
        ("raise SystemExit", 0, "^$"),
    ],
)
def test_faults(command, script, status, message):
    found, _, messages = outcome(command("run", script=script))
    assert (found, bool(re.search(message, messages)), "Traceback" in messages) == (status, True, False), (
        messages
    )


@pytest.mark.parametrize("loop", ["True", "rounds < 3 or time.sleep(600)"], ids=["busy", "asleep"])
def test_serve_shows_the_heads_of_loops(command, loop):
    query = (
        "SELECT (SUM(?b) AS ?total) (MAX(?r) AS ?rounds) { ?a prog:balance ?b . ?g prog:global_rounds ?r }"
    )
    arguments = command("serve", "--port", "0", script=SCRIPT.replace("ROUNDS", loop))
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            with closing(Client(int(re.search(r":(\d+)/", process.stdout.readline())[1]))) as client:
                assert eventually(lambda: client.ask(query).values[1:] > ["0"])
                assert {client.ask(query).values[0] for _ in range(100 if loop == "True" else 2)} == {"1000"}
                state = client.get("/console/state").json
                assert (state["running"], "".join(text for _, text in state["output"])) == (True, "opened\n")
            process.send_signal(signal.SIGINT)
            assert (process.wait(30), process.stderr.read()) == (0, "opened\n")
        finally:
            process.kill()


@pytest.mark.parametrize("first_line", ["", "#!/usr/bin/env python\r\n"])
def test_a_script_is_read_in_the_encoding_that_it_declares(first_line, tmp_path, capsys):
    script = tmp_path / "app.py"
    script.write_bytes(f"{first_line}# -*- coding: cp1251 -*-\nprint('Щи')".encode("cp1251"))
    smolkg.load(script).run()
    assert capsys.readouterr().out == "Щи\n"
    script.write_text(f"{first_line}# coding: klingon")
    with pytest.raises(smolkg.InputError, match="cannot read it as klingon"):
        smolkg.load(script)
