"""Damage, changes, kills and signals."""

import io
import json
import random
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import rdflib

import smolkg
from smolkg.frontends.cli.main import main
from smolkg.workspace.checkpoints.file import write_checkpoint
from tests.frontends.server.conftest import eventually
from tests.knowledge import rows

BANK = """class Account(Int balance) end class Clock(Int rounds) end
main
    Account ann = new Account(700); Account bob = new Account(300); Clock clock = new Clock(0);
    while clock.rounds < 5000 do new Account(0); clock.rounds++; end
    breakpoint;
    while True do ann.balance -= 1; clock.rounds++; bob.balance += 1; end
end"""
TOTAL = "SELECT (SUM(?b) AS ?total) (MAX(?r) AS ?rounds) { ?a prog:balance ?b . ?c prog:rounds ?r }"


@pytest.fixture(autouse=True)
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bank.smol").write_text(BANK)
    assert main(["run", "bank.smol", "--at", "breakpoint", "--checkpoint", "saved"]) == 0
    return Path("saved")


def test_the_repl_resumes(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("query SELECT ?r { [] prog:rounds ?r }\n"))
    assert main(["repl", "--resume", "saved"]) == 0
    assert "5000" in capsys.readouterr().out


def rounds_saved():
    total, rounds = rows(smolkg.restore("saved"), TOTAL)[0].split()
    assert total == "1000"
    return int(rounds)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: b"", "it is empty"),
        (lambda data: data[:10], "cut short"),
        (lambda data: data[:50], "cut short"),
        (lambda data: data[:5000], "cut short"),
        (lambda data: data.replace(b"700", b"701"), "checksum does not match"),
        (lambda data: data.replace(b"checkpoint 1", b"checkpoint 2"), "of version 2"),
        (lambda data: b"\x80\x04cos\nsystem\n", "is no checkpoint"),
    ],
)
def test_damage_is_named(saved, damage, cause, capsys):
    saved.write_bytes(damage(saved.read_bytes()))
    assert main(["run", "--resume", "saved"]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    "part", ["files", "options", "sources", "state.heap", "state.stack", "state.allocated"]
)
@pytest.mark.parametrize("value", [None, [{"at": 1}]])
def test_malformed_content(saved, part, value):
    content = holder = json.loads(saved.read_text().partition("\n")[2])
    if "." in part:
        holder = content["state"]
    holder[part.rpartition(".")[2]] = value
    write_checkpoint(saved, content)
    with pytest.raises(smolkg.InputError):
        smolkg.restore(saved)


def test_a_changed_program_is_refused_and_a_moved_one_is_not(saved):
    Path("moved").mkdir()
    for name in ("saved", "bank.smol"):
        Path("moved", name).write_text(Path(name).read_text(), "utf-8-sig", newline="\r\n")
    Path("bank.smol").write_text(BANK.replace("700", "701"))
    with pytest.raises(smolkg.InputError, match=r"has changed since saved was saved: .*bank\.smol"):
        smolkg.restore(saved)
    shutil.copy(saved, "copy")
    assert rows(smolkg.restore("moved/saved"), TOTAL) == rows(
        smolkg.restore("copy", "moved/bank.smol"), TOTAL
    )


def test_what_cannot_be_saved(saved):
    smolkg.load("bank.smol", ontology=rdflib.Graph().parse(data="<a:a> <a:b> 1 .")).save(saved)
    with pytest.raises(smolkg.InputError, match="does not hold the program's ontology"):
        smolkg.restore(saved)
    for path, cause in (
        ("bank.smol", "one of the input files"),
        ("no/saved", "no such folder"),
        (".", "regular"),
    ):
        with pytest.raises(smolkg.InputError, match=cause):
            smolkg.restore(saved, ontology=None).save(path)
    with pytest.raises(smolkg.InputError, match="only a SMOL program"):
        smolkg.lift([1]).save(saved)
    Path("bad.smol").write_text("main print(1 / 0); end")
    with pytest.raises(smolkg.ProgramError):
        (kg := smolkg.load("bad.smol")).run()
    with pytest.raises(smolkg.Error, match="has failed"):
        kg.save(saved)


def started(command, *options):
    words = [sys.executable, "-m", "smolkg", command, "--resume", "saved", "--checkpoint", "saved", *options]
    return subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_a_kill_at_any_moment_leaves_a_whole_checkpoint(saved):
    chance, rounds = random.Random(1), 0
    for _ in range(6):
        before = saved.stat().st_mtime_ns
        with started("run", "--checkpoint-every", "0.0001") as process:  # so it is nearly always saving
            has_saved = eventually(lambda before=before: saved.stat().st_mtime_ns != before)
            time.sleep(chance.uniform(0.01, 0.05))
            process.kill()
        assert has_saved and rounds <= (rounds := rounds_saved())
    assert rounds > 5000 and len(list(Path().glob(".saved*"))) <= 1


@pytest.mark.parametrize(("command", "status"), [(["run"], 143), (["serve", "--port", "0"], 0)])
def test_sigterm_saves(saved, command, status):
    Path("bank.smol").write_text(BANK.replace("breakpoint;", 'print("on");'))
    saved.unlink()
    with started(command[0], "bank.smol", *command[1:]) as process:
        assert "starts from its beginning" in process.stderr.readline()
        assert process.stdout.readline() and (status or process.stderr.readline())
        process.send_signal(signal.SIGTERM)
        assert (process.communicate(timeout=30)[1], process.returncode) == ("", status)
    assert rounds_saved() >= 5000
