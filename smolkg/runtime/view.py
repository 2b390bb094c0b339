"""A Mirror that keeps no copy, and reads its objects anew for each question. This is not released."""

from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Protocol, runtime_checkable

from smolkg.runtime.adapters import Adapter
from smolkg.runtime.class_table import ClassInfo
from smolkg.runtime.protocol import Wishes


class Misprediction(BaseException):
    """A question that was tried on a few objects needs more. It is asked again, of the whole heap.

    No handler of ordinary errors catches this.
    """


class Cells(Protocol):
    def __getitem__(self, row: int, /) -> Any: ...


class RowSet(Protocol):
    """The objects of some classes as numbered rows. It is valid for one question.

    Attributes:
        rows: The numbers.
        images: The object of each row, which is made only when it is asked for.
        indexes: A place for the engine to keep what it works out from the columns.
    """

    rows: range
    images: Cells
    indexes: dict[str, Any]

    def column(self, attribute: str) -> Cells:
        """What this attribute of each row's image would give."""

    def cells(self, attribute: str) -> Sequence[Any]:
        """All of a column at once. An unchanged value is mostly the same object as in the last question."""


class Columns(Protocol):
    def scan(self, classes: tuple[ClassInfo, ...]) -> RowSet: ...

    def items_of(self, classes: tuple[ClassInfo, ...]) -> Callable[[Any], Sequence[object]]:
        """For classes of items: a function from any value to the items that it owns."""


@runtime_checkable
class HeapView(Protocol):
    """What a Mirror may offer besides.

    Attributes:
        columns: If set, the quicker way to go through an extent. It changes only with the class table.
    """

    columns: Columns | None

    @property
    def is_partial(self) -> bool:
        """Whether the present question reads just the objects that it comes to.

        It then raises `Misprediction` if it needs an extent, or meets something that the class table lacks.
        """

    def begin_partial(self) -> bool:
        """In place of `refresh`, begin a question without reading anything. False if that cannot be done."""

    def ask_for(self, names: frozenset[str], narrowed: frozenset[str] | None = None) -> None:
        """Be told which classes and fields the question names, by the ends of their IRIs.

        This may run getters and add to the class table. It warns of what is named and not shown.
        `narrowed` has the same names, but `Class_field` for a field that is asked of only that class.
        """

    def confirm(self, classes: Sequence[ClassInfo], names: frozenset[str]) -> None:
        """In a partial question, make the extents of some classes available, with the named fields."""

    def note_misprediction(self) -> None:
        """The present question has failed, and is about to be asked of the whole heap."""

    def explains(self, name: str, names: frozenset[str]) -> bool:
        """Whether `ask_for(names)` will add this name, or say why it is missing, or it may yet come."""

    def originals_of(self, images: Sequence[object]) -> list[object | None]:
        """As `Mirror.original_of` for each."""

    def warn(self, message: str, hint: str) -> None:
        """Warn, unless that has been said in the present question."""

    def release(self) -> None:
        """End a question, and let go of the objects."""


class WalkOptions(NamedTuple):
    """The keywords of `smolkg.lift` that say what is read of Python objects."""

    private: bool = False
    properties: bool = False
    nulls: str = "keep"
    adapters: bool | Collection[Adapter] = True


@runtime_checkable
class ViewHost(Protocol):
    """What a Host may offer besides."""

    def walk_options(self) -> WalkOptions: ...

    def wishes_in(self, mapping: Path) -> Mapping[str, Wishes]:
        """What another mapping file than the user's asks for, by class."""
