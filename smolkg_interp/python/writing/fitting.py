"""Make a value of an update fit the types that a field allows."""

import enum
import sys
import typing
from collections.abc import Iterator, Sequence
from contextlib import suppress
from types import NoneType
from typing import Any

from smolkg.errors import described
from smolkg.runtime import Resource
from smolkg.runtime.conversion import as_type, is_literal, natural_types, shown_literal
from smolkg.runtime.literals import converter
from smolkg.runtime.writing import RefusedWriteError
from smolkg_interp.python.identities import member_identifier
from smolkg_interp.python.layout import public_name_of
from smolkg_interp.python.writing.declarations import Option


class AnyObject:
    """In an Option, it stands for each object that is no plain value."""


def fit(value: object, options: Sequence[Option], role: str) -> object:
    """The value to store. A type that stands for a literal's own datatype comes first, and `str` last.

    Raises:
        RefusedWriteError: None of the options takes it. `role` names the field in the message.
    """
    natural = natural_types(value) if is_literal(value) else ()
    for option in sorted(options, key=lambda each: (each.kind not in natural, each.kind is str)):
        for candidate in _readings(value, option.kind):
            if not option.only or candidate in option.only:
                return candidate
    wanted = " or ".join(dict.fromkeys(map(_shown_option, options)))
    raise RefusedWriteError(f"expected {wanted} for {role}, found {_shown(value)}")


def _readings(value: Any, kind: type) -> Iterator[object]:
    if issubclass(kind, enum.Enum) and (is_literal(value) or type(value) is Resource):
        yield from _members(value, kind)
    elif is_literal(value):
        for each in [kind] if converter(kind) else natural_types(value)[::-1]:
            with suppress(ValueError):
                if _is_instance(converted := as_type(value, each), kind):
                    yield converted
    elif type(value) is Resource:
        rdflib = sys.modules.get("rdflib")
        if rdflib and kind is not object and issubclass(rdflib.URIRef, kind) and kind is not str:
            yield rdflib.URIRef(value.name)
    elif _is_instance(value, kind) or (kind is AnyObject and value is not None):
        yield value


def _members(value: Any, kind: type[enum.Enum]) -> Iterator[object]:
    """By the IRI that one would have if it were in the graph, or by its value, or else by its name."""
    if type(value) is Resource:
        names = {member_identifier(public_name_of(kind), each): each for each in kind}
        yield from (each for name, each in names.items() if _ends_in(value.name, name))
        return
    yield from (each for each in kind if type(each.value) is type(value) and each.value == value)
    if issubclass(kind, enum.Flag) and type(value) is int and value >= 0:
        with suppress(ValueError):
            yield kind(value)
    yield from (each for name, each in kind.__members__.items() if name == value)


def _ends_in(iri: str, name: str) -> bool:
    return iri.endswith(name) and not iri[: -len(name)][-1:].isalnum()


def _is_instance(value: object, kind: type) -> bool:
    return isinstance(value, dict if typing.is_typeddict(kind) else kind)


def _shown_option(option: Option) -> str:
    if option.only:
        return described(option.only[0])
    names = {NoneType: "None", AnyObject: "an object", object: "a value of Python"}
    return names.get(option.kind) or public_name_of(option.kind)


def _shown(value: object) -> str:
    if isinstance(value, Resource):
        return f"<{value.name}>, which is no object in the graph"
    if is_literal(value):
        return shown_literal(value)
    return "None" if value is None else f"a {public_name_of(type(value))}"
