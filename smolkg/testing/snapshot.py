"""One state of a Runtime, read directly, and checked as far as one state can be."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import Any, NamedTuple, TypeAlias

from smolkg.errors import Error
from smolkg.rdf.values import LITERAL_TYPES, key
from smolkg.runtime import NO_TEXT, ClassInfo, Computation, FieldInfo, Resource, Runtime
from smolkg.runtime.literals import converter
from smolkg.testing.promises import BrokenPromiseError, blaming, require

Part: TypeAlias = tuple[ClassInfo, FieldInfo | Computation | None]

_FIT_FOR_IRI = re.compile(r'[^\x00-\x20<>"{}|^`\\]+')
_COLLECTIONS = (list, tuple, set, frozenset, dict)


class NoValue(Enum):
    ABSENT = "no value"
    FAILED = "a failure"

    def __repr__(self) -> str:
        return self.value


class Reference(NamedTuple):
    identifier: str

    def __repr__(self) -> str:
        return self.identifier


class Snapshot:
    """`objects` has each class's objects by identifier, and `readings` what a part of each of them holds.

    A reading is a literal, a Resource, a Reference, None for null, or a NoValue.
    """

    def __init__(self, runtime: Runtime, classes: Sequence[ClassInfo]) -> None:
        self._runtime = runtime
        self._hidden_types = {cls.python_type for cls in classes if cls.hidden}
        self.everything: dict[str, object] = {}
        """The live objects, and those of hidden classes that they point to."""
        self.objects = {cls: self._extent(cls) for cls in classes if not cls.hidden}
        self.readings: dict[Part, dict[str, Any]] = {
            (cls, field): self._column(cls, field) for cls in self.objects for field in cls.fields
        }
        self.items = {cls: self._items(cls) for cls in self.objects if cls.is_item}
        """The values of each class of items, by the identifier of their owner."""

    def compute(self) -> None:
        """Add the results of rule methods, and the link choices."""
        for cls in self.objects:
            for computation in _computations(cls):
                self.readings[cls, computation] = self._column(cls, computation)

    def changed_since(self, earlier: "Snapshot", part: Part) -> list[str]:
        """The objects that were made or destroyed, or else those whose part differs."""
        if part[1] is None:
            before, now = earlier.objects[part[0]], self.objects[part[0]]
            return [name for name in before | now if before.get(name) is not now.get(name)]
        before, now = earlier.readings[part], self.readings[part]
        return [name for name in now if name in before and not _same(before[name], now[name])]

    def require_unchanged(self, earlier: "Snapshot", promise: str, cause: str) -> None:
        for part in self.parts():
            for name in self.changed_since(earlier, part):
                raise BrokenPromiseError(promise, f"{cause}, {self.change(earlier, part, name)}")

    def change(self, earlier: "Snapshot", part: Part, name: str) -> str:
        if part[1] is None:
            return f"{name} was {'made' if name in self.objects[part[0]] else 'destroyed'}"
        before, now = earlier.readings[part][name], self.readings[part][name]
        return f"{describe(part)} of {name} went from {before!r} to {now!r}"

    def parts(self) -> list[Part]:
        return [*((cls, None) for cls in self.objects), *self.readings]

    def _extent(self, cls: ClassInfo) -> dict[str, object]:
        with blaming("live views", f"using the objects of {cls}"):
            view = self._runtime.objects(cls)
            members = list(view)
            is_whole = len(view) == len(members) and all(each in view for each in members[-1:])
        require(is_whole, "live views", f"`len` or `in` disagrees with a loop over the objects of {cls}")
        require(not (cls.abstract and members), "exact types", f"the abstract class {cls} has objects")
        found = {}
        for each in members:
            if type(each) is not cls.python_type:
                raise BrokenPromiseError("exact types", f"an object of {cls} has the type {type(each)}")
            name = self._identify(each)
            if name is None:
                raise BrokenPromiseError("identifiers", f"a live object of {cls} has none")
            require(self._find(name) is each, "find", f"find({name!r}) does not give that object")
            found[name] = self.everything[name] = each
        require(len(found) == len(members), "live views", f"an object of {cls} is listed twice")
        for name in list(found)[-1:]:
            self._check_near_misses(name)
        return found

    def _check_near_misses(self, name: str) -> None:
        """`find` is given the end of any IRI that a query has."""
        padded = re.sub(r"(?=\d)", "0", name, count=1)
        for near in (padded, name.swapcase(), name[:-1], f"-{name}", f"{name}_link", f"{name}999999"):
            if near and (found := self._find(near)) is not None:
                require(self._identify(found) == near, "find", f"find({near!r}) gives another object")

    def _find(self, name: str) -> object | None:
        with blaming("find", f"find({name!r})"):
            return self._runtime.find(name)

    def _identify(self, value: object) -> str | None:
        with blaming("identifiers", f"`identify` of a {type(value).__name__}"):
            name = self._runtime.identify(value)
        if name is not None:
            is_fit = type(name) is str and _FIT_FOR_IRI.fullmatch(name)
            require(is_fit, "identifiers", f"{name!r} cannot be the end of an IRI")
            require(self.everything.get(name, value) is value, "identifiers", f"two objects are {name}")
        return name

    def _column(self, cls: ClassInfo, part: FieldInfo | Computation) -> dict[str, Any]:
        readings, label = {}, describe((cls, part))
        for name, each in self.objects[cls].items():
            place = f"{label} of {name}"
            with blaming("values", f"reading {place}"):
                if isinstance(part, FieldInfo):
                    readings[name] = self._field(each, part, place)
                else:
                    readings[name] = self._result(each, cls, part, place)
        return readings

    def _field(self, owner: object, field: FieldInfo, place: str) -> object:
        if not field.attribute:
            return NoValue.ABSENT
        if field.presence is not None:
            presence: Any = getattr(owner, field.presence, None)
            is_bit = type(presence) in (int, bool) and presence in (0, 1)
            require(is_bit, "presence", f"that of {place} is {presence!r}")
            if not presence:
                return NoValue.ABSENT
        value = getattr(owner, field.attribute)
        if field.exact and type(value) is not field.declared:
            raise BrokenPromiseError("exact", f"{place} is {value!r}")
        return value if field.resources and type(value) is Resource else self._reading(value, place)

    def _result(self, owner: object, cls: ClassInfo, computation: Computation, place: str) -> object:
        try:
            value = computation.function(owner)
        except Error:  # the program's fault, not the runtime's
            return NoValue.FAILED
        if computation is not cls.link_choice:
            return value if type(value) is Resource else self._reading(value, place)
        require(value is not None or not cls.always_linked, "links", f"{place} is None")
        if type(value) is int:
            require(NO_TEXT <= value < len(cls.links), "links", f"{place} is {value}")
        return value

    def _reading(self, value: object, place: str) -> object:
        kind = type(value)
        if value is None or kind in LITERAL_TYPES:
            return value
        name = self._identify(value)
        if name is None:
            # Anything else reads as null, which for Python's own data is surely not what was meant.
            is_data = isinstance(value, _COLLECTIONS) or converter(kind)
            require(not is_data, "values", f"{place} is a {kind.__name__}, which would read as null")
            return None
        if kind in self._hidden_types:
            require(self._find(name) is None, "find", f"find({name!r}) gives an object of a hidden class")
            self.everything[name] = value
        require(name in self.everything, "live views", f"{place} is {name}, which no class lists")
        return Reference(name)

    def _items(self, items: ClassInfo) -> dict[str, list[Any]]:
        columns = {field.name: self.readings[items, field] for field in items.fields}
        without_value = {
            Reference(name)
            for (_, field), readings in self.readings.items()
            if isinstance(field, FieldInfo) and field.items is items
            for name, reading in readings.items()
            if reading is NoValue.ABSENT
        }
        values: dict[str, list[Any]] = {}
        for name, owner in columns["owner"].items():
            is_owned = type(owner) is Reference and owner in without_value
            require(is_owned, "items", f"the owner of {name} is {owner!r}")
            values.setdefault(owner.identifier, []).append(columns["value"][name])
        return values


def describe(part: Part) -> str:
    cls, member = part
    if member is None:
        return f"the objects of {cls}"
    return f"{cls}.{member.name}" if isinstance(member, FieldInfo) else f"the computation {member.name}"


def _computations(cls: ClassInfo) -> Iterator[Computation]:
    return filter(None, dict.fromkeys([*(method.result for method in cls.methods), cls.link_choice]))


def _same(left: object, right: object) -> bool:
    return type(left) is type(right) and bool(key(left) == key(right))
