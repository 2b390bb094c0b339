"""Subsumption and satisfiability for one who can also look at the present state."""

from smolkg.checking.prover import Decision, Prover
from smolkg.checking.world import World
from smolkg.errors import InputError
from smolkg.owl import model as m
from smolkg.owl.showing import show_concept


class Entailment:
    """A member, or one that is missing from the wider class, spares the DL reasoner a run for the question."""

    def __init__(self, world: World) -> None:
        self.world = world
        self.prover = Prover(world)
        self._known: dict[tuple[m.Concept, m.Concept], bool] = {}

    def is_satisfiable(self, concept: m.Concept) -> bool:
        has_member = self.world.engine.membership(concept).has_any_by_rules()
        return has_member or not self.is_subclass(concept, m.NOTHING)

    def is_subclass(self, sub: m.Concept, sup: m.Concept) -> bool:
        if (sub, sup) not in self._known:
            decision = self._decide(sub, sup)
            if decision.answer is None:
                narrow, wide = (show_concept(each, self.world.prefixes) for each in (sub, sup))
                raise InputError(
                    f"it cannot be decided whether {narrow} lies within {wide}: {decision.reason}"
                )
            self._known[sub, sup] = decision.answer
        return self._known[sub, sup]

    def _decide(self, sub: m.Concept, sup: m.Concept) -> Decision:
        by_rules = self.prover.is_subclass(sub, sup, by_cases=False)
        if by_rules.answer is not None:
            return by_rules
        narrow, wide = map(self.world.engine.membership, (sub, sup))
        if narrow.has_any_by_rules() and not all(map(wide.has, narrow.members())) and not wide.is_in_doubt:
            return Decision(False)
        return self.prover.is_subclass(sub, sup)
