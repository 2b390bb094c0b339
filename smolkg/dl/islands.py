"""Split facts into groups that do not touch, and keep one group of each shape.

A heap has many objects but few shapes, so the reasoner sees a handful of individuals for all of them.
"""

from collections.abc import Callable, Container, Hashable, Iterable, Sequence
from typing import NamedTuple

from smolkg.dl.signature import Name
from smolkg.logic.relations import Row
from smolkg.owl.value_spaces import value_key
from smolkg.rdf.values import LITERAL_TYPES, Value


class Fact(NamedTuple):
    name: Name
    row: Row


class Samples(NamedTuple):
    """`facts` are about the individuals that are keys of `stands_for`, and about shared ones."""

    facts: list[Fact]
    stands_for: dict[Value, list[Value]]


def samples(facts: Iterable[Fact], shared: Container[Value], traits: Callable[[Value], Hashable]) -> Samples:
    """A `shared` individual joins no groups. Literals with the same `traits` are alike to all axioms."""
    kept = Samples([], {})
    first_of_shape: dict[Hashable, list[Value]] = {}
    for island in _islands(facts, shared):
        shape, individuals = _shape(island, shared, traits)
        if shape not in first_of_shape:
            first_of_shape[shape] = individuals
            kept.facts.extend(island)
        for sample, individual in zip(first_of_shape[shape], individuals, strict=True):
            kept.stands_for.setdefault(sample, []).append(individual)
    return kept


def _islands(facts: Iterable[Fact], shared: Container[Value]) -> Iterable[list[Fact]]:
    parents: dict[Value, Value] = {}

    def root(value: Value) -> Value:
        while (parent := parents.setdefault(value, value)) != value:
            parents[value] = value = parents[parent]
        return value

    anchored = []
    for fact in facts:
        own = [value for value in fact.row if type(value) not in LITERAL_TYPES and value not in shared]
        anchored.append((own[:1], fact))
        if len(own) == 2:
            parents[root(own[0])] = root(own[1])
    islands: dict[Hashable, list[Fact]] = {}
    for anchor, fact in anchored:
        islands.setdefault(tuple(map(root, anchor)), []).append(fact)
    return islands.values()


def _shape(
    island: Sequence[Fact], shared: Container[Value], traits: Callable[[Value], Hashable]
) -> tuple[Hashable, list[Value]]:
    individuals: dict[Value, int] = {}
    literals: dict[object, int] = {}

    def abstracted(value: Value) -> Hashable:
        if type(value) in LITERAL_TYPES:
            return literals.setdefault(value_key(value), len(literals)), traits(value)
        return (
            (value,)
            if value in shared
            else (individuals.setdefault(value, len(individuals)), traits(value), None)
        )

    return tuple((name, *map(abstracted, row)) for name, row in island), list(individuals)
