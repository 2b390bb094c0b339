"""The set functions, each over the values of one group. An error in any value makes the result an error."""

import math
from collections.abc import Callable, Mapping
from functools import reduce
from types import MappingProxyType
from typing import Any, Final, cast

from smolkg.base.limits import check_text
from smolkg.languages.sparql.functions import FUNCTIONS, usual
from smolkg.languages.sparql.functions.arithmetic import add, decimal_sum, divide
from smolkg.languages.sparql.functions.comparison import order_keys
from smolkg.languages.sparql.functions.signature import Operand
from smolkg.rdf.datatypes import number_value
from smolkg.rdf.values import UNBOUND, Term, Unbound

_FINEST_BIT = 1074  # each finite double is a whole multiple of 2**-1074
_UNITS_IN_ONE = 1 << _FINEST_BIT


def in_units(double: float) -> int:
    """A finite double as a whole number of the smallest one. Sums of those are exact."""
    top, bottom = double.as_integer_ratio()
    return top << (_FINEST_BIT + 1 - bottom.bit_length())


def from_units(units: int) -> float:
    """The double that is nearest to so many of the smallest one."""
    try:
        return units / _UNITS_IN_ONE
    except OverflowError:
        return math.inf if units > 0 else -math.inf


def double_sum(doubles: list[float]) -> float:
    """The exact sum, rounded once. So it depends neither on their order nor on how it was arrived at."""
    try:
        return math.fsum(doubles) + 0.0
    except (OverflowError, ValueError):  # on the way, or from infinities of both signs
        special = [each for each in doubles if not math.isfinite(each)]
        return sum(special) if special else from_units(sum(map(in_units, doubles)))


def total(values: list[Any], _separator: str = "") -> Operand:
    """The doubles are added apart from the rest, so a sum is the same however it is split up by type."""
    types = set(map(type, values))
    if types <= {int}:
        return cast(Term, sum(values))
    if types == {float}:
        return double_sum(values)
    if float in types:
        doubles = [value for value in values if type(value) is float]
        return add(total([value for value in values if type(value) is not float]), total(doubles))
    if (numbers := usual.values_of(values, usual.decimal_or_int)) is not None:
        return decimal_sum(numbers)
    exact_first = sorted(values, key=lambda value: type(number_value(value)) is float)
    return reduce(add, exact_first, cast(Operand, 0))


def average(values: list[Any], _separator: str = "") -> Operand:
    return divide(total(values), len(values)) if values else 0


def _extreme(choose: Callable[..., Any]) -> Callable[[list[Any], str], Operand]:
    def apply(values: list[Any], _separator: str = "") -> Operand:
        types = set(map(type, values))
        if not types or Unbound in types:
            return UNBOUND
        # Python's comparisons have no place for NaN, and a sum is the quickest way to find one.
        if types in ({int}, {str}) or (types == {float} and not math.isnan(sum(values))):
            return cast(Term, choose(values))
        return cast(Term, values[choose(range(len(values)), key=order_keys(values).__getitem__)])

    return apply


def group_concat(values: list[Any], separator: str = " ") -> Operand:
    """Joins the STR of each value, as Jena and rdflib do. Its result never has a language."""
    pieces = values
    if not set(map(type, values)) <= {str}:
        pieces = [piece for piece in map(FUNCTIONS["STR"], values) if isinstance(piece, str)]
    check_text(sum(map(len, pieces)) + len(separator) * len(pieces))
    return separator.join(pieces) if len(pieces) == len(values) else UNBOUND


AGGREGATES: Final[Mapping[str, Callable[[list[Operand], str], Operand]]] = MappingProxyType(
    {"SUM": total, "AVG": average, "MIN": _extreme(min), "MAX": _extreme(max), "GROUP_CONCAT": group_concat}
)
