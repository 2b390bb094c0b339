"""Which rules a goal can use at all, and whether they read the heap."""

from collections.abc import Callable, Container, Hashable, Iterable, Iterator
from enum import IntEnum
from typing import TypeVar, cast

from smolkg.logic.relations import Extent, Relation
from smolkg.logic.rules import Rule
from smolkg.owl.model import THING
from smolkg.reasoning.predicates import Maybe, Predicate
from smolkg.reasoning.rulebook import Rulebook

_Node = TypeVar("_Node", bound=Hashable)


class Origin(IntEnum):
    """Where a predicate's rows can come from."""

    NOWHERE = 0
    DOUBT = 1  # only from case analysis, which rules cannot do
    FILES = 2
    HEAP = 3


def predicates_in(rule: Rule) -> list[Predicate]:
    return [cast(Predicate, atom.relation) for atom in rule.body if not isinstance(atom.relation, Relation)]


class Dependencies:
    def __init__(self, rulebook: Rulebook) -> None:
        self.rulebook = rulebook
        self._origins: dict[Predicate, Origin] = {}

    def origin(self, goal: Predicate) -> Origin:
        for component in components(goal, self._needs, self._origins):
            self._origins |= dict.fromkeys(component, Origin.NOWHERE)
            while self._raise_origins(component):
                pass
        return self._origins[goal]

    def live_rules(self, predicate: Predicate, backward: bool = False) -> list[Rule]:
        """The rules for a predicate that can yield a row."""
        self.origin(predicate)
        return [
            rule
            for rule in self.rulebook.rules(predicate, backward)
            if self._rule_origin(rule) > Origin.DOUBT
        ]

    def doubts(self, goals: Iterable[Predicate]) -> list[Maybe]:
        """The case analysis that might give the goals more rows."""
        reached = dict.fromkeys(goal for goal in goals if self.origin(goal))
        queue = list(reached)
        for predicate in queue:
            rules = (rule for rule in self.rulebook.rules(predicate) if self._rule_origin(rule))
            new = {needed: None for rule in rules for needed in predicates_in(rule) if needed not in reached}
            reached |= new
            queue += new
        return [predicate for predicate in reached if isinstance(predicate, Maybe)]

    def _needs(self, predicate: Predicate) -> list[Predicate]:
        if isinstance(predicate, Maybe):
            return [] if predicate.given == THING else [predicate.given]
        return [needed for rule in self.rulebook.rules(predicate) for needed in predicates_in(rule)]

    def _raise_origins(self, component: list[Predicate]) -> bool:
        raised = False
        for predicate in component:
            if isinstance(predicate, Maybe):
                origin = min([Origin.DOUBT, *(self._origins[given] for given in self._needs(predicate))])
            else:
                origin = max(map(self._rule_origin, self.rulebook.rules(predicate)), default=Origin.NOWHERE)
            raised |= origin > self._origins[predicate]
            self._origins[predicate] = origin
        return raised

    def _rule_origin(self, rule: Rule) -> Origin:
        origins = [Origin.FILES, *(self._origins[needed] for needed in predicates_in(rule))]
        if min(origins) < Origin.FILES:
            return min(origins)
        return Origin.HEAP if any(isinstance(atom.relation, Extent) for atom in rule.body) else max(origins)


def components(
    root: _Node, successors: Callable[[_Node], Iterable[_Node]], done: Container[_Node]
) -> Iterator[list[_Node]]:
    """The strongly connected components below `root` and outside `done`, each after those that it needs.

    This is Tarjan's algorithm with its own stack, since a class hierarchy can be deeper than Python's.
    """
    if root in done:
        return
    order, low, pending = {root: 0}, {root: 0}, [root]
    path = [(root, iter(successors(root)))]
    while path:
        node, rest = path[-1]
        for successor in rest:
            if successor in low:
                low[node] = min(low[node], order[successor])
            elif successor not in order and successor not in done:
                order[successor] = low[successor] = len(order)
                pending.append(successor)
                path.append((successor, iter(successors(successor))))
                break
        else:
            path.pop()
            if low[node] < order[node]:
                low[path[-1][0]] = min(low[path[-1][0]], low[node])
                continue
            component = []
            while node in low:
                component.append(pending.pop())
                del low[component[-1]]
            yield component
