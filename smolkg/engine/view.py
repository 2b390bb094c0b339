"""One graph as queries see it: some sources, and perhaps what follows from them."""

from collections.abc import Mapping, Sequence

from smolkg.engine.completeness import Completeness
from smolkg.engine.dispatch import Nodes, Triples
from smolkg.engine.machine import Machine
from smolkg.logic.relations import Table
from smolkg.logic.rules import Rule
from smolkg.owl.model import Named
from smolkg.rdf.vocabulary import RDF
from smolkg.reasoning.dependencies import Dependencies, predicates_in
from smolkg.reasoning.predicates import Binary, Has, Predicate
from smolkg.reasoning.rulebook import Rulebook
from smolkg.reasoning.unfolding import Definition, HeapUnfolder

_MOST_BRANCHES = 64


class GraphView:
    """Implements `plan.goals.View`. With `is_owl`, it warns where rules fall short of OWL."""

    def __init__(
        self, machine: Machine, rulebook: Rulebook, prefixes: Mapping[str, str], is_owl: bool
    ) -> None:
        self.triples = Triples(machine, self)
        self.nodes = Nodes(self.triples)
        self._machine = machine
        self._rulebook = rulebook
        dependencies = Dependencies(rulebook)
        self._unfolder = HeapUnfolder(dependencies, self._table)
        self._completeness = Completeness(machine, dependencies, self._unfolder, prefixes, is_owl)

    def predicates(self) -> list[Has | Named]:
        typings = [Has(RDF.type)] if self._rulebook.has_other_types() else self._rulebook.classes()
        return [*typings, *map(Has, self._rulebook.properties())]

    def definitions(self, predicates: Sequence[Has | Named]) -> list[Definition]:
        self._completeness.warn_about(predicates)
        return list(map(self._unfolder.goal_definition, predicates))

    def unfold(self, goal: Rule) -> Definition:
        self._completeness.warn_about(predicates_in(goal))
        return self._unfolder.unfolded_goal(goal, _MOST_BRANCHES)

    def _table(self, predicate: Predicate, rules: Definition) -> Table:
        return Table("the files", self._machine.rows(rules, 2 if isinstance(predicate, Binary) else 1))
