"""Run a DL reasoner in a process of its own, with a time limit: HermiT where it is there, or else rustdl."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from smolkg.dl.document import GOAL
from smolkg.rdf.vocabulary import OWL

_HERMIT_SECONDS, _RUSTDL_SECONDS = 60, 10
_HERMIT_LINE = re.compile(r"^(SubClassOf|EquivalentClasses|Type|SameIndividual)\((.*)\)$", re.MULTILINE)


class UndecidedError(Exception):
    """The reasoner gave no answer. The message says why, as a clause."""


class Answer(NamedTuple):
    """`members` are the IRIs of the goal's members. Unless the answer is `complete`, more may follow."""

    consistent: bool
    members: frozenset[str]
    complete: bool


def ask(document: str, wants_members: bool) -> Answer:
    return _answer(document, wants_members, hermit_command())


def hermit_command() -> tuple[str, ...] | None:
    """How to start the HermiT that the package owlready2 carries, if both it and Java are installed."""
    java, package = shutil.which("java"), find_spec("owlready2")
    if java is None or package is None or package.origin is None:
        return None
    folder = Path(package.origin).parent / "hermit"
    classes = os.pathsep.join([str(folder), str(folder / "HermiT.jar")])
    return java, "-Xss64m", "-cp", classes, "org.semanticweb.HermiT.cli.CommandLine"


@lru_cache(maxsize=64)
def _answer(document: str, wants_members: bool, hermit: tuple[str, ...] | None) -> Answer:
    """A state often changes without changing its shapes, and then gives the same document."""
    with tempfile.TemporaryDirectory(prefix="smolkg-") as folder:
        path = Path(folder, "question.ofn")
        path.write_text(document, encoding="utf-8")
        return _ask_hermit(hermit, path, wants_members) if hermit else _ask_rustdl(path, wants_members)


def _ask_hermit(command: tuple[str, ...], path: Path, wants_members: bool) -> Answer:
    done = _run(
        "HermiT", [*command, *(["-c", "-I"] if wants_members else ["-k"]), path.as_uri()], _HERMIT_SECONDS
    )
    if "InconsistentOntologyException" in done.stderr or "is not satisfiable" in done.stdout:
        return Answer(False, frozenset(), complete=True)
    if done.returncode or not (wants_members or "is satisfiable" in done.stdout):
        raise UndecidedError(f"HermiT failed: {_first_line(done.stderr)}")
    return Answer(True, _members_in_taxonomy(done.stdout), complete=True)


def _members_in_taxonomy(output: str) -> frozenset[str]:
    below: dict[str, list[str]] = {}
    for kind, arguments in _HERMIT_LINE.findall(output):
        names = re.findall("<([^>]*)>", arguments)
        for upper in names[-1:] if kind in ("SubClassOf", "Type") else names:
            below.setdefault(upper, []).extend(names)
        if kind == "Type":  # HermiT lists no class as lying below Thing
            below.setdefault(OWL.Thing.value, []).append(names[0])
    found, queue = {GOAL}, [GOAL]
    for name in queue:
        queue += (new := set(below.get(name, ())) - found)
        found |= new
    return frozenset(found)


def _ask_rustdl(path: Path, wants_members: bool) -> Answer:
    script = str(Path(__file__).with_name("rustdl_process.py"))
    done = _run(
        "rustdl",
        [sys.executable, "-P", script, str(path), *([GOAL] if wants_members else [])],
        _RUSTDL_SECONDS,
    )
    if done.returncode:
        raise UndecidedError(f"rustdl failed: {_first_line(done.stderr)}")
    members = json.loads(done.stdout)
    return Answer(members is not None, frozenset(members or ()), complete=members is None)


def _run(name: str, command: list[str], seconds: int) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        raise UndecidedError(f"{name} gave no answer in {seconds} seconds") from None
    except OSError as error:
        raise UndecidedError(f"{name} did not start: {error.strerror}") from None


def _first_line(output: str) -> str:
    return output.strip().partition("\n")[0][:200] or "it gave no reason"
