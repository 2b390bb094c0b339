"""The members of a class expression: by rules, and by DL reasoning where they may not be enough."""

from functools import cached_property

from smolkg.engine.hints.review import Review
from smolkg.engine.view import GraphView
from smolkg.errors import InconsistentError, collecting_caveats, warn
from smolkg.languages.owl.model import And, Axiom, Concept
from smolkg.languages.owl.signature import Name
from smolkg.query.execution.executor import CompiledRules
from smolkg.query.execution.materialised_view import MaterialisedView
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import Value
from smolkg.reasoner.flaws import Omission, names_connected, names_needed
from smolkg.rules.datalog.rules import Atom, Rule

BY_DL = "the state contradicts the ontology in each of the cases that it leaves open"
NEEDLESS_FLAW = "the files contradict the ontology, in a part that this question does not need"
SEE_CHECK = "`check` gives the reasons"
_MEMBER = Var("member")


class Membership:
    """With `use_dl`, what the rules may miss is asked of the DL reasoner.

    Attributes:
        caveats: Those that hold for each answer. Whoever asks warns of them.
        omission: The flawed facts of the files, which that reasoner is not told.
        review: What has been found of its likely mistakes.
    """

    def __init__(self, view: GraphView, concept: Concept, use_dl: bool) -> None:
        self._view = view
        self._concept = concept
        goal = And((concept,))  # the And makes Thing every individual
        rules = view.unfolded(Rule((_MEMBER,), (Atom(goal, (_MEMBER,)),)))
        self._rules = rules
        self._causes = view.completeness.present_causes([goal]) if use_dl else []
        self.is_in_doubt = False
        self.review = Review()
        self.omission = Omission()
        with collecting_caveats() as self.caveats:
            if not use_dl:
                view.completeness.warn_about([goal])
            elif self._causes:
                view.completeness.warn_about_users_rules([goal])

    def members(self) -> list[Value]:
        found = [member for (member,) in self._by_rules.rows()]
        return list(dict.fromkeys([*found, *self._by_dl()])) if self._causes else found

    def has(self, value: Value) -> bool:
        """DL reasoning is needed only for a no."""
        if self._rules and any(True for _ in self._lookup.open()(value)):
            return True
        return bool(self._causes) and value in self._by_dl()

    def has_any_by_rules(self) -> bool:
        return bool(self._by_rules.rows())

    @cached_property
    def needed(self) -> frozenset[Name]:
        """The classes and properties whose stated facts can give it members."""
        return names_needed(self._view.theory, [And((self._concept,))])

    @cached_property
    def _by_rules(self) -> MaterialisedView:
        return MaterialisedView(self._view.theory.executor, self._rules)

    @cached_property
    def _lookup(self) -> CompiledRules:
        return CompiledRules(self._view.theory.executor, self._rules, (True,))

    def _by_dl(self) -> list[Value]:
        batches = self._view.completeness.dl_batches
        consistent, more, doubt = batches.members(self._concept, self.omission)
        if not consistent:
            needed = self.needed
            if not all(isinstance(each, Axiom) for each in self._causes):  # it has a denial
                needed |= names_connected(self._view.theory, self._concept)
            consistent, more, doubt = batches.members(self._concept, self.omission._replace(needed=needed))
            if not consistent or doubt:
                raise InconsistentError(f"the state is inconsistent: {BY_DL}")
            warn(f"{NEEDLESS_FLAW}: they fail in each of the cases that they leave open", hint=SEE_CHECK)
        if doubt:
            self._view.completeness.warn(self._causes, "the answer may be incomplete", doubt)
            self.is_in_doubt = True
        names = self._view.theory.same_as.names
        return [name for member in more for name in names(member)]
