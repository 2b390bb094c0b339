"""The set functions on a batch. They give what the loops give, to the last digit and in the same order."""

import math
from collections.abc import Sequence
from itertools import islice

import numpy as np

from smolkg.languages.sparql.functions import FUNCTIONS
from smolkg.query.codegen import support
from smolkg.query.columns.arrays import (
    Array,
    DenseKeys,
    any_of,
    combined,
    first_places,
    grouped,
    stable_order,
)
from smolkg.query.columns.encodings import Dictionary
from smolkg.query.columns.native import EXACT, LARGEST, NUMERIC, ORDERED, Form, Native
from smolkg.query.columns.vectors import ColumnRows, Computed, Concatenation, Constant, Vector
from smolkg.query.plan import operators as op
from smolkg.rdf.values import UNBOUND, Value
from smolkg.rules.lifting.heap import Heap

_LARGEST_SPLIT = 2.0**900  # beyond that, the power of two at which doubles are split could overflow


class Aggregator:
    """For one grouping of some rows. `groups` has the number of each row's group."""

    def __init__(self, groups: DenseKeys, heap: Heap, dictionary: Dictionary) -> None:
        self._groups, self._count = groups
        self._heap = heap
        self._dictionary = dictionary

    def result(self, aggregation: op.Aggregation, taken: Sequence[Vector]) -> Vector:
        """A value for each group."""
        groups, function = self._groups, aggregation.function
        if aggregation.distinct and function not in ("MIN", "MAX", "SAMPLE"):
            keys = [DenseKeys(groups, self._count), *(vector.keys(self._dictionary) for vector in taken)]
            firsts = grouped(combined(keys, len(groups))).firsts
            groups, taken = groups[firsts], [vector.take(firsts) for vector in taken]
        if function == "COUNT":
            unbound = None if aggregation.of_rows else taken[0].unbound()
            counts = self._sizes(groups if unbound is None else groups[~unbound])
            return Computed(Native(Form.INTEGER, counts, largest=len(groups)))
        if function in ("SUM", "AVG"):
            return self._total(groups, taken[0], function == "AVG")
        if function == "SAMPLE":
            unbound = taken[0].unbound()
            return self._first(
                taken[0], np.arange(len(groups)) if unbound is None else np.flatnonzero(~unbound)
            )
        if function in ("MIN", "MAX"):
            return self._extreme(taken[0], function)
        return self._in_general(function, groups, taken[0], aggregation.separator)

    def _total(self, groups: Array, vector: Vector, is_average: bool) -> Vector:
        native = vector.native()
        if native.form not in NUMERIC or native.largest * vector.size >= LARGEST:
            native = Native(Form.INTEGER, np.array(0), np.ones(vector.size, bool))
        data, usual = np.broadcast_to(native.data, vector.size), groups
        if native.odd is not None:
            data, usual = data[~native.odd], groups[~native.odd]
        parts = [self._sums(usual, data)] if native.form in EXACT else self._exact_parts(usual, data)
        if parts is None:
            return self._in_general("AVG" if is_average else "SUM", groups, vector, "")
        sums = native._replace(data=_rounded_once(parts), odd=None, largest=native.largest * vector.size)
        counts = self._sizes(usual)
        if native.odd is None and vector.size and not (is_average and native.form in EXACT):
            return Computed(sums._replace(data=sums.data / counts) if is_average else sums)
        odd = np.flatnonzero(native.odd) if native.odd is not None else np.zeros(0, np.intp)
        of_usual = [[each] for each in sums.values()] if native.form in EXACT else np.array(parts).T.tolist()
        results = []
        for own, others, count in zip(
            of_usual, self._lists(groups[odd], vector.take(odd)), counts.tolist(), strict=True
        ):
            found = support.aggregated(self._heap, "SUM", own + others if count else others, "")
            count += len(others)
            results.append(FUNCTIONS["/"](found, count) if is_average and count else found)
        return ColumnRows.of(results, self._dictionary)

    def _exact_parts(self, groups: Array, doubles: Array) -> list[Array] | None:
        """For each group, a few doubles whose sum is exactly that of its own. None if one is vast or NaN.

        This is the error-free extraction of Rump, Ogita and Oishi. Each round splits off so few leading bits
        that no sum of those is rounded.
        """
        parts, rest, room = list[Array](), doubles, len(doubles).bit_length() + 1
        while largest := max(rest.max(initial=0), -rest.min(initial=0)):
            if not largest < _LARGEST_SPLIT:
                return None
            shift = math.ldexp(1.0, math.frexp(largest)[1] + room)
            leading = rest + shift
            leading -= shift
            parts.append(self._sums(groups, leading))
            rest = np.subtract(rest, leading, out=leading)
        return parts or [np.zeros(self._count)]

    def _sums(self, groups: Array, data: Array) -> Array:
        if self._count == 1:
            return np.array([data.sum()])
        sums = np.zeros(self._count, data.dtype)
        np.add.at(sums, groups, data)
        return sums

    def _sizes(self, groups: Array) -> Array:
        return np.array([len(groups)]) if self._count == 1 else np.bincount(groups, minlength=self._count)

    def _extreme(self, vector: Vector, function: str) -> Vector:
        """Of the usual rows only the first of the best can win. The odd ones compete with that."""
        native, groups = vector.native(), self._groups
        if native.form not in ORDERED:
            return self._in_general(function, groups, vector, "")
        data = np.broadcast_to(native.data, vector.size)
        odd = any_of([native.odd, data != data])
        assert odd is not None
        usual = np.flatnonzero(~odd)
        data, of_usual = data[usual], groups[usual]
        best = np.zeros(self._count, data.dtype)
        best[of_usual] = data
        (np.minimum if function == "MIN" else np.maximum).at(best, of_usual, data)
        winners = usual[data == best[of_usual]]
        if len(usual) == vector.size:
            return self._first(vector, winners)
        odd[winners[grouped(DenseKeys(groups[winners], self._count)).firsts]] = True
        return self._in_general(function, groups[odd], vector.take(np.flatnonzero(odd)), "")

    def _first(self, vector: Vector, places: Array) -> Vector:
        """For each group, the value at the first of these places in it, if it has any."""
        firsts = first_places(self._groups[places], self._count)
        return Concatenation([vector.take(places), Constant(UNBOUND, 1)], firsts)

    def _in_general(self, function: str, groups: Array, vector: Vector, separator: str) -> Vector:
        lists = self._lists(groups, vector)
        results = [support.aggregated(self._heap, function, values, separator) for values in lists]
        return ColumnRows.of(results, self._dictionary)

    def _lists(self, groups: Array, vector: Vector) -> list[list[Value]]:
        values = iter(vector.values()[stable_order(groups)].tolist())
        return [list(islice(values, size)) for size in self._sizes(groups).tolist()]


def _rounded_once(parts: list[Array]) -> Array:
    if len(parts) <= 2:
        return parts[0] + parts[1] if parts[1:] else parts[0]
    return np.array(list(map(math.fsum, np.array(parts).T.tolist())))
