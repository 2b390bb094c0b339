"""From a literal to a Python value of a wanted type: the inverse of `literals`."""

import base64
import datetime
import math
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from pathlib import PurePath
from typing import Any
from uuid import UUID

from smolkg.rdf import datatypes
from smolkg.rdf.datatypes import lexical_form, literal, number_value
from smolkg.rdf.temporal import DURATION_DATATYPES, Duration, temporal_value
from smolkg.rdf.values import LITERAL_TYPES, Literal, Term
from smolkg.rdf.vocabulary import OWL, XSD, standard_prefixes
from smolkg.rdf.writing import show
from smolkg.runtime.literals import converter

_LONGEST_SHOWN = 60
_NATURAL: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(datatypes.INTEGER_RANGES, (int,)),
    **dict.fromkeys(DURATION_DATATYPES, (datetime.timedelta,)),
    datatypes.DECIMAL: (Decimal, float),
    datatypes.FLOAT: (float,),
    OWL.rational.value: (Fraction,),
    XSD.dateTime.value: (datetime.datetime,),
    XSD.dateTimeStamp.value: (datetime.datetime,),
    XSD.date.value: (datetime.date,),
    XSD.time.value: (datetime.time,),
    XSD.base64Binary.value: (bytes,),
    XSD.hexBinary.value: (bytes,),
}


def is_literal(value: object) -> bool:
    return any(type(value) is kind for kind in LITERAL_TYPES)


def shown_literal(value: Any) -> str:
    """A literal as a query writes it, for a message."""
    text = show(value, standard_prefixes())
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}…"


def natural_types(value: Any) -> tuple[type, ...]:
    """The types that stand for a literal's datatype. The last is for a field that takes any."""
    return _NATURAL.get(value.datatype, ()) if type(value) is Literal else (type(value),)


def as_type(value: Any, kind: type) -> object:
    """Convert a literal, if its value or its text can be read as a value of a type.

    Args:
        value: A literal that an update gives.
        kind: A type of plain values, as for `converter`.

    Returns:
        A value of that type.

    Raises:
        ValueError: It cannot be read so, or would lose a part, such as its fraction or its language.
    """
    if (rdflib := sys.modules.get("rdflib")) and issubclass(kind, rdflib.term.Identifier):
        from smolkg.rdf.rdflib_terms import to_rdflib

        return _only_if(issubclass(kind, rdflib.Literal), to_rdflib(value))
    try:
        if (numpy := sys.modules.get("numpy")) and issubclass(kind, numpy.generic):
            return _as_numpy(value, kind, numpy)
        base = next(each for each in kind.__mro__ if each in _READERS)
        return _READERS[base](value, kind)
    except (ArithmeticError, TypeError, StopIteration) as error:
        raise ValueError from error


def _only_if(condition: object, value: Any) -> Any:
    if not condition:
        raise ValueError
    return value


def _text(value: Term, kind: type) -> str:
    """That of a string, or of a literal whose datatype stands for `kind`."""
    is_meant = type(value) is str or any(issubclass(kind, each) for each in natural_types(value))
    return str(_only_if(is_meant, lexical_form(value)))


def _number(value: Term, datatype: str) -> datatypes.Number:
    number = number_value(literal(value.strip(), datatype) if type(value) is str else value)
    if number is None:
        raise ValueError
    return number


def _integer(value: Term, kind: type) -> object:
    number = _number(value, datatypes.INTEGER)
    return kind(_only_if(int(number) == number, int(number)))


def _double(value: Term, kind: type) -> object:
    number = _number(value, datatypes.DOUBLE)
    return kind(_only_if(isinstance(number, float) or math.isfinite(number), float(number)))


def _decimal(value: Term, kind: type) -> object:
    number = _number(value, datatypes.DECIMAL)
    return kind(repr(number) if isinstance(number, float) else number)


def _fraction(value: Term, kind: type) -> object:
    return kind(_text(value, kind) if number_value(value) is None else _decimal(value, Decimal))


def _boolean(value: Term, kind: type) -> object:
    text = _text(value, bool).strip().lower()
    return _only_if(text in ("true", "false"), text == "true")


def _string(value: Term, kind: type) -> object:
    return kind(_only_if(type(value) is not Literal or not value.language, lexical_form(value)))


def _bytes(value: Term, kind: type) -> object:
    if type(value) is Literal and value.datatype == XSD.hexBinary.value:
        return kind(bytes.fromhex(value.lexical))
    return kind(base64.b64decode(_only_if(type(value) is Literal, _text(value, kind)), validate=True))


def _moment(value: Term, kind: Any) -> object:
    return kind.fromisoformat(_text(value, kind))


def _duration(value: Term, kind: type) -> object:
    duration = temporal_value(literal(_text(value, kind), XSD.duration.value))
    if not isinstance(duration, Duration) or duration.months:
        raise ValueError
    return kind(microseconds=round(duration.seconds * 10**6))


def _from_text(value: Term, kind: type) -> object:
    return kind(_text(value, kind))


def _as_numpy(value: Term, kind: type, numpy: Any) -> object:
    bases = {numpy.timedelta64: datetime.timedelta, numpy.integer: int, numpy.floating: float}
    bases |= {numpy.bool_: bool, numpy.str_: str}
    base = next((native for each, native in bases.items() if issubclass(kind, each)), None)
    if base is None:
        return kind(lexical_form(_only_if(issubclass(kind, numpy.datetime64), value)))
    made = kind(plain := as_type(value, base))
    read = converter(kind)
    return _only_if(base is not int or (read and read(made) == plain), made)  # a small integer may wrap


_READERS: dict[type, Callable[[Term, Any], object]] = {
    bool: _boolean,
    int: _integer,
    float: _double,
    str: _string,
    bytes: _bytes,
    complex: lambda value, kind: kind(value if type(value) is str else _double(value, float)),
    Decimal: _decimal,
    Fraction: _fraction,
    datetime.datetime: _moment,
    datetime.date: _moment,
    datetime.time: _moment,
    datetime.timedelta: _duration,
    UUID: _from_text,
    PurePath: _from_text,
}
