"""A program and its clients share the state lock."""

import re
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest

import smolkg
from tests.frontends.server.conftest import BANK, ENDLESS, Client, eventually
from tests.workspace.updates.conftest import setting

TOTAL = "SELECT (SUM(?b) AS ?total) (MAX(?r) AS ?rounds) { ?a prog:balance ?b . ?s prog:rounds ?r }"


class Process:
    def __init__(self, process, cleanup):
        self.process = process
        self.port = int(re.search(r"http://127.0.0.1:(\d+)/ ", process.stdout.readline())[1])
        self.client = cleanup.enter_context(closing(Client(self.port)))

    def status(self):
        return self.client.get("/console/state").json["status"]

    def ended_by(self, number):
        self.process.send_signal(number)
        messages = self.process.communicate(timeout=30)[1]
        assert "Traceback" not in messages
        return self.process.returncode, messages


@pytest.fixture
def start(tmp_path):
    with ExitStack() as cleanup:

        def start(*options, program=BANK):
            (tmp_path / "bank.smol").write_text(program)
            command = [
                sys.executable,
                "-m",
                "smolkg",
                "serve",
                tmp_path / "bank.smol",
                "--port",
                "0",
                *options,
            ]
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
            process = cleanup.enter_context(subprocess.Popen(command, **pipes))
            cleanup.callback(process.kill)
            return Process(process, cleanup)

        yield start


def test_sixteen_clients_never_see_money_on_its_way(start):
    server = start()
    assert eventually(lambda: server.client.ask(TOTAL).values[0] == "1000")

    def ask(_):
        with closing(Client(server.port)) as client:
            return [tuple(client.ask(TOTAL).values) for _ in range(10_000 // 16)]

    with ThreadPoolExecutor(16) as pool:
        answers = [answer for answers in pool.map(ask, range(16)) for answer in answers]
    assert (len(answers), {total for total, _ in answers}) == (10_000, {"1000"})
    assert len({rounds for _, rounds in answers}) > 100  # the program went on in between
    assert server.ended_by(signal.SIGINT) == (0, "")


def test_a_slow_client_does_not_hold_the_program_or_the_others(serve):
    served = serve()
    switch, address = served.keep_running(), ("127.0.0.1", served.server.port)
    large = b"SELECT * { ?a ?b ?c . ?d ?e ?f } LIMIT 20000"
    head = b"POST /sparql HTTP/1.1\r\nHost: localhost\r\n"
    head += b"Content-Type: application/sparql-query\r\nContent-Length: %d\r\n\r\n"
    with socket.create_connection(address) as mute, socket.create_connection(address) as deaf:
        mute.sendall(head % 100 + b"ASK")
        deaf.sendall(head % len(large) + large)
        assert deaf.recv(12) == b"HTTP/1.1 200"
        rounds = switch.rounds
        assert eventually(lambda: int(served.client.ask(TOTAL).values[1]) > rounds)


def test_the_query_of_a_client_that_hangs_up_is_stopped(start):
    server = start("--timeout", "3600")
    with closing(Client(server.port)) as leaver:
        leaver.connection.request("POST", "/sparql", ENDLESS, {"Content-Type": "application/sparql-query"})
        time.sleep(0.1)
    assert server.client.ask(TOTAL).values[0] == "1000"
    assert server.ended_by(signal.SIGTERM) == (0, "")


def test_ctrl_c_during_a_query(start):
    server = start("--timeout", "3600")
    server.client.connection.request("POST", "/sparql", ENDLESS, {"Content-Type": "application/sparql-query"})
    time.sleep(0.3)
    assert server.ended_by(signal.SIGINT) == (0, "")


@pytest.mark.parametrize(
    ("options", "status", "total"),
    [
        (["--paused"], "not started", "0"),
        (["--at", "breakpoint"], "stopped at a breakpoint statement", "1000"),
        (["--break-when", "ASK { ?a prog:balance 703 }"], "stopped on a condition", "1003"),
    ],
)
def test_options_hold_the_program(start, options, status, total):
    server = start(*options)
    assert eventually(lambda: server.status() == status)
    assert server.client.ask(TOTAL).values[0] == total


def test_the_state_of_a_program_that_failed_stays_served(start):
    server = start(program=BANK.replace("breakpoint;", "ann.balance = 1 / switch.rounds;"))
    assert eventually(lambda: server.status() == "failed")
    assert server.client.ask(TOTAL).values[0] == "1000"
    status, messages = server.ended_by(signal.SIGINT)
    assert (status, "bank.smol:9:19: division by zero" in messages, "still served" in messages) == (
        3,
        True,
        True,
    )


def test_a_port_in_use(tmp_path):
    (tmp_path / "bank.smol").write_text(BANK)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        command = [sys.executable, "-m", "smolkg", "serve", tmp_path / "bank.smol", "--port", port]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (
        2,
        f"port {port} of 127.0.0.1 is in use; choose another, or 0 for any\n",
    )


def test_the_consoles_buttons(serve):
    client = serve().client

    def press(name):
        reply = client.send("POST", f"/console/{name}")
        assert eventually(lambda: name == "run" or not client.get("/console/state").json["running"])
        return reply

    assert [press("step").json["line"] for _ in range(2)] == [10, 11]
    assert (press("run").json["status"], client.send("POST", "/console/run").status) == ("running", 409)
    press("pause")
    state = client.get("/console/state").json
    assert (state["status"], state["line"], state["stack"][0]["method"]) == ("paused", 10, "main")


@pytest.mark.parametrize("every", [[], ["--checkpoint-every", "0.05"]], ids=["on SIGTERM", "at the interval"])
def test_an_update_of_a_program_that_is_held_is_saved(start, tmp_path, every):
    saved, update = tmp_path / "saved", setting("run:obj1", "prog:balance", "7")
    server = start("--at", "breakpoint", "--writable", "--token", "word", "--checkpoint", saved, *every)
    headers = {"Content_Type": "application/sparql-update", "Authorization": "Bearer word"}
    assert server.client.send("POST", "/sparql", update, **headers).status == 204
    if not every:
        assert server.ended_by(signal.SIGTERM) == (0, "")
    assert eventually(lambda: smolkg.restore(saved).member("prog:Account")[0].balance == 7)
