"""What a plan is made of.

A plan is a pipeline. Each operator takes the variables bound so far, binds its `outs`, and goes on zero or
more times. Along any path through a plan a variable is bound once, possibly to UNBOUND.
"""

from __future__ import annotations

from typing import TypeAlias

from smolkg.base.lazy_dataclasses import dataclass
from smolkg.rdf.patterns import Var
from smolkg.rules.datalog.relations import Builtin, Check, Extent, HeapColumn, Relation
from smolkg.rules.datalog.terms import Arg, SkolemFunction


@dataclass(frozen=True)
class Plan:
    """A pipeline of operators. Each time that its end is reached, it yields `results` as a row."""

    operators: tuple[Operator, ...]
    results: tuple[Arg, ...] = ()


@dataclass(frozen=True)
class Apply:
    """A SPARQL operator or function, named as in `algebra.FunctionCall`."""

    name: str
    arguments: tuple[Formula, ...]


@dataclass(frozen=True)
class Holds:
    """Whether a plan has a row."""

    plan: Plan


Formula: TypeAlias = Arg | Apply | Holds


@dataclass(frozen=True)
class Operator:
    """One stage of a pipeline, which binds `outs`."""

    outs: tuple[Var, ...]


# Operators that go on at most once


@dataclass(frozen=True)
class ClassTest(Operator):
    """A test that the value is an object of the extent."""

    value: Arg
    extent: Extent


@dataclass(frozen=True)
class Read(Operator):
    """A read of one column of one object."""

    owner: Arg
    column: HeapColumn


@dataclass(frozen=True)
class Unpack(Operator):
    """A test that the value is a node of this Skolem function. It binds the node's owner."""

    value: Arg
    skolem: SkolemFunction


@dataclass(frozen=True)
class Same(Operator):
    """A test that two values are the same RDF term."""

    left: Arg
    right: Arg


@dataclass(frozen=True)
class Passes(Operator):
    """A test that the value passes a check, such as that of a data range."""

    value: Arg
    check: Check


@dataclass(frozen=True)
class Test(Operator):
    """A selection: go on if the effective Boolean value of the condition is true."""

    condition: Formula


@dataclass(frozen=True)
class Let(Operator):
    """A binding of the value of a formula, which is UNBOUND after an error."""

    formula: Formula


# Loops


@dataclass(frozen=True)
class Scan(Operator):
    """A loop over all objects of an extent."""

    extent: Extent


@dataclass(frozen=True)
class IndexLookup(Operator):
    """The objects with this value in a column, through an index once that pays."""

    extent: Extent
    column: HeapColumn
    value: Arg


@dataclass(frozen=True)
class Probe(Operator):
    """The rows of a relation that have the given values. `outs` takes the places of the Nones."""

    relation: Relation
    inputs: tuple[Arg | None, ...]

    @property
    def is_partial(self) -> bool:
        """Whether its outs may be UNBOUND."""
        return isinstance(self, Fetch) or (isinstance(self.relation, Builtin) and self.relation.is_partial)


@dataclass(frozen=True)
class Fetch(Probe):
    """A probe of another server, or of past states. Its inputs may be UNBOUND."""


@dataclass(frozen=True)
class Rows(Operator):
    """A loop over rows that are written out, as those of VALUES are."""

    rows: tuple[tuple[Arg, ...], ...]


@dataclass(frozen=True)
class Supplied(Operator):
    """A loop over rows that come from outside: the parameter `rows` is a function that gives them.

    `origins` has, for each out, the extent that it is in, or else its likely type if it has one.
    """

    rows: Var
    origins: tuple[Extent | type | None, ...]


@dataclass(frozen=True)
class UnionAll(Operator):
    """The rows of each plan in turn, duplicates included."""

    plans: tuple[Plan, ...]


# Operators around one plan, whose results they bind unless they say otherwise


@dataclass(frozen=True)
class Nested(Operator):
    """An operator around one inner plan."""

    plan: Plan


@dataclass(frozen=True)
class Optional(Nested):
    """A left outer join: the rows of the plan, or without any, one in which every out is UNBOUND."""


@dataclass(frozen=True)
class Distinct(Nested):
    """The rows of the plan, each once."""


@dataclass(frozen=True)
class Slice(Nested):
    """The rows of the plan after the first `offset`: `limit` at most, or with None all."""

    offset: int
    limit: int | None


@dataclass(frozen=True)
class HashJoin(Nested):
    """A hash join with a plan that runs once for the whole query. Its first results must equal `keys`.

    A `loose` join has one key, which may be UNBOUND on either side, and then matches everything.
    """

    keys: tuple[Arg, ...]
    loose: bool = False


@dataclass(frozen=True)
class Sort(Nested):
    """The plan's rows, ordered by its first results, one for each flag. At most `limit` will be used."""

    descending: tuple[bool, ...]
    limit: int | None


@dataclass(frozen=True)
class PathClosure(Nested):
    """Each value that the plan leads to from `start`, with `cursor` bound to the value before."""

    start: Arg
    cursor: Var
    modifier: str


@dataclass(frozen=True)
class Aggregation:
    """One set function of a `HashAggregate`.

    `places` are the results that it takes: one, or for COUNT(*) none, or all if that is DISTINCT.
    """

    function: str
    places: tuple[int, ...]
    distinct: bool
    separator: str
    of_rows: bool


@dataclass(frozen=True)
class HashAggregate(Nested):
    """A grouping by the first `keys` results. It binds those, and then each aggregate."""

    keys: int
    aggregations: tuple[Aggregation, ...]
