"""An answer as columns of Python's own values, for data frames and Arrow."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import chain, islice
from operator import countOf
from types import NoneType
from typing import TYPE_CHECKING, Any, NamedTuple

import rdflib
from rdflib.query import Result

from smolkg.engine.engine import Engine
from smolkg.engine.hints.advice import ROWS_LOOKED_AT, advise
from smolkg.engine.prepared import PreparedQuery
from smolkg.languages.sparql.answers import rows_in
from smolkg.query.columns.results import Vectors
from smolkg.rdf.rdflib_terms import to_rdflib
from smolkg.rdf.values import IRI, UNBOUND, Blank, Literal, Value
from smolkg.rdf.vocabulary import OWL, SMOL
from smolkg.rules.lifting.heap import Heap

if TYPE_CHECKING:
    from smolkg.query.columns.vectors import Vector

_TRIPLE_NAMES = ("subject", "predicate", "object")
_AS_THEY_ARE = {bool, int, float, str, NoneType}
_NATIVE_TYPES = {bool, int, float, str, bytes, Decimal, date, datetime, time, timedelta}
_RATIONAL = rdflib.URIRef(OWL.rational.value)
_LARGEST_EXACT_FLOAT = 2**53


class NativeColumn(NamedTuple):
    """`kinds` are the types of the values, without that of None, which is a gap.

    A column that is at hand as a numpy `array` has that in the place of `values`.
    """

    values: list[Any]
    kinds: set[type]
    has_gaps: bool
    array: Any = None

    @staticmethod
    def of(values: list[Any], types: set[type] | None = None) -> "NativeColumn":
        types = _types(values) if types is None else types
        return NativeColumn(values, types - {NoneType}, NoneType in types)

    @property
    def present(self) -> list[Any]:
        return [value for value in self.values if value is not None] if self.has_gaps else self.values

    @property
    def fits_integers(self) -> bool:
        """Whether 64 bits hold each value."""
        return self.kinds == {int} and min(present := self.present) >= -(2**63) and max(present) < 2**63

    @property
    def fits_doubles(self) -> bool:
        if self.kinds == {int, float}:
            return all(type(each) is float or abs(each) <= _LARGEST_EXACT_FLOAT for each in self.present)
        return self.kinds == {float}

    @property
    def fits_microseconds(self) -> bool:
        return self.kinds == {timedelta} and max(map(abs, self.present)) < timedelta(microseconds=2**63)

    @property
    def zoned(self) -> set[bool]:
        """For times of day and instants: True if some have a time zone, and False if some have none."""
        return {each.tzinfo is not None for each in self.present}


class NativeTable(NamedTuple):
    columns: dict[str, NativeColumn]
    length: int


def table_of(prepared: PreparedQuery, arguments: Sequence[Value], engine: Engine) -> NativeTable:
    """Run a query. Numbers, strings and objects reach the table without becoming RDF terms."""
    heap = engine.heap
    if prepared.query.form == "SELECT":
        names, rows = prepared.variables, prepared.rows_or_vectors(arguments)
        if isinstance(rows, Vectors):
            advise(engine, prepared, arguments, [()] * bool(rows.size))
            pairs = zip(names, rows.columns, strict=True)
            return NativeTable({name: _of_vector(vector, heap) for name, vector in pairs}, rows.size)
        first = list(islice(rows, 1 if prepared.review.accepts_rows else ROWS_LOOKED_AT))
        rows = chain(first, rows)
        if not names:
            length = sum(1 for _ in rows)
            advise(engine, prepared, arguments, first)
            return NativeTable({}, length)
    else:
        answer: Any = prepared.answer(arguments)
        first = rows_in(answer)  # type: ignore[assignment]
        is_graph = prepared.query.form != "ASK"
        names, rows = (_TRIPLE_NAMES, answer.triples) if is_graph else (("answer",), iter([(answer.holds,)]))
    cells: list[Value] = []
    deque(map(cells.extend, rows), maxlen=0)  # no row outlives its step
    advise(engine, prepared, arguments, first)
    columns = {name: _column(cells[place :: len(names)], heap) for place, name in enumerate(names)}
    return NativeTable(columns, len(cells) // len(names))


def table_of_result(result: Result, heap: Heap | None) -> NativeTable:
    """Without a heap, an object is given as its IRI."""

    @cache
    def named(iri: str) -> object:
        if iri == SMOL.null.value:
            return None
        return iri if heap is None else _named(IRI(iri), heap)

    def native(node: object) -> object:
        if isinstance(node, rdflib.Literal):
            return _value(node)
        if isinstance(node, rdflib.BNode):
            return f"_:{node}"
        return None if node is None else named(str(node))

    columns = {name: NativeColumn.of(list(map(native, nodes))) for name, nodes in terms_of(result).items()}
    return NativeTable(columns, len(result))


def terms_of(result: Result) -> dict[str, list[Any]]:
    """The rdflib terms in each column."""
    if result.type == "ASK":
        return {"answer": [rdflib.Literal(result.askAnswer)]}
    names: Iterable[str] = _TRIPLE_NAMES if result.vars is None else result.vars
    rows: list[Any] = list(result)
    return {str(name): [row[place] for row in rows] for place, name in enumerate(names)}


def _types(values: list[Any]) -> set[type]:
    """Most columns have one, and to count is quicker than to hash."""
    if values and countOf(map(type, values), first := type(values[0])) == len(values):
        return {first}
    return set(map(type, values))


def _of_vector(vector: "Vector", heap: Heap) -> NativeColumn:
    from smolkg.query.columns.native import Form

    native = vector.native()
    kind = {Form.INTEGER: int, Form.DOUBLE: float, Form.BOOLEAN: bool, Form.LOCAL_TIME: datetime}.get(
        native.form
    )
    if native.odd is not None or not vector.size or native.data.shape != (vector.size,):
        return _column(vector.values().tolist(), heap)
    if kind:
        return NativeColumn([], {kind}, False, native.data.astype("M8[us]" if kind is datetime else kind))
    return _column(vector.values().tolist(), heap, {str} if native.form is Form.STRING else None)


def _column(values: list[Value], heap: Heap, types: set[type] | None = None) -> NativeColumn:
    types = types or _types(values)
    if types <= _AS_THEY_ARE:
        return NativeColumn.of(values, types)
    # With keys, two objects may have one name, and then the name decides which it is.
    objects = frozenset() if heap.has_keys() else heap.everything.types
    if not heap.mirror and types - _AS_THEY_ARE <= objects:
        return NativeColumn.of(values, types)
    if heap.viewed and types <= objects:
        originals = NativeColumn.of(heap.viewed.originals_of(values))
        if not originals.has_gaps:  # one that has died has only its name left
            return originals
    convert: Callable[[Value], object] = cache(lambda value: _native(value, objects, heap))
    return NativeColumn.of([value if type(value) in _AS_THEY_ARE else convert(value) for value in values])


def _native(value: Value, objects: frozenset[type], heap: Heap) -> object:
    if type(value) in objects and (original := heap.original(value)) is not None:
        return original
    term = heap.to_term(value)
    if type(term) is Literal:
        node: Any = to_rdflib(term)
        return _value(node)
    if type(term) is Blank:
        return f"_:{term.label}"
    return None if term is UNBOUND or term == SMOL.null else _named(term, heap)


def _named(iri: IRI, heap: Heap) -> object:
    original = heap.original(heap.from_term(iri))
    return iri.value if original is None else original


def _value(literal: rdflib.Literal) -> object:
    """Its text, if Python has no type for it or it is ill-typed."""
    if literal.datatype == _RATIONAL:
        with suppress(ValueError, ZeroDivisionError):
            numerator, denominator = map(int, literal.split("/"))
            return Fraction(numerator, denominator)
    return literal.value if type(literal.value) in _NATIVE_TYPES else str(literal)
