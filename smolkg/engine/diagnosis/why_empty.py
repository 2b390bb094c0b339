"""Find the first part of a query that leaves no rows. Ever longer beginnings of it go to the planner."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from heapq import nsmallest
from itertools import chain, count, islice
from typing import NamedTuple

from smolkg.engine.diagnosis.emptiness import MOST_COUNTED, QueryPart, Sample, WhyEmpty
from smolkg.engine.engine import Engine
from smolkg.engine.hints.advice import ROWS_LOOKED_AT, examine_query, outcome_of
from smolkg.engine.names import BUILT_IN
from smolkg.engine.prepared import PreparedQuery, within_limits
from smolkg.errors import Span, collecting_caveats
from smolkg.languages.sparql import algebra as a
from smolkg.languages.sparql.answers import rows_in
from smolkg.languages.sparql.functions.comparison import order_key
from smolkg.languages.sparql.located import Stretch
from smolkg.languages.sparql.traversal import parts_of
from smolkg.languages.sparql.variables import certain, in_scope, is_movable, is_visible, mentioned
from smolkg.query.plan.rewrites import expand_paths
from smolkg.rdf.datatypes import lexical_form, number_value, to_double
from smolkg.rdf.iris import split_iri
from smolkg.rdf.labels import shortened
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.temporal import temporal_value
from smolkg.rdf.values import IRI, LITERAL_TYPES, UNBOUND, Blank, Term, Value, key
from smolkg.rdf.vocabulary import RDF
from smolkg.rdf.writing import show
from smolkg.reasoner.proofs.near_proofs import NearProofs, Premise
from smolkg.rules.datalog.relations import Row

_MOST_READ, _MOST_COMPARED, _MOST_SHOWN, _MOST_HOLDERS = 100_000, 2000, 8, 20
_LONGEST_TEXT, _LONGEST_VALUE = 100, 60
_OTHER, _PROPERTY = Var("_:other"), Var("_:property")
_NOTHING_YET = a.BGP()
_OF_ALL = ("Thing", "NamedIndividual", "Object", "Resource", "implements", "sameAs")


class _Stage(NamedTuple):
    """A part of the query, and how it makes a longer beginning of a shorter one."""

    part: object
    extended: Callable[[a.Pattern], a.Pattern]


def why_empty(engine: Engine, prepared: PreparedQuery, arguments: Sequence[Value] = ()) -> WhyEmpty:
    """Find where a query loses its last row. Only what the graph has is shown, and so no hidden field.

    Args:
        engine: The one that has prepared it, within the same question.
        prepared: The query. A SERVICE in it is asked again for each part that follows it.
        arguments: A value for each of its parameters.

    Raises:
        Error: As a run of the query does.
    """
    rows = rows_in(prepared.answer(arguments, ROWS_LOOKED_AT))
    hints = examine_query(engine, prepared, arguments, outcome_of(prepared, rows)).hints
    with collecting_caveats(), within_limits(prepared.text):  # the whole query has had its caveats
        trace = _Trace(engine, prepared, arguments)
        trace.follow(trace.query.select, _NOTHING_YET, 0)
    return WhyEmpty(not rows, trace.parts, trace.cause, trace.samples, trace.example, hints)


class _Trace:
    def __init__(self, engine: Engine, prepared: PreparedQuery, arguments: Sequence[Value]) -> None:
        self.parts: list[QueryPart] = []
        self.cause: QueryPart | None = None
        self.samples: list[Sample] = []
        self.example: Premise | None = None
        self._engine, self._located, self._graphs = engine, prepared.located(), prepared.asked_graphs
        self._given = dict(zip(map(Var, prepared.parameters), arguments, strict=True))
        self._numbers = count()
        self._wholes: dict[int, tuple[a.TriplePattern, a.TriplePattern]] = {}  # by the id of a path's step
        self._blanks: dict[Var, str] = {}
        self._graph: a.InGraph | None = None  # the one whose pattern is being followed
        self.query = self._located.query

    def follow(
        self, pattern: a.Pattern, start: a.Pattern, depth: int, graph: a.InGraph | None = None
    ) -> None:
        """Add a pattern's parts, joined to `start`, as far as the first that leaves no rows."""
        outer, self._graph = self._graph, graph
        before: a.Pattern = _NOTHING_YET
        for part, extended in self._stages(pattern):
            after = extended(before)
            rows = self._count(self._whole(start, after))
            self.parts.append(step := QueryPart(self._text(part), self._span(part), rows, depth))
            if not rows:
                self._look_into(step, part, start, before)
                break
            before = after
        self._graph = outer

    def _whole(self, start: a.Pattern, pattern: a.Pattern) -> a.Pattern:
        return _joined(start, replace(self._graph, pattern=pattern) if self._graph else pattern)

    def _stages(self, pattern: a.Pattern) -> list[_Stage]:
        match pattern:
            case a.BGP(triples):
                return [_Stage(each, lambda p, t=each: _joined(p, a.BGP((t,)))) for each in triples]  # type: ignore[misc]
            case a.Join((first, *rest)):
                later = [self._stages(each) if isinstance(each, a.BGP) else [_joining(each)] for each in rest]
                return [*self._inner_stages(first), *chain.from_iterable(later)]
            case a.LeftJoin(left) | a.Minus(left):
                return [*self._inner_stages(left), _Stage(pattern, lambda p: replace(pattern, left=p))]
            case a.Filter(inner, condition):
                return self._with_filters(self._inner_stages(inner), list(self._conjuncts(condition)))
            case a.Extend(inner) | a.Group(inner):
                return [*self._inner_stages(inner), _Stage(pattern, lambda p: replace(pattern, pattern=p))]
            case a.Select(inner) if pattern.offset or pattern.limit == 0:
                return [
                    *self._inner_stages(inner),
                    _Stage(pattern.order, lambda p: replace(pattern, pattern=p)),
                ]
            case a.Select(inner):
                return self._inner_stages(inner)
        return [_joining(pattern)]

    def _inner_stages(self, pattern: a.Pattern) -> list[_Stage]:
        """A subquery stays whole, since it hides variables and may cut its rows."""
        return [_joining(pattern)] if isinstance(pattern, a.Select) else self._stages(pattern)

    def _with_filters(self, stages: list[_Stage], conditions: list[a.Expression]) -> list[_Stage]:
        """A filter is taken where it is written, if all its variables are bound there."""
        found, so_far = list[_Stage](), _NOTHING_YET
        may_move = not any(isinstance(each.part, a.Group) for each in stages)
        for stage in stages:
            start = (self._located.place(stage.part) or (0, 0))[0]
            for each in list(conditions) if may_move and found else ():
                is_ready = is_movable(each) and set(mentioned(each)) <= certain(so_far) | set(self._given)
                if is_ready and (self._located.place(each) or (start, 0))[0] < start:
                    conditions = [other for other in conditions if other is not each]
                    found.append(_filtering(each))
            found.append(stage)
            so_far = stage.extended(so_far)  # type: ignore[assignment]
        return [*found, *map(_filtering, conditions)]

    def _conjuncts(self, condition: a.Expression) -> Iterator[a.Expression]:
        is_and = isinstance(condition, a.FunctionCall) and condition.name == "&&"
        parts = condition.arguments if isinstance(condition, a.FunctionCall) and is_and else ()
        if parts and (not self._located.place(condition) or all(map(self._located.place, parts))):
            for part in parts:
                yield from self._conjuncts(part)
        else:
            yield condition

    def _look_into(self, step: QueryPart, part: object, start: a.Pattern, before: a.Pattern) -> None:
        """Find the cause within the part that has left no rows."""
        so_far, depth = self._whole(start, before) if before != _NOTHING_YET else start, step.depth + 1
        if isinstance(part, a.Union):
            for branch in part.parts[:_MOST_SHOWN]:
                self.follow(branch, so_far, depth, self._graph)
            self.cause = step
            return
        if isinstance(part, a.InGraph) and not self._count(replace(part, pattern=_NOTHING_YET)):
            graphs = self._rows(a.InGraph(_OTHER, _NOTHING_YET), [_OTHER])
            self._sample("the graphs", graphs, self._wanted(part.name))
        elif isinstance(part, a.InGraph):
            self.follow(part.pattern, so_far, depth, part)
        elif isinstance(part, a.Select) and not self._count(self._whole(_NOTHING_YET, part)):
            self.follow(part, _NOTHING_YET, depth, self._graph)
        elif isinstance(part, a.Filter | a.Join | a.LeftJoin | a.Extend):
            self.follow(part, so_far, depth, self._graph)
        elif isinstance(part, a.TriplePattern) and (steps := self._steps_of_path(part)):
            self.follow(a.BGP(steps), so_far, depth, self._graph)
        if self.parts[-1] is not step and not self.parts[-1].rows:
            return
        self.cause = step
        if isinstance(part, a.TriplePattern):
            self._sample_triple(part, so_far)
        elif isinstance(part, a.Expression):
            self._sample_filter(part, so_far, in_scope(before))
        elif isinstance(part, a.Select | a.InlineData | a.InGraph | a.Service):
            own = self._whole(_NOTHING_YET, part)
            for variable in [each for each in in_scope(part) if each in in_scope(so_far)]:
                self._sample(f"{self._term(variable)} so far", self._rows(so_far, [variable]))
                self._sample(f"{self._term(variable)} here", self._rows(own, [variable]))

    def _steps_of_path(self, triple: a.TriplePattern) -> tuple[a.TriplePattern, ...]:
        """Those of a plain sequence path. Each has the place of the whole."""
        if not isinstance(triple.predicate, a.Sequence):
            return ()
        plain = expand_paths(a.BGP((triple,)), lambda: Var(f"_:#step{next(self._numbers)}"))
        steps = plain.triples if isinstance(plain, a.BGP) else ()
        if not all(type(each.predicate) is IRI for each in steps):
            return ()
        self._wholes |= {id(each): (each, triple) for each in steps}
        return steps

    def _sample_triple(self, triple: a.TriplePattern, so_far: a.Pattern) -> None:
        subject, verb, end = triple.subject, triple.predicate, triple.object
        bound, name = {*in_scope(so_far), *self._given}, self._verb(triple)
        has_subject, has_end = (type(each) is Const or each in bound for each in (subject, end))
        joined = so_far if type(subject) is Var and has_subject else _NOTHING_YET
        holder = self._term(subject) if has_subject else "anything"
        if type(end) is Var and end in in_scope(so_far):
            self._sample(f"{self._term(end)} so far", self._rows(so_far, [end]))
        relaxed = self._whole(joined, a.BGP((replace(triple, object=_OTHER),)))
        about = f"the classes of {holder}" if verb == RDF.type else f"the values of {name}"
        about += f" for {holder}" * (has_subject and verb != RDF.type)
        if verb == RDF.type and not has_subject:
            self._sample("the classes with members", self._classes_in_use(end), self._wanted(end))
        elif not (has_end and self._sample(about, self._rows(relaxed, [_OTHER]), self._wanted(end), False)):
            self._sample_properties(triple, joined, holder if has_subject else "")
        if verb == RDF.type and type(cls := self._wanted(end)) is IRI and has_subject and not self._graph:
            for (candidate,) in islice(self._holders(subject, joined), self.example is None):
                found = NearProofs(self._engine.theory(), self._located.prefixes)
                premise = found.of_triple(candidate, RDF.type, self._engine.heap.from_term(cls))
                self.example = premise if any(each.reasons for each in premise.reasons) else None

    def _sample_properties(self, triple: a.TriplePattern, joined: a.Pattern, holder: str) -> None:
        """For a property that the subject lacks: the ones that it has, and who has this one."""
        verb, name = triple.predicate, self._verb(triple)
        wanted = verb if type(verb) is IRI else None
        if not holder:
            in_use = ((each,) for each in self._engine.vocabulary()[1])
            if wanted:
                self._sample("the properties of the graph", in_use, wanted)
            return
        holders = [each for (each,) in islice(self._holders(triple.subject, joined), _MOST_HOLDERS)]
        if type(triple.subject) is Var and triple.subject not in self._given:
            self._sample(f"{holder} so far", self._rows(joined, [triple.subject]))
        facts = (fact for each in holders for fact in self._engine.match(each, UNBOUND, UNBOUND, None))
        self._sample(f"the properties of {holder}", ((fact[1],) for fact in facts), wanted)
        anywhere = self._whole(_NOTHING_YET, a.BGP((a.TriplePattern(_OTHER, verb, _PROPERTY),)))
        self._sample(f"what has {name}", self._rows(anywhere, [_OTHER]))

    def _holders(self, subject: Var | Const, joined: a.Pattern) -> Iterator[Row]:
        if type(subject) is Const:
            return iter([(self._engine.heap.from_term(subject.value),)])
        return (row for row in self._rows(joined, [subject]) if row[0] is not UNBOUND)  # type: ignore[list-item]

    def _classes_in_use(self, wanted: Var | Const) -> Iterator[Row]:
        """Only those of the likest names are tried, since an ontology may have thousands."""
        distance, classes = _distance_to(self._wanted(wanted)), self._engine.vocabulary()[0]
        own = [each for each in classes if not each.value.startswith(BUILT_IN)]
        for cls in nsmallest(_MOST_HOLDERS, own, key=distance):
            typing = a.BGP((a.TriplePattern(_OTHER, RDF.type, Const(cls)),))
            if next(self._rows(self._whole(_NOTHING_YET, typing), []), None) is not None:
                yield (cls,)

    def _sample_filter(self, condition: a.Expression, so_far: a.Pattern, scope: Sequence[Var]) -> None:
        """A filter sees only the variables of its own group, which are its `scope`."""
        constants = (each.value for each in parts_of(condition) if type(each) is Const)
        wanted = next(constants, None)
        for variable in islice(dict.fromkeys(mentioned(condition)), _MOST_SHOWN):
            if variable in scope:
                name = self._term(variable) if is_visible(variable) else "the aggregate"
                self._sample(f"the values of {name}", self._rows(so_far, [variable]), wanted)
            elif is_movable(condition) and variable not in self._given:
                self.samples.append(
                    Sample(f"the values of {self._term(variable)}, which is not bound here", (), 0)
                )

    def _sample(
        self, about: str, rows: Iterator[Row], wanted: Term | None = None, even_if_none: bool = True
    ) -> bool:
        """Add one, and say whether it has any value."""
        counts, values = Counter[Value](), dict[Value, Value]()
        for (value,) in islice(rows, _MOST_READ):
            if value is not UNBOUND:
                counts[identity := key(value)] += 1
                values[identity] = value
        terms = [self._engine.heap.to_term(values[each]) for each, _ in counts.most_common()]
        telling = [each for each in terms if not _is_commonplace(each)] or terms
        bounds = None
        if terms and all(number_value(each) is not None or temporal_value(each) for each in terms):
            telling.sort(key=order_key)
            bounds = self._value(telling[0]), self._value(telling[-1])
        shown = telling[:_MOST_SHOWN]
        if wanted is not None and (len(telling) > _MOST_SHOWN or not bounds):
            shown = nsmallest(
                _MOST_SHOWN, telling if bounds else telling[:_MOST_COMPARED], _distance_to(wanted)
            )
        if terms or even_if_none:
            self.samples.append(Sample(about, list(map(self._value, shown)), len(telling), bounds))
        return bool(terms)

    def _count(self, pattern: a.Pattern) -> int:
        return sum(1 for _ in islice(self._rows(pattern, []), MOST_COUNTED))

    def _rows(self, pattern: a.Pattern, variables: Sequence[Var]) -> Iterator[Row]:
        query = replace(self.query, form="SELECT", select=a.Select(pattern, tuple(variables)))
        return self._engine.probe(query, list(self._given), self._graphs).rows(list(self._given.values()))

    def _wanted(self, end: Var | Const) -> Term | None:
        if type(end) is Const:
            return end.value  # type: ignore[no-any-return]
        return self._engine.heap.to_term(self._given[end]) if end in self._given else None  # type: ignore[index]

    def _text(self, part: object) -> str:
        if isinstance(part, a.TriplePattern):
            return f"{self._term(part.subject)} {self._verb(part)} {self._term(part.object)}"
        if isinstance(part, a.Group):
            return " ".join(["GROUP BY", *map(self._term, part.keys)]) if part.keys else "the aggregates"
        if type(part) is tuple:
            return "OFFSET and LIMIT"
        written = self._written(self._located.place(part))
        if isinstance(part, a.Expression):
            is_having = any(type(each) is Var and each.name.startswith("#") for each in mentioned(part))
            return f"{'HAVING' if is_having else 'FILTER'} ({written})"
        if isinstance(part, a.Extend) and not written:
            return f"… AS {self._term(part.variable)}"
        return written or ("VALUES" if isinstance(part, a.InlineData) else "{ … }")

    def _verb(self, triple: a.TriplePattern) -> str:
        verb = triple.predicate
        if isinstance(verb, IRI | Var):
            return "a" if verb == RDF.type else self._term(verb if isinstance(verb, Var) else Const(verb))
        return self._written(self._located.verbs.get(id(triple)))

    def _written(self, place: Stretch | None) -> str:
        words = self._located.text.content[slice(*place or (0, 0))].split()
        return shortened("".join(c if c.isprintable() else " " for c in " ".join(words)), _LONGEST_TEXT)

    def _span(self, part: object) -> Span | None:
        place = self._located.place(self._wholes[id(part)][1] if id(part) in self._wholes else part)
        return place and self._located.text.span(*place)

    def _term(self, term: Var | Const) -> str:
        if isinstance(term, Const):
            return self._value(term.value)
        if term.name.startswith(("_:#", "#")):
            return self._blanks.setdefault(term, f"_:b{len(self._blanks) + 1}")
        return f"?{term.name}" if is_visible(term) else term.name

    def _value(self, term: Term) -> str:
        return shortened(
            show(term, self._located.prefixes), _LONGEST_TEXT if type(term) is IRI else _LONGEST_VALUE
        )


def _joined(first: a.Pattern, second: a.Pattern) -> a.Pattern:
    if isinstance(first, a.BGP) and isinstance(second, a.BGP):
        return a.BGP(first.triples + second.triples)
    return second if first == _NOTHING_YET else a.Join((first, second))


def _joining(pattern: a.Pattern) -> _Stage:
    return _Stage(pattern, lambda before: _joined(before, pattern))


def _filtering(condition: a.Expression) -> _Stage:
    return _Stage(condition, lambda before: a.Filter(before, condition))


def _is_commonplace(term: Term) -> bool:
    return type(term) is IRI and term.value.startswith(BUILT_IN) and split_iri(term.value)[1] in _OF_ALL


def _distance_to(wanted: Term | None) -> Callable[[Term], float]:
    """Between numbers, or else between texts and local names."""

    def text(term: Term | None) -> str:
        if term is None or type(term) is Blank:
            return ""
        return (lexical_form(term) if type(term) in LITERAL_TYPES else split_iri(term[0])[1])[:100].casefold()  # type: ignore[index]

    number, matcher = number_value(wanted), SequenceMatcher(None, "", text(wanted))

    def distance(term: Term) -> float:
        if number is not None and (other := number_value(term)) is not None:
            return abs(to_double(other) - to_double(number))
        matcher.set_seq1(text(term))
        return 1 - matcher.ratio()

    return distance
