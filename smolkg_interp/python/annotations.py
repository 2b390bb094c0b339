"""The fields that a class declares, and what their `Annotated` says, without running any of its code."""

import ast
import dis
import inspect
import sys
import types
import typing
from collections.abc import Iterator
from contextlib import suppress

from smolkg.runtime import modelling

_MARKERS = {"hidden": modelling.hidden, "domain": modelling.domain}


def annotated_fields(cls: type) -> dict[str, set[str]]:
    """The instance fields that the class itself annotates, each with its markers, "hidden" or "domain"."""
    annotations = vars(cls).get("__annotations__")
    if not isinstance(annotations, dict) and sys.version_info >= (3, 14):
        annotations = inspect.get_annotations(cls, format=4)  # as strings
    module = getattr(sys.modules.get(cls.__module__), "__dict__", {})
    return {
        name: _written_markers(annotation, module) if isinstance(annotation, str) else _markers(annotation)
        for name, annotation in (annotations.items() if isinstance(annotations, dict) else ())
        if not _is_class_variable(annotation)
    }


def assigned_names(cls: type) -> Iterator[str]:
    """The attributes that the class's own constructor assigns to."""
    for name in ("__init__", "__post_init__"):
        if isinstance(function := vars(cls).get(name), types.FunctionType) and function.__code__.co_argcount:
            this, previous = function.__code__.co_varnames[0], None
            for instruction in dis.get_instructions(function):
                if instruction.opname == "STORE_ATTR" and previous and loaded_last(previous) == this:
                    yield instruction.argval
                previous = instruction


def loaded_last(instruction: dis.Instruction) -> object:
    """The local that an instruction leaves on top of the stack, if any. Some load two at once."""
    if "LOAD_FAST" not in instruction.opname:
        return None
    return instruction.argval[-1] if isinstance(instruction.argval, tuple) else instruction.argval


def _is_class_variable(annotation: object) -> bool:
    if isinstance(annotation, str):
        return annotation.partition("[")[0].endswith("ClassVar")
    return annotation is typing.ClassVar or typing.get_origin(annotation) is typing.ClassVar


def _markers(annotation: object) -> set[str]:
    """Also those inside a union or another wrapper, and of a type alias."""
    parts = typing.get_args(annotation)
    if type(annotation).__name__ == "TypeAliasType":
        with suppress(NameError):
            parts = (getattr(annotation, "__value__", None),)
    own = {name for name, marker in _MARKERS.items() if annotation is marker}
    return own.union(*map(_markers, parts))


def _written_markers(annotation: str, module: dict[str, object]) -> set[str]:
    try:
        nodes = list(ast.walk(ast.parse(annotation, mode="eval")))
    except SyntaxError:
        return set()
    found: set[str] = set()
    for node in nodes:
        if isinstance(node, ast.Name) and node.id in module:
            found |= _markers(module[node.id])
        elif isinstance(node, ast.Name | ast.Attribute) and "Annotated" in annotation:
            found |= {node.id if isinstance(node, ast.Name) else node.attr} & _MARKERS.keys()
    return found
