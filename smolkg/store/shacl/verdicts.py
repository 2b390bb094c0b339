"""The results of one constraint, by focus node, kept from one validation to the next."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

import rdflib
from rdflib.namespace import SH

from smolkg.errors import InputError, ProgramError
from smolkg.rdf.rdflib_terms import from_rdflib
from smolkg.rdf.values import Value, key
from smolkg.store.columns import converted
from smolkg.store.shacl import values
from smolkg.store.shacl.changed_nodes import ChangedNodes
from smolkg.store.shacl.findings import Finding, FindingForm, Recorder
from smolkg.store.shacl.footprints import Footprint
from smolkg.store.shacl.sparql import DataGraph
from smolkg.store.shacl.suspects import SCANS_FOR_A_NODE, Search, Targets
from smolkg.store.shacl.writing import NotCompiledError

_LEAST_NODES = 256
_WORDED_ALIKE = {*values.PARAMETERS, SH["class"]}  # their messages name neither focus node nor value


class Verdicts:
    """Those of the constraint at the end of `trail`, which leads to it from a shape with targets.

    Without `changed`, or without a footprint, each update looks at all focus nodes.
    """

    def __init__(
        self,
        trail: list[Any],
        executor: Any,
        data: DataGraph,
        recorder: Recorder,
        changed: ChangedNodes | None,
    ) -> None:
        self._trail = trail
        self._executor = executor
        self._data = data
        self._heap = data.engine.heap
        self._recorder = recorder
        self._changed = changed
        self._search = Search(trail[0], constraint := trail[-1], executor, data)
        self._footprint: Footprint | None = None
        self._kept: dict[Value, list[Finding]] | None = None
        self._selected: dict[Value, Value] = {}
        self._passing: dict[Value, Value] = {}  # the focus nodes with findings that do not last
        if changed:
            with suppress(NotCompiledError, InputError):
                footprint = Footprint(trail[0], constraint, data)
                for step in footprint.steps:
                    changed.follow(step)
                self._footprint = footprint
        constraint.make_v_result_description = _no_text
        self._is_worded_alike = not _WORDED_ALIKE.isdisjoint(constraint.constraint_parameters())
        self._form: FindingForm | None = None

    def update(self, targets: Targets) -> Iterator[Finding]:
        """The findings in the present state. It must be called in each round of the changed nodes."""
        affected, kept, self._kept = self._affected(), self._kept or {}, None
        if targets.are_selected:
            suspects, affected = self._among_selected(targets, affected)
        elif affected is None:
            suspects = self._search.targeted()
        else:
            alive = [each for each in affected if self._heap.is_alive(each)]
            suspects = self._search.targeted(alive) if alive else []
        if suspects is None:
            return self._judged_alone(targets.nodes)
        if affected is None:
            kept = {}
        for each in affected or ():
            kept.pop(key(each), None)
        self._passing = {}
        for value, findings in self._judged(suspects, set(targets.named)):
            if findings:
                kept[key(value)] = findings
                if not all(each.lasts for each in findings):
                    self._passing[key(value)] = value
        self._kept = kept if self._footprint else None
        lasting = [each for findings in kept.values() for each in findings]
        return iter([*lasting, *self._judged_alone(targets.named)])

    def _affected(self) -> list[Value] | None:
        if self._kept is None or self._footprint is None or self._changed is None:
            return None
        most = _LEAST_NODES + self._data.objects_in_heap() // SCANS_FOR_A_NODE
        try:
            found = self._footprint.affected(self._changed, most)
        except (InputError, ProgramError):  # as from a method of an object that no shape looks at
            self._data.engine.invalidate()
            return None
        return None if found is None else [*found, *self._passing.values()]

    def _among_selected(
        self, targets: Targets, affected: list[Value] | None
    ) -> tuple[list[Value] | None, list[Value] | None]:
        """The suspects, and the affected nodes, among which are those that a query now selects or drops."""
        if None in targets.nodes:
            return None, None
        before = self._selected
        now = self._selected = {
            key(each): each for each in map(self._value, set(targets.nodes) - set(targets.named))
        }
        if affected is None:
            return self._search.among(list(now.values())), None
        affected = [
            *affected,
            *(now[each] if each in now else before[each] for each in now.keys() ^ before.keys()),
        ]
        return self._search.among([each for each in affected if key(each) in now]), affected

    def _judged_alone(self, nodes: Iterable[Any]) -> Iterator[Finding]:
        """For nodes as the shapes spell them, which is not always as the graph does."""
        return iter([each for node in nodes for each in self._findings(node, self._values_along_path(node))])

    def _judged(self, suspects: list[Value], skipped: set[Any]) -> Iterator[tuple[Value, list[Finding]]]:
        if not suspects:
            return
        shape, constraint = self._trail[-2:]
        nodes: list[Any] = converted(suspects, self._heap, in_triples=True)
        reached = self._search.values(shape, suspects)
        flat = list(chain.from_iterable(reached or ()))
        terms: Iterator[Any] = iter(converted(flat, self._heap, in_triples=True))
        faults = self._search.faults(constraint, flat) if self._is_worded_alike else None
        for place, (focus, node) in enumerate(zip(suspects, nodes, strict=True)):
            pairs = None if reached is None else [(value, next(terms)) for value in reached[place]]
            if node in skipped:
                continue
            if pairs is None:
                yield focus, self._findings(node, self._values_along_path(node))
            elif faults is None or rdflib.BNode in (type(node), *(type(term) for _, term in pairs)):
                yield focus, self._findings(node, {term for _, term in pairs})
            else:
                at_fault = (pair for pair in pairs for _ in range(faults[key(pair[0])]))
                yield focus, [self._filled_in((focus, node), pair) for pair in at_fault]

    def _filled_in(self, focus: tuple[Value, Any], value: tuple[Value, Any]) -> Finding:
        if self._form is None:
            result = self._trail[-1].make_v_result(self._data, focus[1], value_node=value[1])
            self._form = FindingForm(self._recorder.finding(result), self._recorder.phrasing)
        return self._form.filled_in(focus, value)

    def _values_along_path(self, node: Any) -> Any:
        return self._trail[-2].value_nodes(self._data, [node])[node]

    def _findings(self, node: Any, value_nodes: Any) -> list[Finding]:
        _, results = self._trail[-1].evaluate(self._executor, self._data, {node: value_nodes}, self._trail[:])
        return list(map(self._recorder.finding, results))

    def _value(self, node: Any) -> Value:
        return self._heap.from_term(from_rdflib(node))


def _no_text(*_: object, **__: object) -> str:
    """pySHACL's text of a result costs more than the result, and ours takes its place."""
    return ""
