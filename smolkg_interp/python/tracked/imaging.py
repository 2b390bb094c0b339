"""Put what has been read of an object into its image."""

import enum
import weakref
from collections import deque
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from smolkg.text import well_formed
from smolkg_interp.python.catalogue import Catalogue
from smolkg_interp.python.classifier import Classifier
from smolkg_interp.python.identities import Identities, Numbers, member_identifier
from smolkg_interp.python.introspection import addresses, differing, takes_weak_references
from smolkg_interp.python.kinds import ABSENT, NATIVE, Adapted, Container, Plain, Skipped
from smolkg_interp.python.layout import ELEMENT
from smolkg_interp.python.rows import is_columnar
from smolkg_interp.python.tracked.images import Contents, ImageField, ImageTable, KeptImage, Unshown
from smolkg_interp.python.tracked.reachability import Reachability

_NATIVE = frozenset(map(id, NATIVE))


class NoImagesError(Exception):
    """The heap has records, or a chain that may never end, which only a view can show."""


class Imaging:
    """`fresh` has the images that are new in their tables, with their objects, which have yet to be read.

    `unsure` has those to read again at the next query, since an address in them may be reused.
    `polls_more` is set when a field gets its first collection that has to be looked at for each query.
    """

    def __init__(
        self,
        identities: Identities[KeptImage],
        catalogue: Catalogue[ImageTable],
        classifier: Classifier,
        numbers: dict[str, Numbers],
    ) -> None:
        self.fresh: deque[tuple[KeptImage, object]] = deque()
        self.unsure: dict[KeptImage, None] = {}
        self.live: dict[str, KeptImage] = {}
        self.retired: list[KeptImage] = []
        self.keeps_classes = True
        self.polls_more = False
        self._identities = identities
        self._catalogue = catalogue
        self._kind = classifier.kind
        self._numbers = numbers
        self._root, self._roots = identities.retired_type(), list[KeptImage]()
        self._reach = Reachability(self._root, self._roots, self._retire)

    def add_root(self, root: object) -> None:
        self._roots.append(image := self._image(root))
        self._reach.add(self._root, image)

    def adopt(self, original: object, identifier: str, image_type: type[Any]) -> KeptImage:
        """A new image, which is in no table yet. One whose type is changed later is slower to read."""
        image: KeptImage = image_type()
        image.row, image.parent, image.references, image.support = None, None, 0, 0
        self._identities.register(image, original, identifier)
        return image

    def assign(self, image: KeptImage, field: ImageField, raw: object, thorough: bool = False) -> None:
        """Unless it is `thorough`, it trusts that a collection with the same addresses is unchanged."""
        if image.row is not None:
            field.addresses[image.row] = id(raw)
        if raw is ABSENT:
            raw = field.default
        if id(type(raw)) in _NATIVE and not (
            field.kept or field.contents or field.omits_nulls or (field.holds_floats and type(raw) is int)
        ):
            self._store(image, field, raw, image)
            return
        kind = field.own_container or self._kind(raw)
        is_fresh = isinstance(kind, Adapted) or bool(field.name == ELEMENT and not field.own_container)
        if isinstance(kind, Adapted):
            kind = self._kind(raw := kind.contents(raw))
        if is_columnar(raw):
            raise NoImagesError
        if isinstance(kind, Container):
            self._fill(image, field, raw, kind, thorough, is_fresh)
            field.kept.pop(image, None)
            self._store(image, field, ABSENT, image)
        else:
            self._empty(image, field)
            self._store(image, field, self._value(image, field, raw, image), image)

    def settle(self) -> None:
        self._reach.settle(self._everything)

    def move(self, image: KeptImage, original: object) -> None:
        """For an object that has been given another class."""
        self.keeps_classes = False
        self._clear(image)
        self._enter(image, original)

    def _everything(self) -> Iterator[KeptImage]:
        return (image for table in self._catalogue.tables.values() for image in table.images)

    def _value(self, record: KeptImage, field: ImageField, raw: Any, holder: KeptImage) -> object:
        field.kept.pop(record, None)
        if raw is ABSENT:
            return raw
        kind = self._kind(raw)
        if isinstance(kind, Plain):
            value = field.normal(raw if id(type(raw)) in _NATIVE else kind.convert(raw))
            if value is not raw:
                field.kept[record] = raw
            return value
        if not isinstance(kind, Skipped):
            image = self._image(raw)
            if image.table and image.table.unread:
                field.unread[image.table.unread] = None
                field.kept[record] = Unshown(image.table.unread)
            return image
        why, watcher = kind.why or raw, None
        if takes_weak_references(type(raw)):
            watcher = weakref.ref(raw, partial(self.unsure.setdefault, holder))
        else:
            self.unsure[holder] = None
        field.unread[why], field.kept[record] = None, Unshown(why, watcher)
        return ABSENT

    def _store(self, record: KeptImage, field: ImageField, value: object, holder: KeptImage) -> None:
        old, was_present = getattr(record, field.attribute), getattr(record, field.presence)
        if (journal := field.clock.journal) and (value is not old or not was_present):
            journal.before_write(record, field.attribute)
            if value is ABSENT or not was_present:
                journal.before_write(record, field.presence)
        if value is ABSENT:
            if not was_present:
                return
            self._catalogue.note_absence(field)
            value = None
            setattr(record, field.presence, 0)
        else:
            if type(value) is str and not value.isascii() and (whole := well_formed(value)) is not value:
                field.kept.setdefault(record, value)  # so that its address is not reused
                value = whole
            if type(value) not in field.types:
                self._catalogue.note_type(field, type(value))
            if not was_present:
                setattr(record, field.presence, 1)
            elif old is value or (type(old) is type(value) is not float and old == value):
                setattr(record, field.attribute, value)  # it must live, or its address could be reused
                return
        if isinstance(value, KeptImage):
            self._reach.add(holder, value)
        if isinstance(old, KeptImage):
            self._reach.remove(holder, old)
        setattr(record, field.attribute, value)
        field.changes.touch(record)

    def _fill(
        self,
        image: KeptImage,
        field: ImageField,
        raw: object,
        container: Container,
        thorough: bool,
        is_fresh: bool,
    ) -> None:
        assert image.table is not None and image.table.layout is not None
        contents = field.contents.get(image)
        if contents is None or contents.kind is not type(raw):
            self._empty(image, field)
            contents = field.contents[image] = Contents(type(raw), container)
            is_reported = (image.table.layout.is_tracked or bool(field.own_container)) and not is_fresh
            if not (container.is_frozen and is_reported) and not field.runs_code:
                self.polls_more |= not field.changeable
                field.changeable[image], field.joined = contents, None
        table, elements = self._catalogue.items_of(image.table, field), container.contents(raw)
        now, items, width = addresses(elements), contents.items, 1 + container.is_mapping
        if now == contents.addresses and not thorough:
            return
        size = len(elements) // width
        while len(items) > size:
            self._drop_item(table, items.pop(), image)
        changed: Iterable[int] = (
            range(len(items)) if thorough else (p // width for p in differing(contents.addresses, now))
        )
        places = [*changed, *range(len(items), size)]
        items += (self._new_item(table, image, place, container) for place in range(len(items), size))
        value, key = table.fields["value"], table.fields["key"]
        for place in places:
            item = items[place]
            self._store(
                item, value, self._value(item, value, elements[place * width + width - 1], image), image
            )
            if container.is_mapping:
                self._store(item, key, self._value(item, key, elements[place * 2], image), image)
        contents.addresses, field.joined = now, None

    def _empty(self, image: KeptImage, field: ImageField) -> None:
        if field.items and (contents := field.contents.pop(image, None)):
            field.changeable.pop(image, None)
            field.joined = None
            for item in contents.items:
                self._drop_item(field.items, item, image)

    def _new_item(self, table: ImageTable, owner: KeptImage, place: int, container: Container) -> KeptImage:
        item: KeptImage = table.image_type()
        fields = table.fields
        item.identifier = f"item{self._numbers['item'].take()}"
        self.live[item.identifier] = item
        table.add(item)
        setattr(item, fields["owner"].attribute, owner)
        self._store(item, fields["index"], place if container.is_ordered else ABSENT, owner)
        if not container.is_mapping:
            self._store(item, fields["key"], ABSENT, owner)
        return item

    def _drop_item(self, table: ImageTable, item: KeptImage, owner: KeptImage) -> None:
        for field in (table.fields["value"], table.fields["key"]):
            field.kept.pop(item, None)
            if isinstance(target := getattr(item, field.attribute), KeptImage):
                self._reach.remove(owner, target)
        table.remove(item)
        del self.live[item.identifier]
        item.__class__ = self._identities.retired_type

    def _image(self, original: object) -> KeptImage:
        image = self._identities.of(original)
        if image is None:
            table, identifier = self._catalogue.table(type(original)), f"obj{self._numbers['obj'].take()}"
            if issubclass(type(original), enum.Enum):
                identifier = member_identifier(table.name, original)
            image = self.adopt(original, identifier, table.image_type)
        elif image.table:
            return image
        self._enter(image, original)
        return image

    def _enter(self, image: KeptImage, original: object) -> None:
        table = self._catalogue.table(type(original))
        assert table.layout is not None
        if type(image) is not table.image_type:
            image.__class__ = table.image_type
            self._identities.note_retired(image, False)
        if not table.has_had_objects:
            self._catalogue.note_first(table, original)
        table.add(image)
        self.live[image.identifier] = image
        if not table.layout.is_hidden:
            table.add_row(image)
            self.fresh.append((image, original))

    def _retire(self, image: KeptImage) -> None:
        self._clear(image)
        del self.live[image.identifier]
        image.parent, image.support = None, 0
        self._identities.note_retired(image, True)
        self.retired.append(image)

    def _clear(self, image: KeptImage) -> None:
        table = image.table
        assert table is not None
        table.remove_row(image)
        for field in table.fields.values():
            self._empty(image, field)
            field.kept.pop(image, None)
            if isinstance(target := getattr(image, field.attribute), KeptImage):
                self._reach.remove(image, target)
        table.remove(image)
        vars(image).clear()
        image.__class__ = self._identities.retired_type
