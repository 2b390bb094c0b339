"""Hand each change of the heap to just the readers that are interested in it."""

from collections.abc import Collection, Hashable
from typing import Generic, TypeVar

from smolkg.query.dataflow.interest import Interest
from smolkg.rdf.values import Value
from smolkg.rules.lifting.changes import Changes
from smolkg.rules.lifting.heap import Dependency, Heap

_Reader = TypeVar("_Reader", bound=Hashable)


class _Part(Generic[_Reader]):
    """One part of the heap, with those who follow it in all objects, and in single ones."""

    def __init__(self, heap: Heap, dependency: Dependency) -> None:
        self.changes = Changes(heap, [dependency], however_few=True)
        self.of_all: dict[_Reader, None] = {}
        self.of_one: dict[Value, dict[_Reader, None]] = {}
        self.readers: dict[_Reader, None] = {}


class Dispatcher(Generic[_Reader]):
    """A change costs a look at each part that anybody follows, and nothing for a reader that it passes by."""

    def __init__(self, heap: Heap) -> None:
        self._heap = heap
        self._parts: dict[Dependency, _Part[_Reader]] = {}
        self._interests: dict[_Reader, Interest] = {}
        self._epoch: int | None = None
        self._versions: list[int] | None = None

    def follow(self, reader: _Reader, interest: Interest) -> None:
        """Replace a reader's interest. With an empty one, it is forgotten."""
        before = self._interests.get(reader, {})
        if interest is before or interest == before:
            return
        for dependency, objects in before.items():
            self._leave(self._parts[dependency], reader, objects)
        for dependency, objects in interest.items():
            if dependency not in self._parts:
                self._parts[dependency], self._versions = _Part(self._heap, dependency), None
            part = self._parts[dependency]
            part.readers[reader] = None
            for readers in (
                [part.of_all] if objects is None else [part.of_one.setdefault(o, {}) for o in objects]
            ):
                readers[reader] = None
        for dependency in [each for each in before if not self._parts[each].readers]:
            del self._parts[dependency]
            self._versions = None
        self._interests[reader] = interest
        if not interest:
            del self._interests[reader]

    def take(self) -> dict[_Reader, dict[Dependency, Collection[Value]] | None]:
        """For each reader that it bears on, the change since the last call, or None if that is not known."""
        heap, found = self._heap, dict[_Reader, dict[Dependency, Collection[Value]] | None]()
        if (epoch := heap.epoch()) is not None and epoch == self._epoch:
            return found
        before, self._versions, self._epoch = self._versions, heap.versions(self._parts), epoch
        for place, (dependency, part) in enumerate(self._parts.items()):
            if before and before[place] == self._versions[place]:
                continue
            changed = part.changes.take()
            if changed is None:
                found.update(dict.fromkeys(part.readers))
            elif changed:
                for reader, objects in self._share(part, changed[dependency]).items():
                    if (known := found.setdefault(reader, {})) is not None:
                        known[dependency] = objects
        return found

    @staticmethod
    def _share(part: _Part[_Reader], objects: Collection[Value]) -> dict[_Reader, Collection[Value]]:
        own: dict[_Reader, list[Value]] = {}
        for each in objects if part.of_one else ():
            for reader in part.of_one.get(each, ()):
                own.setdefault(reader, []).append(each)
        return {**dict.fromkeys(part.of_all, objects), **own}

    @staticmethod
    def _leave(part: _Part[_Reader], reader: _Reader, objects: Collection[Value] | None) -> None:
        del part.readers[reader]
        part.of_all.pop(reader, None)
        for each in objects or ():
            del part.of_one[each][reader]
            if not part.of_one[each]:
                del part.of_one[each]
