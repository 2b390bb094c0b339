"""The parts of a query that travel through unfolding as atoms, and what the planner asks of a graph."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Protocol

from smolkg.base.lazy_dataclasses import dataclass
from smolkg.languages.sparql.algebra import Pattern, Service
from smolkg.query.plan import operators as op
from smolkg.query.plan.statistics import Statistics
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import IRI
from smolkg.rules.datalog.relations import Adornment, Builtin, Relation, Row
from smolkg.rules.datalog.rules import Rule
from smolkg.rules.datalog.terms import Arg


@dataclass(frozen=True, eq=False)
class FormulaAtom(Builtin):
    """A formula, whose `variables` the first arguments of its atom stand for."""

    formula: op.Formula
    variables: tuple[Var, ...]

    @property
    def inputs(self) -> int:  # type: ignore[override]
        return len(self.variables)

    def on(self, args: Iterable[Arg]) -> op.Formula:
        return substituted_formula(self.formula, dict(zip(self.variables, args, strict=True)))


@dataclass(frozen=True, eq=False)
class FilterAtom(FormulaAtom):
    """A filter, applied as soon as the atom's arguments are bound."""


@dataclass(frozen=True, eq=False)
class Assignment(FormulaAtom):
    """The atom has one more argument: the formula's value, which is UNBOUND after an error."""


@dataclass(frozen=True, eq=False)
class Repetition(Relation):
    """A path with `*`, `+` or `?`. Given its known ends, `plan` gives a plan for the others."""

    plan: Callable[[Arg | None, Arg | None], op.Plan]
    unfollowed = "a path with *, + or ?"


class ComputedRelation(Relation):
    """A relation that chooses among other plans while it runs."""

    name: str
    unfollowed = ""
    """If what it reads is chosen while it runs, what calls for it, for people."""

    def lookup(self, adornment: Adornment) -> Callable[..., Iterable[Row]]:
        """A function from the given values to the rows of the others."""
        raise NotImplementedError


class Pairing(ComputedRelation):
    """A relation of two places that is quick from either, and cannot be listed."""


class IndexedRelation(ComputedRelation):
    """Rows at hand, which are quick to find by any of their places."""


class GivenRows(ComputedRelation):
    """From a list of rows, in the first place, to each of them in the others."""

    name = "given rows"

    def lookup(self, adornment: Adornment) -> Callable[..., Iterable[Row]]:
        return iter


class Remotes(Protocol):
    """What the planner asks of the part that runs SERVICE."""

    def relation(self, service: Service, slots: Sequence[int], keys: Sequence[Var]) -> ComputedRelation:
        """From the service's name unless it is fixed, the terms for these places of its text, and the values
        of these variables, to the values of all its variables."""


class PastStates(Protocol):
    """What the planner asks of the marks."""

    def relation(
        self,
        pattern: Pattern,
        pinned: Sequence[Var],
        joined: Sequence[Var],
        wanted: Sequence[Var],
        base: str | None,
    ) -> ComputedRelation:
        """From a state's name and the values of the `pinned` and `joined` variables, any of which may be
        UNBOUND, to the name and the `wanted` variables of each solution of a pattern."""


class View(Protocol):
    """One graph, as a query sees it."""

    @property
    def triples(self) -> ComputedRelation:
        """Subject, predicate and object, for a pattern whose predicate or class is a variable."""

    @property
    def nodes(self) -> ComputedRelation:
        """Each subject and object, once."""

    def unfold(self, goal: Rule) -> tuple[Rule, ...]:
        """Rules over the heap and the files that yield the rows of a rule over predicates."""

    def typings_below(self, top: IRI) -> tuple[Rule, ...] | None:
        """Unfolded rules for the rdf:type triples whose class is `top` or below. None if that may vary."""

    def materialised(self, rules: tuple[Rule, ...], statistics: Statistics) -> IndexedRelation | None:
        """The rows of some unfolded rules, if keeping them up to date is quicker than a search each time."""


def why_not_followed(rules: Iterable[Rule]) -> str:
    """What keeps the rows of some unfolded rules from being maintained, or "" if nothing does."""
    relations = (atom.relation for rule in rules for atom in rule.body)
    reasons = (each.unfollowed for each in relations if isinstance(each, ComputedRelation | Repetition))
    return next(filter(None, reasons), "")


def substituted_formula(formula: op.Formula, values: Mapping[Var, Arg]) -> op.Formula:
    if isinstance(formula, op.Apply):
        return op.Apply(
            formula.name, tuple(substituted_formula(argument, values) for argument in formula.arguments)
        )
    return values.get(formula, formula) if isinstance(formula, Var) else formula
