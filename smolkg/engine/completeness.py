"""Tell when OWL may entail more than the rules find, and name the axioms at fault."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import islice

from smolkg.engine.machine import Machine
from smolkg.errors import warn
from smolkg.logic.relations import Extent
from smolkg.logic.rules import Atom, Rule
from smolkg.logic.terms import Const, Var
from smolkg.owl.model import THING, Axiom, Concept, Role
from smolkg.owl.showing import show_axiom, show_concept
from smolkg.rdf.values import same_term
from smolkg.rdf.vocabulary import OWL
from smolkg.reasoning.dependencies import Dependencies, Origin
from smolkg.reasoning.predicates import Claimed, Has, Predicate, Step
from smolkg.reasoning.rulebook import related
from smolkg.reasoning.tbox import Equality
from smolkg.reasoning.unfolding import Definition, HeapUnfolder, Tabled

_MOST_NAMED = 3
_MOST_BRANCHES = 256
_X, _Y, _Z = Var("x"), Var("y"), Var("z")


class Completeness:
    def __init__(
        self,
        machine: Machine,
        dependencies: Dependencies,
        unfolder: HeapUnfolder,
        prefixes: Mapping[str, str],
        is_owl: bool,
    ) -> None:
        self._machine = machine
        self._dependencies = dependencies
        self._tbox = dependencies.rulebook.tbox
        self._witnesses = dependencies.rulebook.witnesses
        self._unfolder = unfolder
        self._prefixes = prefixes
        self._is_owl = is_owl

    def warn_about(self, goals: Sequence[Predicate]) -> None:
        causes: dict[str, dict[Axiom | Concept, None]] = {}
        # A class expression follows a chain through witnesses, so only a goal that asks for pairs misses any.
        roles = (Role(goal.iri) for goal in goals if isinstance(goal, Has))
        of_pairs = (doubt for role in roles for doubt in self._witnesses.doubts_of_pairs(role))
        for doubt in self._dependencies.doubts([*goals, *of_pairs]):
            causes.setdefault(doubt.lack, {})[doubt.cause] = None
        for lack, found in causes.items():
            _warn(lack, list(map(self._show, islice(found, _MOST_NAMED + 1))))
        if goals and self._is_owl:
            _warn("reasoning about equality", self._equalities)

    def _show(self, cause: Axiom | Concept) -> str:
        prefixes = self._prefixes
        return show_axiom(cause, prefixes) if isinstance(cause, Axiom) else show_concept(cause, prefixes)

    @cached_property
    def _equalities(self) -> list[str]:
        merging = (
            each.axiom
            for each in self._tbox.equalities
            if self._may_merge(each) or self._may_merge_witness(each)
        )
        causes = list(map(self._show, islice(merging, _MOST_NAMED + 1)))
        return ["owl:sameAs", *causes] if self._may_differ((Atom(Step(OWL.sameAs), (_Y, _Z)),)) else causes

    def _may_merge(self, equality: Equality) -> bool:
        _, subject, role, members = equality
        if subject != THING and not self._may_have_rows(subject):
            return False
        if role is None:
            rules = self._unfolder.unfolded_goal(Rule((_X,), (Atom(subject, (_X,)),)), _MOST_BRANCHES)
            return self._read_heap(rules) or any(
                Const(x) not in members for (x,) in self._machine.rows(rules, 1)
            )
        claimed = sum(self._may_be_claimed(Claimed(each)) for each in self._tbox.existentials_below(role))
        if claimed and claimed + self._may_have_rows(Step(role.iri)) > 1:
            return True
        condition = () if subject == THING else (Atom(subject, (_X,)),)
        return self._may_differ((*condition, *related(Step, role, _X, _Y), *related(Step, role, _X, _Z)))

    def _may_merge_witness(self, equality: Equality) -> bool:
        """Whether the axiom may act on an individual that has no name. A key never does."""
        _, subject, role, members = equality
        if role is None:
            merging = self._witnesses.within(subject) if members else []
        else:
            merging = self._witnesses.with_several_values(role, subject)
        return any(map(self._may_be_claimed, self._witnesses.sources(merging)))

    def _may_be_claimed(self, claim: Claimed) -> bool:
        """Whether an individual may get a witness that it was not already known to have."""
        return self._may_have_rows(claim) and self._dependencies.may_lie_outside(claim, (claim.existential,))

    def _may_differ(self, body: tuple[Atom, ...]) -> bool:
        """Whether ?y and ?z can differ in a solution, in this state or another."""
        unfolded = self._unfolder.unfolded_goal(Rule((_Y, _Z), body), _MOST_BRANCHES)
        rules = tuple(rule for rule in unfolded if rule.head[0] != rule.head[1])
        return self._read_heap(rules) or not all(same_term(*row) for row in self._machine.rows(rules, 2))

    def _may_have_rows(self, predicate: Predicate) -> bool:
        return self._dependencies.origin(predicate) > Origin.DOUBT and bool(
            self._unfolder.goal_definition(predicate)
        )

    def _read_heap(self, rules: Definition) -> bool:
        relations = (atom.relation for rule in rules for atom in rule.body)
        return any(
            isinstance(r, Extent) or (isinstance(r, Tabled) and r.unfolder is self._unfolder)
            for r in relations
        )


def _warn(lack: str, causes: list[str]) -> None:
    if causes:
        named = "; ".join(causes[:_MOST_NAMED]) + ("; and more" if causes[_MOST_NAMED:] else "")
        warn(f"the answer may be incomplete, as smolkg does no {lack}: {named}")
