"""The writes of one update to Python objects."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Any, NoReturn

from smolkg.runtime import ClassInfo, FieldInfo
from smolkg.runtime.writing import RefusedWriteError
from smolkg_interp.python.catalogue import Catalogue
from smolkg_interp.python.classifier import Classifier
from smolkg_interp.python.introspection import name_of
from smolkg_interp.python.writing.attributes import Attribute, Undo
from smolkg_interp.python.writing.declarations import annotation_of
from smolkg_interp.python.writing.fields import ObjectField


class ObjectWriter:
    """Implements `smolkg.runtime.writing.HeapWriter`."""

    def __init__(
        self, classifier: Classifier, catalogue: Catalogue[Any], original_of: Callable[[object], object]
    ) -> None:
        self._classifier, self._catalogue, self._original_of = classifier, catalogue, original_of
        self._annotations: dict[tuple[int, str], Any] = {}
        self._undo: Undo = []

    def field(self, target: Any, field: FieldInfo) -> ObjectField:
        if (original := self._original_of(target)) is None:
            what = f"field {target.table.name}.{field.name}"
            raise RefusedWriteError(f"{what} is shown by an adapter, which can only read")
        return self.field_of(original, field.name.removeprefix(target.table.layout.shown_name("")))

    def field_of(self, original: object, name: str) -> ObjectField:
        """Like `field`, by the name of the attribute."""
        layout, tables = self._classifier.layout(type(original)), self._catalogue.tables
        if (key := (id(layout.kind), name)) not in self._annotations:
            classes = {name_of(each.layout.kind): each.layout.kind for each in tables.values() if each.layout}
            self._annotations[key] = annotation_of(layout, name, classes)
        annotation, table = self._annotations[key], tables.get(id(layout.kind))
        attribute = Attribute(original, layout, name, annotation, self._undo)
        known = table.fields.get(name) if table else None
        return ObjectField(attribute, annotation, known, self._classifier, self._undo)

    def make(self, cls: ClassInfo, values: Mapping[str, object]) -> NoReturn:
        raise RefusedWriteError("an update makes no Python objects")

    def destroy(self, target: object) -> NoReturn:
        hint = "one leaves the graph once nothing there leads to it"
        raise RefusedWriteError("an update destroys no Python objects", hint=hint)

    def close(self, keep: bool) -> None:
        with ExitStack() as steps:  # in reverse, and all of them even if one fails
            for step in () if keep else self._undo:
                steps.callback(step)
