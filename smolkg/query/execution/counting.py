"""Incremental maintenance of the rows of rules without recursion, by counting their derivations.

A derivation is a row together with the objects that it rests on. A change takes out the derivations through
the changed objects, and finds them anew. A row holds while it has one. This is the counting algorithm of
Gupta, Mumick and Subrahmanian. Its state is far smaller than that of DRed, and is built in bulk.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from operator import itemgetter

from smolkg.query.execution.executor import CompiledRules, Executor
from smolkg.query.execution.maintenance import Delta, TooMuchWorkError
from smolkg.query.execution.tabling import read_of_object
from smolkg.rdf.values import Value
from smolkg.rules.datalog.containment import determined_variables
from smolkg.rules.datalog.relations import Builtin, Extent, Row, row_key
from smolkg.rules.datalog.rules import Rule, variables_in
from smolkg.rules.datalog.terms import Arg
from smolkg.rules.lifting.changes import Changed
from smolkg.rules.lifting.heap import Dependency


class _Object:
    """One object of a rule, with the derivations that rest on each of its values."""

    def __init__(self, executor: Executor, rule: Rule, arg: Arg) -> None:
        self._place = rule.head.index(arg)
        self._resting: dict[Value, Row | dict[int, Row]] = {}  # several are filed by their `id`
        self._rule = Rule((arg, *rule.head), rule.body)
        self._executor = executor
        self._lookup: CompiledRules | None = None

    def derive(self, values: Iterable[Value]) -> list[Row]:
        if self._lookup is None:
            adornment = (True,) + (False,) * (len(self._rule.head) - 1)
            self._lookup = CompiledRules(self._executor, [self._rule], adornment, False, True)
        return list(chain.from_iterable(map(self._lookup.open(), values)))

    def derivations(self, values: Iterable[Value] | None = None) -> list[Row]:
        """Those that rest on some values, or by default all."""
        found: list[Row] = []
        for filed in self._resting.values() if values is None else map(self._resting.get, values):
            found += filed.values() if type(filed) is dict else () if filed is None else [filed]  # type: ignore[list-item]
        return found

    def fill(self, derivations: list[Row]) -> None:
        self._resting = dict(zip(map(itemgetter(self._place), derivations), derivations, strict=True))
        if len(self._resting) < len(derivations):
            self._resting = {}
            self.file(derivations)

    def file(self, derivations: list[Row]) -> None:
        resting, place = self._resting, self._place
        for derivation in derivations:
            filed = resting.setdefault(derivation[place], derivation)
            if isinstance(filed, dict):
                filed[id(derivation)] = derivation
            elif filed is not derivation:
                resting[derivation[place]] = {id(filed): filed, id(derivation): derivation}

    def unfile(self, derivations: list[Row]) -> None:
        resting, place = self._resting, self._place
        for derivation in derivations:
            if isinstance(filed := resting[derivation[place]], dict) and len(filed) > 1:
                del filed[id(derivation)]
            else:
                del resting[derivation[place]]


class _CountedRule:
    """One rule with its derivations. Each begins with the row that it gives."""

    def __init__(self, executor: Executor, rule: Rule) -> None:
        extents = [(relation, args[0]) for relation, args in rule.body if isinstance(relation, Extent)]
        owners = dict.fromkeys(arg for _, arg in extents)
        self.is_unique = determined_variables(rule).issuperset(variables_in(owners))
        self._executor = executor
        self._rule = Rule((*rule.head, *(arg for arg in owners if arg not in rule.head)), rule.body)
        objects = {arg: _Object(executor, self._rule, arg) for arg in owners}
        self._objects = list(objects.values())
        self._fixed: list[Row] = []  # if it reads no object
        self._readers: dict[Dependency, list[_Object]] = {}
        for extent, arg in extents:
            for dependency in read_of_object(rule, extent, arg):
                self._readers.setdefault(dependency, []).append(objects[arg])

    def derivations(self) -> list[Row]:
        return self._objects[0].derivations() if self._objects else self._fixed

    def start(self, most: int) -> list[Row]:
        found = list(islice(self._executor.rows([self._rule], len(self._rule.head)), most + 1))
        if len(found) > most:
            raise TooMuchWorkError
        for each in self._objects:
            each.fill(found)
        self._fixed = [] if self._objects else found
        return found

    def update(self, changed: Changed, delta: Delta) -> None:
        """Add the derivations that went and came to a delta. One that was found again is among both."""
        touched: dict[_Object, dict[Value, None]] = {}
        for dependency, objects in changed.items():
            for reader in self._readers.get(dependency, ()):
                touched.setdefault(reader, {}).update(dict.fromkeys(objects))
        new: list[Row] = []
        for reader, values in touched.items():
            old = reader.derivations(values)
            for each in self._objects:
                each.unfile(old)
            delta.removed.extend(old)
            new += reader.derive(values)
        if len(touched) > 1:
            new = list({row_key(each): each for each in new}.values())
        for each in self._objects if new else ():
            each.file(new)
        delta.added.extend(new)


class Counting:
    """The rows of some unfolded rules that call no recursive predicate over the heap.

    A row may have further values after those of the head. After an error, it must not be used again.

    Attributes:
        negated: What the negations and aggregates of the rules read. It cannot follow a change to that.
    """

    def __init__(self, executor: Executor, rules: Sequence[Rule]) -> None:
        relations = (relation for rule in rules for relation, _ in rule.body)
        self.negated = {read for each in relations if isinstance(each, Builtin) for read in each.read}
        self._rules = [_CountedRule(executor, rule) for rule in rules]
        self._head = itemgetter(slice(len(rules[0].head) if rules else 0))
        # A row that can have only one derivation needs no count.
        self._needs_counts = len(rules) > 1 or not all(each.is_unique for each in self._rules)
        self._counts = Counter[Value]()

    @property
    def rows(self) -> Iterator[Row]:
        """The present rows, perhaps with repeats."""
        return chain.from_iterable(each.derivations() for each in self._rules)

    def start(self, most_derivations: int) -> list[Row]:
        """Find the rows.

        Raises:
            TooMuchWorkError: A rule has more derivations than that.
        """
        found = list(chain.from_iterable(each.start(most_derivations) for each in self._rules))
        if not self._needs_counts:
            return found
        keys = list(map(row_key, map(self._head, found)))
        self._counts = Counter(keys)
        return list(dict(zip(keys, found, strict=True)).values())

    def update(self, changed: Changed) -> Delta:
        """Follow a change. A row that has stayed may be both removed and added."""
        delta = Delta([], [])
        for rule in self._rules:
            rule.update(changed, delta)
        if not self._needs_counts:
            return delta
        added = [each for each in delta.added if self._counted(each, 1) == 1]
        return Delta([each for each in delta.removed if not self._counted(each, -1)], added)

    def _counted(self, derivation: Row, step: int) -> int:
        key = row_key(self._head(derivation))
        count = self._counts[key] = self._counts.get(key, 0) + step
        if not count:
            self._counts.pop(key)
        return count
