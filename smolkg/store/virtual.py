"""An rdflib Store that stores nothing."""

import re
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cache, partial
from itertools import islice, repeat
from typing import TYPE_CHECKING, Any, NoReturn, Protocol, TypeGuard, TypeVar

import rdflib
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.stores.memory import SimpleMemory
from rdflib.query import Result
from rdflib.term import Identifier

from smolkg.base.collector import CollectorPaused
from smolkg.engine.engine import Engine
from smolkg.engine.prepared import Graphs, PreparedQuery
from smolkg.engine.sources import GraphName
from smolkg.engine.triple_patterns import ANY
from smolkg.errors import Error, InputError, described
from smolkg.languages.sparql.functions.registered import RawFunctionError
from smolkg.rdf.rdflib_terms import from_rdflib, to_rdflib
from smolkg.rdf.values import IRI, Value
from smolkg.rules.datalog.relations import Row
from smolkg.rules.lifting.marks import number_of_state
from smolkg.runtime.literals import converter
from smolkg.runtime.state_lock import Hold, StateLock
from smolkg.store.algebras import evaluated, is_as_written, translated
from smolkg.store.columns import converted
from smolkg.store.graphs import LiveDataset, LiveGraph, LiveStore
from smolkg.store.nodes import NodeMakers
from smolkg.store.results import adopted, result_of
from smolkg.text import Text, well_formed

if TYPE_CHECKING:
    from smolkg.store.tables import NativeTable

_Answer = TypeVar("_Answer")
_TERMS = (rdflib.URIRef, rdflib.BNode, rdflib.Literal)
_NATIVE = frozenset(map(id, (int, float, bool, str)))
_FIRST_BATCH, _LARGEST_BATCH = 1, 1024  # small at first, for a caller that wants only one triple
_PREFIX = re.compile(r"(?<!\w)(\w[\w.-]*+|):")
_USUAL_GRAPHS = Graphs()
_MAKE_A_COPY = "make a copy: rdflib.Graph() + graph"


class ReadOnlyError(Error):
    def __init__(self) -> None:
        hint = f"load it with writable=True or --writable, or {_MAKE_A_COPY}"
        super().__init__("this graph is a view of a program, and cannot be written to", hint=hint)


class StoreWriter(Protocol):
    """What makes the writes of a Store that takes any. Each call is all or nothing."""

    def update(
        self,
        text: Text,
        bindings: Mapping[str, object],
        prefixes: Mapping[str, str],
        base: str | None,
        graph: GraphName | None,
    ) -> None:
        """Carry out a SPARQL update, whose default graph is `graph` unless that is None."""

    def change(self, removed: Sequence[Row], added: Sequence[Row]) -> None:
        """Remove what some patterns match, and add some triples. The fourth part of each is its graph."""

    def drop(self, graph: GraphName | None) -> None:
        """Drop a graph, if there is one of that name."""


def _is_term(given: object) -> TypeGuard[Identifier]:
    """`isinstance` would ask a proxy for its `__class__`, and hash that."""
    return type.__subclasscheck__(Identifier, type(given))


def _may_be_literal(given: object) -> bool:
    """Whether rdflib has a datatype for it. Of any other value it would ask `str`, which is the user's."""
    known = (cls for cls, _ in rdflib.term._GenericPythonToXSDRules)
    return any(type.__subclasscheck__(cls, type(given)) for cls in known)


def _ran_meanwhile() -> Error:
    return Error("the program ran while its triples were being read", hint="put them in a list first")


class VirtualStore(LiveStore):
    """Each source is a named graph. A graph without a name is their union, with what follows."""

    context_aware = True
    graph_aware = True

    def __init__(self, engine: Engine, lock: StateLock, writer: StoreWriter | None = None) -> None:
        super().__init__()
        self._writer = writer
        self.heap = engine.heap
        self._nodes = NodeMakers(self.heap)
        self._state_lock = lock
        self._namespaces = SimpleMemory()
        self._names: dict[Identifier, GraphName] = {}
        self._graphs: dict[GraphName, rdflib.Graph] = {}  # also those that a reload has emptied
        self.take_engine(engine)
        self.default_graph = LiveGraph(self, DATASET_DEFAULT_GRAPH_ID)

    def take_engine(self, engine: Engine) -> None:
        """Answer from another engine over the same heap. The graphs that users hold follow."""
        self._engine = engine
        for prefix, iri in engine.prefixes.items():
            if prefix and self.prefix(rdflib.URIRef(iri)) is None:
                self.bind(prefix, rdflib.URIRef(iri))
        for name in engine.sources.names:
            if name not in self._graphs:
                self._names[to_rdflib(name)] = name
                self._graphs[name] = LiveGraph(self, to_rdflib(name))

    def triples(self, triple_pattern: Any, context: rdflib.Graph | None = None) -> Iterator[Any]:
        if self.heap.mirror or self._writer:
            return self._all_at_once(triple_pattern, self._chosen(context))
        return self._in_batches(triple_pattern, context)

    def _all_at_once(self, pattern: Any, chosen: tuple[GraphName, ...] | None) -> Iterator[Any]:
        """A mirror's objects may change between any two triples, and a caller may write between them."""

        def found(graphs: tuple[GraphName, ...] | None) -> list[Any]:
            return list(self._as_rdflib(pattern, list(self._match(pattern, graphs))))

        @cache
        def by_graph() -> dict[GraphName, set[Any]]:
            with self._state_lock:
                return {name: set(found((name,))) for name in self._engine.sources.names}

        def graphs_with(triple: Any) -> Iterator[rdflib.Graph]:
            names = chosen or [name for name, triples in by_graph().items() if triple in triples]
            yield from [self._graphs[name] for name in names] or [self.default_graph]

        for triple in self._state_lock.speculating(partial(found, chosen)):
            yield triple, graphs_with(triple)

    def _in_batches(self, triple_pattern: Any, context: rdflib.Graph | None) -> Iterator[Any]:
        lock, size = self._state_lock, _FIRST_BATCH
        with lock:
            chosen = self._chosen(context)
            found = self._match(triple_pattern, chosen)
            if type(found) is list:  # all are found already, so the lock is needed only once
                size = len(found) + 1
            rows, runs = iter(found), lock.runs
            triples = self._as_rdflib(triple_pattern, batch := list(islice(rows, size)))
        while True:
            for triple_and_graphs in zip(triples, self._graphs_of_each(batch, chosen), strict=True):
                yield triple_and_graphs
                if lock.runs != runs:
                    raise _ran_meanwhile()
            if len(batch) < size:
                return
            with lock:
                if lock.runs != runs:
                    raise _ran_meanwhile()
                size = min(2 * size, _LARGEST_BATCH)
                triples = self._as_rdflib(triple_pattern, batch := list(islice(rows, size)))

    def _as_rdflib(self, pattern: Any, rows: list[Row]) -> Iterable[Any]:
        if not rows:
            return ()
        columns = (
            converted(column, self.heap, in_triples=True) if given is None else [given] * len(rows)
            for given, column in zip(pattern, zip(*rows, strict=True), strict=True)
        )
        return zip(*columns, strict=True)

    def __len__(self, context: rdflib.Graph | None = None) -> int:
        with self._state_lock:
            return sum(1 for _ in self._engine.match(ANY, ANY, ANY, self._chosen(context)))

    def has_triples(self, context: rdflib.Graph) -> bool:
        def found() -> bool:
            sources, chosen = self._engine.sources, self._chosen(context)
            # A fixed triple is found without a plan, and without a look at the heap.
            fixed = sources.triples(sources.names if chosen is None else chosen)
            return any(fixed) or any(self._engine.match(ANY, ANY, ANY, chosen))

        return self._state_lock.speculating(found)

    def steady(self) -> AbstractContextManager[object]:
        return self._state_lock if self._state_lock.refresh else nullcontext()

    def contexts(self, triple: Any = None) -> Generator[rdflib.Graph, None, None]:
        with self._state_lock:
            present = self._engine.sources.names
            names = [name for name in present if triple is None or any(self._match(triple, (name,)))]
        yield from map(self._graphs.__getitem__, names)

    def query(
        self,
        query: Any,
        initNs: Mapping[str, Any],  # noqa: N803 - rdflib's names
        initBindings: Mapping[str, Any],  # noqa: N803
        queryGraph: Any,  # noqa: N803
        base: str | None = None,
        default_graphs: Iterable[str] | None = None,
        named_graphs: Iterable[str] | None = None,
        **_: Any,
    ) -> Result:
        """`default_graphs` and `named_graphs` choose the dataset, as in the SPARQL protocol."""
        graphs = None
        if default_graphs is not None or named_graphs is not None:
            graphs = Graphs(
                tuple(map(IRI, map(str, default_graphs or ()))), tuple(map(IRI, map(str, named_graphs or ())))
            )
        given = {str(name).lstrip("?$"): value for name, value in initBindings.items()}
        if isinstance(query, str):
            text, prefixes = query, initNs or {}
        elif not hasattr(query, "algebra"):
            raise InputError(f"a query is a text, not {described(query)}")
        elif is_as_written(query):
            text, own, base = query._original_args
            prefixes = dict(query.prologue.namespace_manager.namespaces()) | dict(own)
        else:
            return self._by_rdflib(query, given, graphs, queryGraph)
        try:
            chosen = graphs or (_USUAL_GRAPHS if queryGraph is None else Graphs(self._named(queryGraph)))
            return self._compiled(text, prefixes, base, given, chosen, self._result_of)
        except RawFunctionError:
            # rdflib keeps one prefix for a namespace, so it gets only those that the text uses.
            known, used = {**self._engine.prefixes, **prefixes}, set(_PREFIX.findall(text))
            used_only = {prefix: iri for prefix, iri in known.items() if prefix in used}
            return self._by_rdflib(translated(text, used_only, base), given, graphs, queryGraph)

    def table(self, text: str, bindings: Mapping[str, Any]) -> "NativeTable":
        """Like `query`, but in columns of Python's own values and the program's objects."""
        from smolkg.store.tables import table_of, table_of_result

        given = {name.lstrip("?$"): value for name, value in bindings.items()}
        try:
            return self._compiled(text, {}, None, given, Graphs(), table_of)
        except RawFunctionError:
            with self._state_lock:
                return table_of_result(self.query(text, {}, given, None), self.heap)

    def _result_of(self, prepared: PreparedQuery, arguments: list[Value], engine: Engine) -> Result:
        return result_of(prepared, arguments, self._nodes, engine.prefixes, engine)

    def _by_rdflib(self, query: Any, given: Mapping[str, Any], graphs: Graphs | None, name: Any) -> Result:
        if graphs:
            raise InputError("rdflib must evaluate this query, and has no `default_graphs` or `named_graphs`")
        graph = LiveDataset(self, default_union=True) if self._named(name) is None else LiveGraph(self, name)
        with self._state_lock:
            terms = {
                variable: value if _is_term(value) else to_rdflib(self.heap.to_term(self.value_of(value)))
                for variable, value in given.items()
            }
            return adopted(evaluated(query, graph, terms), self._engine.prefixes)

    def _compiled(
        self,
        query: str,
        prefixes: Mapping[str, Any],
        base: str | None,
        given: Mapping[str, Any],
        chosen: Graphs,
        deliver: Callable[[PreparedQuery, list[Value], Engine], _Answer],
    ) -> _Answer:
        def answer() -> _Answer:
            engine, text = self._engine, Text(query, "<query>")
            prepared = engine.prepare(
                text, tuple(given), chosen, tuple(prefixes.items()), base, may_share=True
            )
            return deliver(prepared, self.arguments(prepared, given), engine)

        if not self.heap.columns:
            with self._state_lock:
                return answer()
        with CollectorPaused():  # it would go through all the columns of the state
            return self._state_lock.speculating(answer)

    def arguments(self, prepared: PreparedQuery, given: Mapping[str, object]) -> list[Value]:
        """The `value_of` each binding. For a past state, it may also be an object that has gone since."""
        if not (given and self.heap.marks.states and prepared.names_in_states):
            return list(map(self.value_of, given.values()))
        return [
            self._value_in_states(name, each) if name in prepared.names_in_states else self.value_of(each)
            for name, each in given.items()
        ]

    def _value_in_states(self, name: str, given: object) -> Value:
        states = self.heap.marks.states
        try:
            value = self.value_of(given)
        except InputError:
            if (value := states.last_name(given)) is None:
                raise
        else:
            if value is None and given is not None and not _is_term(given):
                value = states.last_name(given)
            elif self.heap.original(value) is not given:
                return value
        if value is not None:
            states.check_name(given, value, name)
        return value

    def value_of(self, given: object) -> Value:
        """The engine's value for an rdflib term, an object of the program, or a plain Python value."""
        if self.heap.mirror and (image := self.heap.mirror.image_of(given)):
            return self.heap.from_program(image)
        if _is_term(given):
            return self.heap.from_term(from_rdflib(given))
        if given is None or id(type(given)) in _NATIVE:
            return well_formed(given) if type(given) is str else given
        if convert := converter(type(given)):
            return self.heap.from_program(convert(given))
        if any(issubclass(type(given), cls.python_type) for cls in self.heap.classes):
            value = self.heap.from_program(given)
            if value is None or self.heap.from_term(self.heap.to_term(value)) == value:
                return value
        elif _may_be_literal(given) and (literal := rdflib.Literal(given)).datatype is not None:
            return from_rdflib(literal)
        raise InputError(
            f"{described(given)} is not an RDF term, a plain value, or a live object of this program"
        )

    def bind(self, prefix: str, namespace: rdflib.URIRef, override: bool = True) -> None:
        self._namespaces.bind(prefix, namespace, override)

    def prefix(self, namespace: rdflib.URIRef) -> str | None:
        return self._namespaces.prefix(namespace)

    def namespace(self, prefix: str) -> rdflib.URIRef | None:
        bound = self._namespaces.namespace(prefix)
        if bound is None and prefix and prefix in self._engine.prefixes:
            # rdflib keeps one prefix for a namespace. It would give a second one a meaning of its own.
            return rdflib.URIRef(self._engine.prefixes[prefix])
        return bound

    def namespaces(self) -> Iterator[tuple[str, rdflib.URIRef]]:
        return self._namespaces.namespaces()

    def add_graph(self, graph: rdflib.Graph) -> None:
        """Dataset calls this for any graph that it hands out. An empty graph needs nothing."""

    def __reduce__(self) -> NoReturn:
        raise Error("a view of a program cannot be pickled or deep-copied", hint=_MAKE_A_COPY)

    def add(self, triple: Any, context: rdflib.Graph, quoted: bool = False) -> None:
        self.addN([(*triple, context)])

    def addN(self, quads: Iterable[Any]) -> None:  # noqa: N802
        self._writing().change((), [self._quad(quad[:3], quad[3]) for quad in quads])

    def remove(self, triple: Any, context: rdflib.Graph | None = None) -> None:
        self._writing().change([self._quad(triple, context)], ())

    def replace(self, triple: Any, context: rdflib.Graph) -> None:
        writer, quad = self._writing(), self._quad(triple, context)
        if any(part is ANY for part in quad):
            raise InputError("`set` needs a subject, a predicate and a value")
        writer.change([(*quad[:2], ANY, quad[3])], [quad])

    def remove_graph(self, graph: rdflib.Graph) -> None:
        self._writing().drop(self._written(graph.identifier))

    def update(
        self,
        update: Any,
        initNs: Mapping[str, Any],  # noqa: N803 - rdflib's names
        initBindings: Mapping[str, Any],  # noqa: N803
        queryGraph: Any,  # noqa: N803
        base: str | None = None,
        **_: Any,
    ) -> None:
        writer = self._writing()
        if not isinstance(update, str):
            if not hasattr(update, "_original_args"):
                raise InputError(f"an update is a text, or what prepareUpdate gives, not {described(update)}")
            update, initNs, base = update._original_args  # noqa: N806
        given = {str(name).lstrip("?$"): value for name, value in initBindings.items()}
        prefixes = {prefix: str(iri) for prefix, iri in (initNs or {}).items()}
        writer.update(Text(update, "<update>"), given, prefixes, base, self._written(queryGraph))

    def _writing(self) -> StoreWriter:
        if self._writer is None:
            raise ReadOnlyError
        return self._writer

    def _quad(self, triple: Any, context: rdflib.Graph | None) -> Row:
        terms = (ANY if part is None else from_rdflib(part) for part in triple)
        return (*terms, None if context is None else self._written(context.identifier))

    def _written(self, identifier: object) -> GraphName | None:
        """The graph that a write goes to, which need not exist yet. None is the default graph."""
        names = self._named(identifier)
        return None if names is None else names[0] if names else IRI(str(identifier))

    def _match(self, pattern: Any, chosen: tuple[GraphName, ...] | None) -> Iterable[Row]:
        values = []
        for part in pattern:
            if part is not None and not isinstance(part, _TERMS):
                return ()
            values.append(ANY if part is None else self.heap.from_term(from_rdflib(part)))
        return self._engine.match(values[0], values[1], values[2], chosen)

    def _chosen(self, context: rdflib.Graph | None) -> tuple[GraphName, ...] | None:
        return None if context is None or context is self.default_graph else self._named(context.identifier)

    def _named(self, identifier: object) -> tuple[GraphName, ...] | None:
        if not isinstance(identifier, Identifier):
            return None
        if identifier in self._names:
            return (self._names[identifier],)
        if self.heap.marks.states and number_of_state(name := IRI(str(identifier))) is not None:
            return (name,)
        return None if isinstance(identifier, rdflib.BNode) or identifier == DATASET_DEFAULT_GRAPH_ID else ()

    def _graphs_of_each(
        self, rows: list[Row], chosen: tuple[GraphName, ...] | None
    ) -> Iterator[Iterator[rdflib.Graph]]:
        if chosen:
            return map(iter, repeat([self._graphs[name] for name in chosen], len(rows)))
        return map(self._graphs_with, rows)

    def _graphs_with(self, row: Row) -> Iterator[rdflib.Graph]:
        """The graphs that state a triple, or the default graph for an inferred one. Found only if asked."""
        with Hold(self._state_lock):
            match = self._engine.match
            names = [name for name in self._graphs if any(match(row[0], row[1], row[2], (name,)))]
        yield from [self._graphs[name] for name in names] or [self.default_graph]
