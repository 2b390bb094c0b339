"""What follows from some sources, in terms of representatives."""

from collections.abc import Sequence
from itertools import starmap

from smolkg.languages.owl.model import Named, Role
from smolkg.query.execution.executor import Executor
from smolkg.query.execution.materialised_view import MaterialisedView
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import IRI, LITERAL_TYPES, same_term
from smolkg.reasoner.live_same_as import LiveSameAs, Renaming
from smolkg.rules.datalog.containment import merged
from smolkg.rules.datalog.relations import Check, Table
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.datalog.simplify import simplified
from smolkg.rules.datalog.terms import Arg
from smolkg.rules.ontology.datalog_program import DatalogProgram, related
from smolkg.rules.ontology.dependencies import Dependencies, Origin, predicates_in
from smolkg.rules.ontology.predicates import Binary, Has, Predicate, Unary
from smolkg.rules.ontology.same_as import SameAsClasses
from smolkg.rules.ontology.tbox import MaxCardinality
from smolkg.rules.ontology.unfolding import Definition, HeapUnfolder

_MOST_BRANCHES = 64
_LITERAL = Check("a literal", lambda value: type(value) in LITERAL_TYPES)


class Theory:
    """A Datalog program over one heap, under one choice of equal names. It unfolds goals into rules."""

    def __init__(self, executor: Executor, datalog: DatalogProgram, same_as: SameAsClasses) -> None:
        self.executor = executor
        self.datalog = datalog
        self.tbox = datalog.tbox
        self.same_as = same_as
        self.renaming = same_as.renaming if isinstance(same_as, LiveSameAs) else Renaming(same_as)
        self.dependencies = Dependencies(datalog)
        self._unfolder = HeapUnfolder(self.dependencies, self._table)

    def definition(self, predicate: Predicate) -> Definition:
        """The unfolded rules for a predicate."""
        return self._unfolder.goal_definition(predicate)

    def stated(self, name: IRI | Named) -> Definition:
        """Rules for just what the sources state of a property or a class."""
        return merged(filter(None, map(simplified, self.datalog.assertions.rules(name))))

    def unfolded(self, goal: Rule) -> Definition:
        """Unfold a rule over predicates. There are no rules if one of those can have no rows."""
        if any(self.dependencies.origin(needed) <= Origin.DOUBT for needed in predicates_in(goal)):
            return ()
        return self._unfolder.unfolded_goal(goal, _MOST_BRANCHES)

    def materialised(self, head: Sequence[Arg], *body: Atom) -> MaterialisedView:
        """A new materialised view of the rule with this head and body."""
        return MaterialisedView(self.executor, self.unfolded(Rule(tuple(head), body)))

    def materialised_union(self, *goals: Rule) -> MaterialisedView:
        return MaterialisedView(self.executor, [rule for goal in goals for rule in self.unfolded(goal)])

    def may_have_members(self, predicate: Unary) -> bool:
        subject = Var("x")
        return bool(self.unfolded(Rule((subject,), self.datalog.members(predicate, subject))))

    def limited(self, limit: MaxCardinality, subject: Var, value: Var) -> tuple[Atom, ...]:
        """The atoms that say that a value counts toward a subject's limit."""
        membership = self.datalog.membership
        return (
            *self.related(limit.role, subject, value),
            *membership(limit.subject, subject),
            *membership(limit.filler, value),
        )

    def may_have_two(self, limit: MaxCardinality) -> bool:
        """False if the rules alone show that no subject has two values, as for a field."""
        subject, first, second = Var("x"), Var("y"), Var("z")
        other = subject
        if limit.role.inverse and self.unfolded(
            Rule((), (*self.limited(limit, subject, first), Atom(_LITERAL, (subject,))))
        ):
            other = Var("w")  # two literals may have one value
        both = Rule(
            (first, second), (*self.limited(limit, subject, first), *self.limited(limit, other, second))
        )
        rules = self.unfolded(both)
        doubtful = [rule for rule in rules if rule.head[0] != rule.head[1]]
        if not doubtful or self.executor.read_by(doubtful) or not self.executor.read_by(rules):
            return bool(doubtful)
        # Only the files could give two. A look at them saves materialising a view of the heap.
        return not all(starmap(same_term, self.executor.rows(doubtful, 2)))

    @staticmethod
    def related(role: Role, start: Arg, end: Arg) -> tuple[Atom, ...]:
        """The atoms that say that a role relates `start` to `end`, inferences included."""
        return related(Has, role, start, end)

    def _table(self, predicate: Predicate, rules: Definition) -> Table:
        return Table("the files", self.executor.rows(rules, 2 if isinstance(predicate, Binary) else 1))
