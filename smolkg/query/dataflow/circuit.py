"""The dataflow of one query, as its users see it."""

from collections.abc import Mapping

from smolkg.base.collector import CollectorPaused
from smolkg.languages.sparql.algebra import Query
from smolkg.languages.sparql.variables import volatile_calls
from smolkg.query.dataflow.decorrelation import NotMaintainableError
from smolkg.query.dataflow.interest import Interest, widen
from smolkg.query.dataflow.ranking import Ranked
from smolkg.query.dataflow.translation import Translator
from smolkg.query.execution.executor import Executor
from smolkg.query.execution.maintenance import Delta, TooMuchWorkError
from smolkg.query.plan.goals import View
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import Term, Value
from smolkg.rules.datalog.relations import Row
from smolkg.rules.datalog.terms import SkolemNode
from smolkg.rules.lifting.changes import Changed


class Circuit:
    """Maintains the solutions of a query, as rows that `lasting` gives. After an error it is of no use.

    Args:
        query: Its algebra.
        view: Its default graph. The circuit serves only for as long as that does.
        executor: That of the view.
        given: The terms of the variables that the caller binds.
        is_ordered: Whether `ranked` must follow an ORDER BY that has no LIMIT.

    Attributes:
        ranked: The last operator, if that keeps the rows in order.
        interest: Which changes bear on it, once it has started. It is replaced, not changed.

    Raises:
        NotMaintainableError: The query has a part that no dataflow follows.
    """

    def __init__(
        self,
        query: Query,
        view: View,
        executor: Executor,
        given: Mapping[Var, Term],
        is_ordered: bool = False,
    ) -> None:
        if query.form == "DESCRIBE":
            raise NotMaintainableError("the form DESCRIBE")
        if calls := volatile_calls(query.select):
            raise NotMaintainableError(
                "an extension function" if calls[0] == "CALL" else f"a call of {calls[0]}"
            )
        if executor.heap.columns:
            raise NotMaintainableError("Python objects that do not report their writes")
        translator = Translator(view, executor, given, query.base)
        self._root = translator.query(query.select, is_ordered)
        self.ranked = self._root if isinstance(self._root, Ranked) else None
        self.interest: Interest = {}
        self._heap = executor.heap
        self._leaves = translator.leaves
        self._rankings = translator.rankings
        self._negated = frozenset().union(*(each.negated for each in self._leaves))
        self._resolved = {term: (value, type(_owner(value))) for term, value in translator.resolved.items()}
        self._renamings = self._heap.renamings()
        self._naming = self._naming_interest()
        self._steering: frozenset[object] = frozenset()

    def start(self) -> list[Row]:
        """Find the solutions.

        Raises:
            NotMaintainableError: They have too many derivations.
        """
        try:
            with CollectorPaused():
                removed, added = self._root.step(None)
        except TooMuchWorkError:
            raise NotMaintainableError("too many derivations") from None
        assert not removed
        self._find_interest()
        return added

    def update(self, changed: Changed) -> Delta | None:
        """Follow a change, if that can be done. The delta may both add and remove a row."""
        if not self._negated.isdisjoint(changed):
            return None
        if self._naming and not self._naming.keys().isdisjoint(changed) and not self._names_stand():
            return None
        try:
            delta = self._root.step(changed)
        except TooMuchWorkError:
            return None
        if not self._steering.isdisjoint(changed):
            self._find_interest()
        return delta

    def has_ties(self) -> bool:
        """Whether ORDER BY leaves a choice, so that a run may give other rows, or another order."""
        return any(each.has_ties() for each in self._rankings)

    def _find_interest(self) -> None:
        self.interest = dict(self._naming)
        for leaf in self._leaves:
            widen(self.interest, leaf.interest.present())
        self._steering = frozenset().union(*(each.interest.steering for each in self._leaves))

    def _naming_interest(self) -> Interest:
        """The changes after which an IRI may stand for something else, or an object have another IRI."""
        heap = self._heap
        interest: Interest = dict.fromkeys(heap.key_parts)
        classes = {cls.python_type: cls for cls in heap.everything.classes} if self._resolved else {}
        for value, kind in self._resolved.values():
            cls = classes.get(kind)
            widen(interest, {(cls, None): [_owner(value)]} if cls else dict.fromkeys(heap.naming))
        return interest

    def _names_stand(self) -> bool:
        found = ((self._heap.from_term(term), *was) for term, was in self._resolved.items())
        return self._heap.renamings() == self._renamings and all(
            type(now) is type(value) and now == value and type(_owner(now)) is kind
            for now, value, kind in found
        )


def _owner(value: Value) -> Value:
    return value.owner if type(value) is SkolemNode else value
