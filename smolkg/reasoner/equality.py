"""Find the names that stand for one individual, by owl:sameAs, keys and limits of one.

A class of n names costs n merges, and its facts are held once, under the representative.
"""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from functools import partial
from itertools import chain, islice

from smolkg.languages.owl.model import Axiom, Key, Role
from smolkg.languages.owl.value_spaces import value_key
from smolkg.query.execution.groups import Groups
from smolkg.query.execution.maintenance import Delta
from smolkg.query.execution.materialised_view import MaterialisedView
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import LITERAL_TYPES, Value
from smolkg.rdf.vocabulary import OWL
from smolkg.reasoner.theory import Theory
from smolkg.rules.datalog.relations import NOT_NULL, RESOURCE, Row
from smolkg.rules.datalog.rules import Atom
from smolkg.rules.ontology.same_as import Merge, SameAsClasses
from smolkg.rules.ontology.tbox import Enumeration, MaxCardinality

_X, _Y = Var("x"), Var("y")


class _Views:
    """The materialised views whose rows call for merges. `read` is what they depend on.

    Attributes:
        stated: Pairs of names.
        limits: For each limit of one, the subjects with their values.
        keys: For each key, the individuals with their values.
        singletons: For each class of one, its members.
    """

    def __init__(self, theory: Theory) -> None:
        tbox, members, is_name = theory.tbox, theory.datalog.members, Atom(RESOURCE, (_Y,))
        self._theory = theory
        self.stated = theory.materialised((_X, _Y), *theory.related(Role(OWL.sameAs), _X, _Y), is_name)
        self.limits = {
            limit: theory.materialised((_X, _Y), *theory.limited(limit, _X, _Y), is_name)
            for limit in tbox.limits
            if limit.most == 1 and theory.may_have_two(limit)
        }
        self.keys = {key: self._keyed(key) for key in tbox.axioms if isinstance(key, Key)}
        self.singletons = {
            each: theory.materialised((_X,), *members(each.subject, _X))
            for each in tbox.enumerations
            if len(each.members) == 1
        }
        views = (self.stated, *self.singletons.values(), *self.limits.values(), *self.keys.values())
        self.read = tuple(dict.fromkeys(read for view in views for read in view.read))

    def only_member(self, singleton: Enumeration) -> Value:
        return self._theory.datalog.assertions.value(singleton.members[0].value)

    def _keyed(self, key: Key) -> MaterialisedView:
        theory, values = self._theory, [Var(f"value{place}") for place in range(len(key.roles))]
        having = chain(
            *(theory.related(role, _X, value) for role, value in zip(key.roles, values, strict=True))
        )
        present = (Atom(NOT_NULL, (value,)) for value in values)
        return theory.materialised((_X, *values), *theory.datalog.members(key.concept, _X), *having, *present)


class Equalities:
    """The merges that one theory calls for. `read` is what they depend on."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._views = views = _Views(theory)
        self._limits = {limit: Groups(view, _by_subject) for limit, view in views.limits.items()}
        self._keys = {key: Groups(view, _by_key) for key, view in views.keys.items()}
        self.read = views.read

    def merged(self) -> SameAsClasses:
        """The theory's classes of equal names, with the merges that its present facts call for.

        More may follow under the new classes, so the caller repeats this until no merge is added.
        """
        merges = list(self._direct_merges())
        closure = _Closure(SameAsClasses(self._theory.same_as.merges), self._limits)
        for merge in merges:
            closure.add(merge)
        return closure.same_as

    def _direct_merges(self) -> Iterator[Merge]:
        yield from (Merge(first, second) for first, second in self._views.stated.rows())
        for enumeration, view in self._views.singletons.items():
            only = self._views.only_member(enumeration)
            yield from (Merge(only, member, enumeration.axiom) for (member,) in view.rows())
        for key, groups in self._keys.items():
            for first, *others in groups.crowded():
                yield from (Merge(first[0], other[0], key) for other in others)
        for limit, groups in self._limits.items():
            for first, *others in groups.crowded():
                yield from (Merge(first[1], other[1], limit.axiom) for other in others)


class MergeStream:
    """The merges that one theory calls for, maintained at a cost that follows the change.

    Attributes:
        read: What they depend on.
        merges: Those of the last update, each with the number of its reasons.
    """

    def __init__(self, theory: Theory) -> None:
        views = _Views(theory)
        self.read = views.read
        self.merges = Counter[Merge]()
        self._sources = [_MergeSource(views.stated, None, lambda row: (row, row))]
        for each, view in views.singletons.items():
            place = partial(_with_only_member, views.only_member(each))
            self._sources.append(_MergeSource(view, each.axiom, place))
        for key, view in views.keys.items():
            self._sources.append(_MergeSource(view, key, lambda row: (_by_value(row[1:]), row[:1])))
        for limit, view in views.limits.items():
            self._sources.append(_MergeSource(view, limit.axiom, lambda row: (_by_value(row[:1]), row[1:])))

    def update(self) -> Counter[Merge]:
        """Bring the merges up to date. Gives by how much the number of reasons for each has changed."""
        change = Counter[Merge]()
        for source in self._sources:
            source.update(change)
        for merge, count in change.items():
            self.merges[merge] += count
            if not self.merges[merge]:
                del self.merges[merge]
        return change


class _MergeSource:
    """A view whose rows put names into groups. Each is merged with the oldest of its group."""

    def __init__(
        self, view: MaterialisedView, axiom: Axiom | None, place: Callable[[Row], tuple[Hashable, Row]]
    ) -> None:
        self._view = view
        self._axiom = axiom
        self._place = place
        self._groups: dict[Hashable, dict[Value, int]] = {}  # with the number of rows for each name

    def update(self, change: Counter[Merge]) -> None:
        if (delta := self._view.update()) is None:
            for former in self._groups.values():
                change.subtract(self._merges(former))
            self._groups, delta = {}, Delta([], list(self._view.rows()))
        for group, names in map(self._place, delta.added):
            for name in names:
                self._add(group, name, change)
        for group, names in map(self._place, delta.removed):
            for name in names:
                self._remove(group, name, change)

    def _add(self, group: Hashable, name: Value, change: Counter[Merge]) -> None:
        names = self._groups.setdefault(group, {})
        if names and name not in names:
            change[Merge(next(iter(names)), name, self._axiom)] += 1
        names[name] = names.get(name, 0) + 1

    def _remove(self, group: Hashable, name: Value, change: Counter[Merge]) -> None:
        names = self._groups[group]
        names[name] -= 1
        if names[name]:
            return
        if (oldest := next(iter(names))) != name:
            change[Merge(oldest, name, self._axiom)] -= 1
            del names[name]
            return
        change.subtract(self._merges(names))
        del names[name]
        change.update(self._merges(names))
        if not names:
            del self._groups[group]

    def _merges(self, names: Collection[Value]) -> list[Merge]:
        oldest = next(iter(names), None)
        return [Merge(oldest, name, self._axiom) for name in islice(names, 1, None)]


class _Closure:
    """A congruence closure: merging two subjects also merges their only values, and so on."""

    def __init__(self, same_as: SameAsClasses, limits: Mapping[MaxCardinality, Groups]) -> None:
        self.same_as = same_as
        self._limits = limits
        self._merged: dict[Value, dict[MaxCardinality, Value]] = {}

    def add(self, merge: Merge) -> None:
        pending, representative = [merge], self.same_as.representative
        while pending:
            merge = pending.pop()
            before = representative(merge.first), representative(merge.second)
            if self.same_as.add(merge):
                values, other = map(self._take_only_values, before)
                pending += [
                    Merge(values.setdefault(each, value), value, each.axiom) for each, value in other.items()
                ]
                self._merged[representative(merge.first)] = values

    def _take_only_values(self, subject: Value) -> dict[MaxCardinality, Value]:
        if subject in self._merged:
            return self._merged.pop(subject)
        found = ((limit, groups.of((subject,))) for limit, groups in self._limits.items())
        return {limit: rows[0][1] for limit, rows in found if rows}


def _by_value(row: Row) -> Hashable:
    return tuple(value_key(value) if type(value) in LITERAL_TYPES else value for value in row)


def _by_subject(row: Row) -> tuple[Hashable, Value]:
    return _by_value(row[:1]), row[1]


def _by_key(row: Row) -> tuple[Hashable, Value]:
    return _by_value(row[1:]), row[0]


def _with_only_member(only: Value, row: Row) -> tuple[Hashable, Row]:
    return row, (only, *row)
