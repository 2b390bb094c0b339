"""Hand a question that the rules cannot settle to the DL reasoner, with the facts that matter."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from smolkg.languages.owl import model as m
from smolkg.languages.owl.data_ranges import is_data_range, value_test
from smolkg.languages.owl.signature import Name, constants_in, names_in, names_on_side, parts
from smolkg.languages.owl.value_spaces import value_key
from smolkg.query.execution.materialised_view import MaterialisedView
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import IRI, LITERAL_TYPES, Value
from smolkg.rdf.vocabulary import OWL, RDFS
from smolkg.reasoner.dl.abox_abstraction import Assertion, abstract_abox
from smolkg.reasoner.dl.functional_syntax import FunctionalSyntax
from smolkg.reasoner.dl.horizon import horizon
from smolkg.reasoner.dl.nulls import NonNullParts
from smolkg.reasoner.dl.reasoner import UndecidedError, ask
from smolkg.reasoner.dl.relevance import as_premise, closed_classes, data_properties, own_axioms
from smolkg.reasoner.dl.translation import BEYOND_DL
from smolkg.reasoner.flaws import Omission
from smolkg.reasoner.theory import Theory
from smolkg.rules.datalog.rules import Atom
from smolkg.rules.datalog.terms import SkolemNode
from smolkg.rules.ontology.predicates import Direct, Has, Individuals

_MOST_CLOSED = 200
_SOMETHING = IRI("urn:smolkg:something")
_X, _Y = Var("x"), Var("y")

_TOO_MANY_CLOSED = f"a class is closed only up to {_MOST_CLOSED} members"
_CUT_SHORT = "too many individuals depend on each other to hand them over together"


class DlAnswer(NamedTuple):
    """What DL reasoning found. `doubt` says, as a clause, why more might follow, and is "" if nothing can."""

    consistent: bool
    members: Sequence[Value]
    doubt: str


class UsersAxioms(NamedTuple):
    """The user's axioms that bear on a question. They are not `whole` if OWL 2 DL cannot say some."""

    axioms: list[m.Axiom]
    whole: bool


class DlQuestion:
    """A question for the DL reasoner: the members of some goals, or without any just consistency.

    Its answer is cached until its facts change.
    """

    def __init__(
        self, theory: Theory, goals: Sequence[m.Concept], axioms: UsersAxioms, omission: Omission
    ) -> None:
        self._omission = omission
        self._theory = theory
        self._value = theory.datalog.assertions.value
        self._goals = goals
        self._users, self._has_all_axioms = axioms
        chosen = [*self._users, *map(as_premise, goals)]
        self._own = own_axioms(theory.tbox.own, chosen)
        self._everything = (*chosen, *self._own)
        self._closed = list(closed_classes(theory.tbox.own, chosen))
        self._horizon = horizon(self._users, self._own, goals)
        names = dict.fromkeys([*names_in(self._everything), m.NOTHING, OWL.sameAs, OWL.differentFrom])
        self._views = {name: self._view_of(name) for name in names if name != m.THING}
        individuals = (Atom(Individuals(), (_X,)), Atom(m.THING, (_X,))) if self._counts_strangers else ()
        self._everyone = [theory.materialised((_X,), atom) for atom in individuals]
        views = (*self._views.values(), *self._everyone)
        self._read = tuple(dict.fromkeys(read for view in views for read in view.read))
        self._version: int | None = None
        self._answers: Mapping[m.Concept | None, DlAnswer] = {}
        self._failure = ""

    def answer(self, goal: m.Concept | None) -> DlAnswer:
        version = self._theory.executor.heap.version(self._read)
        if not self._failure and version != self._version:
            try:
                self._answers, self._version = self._ask(), version
            except UndecidedError as error:
                self._failure = str(error)  # asking again would only cost the time limit again
        return DlAnswer(True, [], self._failure) if self._failure else self._answers[goal]

    def question(self) -> tuple[FunctionalSyntax, Mapping[Value, Sequence[Value]], str]:
        """What the reasoner is handed, whom its individuals stand for, and why that may not be enough."""
        facts = self._omission.applied_to(self._facts(), self._theory)
        members = {cls: [row[0] for name, row in facts if name == cls] for cls in self._closed}
        closed = {cls: found for cls, found in members.items() if len(found) <= _MOST_CLOSED}
        constants = (each.value for each in constants_in(self._everything))
        named = [self._value(term) for term in constants if type(term) not in LITERAL_TYPES]
        named += (member for found in closed.values() for member in found)
        abstracted, stands_for, cut_short = abstract_abox(facts, named, self._traits(facts), self._horizon)
        document = self._document(abstracted, closed)
        doubts = {
            BEYOND_DL: not self._has_all_axioms,
            _TOO_MANY_CLOSED: len(closed) < len(members),
            _CUT_SHORT: cut_short,
        }
        return document, stands_for, next(filter(doubts.get, doubts), "")

    def _ask(self) -> dict[m.Concept | None, DlAnswer]:
        document, stands_for, doubt = self.question()
        goals = {goal: document.add_goal(goal) for goal in self._goals}
        answer = ask(document, goals.values())
        doubt = (answer.doubt or doubt) if answer.consistent else ""
        meant = {name: stands_for.get(individual, ()) for individual, name in document.individuals.items()}
        answers: dict[m.Concept | None, DlAnswer] = {None: DlAnswer(answer.consistent, [], doubt)}
        for goal, name in goals.items():
            members = [each for found in sorted(answer.members.get(name, ())) for each in meant[found]]
            answers[goal] = DlAnswer(answer.consistent, members, doubt)
        return answers

    def _facts(self) -> list[Assertion]:
        facts = [
            Assertion(name, row)
            for name, view in self._views.items()
            for row in view.rows()
            if type(row[0]) not in LITERAL_TYPES
        ]
        if self._everyone:
            strangers = dict.fromkeys(each for view in self._everyone for (each,) in view.rows())
            for _, row in facts:
                for value in row:
                    strangers.pop(value, None)
            facts += (Assertion(m.THING, (each,)) for each in strangers if type(each) not in LITERAL_TYPES)
        return facts

    def _document(self, facts: list[Assertion], closed: Mapping[m.Named, list[Value]]) -> FunctionalSyntax:
        non_null, data = NonNullParts(self._theory.tbox.nullable, facts), self._data_properties(facts)
        document = FunctionalSyntax({*data, *map(non_null.name, data)}, self._value)
        document.add_axioms(non_null.axioms([*self._users, *self._unbroken_own(facts)], self._goals))
        for name, row in non_null.facts(facts):
            if isinstance(name, m.Named):
                document.add_member(row[0], name)
            else:
                document.add_pair(row[0], name, row[1])
        for cls, members in closed.items():
            document.add_closed(cls, members)
        for constant in constants_in(tuple(self._goals)):
            if type(constant.value) not in LITERAL_TYPES:
                document.add_member(self._value(constant.value), m.THING)
        for kind in ("object", "linked node"):
            document.add_distinct([each for each in document.individuals if self._kind(each) == kind])
        document.add_member(_SOMETHING, m.THING)
        return document

    def _unbroken_own(self, facts: list[Assertion]) -> Iterable[m.Axiom]:
        """A field may hold another kind of value than it declares, and that is no inconsistency."""
        for axiom in self._own:
            match axiom:
                case m.SubClass(_, m.Only(role, values)) if is_data_range(values):
                    held = (row[1] for name, row in facts if name == role.iri)
                    if all(map(value_test(values), (each for each in held if type(each) in LITERAL_TYPES))):
                        yield axiom
                case _:
                    yield axiom

    def _view_of(self, name: Name) -> MaterialisedView:
        """The facts of a name are those stated, unless rules or axioms give more that are not handed over."""
        theory = self._theory
        if isinstance(name, IRI) and name.value.startswith(RDFS.base):
            return theory.materialised((_X, _Y), Atom(Has(name), (_X, _Y)))
        if isinstance(name, IRI) and name in theory.datalog.concluded:
            return theory.materialised((_X, _Y), Atom(Direct(name), (_X, _Y)))
        if name in theory.datalog.concluded or (name in self._concluded_by_own and name not in self._closed):
            return theory.materialised((_X,), Atom(name, (_X,)))
        return MaterialisedView(theory.executor, theory.stated(name))

    @cached_property
    def _concluded_by_own(self) -> set[Name]:
        names = names_on_side(self._theory.tbox.own, concluded=True)
        return {name for name in names if isinstance(name, m.Named) and name != m.NOTHING}

    @cached_property
    def _counts_strangers(self) -> bool:
        """Whether individuals matter of which no relevant fact is known."""
        return bool(self._goals) or self._horizon.joins_islands

    def _traits(self, facts: list[Assertion]) -> Callable[[Value], Hashable]:
        """What the axioms can tell of a value, beyond the facts that it stands in."""
        found = dict.fromkeys(parts(self._everything))
        ranges = [part for part in found if isinstance(part, m.Datatype | m.OneOf) and is_data_range(part)]
        tests = [*map(value_test, ranges)]
        has_keys = any(isinstance(part, m.Key) for part in found)
        uses = Counter(value_key(row[-1]) for _, row in facts if has_keys and type(row[-1]) in LITERAL_TYPES)

        def traits(value: Value) -> Hashable:
            if type(value) not in LITERAL_TYPES:
                return self._kind(value)
            is_shared_key = has_keys and uses[value_key(value)] > 1
            return is_shared_key and value_key(value), *(test(value) for test in tests)

        return traits

    def _kind(self, individual: Value) -> str:
        """Two objects differ, and so do two linked nodes. Any other name may be one of these."""
        heap, individual = self._theory.executor.heap, self._theory.same_as.principal(individual)
        if individual is None or type(individual) in heap.everything.types:
            return "object"
        return "linked node" if type(individual) is SkolemNode and not individual.skolem.blank else ""

    def _data_properties(self, facts: list[Assertion]) -> set[IRI]:
        declared = self._theory.executor.rows(self._theory.stated(m.Named(OWL.DatatypeProperty)), 1)
        used = (name for name, row in facts if type(row[-1]) in LITERAL_TYPES)
        return data_properties(self._everything, [*(iri for (iri,) in declared), *used])
