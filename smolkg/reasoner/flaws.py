"""Set aside the contradictions in the files that a question does not need."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from smolkg.languages.owl.model import NOTHING, THING, Concept, Named
from smolkg.languages.owl.signature import Name, names_in
from smolkg.rdf.values import LITERAL_TYPES, Value
from smolkg.reasoner.consistency import Violation
from smolkg.reasoner.dl.abox_abstraction import Assertion
from smolkg.reasoner.theory import Theory
from smolkg.rules.datalog.terms import SkolemNode
from smolkg.rules.ontology.predicates import Direct, Predicate


class Omission(NamedTuple):
    """The facts that a DL reasoner is not told.

    Attributes:
        flawed: Classes and properties, each with an individual whose facts there break an axiom.
        needed: If given, a group of connected individuals is left out, unless it has an object of the
            program or a fact with one of these names.
    """

    flawed: frozenset[tuple[Name, Value]] = frozenset()
    needed: frozenset[Name] | None = None

    def applied_to(self, facts: list[Assertion], theory: Theory) -> list[Assertion]:
        """The facts that are left."""
        if self.flawed:
            facts = [each for each in facts if self.flawed.isdisjoint((each.name, x) for x in _ends(each))]
        if self.needed is None:
            return facts
        of_program = {*theory.executor.heap.everything.types, SkolemNode}
        neighbours: dict[Value, list[Value]] = {}
        for fact in facts:
            for end in _ends(fact):
                neighbours.setdefault(end, []).extend(_ends(fact))
        kept = {x for each in facts if each.name in self.needed for x in _ends(each)}
        kept.update(x for x in neighbours if type(theory.same_as.principal(x)) in of_program)
        for individual in (queue := list(kept)):
            queue += (new := set(neighbours[individual]) - kept)
            kept |= new
        return [each for each in facts if each.row[0] in kept]


def names_needed(theory: Theory, goals: Iterable[Predicate]) -> frozenset[Name]:
    """The classes and properties whose stated facts can bear on some goals."""
    reached = theory.dependencies.reached(goals)
    return frozenset(x.iri if isinstance(x, Direct) else x for x in reached if isinstance(x, Direct | Named))


def names_connected(theory: Theory, concept: Concept) -> frozenset[Name]:
    """Those that any chain of axioms links with a concept. A denial can follow from facts about each."""
    found = set(names_in(concept))
    waiting = [set(names_in(axiom)) - {THING, NOTHING} for axiom in theory.tbox.axioms]
    while linked := [names for names in waiting if not found.isdisjoint(names)]:
        waiting = [names for names in waiting if found.isdisjoint(names)]
        found.update(*linked)
    return frozenset(found)


def facts_behind(theory: Theory, violation: Violation) -> frozenset[tuple[Name, Value]]:
    """The names that can lead to a violation, each with an individual at fault that is stated to have it."""
    individuals = [each for each in violation.individuals if type(each) not in LITERAL_TYPES]
    names = names_needed(theory, (predicate for predicate, _ in violation.facts))
    return frozenset((name, x) for name in names for x in individuals if _is_stated(theory, name, x))


def _is_stated(theory: Theory, name: Name, individual: Value) -> bool:
    tables = theory.datalog.assertions.tables(name)
    return any(individual in row for table in tables for row in table.rows)


def _ends(fact: Assertion) -> Sequence[Value]:
    return [each for each in fact.row if type(each) not in LITERAL_TYPES]
