"""Which of the program's classes and fields a question names, itself or through the user's ontology."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import chain
from typing import TypeGuard
from urllib.parse import unquote

from smolkg.engine.sources import Sources
from smolkg.languages.owl.model import Named
from smolkg.languages.sparql import algebra as a
from smolkg.rdf.patterns import Const
from smolkg.rdf.values import IRI
from smolkg.rdf.vocabulary import PROG, RDF
from smolkg.rules.datalog.relations import Builtin
from smolkg.rules.ontology.datalog_program import DatalogProgram
from smolkg.rules.ontology.dependencies import predicates_in
from smolkg.rules.ontology.predicates import Binary, Has, Maybe, Predicate


class Demand:
    """A name is the end of an IRI under `prog:`, or what a mapping gives another IRI for."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._names: dict[IRI, frozenset[str]] = {}

    def of(self, mentions: Iterable[IRI], datalog: Callable[[], DatalogProgram]) -> frozenset[str]:
        """The names among some IRIs, and those in the user's files that their rules depend on."""
        # Any name may be that of a class which a field gives.
        typing = self._own_names(RDF.type)
        return frozenset[str]().union(*(self._of_one(iri, datalog).union(typing) for iri in mentions))

    def narrowed(self, names: frozenset[str], query: a.Query) -> frozenset[str]:
        """A query's names, with `Tank_level` for `level` if it has only `?t a prog:Tank; prog:level ?v`."""
        if self._in_files:  # an ontology could put other objects in the class
            return names
        mentions, found = Counter(each.iri for each in query.mentions), set(names)
        classes: dict[IRI, list[str]] = {}
        for field, cls in _typed_uses(query.select.pattern, {}):
            classes.setdefault(field, []).append(name_under_prog(cls))
        for field, owners in classes.items():
            if len(owners) == mentions[field] and not self._has_class(name_under_prog(field)):
                found.discard(name := name_under_prog(field))
                found.update(f"{owner}_{name}" for owner in owners)
        return frozenset(found)

    def of_files(self) -> frozenset[str]:
        return frozenset(chain.from_iterable(map(self._own_names, [RDF.type, *self._in_files])))

    def _has_class(self, name: str) -> bool:
        """Whether the name of a field begins with that of its class already."""
        return "_" in name and any(
            name.startswith(f"{cls.name}_") for cls in self._sources.lifted.heap.classes
        )

    def _of_one(self, iri: IRI, datalog: Callable[[], DatalogProgram]) -> frozenset[str]:
        if not self._in_files or iri == RDF.type or iri not in self._known_to_files:
            return frozenset(self._own_names(iri))
        if iri not in self._names:
            used = (iri_of(predicate) for predicate in reachable(datalog(), [Has(iri), Named(iri)]))
            needed = [iri, *(each for each in used if each in self._in_files)]
            self._names[iri] = frozenset(chain.from_iterable(map(self._own_names, needed)))
        return self._names[iri]

    def _own_names(self, iri: IRI) -> Iterable[str]:
        return [name_under_prog(iri)] if _is_under_prog(iri) else self._renamed.get(iri, ())

    @cached_property
    def _renamed(self) -> dict[IRI, list[str]]:
        found: dict[IRI, list[str]] = {}
        for qualified, entry in self._sources.lifted.mapping.classes.items():
            cls = qualified.rpartition(".")[2]
            iris = {cls: entry.iri} | {f"{cls}_{name}": field.iri for name, field in entry.fields.items()}
            for name, iri in iris.items():
                if iri:
                    found.setdefault(iri, []).append(name)
        return found

    @cached_property
    def _known_to_files(self) -> set[object]:
        return {*chain.from_iterable(self._sources.users_triples()), *self._sources.rules.mentioned}

    @cached_property
    def _in_files(self) -> set[IRI]:
        return {each for each in self._known_to_files if isinstance(each, IRI) and self._own_names(each)}


def name_under_prog(iri: IRI) -> str:
    local = iri.value.removeprefix(PROG.base)
    try:
        return unquote(local, errors="surrogatepass")
    except UnicodeDecodeError:  # no name is spelt so
        return local


def _is_under_prog(term: object) -> TypeGuard[IRI]:
    return isinstance(term, IRI) and term.value.startswith(PROG.base) and term.value != PROG.base


def _typed_uses(pattern: a.Pattern, outer: dict[object, IRI]) -> Iterator[tuple[IRI, IRI]]:
    """Each field that is asked of a subject which must be of some class, with that class."""
    classes = outer | dict(_required_classes(pattern))
    match pattern:
        case a.BGP(triples):
            for triple in triples:
                if _is_under_prog(triple.predicate) and triple.subject in classes:
                    yield triple.predicate, classes[triple.subject]
        case a.Join(parts) | a.Union(parts):
            for part in parts:
                yield from _typed_uses(part, classes)
        case a.LeftJoin(left, right):
            yield from chain(_typed_uses(left, classes), _typed_uses(right, classes))
        case a.Filter(inner) | a.Extend(inner):
            yield from _typed_uses(inner, classes)
        case a.Group(inner) | a.Select(inner):
            yield from _typed_uses(inner, {})


def _required_classes(pattern: a.Pattern) -> Iterator[tuple[object, IRI]]:
    match pattern:
        case a.BGP(triples):
            for triple in triples:
                cls = triple.object.value if isinstance(triple.object, Const) else None
                if triple.predicate == RDF.type and _is_under_prog(cls):
                    yield triple.subject, cls
        case a.Join(parts):
            yield from chain.from_iterable(map(_required_classes, parts))
        case a.LeftJoin(inner) | a.Filter(inner) | a.Extend(inner):
            yield from _required_classes(inner)


def reachable(datalog: DatalogProgram, goals: Iterable[Predicate]) -> Iterator[Predicate]:
    """The goals, and each predicate that their rules can come to use."""
    queue = list(dict.fromkeys(goals))
    seen = set(queue)
    for predicate in queue:
        yield predicate
        for rule in () if isinstance(predicate, Maybe) else datalog.rules(predicate):
            negated = (p for each, _ in rule.body if isinstance(each, Builtin) for p in each.predicates or ())
            new = [each for each in (*predicates_in(rule), *negated) if each not in seen]
            seen.update(new)
            queue += new


def iri_of(predicate: Predicate) -> object:
    return (
        predicate.iri
        if isinstance(predicate, Binary)
        else predicate.name
        if isinstance(predicate, Named)
        else None
    )
