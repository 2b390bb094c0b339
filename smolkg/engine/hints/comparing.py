"""Which sorts of value can be compared, how a literal turns into another sort, and the words for each."""

import re
from collections.abc import Collection
from decimal import Decimal

from smolkg.engine.hints.sorts import OTHER, RESOURCES
from smolkg.rdf.datatypes import (
    BOOLEAN,
    DECIMAL,
    DOUBLE,
    INTEGER,
    INTEGER_RANGES,
    NUMERIC_DATATYPES,
    STRING,
    lexical_form,
    literal,
    number_value,
)
from smolkg.rdf.temporal import DATE, DATE_TIME, DURATION_DATATYPES, temporal_value
from smolkg.rdf.values import IRI, LITERAL_TYPES, Literal, Term, Value
from smolkg.rdf.vocabulary import XSD

NUMBER = "number"


def is_text(sort: str) -> bool:
    return sort == STRING or sort.startswith("@")


def family_of(sort: str) -> str:
    """The values of two sorts can be compared if this is the same."""
    if sort in NUMERIC_DATATYPES:
        return NUMBER
    if sort == XSD.dateTimeStamp.value:
        return DATE_TIME
    return OTHER if sort in RESOURCES else XSD.duration.value if sort in DURATION_DATATYPES else sort


def converted_to(value: Value, sort: str) -> Term | None:
    """What a literal would be in another sort, if it can be one of that."""
    if type(value) is IRI and sort == XSD.anyURI.value:
        return literal(value.value, sort)
    if type(value) not in LITERAL_TYPES or sort in RESOURCES:
        return None
    text = lexical_form(value)
    if is_text(sort):
        return literal(text, STRING, sort[1:] * sort.startswith("@"))
    if sort in NUMERIC_DATATYPES:
        if sort in INTEGER_RANGES and re.fullmatch(r"[+-]?\d+\.0*", text):
            text = text.partition(".")[0]
        elif sort == DECIMAL and type(value) is float:
            text = format(Decimal(text), "f")
        if number_value(term := literal(text, sort)) is not None:
            return term
        return (
            None
            if type(value) is not str or sort == DOUBLE
            else converted_to(value, DECIMAL if sort != DECIMAL else DOUBLE)
        )
    if sort == BOOLEAN:
        return {"true": True, "false": False, "1": True, "0": False}.get(text.lower())
    if sort == DATE_TIME:
        text = text.replace(" ", "T") + "T00:00:00" * bool(re.fullmatch(r"\d{4}-\d\d-\d\d", text))
    term = literal(text[:10] if sort == DATE and text[10:11] in "T " else text, sort)
    is_temporal = sort in (DATE, DATE_TIME, XSD.time.value, *DURATION_DATATYPES)
    return None if is_temporal and temporal_value(term) is None else term


def mended_time(value: Value) -> Term | None:
    """What was meant by a malformed date or time, such as an xsd:dateTime that is only a day."""
    if type(value) is Literal and value.datatype in (DATE, DATE_TIME) and temporal_value(value) is None:
        return converted_to(value, value.datatype)
    return None


_NOUNS = {
    STRING: ("a plain string", "strings"),
    INTEGER: ("an integer", "integers"),
    DECIMAL: ("a decimal", "decimals"),
    DOUBLE: ("a double", "doubles"),
    BOOLEAN: ("a Boolean", "Booleans"),
    DATE: ("a date (xsd:date)", "dates (xsd:date)"),
    DATE_TIME: ("a date with a time (xsd:dateTime)", "dates with a time (xsd:dateTime)"),
    **dict.fromkeys(RESOURCES, ("an IRI or an object", "IRIs or objects")),
}


def noun_for(sort: str, is_plural: bool = False) -> str:
    if sort in _NOUNS:
        return _NOUNS[sort][is_plural]
    if sort.startswith("@"):
        return f"{'strings' if is_plural else 'a string'} with the language tag {sort}"
    name = sort.replace(XSD.base, "xsd:") if sort.startswith(XSD.base) else f"<{sort}>"
    return f"{'literals' if is_plural else 'a literal'} of the datatype {name}"


def being(sorts: Collection[str], subject: str = "the values", is_exact: bool = False) -> str:
    """The words that follow a `subject` of these sorts. Unless they are `is_exact`, numbers are called so."""
    is_plural = subject.startswith("the values")
    nouns = list(dict.fromkeys(noun_for(sort, is_plural) for sort in sorted(sorts)))
    listed = " or ".join(nouns[:3]) + " or others" * (len(nouns) > 3)
    are_numbers = is_plural and not is_exact and NUMERIC_DATATYPES.issuperset(sorts)
    return f"are numbers ({listed})" if are_numbers else f"{'are' if is_plural else 'is'} {listed}"
