"""Materialised views: the rows of some rules, stored, and refreshed in the cheapest way."""

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import islice

from smolkg.query.execution.executor import CompiledRules, Executor
from smolkg.query.execution.maintenance import DeleteRederive, Delta, TooMuchWorkError
from smolkg.query.plan.goals import IndexedRelation
from smolkg.rules.datalog.relations import Adornment, Row
from smolkg.rules.datalog.rules import Rule
from smolkg.rules.lifting.changes import Changed, Changes

_SCANS_FOR_A_ROW = 16  # maintaining a row costs about as much as a scan of so many objects
_DERIVATIONS_FOR_AN_OBJECT, _LEAST_DERIVATIONS = 8, 1000
_NO_CHANGE = Delta([], [])


class MaterialisedView(IndexedRelation):
    """The stored rows of some unfolded rules.

    A small change updates them incrementally, and a large one recomputes them. `read` is what they depend on
    in the heap, and is empty if they never change.
    """

    name = "kept answer"

    def __init__(self, executor: Executor, rules: Sequence[Rule]) -> None:
        self.read = executor.read_by(rules)
        self._executor = executor
        self._rules = rules
        self._search = CompiledRules(executor, rules, (False,) * len(rules[0].head), False) if rules else None
        self._changes: Changes | None = None
        self._rows: Collection[Row] = []
        self._maintenance: DeleteRederive | None = None
        self._searches = 0  # since the last large change
        self._can_be_maintained = True

    def rows(self) -> Collection[Row]:
        """The present rows, to be used up before the program goes on."""
        self.update()
        return self._rows

    def lookup(self, adornment: Adornment) -> Callable[..., Iterable[Row]]:
        return self.rows

    def has_few_rows(self, objects: int) -> bool:
        """Whether maintaining the rows costs less than scanning this many objects. It runs the rules."""
        most = int(objects / _SCANS_FOR_A_ROW)
        return self._search is None or not any(True for _ in islice(self._search.open()(), most, None))

    def update(self) -> Delta | None:
        """Bring the rows up to date. Give the change since the last call, or None if they are recomputed."""
        # Reading can fail, or can ask for these rows again. Either must find nothing half done.
        changes, self._changes = self._changes, None
        changed = changes.take() if changes else None
        changes = changes or Changes(self._executor.heap, self.read)
        if changed is None:
            delta, self._searches = None, 0
        else:
            delta = (
                self._update_incrementally(changed, changes.size + len(self._rows)) if changed else _NO_CHANGE
            )
        if delta is None:
            self._rows, self._maintenance = list(self._search.open()()) if self._search else [], None
            self._searches += 1
        self._changes = changes
        return delta

    def _update_incrementally(self, changed: Changed, objects: int) -> Delta | None:
        """`objects` is what a search would come to: the heap's, and the rows, which files may give."""
        maintenance, most_work = self._maintenance, _LEAST_DERIVATIONS + _DERIVATIONS_FOR_AN_OBJECT * objects
        if maintenance is None:
            if not self._can_be_maintained or len(self._rows) * _SCANS_FOR_A_ROW > self._searches * objects:
                return None
            maintenance = DeleteRederive(self._executor, self._rules)
        if not maintenance.negated.isdisjoint(changed):
            return None
        try:
            if maintenance is self._maintenance:
                delta = maintenance.update(changed, most_work)
            else:
                delta = maintenance.start(self._rows, changed, most_work)
        except TooMuchWorkError:
            self._can_be_maintained = False
            return None
        self._rows, self._maintenance = maintenance.rows, maintenance
        return delta
