"""Build Python syntax trees from templates, in which the names in capitals are holes.

A hole takes a node, a list of nodes where there is room for several, or a string for an identifier.
"""

import ast
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

Filling = str | ast.AST | Sequence[ast.AST]
_Builder = Callable[[int, Mapping[str, Any]], Any]


def expression(template: str, line: int, **holes: Filling) -> ast.expr:
    built: ast.expr = _builder(template, "eval")(line, holes)
    return built


def statements(template: str, line: int, **holes: Filling) -> list[ast.stmt]:
    built: list[ast.stmt] = _builder(template, "exec")(line, holes)
    return built


def position(line: int) -> dict[str, Any]:
    return {"lineno": line, "end_lineno": line, "col_offset": 0, "end_col_offset": 0}


@cache
def _builder(template: str, mode: str) -> _Builder:
    return _prepare(vars(ast.parse(template, mode=mode))["body"])


def _prepare(part: Any) -> _Builder:
    match part:
        case list():
            return _prepare_list([_prepare(item) for item in part])
        case ast.Expr(ast.Name(hole)) | ast.arg(hole) | str(hole) if hole.isupper():
            return lambda _, holes: holes[hole]
        case ast.Name(hole, context) if hole.isupper():
            return lambda line, holes: (
                ast.Name(holes[hole], context, **position(line))
                if isinstance(holes[hole], str)
                else holes[hole]
            )
        case ast.AST() if part._fields or part._attributes:
            return _prepare_node(part)
    return lambda _line, _holes: part


def _prepare_list(builders: list[_Builder]) -> _Builder:
    def build(line: int, holes: Mapping[str, Any]) -> list[Any]:
        items = []
        for builder in builders:
            built = builder(line, holes)
            items += built if isinstance(built, list) else [built]
        return items

    return build


def _prepare_node(node: ast.AST) -> _Builder:
    cls, placed = type(node), hasattr(node, "lineno")
    builders = [_prepare(getattr(node, name)) for name in node._fields]
    return lambda line, holes: cls(
        *[builder(line, holes) for builder in builders], **(position(line) if placed else {})
    )
