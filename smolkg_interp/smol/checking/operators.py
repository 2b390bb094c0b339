"""The types of the operators."""

from collections.abc import Sequence

from smolkg_interp.smol.checking.findings import Findings
from smolkg_interp.smol.checking.types import (
    BOOLEAN,
    DOUBLE,
    INT,
    NULL,
    STRING,
    UNKNOWN,
    Parameter,
    Type,
    is_reference,
)
from smolkg_interp.smol.syntax import tree

_NUMBERS = (INT, DOUBLE)


def binary_type(findings: Findings, node: tree.Binary, left: Type, right: Type) -> Type:
    operator = node.operator
    if operator in ("==", "!="):
        if not _may_be_equal(left, right):
            findings.warn("comparison", f"{left} and {right} are never equal", node.at)
        return BOOLEAN
    if operator in ("<", "<=", ">", ">="):
        known = {left, right} - {UNKNOWN}
        if not (known <= {STRING} or known <= {*_NUMBERS}):
            findings.error("operand", f"'{operator}' cannot compare {left} with {right}", node.at)
        return BOOLEAN
    if not is_number(findings, operator, left, node.left) or not is_number(
        findings, operator, right, node.right
    ):
        return UNKNOWN
    return UNKNOWN if UNKNOWN in (left, right) else DOUBLE if DOUBLE in (left, right) else INT


def is_number(findings: Findings, operator: str, type_: Type, operand: tree.Expression) -> bool:
    """Reports an operand that is not."""
    if type_ in _NUMBERS or type_ is UNKNOWN:
        return True
    hint = "'++' joins strings" if operator == "+" and type_ is STRING else ""
    findings.error("operand", f"'{operator}' needs a number, not {type_}", operand.at, hint)
    return False


def joined_type(findings: Findings, node: tree.Chain, operands: Sequence[Type]) -> Type:
    if STRING not in operands and UNKNOWN not in operands:
        findings.error("operand", f"'++' needs a String, not {operands[0]} and {operands[1]}", node.at)
    return STRING


def _may_be_equal(left: Type, right: Type) -> bool:
    if left is right or any(side in (NULL, UNKNOWN) or isinstance(side, Parameter) for side in (left, right)):
        return True
    return (left in _NUMBERS and right in _NUMBERS) or (is_reference(left) and is_reference(right))
