"""The syntax tree. Nodes compare by identity, so later passes can keep tables of them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar, dataclass_transform

from smolkg.errors import InputError, Span
from smolkg.text import Text

_T = TypeVar("_T")


class Place(NamedTuple):
    """The characters of a source file that a node stands for."""

    text: Text
    start: int
    end: int

    def span(self) -> Span:
        return self.text.span(self.start, self.end)

    def error(self, message: str, hint: str = "") -> InputError:
        return InputError(message, self.span(), hint)

    def quote(self) -> str:
        """The source, on one short line."""
        source = " ".join(self.text.content[self.start : self.end].split())
        return source if len(source) <= 60 else f"{source[:57]}..."


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
def node(cls: type[_T]) -> type[_T]:
    """Only type checkers hold it frozen. That, and a made-up docstring, would cost each start 15 ms."""
    cls.__doc__ = cls.__doc__ or cls.__name__
    return dataclass(eq=False, repr=False)(cls)


@node
class Node:
    at: Place = field(kw_only=True)

    def __repr__(self) -> str:
        parts = (repr(part) for part in vars(self).values() if not isinstance(part, Place))
        return f"{type(self).__name__}({', '.join(parts)})"


class Expression(Node):
    pass


class Statement(Node):
    pass


Block = tuple[Statement, ...]


@node
class Type(Node):
    name: str
    arguments: tuple["Type", ...] = ()
    ports: tuple["Port", ...] = ()


@node
class Port(Node):
    direction: str
    type: Type
    name: str


@node
class Variable(Node):
    """A name that is being declared. The 2021 paper writes no types."""

    type: Type | None
    name: str


@node
class Literal(Expression):
    value: object


@node
class String(Expression):
    text: Text


class This(Expression):
    pass


@node
class Name(Expression):
    name: str


@node
class Field(Expression):
    receiver: Expression
    name: str
    name_at: Place


@node
class MethodCall(Expression):
    receiver: Expression
    name: str
    arguments: tuple[Expression, ...]
    name_at: Place


@node
class Application(Expression):
    """`name(arguments)` without a receiver, such as `print`, `access` or `super`."""

    name: str
    arguments: tuple[Expression, ...]


@node
class ListLiteral(Expression):
    elements: tuple[Expression, ...]


@node
class Link(Node):
    """`word` is `links` or `models`."""

    guard: Expression | None
    text: Text
    word: str


@node
class New(Expression):
    """`description` is a `links` text that is computed; `links` are those that are written out."""

    type: Type
    arguments: tuple[Expression, ...]
    links: tuple[Link, ...] = ()
    description: Expression | None = None
    link_word: str = ""


@node
class Simulate(Expression):
    file: Expression
    settings: tuple[tuple[str, Expression], ...]


@node
class Unary(Expression):
    operator: str
    operand: Expression


@node
class Binary(Expression):
    operator: str
    left: Expression
    right: Expression


@node
class Chain(Expression):
    """Two or more operands joined by one of `++`, `&&` and `||`."""

    operator: str
    operands: tuple[Expression, ...]


@node
class Increment(Expression):
    target: Name | Field


@node
class Assign(Statement):
    """An assignment, which is a declaration too if it has a type."""

    target: Name | Field
    value: Expression
    type: Type | None = None


@node
class Update(Statement):
    """`target += value`, and the like. `operator` is without the `=`."""

    target: Name | Field
    operator: str
    value: Expression


@node
class Evaluate(Statement):
    expression: Expression


@node
class Return(Statement):
    value: Expression | None


@node
class If(Statement):
    """An `if`, with the conditions and blocks of the `else if`s that follow it."""

    branches: tuple[tuple[Expression, Block], ...]
    otherwise: Block = ()


@node
class While(Statement):
    condition: Expression
    body: Block


@node
class For(Statement):
    variable: Variable
    items: Expression
    body: Block


@node
class Try(Statement):
    """`variable` gets the message of a failure in `body`."""

    body: Block
    variable: Variable
    handler: Block


class Break(Statement):
    pass


class Continue(Statement):
    pass


class Skip(Statement):
    pass


class BreakpointStatement(Statement):
    pass


@node
class FieldDeclaration(Node):
    modifiers: frozenset[str]
    type: Type | None
    name: str
    initial: Expression | None = None


@node
class Adapts(Node):
    classes: tuple[Type, ...]


@node
class Closed(Node):
    """A declaration that is placed at its name. `whole` reaches from its first word to its `end`."""

    whole: Place = field(kw_only=True)


@node
class Method(Closed):
    """An abstract method has no body."""

    modifiers: frozenset[str]
    type: Type | None
    name: str
    parameters: tuple[Variable, ...]
    body: Block | None
    adapts: Adapts | None = None


@node
class Classifier(Node):
    classifies: Text
    retrieves: Text | None


@node
class Class(Closed):
    modifiers: frozenset[str]
    name: str
    type_parameters: tuple[str, ...]
    parent: Type | None
    fields: tuple[FieldDeclaration, ...]
    links: tuple[Link, ...]
    classifiers: tuple[Classifier, ...]
    methods: tuple[Method, ...]


@node
class Main(Closed):
    body: Block


def walk(*roots: Node) -> Iterator[Node]:
    """The nodes at and below `roots`, in source order."""
    return (found for found, _ in walk_with_depth(*roots))


def walk_with_depth(*roots: Node) -> Iterator[tuple[Node, int]]:
    pending: list[tuple[Node | tuple[object, ...], int]] = [(roots, 0)]
    while pending:
        item, depth = pending.pop()
        if isinstance(item, Node):
            yield item, depth
            item, depth = tuple(vars(item).values()), depth + 1
        for part in reversed(item):
            if type(part) is tuple or isinstance(part, Node):  # a Place or a Text is a tuple too, but a leaf
                pending.append((part, depth))
