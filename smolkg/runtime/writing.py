"""What a Runtime may offer besides, so that updates can write to its objects.

Values are those of `protocol`, with three differences. An IRI that names no object is a `Resource`. A
literal that is given may be of any datatype, and `as_type` converts it. And a Mirror's objects come and go
as its originals, except for the one whose field is asked for.
"""

from collections.abc import Mapping, Sequence
from typing import Protocol, runtime_checkable

from smolkg.errors import InputError
from smolkg.runtime.class_table import ClassInfo, FieldInfo
from smolkg.text import Text


class RefusedWriteError(InputError):
    """A write cannot be made. The message gives the reason, and quotes no hidden field."""


class WritableField(Protocol):
    """One field of one object. It can be used for as long as its `HeapWriter`."""

    @property
    def is_many(self) -> bool:
        """Whether it holds a collection, whose elements are its values."""

    def values(self) -> Sequence[object]:
        """Read the field.

        Returns:
            Its value, nothing if it is not set, or the elements of its collection in the order of its items.
        """

    def fitted(self, value: object) -> object:
        """Convert a value to the type of the field, or of its elements, and write nothing.

        Args:
            value: A value that is to be written. None is null.

        Returns:
            What `values` would give for it.

        Raises:
            RefusedWriteError: The field cannot hold it.
        """

    def assign(self, value: object) -> None:
        """Write to a field that holds no collection.

        Args:
            value: A value that `fitted` takes.

        Raises:
            RefusedWriteError: The object does not take it.
        """

    def revise(self, replaced: Mapping[int, object], removed: Sequence[int], added: Sequence[object]) -> None:
        """Change the field's collection.

        Args:
            replaced: New values, by their positions in `values`.
            removed: The positions to take out, in rising order.
            added: New elements.

        Raises:
            RefusedWriteError: The collection does not take the change.
        """


class HeapWriter(Protocol):
    """The writes of one update. Each takes effect at once, and moves versions as the program's own do."""

    def field(self, target: object, field: FieldInfo) -> WritableField:
        """Get at a field.

        Args:
            target: An object of the Runtime.
            field: One of the fields of its class.

        Returns:
            The field of that object.

        Raises:
            RefusedWriteError: It cannot be written.
        """

    def make(self, cls: ClassInfo, values: Mapping[str, object]) -> object:
        """Make an object. A Mirror is never asked to.

        Args:
            cls: Its class.
            values: Values for some of its fields, by name.

        Returns:
            The object.

        Raises:
            RefusedWriteError: A value is missing or does not fit, or the language cannot do this.
        """

    def destroy(self, target: object) -> None:
        """Take an object out of the heap.

        Args:
            target: An object of the Runtime.

        Raises:
            RefusedWriteError: The language cannot do this.
        """

    def close(self, keep: bool) -> None:
        """End the update.

        Args:
            keep: If False, all its writes are undone. That moves versions too.
        """


@runtime_checkable
class Writable(Protocol):
    """A Runtime whose objects an update can change."""

    def begin_writing(self) -> HeapWriter:
        """Begin an update. The program stands still until that is closed.

        Returns:
            What makes its writes.
        """


@runtime_checkable
class Assignable(Protocol):
    """A Runtime that takes a debugger's assignments."""

    def assign(self, receiver: Text, field: Text, value: Text) -> str:
        """Write to a field, with its type checked.

        Args:
            receiver: An expression for the object.
            field: The name of the field.
            value: An expression for its new value.

        Returns:
            That value, as the language writes it.

        Raises:
            Error: An expression fails, there is no such field, or it cannot hold the value.
        """
