"""One graph as queries see it: some sources, and perhaps what follows from them."""

from collections.abc import Collection, Sequence
from itertools import product

from smolkg.engine.mark_triples import MarkProperty
from smolkg.engine.triple_patterns import ANY, HIERARCHY, Nodes, Triples
from smolkg.engine.typings import typings_below
from smolkg.languages.owl.model import Named
from smolkg.query.execution.materialised_view import MaterialisedView
from smolkg.query.plan.goals import IndexedRelation, why_not_followed
from smolkg.query.plan.statistics import Statistics
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, LITERAL_TYPES, Value
from smolkg.rdf.vocabulary import RDF, RDFS
from smolkg.reasoner.classification import Classification, PairEnds
from smolkg.reasoner.completeness import Completeness
from smolkg.reasoner.focus import Focus
from smolkg.reasoner.theory import Theory
from smolkg.rules.datalog.relations import Extent, Relation, Table
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.datalog.terms import Arg, constant
from smolkg.rules.lifting.marks import OF_MARKS
from smolkg.rules.ontology.dependencies import predicates_in
from smolkg.rules.ontology.predicates import Has
from smolkg.rules.ontology.unfolding import Definition

_WITH_MORE_WAYS = frozenset(map(Has, (*HIERARCHY, *OF_MARKS)))


class GraphView:
    """Implements `plan.goals.View`. Its answers have every name of an individual."""

    def __init__(
        self,
        theory: Theory,
        completeness: Completeness,
        materialises: bool,
        classification: Classification | None = None,
    ) -> None:
        self._classification = classification
        self._classified: dict[tuple[IRI, PairEnds | None], Table] = {}
        self.materialises = materialises
        self.shows_marks = False
        self.theory = theory
        self.completeness = completeness
        self.triples = Triples(theory.executor, self, theory.same_as)
        self.nodes = Nodes(self.triples)

    def predicates(self) -> list[Has | Named]:
        datalog = self.theory.datalog
        typings = [Has(RDF.type)] if datalog.has_other_types() else datalog.classes()
        return [*typings, *map(Has, datalog.properties())]

    def definitions(self, predicates: Sequence[Has | Named]) -> list[Definition]:
        self.completeness.warn_about(predicates)
        return list(map(self.theory.definition, predicates))

    def warn_about(self, predicates: Sequence[Has | Named]) -> None:
        self.completeness.warn_about(predicates)

    def focus(self, position: int, listed: Collection[Has | Named]) -> Focus:
        self.completeness.warn_about_all(list(listed))
        return Focus(self.theory, position, listed.__contains__)

    def unfold(self, goal: Rule) -> Definition:
        self.completeness.warn_about(predicates_in(goal))
        if not any(atom.relation in _WITH_MORE_WAYS for atom in goal.body):
            return self.unfolded(goal)
        bodies = product(*map(self._ways_to_match, goal.body))
        return tuple(rule for body in bodies for rule in self.unfolded(Rule(goal.head, body)))

    def classified(self, subject: Value, predicate: IRI, value: Value) -> Table | None:
        """Pairs of the class hierarchy, among them all that match a pattern and that the rules may miss.

        It warns if there may be more. `ANY` leaves an end open. Any other predicate gives None.
        """
        if not (classification := self._classification) or predicate not in HIERARCHY:
            return None
        ends = (subject, value) if predicate == RDFS.subClassOf else (ANY, ANY)
        scope = classification.scope(
            *(None if x is ANY else self.theory.executor.heap.to_term(x) for x in ends)
        )
        return self._pairs(classification, predicate, scope)

    def saturated(self, subject: Value, predicate: IRI, value: Value) -> Table | None:
        """Like `classified`, without the DL reasoner. For an end that is no class, nothing is worked out."""
        classification, ends = self._classification, (end for end in (subject, value) if end is not ANY)
        if not classification or not all(map(classification.may_place, ends)):
            return None
        return self._pairs(classification, predicate, None)

    def _pairs(self, classification: Classification, predicate: IRI, scope: PairEnds | None) -> Table | None:
        if (table := self._classified.get((predicate, scope))) is None:
            names, value_of = self.theory.same_as.fixed_names, self.theory.datalog.assertions.value
            pairs = classification.pairs(predicate, scope)
            rows = (row for pair in pairs for row in product(*(names(value_of(each)) for each in pair)))
            table = self._classified[predicate, scope] = Table("the classification", rows)
        return table if table.rows else None

    def _ways_to_match(self, atom: Atom) -> list[Atom]:
        if not isinstance(atom.relation, Has):
            return [atom]
        if atom.relation.iri in OF_MARKS and self.shows_marks:
            of_marks = Atom(MarkProperty(self.theory.executor.heap, atom.relation.iri), atom.args)
            # The ways of all patterns multiply, and the files seldom have such a property.
            return [atom, of_marks] if self.theory.dependencies.origin(atom.relation) else [of_marks]
        subject, value = (arg.value if isinstance(arg, Const) else ANY for arg in atom.args)
        table = self.classified(subject, atom.relation.iri, value)
        return [atom, Atom(table, atom.args)] if table else [atom]

    def typings_below(self, top: IRI) -> Definition | None:
        return typings_below(self.theory, self.unfold, top)

    def materialised(self, rules: Definition, statistics: Statistics) -> IndexedRelation | None:
        if not self.materialises or why_not_followed(rules):
            return None
        read = self.theory.executor.read_by(rules)
        if not statistics.is_steady(read):
            return None
        materialised = MaterialisedView(self.theory.executor, rules)
        return (
            materialised
            if materialised.has_few_rows(statistics.size(Extent.of(cls for cls, _ in read)))
            else None
        )

    def unfolded(self, goal: Rule) -> Definition:
        """Like `unfold`, by the rules alone: with no classification, no DL reasoner and no warning."""
        same_as = self.theory.same_as
        if same_as.is_trivial:
            return self.theory.unfolded(goal)
        representatives: dict[Arg, Arg] = {}

        def represented(arg: Arg) -> Arg:
            if isinstance(arg, Const) and (not same_as.is_live or type(arg.value) in LITERAL_TYPES):
                return constant(same_as.representative(arg.value))
            return representatives.setdefault(arg, Var(f"#individual{len(representatives)}"))

        body = [
            atom
            if isinstance(atom.relation, Relation)
            else Atom(atom.relation, tuple(map(represented, atom.args)))
            for atom in goal.body
        ]
        body += [Atom(self.theory.renaming, pair) for pair in representatives.items()]
        return self.theory.unfolded(Rule(goal.head, tuple(body)))
