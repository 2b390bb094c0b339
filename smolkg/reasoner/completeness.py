"""Tell when OWL may entail more than the rules find, and name the axioms at fault."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, islice, starmap
from typing import TYPE_CHECKING

from smolkg.errors import warn
from smolkg.languages.owl.data_ranges import is_data_range
from smolkg.languages.owl.model import (
    THING,
    And,
    AtLeast,
    AtMost,
    Axiom,
    Concept,
    Named,
    Not,
    OneOf,
    Only,
    Or,
    Role,
    Some,
    SubClass,
)
from smolkg.languages.owl.showing import show_axiom, show_concept
from smolkg.languages.owl.signature import constants_in, module, occurrences
from smolkg.languages.owl.value_spaces import has_known_value
from smolkg.query.execution.executor import CompiledRules
from smolkg.query.execution.groups import Groups
from smolkg.query.execution.materialised_view import MaterialisedView
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import LITERAL_TYPES, Literal, Value, key
from smolkg.rdf.vocabulary import OWL, SMOL
from smolkg.reasoner.assumptions import Assumptions, names_any
from smolkg.reasoner.dl.relevance import closed_classes
from smolkg.reasoner.flaws import names_needed
from smolkg.reasoner.theory import Theory
from smolkg.rules.datalog.relations import Extent, Followed, HeapColumn
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.ontology.dependencies import predicates_in
from smolkg.rules.ontology.predicates import Claimed, Direct, Has, Individuals, Maybe, Predicate
from smolkg.rules.ontology.tbox import Enumeration, MaxCardinality

if TYPE_CHECKING:
    from smolkg.reasoner.dl_batches import DlBatches

_MOST_NAMED = 3
_INCOMPLETE = "the answer may be incomplete", "only `member` does that"
_OBJECT = Named(SMOL.Object)
_X, _Y = Var("x"), Var("y")


class Completeness:
    """A conservative test of whether the rules of a theory find all that OWL entails."""

    def __init__(self, theory: Theory, prefixes: Mapping[str, str]) -> None:
        self._theory = theory
        self._prefixes = prefixes
        self.assumptions = Assumptions(theory)
        self._literals: dict[MaxCardinality, Groups] = {}

    @cached_property
    def dl_batches(self) -> "DlBatches":
        """The DL reasoner, which finds what the rules miss."""
        from smolkg.reasoner.dl_batches import DlBatches

        return DlBatches(self._theory)

    def causes(self, goals: Sequence[Predicate]) -> list[Axiom | Concept]:
        """The axioms and concepts, if any, by which DL reasoning might give the goals more rows."""
        doubts = (
            doubt.cause for doubt in self._theory.dependencies.doubts(self._with_doubts_of_pairs(goals))
        )
        return list(dict.fromkeys(chain(doubts, self._open_equalities if goals else ())))

    def present_causes(self, goals: Sequence[Predicate]) -> list[Axiom | Concept]:
        """Those of `causes` that leave something open while `assumptions` hold. It stops after a few."""
        doubts = self._theory.dependencies.doubts(self._with_doubts_of_pairs(goals), self._is_settled)
        causes: dict[Axiom | Concept, None] = {}
        for doubt in doubts:
            causes[doubt.cause] = None
            if len(causes) > _MOST_NAMED:
                return list(causes)
        return list(causes | dict.fromkeys(self._equalities_for(goals)))

    def _with_doubts_of_pairs(self, goals: Sequence[Predicate]) -> list[Predicate]:
        """A class expression follows a chain through witnesses, so only a goal for pairs misses any."""
        roles = (Role(goal.iri) for goal in goals if isinstance(goal, Has))
        return [*goals, *chain.from_iterable(map(self._theory.datalog.witnesses.doubts_of_pairs, roles))]

    def _is_settled(self, doubt: Maybe) -> bool:
        """A union leaves nothing open if the case of each member is known."""
        match doubt.cases:
            case (Or(operands), *_) if doubt.given != THING:
                return self.assumptions.is_covered(doubt.given, operands)
        return False

    def _equalities_for(self, goals: Sequence[Predicate]) -> list[Axiom]:
        """An equality cannot bear on the schema, nor on goals that read nothing of those who may be equal."""
        theory = self._theory
        goals = [each for each in goals if not self._is_of_schema(each)]
        if not goals or (individuals := self._perhaps_equal) is None:
            return self._open_equalities if goals else []
        if not individuals:
            return []
        reached = theory.dependencies.reached(goals)
        rules = (rule for each in reached for rule in theory.datalog.rules(each))
        is_apart = (
            Individuals() not in reached
            and not any(names_any(rule, individuals) for rule in rules)
            and all(self.assumptions.are_absent(individuals, name) for name in names_needed(theory, goals))
        )
        return [] if is_apart else self._open_equalities

    def _is_of_schema(self, goal: Predicate) -> bool:
        return (
            isinstance(goal, Has)
            and goal.iri != OWL.differentFrom
            and Direct(goal.iri) in self._theory.tbox.schema
        )

    def warn_about(self, goals: Sequence[Predicate]) -> None:
        """Warn if the rules may miss rows of these goals. That holds for as long as `assumptions` do."""
        self.warn(self.present_causes(goals), *_INCOMPLETE)

    def warn_about_all(self, goals: Sequence[Has | Named]) -> None:
        """Like `warn_about`. It spares a look at the rules of each goal if no axiom goes beyond rules."""
        parts = chain.from_iterable(map(occurrences, self._theory.tbox.axioms))
        may_doubt = any(starmap(_can_clash_unseen, parts))
        self.warn(self.present_causes(goals) if may_doubt else self._equalities_for(goals), *_INCOMPLETE)

    def warn_about_users_rules(self, goals: Sequence[Predicate]) -> None:
        """Warn if the goals rest on a rule with a premise that only the DL reasoner could find."""
        datalog = self._theory.datalog
        if not (extension := datalog.extension):
            return
        for predicate in self._theory.dependencies.reached(goals):
            for rule in () if isinstance(predicate, Maybe) else datalog.rules(predicate):
                name = extension.name_behind(predicate, rule)
                if name and (causes := self.present_causes(predicates_in(rule))):
                    self.warn(causes, _INCOMPLETE[0], f"the rule {name} does not see its results")
                    return

    def warn(self, causes: Sequence[Axiom | Concept], what: str, why: str) -> None:
        """Warn that something needs DL reasoning, unless there are no causes.

        Args:
            causes: From `causes` or `threats`. The first few are named.
            what: The consequence, as a clause.
            why: Why the DL reasoner does not settle it, as a clause.
        """
        if causes:
            named = "; ".join(map(self.show, causes[:_MOST_NAMED])) + (
                "; and more" if causes[_MOST_NAMED:] else ""
            )
            warn(f"{what}, as it needs case analysis and {why}: {named}")

    def show(self, cause: Axiom | Concept) -> str:
        """Write a cause in Manchester syntax."""
        return (
            show_axiom(cause, self._prefixes)
            if isinstance(cause, Axiom)
            else show_concept(cause, self._prefixes)
        )

    def threats(self, goals: Sequence[Predicate]) -> list[Axiom | Concept]:
        """What might make the state inconsistent, although the goals that show a violation have no rows."""
        axioms = self._theory.tbox.axioms
        unseen = [axiom for axiom in axioms if any(starmap(_can_clash_unseen, occurrences(axiom)))]
        unseen += (limit.axiom for limit in self._theory.tbox.limits if self._counts_unknown_values(limit))
        if goals and self._overlooks_individuals():
            unseen += (axiom for axiom in module(axioms, ()) if not _is_about_named(axiom))
        return list(dict.fromkeys([*self.causes(goals), *self._open_equalities, *unseen]))

    def _counts_unknown_values(self, limit: MaxCardinality) -> bool:
        """Rules cannot tell whether two literals of XML, or of a datatype that they do not know, differ."""
        if limit not in self._literals:
            theory, view = self._theory, MaterialisedView(self._theory.executor, ())
            if theory.may_have_two(limit):
                view = theory.materialised((_X, _Y), *theory.limited(limit, _X, _Y))
            self._literals[limit] = Groups(view, lambda row: (row[0], key(row[1])), limit.most)
        crowded = chain.from_iterable(self._literals[limit].crowded())
        return any(type(value) is Literal and not has_known_value(value) for _, value in crowded)

    def _overlooks_individuals(self) -> bool:
        """Rules apply an axiom about everything only to those that facts speak of, and something exists."""
        theory = self._theory
        terms = (each.value for each in constants_in(tuple(theory.tbox.axioms)))
        named = {theory.datalog.assertions.value(term) for term in terms if type(term) not in LITERAL_TYPES}
        any_individual, this_individual = (lookup.open() for lookup in self._individuals)
        rows_of_each = [this_individual(each) for each in named] or [any_individual()]
        return any(next(iter(rows), None) is None for rows in rows_of_each)

    @cached_property
    def _individuals(self) -> list[CompiledRules]:
        rules = self._theory.unfolded(Rule((_X,), (Atom(Individuals(), (_X,)),)))
        return [CompiledRules(self._theory.executor, rules, (is_given,)) for is_given in (False, True)]

    @cached_property
    def _open_equalities(self) -> list[Axiom]:
        """Some axioms that may make names equal, without saying which. They can bear on any goal."""
        listing = (each.axiom for each in self._theory.tbox.enumerations if self._has_outsider(each))
        return list(islice(chain(listing, self._other_open_equalities()), _MOST_NAMED + 1))

    @cached_property
    def _perhaps_equal(self) -> frozenset[Value] | None:
        """All that `_open_equalities` may make equal to another. None if these are not just the files'."""
        if not self._open_equalities:
            return frozenset()
        theory, found = self._theory, set[Value]()
        for enumeration in filter(self._has_outsider, theory.tbox.enumerations):
            view = theory.materialised((_X,), *theory.datalog.members(enumeration.subject, _X))
            if view.read:
                return None
            found.update(member for (member,) in view.rows())
            found.update(theory.datalog.assertions.value(member.value) for member in enumeration.members)
        if next(self._other_open_equalities(), None):
            return None
        return frozenset(found)

    def _other_open_equalities(self) -> Iterator[Axiom]:
        tbox, witnesses = self._theory.tbox, self._theory.datalog.witnesses
        for enumeration in tbox.enumerations:
            if self._may_exist(witnesses.within(enumeration.subject)):
                yield enumeration.axiom
        for limit in tbox.limits:
            if self._may_be_exceeded(limit) or self._may_exist(
                witnesses.with_several_values(limit.role, limit.subject)
            ):
                yield limit.axiom
        # A premise `min 2` is an upper limit for whatever cannot have its conclusion.
        for axiom in tbox.axioms if tbox.clashes() else ():
            for part, concluded in occurrences(axiom):
                if isinstance(part, AtLeast) and part.count > 1 and not concluded:
                    limit = MaxCardinality(axiom, THING, part.role, part.filler, part.count - 1)
                    if not is_data_range(part.filler) and self._theory.may_have_two(limit):
                        yield axiom
        for cls, axiom in closed_classes(tbox.own, tbox.axioms).items():
            if self._may_exist(witnesses.within(cls)) or self._may_have_intruder(cls):
                yield axiom

    def _may_have_intruder(self, closed: Named) -> bool:
        """Whether the rules may find a member of a closed class that is not stated to be one."""
        theory = self._theory
        rules = theory.unfolded(Rule((_X,), (Atom(closed, (_X,)),)))
        found = MaterialisedView(
            theory.executor, [rule for rule in rules if closed != _OBJECT or not _gives_objects(rule)]
        )
        stated = MaterialisedView(theory.executor, theory.stated(closed))
        return bool(found.read) or not set(found.rows()) <= set(stated.rows())

    def _has_outsider(self, enumeration: Enumeration) -> bool:
        if len(enumeration.members) == 1:
            return False  # the rules merge it with the one member
        datalog = self._theory.datalog
        view = self._theory.materialised((_X,), *datalog.members(enumeration.subject, _X))
        members = {datalog.assertions.value(member.value) for member in enumeration.members}
        return bool(view.read) or any(member not in members for (member,) in view.rows())

    def _may_be_exceeded(self, limit: MaxCardinality) -> bool:
        """By more named values than a limit above one allows, or by a witness beside another value."""
        theory = self._theory
        if not theory.may_have_members(limit.subject):
            return False
        unnamed = (
            each
            for each in theory.tbox.existentials_below(limit.role)
            if not isinstance(each.filler, OneOf) or each.filler.members[1:]
        )
        witnesses = [each for each in unnamed if self._may_be_claimed(Claimed(each))]
        if len(witnesses) == 1 and (limit, *witnesses) in theory.tbox.settled:
            return False
        if not witnesses and (limit.most == 1 or not theory.may_have_two(limit)):
            return False
        view = theory.materialised((_X, _Y), *theory.limited(limit, _X, _Y))
        named = max(Counter(subject for subject, _ in view.rows()).values(), default=0)
        return bool(view.read) or named + len(witnesses) > limit.most

    def _may_exist(self, existentials: list[Some]) -> bool:
        return any(map(self._may_be_claimed, self._theory.datalog.witnesses.sources(existentials)))

    def _may_be_claimed(self, claim: Claimed) -> bool:
        """Whether an individual may get a witness that it was not already known to have."""
        theory = self._theory
        return theory.may_have_members(claim) and theory.dependencies.may_lie_outside(
            claim, (claim.existential,)
        )


def _is_about_named(axiom: Axiom) -> bool:
    match axiom:
        case SubClass(OneOf() | And((OneOf(), *_)), _):
            return True
    return False


def _gives_objects(rule: Rule) -> bool:
    renamed = (
        args[:1] for relation, args in rule.body if isinstance(relation, Followed) and args[1:] == rule.head
    )
    names = [rule.head, *renamed]
    return any(
        args[-1:] in names
        and (isinstance(relation, Extent) or (isinstance(relation, HeapColumn) and not relation.any_term))
        for relation, args in rule.body
    )


def _can_clash_unseen(part: Concept | Role, concluded: bool) -> bool:
    """Rules do not count unnamed values, try out cases, or know the properties that hold always or never."""
    match part:
        case Role(iri):
            return iri.value.startswith((OWL.top.value, OWL.bottom.value))
        case _ if is_data_range(part):
            return False
        case Some(_, OneOf((_,))):
            return False
        case Some() | Or():
            return concluded
        case AtLeast(count):
            return concluded or count > 1
        case Only() | AtMost() | Not():
            return not concluded
    return False
