"""The writes of an update. Each value must have the type that its field is declared with."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NoReturn

from smolkg.runtime import ClassInfo, FieldInfo, Resource
from smolkg.runtime.conversion import as_type, is_literal, natural_types, shown_literal
from smolkg.runtime.writing import RefusedWriteError
from smolkg_interp.smol.analysis.classes import ClassDefinition, Declared
from smolkg_interp.smol.machine.heap import ObjectHeap
from smolkg_interp.smol.machine.journal import Journal
from smolkg_interp.smol.machine.python_calls import PythonCalls
from smolkg_interp.smol.values import NATIVE_TYPES, OperationError, live

_NAMES = {native: name for name, native in NATIVE_TYPES.items()}


class SmolWriter:
    """Implements `smolkg.runtime.writing.HeapWriter`."""

    def __init__(self, heap: ObjectHeap, calls: PythonCalls) -> None:
        self._heap = heap
        self._calls = calls
        self._journal = Journal(heap)

    def field(self, target: Any, field: FieldInfo) -> "_Field":
        self._definition(type(target))
        return _Field(self._heap, self._calls, target, field.name)

    def make(self, cls: ClassInfo, values: Mapping[str, object]) -> Any:
        definition = self._definition(cls.python_type)
        left_over = (name for name in definition.parameters if name not in values)
        if missing := [name for name in left_over if definition.fields[name].type.name in NATIVE_TYPES]:
            hidden = [each.name for each in cls.fields if each.hidden and each.name in missing]
            if hidden:
                raise RefusedWriteError(f"a new {cls.name} needs a value for {hidden[0]}, which is hidden")
            hint = "give all its fields in the same operation"
            raise RefusedWriteError(f"a new {cls.name} needs a value for {', '.join(missing)}", hint=hint)
        fitted = {
            name: _fitted(self._calls, definition, name, definition.fields[name].type, value)
            for name, value in values.items()
        }
        made: Any = self._calls.new(cls.name, [fitted.get(name) for name in definition.parameters])
        for name, value in fitted.items():
            if definition.fields[name].declaration.initial:
                self._heap.store(made, name, value)
        return made

    def destroy(self, target: object) -> None:
        self._definition(type(target))
        self._heap.destroy(target)

    def close(self, keep: bool) -> None:
        self._journal.close(keep)

    def _definition(self, python_type: type) -> ClassDefinition:
        if python_type not in self._heap.definitions:
            hint = "write to a field from which the program sets it"
            raise RefusedWriteError("an FMU cannot be written to, since that could not be undone", hint=hint)
        return self._heap.definitions[python_type]


class _Field:
    is_many = False

    def __init__(self, heap: ObjectHeap, calls: PythonCalls, target: Any, name: str) -> None:
        self._heap, self._calls, self._target, self._name = heap, calls, target, name
        self._cls = heap.definitions[type(target)]

    def values(self) -> Sequence[object]:
        return [live(getattr(self._target, self._heap.columns[self._name].slot))]

    def fitted(self, value: object) -> object:
        wanted = wanted_type(self._cls, self._name, self.values()[0])
        return _fitted(self._calls, self._cls, self._name, wanted, value)

    def assign(self, value: object) -> None:
        self._heap.store(self._target, self._name, self.fitted(value))

    def revise(
        self, replaced: Mapping[int, object], removed: Sequence[int], added: Sequence[object]
    ) -> NoReturn:
        raise RefusedWriteError(f"field {self._cls}.{self._name} holds no collection")


def wanted_type(cls: ClassDefinition, field: str, present: object) -> Declared:
    """An object does not know its type arguments, so the present value of such a field tells them."""
    declared = cls.fields[field].type
    if present is not None and declared.name in cls.declaration.type_parameters:
        return Declared(_NAMES.get(type(present), "Object"))
    return declared


def _fitted(calls: PythonCalls, cls: ClassDefinition, field: str, wanted: Declared, value: object) -> object:
    role, shown = f"field {cls}.{field}", None
    if isinstance(value, Resource):
        shown = f"<{value.name}>, which is no object of the program"
    elif is_literal(value):
        shown = shown_literal(value)
        kinds = [NATIVE_TYPES[wanted.name]] if wanted.name in NATIVE_TYPES else natural_types(value)
        for kind in filter(_NAMES.__contains__, kinds):
            with suppress(ValueError, OperationError):
                return calls.checked(as_type(value, kind), role, wanted)
    if shown:
        raise RefusedWriteError(f"expected {wanted.name} for {role}, found {shown}")
    try:
        return calls.checked(value, role, wanted)
    except OperationError as error:
        raise RefusedWriteError(error.message, hint=error.hint) from None
