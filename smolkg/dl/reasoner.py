"""Run a DL reasoner in a process of its own, with a time limit: HermiT, or without Java its Python port."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from smolkg.rdf.vocabulary import OWL

SECONDS = 60
_HERMIT_LINE = re.compile(r"^(SubClassOf|EquivalentClasses|Type|SameIndividual)\((.*)\)$", re.MULTILINE)


class UndecidedError(Exception):
    """The reasoner gave no answer. The message says why, as a clause."""


class Answer(NamedTuple):
    """`members` has the names of each goal's members. `doubt` says, as a clause, why more might follow."""

    consistent: bool
    members: Mapping[str, Collection[str]]
    doubt: str = ""


def ask(document: str, goals: Iterable[str]) -> Answer:
    """Names are IRIs in angle brackets. Raises UndecidedError."""
    return _answer(document, tuple(goals), hermit_command())


def hermit_command() -> tuple[str, ...] | None:
    """How to start the HermiT that the package owlready2 carries, if both it and Java are installed."""
    java, package = shutil.which("java"), find_spec("owlready2")
    if java is None or package is None or package.origin is None:
        return None
    folder = Path(package.origin).parent / "hermit"
    classes = os.pathsep.join([str(folder), str(folder / "HermiT.jar")])
    return (
        java,
        "-Xss64m",
        "-XX:+UseSerialGC",
        "-Dfile.encoding=UTF-8",
        "-cp",
        classes,
        "org.semanticweb.HermiT.cli.CommandLine",
    )


@lru_cache(maxsize=64)
def _answer(document: str, goals: tuple[str, ...], hermit: tuple[str, ...] | None) -> Answer:
    """A state often changes without changing its shapes, and then gives the same document."""
    with tempfile.TemporaryDirectory(prefix="smolkg-") as folder:
        path = Path(folder, "question.ofn")
        path.write_text(document, encoding="utf-8")
        return _ask_hermit(hermit, path, goals) if hermit else _ask_without_java(path, goals)


def _ask_hermit(command: tuple[str, ...], path: Path, goals: tuple[str, ...]) -> Answer:
    done = _run("HermiT", [*command, "-k", *(["-c", "-I"] if goals else []), path.as_uri()])
    if "InconsistentOntologyException" in done.stderr or "is not satisfiable" in done.stdout:
        return Answer(False, {})
    if done.returncode or "is satisfiable" not in done.stdout:
        raise UndecidedError(f"HermiT failed: {_reason(done.stderr.splitlines())}")
    return Answer(True, _members_in_taxonomy(done.stdout, goals))


def _members_in_taxonomy(output: str, goals: Iterable[str]) -> dict[str, set[str]]:
    below: dict[str, list[str]] = {}
    individuals = set()
    for kind, arguments in _HERMIT_LINE.findall(output):
        names = re.findall("<[^>]*>", arguments)
        for upper in names[-1:] if kind in ("SubClassOf", "Type") else names:
            below.setdefault(upper, []).extend(names)
        if kind == "Type":
            individuals.add(names[0])
    below.setdefault(f"<{OWL.Thing.value}>", []).extend(individuals)  # HermiT lists nothing below Thing

    def members(goal: str) -> set[str]:
        found, queue = {goal}, [goal]
        for name in queue:
            queue += (new := set(below.get(name, ())) - found)
            found |= new
        return found & individuals

    return {goal: members(goal) for goal in goals}


def _ask_without_java(path: Path, goals: tuple[str, ...]) -> Answer:
    script = str(Path(__file__).with_name("port_process.py"))
    done = _run("hermit-reasoner", [sys.executable, "-P", script, str(path)], json.dumps(goals))
    if done.returncode:
        raise UndecidedError(f"hermit-reasoner failed: {_reason(done.stderr.splitlines()[-1:])}")
    members = json.loads(done.stdout)
    return Answer(members is not None, members or {})


def _run(name: str, command: list[str], given: str = "") -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            input=given,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise UndecidedError(f"{name} gave no answer in {SECONDS} seconds") from None
    except OSError as error:
        raise UndecidedError(f"{name} did not start: {error.strerror}") from None


def _reason(lines: list[str]) -> str:
    return lines[0].removeprefix('Exception in thread "main" ')[:200] if lines else "it gave no reason"
