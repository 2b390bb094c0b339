"""From an operation's pattern and templates to the triples that it deletes and inserts."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import count, islice
from typing import NamedTuple
from uuid import uuid4

from smolkg.base.limits import LimitError
from smolkg.engine.hints.advice import advise
from smolkg.engine.prepared import Graphs
from smolkg.engine.sources import HEAP, GraphName
from smolkg.errors import InputError
from smolkg.languages.sparql.algebra import Dataset
from smolkg.languages.sparql.located import Located
from smolkg.languages.sparql.updates import Modify, QuadPattern
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import IRI, UNBOUND, Blank, Term, Value
from smolkg.text import Text
from smolkg.workspace.live_engine import LiveEngine
from smolkg.workspace.updates.routing import Change, TripleRouter


class UpdateRequest(NamedTuple):
    """A text, with all that its meaning depends on.

    Attributes:
        bindings: Values for its variables, as a query takes them.
        prefixes: More prefixes, which win over the engine's.
        graph: The graph that stands in for the default one, if any.
        using: The dataset of each pattern, as the protocol gives one.
        most_rows: How many solutions a pattern may have.
    """

    text: Text
    bindings: Mapping[str, object] = {}
    prefixes: Mapping[str, str] = {}
    base: str | None = None
    graph: GraphName | None = None
    using: Dataset | None = None
    most_rows: int | None = None


class Instantiation:
    """Fills the templates of one request, within a question. `fresh` gains the blank nodes that it makes."""

    def __init__(self, request: UpdateRequest, live: LiveEngine, router: TripleRouter) -> None:
        self.fresh: set[Term] = set()
        self._request, self._live, self._router = request, live, router
        self._labels = (f"{prefix}n{number}" for prefix in [f"u{uuid4().hex}"] for number in count())
        self._terms: dict[Var, Term] = {}

    def changes(self, operation: Modify) -> tuple[list[Change], list[Change]]:
        """The triples to delete, and those to insert."""
        deleted, inserted = list[Change](), list[Change]()
        for solution in self._solutions(operation):
            deleted += self._filled(operation.delete, solution)
            inserted += self._filled(operation.insert, solution)
        # A hidden field matches nothing, and an update that is meant for one must not seem to succeed.
        for _, predicate, _, graph in (*operation.delete, *operation.insert) if operation.where else ():
            if type(predicate) is IRI and graph in (None, HEAP):
                self._router.check_names_shown_field(predicate)
        return deleted, inserted

    def _bindings(self, operation: Modify) -> dict[Var, Term]:
        """An earlier operation may have given an object another IRI, or have brought it into the graph."""
        bound = {Var(name): given for name, given in self._request.bindings.items()}
        return {each: self._term(each, given, each in operation.given) for each, given in bound.items()}

    def _term(self, variable: Var, given: object, is_matched: bool) -> Term:
        """An object that has left the graph during the update keeps the term that it had."""
        try:
            if (value := self._live.store.value_of(given)) is not None or variable not in self._terms:
                self._terms[variable] = self._router.term_of(value)
        except InputError:
            if variable not in self._terms:
                if is_matched or not self._router.heap.mirror:
                    raise
                return self._router.stand_in(variable.name, given)
        return self._terms[variable]

    def _solutions(self, operation: Modify) -> list[Mapping[Var, Term]]:
        request, bound, router = self._request, self._bindings(operation), self._router
        if (query := operation.where) is None:
            return [bound]
        key: Hashable = operation.at, request.base, *request.prefixes.items(), *bound
        prepared = router.engine.prepare_parsed(
            request.text, query, key, operation.given, self._graphs(operation)
        )
        first_label = next(router.engine.blank_labels)
        found = prepared.rows(arguments := [router.heap.from_term(bound[each]) for each in operation.given])
        rows = list(found if request.most_rows is None else islice(found, request.most_rows + 1))
        if request.most_rows is not None and len(rows) > request.most_rows:
            hint = "narrow it, or raise --max-rows"
            raise LimitError(f"the pattern has more than {request.most_rows:,} solutions", hint=hint)
        made = range(first_label + 1, next(router.engine.blank_labels))
        self.fresh.update(Blank(f"q{number}") for number in made)  # by BNODE()
        advise(router.engine, prepared, arguments, rows, partial(self._located, operation))
        variables = query.select.variables
        return [bound | dict(zip(variables, map(router.term_of, row), strict=True)) for row in rows]

    def _located(self, operation: Modify) -> Located:
        from smolkg.languages.sparql.locating import locate_pattern

        request = self._request
        prefixes = {**self._router.engine.prefixes, **request.prefixes}
        return locate_pattern(request.text, prefixes, request.base, request.bindings, operation.at)

    def _graphs(self, operation: Modify) -> Graphs:
        if using := self._request.using or operation.using:
            return Graphs(using.default, using.named)
        default = operation.within or self._request.graph
        return Graphs((default,) if default else None)

    def _filled(self, template: Sequence[QuadPattern], solution: Mapping[Var, Term]) -> Iterator[Change]:
        """A triple is left out if it has an unbound variable, or a term where RDF allows none of its kind."""
        blanks: dict[Blank, Blank] = {}

        def filled(part: Value) -> Value:
            if type(part) is Blank and part not in blanks:
                self.fresh.add(blanks.setdefault(part, Blank(next(self._labels))))
            return (
                blanks[part]
                if type(part) is Blank
                else solution.get(part, UNBOUND)
                if type(part) is Var
                else part
            )

        quads: Iterable[Iterable[Value]] = (map(filled, quad) for quad in template)
        for subject, predicate, value, graph in quads:
            if is_triple(subject, predicate, value) and (graph is None or type(graph) in (IRI, Blank)):
                yield (subject, predicate, value), graph or self._request.graph


def is_triple(subject: Value, predicate: Value, value: Value) -> bool:
    return type(subject) in (IRI, Blank) and type(predicate) is IRI and value is not UNBOUND
