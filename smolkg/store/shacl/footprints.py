"""What a constraint reads, seen from a focus node: an automaton over the steps that it takes in the graph.

If a focus node fares otherwise than before, one of its walks has a first step that has changed. The steps
before that are as they were, so going back along them from the changed nodes finds all such focus nodes.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any, TypeAlias

import rdflib
from pyshacl.shape import Shape
from rdflib.namespace import RDF, SH
from rdflib.term import Node

from smolkg.engine.triple_patterns import ANY
from smolkg.languages.owl.model import Named
from smolkg.languages.sparql import algebra as a
from smolkg.languages.sparql.functions import VOLATILE
from smolkg.rdf import vocabulary
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, Value, key
from smolkg.store.shacl.changed_nodes import ChangedNodes, GraphStep
from smolkg.store.shacl.checks import constraints, is_sparql_based, other_shape
from smolkg.store.shacl.sparql import SHAPES_GRAPH, DataGraph, queries_of
from smolkg.store.shacl.writing import REPETITIONS, NotCompiledError, Writer

_State: TypeAlias = int
_Anchors: TypeAlias = Mapping[Var | Const, _State]
_FOCUS, _ANYWHERE, _END = range(3)  # _ANYWHERE is for a node that no walk from the focus node leads to
_PAIRS = (SH.equals, SH.disjoint, SH.lessThan, SH.lessThanOrEquals)
_SHAPES = (SH.property, SH.node, SH["not"], SH.qualifiedValueShape)
_LISTS_OF_SHAPES = (SH["and"], SH["or"], SH.xone)


class Footprint:
    """That of a constraint, with the targets of the shape `targeted`.

    Raises:
        NotCompiledError: It is not known, as for a query that calls NOW or a function.
    """

    def __init__(self, targeted: Shape, constraint: Any, data: DataGraph) -> None:
        self._data = data
        self._shapes = targeted.sg.graph
        self._numbers = count(_END + 1)
        self._into: dict[_State, list[tuple[_State, GraphStep | None]]] = defaultdict(list)
        self._entries: dict[Shape, _State] = {}
        _, classes, implicit, objects_of, subjects_of = targeted.target()
        self._classes(_FOCUS, [*classes, *implicit])
        for predicates, inverse in ((subjects_of, False), (objects_of, True)):
            for each in predicates:
                self._read(_FOCUS, GraphStep(IRI(str(each)), inverse))
        self._constraint(_FOCUS, constraint)
        self._reads = list({edge: None for edges in self._into.values() for edge in edges if edge[1]})

    @property
    def steps(self) -> list[GraphStep]:
        return [step for _, step in self._reads if step]

    def affected(self, changed: ChangedNodes, most: int) -> list[Value] | None:
        """The nodes that may fare otherwise now. None if they are not known, or take `most` steps to find."""
        pending: list[tuple[_State, Value]] = []
        for state, step in self._reads:
            assert step is not None
            if (nodes := changed.of(step)) is None:
                return None
            pending += [(state, node) for node in nodes]
        reached: dict[tuple[_State, Value], Value] = {}
        for state, node in pending:
            if state == _ANYWHERE or len(pending) > most:
                return None
            if (state, key(node)) not in reached:
                reached[state, key(node)] = node
                for earlier, step in self._into.get(state, ()):
                    pending += [(earlier, each) for each in self._before(step, node)]
        return [node for (state, _), node in reached.items() if state == _FOCUS]

    def _before(self, step: GraphStep | None, node: Value) -> Iterable[Value]:
        if step is None:
            return [node]
        engine = self._data.engine
        if not engine.heap.is_alive(node):  # what led to it has changed too
            return []
        predicate = ANY if step.predicate is None else engine.heap.from_term(step.predicate)  # type: ignore[arg-type]
        if step.inverse:
            return [row[2] for row in engine.match(node, predicate, ANY, None)]
        return [row[0] for row in engine.match(ANY, predicate, node, None)]

    def _read(self, state: _State, step: GraphStep) -> None:
        self._into[_END].append((state, step))

    def _after(self, state: _State, step: GraphStep | None) -> _State:
        self._into[reached := next(self._numbers)].append((state, step))
        return reached

    def _along(self, state: _State, path: a.Path | Var, inverse: bool = False) -> _State:
        match path:
            case IRI():
                return self._after(state, GraphStep(path, inverse))
            case a.Inverse(inner):
                return self._along(state, inner, not inverse)
            case a.Sequence(steps):
                for each in reversed(steps) if inverse else steps:
                    state = self._along(state, each, inverse)
                return state
            case a.AlternativePath(options):
                joined = next(self._numbers)
                self._into[joined] += [(self._along(state, each, inverse), None) for each in options]
                return joined
            case a.Repeat(inner):
                loop = self._after(state, None)
                self._into[loop].append((self._along(loop, inner, inverse), None))
                return loop
        return self._after(state, GraphStep(None, inverse))

    # Shapes

    def _constraint(self, focus: _State, constraint: Any) -> None:
        shape, value = constraint.shape, focus
        if shape.is_property_shape:
            Writer(self._shapes).path(shape.path())  # it refuses one that pySHACL reads in a way of its own
            value = self._along(focus, self._path(shape.path()))
        if is_sparql_based(constraint):
            for prepared, _ in queries_of(constraint, self._data):
                self._query(prepared.query, {Var("this"): focus} if "this" in prepared.parameters else {})
            return
        if getattr(constraint, "is_disjoint", False):  # it reads the shapes beside it
            raise NotCompiledError
        for parameter in constraint.constraint_parameters():
            for given in shape.objects(parameter):
                if parameter == SH["class"]:
                    self._classes(value, [given])
                elif parameter in _PAIRS:
                    self._read(focus, GraphStep(IRI(str(given))))
                elif parameter == SH.closed:
                    self._read(value, GraphStep(None))
                elif parameter in _SHAPES or parameter in _LISTS_OF_SHAPES:
                    for each in [given] if parameter in _SHAPES else self._shapes.items(given):
                        self._into[self._entry(other_shape(shape, each))].append((value, None))

    def _entry(self, shape: Shape) -> _State:
        if shape not in self._entries:
            self._entries[shape] = next(self._numbers)
            for constraint in constraints(shape):
                self._constraint(self._entries[shape], constraint)
        return self._entries[shape]

    def _classes(self, state: _State, classes: Iterable[Node]) -> None:
        for cls in classes:
            for each in self._data.classes_below(cls):
                self._read(state, GraphStep(Named(each)))

    def _path(self, node: Node) -> a.Path:
        if isinstance(node, rdflib.URIRef):
            return IRI(str(node))
        about: dict[Node, Node] = dict(self._shapes.predicate_objects(node))
        if RDF.first in about:
            return a.Sequence(tuple(map(self._path, self._shapes.items(node))))
        ((kind, inner),) = about.items()
        if kind in REPETITIONS:
            return a.Repeat(self._path(inner), "*")
        if kind == SH.inversePath:
            return a.Inverse(self._path(inner))
        return a.AlternativePath(tuple(map(self._path, self._shapes.items(inner))))

    # Queries

    def _query(self, query: a.Query, given: _Anchors) -> None:
        if query.dataset:
            raise NotCompiledError
        anchors = self._pattern(query.select.pattern, given, given)
        for each in query.select.order:
            self._expression(each.expression, anchors)

    def _pattern(self, pattern: a.Pattern, given: _Anchors, joined: _Anchors) -> _Anchors:
        """Note what a pattern reads, and give the states of the variables that all its solutions bind.

        Args:
            pattern: A part of a query.
            given: The variables that are bound throughout it.
            joined: Those, and the variables of what it is joined with, which only a BGP can count on.
        """
        match pattern:
            case a.BGP(triples):
                return self._triples(list(triples), dict(joined))
            case a.Join(parts):
                for part in parts:
                    joined = {**self._pattern(part, given, joined), **joined}
                return joined
            case a.Union(parts):
                for part in parts:
                    self._pattern(part, given, joined)
                return given
            case a.LeftJoin(left, right, condition):
                anchors = self._pattern(left, given, given)
                self._expression(condition, {**self._pattern(right, given, anchors), **anchors})
                return anchors
            case a.Filter(inner, expression) | a.Extend(inner, _, expression):
                self._expression(expression, anchors := self._pattern(inner, given, given))
                return anchors
            case a.Group(inner, _, aggregates):
                anchors = self._pattern(inner, given, given)
                for each in aggregates:
                    self._expression(each.expression, anchors)
                return given
            case a.InGraph(Var(name)) if name == SHAPES_GRAPH:
                return given
        raise NotCompiledError

    def _triples(self, triples: list[a.TriplePattern], anchors: dict[Var | Const, _State]) -> _Anchors:
        while triples:
            near = (each for each in triples if each.subject in anchors or each.object in anchors)
            triples.remove(triple := next(near, triples[0]))
            inverse = triple.subject not in anchors and triple.object in anchors
            start, end = (triple.object, triple.subject) if inverse else (triple.subject, triple.object)
            state = anchors.get(start, _ANYWHERE)
            if triple.predicate == vocabulary.RDF.type and isinstance(triple.object, Const):
                self._read(state, GraphStep(Named(triple.object.value)))
                continue
            if state == _ANYWHERE and not isinstance(triple.predicate, IRI):
                self._read(_ANYWHERE, GraphStep(None))  # an empty path leads from each node of the graph
            reached = self._along(state, triple.predicate, inverse)
            if isinstance(end, Var) and state != _ANYWHERE:
                anchors.setdefault(end, reached)
        return anchors

    def _expression(self, expression: a.Expression | None, anchors: _Anchors) -> None:
        if isinstance(expression, a.Exists):
            self._pattern(expression.pattern, anchors, anchors)
        elif isinstance(expression, a.FunctionCall):
            if expression.name in VOLATILE or expression.name in ("NOW", "BNODE"):
                raise NotCompiledError
            for argument in expression.arguments:
                self._expression(argument, anchors)
