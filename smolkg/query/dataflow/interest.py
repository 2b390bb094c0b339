"""Which changes can bear on some rules: for each part of the heap, those to any object, or only to a few.

Values are passed sideways from a rule's constants, as for magic sets. In `?b :name "a" ; :pump ?p . ?p :bar
?x`, a write to any name matters, but to `pump` only in the bed of that name, and to `bar` only in its pump.
Each step is itself watched, so the sets can be worked out anew before they go wrong.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from operator import attrgetter
from typing import TypeAlias

from smolkg.query.execution.executor import Executor
from smolkg.query.execution.tabling import read_of_object
from smolkg.rdf.patterns import Const
from smolkg.rdf.values import Value, key
from smolkg.rules.datalog.relations import Extent, HeapColumn
from smolkg.rules.datalog.rules import Rule
from smolkg.rules.datalog.terms import Arg
from smolkg.rules.lifting.heap import Dependency, dependencies

Interest: TypeAlias = dict[Dependency, Collection[Value] | None]
"""For each part, the objects in which a change to it matters. None stands for all."""

_MOST_OBJECTS = 64


def widen(interest: Interest, more: Mapping[Dependency, Collection[Value] | None]) -> None:
    for dependency, objects in more.items():
        known = interest.get(dependency, ())
        interest[dependency] = None if known is None or objects is None else {*known, *objects}


class RuleInterest:
    """The interest of some unfolded rules.

    Attributes:
        steering: The parts after a change to which `present` may give something else.
    """

    def __init__(self, executor: Executor, rules: Sequence[Rule]) -> None:
        self.steering: set[Dependency] = set()
        self._executor = executor
        self._rules = rules
        self._common: set[tuple[Extent, HeapColumn, Arg]] = set()  # the lookups that found too many
        others = [
            Rule((), tuple(a for a in rule.body if not isinstance(a.relation, Extent))) for rule in rules
        ]
        self._beyond_objects = dict.fromkeys(executor.read_by(others))

    def present(self) -> Interest:
        interest: Interest = dict(self._beyond_objects)
        for rule in self._rules:
            self._add(rule, interest)
        return interest

    def _add(self, rule: Rule, interest: Interest) -> None:
        extents = {args[0]: each for each, args in rule.body if isinstance(each, Extent)}
        links = [
            (args[0], each, args[1])
            for each, args in rule.body
            if isinstance(each, HeapColumn)
            and not (each.selector or each.runs_program)
            and args[0] in extents
        ]
        args = [arg for atom in rule.body for arg in atom.args]
        known: dict[Arg, Collection[Value]] = {arg: [arg.value] for arg in args if isinstance(arg, Const)}
        while pending := [link for link in links if (link[0] in known) != (link[2] in known)]:
            links.remove(link := pending[0])
            owner, column, value = link
            read = dependencies(extent := extents[owner], [column])
            if owner in known and args.count(value) > 1:
                known[value] = self._values(extent, column, known[owner])
                self.steering.update(read)
            elif value in known and (found := self._owners(extent, column, value, known[value])) is not None:
                known[owner] = found
                self.steering.update(read)
                widen(interest, dict.fromkeys(read))
        for relation, places in rule.body:
            if isinstance(relation, Extent):
                widen(
                    interest, dict.fromkeys(read_of_object(rule, relation, places[0]), known.get(places[0]))
                )

    def _values(self, extent: Extent, column: HeapColumn, owners: Iterable[Value]) -> list[Value]:
        read = attrgetter(column.read) if isinstance(column.read, str) else column.read
        settle = self._executor.heap.from_program
        return [settle(read(each)) for each in owners if type(each) in extent.types]

    def _owners(
        self, extent: Extent, column: HeapColumn, arg: Arg, values: Iterable[Value]
    ) -> list[Value] | None:
        """The objects that have one of some values, unless they are many."""
        if (extent, column, arg) in self._common:
            return None
        find = self._executor.index(extent, column).finder()
        found = [find(key(value), ()) for value in values]
        if sum(map(len, found)) > _MOST_OBJECTS:
            self._common.add((extent, column, arg))
            return None
        return [owner for owners in found for owner in owners]
