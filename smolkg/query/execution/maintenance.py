"""Incremental maintenance of materialised rows, by delete and rederive (DRed).

Each row records one derivation, so a change overdeletes only the rows whose derivation it touches, and then
those that rest on them. What has another derivation is rederived, and what follows from the change is
added.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from functools import cached_property
from itertools import compress
from operator import not_
from typing import NamedTuple, TypeAlias

from smolkg.query.codegen.pipeline import Lookup
from smolkg.query.execution.executor import CompiledRules, Executor
from smolkg.query.execution.tabling import read_of_object
from smolkg.query.plan.goals import IndexedRelation
from smolkg.rdf.values import Value
from smolkg.rules.datalog.relations import Adornment, Builtin, Extent, Followed, Row, row_key
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.datalog.terms import Arg
from smolkg.rules.lifting.changes import Changed
from smolkg.rules.lifting.heap import Dependency
from smolkg.rules.ontology.unfolding import Tabled
from smolkg.runtime import Follower


class TooMuchWorkError(Exception):
    """There are more derivations than are worth following. It never leaves the package."""


class Delta(NamedTuple):
    """The difference between two states of some rows."""

    removed: list[Row]
    added: list[Row]


class _Rows(IndexedRelation):
    """The materialised rows of one predicate, by their keys. `uses` are the premises that read them."""

    name = "kept rows"

    def __init__(self) -> None:
        self.rows: dict[Value, Row] = {}
        self.reasons: dict[Value, tuple[_Derivations, Row]] = {}
        self.rules: list[_Derivations] = []
        self.uses: list[_Premise] = []
        self._indexes: dict[Adornment, dict[Value, dict[Value, Row]]] = {}

    def lookup(self, adornment: Adornment) -> Callable[..., Iterable[Row]]:
        rows = self.rows
        if all(adornment):
            return lambda *given: ((),) if row_key(given) in rows else ()
        if not any(adornment):
            return rows.values
        if adornment not in self._indexes:
            self._indexes[adornment] = {}
            for key, row in rows.items():
                self._file(adornment, key, row)
        index, nothing = self._indexes[adornment], dict[Value, Row]()
        return lambda *given: index.get(row_key(given), nothing).values()

    def add(self, key: Value, row: Row) -> None:
        self.rows[key] = row
        for adornment in self._indexes:
            self._file(adornment, key, row)

    def remove(self, key: Value) -> Row:
        row = self.rows.pop(key)
        for adornment, index in self._indexes.items():
            _unfile(index, row_key(tuple(compress(row, adornment))), key)
        return row

    def _file(self, adornment: Adornment, key: Value, row: Row) -> None:
        others = tuple(compress(row, map(not_, adornment)))
        self._indexes[adornment].setdefault(row_key(tuple(compress(row, adornment))), {})[key] = others


class _Start:
    """A way into a rule, from the values of some of its arguments."""

    def __init__(self, derivations: "_Derivations", given: tuple[Arg, ...]) -> None:
        self.derivations = derivations
        self._given = given

    @cached_property
    def lookup(self) -> CompiledRules:
        head, body = self.derivations.rule
        adornment = (True,) * len(self._given) + (False,) * len(head)
        rule = Rule((*self._given, *head), body)
        return CompiledRules(
            self.derivations.executor, [rule], adornment, False, indexes_are_free=bool(self._given)
        )


_Agenda: TypeAlias = list[tuple[_Start, Row]]


class _Premise(_Start):
    """An atom for an object or a materialised row, whose values lie at `place` in a derivation."""

    def __init__(self, derivations: "_Derivations", args: tuple[Arg, ...], place: slice) -> None:
        super().__init__(derivations, args)
        self.place = place
        self.resting: dict[Value, dict[Value, None]] = {}  # the keys of the rows that rest on each value


class _Derivations:
    """One rule of `target`. A derivation is a row of the rule, followed by the values of its premises."""

    def __init__(self, executor: Executor, target: _Rows, rule: Rule) -> None:
        self.executor = executor
        self.target = target
        self.width = len(rule.head)
        self.premises: dict[Atom, _Premise] = {}
        head = rule.head
        for atom in dict.fromkeys(rule.body):
            if isinstance(atom.relation, Extent | _Rows | Followed):
                args = atom.args[:1] if isinstance(atom.relation, Followed) else atom.args
                place = slice(len(head), len(head := head + args))
                self.premises[atom] = _Premise(self, args, place)
        self.rule = Rule(head, rule.body)
        self.from_nothing, self.from_row = _Start(self, ()), _Start(self, rule.head)


class DeleteRederive:
    """The `rows` of some rules, and those of the recursive predicates below them, maintained by DRed.

    It starts out empty. After an error in `update`, it must not be used again.

    Attributes:
        negated: What the negations and aggregates of the rules read. It cannot follow a change to that.
    """

    def __init__(self, executor: Executor, rules: Sequence[Rule]) -> None:
        self._executor = executor
        self.negated: set[Dependency] = set()
        self._root = _Rows()
        self._tables: dict[Tabled, _Rows] = {}
        self._readers: dict[Dependency | Followed, list[_Premise]] = {}
        self._followers: dict[Followed, Follower] = {}
        self._opened: dict[_Start, Lookup] = {}
        self._work_left = 0
        self._undefined = [(self._root, rules)]
        for target, its_rules in self._undefined:
            for rule in its_rules:
                self._add_rule(target, rule)

    @property
    def rows(self) -> Collection[Row]:
        return self._root.rows.values()

    def start(self, rows: Iterable[Row], changed: Changed, most_work: int) -> Delta:
        """Take over the rows that the rules had before a change."""
        # A follower knows nothing of that change, so with one all rows are searched for.
        tables = [*self._tables.values(), *([self._root] if self._followers else [])]
        agenda: _Agenda = [(rule.from_nothing, ()) for table in tables for rule in table.rules]
        agenda += self._premises_on(changed.items())
        return self._restore({(self._root, row_key(row)): row for row in rows}, agenda, most_work)

    def update(self, changed: Changed, most_work: int) -> Delta | None:
        """None if a follower has lost track."""
        pending = self._premises_on(changed.items())
        agenda: _Agenda = list(pending)
        for relation, follower in self._followers.items():
            if (found := follower()) is None:
                return None
            pending += self._premises_on([(relation, found)])
            alive = list(filter(self._executor.heap.is_alive, found))
            agenda += self._premises_on([(relation, alive)])
        overdeleted: dict[tuple[_Rows, Value], Row] = {}
        while pending:
            premise, values = pending.pop()
            target = premise.derivations.target
            for key in list(premise.resting.get(row_key(values), ())):
                row = overdeleted[target, key] = self._remove(target, key)
                pending += [(use, row) for use in target.uses]
        return self._restore(overdeleted, agenda, most_work)

    def _restore(
        self,
        overdeleted: dict[tuple[_Rows, Value], Row],
        agenda: _Agenda,
        most_work: int,
    ) -> Delta:
        self._opened, self._work_left = {}, most_work
        added = []
        for (target, key), row in overdeleted.items():
            agenda += self._rederive(target, key, row)
        while agenda:
            start, given = agenda.pop()
            derivations = start.derivations
            for derivation in list(self._derive(start, given)):
                key = row_key(derivation[: derivations.width])
                if key not in derivations.target.rows:
                    agenda += self._add(derivations, key, derivation)
                    if derivations.target is self._root and (self._root, key) not in overdeleted:
                        added.append(self._root.rows[key])
        gone = (
            row
            for (target, key), row in overdeleted.items()
            if target is self._root and key not in target.rows
        )
        return Delta(list(gone), added)

    def _rederive(self, target: _Rows, key: Value, row: Row) -> _Agenda:
        if all(map(self._executor.heap.is_alive, row)):
            for derivations in target.rules:
                for derivation in self._derive(derivations.from_row, row):
                    return self._add(derivations, key, derivation)
        return []

    def _derive(self, start: _Start, given: Row) -> Iterable[Row]:
        if start not in self._opened:
            self._opened[start] = start.lookup.open()
        for derivation in self._opened[start](*given):
            self._work_left -= 1
            if self._work_left < 0:
                raise TooMuchWorkError
            yield derivation

    def _premises_on(
        self, changed: Iterable[tuple[Dependency | Followed, Collection[Value]]]
    ) -> list[tuple[_Premise, Row]]:
        found = (
            (premise, (each,))
            for source, values in changed
            for premise in self._readers.get(source, ())
            for each in values
        )
        return list(dict.fromkeys(found))

    def _add(self, derivations: _Derivations, key: Value, derivation: Row) -> _Agenda:
        """Add a row, and give the places where more may follow from it."""
        target, row = derivations.target, derivation[: derivations.width]
        target.add(key, row)
        target.reasons[key] = derivations, derivation
        for premise in derivations.premises.values():
            premise.resting.setdefault(row_key(derivation[premise.place]), {})[key] = None
        return [(use, row) for use in target.uses]

    def _remove(self, target: _Rows, key: Value) -> Row:
        derivations, derivation = target.reasons.pop(key)
        for premise in derivations.premises.values():
            _unfile(premise.resting, row_key(derivation[premise.place]), key)
        return target.remove(key)

    def _add_rule(self, target: _Rows, rule: Rule) -> None:
        rule = Rule(rule.head, tuple(Atom(self._stand_in(relation), args) for relation, args in rule.body))
        self.negated.update(*(each.read for each, _ in rule.body if isinstance(each, Builtin)))
        target.rules.append(derivations := _Derivations(self._executor, target, rule))
        for (relation, args), premise in derivations.premises.items():
            if isinstance(relation, _Rows):
                relation.uses.append(premise)
            elif isinstance(relation, Followed):
                self._readers.setdefault(relation, []).append(premise)
                self._followers[relation] = relation.follow()
            elif isinstance(relation, Extent):
                for dependency in read_of_object(rule, relation, args[0]):
                    self._readers.setdefault(dependency, []).append(premise)

    def _stand_in(self, relation: Hashable) -> Hashable:
        if not isinstance(relation, Tabled) or not self._executor.reads_heap(relation):
            return relation
        if relation not in self._tables:
            self._tables[relation] = _Rows()
            self._undefined.append((self._tables[relation], relation.rules()))
        return self._tables[relation]


def _unfile(index: dict[Value, dict[Value, Value]], under: Value, key: Value) -> None:
    del index[under][key]
    if not index[under]:
        del index[under]
