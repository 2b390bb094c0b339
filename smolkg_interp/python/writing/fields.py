"""A field of a Python object, as an update reads and writes it."""

import enum
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from operator import is_
from types import NoneType
from typing import Any

from smolkg.runtime.writing import RefusedWriteError
from smolkg_interp.python.classifier import Classifier
from smolkg_interp.python.introspection import types_in
from smolkg_interp.python.kinds import ABSENT, NATIVE, OBJECT, Container, Plain, container_of
from smolkg_interp.python.layout import public_name_of
from smolkg_interp.python.tables import Field, Image
from smolkg_interp.python.writing.attributes import Attribute, Undo
from smolkg_interp.python.writing.declarations import Option, element_options, options_of
from smolkg_interp.python.writing.fitting import AnyObject, fit


class ObjectField:
    """Implements `smolkg.runtime.writing.WritableField`.

    Without an annotation, it takes what it holds now, and what that field of other objects has held.

    Args:
        attribute: Where its value is.
        annotation: That of the attribute, or None.
        known: What the walks have found out about it, unless no object has had it.
        classifier: Tells what each value is.
        undo: Gains the inverse of each change to a collection.
    """

    def __init__(
        self, attribute: Attribute, annotation: Any, known: Field | None, classifier: Classifier, undo: Undo
    ) -> None:
        self._attribute, self._classifier, self._undo = attribute, classifier, undo
        self._declared = None if annotation is None else options_of(annotation)
        self._held = held = attribute.value()
        kind = container_of(type(held)) if attribute.is_whole else classifier.kind(held)
        if not (held is ABSENT or kind is OBJECT or isinstance(kind, Plain | Container)):
            what = public_name_of(type(held))
            raise RefusedWriteError(f"{attribute.role} holds a {what}, which can only be read")
        self._container = kind if isinstance(kind, Container) else None
        self.is_many = self._container is not None
        self._known: Field | None = known
        if self.is_many:
            self._known = known.items.fields["value"] if known and known.items else None

    def values(self) -> Sequence[object]:
        return list(map(self._as_seen, self._stored))

    def fitted(self, value: object) -> object:
        return self._as_seen(self._fit(value))

    def assign(self, value: object) -> None:
        self._attribute.write(self._fit(value))

    def revise(self, replaced: Mapping[int, object], removed: Sequence[int], added: Sequence[object]) -> None:
        attribute, held, container = self._attribute, self._held, self._container
        assert container is not None
        new, more = {place: self._fit(each) for place, each in replaced.items()}, list(map(self._fit, added))
        self._check_room(len(more), len(removed))
        if not (container.is_mapping or _are_same(now := container.contents(held), self._stored)):
            new, removed, more = _rebased(self._stored, now, new, removed, more)
        if not container.is_mapping:  # a new element takes the place of one that goes
            new |= zip(removed, more, strict=False)
            removed, more = removed[len(more) :], more[len(removed) :]
        edit = partial(_edit, container.contents(held), new, removed, more)
        is_copied = container.is_frozen or attribute.is_property or attribute.is_default()
        with attribute.as_refusal():
            edit(draft := _mutable_copy(held, container))
            result = type(held)(draft) if is_copied and type(held) is not type(draft) else draft
        if is_copied:
            attribute.write(result)
            return
        attribute.validate(draft)
        attribute.note_partners([*new.values(), *more])
        self._undo.append(partial(_refill, held, _mutable_copy(held, container)))
        with attribute.as_refusal():
            edit(held)  # in place, for all who share it

    def _check_room(self, added: int, removed: int) -> None:
        role, held = self._attribute.role, self._held
        is_view = not isinstance(held, list | deque | tuple | set | frozenset | dict)
        if is_view or (self._attribute.is_whole and isinstance(held, tuple | frozenset)):
            raise RefusedWriteError(f"{role} is frozen: a {public_name_of(type(held))} cannot be changed")
        if added and isinstance(held, dict):
            hint = "the value of an entry that it has can be replaced, by the smol:value of its item"
            raise RefusedWriteError(f"{role} is a mapping, and a new value would need a key", hint=hint)
        if isinstance(held, deque) and held.maxlen is not None and len(held) + added - removed > held.maxlen:
            raise RefusedWriteError(f"{role} has room for only {held.maxlen} elements")
        sizes = [each.arguments for each in self._declared or () if each.kind is tuple and each.arguments]
        if isinstance(held, tuple) and added != removed and sizes and all(... not in each for each in sizes):
            raise RefusedWriteError(f"{role} is declared to have {len(held)} elements")

    @cached_property
    def _stored(self) -> Sequence[object]:
        if self._container is None:
            return () if self._held is ABSENT else (self._held,)
        contents = self._container.contents(self._held)
        return contents[1::2] if self._container.is_mapping else contents

    @cached_property
    def _options(self) -> list[Option]:
        declared = self._declared
        if declared and self.is_many:
            declared = element_options(declared, self._held)
        if declared:
            return declared
        seen = self._known.types if self._known else ()
        nulls = [Option(NoneType)] if NoneType in seen or any(each is None for each in self._stored) else []
        own = [self._option_for(kind) for kind in types_in(self._stored) if kind is not NoneType]
        own_natives = set(map(type, self.values()))  # which a numpy number, say, is lifted as
        others = [
            Option(kind) for kind in (bool, int, float, str) if kind in seen and kind not in own_natives
        ]
        others += [Option(AnyObject) for kind in seen if issubclass(kind, Image)]
        options = [*own, *others]
        nulls += [Option(NoneType)] * any(each.kind is AnyObject for each in options)
        return [*options, *nulls] if options else [Option(object)]

    def _option_for(self, kind: type) -> Option:
        is_plain = kind in NATIVE or isinstance(self._classifier.known_kind(kind), Plain)
        return Option(kind if is_plain or issubclass(kind, enum.Enum) else AnyObject)

    def _fit(self, value: object) -> object:
        return fit(value, self._options, "an element of " * self.is_many + self._attribute.role)

    def _as_seen(self, raw: object) -> object:
        if not isinstance(kind := self._classifier.kind(raw), Plain):
            return raw
        value = self._known.normal(kind.convert(raw)) if self._known else kind.convert(raw)
        return None if value is ABSENT else value


def _mutable_copy(collection: Any, container: Container) -> Any:
    contents = container.contents(collection)
    if container.is_mapping:
        return dict(zip(contents[::2], contents[1::2], strict=True))
    if isinstance(collection, deque):
        return deque(contents, collection.maxlen)
    return list(contents) if container.is_ordered else set(contents)


def _are_same(first: Sequence[object], second: Sequence[object]) -> bool:
    return len(first) == len(second) and all(map(is_, first, second))


def _rebased(
    before: Sequence[object],
    now: Sequence[object],
    replaced: Mapping[int, object],
    removed: Sequence[int],
    added: Sequence[object],
) -> tuple[dict[int, object], list[int], list[object]]:
    """The edits that are still to be made, once a write to the other end of a relation has made some."""
    places: dict[int, list[int]] = {}
    for place, each in enumerate(now):
        places.setdefault(id(each), []).append(place)
    missing = [each for each in added if id(each) not in places]
    moved = {old: left.pop(0) for old, each in enumerate(before) if (left := places.get(id(each)))}
    still_replaced = {moved[old]: each for old, each in replaced.items() if old in moved}
    missing += [each for old, each in replaced.items() if old not in moved and id(each) not in places]
    return still_replaced, sorted(moved[old] for old in removed if old in moved), missing


def _edit(
    contents: Sequence[object],
    replaced: Mapping[int, object],
    removed: Sequence[int],
    added: Sequence[object],
    collection: Any,
) -> None:
    """By the collection's own methods, which a subclass may watch."""
    if isinstance(collection, set):
        _each(collection.remove, (contents[place] for place in (*replaced, *removed)))
        _each(collection.add, (*replaced.values(), *added))
        return
    keys = contents[::2] if isinstance(collection, dict) else range(len(contents))
    for place, value in replaced.items():
        collection[keys[place]] = value
    for place in reversed(removed):
        del collection[keys[place]]
    for value in added:
        collection.append(value)


def _refill(collection: Any, before: Any) -> None:
    collection.clear()
    if isinstance(collection, dict):
        for key, value in before.items():
            collection[key] = value
    else:
        _each(collection.add if isinstance(collection, set) else collection.append, before)


def _each(action: Callable[[object], object], values: Iterable[object]) -> None:
    for value in values:
        action(value)
