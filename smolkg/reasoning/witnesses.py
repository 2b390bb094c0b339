"""Existentials on the right of an axiom, without ever making their witnesses.

What is true of a witness depends only on the individual that has it. So for each existential and class
we work out the conditions on that individual under which its witness is a member. They become ordinary
rules, even where witnesses would have witnesses without end.
"""

from collections.abc import Iterator
from itertools import chain, product
from typing import TypeAlias

from smolkg.owl.data_ranges import contains, is_data_range, value_test
from smolkg.owl.model import THING, Concept, OneOf, Some
from smolkg.rdf.values import LITERAL_TYPES
from smolkg.reasoning.predicates import At, Claimed, Clash, Edge, Maybe, Unary, Witness
from smolkg.reasoning.tbox import Conjunction, TBox

_Question: TypeAlias = tuple[Some, Unary]
_ALWAYS: list[Conjunction] = [()]
_MOST_ALTERNATIVES = 64


class Witnesses:
    def __init__(self, tbox: TBox) -> None:
        self._tbox = tbox
        self._conditions: dict[_Question, list[Conjunction]] = {}
        self._askers: dict[_Question, dict[_Question, None]] = {}
        self._agenda: dict[_Question, None] = {}

    def conjunctions(self, edge: Edge) -> list[Conjunction]:
        """The intersections whose members have this edge to a witness."""
        existentials = [each for each in self._tbox.existentials_below(edge.role) if not _is_value(each)]
        return [found for existential in existentials for found in self.having(existential, edge.filler)]

    def having(self, existential: Some, predicate: Unary) -> list[Conjunction]:
        """The intersections whose members have a witness of this existential that is in the predicate."""
        self._ask((existential, predicate), None)
        while self._agenda:
            self._revise(self._agenda.popitem()[0])
        return [(Claimed(existential), *condition) for condition in self._ask((existential, predicate), None)]

    def _ask(self, question: _Question, asker: _Question | None) -> list[Conjunction]:
        """The conditions known so far. The asker is revised whenever they grow."""
        existential, predicate = question
        if predicate in (THING, Witness(existential)):
            return _ALWAYS
        if isinstance(predicate, At):
            return [(predicate,)]
        if is_data_range(existential.filler) or _is_data_range(predicate):
            return _ALWAYS if _fits(existential.filler, predicate) else []
        if isinstance(existential.filler, OneOf) and _is_value(existential):
            return [(At(predicate, existential.filler.members[0]),)]
        if question not in self._conditions:
            self._conditions[question] = []
            self._agenda[question] = None
        if asker:
            self._askers.setdefault(question, {})[asker] = None
        return self._conditions[question]

    def _revise(self, question: _Question) -> None:
        known = before = self._conditions[question]
        for condition in list(self._derive(question)):
            known = _extended(known, condition, question[0])
        if known is not before:
            self._conditions[question] = known
            self._agenda |= self._askers.get(question, {})

    def _derive(self, question: _Question) -> Iterator[Conjunction]:
        existential, predicate = question
        for conjunction, _ in self._tbox.ways(predicate):
            yield from self._all_of(conjunction, question)
        if isinstance(predicate, Maybe) and self._ask((existential, predicate.given), question):
            yield (Maybe(predicate.cause, THING),)
        if isinstance(predicate, Edge):
            if existential.role.inverted() in self._tbox.roles.below(predicate.role):
                yield () if predicate.filler == THING else (predicate.filler,)
            yield from self._through(
                self._tbox.existentials_below(predicate.role), predicate.filler, question
            )
        if predicate == Clash(None):
            unnamed = [
                each for claims in self._tbox.existentials.values() for each in claims if not _is_value(each)
            ]
            yield from self._through(unnamed, predicate, question)

    def _through(self, existentials: list[Some], predicate: Unary, asker: _Question) -> Iterator[Conjunction]:
        """The conditions under which the asker's witness has a witness of its own in the predicate."""
        for inner in existentials:
            if self._ask((asker[0], Claimed(inner)), asker):
                for condition in self._ask((inner, predicate), asker):
                    yield from self._all_of((Claimed(inner), *condition), asker)

    def _all_of(self, conjunction: Conjunction, asker: _Question) -> Iterator[Conjunction]:
        choices = []
        for predicate in conjunction:
            choices.append(self._ask((asker[0], predicate), asker))
            if not choices[-1]:
                return
        for chosen in product(*choices):
            yield tuple(dict.fromkeys(predicate for condition in chosen for predicate in condition))


def _extended(known: list[Conjunction], condition: Conjunction, existential: Some) -> list[Conjunction]:
    """The least conditions among these and a new one. The same list if the new one adds nothing."""
    parts = set(condition)
    if any(map(parts.issuperset, known)):
        return known
    if condition and len(known) >= _MOST_ALTERNATIVES:
        condition = (Maybe(existential, THING),)
    if doubt := next(filter(_is_doubt, condition), None):
        # A doubt only leads to a warning, so one is enough, whatever else it needs.
        return known if any(map(_is_doubt, chain(*known))) else [*known, (doubt,)]
    return [*(other for other in known if not parts.issubset(other)), condition]


def _is_doubt(predicate: Unary) -> bool:
    return isinstance(predicate, Maybe)


def _is_value(existential: Some) -> bool:
    return isinstance(existential.filler, OneOf) and len(existential.filler.members) == 1


def _is_data_range(predicate: Unary) -> bool:
    return isinstance(predicate, Concept) and is_data_range(predicate)


def _fits(filler: Concept, predicate: Unary) -> bool:
    """Whether every value in `filler` is in `predicate`, where at least one is a data range."""
    if not isinstance(predicate, Concept) or not is_data_range(predicate) or not is_data_range(filler):
        return False
    if isinstance(filler, OneOf):
        test = value_test(predicate)
        return all(type(member.value) in LITERAL_TYPES and test(member.value) for member in filler.members)
    return contains(predicate, filler)
