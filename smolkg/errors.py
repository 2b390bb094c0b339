"""Everything that smolkg raises or warns about, and how it is shown."""

import re
import reprlib
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from itertools import starmap
from types import FrameType, ModuleType
from typing import NamedTuple

_WIDEST_EXCERPT = 160
_NOT_THE_USER = {
    "smolkg",
    "smolkg_interp",
    "rdflib",
    "pyshacl",
    "contextlib",
    "functools",
    "threading",
    "IPython",
}
_MOST_CALLS_SHOWN = 3
_CREDENTIALS = re.compile(r"(?<=://)[^\s/<>\"]+(?=@)")


class Span(NamedTuple):
    """A stretch of one line of a file. It prints as `file:line:column`.

    Attributes:
        file: The file's name, or a label such as `<query>`.
        line: The line, counted from 1.
        column: The column at which the stretch begins, counted from 1.
        source_line: The text of the whole line, or "" if it is not known.
        length: The number of characters.
    """

    file: str
    line: int
    column: int
    source_line: str = ""
    length: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


class Frame(NamedTuple):
    """One call on the stack of a program that has failed.

    Attributes:
        method: The name of the method.
        span: Where the call had got to.
        repeats: How many times in a row it stands on the stack.
    """

    method: str
    span: Span
    repeats: int = 1


class Diagnostic(NamedTuple):
    """An error or a warning that a check found before the run.

    Attributes:
        code: Its kind, for tools, such as "unknown-name".
        message: What is wrong, for people.
        span: Its place, if it has one.
        hint: What may put it right, or "".
        is_error: False for a warning.
    """

    code: str
    message: str
    span: Span | None = None
    hint: str = ""
    is_error: bool = True

    @property
    def severity(self) -> str:
        """Either "error" or "warning"."""
        return "error" if self.is_error else "warning"

    def __str__(self) -> str:
        return _Report(self.message, self.span, self.hint).render(f"{self.severity}: ")


class _Report(Exception):  # noqa: N818 - also the base of a warning
    def __init__(self, message: str, span: Span | None = None, hint: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.span = span
        self.hint = hint

    def __str__(self) -> str:
        return self.render()

    def as_diagnostic(self, code: str) -> Diagnostic:
        return Diagnostic(code, self.message, self.span, self.hint, not isinstance(self, Warning))

    def render(self, label: str = "") -> str:
        """The message with its place, the source line and a caret."""
        head = f"{self.span}: {label}{self.message}" if self.span else f"{label}{self.message}"
        head = _without_credentials(head)
        if self.span and self.span.source_line.strip():
            return f"{head}\n{_excerpt(self.span)} {self.hint}".rstrip()
        return f"{head}; {self.hint}" if self.hint else head


class Error(_Report):
    """The root of every error that smolkg raises. It prints with its place, the source line and a caret.

    Attributes:
        message: What is wrong.
        span: Its place, or None if it has none.
        hint: What may put it right, or "".
    """

    def _render_traceback_(self) -> list[str]:
        """What IPython shows in place of a traceback: the user's last lines, and the message."""
        from traceback import walk_tb

        places = [(frame, line) for frame, line in walk_tb(self.__traceback__) if _is_of_user(frame)]
        return [*starmap(_shown_call, places[-_MOST_CALLS_SHOWN:]), f"{type(self).__name__}: {self}"]


class InputError(Error):
    """A file, query or option cannot be read, or asks for what is not supported."""


class InconsistentError(InputError):
    """The state contradicts the ontology, so a question about classes has no meaningful answer."""


class CheckError(InputError):
    """A check has found errors. The first gives the message, the place and the hint.

    Attributes:
        diagnostics: All of them. There is at least one.
    """

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        super().__init__(diagnostics[0].message, diagnostics[0].span, diagnostics[0].hint)
        self.diagnostics = tuple(diagnostics)


class ProgramError(Error):
    """The program failed while running. Its last state can still be queried.

    Attributes:
        message: What went wrong.
        span: Its place, or None if it has none.
        hint: What may put it right, or "".
        stack: The calls that had not returned, innermost first.
    """

    def __init__(
        self, message: str, span: Span | None = None, hint: str = "", stack: Sequence[Frame] = ()
    ) -> None:
        super().__init__(message, span, hint)
        self.stack = tuple(stack)

    def render(self, label: str = "") -> str:
        """Write the error out in full.

        Args:
            label: What goes before the message, such as "error: ".

        Returns:
            The message with its place, the source line, a caret, and a line for each call.
        """
        calls = (
            f"  in {frame.method} at {frame.span}"
            + (f" ({frame.repeats} times)" if frame.repeats > 1 else "")
            for frame in self.stack
        )
        return "\n".join([super().render(label), *calls])


class Caveat(_Report, UserWarning):
    """The category of smolkg's warnings: an answer may be wrong or incomplete.

    Attributes:
        message: What is in doubt.
        span: Its place, or None if it has none.
        hint: What may put it right, or "".
    """


class Hint(_Report, UserWarning):
    """The category of warnings that an answer is right, but the question probably not the one that was meant.

    Attributes:
        message: The cause.
        span: Its place, or None if it has none.
        hint: The fix.
    """

    def as_json(self) -> dict[str, object]:
        """Give it in a form that `json.dumps` takes.

        Returns:
            `message`, `hint`, and `span`, which is None or has `file`, `line`, `column` and `length`.
        """
        return {
            "message": _without_credentials(self.message),
            "hint": self.hint,
            "span": span_as_json(self.span),
        }


def span_as_json(span: Span | None) -> dict[str, object] | None:
    return span and {"file": span.file, "line": span.line, "column": span.column, "length": span.length}


_collected_hints: ContextVar[list[Hint] | None] = ContextVar("collected hints", default=None)
_collected: ContextVar[list[Caveat] | None] = ContextVar("collected", default=None)


def warn(message: str, span: Span | None = None, hint: str = "") -> None:
    if (collected := _collected.get()) is None:
        warnings.warn(Caveat(message, span, hint), stacklevel=_level_of_user())
    else:
        collected.append(Caveat(message, span, hint))


def warn_again(caveats: Iterable[Caveat]) -> None:
    """Warn of caveats that were collected, since they hold for each use of what was made then."""
    for caveat in caveats:
        warn(caveat.message, caveat.span, caveat.hint)


def give_hints(hints: Iterable[Hint]) -> None:
    """Warn of each, unless they are being collected."""
    for each in hints:
        if (collected := _collected_hints.get()) is None:
            warnings.warn(Hint(each.message, each.span, each.hint), stacklevel=_level_of_user())
        else:
            collected.append(each)


def _level_of_user() -> int:
    """Counted from `warn`. On a program's own thread there is no user, so it is the caller of `warn`."""
    frame: FrameType | None = sys._getframe(2)
    level = 2
    while frame and not _is_of_user(frame):
        frame, level = frame.f_back, level + 1
    return level if frame else 2


def _is_of_user(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__", "smolkg")).partition(".")[0] not in _NOT_THE_USER


def _shown_call(frame: FrameType, line: int) -> str:
    import linecache

    file = frame.f_code.co_filename
    is_cell = file.startswith("<") or "ipykernel_" in file  # whose file has no name that a user knows
    return f"{'line' if is_cell else f'{file}, line'} {line}: {linecache.getline(file, line).strip()}"


@contextmanager
def collecting_caveats() -> Iterator[list[Caveat]]:
    """Gather this thread's caveats in place of warning of them, for an answer that goes elsewhere."""
    collected: list[Caveat] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def collecting_hints() -> Iterator[list[Hint]]:
    """Like `collecting_caveats`, for hints."""
    collected: list[Hint] = []
    token = _collected_hints.set(collected)
    try:
        yield collected
    finally:
        _collected_hints.reset(token)


def import_extra(module: str, extra: str, user: str) -> ModuleType:
    """Import a module that comes with one of smolkg's extras. `user` is what needs it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(f"{user} needs {module}: {error}", hint=f"pip install 'smolkg[{extra}]'") from error


def did_you_mean(name: str, candidates: Iterable[str], cutoff: float = 0.6) -> str:
    """A hint that names the nearest candidate, or "" if none is near."""
    from difflib import get_close_matches

    nearest = get_close_matches(name, list(candidates), n=1, cutoff=cutoff)
    return f"did you mean '{nearest[0]}'?" if nearest else ""


def described(value: object) -> str:
    """A value for a message. The `repr` of a user's own class may be long, or fail."""
    module, name = (type.__getattribute__(type(value), each) for each in ("__module__", "__name__"))
    is_ours = str(module).partition(".")[0] in ("builtins", "smolkg_interp")
    if is_ours and isinstance(value, list | tuple | set | frozenset | dict):
        parts = [*value, *(value.values() if isinstance(value, dict) else ())]
        is_ours = all(issubclass(type(part), int | float | str) or part is None for part in parts)
    return reprlib.repr(value) if is_ours else f"this {name}"


def _without_credentials(text: str) -> str:
    """With stars for the user and password of each URL."""
    return _CREDENTIALS.sub(lambda found: "*" * len(found[0]), text)


def _excerpt(span: Span) -> str:
    start = max(0, span.column - 1 - _WIDEST_EXCERPT // 2) if len(span.source_line) > _WIDEST_EXCERPT else 0
    window = _without_credentials(span.source_line)[start : start + _WIDEST_EXCERPT]
    # One blank for a tab or control character keeps the caret aligned and the terminal safe.
    shown = "".join(char if char.isprintable() else " " for char in window).rstrip()
    indent = min(len(shown) - len(shown.lstrip()), span.column - 1 - start)
    caret = span.column - 1 - start - indent
    width = max(1, min(span.length, len(shown) - indent - caret))
    return f"    {shown[indent:]}\n    {' ' * caret}{'^' * width}"
