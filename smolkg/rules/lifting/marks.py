"""The states that were marked, and the triples about them."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any, NamedTuple

from smolkg.errors import InputError, Span
from smolkg.rdf.temporal import DATE_TIME
from smolkg.rdf.values import IRI, UNBOUND, Literal, Term, Value, same_term
from smolkg.rdf.vocabulary import SMOL
from smolkg.runtime import ClassInfo

MARKS = ClassInfo("the marks", object)
"""Stands for the marks among the parts of the heap that a question depends on."""

OF_MARKS = dict.fromkeys([SMOL.stateNumber, SMOL.stateLabel, SMOL.stateTime, SMOL.stateFile, SMOL.stateLine])
_STATE = "urn:smolkg:state:"


class Mark(NamedTuple):
    """`time` is Unix time, `span` is where the program stood, and `state` is the history's own."""

    number: int
    label: str | None
    time: float
    span: Span | None
    state: Any

    @property
    def name(self) -> IRI:
        return IRI(f"{_STATE}{self.number}")

    def value(self, predicate: IRI) -> Term | None:
        if predicate == SMOL.stateTime:
            text = datetime.fromtimestamp(self.time, UTC).isoformat()
            return Literal(text.replace("+00:00", "Z"), DATE_TIME)
        if predicate in (SMOL.stateNumber, SMOL.stateLabel):
            return self.number if predicate == SMOL.stateNumber else self.label
        return self.span and (self.span.file if predicate == SMOL.stateFile else self.span.line)


def number_of_state(name: Value) -> int | None:
    """That of the mark whose graph has this name, whether or not there is such a mark."""
    digits = name.value.removeprefix(_STATE) if type(name) is IRI and name.value.startswith(_STATE) else ""
    is_number = digits.isascii() and digits.isdigit() and len(digits) < 20 and digits == str(int(digits))
    return int(digits) if is_number else None


class Marks:
    """Those that are kept, by their numbers.

    Attributes:
        version: How many have been made.
        states: What answers questions about them, once there is one.
    """

    def __init__(self) -> None:
        self.kept: dict[int, Mark] = {}
        self.version = 0
        self.states: Any = None

    def numbered(self, number: object) -> Mark:
        """Raises InputError if there is no such mark, or it was dropped."""
        if type(number) is int and number in self.kept:
            return self.kept[number]
        if not self.kept:
            raise InputError(f"there is no mark {number!r}", hint="no state has been marked so far")
        hint = f"the marks are {next(iter(self.kept))} to {self.version - 1}"
        if type(number) is int and 0 <= number < self.version:
            raise InputError(
                f"mark {number} was dropped, as only the last {len(self.kept):,} are kept", hint=hint
            )
        raise InputError(f"there is no mark {number!r}", hint=hint)

    def triples(self, subject: Value, predicate: Value, value: Value) -> Iterator[tuple[IRI, IRI, Term]]:
        """Those that match a pattern, where UNBOUND matches all."""
        number = value if predicate == SMOL.stateNumber and type(value) is int else None
        number = number if subject is UNBOUND else number_of_state(subject)
        is_open = number is None and subject is UNBOUND
        for mark in (
            list(self.kept.values()) if is_open else [self.kept[number]] if number in self.kept else ()
        ):
            for each in OF_MARKS if predicate is UNBOUND else [predicate] if predicate in OF_MARKS else ():
                if (found := mark.value(each)) is not None and (value is UNBOUND or same_term(found, value)):
                    yield mark.name, each, found
