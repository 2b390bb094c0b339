"""The images of objects, in one table for each class. An image has a plain attribute for each field."""

from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

from smolkg.runtime import Follower
from smolkg.runtime.journal import ChangeJournal
from smolkg.runtime.log import Cursor, Log
from smolkg_interp.python.introspection import WORD
from smolkg_interp.python.kinds import ABSENT, Container, Unread
from smolkg_interp.python.layout import Layout
from smolkg_interp.python.tables import Field, Image, Table

_SHORTEST_LOG, _OBJECTS_FOR_AN_ENTRY = 32, 32


class KeptImage(Image):
    """A copy of an object's values. It has no `row` while the object is not being read.

    `references` counts what points to it. `support` of those come from `parent`, by which the roots reach it.
    """

    __slots__ = ("parent", "references", "row", "support")
    table: ClassVar["ImageTable | None"]

    parent: "KeptImage | None"
    references: int
    row: int | None
    support: int

    def forget_original(self) -> None:
        if self.table:
            self.table.remove_row(self)


@dataclass(slots=True)
class Clock:
    """Counts the changes to all parts of one heap, and has the journal that they are reported to, if any."""

    ticks: int = 0
    journal: ChangeJournal | None = None


class VersionedPart:
    """Something of a table that can change, with its version and the images that it changed for."""

    def __init__(self, table: "ImageTable") -> None:
        self.version = 0
        self._clock = table.clock
        self._log = Log(lambda: _SHORTEST_LOG + len(table.images) // _OBJECTS_FOR_AN_ENTRY)

    def touch(self, image: KeptImage) -> None:
        self.version += 1
        self._clock.ticks += 1
        if self._log.is_open:
            self._log.add(image)

    def follow(self) -> Follower:
        return Cursor(self._log).advance


@dataclass(slots=True)
class Contents:
    """A collection as it was last read. `addresses` are those of its elements."""

    kind: type
    container: Container
    addresses: bytes = b""
    items: list[KeptImage] = field(default_factory=list)


class Unshown(NamedTuple):
    """What is kept of a value that cannot be shown. `watcher` is a weak reference to it."""

    why: Unread
    watcher: object = None


class ImageField(Field):
    """A field whose values are copied into the images.

    Attributes:
        getter: How to read it, unless it lies in the instance dictionary.
        default: The class's, as last seen.
        changeable: Those `contents` that have to be looked at for each query.
        joined: All of those at once, for a quick comparison.
        kept: For a value that is not its own image: itself, so that no other takes its address, or `Unshown`.
    """

    def __init__(self, table: "ImageTable", name: str) -> None:
        super().__init__(name)
        layout = table.layout
        self.changes = VersionedPart(table)
        self.clock = table.clock
        self.getter = (layout.getters.get(name) or layout.computed.get(name)) if layout else None
        self.runs_code = layout is not None and name in layout.computed
        self.default = layout.default(name) if layout else ABSENT
        self.addresses = array("L" if array("L").itemsize == WORD else "Q", [0]) * len(table.rows)
        self.contents: dict[KeptImage, Contents] = {}
        self.changeable: dict[KeptImage, Contents] = {}
        self.joined: tuple[Any, ...] | None = None
        self.kept: dict[KeptImage, object] = {}
        table.by_attribute[self.attribute] = self.changes
        setattr(table.image_type, self.presence, 1)
        # Not a default in the class, which would keep Python from its quick way to read an attribute.
        for image in table.images:
            setattr(image, self.attribute, None)

    def first_unread(self) -> Unread | None:
        """`unread` has all that it has ever held, so that only says where to look."""
        kept = self.kept.values() if self.unread else ()
        why = next((each.why for each in kept if type(each) is Unshown), None)
        self.unread = {why: None} if why else {}
        return why


class ImageTable(Table[ImageField]):
    """`images` is the extent. `rows` are those whose objects are read, in the order of each `addresses`."""

    def __init__(self, name: str, base: type[KeptImage], layout: Layout | None, clock: Clock) -> None:
        self.clock = clock
        super().__init__(name, base, layout)
        self.images: dict[KeptImage, None] = {}
        self.rows: list[KeptImage] = []
        self.originals: list[Callable[[], Any]] = []
        self.by_attribute: dict[str, VersionedPart] = {}
        self.members = VersionedPart(self)
        self.writes = VersionedPart(self)  # those that a tracked class reports, to any attribute

    def new_field(self, name: str) -> ImageField:
        return ImageField(self, name)

    def count(self) -> int:
        return len(self.images)

    def add(self, image: KeptImage) -> None:
        for each in self.fields.values():
            setattr(image, each.attribute, None)
        if self.clock.journal:
            self.clock.journal.after_arrival(image, image.identifier)
        self.images[image] = None
        self.members.touch(image)

    def remove(self, image: KeptImage) -> None:
        if self.clock.journal:
            attributes = (name for each in self.fields.values() for name in (each.attribute, each.presence))
            self.clock.journal.before_departure(image, image.identifier, attributes)
        del self.images[image]
        self.members.touch(image)

    def add_row(self, image: KeptImage) -> None:
        image.row = len(self.rows)
        self.rows.append(image)
        self.originals.append(image.original)
        for each in self.fields.values():
            each.addresses.append(0)

    def remove_row(self, image: KeptImage) -> None:
        if (row := image.row) is None:
            return
        self.rows[-1].row = row
        image.row = None
        for column in (self.rows, self.originals, *(each.addresses for each in self.fields.values())):
            _take_out(column, row)
        for each in self.fields.values():
            if each.changeable.pop(image, None):
                each.joined = None


def _take_out(column: Any, row: int) -> None:
    column[row] = column[-1]
    column.pop()
