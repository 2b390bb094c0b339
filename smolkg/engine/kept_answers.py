"""The small answers of queries that are asked again and again, kept from one run to the next."""

from collections.abc import Callable, Hashable, Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING, TypeAlias

from smolkg.base.limits import deadline
from smolkg.errors import Caveat, collecting_caveats, warn_again
from smolkg.rules.datalog.relations import Row
from smolkg.rules.lifting.changes import Changed, Changes
from smolkg.rules.lifting.heap import Dependency, Heap

if TYPE_CHECKING:
    from smolkg.query.dataflow.circuit import Circuit
    from smolkg.query.dataflow.nodes import Bag

Run: TypeAlias = Callable[[], Iterator[Row]]

MOST_ROWS = 1024
RUNS_BEFORE_MAINTAINING = 6
"""After small changes. Setting up a dataflow costs about as much as ten scans."""

_MOST_ANSWERS, _MOST_CIRCUITS, _LONGEST_PAUSE = 256, 4, 32


class _KeptAnswer:
    def __init__(self) -> None:
        self.rows: list[Row] = []
        self.caveats: list[Caveat] = []
        self.read: frozenset[Dependency] = frozenset()
        self.changes: Changes | None = None
        self.circuit: tuple[Circuit, Bag] | None = None
        self.small_changes = 0  # in a row, after each of which the query was run
        self.patience = RUNS_BEFORE_MAINTAINING
        self.pause = self.runs_paused = 0


class KeptAnswers:
    """Those of one heap under one set of views.

    An answer is kept from its second run, and given again while nothing that it read has changed. One that
    small changes keep spoiling is maintained incrementally.
    """

    def __init__(self, heap: Heap) -> None:
        self._heap = heap
        self._answers: dict[Hashable, _KeptAnswer] = {}

    def forget(self) -> None:
        self._answers = {}

    def rows(self, key: Hashable, run: Run, make_circuit: "Callable[[], Circuit] | None") -> Iterator[Row]:
        """The present rows of a query.

        Args:
            key: Tells the query and its arguments from all others.
            run: Finds the rows, and notes what it reads in `Heap.reading`.
            make_circuit: Makes its dataflow, if that could pay.
        """
        kept = self._answers.pop(key, None)  # so that an error or a query within finds nothing half done
        if kept is None or kept.runs_paused:
            self._file(key, kept := kept or _KeptAnswer())
            kept.runs_paused = max(0, kept.runs_paused - 1)
            return run()
        changed = kept.changes.take() if kept.changes else None
        if changed is None:
            kept.circuit, kept.small_changes = None, 0
            if kept.changes:  # a program that rewrites its heap between two runs should not pay for this
                kept.pause = kept.runs_paused = min(2 * kept.pause + 1, _LONGEST_PAUSE)
                kept.changes = None
                self._file(key, kept)
                return run()
        else:
            kept.pause = 0
        if changed is None or (changed and not self._maintained(kept, changed, make_circuit)):
            rest = self._record(kept, run)
        else:
            rest = iter(())
        self._file(key, kept)
        warn_again(kept.caveats)
        return chain(kept.rows, rest)

    def _file(self, key: Hashable, kept: _KeptAnswer) -> None:
        self._answers[key] = kept  # last, so the first is the one longest unused
        if len(self._answers) > _MOST_ANSWERS:
            del self._answers[next(iter(self._answers))]

    def _record(self, kept: _KeptAnswer, run: Run) -> Iterator[Row]:
        """Run the query for as many rows as may be kept. Gives the others."""
        with self._heap.noting_reads() as read, collecting_caveats() as kept.caveats:
            rest = run()
            kept.rows = list(islice(rest, MOST_ROWS + 1))
        if len(kept.rows) > MOST_ROWS:
            rest, kept.rows = chain(kept.rows, rest), []
            kept.changes, kept.circuit, kept.runs_paused = None, None, _LONGEST_PAUSE
        elif kept.changes is None or not read <= kept.read:
            self._follow(kept, read)
        return rest

    def _follow(self, kept: _KeptAnswer, read: set[Dependency]) -> None:
        kept.read = kept.read.union(read)
        kept.changes = Changes(self._heap, kept.read)

    def _maintained(
        self, kept: _KeptAnswer, changed: Changed, make_circuit: "Callable[[], Circuit] | None"
    ) -> bool:
        """Bring the rows up to date by a dataflow, if that has been earned and can do it."""
        with collecting_caveats() as caveats:
            if kept.circuit:
                if (delta := kept.circuit[0].update(changed)) is None:
                    kept.circuit = None
                else:
                    kept.circuit[1].apply(delta)
            else:
                kept.small_changes += 1
                # A stranger's query would hold the program for too long.
                if make_circuit and kept.small_changes >= kept.patience and deadline.get() is None:
                    self._start(kept, make_circuit)
        if kept.circuit is None:
            return False
        circuit, rows = kept.circuit
        found = circuit.ranked.rows() if circuit.ranked else list(rows)
        if len(found) > MOST_ROWS or circuit.has_ties() or caveats or kept.caveats:
            return False
        value_of = self._heap.from_term
        kept.rows = [tuple(map(value_of, row)) for row in found]
        return True

    def _start(self, kept: _KeptAnswer, make_circuit: "Callable[[], Circuit]") -> None:
        from smolkg.query.dataflow.decorrelation import NotMaintainableError
        from smolkg.query.dataflow.nodes import Bag

        kept.small_changes, kept.patience = 0, 4 * kept.patience  # should this one not last
        for other in [each for each in self._answers.values() if each.circuit][: 1 - _MOST_CIRCUITS]:
            other.circuit = None
        try:
            circuit = make_circuit()
            kept.circuit = circuit, Bag(circuit.start())
        except NotMaintainableError:
            return
        self._follow(kept, set(circuit.interest))
