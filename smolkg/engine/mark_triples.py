"""The triples about the marks. The default graph has them for whoever names their subject or predicate."""

from collections.abc import Callable, Iterable
from itertools import compress
from operator import not_

from smolkg.query.plan.goals import ComputedRelation
from smolkg.rdf.values import IRI, UNBOUND, Value
from smolkg.rules.datalog.relations import Adornment, Row
from smolkg.rules.lifting.heap import Heap
from smolkg.rules.lifting.marks import MARKS


def mark_triples(heap: Heap, subject: Value, predicate: Value, value: Value) -> Iterable[Row]:
    heap.version([(MARKS, None)])  # which tells a subscription what this depends on
    return heap.marks.triples(subject, predicate, value)


class MarkProperty(ComputedRelation):
    """From each mark to its value of one property."""

    name = "marks"
    unfollowed = "a pattern about the marks"

    def __init__(self, heap: Heap, predicate: IRI) -> None:
        self._heap = heap
        self._predicate = predicate

    def lookup(self, adornment: Adornment) -> Callable[..., Iterable[Row]]:
        def rows(*given: Value) -> Iterable[Row]:
            values = iter(given)
            subject, value = (next(values) if is_given else UNBOUND for is_given in adornment)
            found = mark_triples(self._heap, subject, self._predicate, value)
            return [tuple(compress(each[::2], map(not_, adornment))) for each in found]

        return rows
