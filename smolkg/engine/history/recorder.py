"""Write down how the heap has changed since the last time, in a form that can be undone and done again.

The old values come from the runtime's journal. For what that does not report, such as the results of rule
methods, the last values are kept here, and the stream of changes tells which to compare.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain, islice
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

from smolkg.errors import Error
from smolkg.rdf.values import same_term
from smolkg.rules.lifting.changes import Changes
from smolkg.rules.lifting.heap import Heap
from smolkg.runtime import ClassInfo, Computation, FieldInfo
from smolkg.runtime.journal import ChangeJournal, Journalled

Move: TypeAlias = tuple[object, str, type | None, type | None]
"""An object with its identifier, and its type before and after. None stands for not being there."""

_SAMPLE = 100
_UNSET: Any = object()


class Transition(NamedTuple):
    """`writes` has four entries for each: the object, the attribute, the old value and the new one."""

    writes: tuple[Any, ...]
    moves: tuple[Move, ...]


class Unlisted(NamedTuple):
    """A value that points to a live object of a hidden class, which no extent has."""

    target: object
    identifier: str


class FailedResult(NamedTuple):
    """The value of a computation that failed."""

    error: Error


def attributes_of(part: FieldInfo) -> list[str]:
    return [each for each in (part.attribute, part.presence) if each and part.attribute]


def computations_of(cls: ClassInfo) -> list[Computation]:
    found = (cls.link_choice, cls.added_choice, *(method.result for method in cls.methods))
    return list(filter(None, dict.fromkeys(found)))


def is_plain(value: object) -> bool:
    """Whether it is sure to be no object of the program. Terms and the tokens of texts are tuples."""
    return value is None or isinstance(value, int | float | str | tuple)


class _Shadow:
    """The last value of one attribute in each object of a class, unless that is the `usual` one."""

    def __init__(self, attribute: str, read: Callable[[Any], object]) -> None:
        self.attribute = attribute
        self.read = read
        self.values: dict[object, object] = {}
        self.usual: object = _UNSET
        self.changes: Changes | None = None
        self.is_unread = True  # since `changes` began

    def of(self, target: object) -> object:
        return self.values.get(target, None if self.usual is _UNSET else self.usual)

    def take(self, objects: Iterable[object], arrived: Collection[object], writes: list[Any] | None) -> None:
        values, usual = self.values, self.usual
        for each in objects:
            old, new = values.get(each, usual), self.read(each)
            if old is new or (type(old) is type(new) and same_term(old, new)):
                if each not in arrived:
                    continue
            elif type(new) is type(usual) and new == usual:
                del values[each]
            else:
                values[each] = new
            if writes is not None:
                writes += each, self.attribute, None if old is _UNSET or each in arrived else old, new


class ChangeRecorder:
    """The state lock must be held for a question, when it is made and whenever it is used."""

    def __init__(self, heap: Heap) -> None:
        self._heap = heap
        self._runtime = runtime = heap.runtime
        self._journalled = runtime if isinstance(runtime, Journalled) else None
        self._journal = ChangeJournal()
        self._table: object = None
        self._listed: dict[type, ClassInfo] = {}
        self._reported: dict[type | None, list[str]] = {}  # the attributes of the classes in the journal
        self._new_attributes: list[tuple[ClassInfo, str]] = []
        self._members: dict[type, tuple[int | None, dict[object, str]]] = {}  # of the unreported classes
        self._shadows: dict[type, dict[str, _Shadow]] = {}
        self._results: dict[Computation, str] = {}
        if self._journalled:
            self._journalled.open_journal(self._journal)
        self._take(None)

    def result_attribute(self, computation: Computation) -> str:
        """The attribute under which its results are written down."""
        return self._results.setdefault(computation, f"result {len(self._results)}")

    def take(self) -> Transition:
        writes: list[Any] = []
        moves = self._take(writes)
        return Transition(tuple(writes), tuple(moves))

    def present(self) -> Iterator[tuple[type, list[object], dict[str, list[object]]]]:
        """Each type with its objects and their attributes, right after `take`."""
        for kind, cls in self._listed.items():
            objects = list(self._members[kind][1] if kind in self._members else self._runtime.objects(cls))
            shadows = self._shadows.get(kind, {})
            columns = {name: list(map(each.of, objects)) for name, each in shadows.items()}
            for attribute in chain.from_iterable(map(attributes_of, cls.fields)):
                if attribute not in columns:
                    columns[attribute] = list(map(attrgetter(attribute), objects))
            yield kind, objects, columns

    def held(self, value: object) -> object:
        """A value as the log holds it."""
        if (
            is_plain(value)
            or type(value) in self._listed
            or not (identifier := self._runtime.identify(value))
        ):
            return value
        return Unlisted(value, identifier)

    def _take(self, writes: list[Any] | None) -> list[Move]:
        if self._table is not self._heap.classes:
            self._take_classes()
        if self._journalled:
            self._journalled.flush_journal()
        moves = self._moves()
        arrived: dict[type | None, dict[object, None]] = {}
        if writes is not None:
            for target, _, old, new in moves:
                arrived.setdefault(new, {})[target] = None
                for shadow in self._shadows[old].values() if old in self._shadows else ():
                    writes += target, shadow.attribute, shadow.of(target), None
                    shadow.values.pop(target, None)
            self._take_journal(moves, writes)
        for kind, shadows in self._shadows.items():
            for shadow in shadows.values() if kind in self._listed else ():
                newcomers = arrived.get(kind, {})
                shadow.take(self._suspects(kind, shadow, newcomers), newcomers, writes)
        return moves

    def _moves(self) -> list[Move]:
        identify, found = self._runtime.identify, dict[object, Move]()
        for target, (identifier, old) in self._journal.moved.items():
            new = None if identify(target) is None else type(target)
            found[target] = target, identifier, old, new
        for kind, (version, members) in self._members.items():
            cls = self._listed.get(kind)
            if (now := self._runtime.version(cls, None) if cls else -1) == version:
                continue
            objects = self._runtime.objects(cls) if cls else ()
            present = {each: members.get(each) or str(identify(each)) for each in objects}
            self._members[kind] = now, present
            for target in (each for each in members if each not in present):
                found[target] = target, members[target], kind, found[target][3] if target in found else None
            for target in (each for each in present if each not in members):
                found[target] = target, present[target], found[target][2] if target in found else None, kind
        return [each for each in found.values() if each[2] or each[3]]

    def _take_journal(self, moves: list[Move], writes: list[Any]) -> None:
        journal, held = self._journal, self.held
        overwritten, moved = journal.overwritten, journal.moved
        journal.overwritten, journal.moved = {}, {}

        def as_it_was(value: object) -> object:
            if is_plain(value) or value not in moved:
                return None if value is _UNSET else held(value)
            identifier, kind = moved[value]
            return value if kind in self._listed else Unlisted(value, identifier)

        for target, _, _, new in moves:
            for attribute in self._reported.get(new, ()):
                overwritten.setdefault(attribute, {}).setdefault(target, None)
        while self._new_attributes:
            cls, attribute = self._new_attributes.pop()
            unmoved = (each for each in self._runtime.objects(cls) if each not in moved)
            overwritten.setdefault(attribute, {}).update(dict.fromkeys(unmoved, _UNSET))
        for attribute, olds in overwritten.items():
            for target, old in olds.items():
                value = getattr(target, attribute, None)
                if target in moved or (value is not old and type(target) in self._listed):
                    writes += target, attribute, as_it_was(old), held(value)

    def _suspects(self, kind: type, shadow: _Shadow, arrived: Collection[object]) -> Iterable[object]:
        assert shadow.changes is not None
        changed, is_unread, shadow.is_unread = shadow.changes.take(), shadow.is_unread, False
        if changed is None or is_unread:
            return list(self._runtime.objects(self._listed[kind]))
        return [each for each in dict.fromkeys(chain(arrived, *changed.values())) if type(each) is kind]

    def _take_classes(self) -> None:
        self._listed = {cls.python_type: cls for cls in self._heap.classes if not cls.hidden}
        for kind, cls in self._listed.items():
            if self._journalled and self._journalled.journals(cls):
                attributes = list(chain.from_iterable(map(attributes_of, cls.fields)))
                known, self._reported[kind] = self._reported.get(kind, attributes), attributes
                self._new_attributes += ((cls, each) for each in attributes if each not in known)
            else:
                self._members[kind] = None, self._members.get(kind, (None, {}))[1]
                for field in cls.fields:
                    for attribute in attributes_of(field):
                        self._follow(cls, field, attribute, attrgetter(attribute))
            for computation in computations_of(cls):
                self._follow(cls, computation, self.result_attribute(computation), computation.function)
        self._table = self._heap.classes

    def _follow(
        self, cls: ClassInfo, part: FieldInfo | Computation, attribute: str, read: Callable[[Any], object]
    ) -> None:
        def value_of(target: object) -> object:
            try:
                value = read(target)
            except Error as error:
                return FailedResult(error.with_traceback(None))
            return value if is_plain(value) else self.held(value) if self._runtime.identify(value) else None

        shadows = self._shadows.setdefault(cls.python_type, {})
        if attribute not in shadows:
            shadows[attribute] = shadow = _Shadow(attribute, value_of)
            # Most objects have one and the same text. After the first mark, the log would lack that value.
            if self._table is None and part in (cls.link_choice, cls.added_choice):
                sample = Counter(map(value_of, islice(self._runtime.objects(cls), _SAMPLE)))
                shadow.usual = next((each for each, _ in sample.most_common(1) if type(each) is int), _UNSET)
        shadow = shadows[attribute]
        shadow.changes, shadow.is_unread = Changes(self._heap, [(cls, part)], however_few=True), True
