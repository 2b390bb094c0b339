"""One attribute of one object: whether it can be written, and how a write is made and undone."""

import copy
import enum
import types
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from smolkg.runtime import tracking
from smolkg.runtime.writing import RefusedWriteError
from smolkg_interp.python.introspection import defines, name_of, package_of
from smolkg_interp.python.kinds import ABSENT
from smolkg_interp.python.layout import COPY_MARK, ELEMENT, Layout, public_name_of, read
from smolkg_interp.python.writing.declarations import is_frozen

Undo = list[Callable[[], object]]


class Attribute:
    """Writes go through `setattr`, so setters and validators have their say. `undo` gains their inverses.

    Attributes:
        role: Its name, for messages.
        is_property: Whether code of the user's gives its value, which may then be a copy.
        is_whole: Whether it stands for the elements of an object that is a collection itself.

    Raises:
        RefusedWriteError: It cannot be written.
    """

    def __init__(self, target: Any, layout: Layout, name: str, annotation: Any, undo: Undo) -> None:
        self.role = f"field {public_name_of(layout.kind)}.{name}"
        self._target, self._layout, self._name, self._undo = target, layout, name, undo
        self._member = member = layout.members.get(name)
        self.is_property = isinstance(member, property)
        self.is_whole = name == ELEMENT and bool(layout.container or layout.contents)
        self._is_slot = type(member) is types.MemberDescriptorType
        self._is_managed = defines(type(member), "__get__") and not self._is_slot
        if reason := self._obstacle(annotation):
            raise RefusedWriteError(f"{self.role} {reason}")

    def value(self) -> Any:
        """ABSENT if it is not set."""
        if self.is_whole:
            return self._target
        if self._is_managed:
            with self.as_refusal():
                return getattr(self._target, self._name, ABSENT)
        return self._layout.default(self._name) if (own := self._own()) is ABSENT else own

    def is_default(self) -> bool:
        """Whether its value is that of the class, which other objects share."""
        return not (self.is_whole or self._is_managed) and self._own() is ABSENT

    def write(self, value: object) -> None:
        self.validate(value)
        is_new_to_pydantic = self._name not in self._pydantics("__pydantic_fields_set__", [self._name])
        old = self.value() if self._is_managed else self._own()
        self.note_partners([value])
        self._undo.append(partial(self._restore, old, is_new_to_pydantic))
        with self.as_refusal():
            setattr(self._target, self._name, value)

    def note_partners(self, values: Iterable[object]) -> None:
        """SQLAlchemy takes an object from its old partner, and undoing this write would not give it back."""
        if package_of(type(self._member)) != "sqlalchemy":
            return
        for other_end in getattr(getattr(self._member, "property", None), "_reverse_property", ()):
            for each in values if not other_end.uselist else ():
                if isinstance(each, other_end.parent.class_):
                    self._undo.append(partial(setattr, each, other_end.key, getattr(each, other_end.key)))

    def validate(self, value: object) -> None:
        """Most pydantic models do not check an assignment, so it is tried on a copy."""
        if self._name in self._pydantics("__pydantic_fields__", ()):
            with self.as_refusal():
                validator = self._target.__pydantic_validator__
                validator.validate_assignment(copy.copy(self._target), self._name, value)

    @contextmanager
    def as_refusal(self) -> Iterator[None]:
        """For a step that runs the object's own code."""
        try:
            yield
        except Exception as error:
            cause = name_of(type(error)) + ("" if self._has_secrets() else f": {_message_of(error)}")
            raise RefusedWriteError(f"{self.role} does not take the write: {cause}") from error

    def _obstacle(self, annotation: Any) -> str:
        layout, member = self._layout, self._member
        is_settable = (
            member.fset is not None if isinstance(member, property) else defines(type(member), "__set__")
        )
        if issubclass(layout.kind, enum.Enum):
            return "is frozen: the member of an enumeration is a constant"
        if COPY_MARK in layout.members:
            return "is a copy of what the call stack holds"
        if is_frozen(layout, self._name, annotation):
            return "is frozen"
        if (self.is_whole and layout.contents) or (self._name in layout.adapted_names and not is_settable):
            return "is shown by an adapter, which can only read"
        if self._is_managed and not is_settable:
            return "is computed, and has no setter"
        return ""

    def _pydantics(self, name: str, default: Any) -> Any:
        is_model = "__pydantic_validator__" in self._layout.members
        return getattr(self._target, name, default) if is_model else default

    def _own(self) -> object:
        if self._is_slot:
            return read(self._layout.getters[self._name], self._target)
        dictionary = self._layout.dictionary
        return dict.get(dictionary(self._target), self._name, ABSENT) if dictionary else ABSENT

    def _restore(self, old: object, is_new_to_pydantic: bool) -> None:
        """As the class has it done, if it will. A stored value is put back in any case."""
        target, name, member = self._target, self._name, self._member
        with suppress(Exception):
            delattr(target, name) if old is ABSENT else setattr(target, name, old)
        if not self._is_managed and old is not ABSENT and self._own() is not old:
            if member is not None and self._is_slot:
                member.__set__(target, old)
            elif self._layout.own_dictionary:
                self._layout.own_dictionary(target)[name] = old
            for written in tracking.listeners:
                written.add(id(target))
        if is_new_to_pydantic:
            target.__pydantic_fields_set__.discard(name)

    def _has_secrets(self) -> bool:
        """Whether its own code could quote a hidden field, other than the one behind this property."""
        layout = self._layout
        names = (*layout.stored_names(self._target), *layout.getters)
        return any(
            not layout.is_shown(name) and name != f"_{self._name}" and not name.startswith(("__", "_sa_"))
            for name in names
        )


def _message_of(error: Any) -> str:
    if package_of(type(error)) == "pydantic_core" and hasattr(error, "errors"):
        return "; ".join(each["msg"] for each in error.errors())
    return str(error.args[0] if error.args else "").partition("\n")[0]
