"""Call by value. Each term is a generator that asks for its parts' values, so recursion takes no C stack."""

import operator
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from smolkg.errors import InputError, ProgramError
from smolkg.runtime.knowledge import KnowledgeBase
from smolkg_interp.ldl import tree as t

Environment: TypeAlias = Mapping[str, Any]
_Steps: TypeAlias = Generator[tuple[t.Term, Environment], Any, Any]

DEEPEST_STACK = 1_000_000
_PRIMITIVES = (bool, int, float, str)
_OPERATORS: Mapping[str, Callable[..., object]] = {
    "+": operator.add,
    "++": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "not": operator.not_,
    "/": operator.truediv,
    "%": operator.mod,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


@dataclass(slots=True, eq=False)
class Cons:
    """A list is one of these, or NIL."""

    head: Any
    tail: "Cons"

    def __iter__(self) -> Iterator[Any]:
        while self is not NIL:
            yield self.head
            self = self.tail


NIL = Cons(None, None)  # type: ignore[arg-type]


@dataclass(slots=True, eq=False)
class Closure:
    """As the value of a variable, one that `is_fixed` stands for its own fixed point."""

    function: t.Function
    environment: Environment
    is_fixed: bool = False

    def call(self, argument: object) -> tuple[t.Term, Environment]:
        return self.function.body, {**self.environment, self.function.parameter.content: argument}


class Evaluator:
    def __init__(
        self, knowledge: KnowledgeBase, meanings: Mapping[t.Term, Any], write: Callable[[str], None]
    ) -> None:
        self._knowledge = knowledge
        self._meanings = meanings
        self._write = write

    def value(self, term: t.Term, environment: Environment) -> Any:
        stack, value = [(term, self._steps(term, environment))], None
        while stack:
            term, steps = stack[-1]
            try:
                part, environment = steps.send(value)
            except StopIteration as done:
                value = done.value
                stack.pop()
            except InputError as error:
                raise ProgramError(error.message, error.span or term.at, error.hint) from None
            except (ArithmeticError, ValueError) as error:
                cause = (
                    "division by zero" if isinstance(error, ZeroDivisionError) else "this number is too large"
                )
                raise ProgramError(cause, term.at) from None
            else:
                if len(stack) > DEEPEST_STACK:
                    raise ProgramError(f"endless recursion: terms are nested {DEEPEST_STACK:,} deep", term.at)
                stack.append((part, self._steps(part, environment)))
                value = None
        return value

    def show(self, value: object, quoted: bool = False) -> str:
        if isinstance(value, Cons) or type(value) is tuple:
            parts = ", ".join(self.show(part, quoted=True) for part in value)
            return f"[{parts}]" if isinstance(value, Cons) else f"({parts})"
        if isinstance(value, Closure):
            return "<function>"
        if isinstance(value, str):
            return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"' if quoted else value
        return repr(value).lower() if isinstance(value, _PRIMITIVES) else self._knowledge.show(value)

    def _steps(self, term: t.Term, environment: Environment) -> _Steps:
        knowledge, meaning = self._knowledge, self._meanings.get(term, ())
        match term:
            case t.Name(_, text):
                value = environment.get(text.content, meaning)
                return (yield value.call(value)) if isinstance(value, Closure) and value.is_fixed else value
            case t.Constant(_, value):
                return value
            case t.Apply(_, function, argument):
                closure = yield function, environment
                return (yield closure.call((yield argument, environment)))
            case t.Operation():
                return (yield from self._operation(term, environment))
            case t.Function():
                return Closure(term, environment)
            case t.Let(_, name, _, bound, t.Term() as body):
                return (yield body, {**environment, name.content: (yield bound, environment)})
            case t.Query():
                return _list(knowledge.members(meaning))
            case t.Projection(_, subject):
                return _list(knowledge.values((yield subject, environment), *meaning))
            case t.Case(_, subject, branches, default):
                value = yield subject, environment
                for branch, concept in zip(branches, self._meanings[term], strict=True):
                    if knowledge.is_member(value, concept):
                        return (yield branch.body, {**environment, branch.name.content: value})
                return (yield default, environment)
            case t.Sparql(_, text, names):
                arguments = {}
                for each in names:
                    arguments[each.text.content] = yield each, environment
                rows = knowledge.rows(text, arguments, meaning or ())
                return bool(rows) if self._meanings[term] is None else _list(list(map(_row, rows)))
        return NIL

    def _operation(self, term: t.Operation, environment: Environment) -> _Steps:
        values: list[Any] = []
        for operand in term.operands:
            values.append((yield operand, environment))
            if term.name == "if":
                return (yield term.operands[1 if values[0] else 2], environment)
            if term.name in ("&&", "||") and values[0] == (term.name == "||"):
                break
        match term.name, values:
            case "fix", (closure,):
                return (yield closure.call(Closure(closure.function, closure.environment, is_fixed=True)))
            case "map" | "filter", (closure, items):
                results = []
                for item in items:
                    result = yield closure.call(item)
                    results += [result] if term.name == "map" else [item] * result
                return _list(results)
            case "head" | "tail", (items,) if items is NIL:
                raise InputError(f"an empty list has no {term.name}", hint="test for it with `null`")
        return self._result(term.name, values)

    def _result(self, name: str, values: list[Any]) -> object:
        match name, values:
            case "cons", _:
                return Cons(*values)
            case "head" | "tail", (items,):
                return items.head if name == "head" else items.tail
            case "null", (items,):
                return items is NIL
            case "length", (items,):
                return sum(1 for _ in items)
            case "=" | "!=", (left, right):
                is_plain = isinstance(left, _PRIMITIVES) or isinstance(right, _PRIMITIVES)
                return (left == right if is_plain else self._knowledge.are_same(left, right)) == (name == "=")
            case "tuple", _:
                return tuple(values)
            case "part", (whole, number):
                return whole[number - 1]
            case "show", (value,):
                return self.show(value)
            case "print", (value,):
                self._write(self.show(value))
                return ()
        return _OPERATORS[name](*values) if name in _OPERATORS else values[-1]


def _list(items: Sequence[object]) -> Cons:
    made = NIL
    for item in reversed(items):
        made = Cons(item, made)
    return made


def _row(cells: Sequence[object]) -> object:
    values = tuple(_list(cell) if isinstance(cell, list) else cell for cell in cells)
    return values[0] if len(values) == 1 else values
