"""A SPARQL query that is parsed once, and compiled once for each choice of argument types."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from smolkg.engine.graph_forms import Construction, description
from smolkg.engine.hints.review import Review
from smolkg.engine.sources import GraphName
from smolkg.engine.views import Views
from smolkg.errors import Caveat, InputError, collecting_caveats, warn_again
from smolkg.languages.sparql.algebra import InGraph, Query, Select
from smolkg.languages.sparql.answers import Answer, AskAnswer, GraphAnswer, SelectAnswer
from smolkg.languages.sparql.skeleton import PAGE_PARAMETERS
from smolkg.languages.sparql.text_template import Constant, DataBlock
from smolkg.languages.sparql.traversal import parts_of
from smolkg.languages.sparql.variables import volatile_calls
from smolkg.query.codegen.pipeline import Compiled
from smolkg.query.columns.back_end import TwoBackEnds, with_columns
from smolkg.query.columns.results import Vectors
from smolkg.query.execution.adaptive import AdaptivePlan
from smolkg.query.execution.executor import Executor
from smolkg.query.plan import operators as op
from smolkg.query.plan.bgp import searches
from smolkg.query.plan.liveness import all_operators
from smolkg.query.plan.planner import plan_query
from smolkg.query.plan.reads import read_by_plan
from smolkg.query.plan.scope import PlanningContext
from smolkg.query.plan.statistics import Statistics
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.remote.addresses import Hosts
from smolkg.rdf.values import Term, Triple, Value, key
from smolkg.rules.datalog.relations import Followed, Row
from smolkg.rules.datalog.terms import Arg
from smolkg.rules.lifting.heap import Dependency
from smolkg.rules.lifting.marks import number_of_state
from smolkg.rules.ontology.dependencies import Dependencies
from smolkg.runtime import ClassInfo
from smolkg.runtime.view import HeapView, Misprediction
from smolkg.text import Text

if TYPE_CHECKING:
    from smolkg.languages.sparql.located import Located
    from smolkg.query.dataflow.circuit import Circuit
    from smolkg.query.execution.federation import Federation


@contextmanager
def within_limits(text: Text | None = None) -> Iterator[None]:
    """Report a query that is too deep for Python to plan or compile."""
    try:
        yield
    except (RecursionError, SyntaxError, MemoryError):  # the last is from Python's parser
        raise InputError(
            "the query is too long or too deeply nested to be compiled", text and text.span(0)
        ) from None


class Graphs(NamedTuple):
    """Which graphs make up a query's default graph, and which it can name. None is the usual choice.

    The query's own FROM takes their place, unless they are `binding`.
    """

    default: tuple[GraphName, ...] | None = None
    named: tuple[GraphName, ...] | None = None
    binding: bool = False


def in_past_state(query: Query, graphs: Graphs) -> tuple[Query, Graphs]:
    """If a query's default graph is a past state, the same as a GRAPH pattern over the usual dataset.

    Raises:
        InputError: That state is one of several graphs, or the query is a DESCRIBE.
    """
    chosen = query.dataset if query.dataset and not graphs.binding else graphs
    names = (*(chosen.default or ()), *(chosen.named or ()))
    if all(number_of_state(name) is None for name in names):
        return query, graphs
    if names[1:] or not chosen.default or query.form == "DESCRIBE":
        message = "a past state can only be the one graph that a SELECT, an ASK or a CONSTRUCT is FROM"
        raise InputError(message, hint="write GRAPH <urn:smolkg:state:n> { ... }, or use kg.at")
    select = Select(InGraph(Const(names[0]), query.select), query.select.variables)
    return replace(query, select=select, dataset=None), Graphs()


class _Variant(NamedTuple):
    plan: op.Plan
    compiled: Compiled
    late: tuple[Term, ...]
    caveats: list[Caveat]
    query: Query
    read: Callable[[], list[Dependency]]
    kept_as: object  # what its answers are kept under, if they are
    summarises: bool
    parameters: Mapping[Arg, type | None]


class _Page:
    """The OFFSET and LIMIT of a query that shares its plans, where one of them is a parameter."""

    def __init__(self, select: Select, parameters: Sequence[str]) -> None:
        self._select = select
        self._places = [parameters.index(name) if name in parameters else None for name in PAGE_PARAMETERS]

    def bounds(self, arguments: Sequence[Value]) -> tuple[int, int | None]:
        """The numbers of its first row, and of the first after it."""
        of_offset, of_limit = self._places
        offset = self._select.offset if of_offset is None else arguments[of_offset]
        limit = self._select.limit if of_limit is None else arguments[of_limit]
        return offset, None if limit is None else offset + limit


def _federation(query: Query, views: Views, hosts: Hosts) -> "Federation":
    from smolkg.query.execution.federation import Federation

    return Federation(query.services, views.executor, hosts)


class PreparedQuery:
    """A query with its plans, which are made when they are first run.

    Attributes:
        parameters: The variables whose values each run is given, in order.
        demand: The program's classes and fields that it names, once the engine has worked that out.
        constants: If it shares its plans with other texts, its own values for their last parameters.
        caveats: What is doubtful about its text, in any state.
        review: What has been found of its likely mistakes.
        context: The prefixes and the base with which its text was read.
        asked_graphs: The dataset as it was given, before any FROM.
        times_asked: How often the plan cache has given it out.
    """

    def __init__(
        self,
        text: Text,
        query: Query,
        parameters: Sequence[Var],
        views: Views,
        graphs: Graphs,
        all_graphs: Sequence[GraphName],
        hosts: Hosts,
    ) -> None:
        self.query = query
        self.text = text
        self.variables = tuple(variable.name for variable in query.select.variables)
        self.parameters = tuple(variable.name for variable in parameters)
        self.constants: Sequence[Constant] = ()
        self.review = Review()
        self.context: tuple[Mapping[str, str], str | None] = {}, None
        self.graphs = self.asked_graphs = graphs
        self.times_asked = 0
        self._parameters = tuple(parameters)
        self.caveats: Sequence[Caveat] = ()
        self._views = views
        self.heap = views.executor.heap
        self._view = views.of(graphs.default)
        self._named = (
            all_graphs if graphs.named is None else [name for name in graphs.named if name in all_graphs]
        )
        self._has_states = graphs.named is None
        self._identity = object()
        self._variants: dict[tuple[tuple[type, ...], int | None], AdaptivePlan[_Variant]] = {}
        self._extents: dict[frozenset[Var], list[ClassInfo] | None] = {}
        self.demand: tuple[frozenset[str], frozenset[str]] | None = None  # as `HeapView.ask_for` takes it
        is_paged = not set(PAGE_PARAMETERS).isdisjoint(self.parameters)
        self._page = _Page(query.select, self.parameters) if is_paged else None
        self.construction = Construction(query, views.executor) if query.form == "CONSTRUCT" else None
        self.federation = _federation(query, views, hosts) if query.services else None

    def with_constants(self, text: Text, constants: Sequence[Constant]) -> "PreparedQuery":
        """The query of a text that has these constants in the place of the last parameters."""
        instance = object.__new__(PreparedQuery)  # `copy` takes five times as long
        instance.__dict__ = self.__dict__.copy()
        instance.text, instance.constants = text, constants
        instance.parameters = self.parameters[: -len(constants)]
        return instance

    def answer(self, arguments: Sequence[Value] = (), most: int | None = None) -> Answer:
        """Run the query to its end.

        Args:
            arguments: A value for each of `parameters`.
            most: If given, stop after so many rows or triples.

        Returns:
            The answer for the query's form. A graph holds RDF terms, and rows hold the engine's values.

        Raises:
            InputError: The query is too large to be compiled, or a SERVICE fails.
            ProgramError: A rule method that the query needs fails.
        """
        if self.query.form == "SELECT":
            rows = self.rows(arguments)
            return SelectAnswer(self.variables, list(rows if most is None else islice(rows, most)))
        if self.query.form == "ASK":
            return AskAnswer(next(self.rows(arguments), None) is not None)
        return GraphAnswer(self._triples(arguments, most))

    def answer_in_terms(self, most: int | None = None) -> Answer:
        """Like `answer` without arguments, but all in RDF terms, which stay valid as the program goes on."""
        answer, term = self.answer(most=most), self.heap.to_term
        if isinstance(answer, SelectAnswer):
            return answer._replace(rows=[tuple(map(term, row)) for row in answer.rows])
        return answer

    def rows(self, arguments: Sequence[Value] = ()) -> Iterator[Row]:
        """The solutions, to be used up before the program goes on."""
        arguments = self._confined(arguments)
        if self._page is None:
            return self._rows(self._variant(arguments), arguments)
        start, end = self._page.bounds(arguments)
        return islice(self._rows(self._variant(arguments, end), arguments), start, end)

    def rows_or_vectors(self, arguments: Sequence[Value]) -> Iterator[Row] | Vectors:
        """Like `rows`, for a reader that would rather have columns."""
        if self._page or self.federation:
            return self.rows(arguments)
        variant = self._variant(arguments := self._confined(arguments))
        if not isinstance(variant.compiled, TwoBackEnds) or (variant.summarises and variant.kept_as):
            return self._rows(variant, arguments)
        return variant.compiled.rows_or_vectors(*self._begin(variant, arguments))

    def plan(self, arguments: Sequence[Value] = ()) -> op.Plan:
        return self._variant(self._completed(arguments)).plan

    @property
    def dependencies(self) -> Dependencies:
        """Those among the classes and properties of its default graph."""
        return self._view.theory.dependencies

    @cached_property
    def names_in_states(self) -> frozenset[str]:
        """The variables that stand within a GRAPH which may be that of a past state."""
        graphs = (each for each in parts_of(self.query.select) if isinstance(each, InGraph))
        past = (
            each
            for each in graphs
            if isinstance(each.name, Var) or number_of_state(each.name.value) is not None
        )
        return frozenset(part.name for each in past for part in parts_of(each.pattern) if type(part) is Var)

    def given(self, arguments: Sequence[Value]) -> dict[Var, Value]:
        """The values of all the parameters of its algebra."""
        return dict(zip(self._parameters, self._completed(arguments), strict=True))

    def located(self) -> "Located":
        """Its own text parsed again, with the places of its parts."""
        from smolkg.languages.sparql.locating import locate_query

        return locate_query(self.text, *self.context, any(name[0] == "%" for name in self.parameters))

    def compiled_by(
        self, compile: Callable[[Executor, Mapping[Arg, type | None]], Compiled], arguments: Sequence[Value]
    ) -> Callable[[], Iterator[Row]]:
        """Like `rows`, by other code for the same `plan`. The run begins when the result is called."""
        variant = self._variant(arguments := self._confined(arguments))
        with within_limits(self.text):
            compiled = compile(self._views.executor, variant.parameters)
        other = variant._replace(compiled=compiled, kept_as=None)
        return partial(self._rows, other, arguments)

    def circuit(self, arguments: Sequence[Value], query: Query | None = None) -> "Circuit":
        """A dataflow for its solutions, which has yet to start. With `query`, for those of a page, in order.

        Raises:
            NotMaintainableError: No dataflow can follow them.
        """
        from smolkg.query.dataflow.circuit import Circuit

        pairs = zip(self._parameters, arguments, strict=False)
        given = {name: self.heap.to_term(value) for name, value in pairs}
        with within_limits(self.text):
            return Circuit(query or self.query, self._view, self._views.executor, given, query is not None)

    def naming_of(self, arguments: Sequence[Value]) -> list[Dependency]:
        """The parts of the heap that decide what its IRIs stand for, and what objects are called."""
        names = (*map(self.heap.to_term, arguments), *(each.iri for each in self.query.mentions))
        return self.heap.naming if any(map(self.heap.may_name_object, names)) else self.heap.key_parts

    def _rows(self, variant: _Variant, arguments: Sequence[Value]) -> Iterator[Row]:
        compiled, values = variant.compiled, self._begin(variant, arguments)
        if self.federation:
            return iter(self.federation.rows(lambda: compiled(*values)()))
        if variant.kept_as is None or self.heap.reading is not None:
            return compiled(*values)()

        def run() -> Iterator[Row]:
            rows = compiled(*self._begin(variant, arguments))()
            return islice(rows, 1) if self.query.form == "ASK" else rows

        circuit = partial(self.circuit, arguments, variant.query) if variant.summarises else None
        return self._views.kept_answers.rows((variant.kept_as, *map(key, values)), run, circuit)

    def _begin(self, variant: _Variant, arguments: Sequence[Value]) -> Sequence[Value]:
        """Note what a run reads, and give the values of all its parameters."""
        self._view.triples.begin_question()
        if self.heap.reading is not None:
            self.heap.reading.update(variant.read())
            if isinstance(renaming := self._view.theory.renaming, Followed):
                self.heap.reading.update(renaming.read)
        return [*arguments, *map(self.heap.from_term, variant.late)] if variant.late else arguments

    def _confined(self, arguments: Sequence[Value]) -> Sequence[Value]:
        arguments = self._completed(arguments)
        if self.heap.viewed and self.heap.viewed.is_partial:
            self._confine(self.heap.viewed, arguments)
        return arguments

    def _completed(self, arguments: Sequence[Value]) -> Sequence[Value]:
        return [*arguments, *map(self._value_of, self.constants)] if self.constants else arguments

    def _value_of(self, constant: Constant) -> Value:
        from_term = self.heap.from_term
        if not isinstance(constant, DataBlock):
            return from_term(constant)
        cells = iter(map(from_term, constant.cells) if constant.has_iris() else constant.cells)
        return list(zip(*[cells] * constant.width, strict=True))

    def _triples(self, arguments: Sequence[Value], most: int | None) -> list[Triple]:
        rows = self.rows(arguments)
        if self.construction:
            triples = self.construction.triples(rows)
        else:
            triples = description(self.query, rows, self._view.triples, self.heap)
        return list(islice(triples, most))

    def _confine(self, view: HeapView, arguments: Sequence[Value]) -> None:
        """Go on with a partial question only if the given objects and a few extents are all that it needs."""
        pairs = zip(self._parameters, arguments, strict=True)
        anchors = frozenset(each for each, value in pairs if type(value) in self.heap.everything.types)
        if anchors not in self._extents:
            self._extents[anchors] = self._views.locality.extents_for(self.query, anchors)
        if (extents := self._extents[anchors]) is None:
            raise Misprediction
        if extents:
            view.confirm(extents, self.demand[0] if self.demand else frozenset())

    def _variant(self, arguments: Sequence[Value], end: int | None = None) -> _Variant:
        """For a page, the plan gives the first rows up to a power of four beyond its `end`."""
        types = tuple(map(type, arguments))
        limit = None if end is None else 4 ** ((max(end, 15).bit_length() + 1) // 2)
        if (adaptive := self._variants.get((types, limit))) is None:
            adaptive = self._variants[types, limit] = AdaptivePlan(self.heap)
        variant = adaptive.current(self._compile, types, limit)
        if variant.caveats:
            warn_again(variant.caveats)
        return variant

    def _compile(self, statistics: Statistics, types: tuple[type, ...], limit: int | None) -> _Variant:
        query = self.query
        if self._page:
            query = replace(query, select=replace(query.select, offset=0, limit=limit))
        typed = dict(zip(self._parameters, types, strict=True))
        context = PlanningContext(
            self.heap, statistics, lambda: {name: self._views.of((name,)) for name in self._named}, typed
        )
        context.past = self.heap.marks.states if self._has_states else None
        with within_limits(self.text), collecting_caveats() as caveats:
            plan = plan_query(query, self._view, context, self.federation)
            parameters: dict[Arg, type | None] = {**context.types, **dict.fromkeys(context.late.values())}
            executor, is_ask = self._views.executor, self.query.form == "ASK"
            compiled = with_columns(plan, executor, parameters, statistics, executor.ledger, is_ask)
        summarises = any(map(_summarises, all_operators(plan)))
        may_keep = self._view.materialises and not self.heap.columns and list not in types
        is_kept = may_keep and (summarises or searches(plan)) and not volatile_calls(query.select)
        kept_as, read = (self._identity, limit) if is_kept else None, cache(partial(read_by_plan, plan))
        return _Variant(
            plan, compiled, tuple(context.late), caveats, query, read, kept_as, summarises, parameters
        )


def _summarises(operator: op.Operator) -> bool:
    """Whether it makes few rows of many."""
    return isinstance(operator, op.HashAggregate) or (isinstance(operator, op.Sort) and bool(operator.limit))
