"""The answer to a query, as an rdflib Result that is complete before the program goes on."""

import io
from collections.abc import Iterable, Iterator, Mapping, MutableSequence, Sequence
from functools import lru_cache, partial
from itertools import repeat
from operator import itemgetter
from typing import Any

import rdflib
from rdflib.query import Result, ResultRow
from rdflib.term import Identifier

from smolkg.base.collector import CollectorPaused
from smolkg.engine.engine import Engine
from smolkg.engine.hints.advice import advise
from smolkg.engine.prepared import PreparedQuery
from smolkg.languages.sparql.answers import AskAnswer, GraphAnswer, rows_in
from smolkg.rdf.rdflib_terms import from_rdflib
from smolkg.rdf.values import UNBOUND, Triple, Value
from smolkg.rules.datalog.relations import Row
from smolkg.rules.lifting.heap import Heap
from smolkg.store.columns import converted
from smolkg.store.graphs import LiveGraph, deliver
from smolkg.store.nodes import NodeMakers
from smolkg.store.terms import exact_copy

_FEW_ROWS = 48  # up to which it does not pay to turn them into columns
_XML_FORMATS = ("xml", "application/sparql-results+xml")


def result_of(
    prepared: PreparedQuery,
    arguments: Sequence[Value],
    nodes: NodeMakers,
    prefixes: Mapping[str, str],
    adviser: Engine | None = None,
) -> Result:
    """Run a query. With the engine that has prepared it as `adviser`, its likely mistakes get hints."""
    if prepared.query.form == "SELECT":
        rows = list(prepared.rows(arguments))
        if not (rows and prepared.review.accepts_rows) and adviser:
            advise(adviser, prepared, arguments, rows)
        return _Solutions(prepared.variables, as_rdflib(rows, prepared.variables, nodes), prefixes)
    answer = prepared.answer(arguments)
    if adviser:
        advise(adviser, prepared, arguments, rows_in(answer))
    if isinstance(answer, GraphAnswer):
        return _Constructed(prepared.query.form, nodes.triples(answer.triples), prefixes)
    result = _Result(prepared.query.form, prefixes)
    result.askAnswer = answer == AskAnswer(True)
    return result


def graph_of(triples: Iterable[Triple], heap: Heap, prefixes: Mapping[str, str]) -> rdflib.Graph:
    """A new graph of some triples of RDF terms."""
    return _graph(NodeMakers(heap).triples(triples), prefixes)


def _graph(triples: list[Any], prefixes: Mapping[str, str]) -> rdflib.Graph:
    graph = LiveGraph()
    for prefix, iri in prefixes.items():
        graph.bind(prefix, iri)
    graph += triples
    return graph


def adopted(theirs: Result, prefixes: Mapping[str, str]) -> Result:
    """An answer of rdflib's evaluator as one of ours. That reads it to its end."""
    if theirs.type == "SELECT":
        variables = theirs.vars or []
        names = tuple(map(str, variables))
        make = partial(tuple.__new__, _row_class(names))
        return _Solutions(names, [make(map(row.get, variables)) for row in theirs.bindings], prefixes)
    result = _Result(theirs.type, prefixes)
    result.askAnswer = theirs.askAnswer
    result.graph = None if theirs.graph is None else exact_copy(theirs.graph)
    return result


def as_rdflib(rows: list[Row], names: tuple[str, ...], nodes: NodeMakers) -> list[Any]:
    """It uses `rows` up."""
    row_class, new = _row_class(names), tuple.__new__
    if not names:
        return list(map(new, repeat(row_class), rows))
    if len(rows) <= _FEW_ROWS:
        cells = [None if value is UNBOUND else nodes[type(value)](value) for row in rows for value in row]
        return list(map(new, repeat(row_class), zip(*[iter(cells)] * len(names), strict=True)))
    with CollectorPaused():
        columns = [converted(list(map(itemgetter(at), rows)), nodes.heap) for at in range(len(names))]
        rows.clear()  # before the collector comes back, which would go through them all
        return list(map(new, repeat(row_class), zip(*columns, strict=True)))


@lru_cache(maxsize=256)
def _variables(names: tuple[str, ...]) -> tuple[rdflib.Variable, ...]:
    return tuple(str.__new__(rdflib.Variable, name) for name in names)


@lru_cache(maxsize=256)
def _row_class(names: tuple[str, ...]) -> type[ResultRow]:
    """With the labels in the class, a row needs no dictionary of its own."""
    labels = {name: place for place, name in enumerate(names)}
    return type(ResultRow.__name__, (ResultRow,), {"labels": labels, "__reduce__": _reduced})


def _reduced(row: ResultRow) -> tuple[object, ...]:
    return _restored, (tuple(row.labels), tuple(row))


def _restored(names: tuple[str, ...], values: tuple[Identifier, ...]) -> ResultRow:
    return tuple.__new__(_row_class(names), values)


def _delivered(xml: str, destination: Any, encoding: str) -> bytes | None:
    """To any destination that `Result.serialize` takes."""
    data = xml.encode(encoding, "xmlcharrefreplace")
    if destination is None:
        return data
    if isinstance(destination, io.TextIOBase):
        destination.write(xml)
    else:
        deliver(data, destination)
    return None


def _texts(triple: Sequence[object]) -> list[str]:
    return list(map(str, triple))


class _Result(Result):
    def __init__(self, form: str, prefixes: Mapping[str, str]) -> None:
        super().__init__(form)
        self._prefixes = prefixes

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        from heapq import nsmallest

        from smolkg.store.html import MOST_ROWS, html_answer, html_table

        if self.type == "ASK":
            return html_answer(bool(self.askAnswer))
        columns = ("subject", "predicate", "object") if self.vars is None else self.vars
        rows: Any = self if self.graph is None else nsmallest(MOST_ROWS, self.graph, key=_texts)
        terms = ([None if node is None else from_rdflib(node) for node in row] for row in rows)
        return html_table(list(map(str, columns)), terms, len(self), self._prefixes)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """Arrow's PyCapsule interface, by which Polars and others read a table."""
        from smolkg.store.arrow import arrow_table

        return arrow_table(self).__arrow_c_stream__(requested_schema)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Without this, `copy` and `pickle` send rdflib's `__getattr__` into endless recursion."""
        self.__dict__.update(state)


class _Constructed(_Result):
    """Keeps triples, and makes `graph` only if it is asked for, as that costs more than a small query."""

    def __init__(self, form: str, triples: list[Any], prefixes: Mapping[str, str]) -> None:
        super().__init__(form, prefixes)
        self._triples: list[Any] | None = triples

    @property
    def graph(self) -> rdflib.Graph | None:
        if self._triples is not None:
            self.graph = _graph(self._triples, self._prefixes)
        return self._graph

    @graph.setter
    def graph(self, graph: rdflib.Graph | None) -> None:
        self._graph, self._triples = graph, None

    def __len__(self) -> int:
        return super().__len__() if self._triples is None else len(self._triples)

    def __iter__(self) -> Iterator[Any]:
        return super().__iter__() if self._triples is None else iter(self._triples)


class _Solutions(_Result):
    """Keeps rows, and makes rdflib's dictionary for each only if `bindings` is asked for."""

    def __init__(self, names: tuple[str, ...], rows: list[Any], prefixes: Mapping[str, str]) -> None:
        super().__init__("SELECT", prefixes)
        self.vars = list(_variables(names))
        self._rows: list[ResultRow] | None = rows

    @property
    def bindings(self) -> MutableSequence[Mapping[rdflib.Variable, Identifier]]:
        if self._rows is not None and self._bindings is None:
            variables = self.vars or ()
            pairs = (zip(variables, row, strict=True) for row in self._rows)
            self._bindings = [{variable: term for variable, term in row if term is not None} for row in pairs]
        return self._bindings

    @bindings.setter
    def bindings(self, bindings: Any) -> None:
        self._bindings, self._rows = list(bindings), None

    def serialize(
        self, destination: Any = None, encoding: str = "utf-8", format: str = "xml", **args: Any
    ) -> bytes | None:
        if format not in _XML_FORMATS:
            return super().serialize(destination, encoding, format, **args)
        from smolkg.languages.sparql.results import write_results

        # rdflib's writer drops a literal that is false, such as 0, and does not escape a carriage return.
        names, output = self.vars or [], io.BytesIO()
        rows = (
            [from_rdflib(row[name]) if name in row else UNBOUND for name in names] for row in self.bindings
        )
        write_results(list(map(str, names)), rows, "xml", output, {})
        return _delivered(output.getvalue().decode().replace("UTF-8", encoding, 1), destination, encoding)

    def __len__(self) -> int:
        return len(self.bindings if self._rows is None else self._rows)

    def __iter__(self) -> Iterator[Any]:
        return super().__iter__() if self._rows is None else iter(self._rows)
