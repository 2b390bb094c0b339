"""What a Runtime may offer besides, so that its programs can be debugged."""

from collections.abc import Collection, Mapping, Sequence
from enum import Enum
from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable

from smolkg.errors import Span
from smolkg.runtime.class_table import ClassInfo, Computation, FieldInfo
from smolkg.text import Text

Parts: TypeAlias = Collection[tuple[ClassInfo, FieldInfo | Computation | None]]


class Call(Protocol):
    """A call that has not returned. It can be read only until the program goes on."""

    @property
    def method(self) -> str: ...

    @property
    def declarer(self) -> str | None:
        """The class whose code runs, or None for the main program."""

    @property
    def receiver(self) -> object | None: ...

    @property
    def span(self) -> Span:
        """The statement that comes next, or the call that is being waited for."""

    @property
    def variables(self) -> Mapping[str, object]:
        """The locals that have a value."""


class Step(Enum):
    INTO = "into"
    OVER = "over"  # a call runs to its end


class Traps(NamedTuple):
    """Stop before the next statement, before one on these lines, or after a change to these parts."""

    step: Step | None = None
    lines: Collection[tuple[str, int]] = ()
    parts: Parts | None = None  # unless None, a computed `links` text is a change too
    every_statement: bool = False  # for a condition on the stack


class Sprung(NamedTuple):
    """Why a program stopped before a statement. `change` is the statement that changed one of the parts."""

    step: bool = False
    line: tuple[str, int] | None = None
    change: Span | None = None


@runtime_checkable
class Debuggable(Protocol):
    def sources(self) -> Sequence[Text]: ...

    def local_names(self) -> Collection[str]:
        """The names of all locals of all methods."""

    def statement_lines(self) -> Collection[tuple[str, int]]:
        """The files and lines on which a statement begins."""

    def calls(self) -> Sequence[Call]:
        """The call stack, outermost first."""

    def set_traps(self, traps: Traps) -> None:
        """From now on, make `run` give Stop.STATEMENT at these."""

    def sprung(self) -> Sprung:
        """The cause of the last such stop."""

    def evaluate(self, expression: Text) -> object:
        """The value of an expression in the innermost call. It leaves the state as it was."""

    def show(self, value: object) -> str:
        """A value as the language writes it."""
