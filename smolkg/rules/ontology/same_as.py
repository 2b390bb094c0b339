"""Which names stand for one individual. Rules see only one of them, its representative."""

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import Any, NamedTuple

from smolkg.languages.owl.model import Axiom
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import IRI, Blank, Value
from smolkg.rules.datalog.relations import NOT_NULL, HeapColumn
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.datalog.terms import Arg, Opaque, SkolemFunction, SkolemNode, SkolemTerm

_OBJECT, _LINKED_NODE, _BLANK_NODE, _OBJECT_NAME, _NAME, _BLANK = range(6)
_UNIQUE = {_OBJECT, _LINKED_NODE}  # two objects differ, and so do their nodes, as smol:links is one to one


class Merge(NamedTuple):
    """An equality of two names. It follows from `axiom`, or with None from owl:sameAs."""

    first: Value
    second: Value
    axiom: Axiom | None = None


class SameAsClasses:
    """The equivalence classes of names under owl:sameAs, as disjoint sets with union by size.

    Add all merges before rules use it.

    Attributes:
        refused: Those that would have made two objects one, or two linked nodes.
    """

    is_live = False
    """Whether its classes change while rules use it."""

    def __init__(self, merges: Iterable[Merge] = ()) -> None:
        self._merges: list[Merge] = []
        self.refused: list[Merge] = []
        self._groups: dict[Value, _SameAsClass] = {}
        self._columns: dict[object, HeapColumn] = {}
        for merge in merges:
            self.add(merge)

    @property
    def merges(self) -> list[Merge]:
        """Those that built it, in order."""
        return self._merges

    @property
    def is_trivial(self) -> bool:
        """Whether rules may take each name for an individual of its own."""
        return not (self._groups or self.is_live)

    def representative(self, value: Value) -> Value:
        """The one name that rules use for a value's individual. Without merges, it is the value itself."""
        group = self._groups.get(value)
        return value if group is None else group.leader

    def names(self, representative: Value) -> list[Value]:
        """All names of an individual, its representative included."""
        group = self._groups.get(representative)
        return [representative] if group is None else group.names

    def fixed_representative(self, value: Value) -> Value:
        """Like `representative`, for a value that goes into a rule or a table, where it must stay right."""
        return self.representative(value)

    def fixed_names(self, value: Value) -> list[Value]:
        """All names of a value's individual, likewise."""
        return self.names(self.representative(value))

    def principal(self, representative: Value) -> Value:
        """The name that says most of what an individual is: an object, or else a linked node."""
        return representative

    def representatives(self) -> list[Value]:
        """The representatives of the individuals that have more than one name."""
        return list(dict.fromkeys(group.leader for group in self._groups.values()))

    def add(self, merge: Merge) -> bool:
        """Merge two classes. False if they were one already, or if the merge is refused."""
        if is_new := self._unite(merge):
            self._merges.append(merge)
        return is_new

    def reflexive_rules(self) -> list[Rule]:
        """Rules that make each of `representatives` the same as itself, unless triples can say that."""
        return []

    def _precedence(self, name: Value) -> Any:
        """The name with the least leads."""
        return rank(name)

    def _unite(self, merge: Merge) -> bool:
        first, second = (self._groups.get(name) or _SameAsClass(name) for name in (merge.first, merge.second))
        if first.leader == second.leader:
            return False
        if first.ranks & second.ranks & _UNIQUE:
            self.refused.append(merge)
            return False
        larger, smaller = (first, second) if len(first.names) >= len(second.names) else (second, first)
        larger.leader = min(first.leader, second.leader, key=self._precedence)
        larger.ranks |= smaller.ranks
        larger.names += smaller.names
        self._groups |= dict.fromkeys([larger.names[0], *smaller.names], larger)
        return True

    def applied_to(self, rule: Rule) -> Rule:
        """A rule of the heap that yields representatives, where it may yield other names."""
        if not self._groups:
            return rule
        head, body = list(rule.head), list(rule.body)
        for place, arg in enumerate(rule.head):
            if found := self._renaming(arg, rule):
                head[place] = Var(f"representative{place}")
                # With the test for null moved along, the field is read only once.
                moved = {Atom(NOT_NULL, (arg,)): Atom(NOT_NULL, (head[place],))}
                body = [*(moved.get(atom, atom) for atom in body), Atom(found[0], (found[1], head[place]))]
        return Rule(tuple(head), tuple(body))

    def _renaming(self, arg: Arg, rule: Rule) -> tuple[HeapColumn, Arg] | None:
        if isinstance(arg, SkolemTerm) and arg.skolem in self._displaced_skolems:
            return self._column(arg.skolem, partial(SkolemNode, arg.skolem), None), arg.owner
        for relation, args in rule.body:
            if (
                isinstance(relation, HeapColumn)
                and relation.any_term
                and args[1] == arg
                and callable(relation.read)
            ):
                return self._column(relation, relation.read, relation), args[0]
        return None

    def _column(self, key: object, read: Callable[[Value], Value], source: HeapColumn | None) -> HeapColumn:
        def represented(owner: Value) -> Value:
            return self.representative(read(owner))

        return self._columns.setdefault(
            key, HeapColumn("individual", represented, source.parts if source else (), any_term=True)
        )

    @cached_property
    def _displaced_skolems(self) -> set[SkolemFunction]:
        return {
            name.skolem
            for name, group in self._groups.items()
            if type(name) is SkolemNode and name != group.leader
        }


class _SameAsClass:
    """The names of one individual. `leader` is their representative."""

    def __init__(self, name: Value) -> None:
        self.leader = name
        self.names = [name]
        self.ranks = {rank(name)}


def rank(value: Value) -> int:
    """An object comes first: a field holds the object itself, so rules then need not rename it."""
    if type(value) is SkolemNode:
        return _BLANK_NODE if value.skolem.blank else _LINKED_NODE
    return {Opaque: _OBJECT_NAME, IRI: _NAME, Blank: _BLANK}.get(type(value), _OBJECT)
