"""Find a shortest reason for a fact, by asking each of its rules which other facts would give it."""

from collections import deque
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from smolkg.engine.machine import RuleLookup
from smolkg.engine.theory import Theory
from smolkg.logic.relations import Row, row_key
from smolkg.logic.rules import Rule
from smolkg.logic.terms import Arg, Const, Made, Node, Var
from smolkg.rdf.values import Value
from smolkg.reasoning.predicates import Predicate


class Fact(NamedTuple):
    """A row of a predicate, or of a relation that holds data."""

    relation: Hashable
    row: Row


@dataclass(eq=False)
class Proof:
    """`rule` gives the fact from the premises. A fact of the heap or the files has no rule."""

    fact: Fact
    rule: Rule | None = None
    premises: list["Proof"] = field(default_factory=list)


@dataclass(eq=False)
class _Attempt:
    """One way to a fact, which works once its `missing` premises have proofs that do not rest on the fact."""

    goal: Proof
    rule: Rule
    premises: list[Proof]
    missing: int


class Prover:
    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._lookups: dict[Rule, tuple[RuleLookup, list[Var]]] = {}

    def proof(self, predicate: Predicate, row: Row) -> Proof | None:
        root = Proof(Fact(predicate, row))
        goals, queue = {(predicate, row_key(row)): root}, deque([root])
        waiting: dict[Proof, list[_Attempt]] = {}
        while queue and root.rule is None:
            goal = queue.popleft()
            for rule, facts in self._derivations(goal.fact):
                premises, unproved = [], []
                for fact in facts:
                    premises.append(premise := Proof(fact))
                    if isinstance(fact.relation, Predicate):
                        premises[-1] = goals.setdefault((fact.relation, row_key(fact.row)), premise)
                        queue += [premise] if premises[-1] is premise else []
                        unproved += premises[-1:] if premises[-1].rule is None else []
                attempt = _Attempt(goal, rule, premises, len(unproved))
                for premise in unproved:
                    waiting.setdefault(premise, []).append(attempt)
                if not unproved:
                    _conclude(attempt, waiting)
                    break
        return root if root.rule else None

    def _derivations(self, fact: Fact) -> Iterator[tuple[Rule, list[Fact]]]:
        assert isinstance(fact.relation, Predicate)
        for rule in self._theory.dependencies.live_rules(fact.relation):
            lookup, variables = self._lookup(rule)
            for found in lookup.open()(*fact.row):
                values = dict(zip(variables, found, strict=True))
                yield (
                    rule,
                    [
                        Fact(relation, tuple(_value(arg, values) for arg in args))
                        for relation, args in rule.body
                    ],
                )

    def _lookup(self, rule: Rule) -> tuple[RuleLookup, list[Var]]:
        if rule not in self._lookups:
            variables = list(dict.fromkeys(rule.variables()))
            rules = self._theory.unfolded(Rule((*rule.head, *variables), rule.body))
            mask = (True,) * len(rule.head) + (False,) * len(variables)
            self._lookups[rule] = RuleLookup(self._theory.machine, rules, mask), variables
        return self._lookups[rule]


def _conclude(attempt: _Attempt, waiting: dict[Proof, list[_Attempt]]) -> None:
    ready = deque([attempt])
    while ready:
        attempt = ready.popleft()
        if attempt.goal.rule is None:
            attempt.goal.rule, attempt.goal.premises = attempt.rule, attempt.premises
            for other in waiting.pop(attempt.goal, ()):
                other.missing -= 1
                ready += [] if other.missing else [other]


def _value(arg: Arg, values: dict[Var, Value]) -> Value:
    if isinstance(arg, Made):
        return Node(arg.site, _value(arg.owner, values))
    return arg.value if isinstance(arg, Const) else values[arg]
