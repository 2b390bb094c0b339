"""An undo log, by which a Runtime may spare the history a copy of its heap. This is not released."""

from collections.abc import Iterable
from typing import Protocol, runtime_checkable

from smolkg.errors import Span
from smolkg.runtime.class_table import ClassInfo


class ChangeJournal:
    """What the heap was at the last mark, as far as it has changed since. So it never outgrows that heap.

    Attributes:
        overwritten: For each attribute, the objects that it was written in, with what it held before.
        moved: The objects that were made or destroyed, or changed their class. Each has its identifier, and
            the type that it had before, or None if it was not there.
    """

    def __init__(self) -> None:
        self.overwritten: dict[str, dict[object, object]] = {}
        self.moved: dict[object, tuple[str, type | None]] = {}

    def before_write(self, target: object, attribute: str) -> None:
        old = self.overwritten.get(attribute) or self.overwritten.setdefault(attribute, {})
        if target not in old and self.moved.get(target, _THERE)[1] is not None:
            old[target] = getattr(target, attribute, None)

    def after_arrival(self, target: object, identifier: str) -> None:
        self.moved.setdefault(target, (identifier, None))

    def before_departure(self, target: object, identifier: str, attributes: Iterable[str]) -> None:
        """An object is about to be destroyed, or to leave its class for another."""
        if self.moved.setdefault(target, (identifier, type(target)))[1] is None:
            del self.moved[target]
            return
        for attribute in attributes:
            self.before_write(target, attribute)


_THERE = ("", object)


@runtime_checkable
class Journalled(Protocol):
    """A Runtime that can report each change to some classes before it happens."""

    def open_journal(self, journal: ChangeJournal) -> None:
        """From now on, report to a journal."""

    def journals(self, cls: ClassInfo) -> bool:
        """Whether it reports the objects and fields of a class. The results of computations it never does."""

    def flush_journal(self) -> None:
        """Report the objects that were made since the last call, if that has been put off."""


@runtime_checkable
class Remembering(Protocol):
    """A Mirror that still knows the objects that have left its graph."""

    def last_image_of(self, original: object) -> object | None: ...

    def last_original_of(self, image: object) -> object | None:
        """None if it has died, or the image is of no object."""

    def place(self) -> Span | None:
        """Where the objects' program stands, if that is known."""

    def getters_among(self, names: frozenset[str]) -> list[str]:
        """Those that `HeapView.ask_for` would run or warn of for some names, each as Class.getter."""
