"""The changes to a field, gathered as if it were a set of triples, and written once they make a value."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import NamedTuple

from smolkg.rdf.datatypes import LANG_STRING, number_value, to_double
from smolkg.rdf.values import IRI, Blank, Literal, Term, Value, key
from smolkg.rules.lifting.class_entries import FieldEntry
from smolkg.rules.lifting.readings import retyped
from smolkg.runtime import Resource
from smolkg.runtime.conversion import is_literal, shown_literal
from smolkg.runtime.writing import RefusedWriteError, WritableField


class GivenValue(NamedTuple):
    """The object of a triple, as its `term` and as the `value` that an interpreter takes."""

    term: Term
    value: object

    def for_field(self, entry: FieldEntry, role: str) -> object:
        """Without the language or the datatype that the mapping gives to the values of a field."""
        term = self.term
        if type(term) is Blank and type(self.value) is Resource:
            raise RefusedWriteError(f"{role} cannot hold a blank node", hint="a new object needs its class")
        if type(term) is not Literal:
            return self.value
        if term.datatype == LANG_STRING:
            return term.lexical if term.language == (entry.language or "").lower() else term
        return term.lexical if term.datatype == entry.datatype and number_value(term) is None else term


class FieldDraft:
    """A `position` narrows a change to one element of a collection.

    Args:
        field: What is written to.
        entry: What the mapping says of it.
        role: Its name, for messages.
    """

    def __init__(self, field: WritableField, entry: FieldEntry, role: str) -> None:
        self._field, self._entry, self._role = field, entry, role
        self.is_many = field.is_many
        self._values = list(field.values())  # those that it holds, and then those that are added
        self._held = len(self._values)
        self._removed: set[int] = set()
        self._added: dict[int, tuple[int | None, object]] = {}  # the position and the given value of each
        self._index: dict[Hashable, list[int]] = {}
        for number in range(self._held):
            self._file(number)

    def holds(self, given: GivenValue, position: int | None) -> bool:
        return any(number not in self._removed for number in self._matches(given, position))

    @property
    def has_room(self) -> bool:
        return bool(self._removed) or not self._present()

    def remove(self, given: GivenValue, position: int | None) -> None:
        self._removed.update(self._matches(given, position))

    def add(self, given: GivenValue, position: int | None) -> None:
        def refuse(*_: object) -> None:
            datatype = f"<{self._entry.datatype}>"
            raise RefusedWriteError(
                f"expected {datatype} for {self._role}, found {shown_literal(given.term)}"
            )

        if not (same := self._at(self._index.get(key(given.term), ()), position)):
            fitted = self._field.fitted(value := given.for_field(self._entry, self._role))
            shown = self._as_lifted(fitted, refuse)
            same = self._at(self._index.get(next(_identities(shown)), ()), position)
        if same:
            self._removed.difference_update(same)
            return
        self._added[number := len(self._values)] = position, value
        self._values.append(fitted)
        self._file(number)

    def is_settled(self, may_be_null: bool) -> bool:
        """Whether it can be written now. A later operation may mend one that has two values, or none."""
        if self.is_many or len(self._present()) == 1 or not (self._removed or self._added):
            return True
        return may_be_null and self.fault() is None

    def fault(self) -> RefusedWriteError | None:
        """What keeps a field that holds no collection from being written."""
        if len(present := self._present()) > 1:
            hint = "delete the old value too" if present[0] < self._held else "only one is allowed"
            count = "two" if len(present) == 2 else f"{len(present):,}"
            return RefusedWriteError(f"{self._role} would have {count} values", hint=hint)
        try:
            if not present and self._loses_its_value():
                self._field.fitted(None)
        except RefusedWriteError:
            hint = "insert the new value in the same update"
            return RefusedWriteError(f"{self._role} would have no value, and cannot be null", hint=hint)
        return None

    def write(self) -> bool:
        """Says whether there was anything to write."""
        added = [each for number, each in self._added.items() if number not in self._removed]
        if self.is_many:
            return self._revise(added)
        if is_changed := bool(added) or self._loses_its_value():
            self._field.assign(added[0][1] if added else None)
        return is_changed

    def _revise(self, added: list[tuple[int | None, object]]) -> bool:
        replaced = {position: value for position, value in added if position is not None}
        appended = [value for position, value in added if position is None]
        if len(replaced) + len(appended) < len(added) or not self._removed.issuperset(replaced):
            raise RefusedWriteError(f"an item of {self._role} would have two values")
        removed = sorted(each for each in self._removed if each < self._held and each not in replaced)
        if added or removed:
            self._field.revise(replaced, removed, appended)
        return bool(added or removed)

    def _loses_its_value(self) -> bool:
        return bool(self._held) and 0 in self._removed and self._values[0] is not None

    def _present(self) -> list[int]:
        """The null that a field holds gives way to any value."""
        return [
            number
            for number, value in enumerate(self._values)
            if number not in self._removed and (value is not None or number >= self._held)
        ]

    def _matches(self, given: GivenValue, position: int | None) -> list[int]:
        """Where the same term is, or else the same number."""
        identities = [*_identities(given.value), key(given.term)]
        if (number := number_value(given.term)) is not None and type(number) is not int:
            identities.append((number_value, to_double(number)))
        found = (self._at(self._index.get(each, ()), position) for each in identities)
        return next(filter(None, found), [])

    def _at(self, numbers: Iterable[int], position: int | None) -> list[int]:
        return [
            each
            for each in numbers
            if position is None or position == (each if each < self._held else self._added[each][0])
        ]

    def _file(self, number: int) -> None:
        for identity in _identities(self._as_lifted(self._values[number], lambda *_: None)):
            self._index.setdefault(identity, []).append(number)

    def _as_lifted(self, value: object, on_misfit: Callable[..., None]) -> Value:
        entry = self._entry
        return retyped(value, entry.datatype, entry.language, on_misfit) if is_literal(value) else value


def _identities(value: Value) -> Iterator[Hashable]:
    """The strictest comes first. No object is hashed or compared."""
    if not is_literal(value):
        yield IRI(value.name) if type(value) is Resource else (id, id(value))
        return
    yield key(value)
    if (number := number_value(value)) is not None:
        yield number_value, number
