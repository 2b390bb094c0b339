"""Warn where the Kotlin implementation's precedence gives another value than ours.

There `/`, `%`, `*`, `+` and `-` each bind tighter than the next, and `!` takes all that follows it. Both
readings of a run of operators without parentheses are built. If they differ, they are compared by value,
since `a * b / 2.0` and `!a == b` only look different. Doubles count as exact: rounding is no difference.
"""

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product
from random import Random
from typing import NamedTuple, TypeAlias

from smolkg_interp.smol.checking.findings import Findings
from smolkg_interp.smol.checking.types import BOOLEAN, DOUBLE, UNKNOWN, Type
from smolkg_interp.smol.syntax import tree

_LOGIC = {"||": 1, "&&": 2, "==": 3, "!=": 3}
_OURS = {**_LOGIC, "+": 4, "-": 4, "*": 5, "/": 5, "%": 5, "!": 6}
_KOTLIN = {"!": 0, **_LOGIC, "-": 4, "+": 5, "*": 6, "%": 7, "/": 8}
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_SAMPLES = 60
_MOST_CONDITIONS = 8
_LONGEST_RUN = 200

_Value: TypeAlias = int | Fraction


class _Operand(NamedTuple):
    """Operands with the same `source` have the same value."""

    source: str
    is_double: bool
    constant: _Value | None


class _Operation(NamedTuple):
    sign: str
    operands: tuple["_Reading", ...]


_Token: TypeAlias = str | _Operand
_Reading: TypeAlias = _Operand | _Operation


class Precedence:
    """Collects the operators of a routine, and the `types` of its expressions."""

    def __init__(self, findings: Findings) -> None:
        self.types: dict[tree.Expression, Type] = {}
        self._findings = findings
        self._operators: list[tree.Expression] = []

    def note(self, node: tree.Unary | tree.Binary | tree.Chain) -> None:
        self._operators.append(node)

    def check(self) -> None:
        inner: set[tree.Expression] = set()
        for root in reversed(self._operators):  # the outer ones were noted last
            if root in inner or not self._kind(root):
                continue
            run = list(self._run(root, inner))
            if not _is_regrouped([part for part in run if isinstance(part, str)]):
                continue
            tokens = tuple([part if isinstance(part, str) else self._operand(*part) for part in run])
            if (hint := _difference(tokens, self._kind(root) == "logic")) is not None:
                message = "the Kotlin implementation groups this otherwise, which can give another value"
                self._findings.warn("precedence", message, root.at, hint)

    def _kind(self, node: tree.Expression) -> str:
        match node:
            case tree.Binary("+" | "-" | "*" | "/" | "%"):
                return "arithmetic"
            case tree.Unary("!") | tree.Chain("&&" | "||"):
                return "logic"
            case tree.Binary("==" | "!=", left, right):
                return "logic" if {self.types[left], self.types[right]} <= {BOOLEAN, UNKNOWN} else ""
        return ""

    def _run(
        self, node: tree.Expression, inner: set[tree.Expression]
    ) -> Iterator[str | tuple[tree.Expression, bool]]:
        """The operators and operands as they are written, and whether each operand is in parentheses."""
        assert isinstance(node, tree.Unary | tree.Binary | tree.Chain)
        operands = _operands(node)
        for position, operand in enumerate(operands):
            if position or isinstance(node, tree.Unary):
                yield node.operator
            start = operands[position - 1].at.end if position else node.at.start
            if _is_enclosed(start, operand.at):
                yield operand, True
            elif self._kind(operand) == self._kind(node):
                inner.add(operand)
                yield from self._run(operand, inner)
            else:
                yield operand, False

    def _operand(self, node: tree.Expression, enclosed: bool) -> _Operand:
        source = " ".join(node.at.text.content[node.at.start : node.at.end].split())
        constant: _Value | None = None
        match node:
            case tree.Literal(int() as whole):
                constant = whole
            case tree.Literal(float() as real) if math.isfinite(real):
                constant = Fraction(real)
        return _Operand(f"({source})" if enclosed else source, self.types[node] is DOUBLE, constant)


def _operands(node: tree.Unary | tree.Binary | tree.Chain) -> Sequence[tree.Expression]:
    if isinstance(node, tree.Binary):
        return node.left, node.right
    return node.operands if isinstance(node, tree.Chain) else (node.operand,)


def _is_enclosed(start: int, at: tree.Place) -> bool:
    """The tree has no parentheses, so they are sought in the source between `start` and the operand."""
    before = at.text.content[start : at.start]
    return "(" in (_COMMENT.sub("", before) if "/" in before else before)


def _is_regrouped(operators: Sequence[str]) -> bool:
    """Most runs fail this quick test: whether an operator is followed by one that only Kotlin does first."""
    earlier: set[str] = set()
    for later in operators:
        if any(_OURS[each] >= _OURS[later] and _KOTLIN[each] < _KOTLIN[later] for each in earlier):
            return True
        earlier.add(later)
    return False


@lru_cache(maxsize=256)
def _difference(tokens: tuple[_Token, ...], is_logic: bool) -> str | None:
    """A hint if the readings can differ."""
    unknowns = list(
        dict.fromkeys(each for each in tokens if isinstance(each, _Operand) and each.constant is None)
    )
    if is_logic and (len(unknowns) > _MOST_CONDITIONS or len(tokens) > _LONGEST_RUN):
        return "put each '!' in parentheses with its operand"
    ours, kotlin = (_read(list(reversed(tokens)), ranks) for ranks in (_OURS, _KOTLIN))
    samples = product((0, 1), repeat=len(unknowns)) if is_logic else _numbers(tokens, unknowns)
    for sample in samples if ours != kotlin else ():
        values = dict(zip(unknowns, sample, strict=True))
        if _outcome(ours, values) != _outcome(kotlin, values):
            hint = f"here it is {_shown(ours)}, there {_shown(kotlin)}"
            return hint if len(hint) < 160 else "add parentheses"
    return None


def _read(pending: list[_Token], ranks: Mapping[str, int], above: int = -1) -> _Reading:
    """Precedence climbing, over tokens in reverse."""
    first = pending.pop()
    reading: _Reading = (
        _Operation(first, (_read(pending, ranks, ranks[first]),)) if isinstance(first, str) else first
    )
    while pending and isinstance(sign := pending[-1], str) and ranks[sign] > above:
        pending.pop()
        reading = _Operation(sign, (reading, _read(pending, ranks, ranks[sign])))
    return reading


def _numbers(tokens: Sequence[_Token], unknowns: Sequence[_Operand]) -> Iterator[list[_Value]]:
    """Small and large ones, since `a * b % 1000` shows its difference only beyond 1000."""
    random = Random(0)
    constants = [abs(int(each.constant or 0)) for each in tokens if isinstance(each, _Operand)]
    limits = (9, 1000, 1000 * max(1000, *constants) ** 2)
    for _ in range(_SAMPLES):
        wholes = [random.choice((-1, 1)) * random.randint(1, random.choice(limits)) for _ in unknowns]
        yield [
            Fraction(whole, 7) if each.is_double else whole
            for whole, each in zip(wholes, unknowns, strict=True)
        ]


def _outcome(reading: _Reading, values: Mapping[_Operand, _Value]) -> _Value | None:
    try:
        return _value(reading, values)
    except ZeroDivisionError:
        return None


def _value(reading: _Reading, values: Mapping[_Operand, _Value]) -> _Value:
    if isinstance(reading, _Operand):
        return values[reading] if reading.constant is None else reading.constant
    return _OPERATIONS[reading.sign](*[_value(operand, values) for operand in reading.operands])


def _quotient(left: _Value, right: _Value) -> _Value:
    exact = Fraction(left) / right
    return int(exact) if isinstance(left, int) and isinstance(right, int) else exact


_OPERATIONS: dict[str, Callable[..., _Value]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "%": lambda left, right: left - right * int(Fraction(left) / right),
    "!": operator.not_,
    "&&": operator.and_,
    "||": operator.or_,
    "==": operator.eq,
    "!=": operator.ne,
}


def _shown(reading: _Reading, is_inner: bool = False) -> str:
    if isinstance(reading, _Operand):
        return reading.source
    parts = [_shown(operand, is_inner=True) for operand in reading.operands]
    shown = f" {reading.sign} ".join(parts) if len(parts) > 1 else reading.sign + parts[0]
    return f"({shown})" if is_inner else shown
