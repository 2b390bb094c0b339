"""Find the violations of the user's axioms."""

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from typing import NamedTuple

from smolkg.languages.owl.model import NOTHING, Axiom, Characteristic, DisjointRoles, Role, Some, SubClass
from smolkg.languages.owl.value_spaces import has_known_value, value_key
from smolkg.query.execution.groups import Groups
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import LITERAL_TYPES, Value
from smolkg.rdf.vocabulary import OWL
from smolkg.reasoner.theory import Theory
from smolkg.rules.datalog.relations import NOT_NULL, Row
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.datalog.terms import Arg
from smolkg.rules.lifting.heap import Dependency
from smolkg.rules.ontology.predicates import Claimed, Clash, Doomed, Has, Predicate
from smolkg.rules.ontology.same_as import Merge
from smolkg.rules.ontology.tbox import MaxCardinality

_MOST_WITNESS_TESTS = 5000  # of an existential against an axiom; the wine ontology would take minutes
_X, _Y, _NAME = Var("x"), Var("y"), Var("name")
_DIFFERENT = Characteristic("irreflexive", Role(OWL.differentFrom))
_NOTHING_IS_EMPTY = SubClass(NOTHING, NOTHING)


class Violation(NamedTuple):
    """One way in which the state is inconsistent.

    Attributes:
        individuals: Those at fault.
        broken: The axiom that they break, or the existential whose witness they cannot have. None if
            owl:sameAs would make two objects one.
        facts: The rows that show it. There are none for a merge that was refused.
    """

    individuals: tuple[Value, ...]
    broken: Axiom | Some | None
    facts: tuple[tuple[Predicate, Row], ...] = ()


class _Test(NamedTuple):
    """The search for the violations of one axiom, and what it reads of the heap."""

    read: tuple[Dependency, ...]
    violations: Callable[[], Iterator[Violation]]


class Consistency:
    """A theory's integrity constraints, each as a materialised view of its violations."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._version: int | None = None
        self._found: list[Violation] = []

    def violations(self, refused: list[Merge]) -> list[Violation]:
        """Those that the rules find in the present state, after one for each merge that was `refused`."""
        if (version := self._theory.executor.heap.version(self.read)) != self._version:
            self._found, self._version = (
                [violation for test in self._tests for violation in test.violations()],
                version,
            )
        merged = (Violation((merge.first, merge.second), merge.axiom) for merge in dict.fromkeys(refused))
        return [*merged, *self._found]

    @cached_property
    def read(self) -> tuple[Dependency, ...]:
        """What the violations depend on in the heap."""
        return tuple(dict.fromkeys(read for test in self._tests for read in test.read))

    def goals(self) -> list[Predicate]:
        """The predicates whose members violate an axiom."""
        theory = self._theory
        clashes = theory.tbox.clashes()
        existentials = [each for claims in theory.tbox.existentials.values() for each in claims]
        if not 0 < len(existentials) * len(clashes) <= _MOST_WITNESS_TESTS:
            return [*clashes]  # an existential is a cause for DL reasoning in any case
        return [*clashes, *(Doomed(each) for each in existentials if theory.may_have_members(Claimed(each)))]

    @cached_property
    def _tests(self) -> list[_Test]:
        theory = self._theory
        tests = [self._none_of(_NOTHING_IS_EMPTY, (_X,), Atom(NOTHING, (_X,)))]
        for goal in self.goals():
            assert isinstance(goal, Clash | Doomed)
            tests.append(
                self._none_of(
                    goal.axiom if isinstance(goal, Clash) else goal.existential, (_X,), Atom(goal, (_X,))
                )
            )
        for axiom in (_DIFFERENT, *theory.tbox.axioms):
            match axiom:
                case Characteristic("irreflexive", role):
                    tests.append(self._none_of(axiom, (_X,), *theory.related(role, _X, _X)))
                case Characteristic("asymmetric", role):
                    tests.append(
                        self._none_of(
                            axiom, (_X, _Y), *theory.related(role, _X, _Y), *theory.related(role, _Y, _X)
                        )
                    )
                case DisjointRoles():
                    tests.append(self._apart(axiom))
        tests += [self._within(limit) for limit in theory.tbox.limits if theory.may_have_two(limit)]
        return [test for test in tests if test.read or any(test.violations())]

    def _none_of(self, broken: Axiom | Some | None, head: tuple[Var, ...], *body: Atom) -> _Test:
        view = self._theory.materialised(head, *body)

        def violations() -> Iterator[Violation]:
            for row in view.rows():
                values: dict[Arg, Value] = dict(zip(head, row, strict=True))
                facts = (
                    (name, tuple(map(values.get, args))) for name, args in body if isinstance(name, Predicate)
                )
                yield Violation(row, broken, tuple(facts))

        return _Test(view.read, violations)

    def _apart(self, axiom: DisjointRoles) -> _Test:
        """Two terms may be one value, so the pairs of each role are grouped by their values."""
        roles = axiom.first, axiom.second
        view = self._theory.materialised_union(
            *(
                Rule((_X, _Y, Const(side)), (*self._theory.related(role, _X, _Y), Atom(NOT_NULL, (_Y,))))
                for side, role in enumerate(roles)
            )
        )
        groups = Groups(view, lambda row: ((row[0], value_key(row[1])), row[2]))

        def violations() -> Iterator[Violation]:
            for rows in groups.crowded():
                pairs = ((roles[side], (start, end)) for start, end, side in rows)
                facts = ((Has(role.iri), pair[::-1] if role.inverse else pair) for role, pair in pairs)
                yield Violation(rows[0][:2], axiom, tuple(facts))

        return _Test(groups.read, violations)

    def _within(self, limit: MaxCardinality) -> _Test:
        """Literals of different values are different, and so are objects. Other names may yet be equal."""
        lifted = self._theory.executor.heap.everything.types

        def place(row: Row) -> tuple[Hashable, Hashable] | None:
            subject, value = row
            if type(value) in LITERAL_TYPES:
                return (subject, value_key(value)) if has_known_value(value) else None
            # For a limit of one, the merge of two objects is refused.
            return (subject, value) if type(value) in lifted and limit.most > 1 else None

        theory, name, body = self._theory, _Y, self._theory.limited(limit, _X, _Y)
        if theory.same_as.is_live and limit.most > 1:  # another name may represent an object
            name, body = _NAME, (*body, Atom(theory.renaming, (_NAME, _Y)))
        groups = Groups(theory.materialised((_X, name), *body), place, limit.most)

        def violations() -> Iterator[Violation]:
            for rows in groups.crowded():
                pairs = (row[::-1] if limit.role.inverse else row for row in rows)
                yield Violation(
                    rows[0][:1], limit.axiom, tuple((Has(limit.role.iri), pair) for pair in pairs)
                )

        return _Test(groups.read, violations)
