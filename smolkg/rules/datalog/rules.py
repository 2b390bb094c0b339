"""Atoms and rules, with substitution and unification."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from smolkg.rdf.patterns import Var
from smolkg.rules.datalog.relations import Builtin, Extent, Followed
from smolkg.rules.datalog.terms import Arg, SkolemTerm, variable_in

Substitution: TypeAlias = dict[Var, Arg]


class Atom(NamedTuple):
    """A relation or a predicate, applied to arguments."""

    relation: Hashable
    args: tuple[Arg, ...]

    def variables(self) -> Iterator[Var]:
        """Its variables, in order and with repeats."""
        return variables_in(self.args)


class Rule(NamedTuple):
    """A Datalog rule: `head` holds whenever all atoms of `body` do.

    The head is only a row. Its predicate is whatever the rule is filed under.
    """

    head: tuple[Arg, ...]
    body: tuple[Atom, ...] = ()

    def variables(self) -> Iterator[Var]:
        """Its variables, those of the head first, with repeats."""
        yield from variables_in(self.head)
        for atom in self.body:
            yield from atom.variables()

    def reads_heap(self) -> bool:
        """Whether one of its own atoms does."""
        return any(
            isinstance(each, Extent | Followed) or (isinstance(each, Builtin) and each.reads_heap)
            for each, _ in self.body
        )

    def only_renames(self) -> bool:
        """Whether it has just the rows of its one atom, as most rules of a hierarchy do."""
        variables = tuple(dict.fromkeys(variables_in(self.head)))
        return len(self.body) == 1 and self.body[0].args == self.head == variables


class ClashError(Exception):
    """Unification has failed, or a rule has turned out to have no solution. It never reaches a user."""


def variables_in(args: Iterable[Arg]) -> Iterator[Var]:
    """The variables of some arguments, also those inside Skolem terms, in order and with repeats."""
    return (variable for arg in args if (variable := variable_in(arg)) is not None)


def numbered(rule: Rule, mark: str = "") -> Rule:
    """The rule with its variables named by order of appearance, so that variants become equal."""
    names = {old: Var(f"{mark}{number}") for number, old in enumerate(dict.fromkeys(rule.variables()))}

    def rename(args: tuple[Arg, ...]) -> tuple[Arg, ...]:
        return tuple([_renamed(arg, names) for arg in args])

    return Rule(rename(rule.head), tuple([Atom(atom.relation, rename(atom.args)) for atom in rule.body]))


def _renamed(arg: Arg, names: dict[Var, Var]) -> Arg:
    if isinstance(arg, Var):
        return names[arg]
    if isinstance(arg, SkolemTerm) and isinstance(arg.owner, Var):
        return SkolemTerm(arg.skolem, names[arg.owner])
    return arg


def substituted(rule: Rule, substitution: Substitution) -> Rule:
    """Apply a substitution to a whole rule.

    Raises:
        ClashError: It would put one Skolem term inside another.
    """

    def apply(args: tuple[Arg, ...]) -> tuple[Arg, ...]:
        return tuple([_resolved(arg, substitution) for arg in args])

    return Rule(apply(rule.head), tuple([Atom(atom.relation, apply(atom.args)) for atom in rule.body]))


def unifier(lefts: Sequence[Arg], rights: Sequence[Arg]) -> Substitution:
    """The most general unifier of two rows. Of two variables, the left one stays.

    Raises:
        ClashError: The rows do not unify.
    """
    substitution: Substitution = {}
    for pair in zip(lefts, rights, strict=True):
        left, right = (_resolved(arg, substitution) for arg in pair)
        if isinstance(left, SkolemTerm) and isinstance(right, SkolemTerm) and left.skolem is right.skolem:
            left, right = left.owner, right.owner
        if left == right:
            continue
        variable, value = (right, left) if isinstance(right, Var) else (left, right)
        if not isinstance(variable, Var) or variable_in(value) == variable:
            raise ClashError
        substitution[variable] = value
    return substitution


def _resolved(arg: Arg, substitution: Substitution) -> Arg:
    while isinstance(arg, Var) and arg in substitution:
        arg = substitution[arg]
    if isinstance(arg, SkolemTerm):
        owner = _resolved(arg.owner, substitution)
        if isinstance(owner, SkolemTerm):  # only an object owns nodes
            raise ClashError
        return SkolemTerm(arg.skolem, owner)
    return arg
