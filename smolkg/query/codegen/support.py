"""What generated code calls for work that is not worth writing inline."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from operator import itemgetter

from smolkg.languages.sparql.aggregates import AGGREGATES, double_sum
from smolkg.languages.sparql.functions import FUNCTIONS, order_keys
from smolkg.rdf.values import LITERAL_TYPES, UNBOUND, Blank, Unbound, Value, same_term
from smolkg.rules.datalog.relations import Row
from smolkg.rules.lifting.heap import Heap


def conjunction(*verdicts: bool | Unbound) -> bool | Unbound:
    return False if False in verdicts else UNBOUND if UNBOUND in verdicts else True


def disjunction(*verdicts: bool | Unbound) -> bool | Unbound:
    return True if True in verdicts else UNBOUND if UNBOUND in verdicts else False


def same_or_error(left: Value, right: Value) -> bool | Unbound:
    return UNBOUND if left is UNBOUND or right is UNBOUND else same_term(left, right)


def blank_node(labels: Iterator[int], made: dict[str, Blank], name: Value = "") -> Blank | Unbound:
    if type(name) is not str:
        return UNBOUND
    return made.setdefault(name, Blank(f"q{next(labels)}"))


def hash_join(entries: Callable[[], Iterable[tuple[Value, Row]]]) -> Callable[[Value], Sequence[Row]]:
    """A lookup by key in entries that are made when the first is asked for."""
    table: dict[Value, list[Row]] | None = None

    def lookup(key: Value) -> Sequence[Row]:
        nonlocal table
        if table is None:
            table = {}
            for each, row in entries():
                table.setdefault(each, []).append(row)
        return table.get(key, ())

    return lookup


def loose_hash_join(entries: Callable[[], Iterable[tuple[Value, Row]]]) -> Callable[[Value], Sequence[Row]]:
    """Like `hash_join`, where UNBOUND matches every key."""
    made = cache(lambda: list(entries()))
    exact = hash_join(made)
    return lambda key: [row for _, row in made()] if key is UNBOUND else [*exact(key), *exact(UNBOUND)]


def sorted_rows(heap: Heap, rows: list[Row], descending: tuple[bool, ...]) -> list[Row]:
    """Sort by the first columns. Rows that tie keep their order."""
    for place in reversed(range(len(descending))):
        column = list(map(itemgetter(place), rows))
        kinds = set(map(type, column))
        if kinds not in ({int}, {str}) and (kinds != {float} or math.isnan(sum(column))):
            column = order_keys(_terms(heap, column))
        order = sorted(range(len(rows)), key=column.__getitem__, reverse=descending[place])
        rows = list(map(rows.__getitem__, order))
    return rows


def trimmed(heap: Heap, rows: list[Row], descending: tuple[bool, ...], limit: int) -> tuple[list[Row], Value]:
    """The first `limit` rows, and a number beyond which no first key can get among them."""
    rows = sorted_rows(heap, rows, descending)[:limit]
    last = rows[-1][0] if rows else None
    return rows, last if type(last) in (int, float) and last == last else no_cutoff(descending)


def no_cutoff(descending: tuple[bool, ...]) -> float:
    return -math.inf if descending[0] else math.inf


def aggregated(heap: Heap, function: str, values: list[Value], separator: str) -> Value:
    result = heap.from_term(AGGREGATES[function](_terms(heap, values), separator))
    if heap.viewed and (result is None or result is UNBOUND or function == "GROUP_CONCAT"):
        hint = 'nulls="omit" leaves out None, NaT and NaN'
        function = "SUM or AVG" if function == "SUM" else function  # an average is worked out from a sum
        if None in values:
            heap.viewed.warn(f"a None has spoilt {function}, since it is the value smol:null", hint)
        elif UNBOUND in values and function != "GROUP_CONCAT":
            heap.viewed.warn(
                f"{function} has no value, since one of its rows has none; a None can cause that", hint
            )
    return result


def total(heap: Heap, exact_sum: Value, doubles: list[float], others: list[Value]) -> Value:
    """The sum of some integers or decimals, which are added up already, and of more values."""
    if others or exact_sum:
        return aggregated(heap, "SUM", [exact_sum, *doubles, *others], "") if others or doubles else exact_sum
    return double_sum(doubles) if doubles else exact_sum


def average(heap: Heap, exact_sum: Value, doubles: list[float], others: list[Value], counted: int) -> Value:
    """Like `total`, where `counted` values have gone into `exact_sum`."""
    count = counted + len(doubles) + len(others)
    return FUNCTIONS["/"](total(heap, exact_sum, doubles, others), count) if count else 0


def _terms(heap: Heap, values: list[Value]) -> list[Value]:
    if set(map(type, values)) <= LITERAL_TYPES:
        return values
    return list(map(heap.to_term, map(heap.from_program, values)))
