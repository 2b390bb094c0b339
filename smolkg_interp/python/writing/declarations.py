"""What a class declares of a field: whether it is frozen, and the types of its values and its elements."""

import inspect
import sys
import types
import typing
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from smolkg_interp.python.introspection import module_of, mro_of, name_of
from smolkg_interp.python.kinds import is_named_tuple
from smolkg_interp.python.layout import Layout

_WRAPPERS = (typing.Annotated, typing.Final, typing.ClassVar)


class Option(NamedTuple):
    """One type that a value may have. With `only`, it must be one of those values."""

    kind: type
    arguments: tuple[Any, ...] = ()
    only: tuple[object, ...] = ()


def annotation_of(layout: Layout, name: str, classes: Mapping[str, type]) -> Any:
    """None if there is none that can be evaluated. `classes` serves for names that its module lacks."""
    member = layout.members.get(name)
    owners = [(member.fget, "return")] if isinstance(member, property) else []
    for owner, key in (*owners, *((base, name) for base in mro_of(layout.kind))):
        with suppress(Exception):
            if key in (written := _annotations(owner)):
                module = vars(sys.modules.get(owner.__module__) or types)
                holder = type("Holder", (), {"__annotations__": {key: written[key]}})
                names = {**classes, **module, name_of(layout.kind): layout.kind}
                return typing.get_type_hints(holder, names, {})[key]
    return None


def _annotations(owner: Any) -> dict[str, Any]:
    if sys.version_info >= (3, 14):
        import annotationlib

        return annotationlib.get_annotations(owner, format=annotationlib.Format.FORWARDREF)
    return inspect.get_annotations(owner)


def options_of(annotation: Any) -> list[Option]:
    """The types that an annotation allows. `object` stands for any."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin in _WRAPPERS:
        return options_of(arguments[0])
    if origin is typing.Union or origin is types.UnionType:
        return [option for each in arguments for option in options_of(each)]
    if origin is typing.Literal:
        return [Option(type(each), only=(each,)) for each in arguments]
    if module_of(origin if isinstance(origin, type) else object).startswith("sqlalchemy.orm"):
        return options_of(arguments[0])  # Mapped[T]
    for inner in ("__supertype__", "__value__", "__bound__"):  # of a NewType, an alias and a TypeVar
        if not isinstance(annotation, type) and getattr(annotation, inner, None):
            return options_of(getattr(annotation, inner))
    kind = types.NoneType if annotation is None else origin or annotation
    is_class = isinstance(kind, type) and kind is not Any and not getattr(kind, "_is_protocol", False)
    return [Option(kind, arguments) if is_class else Option(object)]


def element_options(options: list[Option], collection: object) -> list[Option] | None:
    """Those of the elements of a collection, or of a mapping's values. None if they are not declared."""
    for kind, arguments, _ in options:
        if arguments and not typing.is_typeddict(kind) and isinstance(collection, kind):
            declared = arguments[1:2] if isinstance(collection, Mapping) else arguments
            return [option for each in declared if each is not ... for option in options_of(each)] or None
    return None


def is_frozen(layout: Layout, name: str, annotation: Any) -> bool:
    """By the marks of dataclasses, named tuples, attrs, pydantic and `Final`."""
    members = layout.members
    field = (members.get("__pydantic_fields__") or {}).get(name)
    return bool(
        is_named_tuple(layout.kind)
        or getattr(members.get("__dataclass_params__"), "frozen", False)
        or getattr(members.get("__setattr__"), "__name__", "") == "_frozen_setattrs"
        or (field is not None and (field.frozen or members.get("model_config", {}).get("frozen")))
        or typing.Final in (annotation, typing.get_origin(annotation))
    )
