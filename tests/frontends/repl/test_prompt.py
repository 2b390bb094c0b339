"""The real prompt, and Ctrl-C."""

import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from smolkg.frontends.repl.completion import Completions
from smolkg.frontends.repl.session import Session
from smolkg.workspace.options import Options
from smolkg.workspace.workspace import Workspace
from tests.paths import ROOT

NEW_PROMPT = "\x1b[?2004h"  # it switches bracketed paste on, once it has the terminal


@pytest.fixture
def session(folder):
    session = Session(Workspace([Path("shelter.smol"), Path("shelter.ttl")], [], Options()))
    session.debugger.run()
    return session


class Terminal:
    """`smolkg repl` on a pseudo-terminal."""

    def __init__(self, *files):
        self.master, slave = os.openpty()
        command = [sys.executable, "-m", "smolkg", "repl", *files]
        self.process = subprocess.Popen(command, stdin=slave, stdout=slave, stderr=slave)
        self.unread = b""
        os.close(slave)

    def answer(self, keys, awaited):
        """Type, and wait until a text has been shown."""
        os.write(self.master, keys.encode())
        while awaited.encode() not in self.unread:
            assert select.select([self.master], [], [], 60)[0], self.unread
            self.unread += os.read(self.master, 4096)
        self.unread = self.unread.partition(awaited.encode())[2]


@pytest.fixture
def terminal(folder, monkeypatch):
    settings = {"XDG_STATE_HOME": folder, "TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": 1, "PYTHONPATH": ROOT}
    for name, value in settings.items():
        monkeypatch.setenv(name, str(value))
    (folder / "smolkg").mkdir()
    (folder / "smolkg" / "history").write_text("\n# earlier\n+eval 6 * 7\n")
    (folder / "work").mkdir()
    monkeypatch.chdir(folder / "work")
    terminal = Terminal("../shelter.smol", "--at", "breakpoint")
    yield terminal
    terminal.process.kill()
    terminal.process.wait()
    os.close(terminal.master)


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_history_completion_and_several_lines(terminal, folder):
    terminal.answer("", "smol>")
    terminal.answer("\x1b[A", "6 * 7")
    terminal.answer("\r", "42\r\n")
    terminal.answer("", "smol>")
    terminal.answer("q SELECT ?name {\r", "...")
    terminal.answer("?x prog:Keeper_n", "Keeper_n")
    terminal.answer("\t", "ame")
    terminal.answer(" ?name }\r", '"Ada"\r\n')
    terminal.answer("", "smol>")
    terminal.answer("dropped", "dropped")
    # The line that is dropped is drawn once more, and a Ctrl-D before the next prompt would be lost.
    terminal.answer("\x03", NEW_PROMPT)
    terminal.answer("", "smol>")
    os.write(terminal.master, b"\x04")
    assert terminal.process.wait(60) == 0
    history = (folder / "smolkg" / "history").read_text()
    assert history.endswith("+q SELECT ?name {\n+?x prog:Keeper_name ?name }\n")


def test_completions(session):
    expected = {
        "re": "read reada reasoner reload",
        "read shelter.s": "shelter.smol",
        "multiread a;./shelter.t": "shelter.ttl",
        "source st": "stack staticTable",
        "guards heap ": "false true",
        "break w": "when",
        "break when shapes shelter.t": "shelter.ttl",
        "class ca": "care:",
        "class care:S": "care:Senior care:Sheltered",
        "q SELECT ?weight { ?x prog:we": "prog:weight",
        "q SELECT ?weight { ?x prog:weight ?w": "?weight",
        "explain run:o": "run:obj1 run:obj2 run:obj3 run:obj4",
        "eval 1 + re": "rex",
        "e kit.friend.k": "keeper",
        "eval nobody.": "",
    }
    completions = Completions(session)
    assert {text: " ".join(completions.at_end_of(text)[1]) for text in expected} == expected


SPINNING = """class A(Boolean goes)
    rule Int endless() print("asked"); while True do skip; end return 0; end
end
main A a = new A(True); print("running"); while a.goes do skip; end end"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
def test_ctrl_c_leaves_the_program_able_to_go_on(folder, monkeypatch):
    (folder / "spin.smol").write_text(SPINNING)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    command, pipe = [sys.executable, "-u", "-m", "smolkg", "repl", "spin.smol"], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, text=True) as process:

        def interrupted(line):
            print(line, file=process.stdin, flush=True)
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            return process.stdout.readline()

        try:
            assert interrupted("auto") == "paused: spin.smol:4, in main\n"
            process.stdout.readline()
            assert interrupted("ask { ?a prog:A_endless_builtin_res 0 }") == "interrupted\n"
            rest, _ = process.communicate("ask { ?a prog:goes true }\nstep", timeout=60)
        finally:
            process.kill()
    assert (rest.splitlines()[:2], process.returncode) == (["true", "stepped: spin.smol:4, in main"], 0)
