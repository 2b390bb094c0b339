"""Classes of equal names that change under the rules, so that a merge costs no new theory.

The rules of the heap rename what they yield through a relation, which tells the names whose representative
has changed, as the heap tells its changed objects. Tables and constants hold representatives themselves. So a
name from the files leads its class, and the heap's names come and go around it.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import chain

from smolkg.query.plan.goals import IndexedRelation, Pairing
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import IRI, Blank, Value, same_term
from smolkg.rules.datalog.relations import Adornment, Followed, Row, Sort, sort_of
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.datalog.simplify import may_hold
from smolkg.rules.datalog.terms import variable_in
from smolkg.rules.lifting.heap import Dependency, Heap
from smolkg.rules.ontology.same_as import Merge, SameAsClasses, rank
from smolkg.runtime import Follower
from smolkg.runtime.log import Cursor, Log

_LEAST_LOGGED = 1024
_X = Var("x")


class Renaming(Pairing):
    """Relates each name to its representative."""

    name = "also named"

    def __init__(self, same_as: SameAsClasses) -> None:
        self._same_as = same_as

    def lookup(self, adornment: Adornment) -> Callable[..., Iterable[Row]]:
        representative, names = self._same_as.representative, self._same_as.names
        if all(adornment):
            return lambda name, leader: [()] if same_term(representative(name), leader) else []
        if adornment[0]:
            return lambda name: [(representative(name),)]
        return lambda leader: zip(names(leader)) if same_term(representative(leader), leader) else ()


class LiveSameAs(SameAsClasses):
    """The classes that some streams of merges call for. If it has `refused` one, it is of no use.

    Args:
        heap: Whose objects have the names.
        read: What the merges depend on.
        streams: The present merges of each, which rest only on those before.
        earlier: One that could not take a change. This one avoids its reasons.
    """

    is_live = True

    def __init__(
        self,
        heap: Heap,
        read: Sequence[Dependency],
        streams: Sequence[Mapping[Merge, int]],
        earlier: "LiveSameAs | None",
    ) -> None:
        super().__init__()
        self._heap = heap
        self._streams = streams
        self._preferred: set[Value] = {*earlier._preferred, *earlier._fixed} if earlier else set()
        self._fixed: dict[Value, Value] = {}
        self._fixed_leaders: set[Value] = set()
        self._closed: set[Value] = set()  # the leaders whose names are fixed too
        self._edges: dict[Value, Counter[Merge]] = {}
        self._former: dict[Value, Value] = {}  # the representatives before the present change
        self._log = Log(lambda: _LEAST_LOGGED + len(self._groups))
        self.renaming = _LiveRenaming(self, read, self._log)
        self._leaders = _Leaders(self, read, self._log)
        for merges in streams:
            self._change(merges)
        self._displaced: set[Sort] = {sort_of(x) for x, group in self._groups.items() if x != group.leader}
        self._displaced |= earlier._displaced if earlier else set()
        self._keeps_classes = heap.keeps_classes()
        if not self._keeps_classes and self._displaced & heap.everything.types:
            self._displaced |= heap.everything.types

    @property
    def merges(self) -> list[Merge]:
        return SameAsClasses(chain.from_iterable(self._streams)).merges

    def update(self, change: Mapping[Merge, int]) -> bool:
        """Take a change to the numbers of reasons for some merges. False if the rules no longer fit."""
        self._change(change)
        if self._log.is_open:
            for name in self._former:
                self._log.add(name)
        # An object that takes another class may come to be yielded by a rule that does not rename.
        if self._keeps_classes and not self._heap.keeps_classes():
            return False
        return not self.refused and all(self._fits(name, was) for name, was in self._former.items())

    def fixed_representative(self, value: Value) -> Value:
        if isinstance(value, int | float | str):
            return value
        self._fixed_leaders.add(leader := self.representative(value))
        self._fixed[value] = leader
        return leader

    def fixed_names(self, value: Value) -> list[Value]:
        self._closed.add(leader := self.fixed_representative(value))
        return self.names(leader)

    def principal(self, representative: Value) -> Value:
        return min(self.names(representative), key=rank)

    def leads_others(self, value: Value) -> bool:
        return value in self._groups and self._groups[value].leader == value

    def reflexive_rules(self) -> list[Rule]:
        return [Rule((_X, _X), (Atom(self._leaders, (_X,)),))]

    def applied_to(self, rule: Rule) -> Rule:
        head, body = list(rule.head), list(rule.body)
        for place, arg in enumerate(rule.head):
            if variable_in(arg) and any(may_hold(rule, place, sort) for sort in self._displaced):
                head[place] = Var(f"representative{place}")
                body.append(Atom(self.renaming, (arg, head[place])))
        return Rule(tuple(head), tuple(body))

    def _fits(self, name: Value, was: Value) -> bool:
        leader = self.representative(name)
        return (
            self._fixed.get(name, leader) == leader
            and self._closed.isdisjoint((was, leader))
            and (name == leader or sort_of(name) in self._displaced)
        )

    def _precedence(self, name: Value) -> tuple[int, ...]:
        """Tests for null read the value itself, so null leads whatever else there is."""
        reasons = (
            name is None,
            name in self._fixed_leaders,
            name in self._preferred,
            type(name) in (IRI, Blank),
        )
        return *(not each for each in reasons), rank(name), -len(self.names(name))

    def _change(self, change: Mapping[Merge, int]) -> None:
        self._former, new = {}, []
        for merge, count in change.items():
            if count:
                for name in merge[:2]:
                    edges = self._edges.setdefault(name, Counter())
                    edges[merge] += count
                if count > 0:
                    new.append(merge)
                elif not edges[merge]:
                    self._dissolve(merge)
        for merge in chain(*(self._edges.get(name, ()) for name in self._former), new):
            self._join(merge)

    def _dissolve(self, merge: Merge) -> None:
        """Disjoint sets cannot be split, so the class of a merge that has gone is built anew."""
        for name in merge[:2]:
            del self._edges[name][merge]
            if not self._edges[name]:
                del self._edges[name]
        if group := self._groups.get(merge.first):
            for name in group.names:
                self._former[name] = group.leader
                del self._groups[name]

    def _join(self, merge: Merge) -> None:
        winner, loser = sorted(map(self.representative, merge[:2]), key=self._precedence)
        if winner != loser:
            for name in self.names(loser):
                self._former.setdefault(name, loser)
            if winner not in self._groups:
                self._former.setdefault(winner, winner)
            self._unite(merge)


class _OfLiveSameAs(Followed):
    def __init__(self, same_as: LiveSameAs, read: Sequence[Dependency], log: Log) -> None:
        self.read = read
        self._same_as: SameAsClasses = same_as
        self._live = same_as
        self._log = log

    def follow(self) -> Follower:
        return Cursor(self._log).advance


class _LiveRenaming(_OfLiveSameAs, Renaming):
    is_function = True


class _Leaders(_OfLiveSameAs, IndexedRelation):
    name = "has other names"

    def lookup(self, adornment: Adornment) -> Callable[..., Collection[Row]]:
        if adornment[0]:
            return lambda value: [()] if self._live.leads_others(value) else []
        return lambda: list(zip(self._live.representatives()))
