"""The marks as named graphs. A GRAPH pattern is put to the engine of each, with what is bound around it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress
from typing import Any

from smolkg.engine.history.timeline import Timeline
from smolkg.engine.prepared import Graphs
from smolkg.errors import InputError, warn
from smolkg.languages.sparql import algebra as a
from smolkg.languages.sparql.traversal import parts_of
from smolkg.query.plan.goals import ComputedRelation
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, UNBOUND, Value
from smolkg.rules.datalog.relations import Adornment, Row
from smolkg.rules.lifting.heap import Heap
from smolkg.rules.lifting.marks import MARKS, Mark, number_of_state
from smolkg.text import Text


class StateGraphs:
    """Implements `plan.goals.PastStates`. What it gives are values of the live heap, by their IRIs."""

    def __init__(self, timeline: Timeline, heap: Heap) -> None:
        self.timeline = timeline
        self.heap = heap

    def relation(
        self,
        pattern: a.Pattern,
        pinned: Sequence[Var],
        joined: Sequence[Var],
        wanted: Sequence[Var],
        base: str | None,
    ) -> ComputedRelation:
        return _InStates(self, pattern, pinned, joined, wanted, base)

    def match(self, name: IRI, pattern: Sequence[Value]) -> list[Row]:
        """The triples of one state that match a pattern, where UNBOUND matches all."""
        found: list[Row] = []
        for mark in self.named(name):
            engine = self.timeline.engine(mark)
            subject, predicate, value = carried(pattern, self.heap, engine.heap)
            found += (
                carried(row, engine.heap, self.heap) for row in engine.match(subject, predicate, value, None)
            )
        return found

    def last_name(self, original: object) -> Value:
        """What stands now for the last IRI of an object that is gone, or None if no mark has that object."""
        for heap, image in self._images(original):
            if image is not None:
                return self.heap.from_term(heap.to_term(image))
        return None

    def check_name(self, original: object, value: Value, variable: str) -> None:
        """An object goes into each state by one IRI, which may have been another's if a key makes it."""
        term = self.heap.to_term(value)
        for heap, image in self._images(original) if self.heap.has_keys() else ():
            named = heap.from_term(term)
            if image is not (named if type(named) in heap.everything.types else None):
                shown = f"?{variable} stands for <{term.value}> in each state"
                hint = "ask each state with kg.at, which follows the object"
                return warn(f"{shown}, but that key has not always been its object's", hint=hint)
        return None

    def _images(self, original: object) -> Iterator[tuple[Heap, object | None]]:
        """The heap of each mark, the latest first, and what stands for an object there."""
        for mark in reversed(self.named(UNBOUND)):
            heap = self.timeline.engine(mark).heap
            image = heap.mirror and heap.mirror.image_of(original)
            yield heap, image if type(image) in heap.everything.types else None

    def named(self, name: Value) -> list[Mark]:
        """The marks that a name stands for. UNBOUND stands for all. One that was dropped is an error."""
        marks = self.timeline.marks
        self.heap.version([(MARKS, None)])  # which tells a subscription what this depends on
        if name is UNBOUND:
            return list(marks.kept.values())
        number = number_of_state(name)
        return [] if number is None or number >= marks.version else [marks.numbered(number)]


def carried(row: Iterable[Value], origin: Heap, goal: Heap) -> Row:
    return tuple([goal.from_term(origin.to_term(value)) for value in row])


class _InStates(ComputedRelation):
    name = "past states"

    def __init__(
        self,
        graphs: StateGraphs,
        pattern: a.Pattern,
        pinned: Sequence[Var],
        joined: Sequence[Var],
        wanted: Sequence[Var],
        base: str | None,
    ) -> None:
        self._graphs = graphs
        self._pattern = pattern
        self._pinned = pinned
        self._given = (*pinned, *joined)
        self._wanted = tuple(wanted)
        self._base = base
        self._queries: dict[tuple[bool, ...], tuple[a.Query, list[Var]]] = {}
        self._is_nested = any(isinstance(part, a.InGraph | a.Service) for part in parts_of(pattern))

    def lookup(self, adornment: Adornment) -> Callable[..., Iterable[Row]]:
        return self._rows

    def _rows(self, name: Value, *given: Value) -> Iterator[Row]:
        live, are_bound = self._graphs.heap, tuple(value is not UNBOUND for value in given)
        query, parameters = self._queries.get(are_bound) or self._query(are_bound)
        for mark in self._graphs.named(name):
            if self._is_nested:
                hint = "put it beside the other, or take the state from kg.at"
                raise InputError(
                    "a GRAPH or a SERVICE cannot stand inside the GRAPH of a past state", hint=hint
                )
            engine = self._graphs.timeline.engine(mark)
            prepared = engine.prepare_parsed(Text("", "<query>"), query, self, parameters, Graphs())
            rows = list(prepared.rows(carried(compress(given, are_bound), live, engine.heap)))
            # All are carried over at once, since the replica may move while they are being used.
            yield from [(mark.name, *carried(row, engine.heap, live)) for row in rows]

    def _query(self, are_bound: tuple[bool, ...]) -> tuple[a.Query, list[Var]]:
        """A pinned variable is seen everywhere, as an argument is. The others are joined, as by VALUES."""
        bound = list(compress(self._given, are_bound))
        cells = {each: Var(f"%{each.name}") for each in bound if each not in self._pinned}
        joined: Any = a.InlineData(tuple(cells), (tuple(cells.values()),))
        pattern = a.Join((joined, self._pattern)) if cells else self._pattern
        iris = (part.value if isinstance(part, Const) else part for part in parts_of(pattern))
        mentions = tuple(a.Mention(iri, 0, 0) for iri in iris if type(iri) is IRI)
        query = a.Query("SELECT", a.Select(pattern, self._wanted), base=self._base, mentions=mentions)
        return self._queries.setdefault(are_bound, (query, [cells.get(each, each) for each in bound]))
