"""The atoms that read a field's value, or each element of its collection."""

from collections.abc import Callable
from typing import NamedTuple

from smolkg.base.lazy_dataclasses import dataclass
from smolkg.errors import Span, described, warn
from smolkg.languages.owl.value_spaces import is_ill_typed
from smolkg.languages.sparql.functions.casts import CASTS
from smolkg.rdf.datatypes import INTEGER_RANGES, LANG_STRING, datatype_of, lexical_form, literal, number_value
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import LITERAL_TYPES, UNBOUND, Value
from smolkg.rdf.vocabulary import XSD
from smolkg.rules.datalog.relations import Extent, HeapColumn
from smolkg.rules.datalog.rules import Atom
from smolkg.rules.datalog.terms import Arg
from smolkg.rules.lifting.class_entries import FieldEntry
from smolkg.rules.lifting.heap import Heap
from smolkg.runtime import ClassInfo, FieldInfo

OBJECT = Var("object")


class Reading(NamedTuple):
    """One way in which a hole gets a value."""

    value: Arg
    atoms: tuple[Atom, ...] = ()


def column_reading(column: HeapColumn, value: Var, owner: Var = OBJECT) -> Reading:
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
        read = _Converted(heap, field.attribute, entry.datatype, entry.language, field.name, entry.span)
        datatype = LANG_STRING if entry.language else entry.datatype
        declared = field.declared if datatype else None
        column = HeapColumn(field.name, read, (field,), declared, any_term=field.resources, datatype=datatype)
    return Reading(value, (*presence_atoms(field, owner), Atom(column, (owner, value))))


def presence_atoms(field: FieldInfo, owner: Var) -> tuple[Atom, ...]:
    if field.presence is None:
        return ()
    return (
        Atom(HeapColumn(f"has {field.name}", field.presence, (field,), selector=True), (owner, Const(1))),
    )


def reads_field(column: HeapColumn) -> bool:
    """Whether a column gives the value of one field, and nothing that is computed from it."""
    return not column.selector and isinstance(column.read, str | _Converted)


def _column(field: FieldInfo) -> HeapColumn:
    return HeapColumn(field.name, field.attribute, (field,), field.declared, field.exact)


@dataclass(frozen=True)
class _Converted:
    """Reads an attribute as a term. It equals its twins, unlike a closure, so that rules can be merged."""

    heap: Heap
    attribute: str
    datatype: str | None
    language: str | None
    name: str
    span: Span | None

    def __call__(self, owner: object) -> Value:
        value = self.heap.from_program(getattr(owner, self.attribute))
        return retyped(value, self.datatype, self.language, self._warn)

    def _warn(self, value: Value, outcome: str) -> None:
        if self not in self.heap.misfits:
            self.heap.misfits.add(self)
            shown, datatype = described(lexical_form(value)), str(self.datatype).replace(XSD.base, "xsd:")
            warn(f"the field '{self.name}' holds {shown}, which is no {datatype}: {outcome}", self.span)


def retyped(
    value: Value, datatype: str | None, language: str | None, on_misfit: Callable[[Value, str], None]
) -> Value:
    """A value in the datatype or language of its field. `on_misfit` is told what becomes of a misfit."""
    if type(value) not in LITERAL_TYPES:
        return value
    if language:
        return literal(lexical_form(value), LANG_STRING, language)
    if datatype is None:
        return value
    # A cast knows how each type writes the value. Without one, the text stays as it is.
    cast = CASTS[datatype](value) if datatype in CASTS else UNBOUND
    if cast is not UNBOUND:
        if type(cast) is not type(value) and _has_lost_a_part(value, cast):
            on_misfit(value, f"it is lifted as {lexical_form(cast)}")
        return cast
    is_whole = type(value) is float and value.is_integer()
    term = literal(lexical_form(int(value) if is_whole else value), datatype)
    if is_ill_typed(term):
        on_misfit(value, "such values are lifted as ill-typed literals")
    return term


def _has_lost_a_part(value: Value, cast: Value) -> bool:
    """A cast to an integer drops the fraction, and one to a Boolean takes any number."""
    is_coarse = type(cast) is bool or datatype_of(cast) in INTEGER_RANGES
    number = number_value(value)
    return is_coarse and number is not None and number != (cast if type(cast) is bool else number_value(cast))
