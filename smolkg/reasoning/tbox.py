"""Axioms in a normal form: each class is the union of some intersections, and perhaps of one kind of edge."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from smolkg.logic.terms import Const
from smolkg.owl.data_ranges import is_data_range
from smolkg.owl.model import (
    NOTHING,
    THING,
    And,
    AtLeast,
    AtMost,
    Axiom,
    Characteristic,
    Concept,
    HasSelf,
    Key,
    Named,
    Not,
    OneOf,
    Only,
    Or,
    Role,
    Some,
    SubClass,
    SubRole,
)
from smolkg.rdf.vocabulary import RDF
from smolkg.reasoning.predicates import Claimed, Edge, Maybe, Reach, Rest, Unary, Witness
from smolkg.reasoning.roles import Roles

Conjunction: TypeAlias = tuple[Unary, ...]

_DEEPEST_CHAIN = 4  # only a hierarchy of chains that OWL 2 DL forbids nests without end
_TYPE = Role(RDF.type)


class Equality(NamedTuple):
    """An axiom that may make two names one individual: two values of `role` for a member of `subject`,
    or else such a member and another one, or one of `members`."""

    axiom: Axiom
    subject: Unary
    role: Role | None = None
    members: tuple[Const, ...] = ()


class TBox:
    """`own` axioms are those of the class table and the SMOL ontology, which need no case analysis."""

    def __init__(self, axioms: Iterable[Axiom] = (), own: Iterable[Axiom] = ()) -> None:
        tagged = [(axiom, False) for axiom in own] + [(axiom, True) for axiom in axioms]
        self.roles = Roles(axiom for axiom, _ in tagged if isinstance(axiom, SubRole))
        self.existentials: dict[Role, dict[Some, Axiom | None]] = {}
        self.values: dict[Role, list[tuple[Unary, Const | None]]] = {}  # None stands for the subject itself
        self.data_ranges: dict[Role, list[tuple[Unary, Concept]]] = {}  # a subject's values are all in it
        self.equalities: list[Equality] = []
        self._told: dict[Unary, list[Unary]] = {}
        for axiom, is_users in tagged:
            match axiom:
                case SubClass(sub, sup):
                    self._imply(sub, sup, axiom if is_users else None)
                case Characteristic("reflexive", role):
                    self._imply(THING, HasSelf(role), axiom)
                case Characteristic("functional", role) if is_users:
                    self.equalities.append(Equality(axiom, THING, role))
                case Key(concept, _):
                    self.equalities.append(Equality(axiom, concept))
        for axiom, is_users in tagged:
            match axiom:  # a field has one value, which can only be merged with one that an axiom claims
                case Characteristic("functional", role) if not is_users and self.existentials_below(role):
                    self.equalities.append(Equality(axiom, THING, role))

    def named_classes(self) -> list[Named]:
        """The classes that an axiom can give a member to."""
        return [concept for concept in self._told if isinstance(concept, Named)]

    def existentials_below(self, role: Role) -> list[Some]:
        return [found for sub in self.roles.below(role) for found in self.existentials.get(sub, ())]

    def with_loop(self, role: Role) -> list[Unary]:
        """The classes whose members are said to have the role to themselves."""
        roles = (each for sub in self.roles.below(role) for each in (sub, sub.inverted()))
        return [subject for each in roles for subject, value in self.values.get(each, ()) if value is None]

    def conjunctions(self, predicate: Unary) -> list[Conjunction]:
        """The intersections that lie within a predicate."""
        return [*self._by_structure(predicate), *((sub,) for sub in self._told.get(predicate, ()))]

    def _imply(self, sub: Unary, sup: Concept, axiom: Axiom | None) -> None:
        """File that members of `sub` are members of `sup`, under each thing that follows from it."""
        if sup in (THING, NOTHING) or is_data_range(sup):
            return
        match sup:
            case And(operands):
                for operand in operands:
                    self._imply(sub, operand, axiom)
                return
            case Some(role, OneOf((value,))) if role == _TYPE:
                self._imply(sub, Named(value.value), axiom)
            case Some(role, filler) | AtLeast(_, role, filler) if not isinstance(sup, AtLeast) or sup.count:
                self._claim(sub, Some(role, filler), axiom)
            case Only(role, filler) if is_data_range(filler):
                self.data_ranges.setdefault(role, []).append((sub, filler))
            case Only(role, filler):
                self._imply(Reach(role.inverted(), sub), filler, axiom)
            case HasSelf(role):
                self.values.setdefault(role, []).append((sub, None))
            case Or((operand,)):
                self._imply(sub, operand, axiom)
            case Or(operands) if axiom:
                for operand in operands:
                    self._imply(Maybe(axiom, sub, (sup, *operands)), operand, axiom)
            case AtMost(count, role, _) if axiom and count:
                self.equalities.append(Equality(axiom, sub, role))
            case OneOf(members) if axiom:
                self.equalities.append(Equality(axiom, sub, members=members))
        if not isinstance(sup, Some):
            self._told.setdefault(sup, []).append(sub)

    def _claim(self, sub: Unary, existential: Some, axiom: Axiom | None) -> None:
        self._told.setdefault(Claimed(existential), []).append(sub)
        claims = self.existentials.setdefault(existential.role, {})
        if existential in claims:
            return
        claims[existential] = axiom
        match existential.filler:
            case OneOf((value,)):
                self.values.setdefault(existential.role, []).append((Claimed(existential), value))
            case filler:
                self._imply(Witness(existential), filler, axiom)

    def _by_structure(self, predicate: Unary) -> Iterator[Conjunction]:
        match predicate:
            case And(operands):
                yield operands
            case Or(operands):
                yield from ((operand,) for operand in operands)
            case Some(role, OneOf((value,))) if role == _TYPE:
                yield (Named(value.value),)
            case Some(role, filler) | AtLeast(1, role, filler):
                yield (Reach(role, filler),)
            case AtLeast(0, _, _):
                yield (THING,)
            case Only(_, filler) if filler == THING:
                yield (THING,)
            case AtLeast(_, role, filler):
                yield (Maybe(predicate, Reach(role, filler)),)
            case Only() | Not() | AtMost():
                yield (Maybe(predicate, THING),)
            case Reach():
                yield from self._ways_to_reach(predicate)
            case Rest(reach):
                yield from self._ways_to_end(reach)

    def _ways_to_reach(self, reach: Reach) -> Iterator[Conjunction]:
        role, same = reach.role, self.roles.equivalents(reach.role)
        chains = self._chains_through_witnesses(reach)
        goes_on = self.roles.is_transitive(role) or any(chain[0] in same for chain in chains)
        rest = Rest(reach) if goes_on and reach.filler != THING else reach.filler
        yield (Edge(role, rest),)
        for sub in self.roles.composite_below(role):
            yield (replace(reach, role=sub, filler=rest),)
        for chain in chains:
            if chain[-1] in same:
                yield (_along(chain[:-1], reach, reach.depth),)
            elif chain[0] not in same:
                yield (_along(chain, rest, reach.depth),)

    def _ways_to_end(self, reach: Reach) -> Iterator[Conjunction]:
        yield (reach.filler,)
        if self.roles.is_transitive(reach.role):
            yield (reach,)
        same = self.roles.equivalents(reach.role)
        for chain in self._chains_through_witnesses(reach):
            if chain[0] in same:
                yield (_along(chain[1:], Rest(reach), reach.depth),)

    def _chains_through_witnesses(self, reach: Reach) -> list[tuple[Role, ...]]:
        """A chain between named individuals is a `Step` already. These may also pass through a witness."""
        if reach.depth >= _DEEPEST_CHAIN:
            return []
        chains = (chain for role in self.roles.equivalents(reach.role) for chain in self.roles.chains(role))
        return [chain for chain in chains if self._may_meet_witness(chain)]

    def _may_meet_witness(self, chain: tuple[Role, ...]) -> bool:
        roles = list(chain)
        for role in roles:
            if self.existentials_below(role) or self.existentials_below(role.inverted()):
                return True
            inner = (
                part for sub in self.roles.below(role) for parts in self.roles.chains(sub) for part in parts
            )
            roles += [part for part in dict.fromkeys(inner) if part not in roles]
        return False


def _along(chain: tuple[Role, ...], end: Unary, depth: int) -> Unary:
    for role in reversed(chain):
        end = Reach(role, end, depth + 1)
    return end
