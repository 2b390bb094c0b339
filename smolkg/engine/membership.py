"""The members of a class expression: by rules, and by case analysis where they may not be enough."""

from smolkg.engine.view import GraphView
from smolkg.engine.watch import Watch
from smolkg.errors import InconsistentError
from smolkg.logic.rules import Atom, Rule
from smolkg.logic.terms import Var
from smolkg.owl.model import And, Concept
from smolkg.rdf.values import Value

BY_CASES = "the state contradicts the ontology in each of the cases that it leaves open"
_MEMBER = Var("member")


class Membership:
    """With `by_cases`, what the rules may miss is asked of the DL reasoner."""

    def __init__(self, view: GraphView, concept: Concept, by_cases: bool) -> None:
        self._view = view
        self._concept = concept
        goal = And((concept,))  # the And makes Thing every individual
        rules = view.unfolded(Rule((_MEMBER,), (Atom(goal, (_MEMBER,)),)))
        self._by_rules = Watch(view.theory.machine, rules)
        self._causes = view.completeness.causes([goal]) if by_cases else []
        self._has_warned = False
        if not by_cases:
            view.completeness.warn_about([goal])

    def members(self) -> list[Value]:
        found = [member for (member,) in self._by_rules.rows()]
        if not self._causes:
            return found
        consistent, more, doubt = self._view.completeness.cases.members(self._concept)
        if not consistent:
            raise InconsistentError(f"the state is inconsistent: {BY_CASES}")
        if doubt and not self._has_warned:
            self._view.completeness.warn(self._causes, "the answer may be incomplete", doubt)
            self._has_warned = True
        names = self._view.theory.partition.names
        return list(dict.fromkeys([*found, *(name for member in more for name in names(member))]))
