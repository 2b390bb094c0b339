"""A heap with an image of each object, which is brought up to date before each question."""

import threading
import weakref
from collections.abc import Collection, Sequence
from functools import partial
from operator import attrgetter, call

from smolkg.errors import ProgramError
from smolkg.runtime import ClassInfo, Computation, FieldInfo, Follower, tracking
from smolkg.runtime.journal import ChangeJournal
from smolkg_interp.python.catalogue import Catalogue
from smolkg_interp.python.classifier import Classifier
from smolkg_interp.python.computations import Computations
from smolkg_interp.python.identities import Identities, Numbers
from smolkg_interp.python.layout import Layout
from smolkg_interp.python.tables import table_of
from smolkg_interp.python.tracked.change_detection import ChangeDetector
from smolkg_interp.python.tracked.images import Clock, ImageTable, KeptImage, VersionedPart
from smolkg_interp.python.tracked.imaging import Imaging, NoImagesError

# Another thread can lengthen a chain more quickly than its images are made.
_NARROW, _LONGEST_CHASE = 32, 200_000


class TrackedHeap:
    """Implements what `ObjectRuntime` asks of a heap. `named` are objects that have identifiers already."""

    columns = None
    is_partial = False

    def __init__(
        self,
        roots: Sequence[object],
        classifier: Classifier,
        computations: Computations,
        numbers: dict[str, Numbers],
        named: list[tuple[object, str]],
    ) -> None:
        self.identities = Identities(KeptImage, {})
        self._clock = Clock()
        self._has_computations = False  # that were asked about; one may turn out to read anything
        self.catalogue = Catalogue(
            classifier, partial(_new_table, self.identities.base, self._clock), computations
        )
        self._computations = computations
        self._imaging = Imaging(self.identities, self.catalogue, classifier, numbers)
        self._detector = ChangeDetector(self.catalogue, self._imaging)
        self._epoch = 0
        self._written: set[int] = set()
        self._dead: list[KeptImage] = []
        tracking.listeners.append(self._written)
        weakref.finalize(self, _stop_listening, self._written)
        with self.identities.busy:
            for original, identifier in named:
                image = self._imaging.adopt(original, identifier, self.identities.retired_type)
                self.identities.note_retired(image, True)
            for root in roots:
                self._imaging.add_root(root)

    def refresh(self) -> ProgramError | None:
        """Read what has changed. Gives the failure of a mapping's property, if there was one."""
        self._epoch += 1
        self._clock.ticks += self._has_computations
        self._detector.failure = None
        self._read_changes()
        if self._imaging.retired:
            self.identities.release_garbage(self._imaging.retired)
            self._imaging.retired.clear()
        failure, self._detector.failure = self._detector.failure, None
        return failure

    def open_journal(self, journal: ChangeJournal) -> None:
        self._clock.journal = journal

    def abandon(self) -> None:
        """A view takes its place. To the journal, all images have gone."""
        for table in self.catalogue.tables.values() if self._clock.journal else ():
            for each in filter(None, [table, *(field.items for field in table.fields.values())]):
                for image in list(each.images):
                    each.remove(image)

    def release(self) -> None:
        """The images hold no object."""

    def image_of(self, original: object) -> object | None:
        image = self.identities.of(original)
        return image if image and image.table else None

    def original_of(self, image: object) -> object | None:
        return (
            image.original() if isinstance(image, KeptImage) and image.table and image.table.layout else None
        )

    def originals_of(self, images: Sequence[object]) -> list[object | None]:
        kinds = set(map(type, images))
        if all(issubclass(kind, KeptImage) and kind.table and kind.table.layout for kind in kinds):
            return list(map(call, map(attrgetter("original"), images)))
        return list(map(self.original_of, images))

    def objects(self, cls: ClassInfo) -> Collection[object]:
        table: ImageTable = table_of(cls)
        return table.images.keys()

    def find(self, identifier: str) -> object | None:
        image = self._imaging.live.get(identifier)
        layout = image.table.layout if image and image.table else None
        return None if layout and layout.is_hidden else image

    def identify(self, value: object) -> str | None:
        return value.identifier if isinstance(value, self.identities.base) and value.table else None

    def version(self, cls: ClassInfo, part: FieldInfo | Computation | None) -> int:
        if not isinstance(part, Computation):
            return self._part(cls, part).version
        computed = self._computations.of(part)
        self._has_computations = True
        return _writes(computed.table).version + (self._epoch if computed.inputs is None else 0)

    def ticks(self) -> int | None:
        return self._clock.ticks

    def keeps_classes(self) -> bool:
        return self._imaging.keeps_classes

    def follow(self, cls: ClassInfo, part: FieldInfo | Computation | None) -> Follower:
        if not isinstance(part, Computation):
            return self._part(cls, part).follow()
        computed = self._computations.of(part)
        written = _writes(computed.table).follow()
        return lambda: None if computed.inputs is None else written()

    def _part(self, cls: ClassInfo, field: FieldInfo | None) -> VersionedPart:
        table: ImageTable = table_of(cls)
        return table.by_attribute.get(field.attribute, table.members) if field else table.members

    def _read_changes(self) -> None:
        imaging, detector = self._imaging, self._detector
        self._take_deaths()
        if self._written:
            self._read_written()
        for image in [imaging.unsure.popitem()[0] for _ in range(len(imaging.unsure))]:
            detector.read_row(image, image.original(), thorough=True)
        detector.poll()
        self._read_fresh()
        imaging.settle()
        if not self._dead and not self.identities.deaths:
            return
        # A holder still seems to have a dead object if a new one has taken its address. Objects that another
        # thread drops from here on are left to the next question, or this would never end.
        self._take_deaths()
        reread: set[KeptImage] = set()
        while holders := [each for each in dict.fromkeys(self._holders_of_the_dead()) if each not in reread]:
            reread.update(holders)
            for holder in holders:
                detector.read_row(holder, holder.original(), thorough=True)
            self._read_fresh()
            imaging.settle()

    def _read_written(self) -> None:
        written = [self.identities.by_address.get(self._written.pop()) for _ in range(len(self._written))]
        for image in sorted(
            filter(None, written), key=lambda image: (len(image.identifier), image.identifier)
        ):
            if image.table:
                image.table.writes.touch(image)
                self._detector.read_row(image, image.original())

    def _holders_of_the_dead(self) -> list[KeptImage]:
        self._dead = [image for image in self._dead if image.table]
        return [image.parent for image in self._dead if image.parent]

    def _read_fresh(self) -> None:
        fresh, narrow = self._imaging.fresh, 0
        while fresh:
            narrow = narrow + 1 if len(fresh) < _NARROW else 0
            if narrow > _LONGEST_CHASE and threading.active_count() > 1:
                raise NoImagesError
            self._detector.read_row(*fresh[0])
            fresh.popleft()  # only now, so that an interrupted refresh takes it up again

    def _take_deaths(self) -> None:
        for image in self.identities.take_deaths() if self.identities.deaths else ():
            if image.table:
                image.table.remove_row(image)
                self._dead.append(image)


def _new_table(base: type[KeptImage], clock: Clock, name: str, layout: Layout | None) -> ImageTable:
    return ImageTable(name, base, layout, clock)


def _writes(table: object) -> VersionedPart:
    assert isinstance(table, ImageTable)
    return table.writes


def _stop_listening(written: set[int]) -> None:
    tracking.listeners[:] = [each for each in tracking.listeners if each is not written]
