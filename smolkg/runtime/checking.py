"""Checks before the run: what a Runtime may offer, and what it may ask the engine about its queries."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable

from smolkg.errors import Diagnostic, Span
from smolkg.text import Text

ValueType: TypeAlias = type | str | None
"""int, float, bool or str; the name of a class, whose values include null; or None for any value."""


class Annotation(NamedTuple):
    """What an editor shows for a name: its type, and where it is defined."""

    span: Span
    description: str
    definition: Span | None = None


class QueryType(Protocol):
    """What is known of a query's answers in every state of the program.

    `form` is "SELECT" or "ASK". It is "" for a faulty query, of which nothing more should be asked.
    `diagnostics` are about the query itself, whatever its answers are used for.
    """

    @property
    def form(self) -> str: ...

    @property
    def variables(self) -> Sequence[str]: ...

    @property
    def diagnostics(self) -> Sequence[Diagnostic]: ...

    def misfit(self, variable: str, wanted: ValueType, may_be_unbound: bool = False) -> Diagnostic | None:
        """Why the variable's values are not, or cannot be proved to be, of that type. None if they are.

        An Int fits where a float is wanted. No value reads as null, unless `may_be_unbound` gives a default.
        It is only a warning if all that is wrong is an aggregate such as MAX, which has no value for no rows.
        """

    def classes(self, variable: str) -> Collection[str]:
        """The exact classes of the objects that the variable may stand for."""

    def annotations(self) -> Sequence[Annotation]:
        """For the variables and names in the text."""


class Alternative(NamedTuple):
    """A condition on an object: a query about `%this`, or else a class that the object must be in."""

    name: str
    text: Text
    is_query: bool


class Judge(Protocol):
    """The engine's side. It reports faulty texts as diagnostics, and raises nothing."""

    def select(self, query: Text, arguments: Mapping[str, ValueType]) -> QueryType:
        """`arguments` has the types of the holes, as for `Host.select`."""

    def member(self, expression: Text) -> QueryType:
        """As a SELECT query of one variable."""

    def alternatives(self, alternatives: Sequence[Alternative]) -> Sequence[Diagnostic]:
        """Where two of them are proved to hold together, or none to hold."""

    def validate(self, shapes: Path) -> Sequence[Diagnostic]:
        """What is wrong with a file of shapes."""


@runtime_checkable
class Checkable(Protocol):
    """A Runtime whose program can be checked without running it."""

    def check(self, judge: Judge) -> Sequence[Diagnostic]:
        """All that is wrong with the program, or suspect."""

    def annotations(self, judge: Judge) -> Sequence[Annotation]:
        """For each name in the program, also inside its queries."""

    def place(self, class_name: str, member: str | None = None) -> Span | None:
        """Where a class, or a field or method of it, is declared."""
