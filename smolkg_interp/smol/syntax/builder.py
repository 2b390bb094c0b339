"""Build the syntax tree, with one method for each rule of the grammar."""

import re
from dataclasses import replace
from typing import Any

from smolkg.text import Text
from smolkg_interp.smol.syntax import tree
from smolkg_interp.smol.syntax.tokens import Token
from smolkg_interp.smol.syntax.tree import Block, Expression, Link, Place, Statement, Type, Variable

_ESCAPE = re.compile(r"\\.", re.DOTALL)
_SYNONYMS = {"=": "==", "<>": "!="}
_Words = tuple[str, ...]
_Arguments = tuple[Expression, ...]


class Builder:
    def __init__(self, text: Text) -> None:
        self._text = text

    def build(self, rule: str, start: int, end: int, parts: list[Any]) -> object:
        return getattr(self, rule)(Place(self._text, start, end), *parts)

    def sequence(self, _: Place, *items: object) -> tuple[object, ...]:
        return items

    start = sequence

    def words(self, _: Place, *words: Token) -> _Words:
        return tuple(map(str, words))

    # Declarations are placed at their names.

    def main(self, at: Place, body: Block) -> tree.Main:
        return tree.Main(body, at=at._replace(end=at.start + len("main")), whole=at)

    def class_(
        self,
        whole: Place,
        modifiers: _Words,
        name: Token,
        type_parameters: _Words,
        parent: Type | None,
        fields: tuple[tree.FieldDeclaration, ...],
        *members: tree.Node | tuple[Link, ...],
    ) -> tree.Class:
        return tree.Class(
            frozenset(modifiers),
            str(name),
            type_parameters,
            parent,
            fields + tuple(member for member in members if isinstance(member, tree.FieldDeclaration)),
            tuple(link for member in members if isinstance(member, tuple) for link in member),
            tuple(member for member in members if isinstance(member, tree.Classifier)),
            tuple(member for member in members if isinstance(member, tree.Method)),
            at=self._place(name),
            whole=whole,
        )

    def early_class(
        self, at: Place, modifiers: _Words, parameters: _Words, name: Token, *rest: Any
    ) -> tree.Class:
        """`class <T> C`, as early programs have it."""
        return self.class_(at, modifiers, name, parameters, *rest)

    def field(self, _: Place, modifiers: _Words, field: Variable) -> tree.FieldDeclaration:
        _allow_only(("hidden", "domain", "context", "private", "protected"), modifiers, "field", field)
        return tree.FieldDeclaration(frozenset(modifiers), field.type, field.name, at=field.at)

    def initialised_field(
        self, at: Place, modifiers: _Words, field: Variable, _: Token, initial: Expression
    ) -> tree.FieldDeclaration:
        return replace(self.field(at, modifiers, field), initial=initial)

    def method(
        self,
        whole: Place,
        modifiers: _Words,
        head: Variable,
        parameters: tuple[Variable, ...],
        adapts: tree.Adapts | None,
        body: Block | None,
    ) -> tree.Method:
        _allow_only(("rule", "domain", "override"), modifiers, "method", head)
        return tree.Method(
            frozenset(modifiers), head.type, head.name, parameters, body, adapts, at=head.at, whole=whole
        )

    def abstract_method(
        self,
        at: Place,
        before: _Words,
        after: _Words,
        head: Variable,
        parameters: tuple[Variable, ...],
        adapts: tree.Adapts | None,
    ) -> tree.Method:
        return self.method(at, before + after, head, parameters, adapts, None)

    def adapts(self, at: Place, *names: Token) -> tree.Adapts:
        return tree.Adapts(tuple(Type(str(name), at=self._place(name)) for name in names), at=at)

    def variable(self, _: Place, type_: Type | None, name: Token) -> Variable:
        return Variable(type_, str(name), at=self._place(name))

    def untyped(self, at: Place, name: Token) -> Variable:
        return self.variable(at, None, name)

    def classifier(
        self, at: Place, classifies: tree.String, retrieves: tree.String | None
    ) -> tree.Classifier:
        return tree.Classifier(classifies.text, retrieves.text if retrieves else None, at=at)

    def guarded_link(self, at: Place, word: Token, guard: Expression, string: tree.String) -> Link:
        return Link(guard, string.text, str(word), at=at)

    def plain_link(self, at: Place, word: Token, string: tree.String) -> Link:
        return Link(None, string.text, str(word), at=at)

    def type(self, at: Place, name: Token, *arguments: Type) -> Type:
        return Type(str(name), arguments, at=at)

    def simulation_type(self, at: Place, name: Token, *ports: tree.Port) -> Type:
        return Type("FMO" if name == "Cont" else str(name), ports=ports, at=at)  # its name in early programs

    def port(self, at: Place, direction: Token, type_: Type, name: Token | tree.String) -> tree.Port:
        if direction not in ("in", "out"):
            raise self._place(direction).error(f"expected 'in' or 'out', found '{direction}'")
        return tree.Port(str(direction), type_, _written(name), at=at)

    # Statements

    def declaration(self, at: Place, type_: Type, name: Token, sign: Token, value: Expression) -> tree.Assign:
        target = tree.Name(str(name), at=self._place(name))
        return replace(self.assignment(at, target, sign, value), type=type_)

    def assignment(self, at: Place, target: Expression, sign: Token, value: Expression) -> tree.Assign:
        target = _assignable(target)
        if sign == "=" and isinstance(value, tree.Binary):
            between = self._text.content[value.left.at.end : value.right.at.start]
            if between.strip() == "=":
                raise value.at.error("assignments cannot be chained", "to compare, write '=='")
        return tree.Assign(target, value, at=at)

    def update_(self, at: Place, target: Expression, sign: Token, value: Expression) -> tree.Update:
        return tree.Update(_assignable(target), sign[0], value, at=at)

    def evaluation(self, at: Place, expression: Expression) -> Statement:
        match expression:
            case tree.Name("skip"):
                return tree.Skip(at=at)
            case tree.Name("break"):
                return tree.Break(at=at)
            case tree.Name("continue"):
                return tree.Continue(at=at)
            case tree.Name("breakpoint"):
                return tree.BreakpointStatement(at=at)
            case tree.MethodCall() | tree.Application() | tree.New() | tree.Simulate() | tree.Increment():
                return tree.Evaluate(expression, at=at)
        raise expression.at.error("expected a statement, found an expression that does nothing")

    def return_(self, at: Place, value: Expression | None) -> tree.Return:
        return tree.Return(value, at=at)

    def if_(self, at: Place, condition: Expression, body: Block, otherwise: Block | None) -> tree.If:
        match otherwise:
            case (tree.If(branches, last),):
                return tree.If(((condition, body), *branches), last, at=at)
        return tree.If(((condition, body),), otherwise or (), at=at)

    def while_(self, at: Place, condition: Expression, body: Block) -> tree.While:
        return tree.While(condition, body, at=at)

    def for_(self, at: Place, variable: Variable, items: Expression, body: Block) -> tree.For:
        return tree.For(variable, items, body, at=at)

    def try_(self, at: Place, body: Block, name: Token, handler: Block) -> tree.Try:
        return tree.Try(body, self.untyped(at, name), handler, at=at)

    # Expressions

    def list_(self, at: Place, elements: _Arguments) -> tree.ListLiteral:
        return tree.ListLiteral(elements, at=at)

    def disjunction(self, at: Place, *operands: Expression) -> tree.Chain:
        return tree.Chain("||", operands, at=at)

    def conjunction(self, at: Place, *operands: Expression) -> tree.Chain:
        return tree.Chain("&&", operands, at=at)

    def joined(self, at: Place, *operands: Expression) -> tree.Chain:
        return tree.Chain("++", operands, at=at)

    def binary(self, at: Place, left: Expression, operator: Token, right: Expression) -> tree.Binary:
        return tree.Binary(_SYNONYMS.get(operator, str(operator)), left, right, at=at)

    def unary(self, at: Place, operator: Token, operand: Expression) -> Expression:
        match operand:
            case tree.Literal(int() | float() as number) if operator == "-" and not isinstance(number, bool):
                return tree.Literal(-number, at=at)
        return tree.Unary(str(operator), operand, at=at)

    def field_access(self, at: Place, receiver: Expression, name: Token) -> tree.Field:
        return tree.Field(receiver, str(name), self._place(name), at=at)

    def call(self, at: Place, receiver: Expression, name: Token, arguments: _Arguments) -> tree.MethodCall:
        return tree.MethodCall(receiver, str(name), arguments, self._place(name), at=at)

    def increment(self, at: Place, target: Expression) -> tree.Increment:
        is_path = all(isinstance(part, tree.Name | tree.Field | tree.This) for part in tree.walk(target))
        if not (is_path and isinstance(target, tree.Name | tree.Field)):
            raise at.error("'++' needs a variable or a field to increment, or two strings to join")
        return tree.Increment(target, at=at)

    def name(self, at: Place, name: Token) -> tree.Name:
        return tree.Name(str(name), at=at)

    def application(self, at: Place, name: Token, arguments: _Arguments) -> tree.Application:
        return tree.Application(str(name), arguments, at=at)

    def new(self, at: Place, type_: Type, arguments: _Arguments) -> tree.New:
        return tree.New(type_, arguments, at=at)

    def linked_new(self, _: Place, new: tree.New, *links: Link) -> tree.New:
        return replace(new, links=links, link_word=links[0].word)

    def described_new(self, at: Place, new: tree.New, word: Token, description: Expression) -> tree.New:
        if isinstance(description, tree.String):
            return self.linked_new(at, new, self.plain_link(description.at, word, description))
        return replace(new, description=description, link_word=str(word))

    def simulate(self, at: Place, file: Expression, *settings: tuple[str, Expression]) -> tree.Simulate:
        return tree.Simulate(file, settings, at=at)

    def setting(
        self, _: Place, name: Token | tree.String, _sign: Token, value: Expression
    ) -> tuple[str, Expression]:
        return _written(name), value

    def number(self, at: Place, digits: Token) -> tree.Literal:
        if not digits.isdigit():
            return tree.Literal(float(digits), at=at)
        try:
            return tree.Literal(int(digits), at=at)
        except ValueError:
            raise at.error(f"a number of {len(digits)} digits is too long to be written out") from None

    def string(self, at: Place, token: Token) -> tree.String:
        source = token[1:-1]
        quotes = [escape.start() for escape in _ESCAPE.finditer(source) if escape[0] == '\\"']
        dropped = tuple(offset - earlier for earlier, offset in enumerate(quotes))
        text = Text(source.replace('\\"', '"'), self._text.name, self._text, at.start + 1, dropped)
        return tree.String(text, at=at)

    def true(self, at: Place) -> tree.Literal:
        return tree.Literal(True, at=at)

    def false(self, at: Place) -> tree.Literal:
        return tree.Literal(False, at=at)

    def null(self, at: Place) -> tree.Literal:
        return tree.Literal(None, at=at)

    def this(self, at: Place) -> tree.This:
        return tree.This(at=at)

    def _place(self, token: Token) -> Place:
        return Place(self._text, token.start, token.end)


def _written(name: Token | tree.String) -> str:
    """The name of a port, which may be in quotes."""
    return name.text.content if isinstance(name, tree.String) else str(name)


def _assignable(target: Expression) -> tree.Name | tree.Field:
    match target:
        case tree.MethodCall(receiver, "port", (tree.String() as name,)):
            return tree.Field(receiver, name.text.content, name.at, at=target.at)
        case tree.Name() | tree.Field():
            return target
    raise target.at.error("only a variable or a field can be assigned")


def _allow_only(allowed: _Words, modifiers: _Words, role: str, declared: Variable) -> None:
    for modifier in modifiers:
        if modifier not in allowed:
            raise declared.at.error(f"a {role} cannot be marked '{modifier}'")
