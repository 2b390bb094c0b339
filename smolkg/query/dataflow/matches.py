"""Where a dataflow begins: the matches of a basic graph pattern, as RDF terms."""

from collections.abc import Iterable, Sequence
from operator import itemgetter
from types import NoneType

from smolkg.query.dataflow.interest import RuleInterest
from smolkg.query.dataflow.nodes import NO_CHANGE, FlowNode
from smolkg.query.execution.counting import Counting
from smolkg.query.execution.executor import Executor
from smolkg.query.execution.maintenance import DeleteRederive, Delta, TooMuchWorkError
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import IRI, LITERAL_TYPES, Blank, Unbound, Value
from smolkg.rules.datalog.relations import Extent, Followed, Row
from smolkg.rules.datalog.rules import Rule
from smolkg.rules.lifting.changes import Changed
from smolkg.rules.lifting.heap import Heap
from smolkg.rules.ontology.unfolding import Tabled

_LASTING = LITERAL_TYPES | {IRI, Blank, Unbound, NoneType}
_DERIVATIONS_FOR_AN_OBJECT, _LEAST_DERIVATIONS = 8, 100_000
_LEAST_TERMS = 64


def lasting(heap: Heap, row: Row) -> Row:
    """A row that stays valid as the program goes on: in RDF terms, but with None for smol:null."""
    return tuple([value if type(value) in _LASTING else heap.to_term(value) for value in row])


class Matches(FlowNode):
    """The rows of some unfolded rules, of which it gives the `places`. Each stands for one of `variables`.

    Attributes:
        interest: Which changes bear on it.
        negated: The parts to which it cannot follow a change.
    """

    def __init__(
        self, executor: Executor, rules: Sequence[Rule], variables: Sequence[Var], places: Sequence[int]
    ) -> None:
        self.variables = variables
        self.interest = RuleInterest(executor, rules)
        self._executor = executor
        self._rules = rules
        self._read = frozenset(executor.read_by(rules))
        self._places = places
        relations = [each for rule in rules for each, _ in rule.body]
        is_recursive = any(isinstance(each, Tabled) and executor.reads_heap(each) for each in relations)
        needs_dred = is_recursive or any(isinstance(each, Followed) for each in relations)
        self._rows = (DeleteRederive if needs_dred else Counting)(executor, rules)
        self.negated = self._rows.negated
        self._terms: dict[Value, Value] = {}  # a destroyed object no longer tells its IRI
        self._most_terms = self._most_work = 0

    def step(self, changed: Changed | None) -> Delta:
        if changed is None:
            return Delta([], self._in_terms(self._start()))
        if self._read.isdisjoint(changed):
            return NO_CHANGE
        rows = self._rows
        delta = rows.update(changed) if isinstance(rows, Counting) else rows.update(changed, self._most_work)
        if delta is None:
            raise TooMuchWorkError
        delta = Delta(*map(self._in_terms, delta))
        if len(self._terms) > self._most_terms:
            self._forget_terms()
        return delta

    def _start(self) -> list[Row]:
        extent = Extent.of(cls for cls, _ in self._read)
        objects = sum(len(self._executor.heap.view(cls)) for cls in extent.classes)
        self._most_work = _LEAST_DERIVATIONS + _DERIVATIONS_FOR_AN_OBJECT * objects
        if isinstance(self._rows, Counting):
            found = self._rows.start(self._most_work)
        else:
            self._rows.start(self._executor.rows(self._rules, len(self._rules[0].head)), {}, self._most_work)
            found = list(self._rows.rows)
        self._most_terms = _LEAST_TERMS + 2 * len(found) * len(self._places)
        return found

    def _in_terms(self, rows: list[Row]) -> list[Row]:
        if not rows or not self._places:
            return [()] * len(rows)
        return list(zip(*[self._column(list(map(itemgetter(at), rows))) for at in self._places], strict=True))

    def _column(self, values: list[Value]) -> Iterable[Value]:
        if _LASTING.issuperset(map(type, values)):
            return values
        terms, to_term = self._terms, self._executor.heap.to_term
        return [
            value if type(value) in _LASTING else terms.get(value) or terms.setdefault(value, to_term(value))
            for value in values
        ]

    def _forget_terms(self) -> None:
        terms, rows = self._terms, list(self._rows.rows)
        self._terms = {row[at]: terms[row[at]] for row in rows for at in self._places if row[at] in terms}
        self._most_terms = _LEAST_TERMS + 2 * len(self._terms) + len(rows)
