"""What compiled plans share while they run: the heap, its indexes and the memo tables."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from smolkg.query.codegen.pipeline import Compiled, Lookup, compile_plan
from smolkg.query.columns.ledger import Ledger
from smolkg.query.execution.adaptive import AdaptivePlan
from smolkg.query.execution.tabling import MemoTables
from smolkg.query.indexes.column_index import ColumnIndex
from smolkg.query.indexes.column_types import ColumnTypes
from smolkg.query.indexes.row_index import RowIndex
from smolkg.query.plan.goals import ComputedRelation
from smolkg.query.plan.liveness import drop_unused
from smolkg.query.plan.rule_plans import Slots, plan_rules
from smolkg.query.plan.statistics import Statistics
from smolkg.rules.datalog.relations import Adornment, Check, Extent, HeapColumn, Relation, Row, Table
from smolkg.rules.datalog.rules import Rule
from smolkg.rules.lifting.heap import Dependency, Heap
from smolkg.rules.ontology.unfolding import Tabled


class Executor:
    """The owner of one heap's indexes, columns and memo tables. Implements `pipeline.ExecutionContext`.

    Args:
        heap: The heap that plans read.
        blank_labels: Gives the numbers for new blank nodes.
    """

    def __init__(self, heap: Heap, blank_labels: Iterator[int]) -> None:
        self.heap = heap
        self.blank_labels = blank_labels
        self._indexes: dict[tuple[Extent, HeapColumn], ColumnIndex] = {}
        self._types: dict[tuple[Extent, HeapColumn], ColumnTypes] = {}
        self._tables = MemoTables(self)
        self.ledger = Ledger(heap)

    def index(self, extent: Extent, column: HeapColumn) -> ColumnIndex | RowIndex:
        """The index of a column over an extent, which all plans share."""
        if self.heap.columns and isinstance(column.read, str):
            return RowIndex(self.heap, self.heap.columns, extent, column.read)
        if (extent, column) not in self._indexes:
            self._indexes[extent, column] = ColumnIndex(self.heap, extent, column)
        return self._indexes[extent, column]

    def types_in(self, extent: Extent, column: HeapColumn) -> ColumnTypes:
        if (extent, column) not in self._types:
            self._types[extent, column] = ColumnTypes(self.heap, extent, column)
        return self._types[extent, column]

    def opener(self, relation: Relation, adornment: Adornment) -> Callable[[], Lookup]:
        if isinstance(relation, Tabled):
            return self._tables.goal(relation, adornment).open
        assert isinstance(relation, ComputedRelation)
        return partial(relation.lookup, adornment)

    def read_by(self, rules: Sequence[Rule]) -> tuple[Dependency, ...]:
        """All that some unfolded rules may read of the heap, also through tabled predicates."""
        return self._tables.read_by_rules(rules)

    def reads_heap(self, tabled: Tabled) -> bool:
        return bool(self._tables.read_by(tabled))

    def invalidate(self) -> None:
        """Let go of the indexes and inferences that no compiled plan holds on to."""
        self._indexes, self._types, self._tables = {}, {}, MemoTables(self)
        self.ledger.forget()

    def take_over(self, other: "Executor") -> None:
        """Use what another has built of the same heap. Its inferences stay behind."""
        self._indexes, self._types, self.ledger = other._indexes, other._types, other.ledger

    def rows(self, rules: Sequence[Rule], width: int) -> Iterable[Row]:
        """All rows of some unfolded rules whose heads have `width` places, by a plan that is used once."""
        return CompiledRules(self, rules, (False,) * width).open()()


class CompiledRules:
    """Some unfolded rules as a compiled lookup, which is planned again when the heap has changed much.

    Args:
        executor: Lends its indexes and memo tables.
        rules: The rules, all with heads of one length.
        adornment: Which places of the head each lookup is given.
        pausing: If False, the rows of a lookup must be used up before another query runs.
        indexes_are_free: As for `Statistics`.
    """

    def __init__(
        self,
        executor: Executor,
        rules: Sequence[Rule],
        adornment: Adornment,
        pausing: bool = True,
        indexes_are_free: bool = False,
    ) -> None:
        self._executor = executor
        self._rules = rules
        self._adornment = adornment
        self._pausing = pausing
        self._reads_only_data = all(_is_data(atom.relation) for rule in rules for atom in rule.body)
        self._opened: tuple[int, Lookup] | None = None  # with the epoch for which it was
        self._plan = AdaptivePlan[Compiled](executor.heap, indexes_are_free)
        self._plan.current(self._compile)

    def open(self) -> Lookup:
        """A function from the bound values to the rows of the other places, for the present state."""
        epoch = self._executor.heap.epoch() if self._reads_only_data else None
        if epoch is not None and self._opened and self._opened[0] == epoch:
            return self._opened[1]
        compiled = self._plan.current(self._compile)
        if (reading := self._executor.heap.reading) is not None:
            reading.update(self._executor.read_by(self._rules))
        lookup = compiled()
        self._opened = None if epoch is None else (epoch, lookup)
        return lookup

    def _compile(self, statistics: Statistics) -> Compiled:
        slots = Slots()
        inputs = [slots.new() if given else None for given in self._adornment]
        plan = drop_unused(plan_rules(self._rules, inputs, [""] * len(inputs), statistics, slots))
        return compile_plan(plan, self._executor, {}, [v for v in inputs if v], self._pausing)


def _is_data(relation: object) -> bool:
    if isinstance(relation, HeapColumn):
        return not relation.runs_program
    return isinstance(relation, Extent | Table | Check)
