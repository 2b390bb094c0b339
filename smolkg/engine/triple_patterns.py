"""Triple patterns of any shape. Each goes to the compiled lookups of just the predicates that could match."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, product
from operator import itemgetter
from typing import Any, Final, Protocol

from smolkg.base.collector import CollectorPaused
from smolkg.engine.mark_triples import mark_triples
from smolkg.engine.object_triples import MOST_FUSED, ObjectTriples, admits, as_triple
from smolkg.errors import Caveat, collecting_caveats, warn_again
from smolkg.languages.owl.model import THING, Named
from smolkg.query.execution.executor import CompiledRules, Executor
from smolkg.query.plan.goals import ComputedRelation
from smolkg.rdf.patterns import Const
from smolkg.rdf.values import IRI, UNBOUND, Value, key
from smolkg.rdf.vocabulary import OWL, RDF, RDFS
from smolkg.reasoner.focus import Focus
from smolkg.rules.datalog.relations import Adornment, Row, Sort, Table, row_key, sort_of
from smolkg.rules.datalog.rules import Rule
from smolkg.rules.datalog.terms import SkolemNode
from smolkg.rules.lifting.marks import OF_MARKS, number_of_state
from smolkg.rules.ontology.predicates import Has
from smolkg.rules.ontology.same_as import SameAsClasses
from smolkg.rules.ontology.unfolding import Definition

ANY: Final = UNBOUND
_TYPE = RDF.type
HIERARCHY = frozenset({RDFS.subClassOf, OWL.equivalentClass})
_BY_SUBJECT, _BY_OBJECT, _BY_BOTH = (True, False, False), (False, False, True), (True, False, True)
_CLASSES_OF = (True, True, False)


class PredicateCatalogue(Protocol):
    shows_marks: bool

    def predicates(self) -> Sequence[Has | Named]:
        """Those that together hold each triple of the graph once."""

    def definitions(self, predicates: Sequence[Has | Named]) -> list[Definition]: ...

    def focus(self, position: int, listed: Collection[Has | Named]) -> Focus: ...

    def warn_about(self, predicates: Sequence[Has | Named]) -> None:
        """Warn again, as `definitions` does."""

    def classified(self, subject: Value, predicate: IRI, value: Value) -> Table | None:
        """More pairs of a property, for a pattern that names it."""

    def saturated(self, subject: Value, predicate: IRI, value: Value) -> Table | None:
        """Those of them that need no DL reasoner, for a pattern with any predicate."""


class _Entry:
    """The triples of one property, or the rdf:type triples of one class."""

    def __init__(self, executor: Executor, predicate: Has | Named, rules: Definition) -> None:
        self.predicate = predicate
        self.rules = rules
        self._executor = executor
        self._is_class = isinstance(predicate, Named)
        self._name = executor.heap.from_term(
            predicate.name if isinstance(predicate, Named) else predicate.iri
        )
        self._lookups: dict[Adornment, CompiledRules] = {}

    def match(self, subject: Value, value: Value) -> Iterable[Row]:
        name = self._name
        if not self.rules:
            return ()
        if self._is_class:
            if subject is ANY:
                return ((found, _TYPE, name) for (found,) in self._rows((False,)))
            return [(subject, _TYPE, name) for _ in self._rows((True,), subject)]
        if subject is not ANY and value is not ANY:
            return [(subject, name, value) for _ in self._rows((True, True), subject, value)]
        if subject is not ANY:
            return [(subject, name, found) for (found,) in self._rows((True, False), subject)]
        if value is not ANY:
            return ((found, name, value) for (found,) in self._rows((False, True), value))
        return ((first, name, second) for first, second in self._rows((False, False)))

    def _rows(self, adornment: Adornment, *given: Value) -> Iterable[Row]:
        if adornment not in self._lookups:
            self._lookups[adornment] = CompiledRules(self._executor, self.rules, adornment)
        return self._lookups[adornment].open()(*given)


class _Guards:
    """Which entries could have a given value in one position."""

    def __init__(self, executor: Executor, entries: list[_Entry], position: int) -> None:
        self._executor = executor
        self._fused: dict[Sort, CompiledRules | None] = {}
        self._position = position
        self._entries = entries
        self._by_value: dict[Value, dict[int, None]] = {}
        self._by_sort: dict[Sort, list[int]] = {}
        self._open: list[tuple[int, Rule]] = []
        for number, entry in enumerate(entries):
            for rule in entry.rules:
                values = _listed_values(rule, position)
                if values is None:
                    self._open.append((number, rule))
                for value in values or ():
                    self._by_value.setdefault(key(value), {})[number] = None

    def triples(self, given: Value) -> Iterable[Row]:
        """All with a value in this position. One plan has the rules for its sort, if no others apply."""
        is_subject = self._position == 0
        if key(given) in self._by_value or (fused := self._fused_for(sort_of(given))) is None:
            return _from_all(self.admitting(given), *((given, ANY) if is_subject else (ANY, given)))
        rows = fused.open()(given)
        return ((given, *row) for row in rows) if is_subject else ((*row, given) for row in rows)

    def admitting(self, value: Value) -> list[_Entry]:
        sort = sort_of(value)
        if sort not in self._by_sort:
            self._by_sort[sort] = list(dict.fromkeys(number for number, _ in self._admitted(sort)))
        listed = self._by_value.get(key(value))
        found = sorted({*self._by_sort[sort], *listed}) if listed else self._by_sort[sort]
        return [self._entries[number] for number in found]

    def _fused_for(self, sort: Sort) -> CompiledRules | None:
        if sort not in self._fused:
            heap, entries = self._executor.heap, self._entries
            rules = [
                as_triple(heap, entries[number].predicate, rule) for number, rule in self._admitted(sort)
            ]
            adornment = (self._position == 0, False, self._position != 0)
            is_small = 0 < len(rules) <= MOST_FUSED
            self._fused[sort] = CompiledRules(self._executor, rules, adornment) if is_small else None
        return self._fused[sort]

    def _admitted(self, sort: Sort) -> Iterator[tuple[int, Rule]]:
        return ((number, rule) for number, rule in self._open if admits(rule, self._position, sort))


class Triples(ComputedRelation):
    name = "any triple"
    unfollowed = "a variable predicate or class"

    def __init__(self, executor: Executor, catalogue: PredicateCatalogue, same_as: SameAsClasses) -> None:
        self._same_as = same_as
        self._executor = executor
        self._catalogue = catalogue
        self._entries: dict[Has | Named, _Entry] = {}
        self._properties: dict[Value, _Entry] = {}
        self._lookups: dict[Adornment, Callable[..., Iterable[Row]]] = {}
        self._foci: dict[int, Focus] = {}
        self._of_objects: dict[tuple[Sort, int], ObjectTriples] = {}
        self._is_in_doubt = False  # the rules of some predicate may miss triples
        self._caveats: dict[tuple[Value, Value], list[Caveat]] = {}
        self._warned: set[tuple[Value, Value]] = set()

    def begin_question(self) -> None:
        """Each question is warned once, however many patterns it matches."""
        self._warned.clear()

    def match(self, subject: Value, predicate: Value, value: Value) -> Iterable[Row]:
        """The triples that have the given values, where ANY matches all."""
        found = (self._match if self._same_as.is_trivial else self._with_all_names)(subject, predicate, value)
        is_of_marks = predicate in OF_MARKS or (predicate is ANY and number_of_state(subject) is not None)
        if is_of_marks and self._catalogue.shows_marks:
            return chain(found, mark_triples(self._executor.heap, subject, predicate, value))
        if predicate in HIERARCHY and (more := self._catalogue.classified(subject, predicate, value)):
            return dict.fromkeys(chain(found, _matching(more, subject, predicate, value)))
        if predicate is ANY and all(end is ANY or type(end) is IRI for end in (subject, value)):
            return chain(found, self._only_by_saturation(subject, value))
        return found

    def _only_by_saturation(self, subject: Value, value: Value) -> Iterator[Row]:
        by_rules = self._from_entries if self._same_as.is_trivial else self._with_all_names
        for predicate in sorted(HIERARCHY):
            if more := self._catalogue.saturated(subject, predicate, value):
                known = set(by_rules(subject, predicate, value))
                found = dict.fromkeys(_matching(more, subject, predicate, value))
                yield from (triple for triple in found if triple not in known)

    def _with_all_names(self, subject: Value, predicate: Value, value: Value) -> Iterator[Row]:
        """Entries hold representatives. A class is the exception: it has an entry under each of its names."""
        representative, names = self._same_as.representative, self._same_as.names
        typed = self._match(representative(subject), _TYPE, value) if predicate in (ANY, _TYPE) else ()
        for first, _, cls in typed:
            yield from ((each, _TYPE, cls) for each in (names(first) if subject is ANY else [subject]))
        others = (
            ()
            if predicate == _TYPE
            else self._match(representative(subject), predicate, representative(value))
        )
        for first, name, second in others:
            if name != _TYPE:
                yield from product(
                    names(first) if subject is ANY else [subject],
                    [name],
                    names(second) if value is ANY else [value],
                )

    def _match(self, subject: Value, predicate: Value, value: Value) -> Iterable[Row]:
        found = self._from_entries(subject, predicate, value)
        if self._is_in_doubt:
            self._warn(predicate, value if predicate == _TYPE else ANY)
        return found

    def _warn(self, predicate: Value, cls: Value) -> None:
        if (predicate, cls) in self._warned:
            return
        if (predicate, cls) not in self._caveats:
            if not (goals := self._goals(predicate, cls)):
                return
            with collecting_caveats() as caveats:
                self._catalogue.warn_about(goals)
            self._caveats[predicate, cls] = caveats
        self._warned.add((predicate, cls))
        warn_again(self._caveats[predicate, cls])

    def _goals(self, predicate: Value, cls: Value) -> list[Has | Named]:
        if predicate is ANY:
            return list(self._listed)
        if predicate != _TYPE:
            return [entry.predicate] if (entry := self._properties.get(predicate)) else []
        if cls is ANY:
            return list(filter(_is_typing, self._listed))
        return [entry.predicate for entry in self._typings_with(cls)]

    def _from_entries(self, subject: Value, predicate: Value, value: Value) -> Iterable[Row]:
        if predicate is ANY:
            return self._with_any_predicate(subject, value)
        if predicate != _TYPE:
            entry = self._properties.get(predicate) or self._property(predicate)
            return entry.match(subject, value) if entry else ()
        if value is ANY:
            if own := self._own_triples(subject, 0):
                return [(subject, _TYPE, cls) for (cls,) in own.rows(_CLASSES_OF, subject, _TYPE)]
            entries = self._typings if subject is ANY else self._typings_by_subject.admitting(subject)
            return _from_all(entries, subject, value)
        return _from_all(self._typings_with(value), subject, value)

    def lookup(self, adornment: Adornment) -> Callable[..., Iterable[Row]]:
        if adornment not in self._lookups:
            self._lookups[adornment] = self._new_lookup(adornment)
        return self._lookups[adornment]

    def _new_lookup(self, adornment: Adornment) -> Callable[..., Iterable[Row]]:
        free = [place for place, given in enumerate(adornment) if not given]
        project = (
            itemgetter(*free)
            if len(free) > 1
            else itemgetter(slice(free[0], free[0] + 1) if free else slice(0))
        )

        def rows(*given: Value) -> Iterable[Row]:
            values = iter(given)
            return map(project, self.match(*[next(values) if is_given else ANY for is_given in adornment]))

        if adornment not in (_BY_SUBJECT, _BY_OBJECT):
            return rows
        position = int(adornment == _BY_OBJECT)

        def of_one(given: Value) -> Iterable[Row]:
            own = self._own_triples(given, position)
            if self._is_in_doubt:
                self._warn(ANY, ANY)
            return own.rows(adornment, given) if own else rows(given)

        return of_one

    def _own_triples(self, value: Value, position: int) -> ObjectTriples | None:
        """For an object or a made node. Any other value is looked for among all predicates."""
        own = self._of_objects.get((sort := sort_of(value), position))
        if own is not None and own.is_current():
            return own
        if type(value) is not SkolemNode and sort not in self._executor.heap.everything.types:
            return None
        if not self._can_focus:
            return None
        if position not in self._foci:
            with CollectorPaused(), collecting_caveats() as caveats:
                self._foci[position] = self._catalogue.focus(position, self._listed)
            self._is_in_doubt |= bool(caveats)
        own = ObjectTriples(self._executor, sort, self._foci[position].definitions)
        self._of_objects[sort, position] = own
        return own

    @cached_property
    def _can_focus(self) -> bool:
        """Not if names are equal, classes are computed, or an object is used as a class."""
        names, heap = (each.name for each in self._listed if isinstance(each, Named)), self._executor.heap
        is_plain = self._same_as.is_trivial and Has(_TYPE) not in self._listed
        return is_plain and all(heap.from_term(name) is name for name in names)

    def _with_any_predicate(self, subject: Value, value: Value) -> Iterable[Row]:
        if own := self._own_triples(subject, 0):
            if value is ANY:
                return ((subject, name, found) for name, found in own.rows(_BY_SUBJECT, subject))
            return [(subject, name, value) for (name,) in own.rows(_BY_BOTH, subject, value)]
        if subject is ANY and (own := self._own_triples(value, 1)):
            return ((found, name, value) for found, name in own.rows(_BY_OBJECT, value))
        if value is ANY:
            return _from_all(self._all, ANY, ANY) if subject is ANY else self._all_by_subject.triples(subject)
        typings = [entry for entry in self._typings_with(value) if entry.predicate in self._listed]
        if subject is ANY:
            return chain(_from_all(typings, ANY, value), self._others_by_object.triples(value))
        return _from_all(typings + self._others_by_object.admitting(value), subject, value)

    def _property(self, predicate: Value) -> _Entry | None:
        iri = self._executor.heap.to_term(predicate)
        if type(iri) is not IRI or not self._is_known(Has(iri)):
            return None
        return self._properties.setdefault(predicate, self._entries_for([Has(iri)])[0])

    def _typings_with(self, value: Value) -> list[_Entry]:
        if Has(_TYPE) in self._listed:
            return self._entries_for([Has(_TYPE)])
        cls = Named(self._executor.heap.to_term(value))
        return self._entries_for([cls]) if self._is_known(cls) else []

    def _is_known(self, predicate: Has | Named) -> bool:
        """What holds of every individual is not listed, but is found when asked for by name."""
        return predicate in self._listed or predicate in (THING, Has(OWL.sameAs))

    def _entries_for(self, predicates: Iterable[Has | Named]) -> list[_Entry]:
        wanted = list(predicates)
        if new := [predicate for predicate in wanted if predicate not in self._entries]:
            with collecting_caveats() as caveats:
                definitions = self._catalogue.definitions(new)
            self._is_in_doubt |= bool(caveats)
            for predicate, rules in zip(new, definitions, strict=True):
                self._entries[predicate] = _Entry(self._executor, predicate, rules)
        return [self._entries[predicate] for predicate in wanted]

    @cached_property
    def _listed(self) -> dict[Has | Named, None]:
        return dict.fromkeys(self._catalogue.predicates())

    @cached_property
    def _all(self) -> list[_Entry]:
        return self._entries_for(self._listed)

    @cached_property
    def _typings(self) -> list[_Entry]:
        return self._entries_for(filter(_is_typing, self._listed))

    @cached_property
    def _all_by_subject(self) -> _Guards:
        return _Guards(self._executor, self._all, 0)

    @cached_property
    def _typings_by_subject(self) -> _Guards:
        return _Guards(self._executor, self._typings, 0)

    @cached_property
    def _others_by_object(self) -> _Guards:
        return _Guards(
            self._executor, self._entries_for(each for each in self._listed if not _is_typing(each)), 1
        )


class Nodes(ComputedRelation):
    name = "any node"

    def __init__(self, triples: Triples) -> None:
        self._triples = triples

    def lookup(self, adornment: Adornment) -> Callable[..., Iterable[Row]]:
        return self._if_node if adornment[0] else self._all

    def _if_node(self, value: Value) -> Iterable[Row]:
        match = self._triples.match
        return [()] if any(match(value, ANY, ANY)) or any(match(ANY, ANY, value)) else []

    def _all(self) -> Iterable[Row]:
        return {
            key(node): (node,) for triple in self._triples.match(ANY, ANY, ANY) for node in triple[::2]
        }.values()


def _from_all(entries: list[_Entry], subject: Value, value: Value) -> Iterator[Row]:
    for entry in entries:
        yield from entry.match(subject, value)


def _matching(table: Table, subject: Value, predicate: Value, value: Value) -> Iterator[Row]:
    given = tuple(each for each in (subject, value) if each is not ANY)
    for rest in table.index((subject is not ANY, value is not ANY)).get(row_key(given), ()):
        yield rest[0] if subject is ANY else subject, predicate, rest[-1] if value is ANY else value


def _is_typing(predicate: Has | Named) -> bool:
    return isinstance(predicate, Named) or predicate.iri == _TYPE


def _listed_values(rule: Rule, position: int) -> Iterable[Any] | None:
    """All that a rule could have in one position of its head, if that is known in advance."""
    arg = rule.head[position]
    if isinstance(arg, Const):
        return [arg.value]
    for relation, args in rule.body:
        if isinstance(relation, Table) and arg in args:
            return map(itemgetter(args.index(arg)), relation.rows)
    return None
