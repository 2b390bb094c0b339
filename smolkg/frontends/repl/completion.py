"""What could follow the text before the cursor."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from smolkg.errors import Error, collecting_caveats
from smolkg.frontends.repl.commands import BY_NAME, Takes, split
from smolkg.frontends.repl.session import Session
from smolkg.frontends.repl.settings import LIFTED_NAMES, SOURCE_NAMES
from smolkg.text import Text
from smolkg.workspace.options import REASONERS

_MOST_OBJECTS = 200
_SWITCH = ("true", "false")
_MANCHESTER = "and or not some only value min max exactly inverse Self"


class Completions:
    def __init__(self, session: Session) -> None:
        self._session = session

    def at_end_of(self, text: str) -> tuple[str, list[str]]:
        """The word that has been begun, and the words that could stand in its place."""
        try:
            with collecting_caveats():  # a warning would garble the prompt
                begun, candidates = self._candidates(text.lstrip())
                found = {each for each in candidates if each.lower().startswith(begun.lower())}
        except Error:
            return "", []
        return begun, sorted(filter(str.isprintable, found))

    def _candidates(self, text: str) -> tuple[str, Iterable[str]]:
        command, name, _ = split(Text(text, ""))
        if name.content == text:
            return text, (each for each in BY_NAME if len(each) > 1)
        if command is None:
            return "", ()
        rest = text[len(name.content) :].lstrip()
        if command.takes is Takes.FILES:
            return _files(_ending(r"[^;\s]*", rest) if "multiread" in command.names else rest)
        if command.takes is Takes.EXPRESSION:
            return self._in_program(rest)
        word = _ending(r"\S*", rest)
        earlier = rest.removesuffix(word).split()
        if command.takes is Takes.WORDS or ("break" in command.names and not earlier):
            return word, self._words(command.names[0], earlier)
        if command.takes is Takes.CONDITION and earlier[-1:] == ["shapes"]:
            return _files(word)
        return self._in_graph(rest, command.takes)

    def _words(self, command: str, earlier: list[str]) -> Iterable[str]:
        if earlier:
            return _SWITCH if command in ("source", "virtual", "guards") and len(earlier) == 1 else ()
        files = [f"{path}:" for path in self._session.files]
        choices: dict[str, Iterable[str]] = {
            "source": SOURCE_NAMES,
            "reasoner": REASONERS,
            "virtual": (*LIFTED_NAMES, *_SWITCH),
            "guards": (*LIFTED_NAMES, *_SWITCH),
            "verbose": ("on", "off"),
            "help": BY_NAME,
            "delete": map(str, self._session.debugger.breakpoints),
            "break": ("when", *files),
            "list": files,
        }
        return choices.get(command, ())

    def _in_graph(self, text: str, takes: Takes) -> tuple[str, Iterable[str]]:
        from smolkg.frontends.completion import complete_name, complete_query

        engine, words = self._session.workspace.engine, list[str]()
        if takes is not Takes.TERMS:
            words += (each.text for each in complete_query(engine, text, len(text), sys.maxsize))
        if takes is not Takes.QUERY and "{" not in text:
            words += (each.text for each in complete_name(engine, text, len(text), sys.maxsize))
            words += _MANCHESTER.split() + ["shapes", "inconsistent"] * (takes is not Takes.TERMS)
        return _ending(r"[?$]?[\w:-]*", text), words

    def _in_program(self, text: str) -> tuple[str, Iterable[str]]:
        debugger, runtime = self._session.debugger, self._session.workspace.runtime
        # Only names and fields are evaluated, so no code of the program runs.
        receiver, dot, begun = _ending(r"[\w.]*", text).rpartition(".")
        if dot:
            return begun, self._members(debugger.program.evaluate(Text(receiver, "")))
        names = []
        for call in debugger.calls()[-1:]:
            names += [*call.variables, *(["this"] if call.declarer else [])]
        objects = (each for cls in runtime.classes() if not cls.hidden for each in runtime.objects(cls))
        identifiers = (
            name for each in objects if (name := runtime.identify(each)) and name.startswith(begun)
        )
        return begun, chain(names, islice(identifiers, _MOST_OBJECTS if begun else 0))

    def _members(self, target: object) -> Iterator[str]:
        for cls in self._session.workspace.runtime.classes():
            if cls.python_type is type(target):
                yield from (field.name for field in cls.fields)
                yield from (f"{method.name}(" for method in cls.methods)


def _ending(pattern: str, text: str) -> str:
    found = re.search(rf"{pattern}\Z", text[-256:])
    return found[0] if found else ""


def _files(begun: str) -> tuple[str, list[str]]:
    folder, name = os.path.split(begun.lstrip("\"'"))
    try:
        entries = [
            each for each in Path(folder).expanduser().iterdir() if name or not each.name.startswith(".")
        ]
        return name, [each.name + "/" * each.is_dir() for each in entries]
    except (OSError, RuntimeError, ValueError):
        return name, []
