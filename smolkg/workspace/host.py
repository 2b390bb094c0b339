"""What an interpreter may ask of smolkg."""

import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, TextIO, cast

from smolkg.errors import Diagnostic, Hint, InputError, collecting_hints, give_hints
from smolkg.rdf.remote.addresses import Address
from smolkg.runtime import Answers, ClassInfo
from smolkg.runtime.knowledge import KnowledgeBase
from smolkg.runtime.language import LanguageOptions
from smolkg.runtime.launch import Launch
from smolkg.runtime.protocol import Wishes
from smolkg.runtime.state_lock import Hold, StateLock
from smolkg.runtime.view import WalkOptions
from smolkg.text import Text
from smolkg.workspace.live_engine import LiveEngine
from smolkg.workspace.loading import Inputs, read_mapping, read_shapes
from smolkg.workspace.options import Options
from smolkg.workspace.printout import Printout

if TYPE_CHECKING:
    from smolkg.checking.knowledge import Knowledge
    from smolkg.engine.reflection import Reflection


class ProgramHost:
    """Implements `Host` with its extensions. A loader needs it before the Runtime, so its engine is late.

    Attributes:
        refusals: What keeps the program from running, if it is loaded only to be checked.
        checked_lines: The files and lines at which a check has named a mistake. They get no hint besides.
        printout: The last of what it has written.
    """

    def __init__(self, inputs: Inputs, options: Options, lock: StateLock) -> None:
        self.refusals: list[Diagnostic] = []
        self.checked_lines: set[tuple[str, int]] = set()
        self.printout = Printout()
        self._inputs = inputs
        self._options = options
        self._lock = lock
        self._connected: LiveEngine | None = None
        self._knowledge: Knowledge | None = None
        self._reflection: Reflection | None = None
        self._needs_owl = False
        self._told: set[object] = set()

    def connect(self, live: LiveEngine) -> None:
        self._connected = live

    def write(self, line: str) -> None:
        output = self.output()
        output.write(f"{line}\n")
        self.printout.add(f"{line}\n")
        output.flush()  # a pipe would hold the line back for as long as the program waits

    def post(self, url: str, headers: Mapping[str, str], body: bytes) -> bytes:
        from smolkg.rdf.remote.client import Request, send

        return send(Address.of(url), Request("POST", headers, body), self._inputs.hosts).body

    def output(self) -> TextIO:
        return self._options.output or sys.stdout

    def launch(self) -> Launch:
        return self._options.launch._replace(shows_locals="stack" not in self._options.without)

    def refuse(self, error: InputError) -> None:
        if not self._options.checking:
            raise error
        self.refusals.append(error.as_diagnostic("declaration"))

    def wishes(self, class_name: str) -> Wishes:
        entry = self._inputs.mapping.classes.get(class_name) if self._inputs.mapping else None
        return entry.wishes() if entry else Wishes()

    def walk_options(self) -> WalkOptions:
        options = self._options
        return WalkOptions(options.private, options.properties, options.nulls, options.adapters)

    def language_options(self) -> LanguageOptions:
        return LanguageOptions(self._options.dialect, self._options.lift_hidden)

    def with_owl(self) -> "ProgramHost":
        twin = copy(self)
        twin._needs_owl = True
        return twin

    @contextmanager
    def driving(self) -> Iterator[None]:
        with Hold(self._lock, announces=True):
            self._lock.runs += 1
            try:
                yield
            finally:
                self._live.note_progress()

    def wishes_in(self, mapping: Path) -> Mapping[str, Wishes]:
        entries = read_mapping(mapping, self._inputs.prefixes).classes
        return {name: entry.wishes() for name, entry in entries.items()}

    def select(self, query: Text, arguments: Mapping[str, object]) -> Answers:
        self._live.note_progress()
        with self._lock.asking():
            return self._begin_reflection().select(query, arguments)

    def member(self, expression: Text) -> list[object]:
        self._live.note_progress()
        with self._lock.asking():
            return self._begin_reflection().member(expression)

    def validate(self, shapes: Path) -> bool:
        self._live.note_progress()
        with self._lock.borrowed(), collecting_hints() as hints:
            conforms = self._live.report(read_shapes(shapes, self._inputs.prefixes)).conforms
        self._tell_once(hints)
        return conforms

    def link(self, cls: ClassInfo, text: Text) -> object:
        return self._live.lifted.links.token(cls, text)

    def add_link(self, cls: ClassInfo, text: Text) -> object:
        return self._live.lifted.links.token(cls, text, is_added=True)

    def link_text(self, token: object) -> str:
        return self._live.lifted.links.text_of(token)

    def knowledge(self) -> KnowledgeBase:
        from smolkg.checking.knowledge import Knowledge

        if not self._knowledge or self._knowledge.engine is not self._live.engine:
            self._knowledge = Knowledge(self._live.engine)
        return cast(KnowledgeBase, self._knowledge)  # whose opaque types are ours

    @property
    def _live(self) -> LiveEngine:
        if self._connected is None:
            raise InputError("the graph cannot be asked while the program is being loaded")
        return self._connected

    def _tell_once(self, hints: Sequence[Hint]) -> None:
        """A loop may ask one text again and again, or texts that differ only in their constants."""
        for each in hints:
            identity = each.span and each.span[:2], re.sub(r'"[^"]*"|\b\d+', "", each.message)
            if identity not in self._told and (each.span and each.span[:2]) not in self.checked_lines:
                self._told.add(identity)
                give_hints([each])

    def _begin_reflection(self) -> "Reflection":
        live = self._live
        live.begin_question()
        engine = live.owl_engine if self._needs_owl else live.engine
        if not self._reflection or self._reflection.engine is not engine:
            from smolkg.engine.reflection import Reflection

            self._reflection = Reflection(engine, self._tell_once)
        return self._reflection
