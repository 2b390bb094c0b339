"""The objects that some roots lead to, as the engine sees them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from smolkg.errors import InputError, ProgramError, Span, collecting_caveats, warn
from smolkg.runtime import ClassInfo, Computation, FieldInfo, Follower, Host, Stop
from smolkg.runtime.journal import ChangeJournal
from smolkg.runtime.view import Columns, ViewHost, WalkOptions
from smolkg.text import Text
from smolkg_interp.python.classifier import Classifier
from smolkg_interp.python.computations import Computations
from smolkg_interp.python.identities import Numbers
from smolkg_interp.python.introspection import name_of
from smolkg_interp.python.kinds import ABSENT, Plain, Skipped
from smolkg_interp.python.layout import public_name_of
from smolkg_interp.python.notices import Notices, names_field
from smolkg_interp.python.tracked.heap import TrackedHeap
from smolkg_interp.python.tracked.imaging import NoImagesError
from smolkg_interp.python.view.heap import ViewedHeap

if TYPE_CHECKING:
    from smolkg_interp.python.writing.writer import ObjectWriter

TRACKED_SHARE = 0.1
"""From this share of tracked objects on, images pay: what they spare a question outweighs their cost."""


class ObjectRuntime:
    """Implements `Runtime` and `Mirror`, with all the optional protocols of a heap.

    The heap is a view. If the walk finds that enough of it reports its writes, images take the view's place.
    """

    default_mapping = "python"

    def __init__(self, roots: Sequence[object], host: Host) -> None:
        self._roots = tuple(roots)
        self._options = options = host.walk_options() if isinstance(host, ViewHost) else WalkOptions()
        self._classifier = Classifier(host, options)
        self._numbers: dict[str, Numbers] = defaultdict(Numbers)
        self._classes: Sequence[ClassInfo] = ()
        self._may_keep_images = not (options.private or options.properties)
        self._journal: ChangeJournal | None = None
        self._said: set[str] = set()
        self._asked: set[Hashable] = set()  # what has been run, asked and said in the present question
        with collecting_caveats() as self._caveats:
            for root in self._roots:
                if isinstance(self._classifier.kind(root), Plain | Skipped):
                    hint = "give objects, or collections of them"
                    raise InputError(f"a value of type {name_of(type(root))} cannot be a root", hint=hint)
        self._take(self._new_view())

    @property
    def is_partial(self) -> bool:
        return self._heap.is_partial

    def refresh(self) -> None:
        self._before_question()
        self._asked.clear()
        self._read(self._read_whole)

    def begin_partial(self) -> bool:
        if not isinstance(self._heap, ViewedHeap):
            return False
        self._before_question()
        self._asked.clear()
        return self._heap.begin_partial()

    def ask_for(self, names: frozenset[str], narrowed: frozenset[str] | None = None) -> None:
        if self._options.properties:
            self._run_getters(names)
        heap, names = self._heap, narrowed or names
        if names in self._asked:
            return
        self._asked.add(names)
        if isinstance(heap, ViewedHeap) and heap.is_partial:
            heap.avoid(self._notices.tables_in_doubt(names))  # only a walk can tell what to say of them
            return
        for notice in (*self._notices.about_fields(names), *self._notices.about_classes(names)):
            self.warn(*notice)

    def confirm(self, classes: Sequence[ClassInfo], names: frozenset[str]) -> None:
        assert isinstance(self._heap, ViewedHeap)
        self._heap.confirm(classes, names)

    def note_misprediction(self) -> None:
        if isinstance(self._heap, ViewedHeap):
            self._heap.note_misprediction()

    def warn(self, message: str, hint: str) -> None:
        if message not in self._asked:
            self._asked.add(message)
            warn(message, hint=hint)

    def explains(self, name: str, names: frozenset[str]) -> bool:
        notices, alone = self._notices, frozenset([name])
        if self._options.properties:
            self._run_getters(names)
            if notices.knows(name):
                return True
        return (
            any(notices.about_fields(alone))
            or any(notices.about_classes(alone))
            or notices.awaits(name, names)
        )

    def release(self) -> None:
        self._heap.release()

    def image_of(self, original: object) -> object | None:
        return self._heap.image_of(original)

    def original_of(self, image: object) -> object | None:
        return self._heap.original_of(image)

    def originals_of(self, images: Sequence[object]) -> list[object | None]:
        return self._heap.originals_of(images)

    def classes(self) -> Sequence[ClassInfo]:
        return self._classes

    def objects(self, cls: ClassInfo) -> Collection[object]:
        return self._heap.objects(cls)

    def find(self, identifier: str) -> object | None:
        return self._heap.find(identifier)

    def identify(self, value: object) -> str | None:
        return self._heap.identify(value)

    def version(self, cls: ClassInfo, part: FieldInfo | Computation | None) -> int:
        return self._heap.version(cls, part)

    def ticks(self) -> int | None:
        return self._heap.ticks() if type(self._heap) is TrackedHeap else None

    def keeps_classes(self) -> bool:
        return type(self._heap) is TrackedHeap and self._heap.keeps_classes()

    def follow(self, cls: ClassInfo, part: FieldInfo | Computation | None) -> Follower:
        return self._heap.follow(cls, part)

    def open_journal(self, journal: ChangeJournal) -> None:
        self._journal = journal
        if isinstance(self._heap, TrackedHeap):
            self._heap.open_journal(journal)

    def journals(self, cls: ClassInfo) -> bool:
        return isinstance(self._heap, TrackedHeap)

    def flush_journal(self) -> None:
        """Images are reported as they are made."""

    def last_image_of(self, original: object) -> object | None:
        return self._heap.identities.of(original)

    def last_original_of(self, image: object) -> object | None:
        return getattr(image, "original", lambda: None)()

    def place(self) -> Span | None:
        return None

    def getters_among(self, names: frozenset[str]) -> list[str]:
        return [
            f"{table.name}.{getter}"
            for table in self._heap.catalogue.tables.values()
            if table.layout and not table.layout.is_hidden
            for getter in table.layout.unrun
            if names_field(names, table, getter) and getter not in table.layout.adapted_names
        ]

    def run(self) -> Stop:
        return Stop.END

    def pause(self) -> None:
        """The objects' own program runs by itself."""

    def begin_writing(self) -> "ObjectWriter":
        from smolkg_interp.python.writing.writer import ObjectWriter

        return ObjectWriter(self._classifier, self._heap.catalogue, self.original_of)

    def assign(self, receiver: Text, field: Text, value: Text) -> str:
        from smolkg_interp.python.writing.assignment import assign

        return assign(self.begin_writing(), self._classifier, self._named, receiver, field, value)

    def _named(self, name: str) -> object:
        """What a name stands for in an assignment, or ABSENT."""
        original = self.original_of(self.find(name))
        return ABSENT if original is None else original

    def _before_question(self) -> None:
        """For a subclass whose roots have to be brought up to date."""

    def _run_getters(self, names: frozenset[str]) -> None:
        if ("getters", names) not in self._asked and isinstance(self._heap, ViewedHeap):
            self._asked.add(("getters", names))
            self._read(partial(self._heap.run_getters, partial(names_field, names)))

    def _read(self, reading: Callable[[], ProgramError | None]) -> None:
        # A warning may be raised as an error, which must not cut the reading short.
        with self._heap.identities.busy, collecting_caveats() as caveats:
            failure = reading()
            self._classes = self._heap.catalogue.describe()
        caveats[:0], self._caveats = self._caveats, []
        for caveat in caveats:
            self._warn_once(caveat.message, caveat.span, caveat.hint)
        if failure:
            raise failure

    def _read_whole(self) -> ProgramError | None:
        heap = self._heap
        try:
            failure = heap.refresh()
            if (
                isinstance(heap, ViewedHeap)
                and self._may_keep_images
                and heap.tracked_share() >= TRACKED_SHARE
            ):
                heap.release()
                named = heap.identities.living()
                self._take(
                    TrackedHeap(
                        self._roots, self._classifier, Computations(self._result), self._numbers, named
                    )
                )
                with self._heap.identities.busy:
                    failure = self._heap.refresh()
        except NoImagesError:
            self._may_keep_images, view = False, self._new_view()
            for original, identifier in self._heap.identities.living():
                view.naming.adopt(original, identifier)
            if isinstance(self._heap, TrackedHeap):
                self._heap.abandon()
            self._take(view)
            with view.identities.busy:
                failure = view.refresh()
        return failure

    def _new_view(self) -> ViewedHeap:
        return ViewedHeap(self._roots, self._classifier, Computations(self._result), self._numbers)

    def _take(self, heap: ViewedHeap | TrackedHeap) -> None:
        self._heap = heap
        if self._journal and isinstance(heap, TrackedHeap):
            heap.open_journal(self._journal)
        self.columns: Columns | None = heap.columns
        private_walk = None if self._options.private else self._count_behind_private
        self._notices = Notices(heap.catalogue, self._options.properties, private_walk)

    def _count_behind_private(self, classes: dict[int, type]) -> int:
        with collecting_caveats():
            return self._private_view.count(classes)

    @cached_property
    def _private_view(self) -> ViewedHeap:
        classifier = Classifier(self._classifier.host, self._options._replace(private=True, properties=False))
        return ViewedHeap(self._roots, classifier, Computations(self._result), defaultdict(Numbers))

    def _warn_once(self, message: str, span: Span | None = None, hint: str = "") -> None:
        if message not in self._said:
            self._said.add(message)
            warn(message, span, hint)

    def _result(self, raw: object, rule: str) -> object:
        """What a rule method's result is lifted as."""
        kind = self._classifier.kind(raw)
        if isinstance(kind, Plain):
            return kind.convert(raw)
        if (image := self.image_of(raw)) is None:
            what = public_name_of(type(raw))
            message = f"the rule {rule} gives a {what} that is not in the graph, which reads as null"
            self._warn_once(message, hint="a mapping's 'properties' can lift collections and new objects")
        return image
