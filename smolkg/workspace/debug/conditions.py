"""What a semantic breakpoint waits for. It is looked at again only when what it read has changed."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from smolkg.errors import Error, InconsistentError, InputError
from smolkg.rdf.values import UNBOUND
from smolkg.rules.lifting.heap import Dependency
from smolkg.rules.lifting.marks import MARKS
from smolkg.rules.lifting.stack import PROCESSES
from smolkg.text import Text, read_text
from smolkg.workspace.workspace import Workspace

_QUERY = re.compile(r"(?is)(?:\s|#[^\n]*\n)*+(?:PREFIX|BASE|ASK|SELECT|CONSTRUCT|DESCRIBE)(?![\w:])")
_SHAPES = re.compile(r"\s*shapes\s+(?!(?:some|only|value|min|max|exactly|Self|and|or|that)\b)(.*\S)\s*")
_MOST_SHOWN = 5


class Condition:
    """The condition of a semantic breakpoint.

    `finding` says what was found when it was last asked, or is None if it did not hold.
    """

    def __init__(self, workspace: Workspace, text: Text) -> None:
        self.read: frozenset[Dependency] = frozenset()
        self.reads_stack = False
        self.text = text
        self.finding: str | None = None
        self._workspace = workspace
        self._find = _finder(workspace, text)
        self._version: object = None
        self._trouble: object = None

    def has_come_true(self) -> bool:
        """Whether it holds now, and did not when it was last asked. A lasting error is raised once."""
        self._workspace.live.follow_files()
        engine = self._workspace.engine
        heap, before = engine.heap, self.finding
        if self._version == self._present_version():
            return False
        try:
            with heap.noting_reads() as reading, self._workspace.lock.asking():
                self._workspace.live.begin_question()
                self.finding = self._find()
            self._trouble = None
        except Error as error:
            self._note(reading | self.read | ({(PROCESSES, None)} if self.reads_stack else set()))
            was_reported = self._trouble == (error.message, error.span)
            self.finding, self._trouble = None, (error.message, error.span)
            if was_reported:
                return False
            raise
        self._note(reading)
        return before is None and self.finding is not None

    def _note(self, reading: set[Dependency]) -> None:
        self.read = frozenset(each for each in reading if each[0] not in (PROCESSES, MARKS))
        self.reads_stack = len(self.read) < len(reading)  # a mark too is made between two statements
        self._version = self._present_version()

    def _present_version(self) -> object:
        engine = self._workspace.engine
        stack = engine.heap.stack.version if self.reads_stack else None
        return engine, len(engine.sources.lifted.links.rules), engine.heap.version(self.read), stack


def _finder(workspace: Workspace, source: Text) -> Callable[[], str | None]:
    text = source.content
    if text.strip() == "inconsistent":
        if workspace.live.options.reasoner != "owl":
            raise InputError("consistency can only be checked with the reasoner owl")
        return lambda: None if (verdict := workspace.engine.verdict()) else str(verdict)
    if _QUERY.match(text):
        return _by_query(workspace, source)
    named = _SHAPES.fullmatch(text)
    # Unlike that of Path, this test takes a text that is too long for a file's name.
    if named or os.path.isfile(text):  # noqa: PTH113
        path = Path(named[1] if named else text)
        if not named and path.suffix in (".rq", ".sparql"):
            return _by_query(workspace, read_text(path))
        shapes = workspace.read_shapes(path)
        return lambda: None if (report := workspace.live.report(shapes)).conforms else report.text.rstrip()
    return _by_members(workspace, source)


def _by_query(workspace: Workspace, text: Text) -> Callable[[], str | None]:
    from smolkg.engine.hints.advice import advise

    if (form := workspace.engine.prepare(text).query.form) not in ("ASK", "SELECT"):
        raise text.error(f"a condition can be an ASK or a SELECT query, but not {form}", 0, len(text.content))

    def find() -> str | None:
        engine = workspace.engine
        prepared = engine.prepare(text)
        row = next(prepared.rows(), None)
        advise(engine, prepared, (), [] if row is None else [()])
        if row is None:
            return None
        pairs = zip(prepared.variables, row, strict=False) if form == "SELECT" else ()
        return ", ".join(f"?{name} = {engine.show(value)}" for name, value in pairs if value is not UNBOUND)

    return find


def _by_members(workspace: Workspace, text: Text) -> Callable[[], str | None]:
    from smolkg.engine.hints.advice import advised_members

    workspace.engine.check_expression(text)

    def find() -> str | None:
        engine = workspace.engine
        try:
            members = advised_members(engine, text)
        except InconsistentError as error:
            return str(error)
        shown = [*map(engine.show, members[:_MOST_SHOWN]), *(["..."] if members[_MOST_SHOWN:] else [])]
        return f"members: {', '.join(shown)}" if members else None

    return find
