"""Terms, and types as they are written. A concept stays a text, for the knowledge base to read."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from smolkg.errors import Span
from smolkg.text import Text


class Written(NamedTuple):
    """A type of the form "list", "->" or "tuple", or a primitive one by its name."""

    form: str
    parts: tuple["WrittenType", ...] = ()


WrittenType: TypeAlias = Written | Text


@dataclass(eq=False)
class Term:
    """`at` is the token that stands for it in a message. Terms hash by identity."""

    at: Span


@dataclass(eq=False)
class Constant(Term):
    value: object


@dataclass(eq=False)
class Name(Term):
    """A variable, or else an individual."""

    text: Text


@dataclass(eq=False)
class Nil(Term):
    element: WrittenType | None


@dataclass(eq=False)
class Function(Term):
    parameter: Text
    declared: WrittenType
    body: Term


@dataclass(eq=False)
class Apply(Term):
    function: Term
    argument: Term


@dataclass(eq=False)
class Operation(Term):
    """An operator, a word such as `cons` or `fix`, `if`, a tuple, or the choice of one of its parts."""

    name: str
    operands: tuple[Term, ...]


@dataclass(eq=False)
class Let(Term):
    """Without a body, it is a definition for the rest of the program."""

    name: Text
    declared: WrittenType | None
    value: Term
    body: Term | None


@dataclass(eq=False)
class Query(Term):
    concept: Text


@dataclass(eq=False)
class Sparql(Term):
    text: Text
    arguments: tuple[Name, ...]
    strict: bool


@dataclass(eq=False)
class Projection(Term):
    subject: Term
    role: Text
    inverse: bool


class Branch(NamedTuple):
    concept: Text
    name: Text
    body: Term


@dataclass(eq=False)
class Case(Term):
    subject: Term
    branches: tuple[Branch, ...]
    default: Term


def span_of(text: Text) -> Span:
    return text.span(0, len(text.content))
