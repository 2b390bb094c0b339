"""The way in for all writes to a writable graph."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from operator import call

from smolkg.engine.hints.variables import hints_for_update
from smolkg.engine.sources import GraphName
from smolkg.engine.triple_patterns import ANY
from smolkg.errors import InputError, give_hints
from smolkg.languages.sparql.parser import parse_update
from smolkg.languages.sparql.updates import GraphOperation, Load, Modify, UpdateOperation
from smolkg.rdf.values import IRI, Blank, Term, Value
from smolkg.rules.datalog.relations import Row
from smolkg.rules.lifting.inverse import InverseMapping
from smolkg.rules.ontology.meta import standard_words
from smolkg.runtime.state_lock import StateLock
from smolkg.runtime.writing import RefusedWriteError
from smolkg.text import Text
from smolkg.workspace.data import UserData
from smolkg.workspace.live_engine import LiveEngine
from smolkg.workspace.updates.graphs import GraphEdits
from smolkg.workspace.updates.routing import Change, TripleRouter
from smolkg.workspace.updates.solutions import Instantiation, UpdateRequest, is_triple
from smolkg.workspace.updates.transaction import Supervisor, UpdateTransaction


class Updater:
    """Implements `store.virtual.StoreWriter`. Each call is one transaction, at a safepoint of the program."""

    def __init__(self, live: LiveEngine, lock: StateLock) -> None:
        self._live, self._lock = live, lock
        self.commits = 0
        self._data = live.data = UserData()
        self._inverse: tuple[bool, InverseMapping] | None = None
        self._words: tuple[object, Collection[Term]] | None = None

    def update(
        self,
        text: Text,
        bindings: Mapping[str, object],
        prefixes: Mapping[str, str],
        base: str | None,
        graph: GraphName | None,
    ) -> None:
        request = UpdateRequest(text, bindings, prefixes, base, graph)
        with self._lock.soon():
            self.carry_out(request, self.parse(request))

    def parse(self, request: UpdateRequest) -> list[UpdateOperation]:
        """The caller holds the state lock."""
        prefixes = {**self._live.engine.prefixes, **request.prefixes}
        return parse_update(request.text, prefixes, request.base, request.bindings)

    def carry_out(
        self, request: UpdateRequest, operations: Sequence[UpdateOperation], supervisor: Supervisor = call
    ) -> None:
        """Carry out all the operations of a request, or none. The caller holds the state lock.

        Raises:
            RefusedWriteError: One is refused. The error has its place, or that of the last for a late fault.
            Error: A pattern cannot be answered, or `supervisor` has cut a step short.
        """
        give_hints(hints_for_update(request.text, operations, request.bindings))
        operation = None
        try:
            with self._transaction(supervisor) as transaction:
                templates = Instantiation(request, self._live, transaction.router)
                for operation in operations:
                    if isinstance(operation, Modify):
                        instances = partial(templates.changes, operation)
                        transaction.modify(instances, templates.fresh, reads=operation.where is not None)
                    elif isinstance(operation, GraphOperation):
                        transaction.graphs.manage(operation)
                    elif isinstance(operation, Load) and not operation.silent:
                        hint = "give the file when the graph is loaded, or use INSERT DATA"
                        raise RefusedWriteError("LOAD fetches nothing", hint=hint)
        except RefusedWriteError as refusal:
            # The source line would come between the message and the reasons below it.
            if operation and "\n" not in refusal.message:
                refusal.span = request.text.span(*operation.at)
            raise

    def change(self, removed: Sequence[Row], added: Sequence[Row]) -> None:
        if not all(is_triple(*quad[:3]) for quad in added):
            raise InputError("a triple has an IRI or a blank node, then an IRI, and then any term")
        inserted: list[Change] = [((s, p, o), graph) for s, p, o, graph in added]
        blanks = {part for quad in added for part in quad if type(part) is Blank}
        with self._lock.soon(), self._transaction(call) as transaction:
            transaction.checks_retractions = False  # rdflib's users remove one triple at a time, in loops

            def instances() -> tuple[list[Change], list[Change]]:
                blanks.difference_update([each for each in blanks if transaction.router.owner(each)])
                return [each for quad in removed for each in _matches(transaction.router, *quad)], inserted

            transaction.modify(instances, blanks, reads=False)

    def drop(self, graph: GraphName | None) -> None:
        with self._lock.soon(), self._transaction(call) as transaction:
            transaction.graphs.manage(
                GraphOperation((0, 0), True, "DROP", graph if type(graph) is IRI else "DEFAULT")
            )

    @contextmanager
    def _transaction(self, supervisor: Supervisor) -> Iterator[UpdateTransaction]:
        """The caller has taken the state lock. If that is its only hold, the lock's listeners hear of it."""
        live, lock = self._live, self._lock
        router, graphs = (
            TripleRouter(live, self._inverse_mapping),
            GraphEdits(live, self._data, self._own_words),
        )
        try:
            with UpdateTransaction(live, lock, router, graphs, supervisor) as transaction:
                yield transaction
        except RefusedWriteError as refusal:
            refusal.args = (message := f"the update is refused: {refusal.message}",)
            refusal.message = message
            raise
        self.commits += 1
        if lock.is_outermost:
            lock.announce()

    def _inverse_mapping(self) -> InverseMapping:
        live = self._live
        reasons = live.options.reasoner != "off"
        if self._inverse is None or self._inverse[0] != reasons or not self._inverse[1].is_current():
            self._inverse = reasons, InverseMapping(live.lifted, live.engine.prefixes, reasons)
        return self._inverse[1]

    def _own_words(self) -> Collection[Term]:
        sources = self._live.engine.sources
        if self._words is None or self._words[0] is not sources.rules:  # those are read anew with the axioms
            self._words = sources.rules, standard_words(sources.users_triples(), sources.reasoner)
        return self._words[1]


def _matches(
    router: TripleRouter, subject: Value, predicate: Value, value: Value, graph: Value
) -> list[Change]:
    if not any(part is ANY for part in (subject, predicate, value)):
        return [((subject, predicate, value), graph)] if is_triple(subject, predicate, value) else []
    from_term, term_of = router.heap.from_term, router.term_of
    if type(predicate) is IRI and subject is not ANY and graph is None:
        router.targets(
            (subject, predicate, value)
        )  # a hidden field matches nothing, and is refused all the same
    rows = router.engine.match(from_term(subject), predicate, from_term(value), graph and (graph,))
    return [((term_of(s), term_of(p), term_of(o)), graph) for s, p, o in list(rows)]  # type: ignore[misc]
