"""A query that stands: it tells how its answer has changed, by a dataflow or else by running again."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeAlias

from smolkg.base.limits import LimitError
from smolkg.engine.graph_forms import Construction
from smolkg.engine.prepared import PreparedQuery
from smolkg.languages.sparql.answers import GraphAnswer
from smolkg.languages.sparql.variables import volatile_calls
from smolkg.query.dataflow.circuit import Circuit
from smolkg.query.dataflow.decorrelation import NotMaintainableError
from smolkg.query.dataflow.interest import Interest
from smolkg.query.dataflow.matches import lasting
from smolkg.query.dataflow.nodes import Bag, consolidated, distinct_changes
from smolkg.query.execution.maintenance import Delta
from smolkg.rdf.values import Triple, Value
from smolkg.rules.datalog.relations import Row, row_key
from smolkg.rules.lifting.changes import Changed

Preparer: TypeAlias = Callable[[], tuple[PreparedQuery, list[Value]]]
"""Gives a query for the engine that is in force, with the present values of its arguments."""
Adviser: TypeAlias = Callable[[PreparedQuery, list[Value], list[Row]], None]

_UPDATES_THAT_PAY, _LONGEST_WAIT = 8, 64


def how_followed(prepared: PreparedQuery, arguments: Iterable[Value] = ()) -> str:
    """How a subscription to a query learns of its changes, for people."""
    try:
        prepared.circuit(list(arguments))
    except NotMaintainableError as error:
        return f"run again and compared, because of {error}"
    return "maintained incrementally"


class StandingQuery:
    """Its rows are in the terms of `lasting`: solutions, triples, or for an ASK one Boolean.

    Args:
        prepare: Gives the query.
        most_rows: How many solutions it may have, if there is a limit.
        advise: Is given its first run, to warn of likely mistakes.

    Attributes:
        interest: Which changes bear on it. It is replaced, not changed.
        is_volatile: Whether its answer may change though the heap does not.
        form: That of the query, once it has been refreshed.
        variables: Likewise.
    """

    def __init__(
        self, prepare: Preparer, most_rows: int | None = None, advise: Adviser | None = None
    ) -> None:
        self.interest: Interest = {}
        self.is_volatile = False
        self.form = "SELECT"
        self.variables: tuple[str, ...] = ()
        self._prepare = prepare
        self._advise = advise
        self._most_rows = most_rows
        self._circuit: Circuit | None = None
        self._solutions, self._size = Bag(), 0
        self._shown: Callable[[Delta], Delta] | None = None
        self._updates = self._wait = self._waited = 0

    def refresh(self, changed: Changed | None) -> Delta:
        """The rows that went and came since the last call. The first adds the whole answer.

        Args:
            changed: All that has changed of what it is interested in, or None if that is not known.

        Raises:
            Error: As a run of the query does. The next call then tells what this one would have.
        """
        circuit, self._circuit = self._circuit, None
        if circuit and changed is not None and (delta := circuit.update(changed)) is not None:
            self._circuit, self.interest = circuit, circuit.interest
            self._updates += 1
            delta = consolidated(delta)
        else:
            if circuit:  # one that did not pay for itself makes the next wait longer
                self._wait = (
                    0 if self._updates >= _UPDATES_THAT_PAY else min(2 * self._wait + 1, _LONGEST_WAIT)
                )
            self._waited = 0 if circuit or changed is None else self._waited + 1
            delta = self._run_again(may_maintain=self._shown is None or self._waited > self._wait)
        size = self._size + len(delta.added) - len(delta.removed)
        if self._most_rows is not None and size > self._most_rows and self.form != "ASK":
            self._circuit = None
            raise LimitError(f"the answer has more than {self._most_rows:,} rows")
        self._solutions.apply(delta)
        self._size = size
        assert self._shown is not None
        return self._shown(delta)

    def _run_again(self, may_maintain: bool) -> Delta:
        prepared, arguments = self._prepare()
        query, heap = prepared.query, prepared.heap
        if self._shown is None:
            self.form, self.variables = query.form, prepared.variables
            self._shown = _presentation(prepared)
            self.is_volatile = bool(
                query.services or {"NOW", "CALL"}.intersection(volatile_calls(query.select))
            )
        most = 1 if query.form == "ASK" else None if self._most_rows is None else self._most_rows + 1
        with heap.noting_reads() as read:
            if query.form == "DESCRIBE":
                answer = prepared.answer(arguments, most)
                assert isinstance(answer, GraphAnswer)
                rows: list[Row] = list(answer.triples)
            else:
                rows = [lasting(heap, row) for row in islice(prepared.rows(arguments), most)]
        advise, self._advise = self._advise, None
        if advise:
            advise(prepared, arguments, rows)
        self.interest = dict.fromkeys([*read, *prepared.naming_of(arguments)])
        if may_maintain and (len(rows) != most or query.form == "ASK"):
            rows = self._start_circuit(prepared, arguments, rows)
        return consolidated(Delta(list(self._solutions), rows))

    def _start_circuit(self, prepared: PreparedQuery, arguments: list[Value], rows: list[Row]) -> list[Row]:
        """Gives its rows, which are those of the run unless they break ties otherwise."""
        self._updates = self._waited = 0
        try:
            circuit = prepared.circuit(arguments)
            own = circuit.start()
        except NotMaintainableError:
            self._wait = _LONGEST_WAIT
            return rows
        self._circuit, self.interest = circuit, circuit.interest
        return own if circuit.has_ties() or prepared.query.form == "ASK" else rows


def _presentation(prepared: PreparedQuery) -> Callable[[Delta], Delta]:
    """From a change of the solutions to that of the answer, for the query's form."""
    if prepared.query.form == "ASK":
        return _Verdicts()
    return _ConstructedTriples(prepared.construction) if prepared.construction else lambda delta: delta


class _Verdicts:
    def __init__(self) -> None:
        self._solutions = 0
        self._told: list[Row] = []

    def __call__(self, delta: Delta) -> Delta:
        self._solutions += len(delta.added) - len(delta.removed)
        before, self._told = self._told, [(self._solutions > 0,)]
        return consolidated(Delta(before, self._told))


class _ConstructedTriples:
    """Each solution keeps its triples, and so its blank nodes, for as long as it stays."""

    def __init__(self, construction: Construction) -> None:
        self._construction = construction
        self._made: dict[Value, list[list[Triple]]] = {}
        self._triples = Bag()

    def __call__(self, delta: Delta) -> Delta:
        added = [triple for row in delta.added for triple in self._make(row)]
        removed = [triple for row in delta.removed for triple in self._take_back(row)]
        return distinct_changes(self._triples, Delta(list[Row](removed), list[Row](added)))

    def _make(self, row: Row) -> list[Triple]:
        triples = list(self._construction.triples([row]))
        self._made.setdefault(row_key(row), []).append(triples)
        return triples

    def _take_back(self, row: Row) -> Iterator[Triple]:
        made = self._made[key := row_key(row)]
        yield from made.pop()
        if not made:
            del self._made[key]
