"""Hand a question that needs case analysis to the DL reasoner, with the part of the state that matters."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from smolkg.dl.document import Document
from smolkg.dl.islands import Fact, samples
from smolkg.dl.reasoner import UndecidedError, ask
from smolkg.dl.signature import Name, constants_in, module, names_in, parts
from smolkg.engine.theory import Theory
from smolkg.engine.watch import Watch
from smolkg.logic.rules import Atom
from smolkg.logic.terms import Var
from smolkg.owl import model as m
from smolkg.owl.data_ranges import is_data_range, value_test
from smolkg.rdf.values import IRI, LITERAL_TYPES, Value
from smolkg.rdf.vocabulary import OWL, RDF, RDFS, SMOL
from smolkg.reasoning.predicates import Individuals

_CLOSED = tuple(map(m.Named, (SMOL.Object, SMOL.Class, SMOL.Method, SMOL.Field)))
_STRANGER = IRI("urn:smolkg:stranger")  # stands for each individual of which nothing relevant is known
_NOT_COMPLETE = "rustdl can miss a case (with Java, the extra 'hermit' gives certainty)"
_X = Var("x")


class Outcome(NamedTuple):
    """`doubt` says, as a clause, why more might follow than was found."""

    consistent: bool
    members: list[Value]
    doubt: str


class CaseAnalysis:
    """One question in one theory: the members of `goal`, or without a goal, just consistency."""

    def __init__(self, theory: Theory, goal: m.Concept | None) -> None:
        self._theory = theory
        self._assertions = theory.rulebook.assertions
        self._goal = goal
        tbox = theory.tbox
        stated: list[Name] = [*self._assertions.classes(), *self._assertions.properties()]
        users = module(chain(tbox.axioms, tbox.own), [*names_in(goal), *stated])
        self._axioms = _with_own([axiom for axiom in users if axiom in tbox.axioms], goal, tbox.own)
        self._names = dict.fromkeys([*names_in((goal, *self._axioms)), OWL.differentFrom])
        self._closed = [cls for cls in _CLOSED if cls in names_in((goal, *tbox.axioms))]
        self._watches = {name: self._watch(name) for name in self._names if name != m.THING}
        self._read = tuple(dict.fromkeys(read for watch in self._watches.values() for read in watch.read))
        self._outcome: tuple[int, Outcome] | None = None
        self._failure = ""

    def outcome(self) -> Outcome:
        stamp = self._theory.machine.heap.stamp([*self._read, *self._everyone.read])
        if not self._failure and (self._outcome is None or self._outcome[0] != stamp):
            try:
                self._outcome = stamp, self._ask()
            except UndecidedError as error:
                self._failure = str(error)  # asking again would only cost the time limit again
        return Outcome(True, [], self._failure) if self._failure or not self._outcome else self._outcome[1]

    def _ask(self) -> Outcome:
        facts = [Fact(name, row) for name, watch in self._watches.items() for row in watch.rows()]
        nominals = {self._assertions.value(each.value) for each in constants_in((self._goal, *self._axioms))}
        # A closed class counts its members, so then none can stand for another.
        everyone = {value for fact in facts for value in fact.row} if self._closed else ()
        kept, stands_for = samples(facts, {None, *nominals, *everyone}, self._traits)
        document = self._document(kept)
        answer = ask(document.text(), wants_members=self._goal is not None)
        found = [
            individual for individual, name in document.individuals.items() if name[1:-1] in answer.members
        ]
        members = [each for member in found for each in stands_for.get(member, [member])]
        if _STRANGER in found:
            members = [individual for (individual,) in self._everyone.rows()]
        return Outcome(answer.consistent, members, "" if answer.complete else _NOT_COMPLETE)

    def _document(self, facts: list[Fact]) -> Document:
        document = Document(self._data_properties(facts), self._assertions.value)
        document.add_axioms(self._axioms)
        for name, row in facts:
            if isinstance(name, m.Named):
                document.add_member(row[0], name)
            else:
                document.add_pair(row[0], name, row[1])
        for cls in self._closed:
            document.add_closed(cls, [row[0] for name, row in facts if name == cls])
        document.add_different([each for each in document.individuals if self._is_distinct(each)])
        document.add_member(_STRANGER, m.THING)
        if self._goal is not None:
            document.add_goal(self._goal)
        return document

    def _watch(self, name: Name) -> Watch:
        if isinstance(name, m.Named) and name in self._closed:
            return self._theory.watch((_X,), Atom(name, (_X,)))
        return Watch(self._theory.machine, self._theory.stated(name))

    @cached_property
    def _everyone(self) -> Watch:
        return self._theory.watch((_X,), Atom(Individuals() if self._goal else m.NOTHING, (_X,)))

    @cached_property
    def _range_tests(self) -> list[Callable[[Value], bool]]:
        found = dict.fromkeys(
            part for part in parts((self._goal, *self._axioms)) if isinstance(part, m.Datatype | m.OneOf)
        )
        return [value_test(part) for part in found if is_data_range(part)]

    def _traits(self, value: Value) -> Hashable:
        if type(value) in LITERAL_TYPES:
            return tuple(test(value) for test in self._range_tests)
        return self._is_distinct(value)

    def _is_distinct(self, value: Value) -> bool:
        return value is None or type(value) in self._theory.machine.heap.everything.types

    def _data_properties(self, facts: list[Fact]) -> set[IRI]:
        """Those that are declared so or used so, and those above and below them."""
        declared = self._theory.machine.rows(self._theory.stated(m.Named(OWL.DatatypeProperty)), 1)
        found = {iri for (iri,) in declared} | {OWL.topDataProperty, OWL.bottomDataProperty}
        found |= {name for name, row in facts if type(row[-1]) in LITERAL_TYPES}
        restrictions = (
            part
            for part in parts((self._goal, *self._axioms))
            if isinstance(part, m.Some | m.Only | m.AtLeast | m.AtMost)
        )
        found |= {each.role.iri for each in restrictions if is_data_range(each.filler)}
        pairs = [
            {axiom.chain[0].iri, axiom.sup.iri}
            for axiom in self._axioms
            if isinstance(axiom, m.SubRole) and len(axiom.chain) == 1
        ]
        while joined := [pair for pair in pairs if pair & found and pair - found]:
            found = found.union(*joined)
        return found


def _with_own(axioms: list[m.Axiom], goal: m.Concept | None, own: Iterable[m.Axiom]) -> list[m.Axiom]:
    """Add those of our own axioms that lead to a name in use, or say what such a property can hold."""
    used = set(names_in((goal, *axioms)))
    waiting = [axiom for axiom in own if not _is_about_schema(axiom)]
    while needed := [axiom for axiom in waiting if not used.isdisjoint(_subjects_of(axiom))]:
        waiting = [axiom for axiom in waiting if axiom not in needed]
        axioms += needed
        used.update(names_in(tuple(needed)))
    return axioms


def _subjects_of(axiom: m.Axiom) -> Iterator[Name]:
    match axiom:
        case m.SubClass(_, m.Named() as sup):
            yield sup
        case m.SubRole(_, role) | m.Characteristic(_, role):
            yield role.iri


def _is_about_schema(axiom: m.Axiom) -> bool:
    return any(
        isinstance(name, IRI) and name.value.startswith((RDF.base, RDFS.base, OWL.base))
        for name in names_in(axiom)
    )
