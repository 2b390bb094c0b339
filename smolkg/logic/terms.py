"""Variables, constants, and the nodes that a mapping makes for an object."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from smolkg.rdf.values import IRI, Value, key, same_term


class Var(NamedTuple):
    name: str
    padding: bool = True  # as a tuple it is quick to hash, and this keeps it from being equal to a term


@dataclass(frozen=True, slots=True, eq=False)
class Const:
    """A value in a pattern. Two are equal if they are the same RDF term."""

    value: Value

    def __eq__(self, other: object) -> bool:
        return type(other) is Const and same_term(self.value, other.value)

    def __hash__(self) -> int:
        return hash(key(self.value))


@dataclass(frozen=True, eq=False)
class Site:
    """A place in a mapping or a `links` text that makes one node for each object.

    The node's IRI or blank label is the object's identifier between `prefix` and `suffix`.
    """

    prefix: str
    suffix: str
    blank: bool = False


class Node(NamedTuple):
    """The value that a site makes for one object."""

    site: Site
    owner: object


class Opaque(IRI):
    """The IRI of an object that is not in the graph, such as one of a hidden class, which `target` holds."""

    target: object = None


@dataclass(frozen=True, slots=True)
class Made:
    """In a pattern, the node that `site` makes for `owner`."""

    site: Site
    owner: Var | Const


Arg: TypeAlias = Var | Const | Made


def constant(value: Value) -> Const | Made:
    """The pattern that matches just this value."""
    return Made(value.site, Const(value.owner)) if type(value) is Node else Const(value)


def variable_in(arg: Arg) -> Var | None:
    inner = arg.owner if isinstance(arg, Made) else arg
    return inner if isinstance(inner, Var) else None
