"""Why two names stand for one individual: the merges between them, and the facts that called for each."""

from collections.abc import Hashable, Iterator
from functools import cached_property

from smolkg.languages.owl.model import Key, OneOf, Role
from smolkg.languages.owl.value_spaces import value_key
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import LITERAL_TYPES, Value
from smolkg.rdf.vocabulary import OWL
from smolkg.reasoner.proofs.search import Fact, Prover
from smolkg.reasoner.theory import Theory
from smolkg.rules.datalog.relations import NOT_NULL, row_key
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.ontology.predicates import Predicate
from smolkg.rules.ontology.same_as import Merge, SameAsClasses

_MOST_THEORIES = 64  # each reads the files anew
_NAME, _OTHER = Var("name"), Var("other")


class SameAsProofs:
    """The proofs of a theory's merges.

    A merge hides its own reasons, so they are sought in a theory that has only the merges before it.
    """

    def __init__(self, theory: Theory) -> None:
        self._merges = theory.same_as.merges
        if theory.same_as.is_live:  # a proof is of one state, and has no use for rules that rename
            same_as = SameAsClasses(self._merges)
            theory = Theory(theory.executor, theory.datalog.under(same_as), same_as)
        self._theory = theory
        self._provers = {len(self._merges): Prover(theory)}

    def prover(self, merges: int) -> Prover:
        """For the theory with just this many of the merges."""
        if merges not in self._provers:
            same_as = SameAsClasses(self._merges[:merges])
            theory = Theory(self._theory.executor, self._theory.datalog.under(same_as), same_as)
            self._provers[merges] = Prover(theory)
        return self._provers[merges]

    def between(self, first: Value, second: Value) -> list[Merge]:
        """The merges that lead from one name of an individual to another."""
        ends, paths = [first, second], (list[Merge](), list[Merge]())
        while ends[0] != ends[1]:
            side = int(self._forest[ends[1]][0] > self._forest[ends[0]][0])
            _, ends[side], merge = self._forest[ends[side]]
            assert merge is not None
            paths[side].append(merge)
        return paths[0] + paths[1][::-1]

    def premises(self, merge: Merge) -> tuple[Prover, list[Fact]] | None:
        """The facts that call for a merge, made or refused, and where they hold. None if that is too far."""
        before = self._numbers.get(merge, len(self._merges))
        earlier = sorted({0, *(count for count in self._provers if count <= before)})
        for count in [*earlier, before] if len(self._provers) < _MOST_THEORIES else earlier:
            if (facts := _premises(self.prover(count), merge)) is not None:
                return self.prover(count), facts
        return None

    @cached_property
    def _numbers(self) -> dict[Merge, int]:
        return {merge: number for number, merge in enumerate(self._merges)}

    @cached_property
    def _forest(self) -> dict[Value, tuple[int, Value, Merge | None]]:
        """For each name, its distance from its representative, the next name on the way, and their merge."""
        neighbours: dict[Value, list[tuple[Value, Merge]]] = {}
        for merge in self._merges:
            neighbours.setdefault(merge.first, []).append((merge.second, merge))
            neighbours.setdefault(merge.second, []).append((merge.first, merge))
        queue = self._theory.same_as.representatives()
        forest: dict[Value, tuple[int, Value, Merge | None]] = {root: (0, root, None) for root in queue}
        for name in queue:
            for other, merge in neighbours[name]:
                if other not in forest:
                    forest[other] = forest[name][0] + 1, name, merge
                    queue.append(other)
        return forest


def _premises(prover: Prover, merge: Merge) -> list[Fact] | None:
    theory = prover.theory
    first, second = map(theory.same_as.representative, (merge.first, merge.second))
    if merge.axiom is None:
        rule = Rule((_NAME, _OTHER), theory.related(Role(OWL.sameAs), _NAME, _OTHER))
        found = (
            facts for pair in ((first, second), (second, first)) for facts in prover.instances(rule, pair)
        )
        return next(found, None)
    for each in theory.tbox.enumerations:
        if each.axiom == merge.axiom and len(each.members) == 1:
            only = theory.datalog.assertions.value(each.members[0].value)
            rule = Rule((_NAME,), theory.datalog.members(each.subject, _NAME))
            if only in (first, second):
                for facts in prover.instances(rule, (first if only == second else second,)):
                    return [*facts, Fact(OneOf(each.members), (only,))]
    for body, shared in _identifying(theory, merge):
        ways = [_by_shared_values(prover, body, shared, name) for name in (first, second)]
        for values in ways[0]:
            if values in ways[1]:
                return [fact for way in ways for fact in way[values] if isinstance(fact.relation, Predicate)]
    return None


def _identifying(theory: Theory, merge: Merge) -> Iterator[tuple[tuple[Atom, ...], list[Var]]]:
    """Atoms about a name, and the variables in them whose values only one individual may have."""
    if isinstance(key := merge.axiom, Key):
        values = {Var(f"value{place}"): role for place, role in enumerate(key.roles)}
        having = (atom for value, role in values.items() for atom in theory.related(role, _NAME, value))
        present = (Atom(NOT_NULL, (value,)) for value in values)
        yield (*theory.datalog.members(key.concept, _NAME), *having, *present), list(values)
    for limit in theory.tbox.limits:
        if limit.axiom == merge.axiom and limit.most == 1:
            yield theory.limited(limit, _OTHER, _NAME), [_OTHER]


def _by_shared_values(
    prover: Prover, body: tuple[Atom, ...], shared: list[Var], name: Value
) -> dict[Hashable, list[Fact]]:
    found = {}
    for facts in prover.instances(Rule((_NAME,), body), (name,)):
        values = {
            arg: value_key(value) if type(value) in LITERAL_TYPES else value
            for atom, fact in zip(body, facts, strict=True)
            for arg, value in zip(atom.args, fact.row, strict=True)
        }
        found[row_key(tuple(values[variable] for variable in shared))] = facts
    return found
