"""Find the names that stand for one individual, by owl:sameAs, keys and limits of one.

A class of n names costs n merges, and its facts are held once, under the representative.
"""

from collections.abc import Hashable, Iterator
from itertools import chain

from smolkg.engine.machine import Watch
from smolkg.engine.theory import Theory
from smolkg.logic.relations import RESOURCE, Row
from smolkg.logic.rules import Atom
from smolkg.logic.terms import Var
from smolkg.owl.model import Axiom, Key, Role
from smolkg.owl.value_spaces import value_key
from smolkg.rdf.values import LITERAL_TYPES, Value
from smolkg.rdf.vocabulary import OWL
from smolkg.reasoning.partition import Merge, Partition

_X, _Y = Var("x"), Var("y")


class Equalities:
    """The merges that one theory calls for. `read` is what they depend on."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        tbox, members = theory.tbox, theory.rulebook.members
        self._stated = theory.watch(
            (_X, _Y), *theory.related(Role(OWL.sameAs), _X, _Y), Atom(RESOURCE, (_Y,))
        )
        self._limits = [
            (limit.axiom, theory.watch((_X, _Y), *theory.limited(limit, _X, _Y), Atom(RESOURCE, (_Y,))))
            for limit in tbox.limits
            if limit.most == 1 and theory.may_have_two(limit)
        ]
        self._keys = [(key, self._keyed(key)) for key in tbox.axioms if isinstance(key, Key)]
        self._singletons = [
            (each, theory.watch((_X,), *members(each.subject, _X)))
            for each in tbox.enumerations
            if len(each.members) == 1
        ]
        watches = [self._stated, *(watch for _, watch in chain(self._limits, self._keys, self._singletons))]
        self.read = tuple(dict.fromkeys(read for watch in watches for read in watch.read))

    def partition(self) -> Partition:
        """The theory's own partition with the merges that follow from it."""
        closure = _Closure(Partition(self._theory.partition.merges))
        for merge in self._direct_merges():
            closure.add(merge)
        for axiom, watch in self._limits:
            for subject, value in watch.rows():
                closure.add_only_value(axiom, id(watch), subject, value)
        return closure.partition

    def _keyed(self, key: Key) -> Watch:
        values = [Var(f"value{place}") for place in range(len(key.roles))]
        having = (
            atom
            for role, value in zip(key.roles, values, strict=True)
            for atom in self._theory.related(role, _X, value)
        )
        return self._theory.watch((_X, *values), *self._theory.rulebook.members(key.concept, _X), *having)

    def _direct_merges(self) -> Iterator[Merge]:
        yield from (Merge(first, second) for first, second in self._stated.rows())
        for enumeration, watch in self._singletons:
            only = self._theory.rulebook.assertions.value(enumeration.members[0].value)
            yield from (Merge(only, member, enumeration.axiom) for (member,) in watch.rows())
        for key, watch in self._keys:
            first: dict[Hashable, Value] = {}
            for row in watch.rows():
                if (other := first.setdefault(_by_value(row[1:]), row[0])) != row[0]:
                    yield Merge(other, row[0], key)


class _Closure:
    """A partition in which merging two subjects at once merges their only values, and so on."""

    def __init__(self, partition: Partition) -> None:
        self.partition = partition
        self._only: dict[Hashable, dict[int, tuple[Value, Axiom]]] = {}

    def add_only_value(self, axiom: Axiom, limit: int, subject: Value, value: Value) -> None:
        known, _ = self._only.setdefault(self._key(subject), {}).setdefault(limit, (value, axiom))
        if known != value:
            self.add(Merge(known, value, axiom))

    def add(self, merge: Merge) -> None:
        pending = [merge]
        while pending:
            merge = pending.pop()
            before = self._key(merge.first), self._key(merge.second)
            if self.partition.add(merge):
                kept, other = (self._only.pop(key, {}) for key in before)
                for limit, (value, axiom) in other.items():
                    pending.append(Merge(kept.setdefault(limit, (value, axiom))[0], value, axiom))
                self._only[self._key(merge.first)] = kept

    def _key(self, subject: Value) -> Hashable:
        return (
            value_key(subject) if type(subject) in LITERAL_TYPES else self.partition.representative(subject)
        )


def _by_value(row: Row) -> Hashable:
    return tuple(value_key(value) if type(value) in LITERAL_TYPES else value for value in row)
