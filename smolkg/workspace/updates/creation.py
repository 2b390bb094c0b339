"""Make an object for each new node that an operation gives a class of the program."""

from collections.abc import Container, Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple, cast
from urllib.parse import unquote

from smolkg.engine.sources import HEAP
from smolkg.rdf.values import IRI, Term, Triple, Value, same_term
from smolkg.rdf.vocabulary import RDF
from smolkg.rules.datalog.terms import SkolemFunction, SkolemNode
from smolkg.rules.lifting.class_overrides import ancestors
from smolkg.rules.lifting.inverse import SubjectKind
from smolkg.runtime import ClassInfo, FieldInfo
from smolkg.runtime.writing import RefusedWriteError
from smolkg.workspace.updates.routing import Change, TripleRouter


class _Argument(NamedTuple):
    value: Term
    changes: list[int]  # the places of the inserted triples that give it


class Creation:
    """For the inserted triples of one operation. A new node is among the `fresh` ones, or has a new key."""

    def __init__(self, router: TripleRouter, inserted: Sequence[Change], fresh: Container[Term]) -> None:
        self._router, self._heap, self._inverse = router, router.heap, router.inverse()
        self._inserted = inserted
        self._triples = {n: triple for n, (triple, graph) in enumerate(inserted) if graph in (None, HEAP)}
        self._classes = self._new_nodes(fresh)
        self._owners: dict[Term, tuple[Term, SkolemFunction | None]] = {n: (n, None) for n in self._classes}
        for subject, predicate, value in self._triples.values():
            if subject in self._classes and predicate in self._inverse.node_links and value in fresh:
                self._owners[value] = subject, self._heap.node_skolem

    def make(self) -> Sequence[Change]:
        """Gives the triples that remain to be inserted, in which the new objects have their own names."""
        if not self._classes:
            return self._inserted
        arguments, made, names = self._arguments(), dict[Term, Value](), dict[Term, Term]()
        done = {n for n, triple in self._triples.items() if self._is_implied(triple)}
        for node in self._in_order(arguments):
            # A reference that closes a cycle is written afterwards, like any other triple.
            ready = {
                f: a for f, a in arguments[node].items() if a.value not in self._classes or a.value in made
            }
            made[node] = self._make(node, {field: names.get(a.value, a.value) for field, a in ready.items()})
            names[node] = self._heap.to_term(made[node])
            done.update(*(each.changes for each in ready.values()))
            if type(node) is IRI and names[node] != node:
                show = self._router.engine.show
                raise RefusedWriteError(
                    f"its key would make {show(names[node])} of the new object {show(node)}"
                )
        for node, (owner, skolem) in self._owners.items():
            if skolem:
                names[node] = self._heap.to_term(SkolemNode(skolem, made[owner]))
        rest = (change for number, change in enumerate(self._inserted) if number not in done)
        return [
            (cast(Triple, tuple(names.get(part, part) for part in triple)), graph) for triple, graph in rest
        ]

    def _new_nodes(self, fresh: Container[Term]) -> dict[Term, ClassInfo]:
        typings: dict[Term, list[list[ClassInfo]]] = {}
        for subject, predicate, value in self._triples.values():
            classes = (
                self._inverse.typings.get(value, []) if predicate == RDF.type and type(value) is IRI else []
            )
            if classes and (subject in fresh or any(self._new_key(subject, cls) for cls in classes)):
                typings.setdefault(subject, []).append(classes)
        return {node: _most_specific(choices) for node, choices in typings.items()}

    def _new_key(self, node: Term, cls: ClassInfo) -> str:
        """The key that an IRI gives to an object of a class, unless it names an object already."""
        if (pattern := self._heap.overrides.of(cls).key) is None or type(node) is not IRI:
            return ""
        if not node.value.startswith(pattern.prefix) or not node.value.endswith(pattern.suffix):
            return ""
        key = node.value[len(pattern.prefix) :].removesuffix(pattern.suffix)
        return unquote(key) if self._router.owner(node) is None else ""

    def _is_implied(self, triple: Triple) -> bool:
        subject, predicate, value = triple
        if predicate == RDF.type:
            return subject in self._classes and value in self._inverse.typings
        return predicate in self._inverse.node_links and self._owners.get(value) == (
            subject,
            self._heap.node_skolem,
        )

    def _arguments(self) -> dict[Term, dict[FieldInfo, _Argument]]:
        found: dict[Term, dict[FieldInfo, _Argument]] = {node: {} for node in self._classes}
        for number, (subject, predicate, value) in self._triples.items():
            if subject not in self._owners:
                continue
            node, skolem = self._owners[subject]
            cls = self._classes[node]
            candidates = self._inverse.fields.get(predicate, {}).get(SubjectKind(cls.python_type, skolem), ())
            if len(fields := {each.field for each in candidates}) == 1:
                self._router.check_shown(cls, field := fields.pop())
                argument = found[node].setdefault(field, _Argument(value, []))
                if not same_term(argument.value, value):
                    raise RefusedWriteError(
                        f"field {cls.name}.{field.name} of a new object would have two values"
                    )
                argument.changes.append(number)
        return found

    def _in_order(self, arguments: Mapping[Term, Mapping[FieldInfo, _Argument]]) -> Iterable[Term]:
        """An object comes after those that it refers to, which its initial values may read."""
        needs = {
            node: [
                each.value for each in given.values() if each.value in self._classes and each.value != node
            ]
            for node, given in arguments.items()
        }
        try:
            return list(TopologicalSorter(needs).static_order())
        except CycleError:
            return needs

    def _make(self, node: Term, terms: Mapping[FieldInfo, Term]) -> Value:
        cls, overrides = self._classes[node], self._heap.overrides
        values = {
            field.name: self._router.given(term).for_field(
                overrides.of_field(cls, field), f"field {cls.name}.{field.name}"
            )
            for field, term in terms.items()
        }
        if (pattern := overrides.of(cls).key) and (key := self._new_key(node, cls)):
            values.setdefault(pattern.field, key)
        return self._router.writer.make(cls, values)


def _most_specific(typings: Sequence[Sequence[ClassInfo]]) -> ClassInfo:
    """The one class that has all of some typings, itself or by its ancestors."""
    candidates = dict.fromkeys(cls for classes in typings for cls in classes)
    fitting = [
        cls for cls in candidates if all({cls, *ancestors(cls)}.intersection(each) for each in typings)
    ]
    if len(fitting) != 1:
        names = ", ".join(cls.name for cls in candidates)
        raise RefusedWriteError(f"a new object needs one class, but could be of {names}")
    return fitting[0]
