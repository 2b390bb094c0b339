"""Code for SMOL's operators: Python's own where the kinds of the operands make them agree, else checked."""

import ast

from smolkg_interp.smol.analysis.kinds import (
    BOOLEAN,
    DOUBLE,
    INT,
    NULL,
    NUMBER,
    OBJECT,
    REFERENCE,
    STRING,
    only,
)
from smolkg_interp.smol.compiler import templates
from smolkg_interp.smol.compiler.emitter import Emitter, Operand
from smolkg_interp.smol.syntax.tree import Binary, Chain, Node


def binary(emit: Emitter, node: Binary, left: Operand, right: Operand) -> ast.expr:
    operator = node.operator
    match operator:
        case "==":
            return _equality(emit, node, left, right)
        case "!=":
            return emit.expression(node, "not EQUAL", EQUAL=_equality(emit, node, left, right))
        case "is":
            return _fill(emit, node, "A is B", left, right)
        case "<" | "<=" | ">" | ">=" if left.kinds & right.kinds & STRING:
            template = (
                f"A2 {operator} B2 if type(A) is type(B) in number_types else compare(A2, B2, '{operator}')"
            )
            return _fill(emit, node, template, left, right)
    left, right = number(emit, left, operator), number(emit, right, operator)
    template = _division(operator, left, right) if operator in "/%" else f"A {operator} B"
    return _fill(emit, node, template, left, right)


def chain(emit: Emitter, node: Chain, operands: list[Operand]) -> ast.expr:
    place = templates.position(emit.line(node))
    if node.operator != "++":
        connective = ast.And() if node.operator == "&&" else ast.Or()
        return ast.BoolOp(connective, [boolean(emit, operand) for operand in operands], **place)
    if not any(only(operand.kinds, STRING) for operand in operands):
        return emit.expression(node, "join(PARTS)", PARTS=[operand.code for operand in operands])
    parts = [shown(emit, operand) for operand in operands]
    if len(parts) == 2:  # Python can often do this in place
        return emit.expression(node, "A + B", A=parts[0], B=parts[1])
    return ast.JoinedStr([ast.FormattedValue(part, -1, None, **place) for part in parts], **place)


def number(emit: Emitter, operand: Operand, operator: str) -> Operand:
    if only(operand.kinds, NUMBER):
        return operand
    template = f"A2 if type(A) in number_types else not_a_number(A2, '{operator}')"
    return Operand(_fill(emit, operand.node, template, operand), operand.kinds & NUMBER, operand.node)


def boolean(emit: Emitter, operand: Operand, operator: str = "") -> ast.expr:
    if only(operand.kinds, BOOLEAN):
        return operand.code
    return _fill(emit, operand.node, f"A2 if type(A) is bool else not_a_boolean(A2, '{operator}')", operand)


def shown(emit: Emitter, operand: Operand) -> ast.expr:
    if only(operand.kinds, STRING):
        return operand.code
    return _fill(emit, operand.node, "A2 if type(A) is str else show(A2)", operand)


def widened(emit: Emitter, operand: Operand) -> ast.expr:
    if not operand.kinds & INT:
        return operand.code
    template = "A * 1.0" if only(operand.kinds, NUMBER) else "A2 * 1.0 if type(A) is int else A2"
    return _fill(emit, operand.node, template, operand)


def _division(operator: str, left: Operand, right: Operand) -> str:
    """Python rounds the quotient of two ints down, which is toward zero only if their signs agree."""
    floored, general = ("//", "divide") if operator == "/" else ("%", "remainder")
    divisor = right.code.value if isinstance(right.code, ast.Constant) else None
    positive = isinstance(divisor, int | float) and divisor > 0
    if only(left.kinds | right.kinds, INT):
        signs_agree = "A >= 0" if positive else "A ^ B >= 0"
        return f"A2 {floored} B2 if {signs_agree} else -(-A2 {floored} B2)"
    if not (only(left.kinds, DOUBLE) or only(right.kinds, DOUBLE)):
        return f"A2 {floored} B2 if type(A) is type(B) is int and A2 >= 0 < B2 else {general}(A2, B2)"
    if operator == "%":
        return "remainder(A, B)"
    return "A / B" if positive else "A / (B or ZeroDivisor(B2))"


def _equality(emit: Emitter, node: Node, left: Operand, right: Operand) -> ast.expr:
    if only(left.kinds, NULL) and isinstance(left.code, ast.Constant):
        left, right = right, left
    references = only(left.kinds | right.kinds, REFERENCE)
    against_null = isinstance(right.code, ast.Constant) and right.code.value is None
    if emit.context.destroys and _may_meet(left, right, OBJECT, REFERENCE):
        # A destroyed object equals null, and both are false.
        if against_null:
            template = "not A" if references else "A is None or isinstance(A2, Destroyed)"
        else:
            template = "A is B or not (A2 or B2)" if references else "equal(A, B)"
    elif _may_meet(left, right, BOOLEAN, NUMBER):
        template = "A == B and (type(A2) is bool) is (type(B2) is bool)"
    else:
        template = "A is None" if against_null and left.kinds & REFERENCE else "A == B"
    return _fill(emit, node, template, left, right)


def _may_meet(left: Operand, right: Operand, one: int, other: int) -> bool:
    return bool((left.kinds & one and right.kinds & other) or (left.kinds & other and right.kinds & one))


def _fill(emit: Emitter, node: Node, template: str, *operands: Operand) -> ast.expr:
    """In these templates, A and B evaluate the operands, and A2 and B2 give their values again."""
    holes = {}
    for hole, operand in zip("AB", operands, strict=False):
        again = f"{hole}2"
        holes[hole], holes[again] = emit.twice(operand) if again in template else (operand.code, operand.code)
    return emit.expression(node, template, **holes)
