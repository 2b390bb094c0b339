"""The views of the dataset. They last until something changes that their rules took as fixed."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import chain

from smolkg.engine.machine import Machine
from smolkg.engine.sources import GraphName, Sources
from smolkg.engine.view import GraphView
from smolkg.lifting.heap import dependencies
from smolkg.owl.showing import show_concept
from smolkg.rdf.values import Term, Value
from smolkg.rdf.writing import show
from smolkg.reasoning.assertions import Assertions
from smolkg.reasoning.rulebook import Rulebook


class Views:
    def __init__(self, sources: Sources, prefixes: Mapping[str, str], blank_labels: Iterator[int]) -> None:
        self._sources = sources
        self._prefixes = prefixes
        self._heap = sources.lifted.heap
        self.machine = Machine(self._heap, blank_labels)
        self._views: dict[tuple[GraphName, ...] | None, GraphView] = {}
        self._link_rules = sources.lifted.links.rules
        self._link_rule_count = len(self._link_rules)
        self._resolved: dict[Term, Value] = {}  # the IRIs in files and texts that may name an object
        self._extents = dependencies(self._heap.everything)
        self._extents_stamp = -1

    def are_current(self) -> bool:
        if len(self._link_rules) != self._link_rule_count:
            return False
        if self._resolved and (stamp := self._heap.stamp(self._extents)) != self._extents_stamp:
            if any(self._heap.value(term) != value for term, value in self._resolved.items()):
                return False
            self._extents_stamp = stamp
        return True

    def of(self, names: tuple[GraphName, ...] | None) -> GraphView:
        """What the union of some graphs states. With None, all graphs and what follows from them."""
        if names not in self._views:
            self._views[names] = self._new_view(names)
        return self._views[names]

    def _new_view(self, chosen: tuple[GraphName, ...] | None) -> GraphView:
        sources, prefixes = self._sources, self._prefixes
        names, tbox = (sources.names, sources.tbox) if chosen is None else (chosen, None)
        triples = chain(sources.triples(names), sources.implied_triples() if tbox else ())
        heap_rules = sources.lifted.heap_rules if sources.has_heap(names) else []
        assertions = Assertions(triples, heap_rules, self._value, partial(show, prefixes=prefixes))
        rulebook = Rulebook(assertions, tbox, self._value, partial(show_concept, prefixes=prefixes))
        return GraphView(self.machine, rulebook, prefixes, is_owl=bool(tbox) and sources.reasoner == "owl")

    def _value(self, term: Term) -> Value:
        value = self._heap.value(term)
        if value is not term and value is not None:
            self._resolved[term] = value
        return value
