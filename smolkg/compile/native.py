"""Python's own operators in place of SPARQL's, for the types of value where the two agree."""

from decimal import Decimal
from typing import NamedTuple

from smolkg.compile.operands import NATIVE, Environment, Operands
from smolkg.compile.source import Source
from smolkg.logic.terms import Arg, Const
from smolkg.plan import steps as s
from smolkg.rdf.datatypes import DECIMAL, number_value
from smolkg.rdf.values import Literal

_COMPARISONS = {"=": "==", "!=": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
_ARITHMETIC = ("+", "-", "*", "/")
_SIGNS = {"NEG": "(-{})", "POS": "{}", "ABS": "abs({})"}
_FIXED: dict[str, tuple[type, type, str]] = {  # the type of the arguments, that of the result, and the code
    "!": (bool, bool, "(not {})"),
    "STR": (str, str, "{}"),
    "STRLEN": (str, int, "len({})"),
    "UCASE": (str, str, "{}.upper()"),
    "LCASE": (str, str, "{}.lower()"),
    "STRSTARTS": (str, bool, "{}.startswith({})"),
    "STRENDS": (str, bool, "{}.endswith({})"),
    "CONTAINS": (str, bool, "({1} in {0})"),
}
_EXACT_IN_A_DOUBLE = 2**53


class Native(NamedTuple):
    """Code that has the value of a formula whenever all `guards` hold. `number` is that of a constant."""

    code: str
    kind: type
    guards: tuple[str, ...] = ()
    number: int | float | Decimal | None = None


class Natives:
    def __init__(self, source: Source, operands: Operands) -> None:
        self._source = source
        self._operands = operands

    def of(self, formula: s.Formula, environment: Environment, expected: type | None = None) -> Native | None:
        """`expected` is the type to try for a variable of which nothing is known."""
        if isinstance(formula, s.Holds):
            return None
        if not isinstance(formula, s.Apply):
            return self._leaf(formula, environment, expected)
        name, arguments = formula.name, formula.arguments
        if name in _FIXED:
            taken, kind, template = _FIXED[name]
            parts = [part for argument in arguments if (part := self.of(argument, environment, taken))]
            if len(parts) == len(arguments) and all(part.kind is taken for part in parts):
                guards = tuple(guard for part in parts for guard in part.guards)
                return Native(template.format(*(part.code for part in parts)), kind, guards)
        elif name in _SIGNS:
            part = self.of(arguments[0], environment, expected)
            if part and part.kind in (int, float):
                return Native(_SIGNS[name].format(part.code), part.kind, part.guards)
        elif name in _COMPARISONS or name in _ARITHMETIC:
            hint = self._likely(arguments, environment) or (expected if name in _ARITHMETIC else None)
            if (left := self.of(arguments[0], environment, hint)) and (
                right := self.of(arguments[1], environment, hint)
            ):
                return (
                    self._compared(name, left, right)
                    if name in _COMPARISONS
                    else self._computed(name, left, right)
                )
        return None

    def _leaf(self, arg: Arg, environment: Environment, expected: type | None) -> Native | None:
        operand = self._operands.of(arg, environment)
        if isinstance(arg, Const) and (number := _number(arg)) is not None:
            return Native(operand.raw, type(number), number=number)
        kind = operand.kind or expected
        return (
            Native(operand.raw, kind, (self._operands.has_exactly(operand, kind),))
            if kind in NATIVE
            else None
        )

    def _likely(self, formulas: tuple[s.Formula, ...], environment: Environment) -> type | None:
        for formula in formulas:
            if isinstance(formula, s.Apply):
                numeric = formula.name in _ARITHMETIC or formula.name in _SIGNS
                kind = self._likely(formula.arguments, environment) if numeric else None
            elif isinstance(formula, Const) and isinstance(_number(formula), Decimal):
                kind = float
            else:
                kind = None if isinstance(formula, s.Holds) else self._operands.of(formula, environment).kind
            if kind in NATIVE:
                return kind
        return None

    def _compared(self, name: str, left: Native, right: Native) -> Native | None:
        if left.kind is not right.kind:
            whole, other = (left, right) if left.kind is int else (right, left)
            if whole.kind is int and other.number is not None and _compares_exactly(other.number):
                left, right = (side if side is whole else self._as_double(side) for side in (left, right))
            elif float in (left.kind, right.kind) and {left.kind, right.kind} <= {int, float, Decimal}:
                left, right = self._as_double(left), self._as_double(right)
            else:
                return None
        elif left.kind is Decimal:
            return None
        return Native(f"({left.code} {_COMPARISONS[name]} {right.code})", bool, left.guards + right.guards)

    def _computed(self, name: str, left: Native, right: Native) -> Native | None:
        kinds = {left.kind, right.kind}
        if float in kinds and kinds <= {int, float, Decimal}:
            left, right = self._as_double(left), self._as_double(right)
        elif kinds != {int} or name == "/":  # a quotient of integers is a decimal
            return None
        nonzero = (f"{right.code} != 0",) if name == "/" and not right.number else ()
        return Native(f"({left.code} {name} {right.code})", left.kind, left.guards + right.guards + nonzero)

    def _as_double(self, part: Native) -> Native:
        if part.kind is float:
            return part
        if part.number is not None and -_EXACT_IN_A_DOUBLE < part.number < _EXACT_IN_A_DOUBLE:
            return Native(self._source.ref(float(part.number)), float, number=float(part.number))
        if part.number is not None:
            return Native(part.code, float, ("False",))
        return Native(
            f"({part.code} * 1.0)", float, (*part.guards, f"abs({part.code}) < {_EXACT_IN_A_DOUBLE}")
        )


def _number(constant: Const) -> int | float | Decimal | None:
    value = constant.value
    if type(value) is Literal and value.datatype == DECIMAL:
        return number_value(value)
    return value if type(value) in (int, float) else None


def _compares_exactly(number: int | float | Decimal) -> bool:
    """Whether each integer compares with the nearest double as it does with the number itself."""
    if not -_EXACT_IN_A_DOUBLE < number < _EXACT_IN_A_DOUBLE:
        return False
    return float(number) == number or not float(number).is_integer()
