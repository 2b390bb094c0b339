"""The atoms that read a field's value, or each element of its collection."""

from dataclasses import dataclass
from typing import NamedTuple

from smolkg.lifting.class_entries import FieldEntry
from smolkg.lifting.heap import Heap
from smolkg.logic.relations import Column, Extent
from smolkg.logic.rules import Atom
from smolkg.logic.terms import Arg, Const, Var
from smolkg.rdf.datatypes import LANG_STRING, lexical_form, literal
from smolkg.rdf.values import LITERAL_TYPES, UNBOUND, Value
from smolkg.runtime import ClassInfo, FieldInfo
from smolkg.sparql.functions.casts import CASTS

OBJECT = Var("object")


class Reading(NamedTuple):
    """One way in which a hole gets a value."""

    value: Arg
    atoms: tuple[Atom, ...] = ()


def column_reading(column: Column, value: Var, owner: Var = OBJECT) -> Reading:
    return Reading(value, (Atom(column, (owner, value)),))


def field_readings(
    heap: Heap, field: FieldInfo, value: Var, entry: FieldEntry | None = None
) -> list[Reading]:
    """The field itself where it has a value, and its elements where it has a collection."""
    readings = [own_reading(heap, field, value, OBJECT, entry)] if field.attribute else []
    if field.items:
        item = Var(f"{value.name} item")
        element = own_reading(heap, item_field(field.items, "value"), value, item, entry)
        readings.append(Reading(value, (*item_atoms(field.items, item), *element.atoms)))
    return readings


def item_atoms(items: ClassInfo, item: Var) -> tuple[Atom, ...]:
    """That `item` is one of those of the object."""
    owner = item_field(items, "owner")
    return Atom(Extent((items,)), (item,)), Atom(_column(owner), (item, OBJECT))


def item_field(items: ClassInfo, name: str) -> FieldInfo:
    return next(field for field in items.fields if field.name == name)


def own_reading(
    heap: Heap, field: FieldInfo, value: Var, owner: Var, entry: FieldEntry | None = None
) -> Reading:
    column, entry = _column(field), entry or FieldEntry()
    if field.resources or entry.datatype or entry.language:
        read = _Converted(heap, field.attribute, entry.datatype, entry.language)
        datatype = LANG_STRING if entry.language else entry.datatype
        declared = field.declared if datatype else None
        column = Column(field.name, read, (field,), declared, any_term=field.resources, datatype=datatype)
    return Reading(value, (*presence_atoms(field, owner), Atom(column, (owner, value))))


def presence_atoms(field: FieldInfo, owner: Var) -> tuple[Atom, ...]:
    if field.presence is None:
        return ()
    return (Atom(Column(f"has {field.name}", field.presence, (field,), selector=True), (owner, Const(1))),)


def _column(field: FieldInfo) -> Column:
    return Column(field.name, field.attribute, (field,), field.declared, field.exact)


@dataclass(frozen=True)
class _Converted:
    """Reads an attribute as a term. It equals its twins, unlike a closure, so that rules can be merged."""

    heap: Heap
    attribute: str
    datatype: str | None
    language: str | None

    def __call__(self, owner: object) -> Value:
        value = self.heap.settle(getattr(owner, self.attribute))
        if type(value) not in LITERAL_TYPES:
            return value
        if self.language:
            return literal(lexical_form(value), LANG_STRING, self.language)
        if self.datatype is None:
            return value
        # A cast knows how each type writes the value. Without one, the text stays as it is.
        cast = CASTS[self.datatype](value) if self.datatype in CASTS else UNBOUND
        if cast is UNBOUND and type(value) is float and value.is_integer():
            value = int(value)
        return literal(lexical_form(value), self.datatype) if cast is UNBOUND else cast
