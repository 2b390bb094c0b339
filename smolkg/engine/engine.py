"""The engine's front: texts go in, and rows of values come out."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, count
from typing import TYPE_CHECKING, Any, TypeVar, cast

from smolkg.base.collector import CollectorPaused
from smolkg.engine.demand import Demand
from smolkg.engine.membership import BY_DL, NEEDLESS_FLAW, SEE_CHECK, Membership
from smolkg.engine.names import BUILT_IN, Names
from smolkg.engine.parameterisation import KnownShapes, Parameteriser
from smolkg.engine.prepared import Graphs, PreparedQuery, in_past_state, within_limits
from smolkg.engine.sources import GraphName, Sources
from smolkg.engine.view import GraphView
from smolkg.engine.views import Views
from smolkg.errors import InconsistentError, InputError, collecting_caveats, warn, warn_again
from smolkg.languages.owl.data_ranges import is_data_range
from smolkg.languages.owl.labels import LabelledPrefixes
from smolkg.languages.owl.model import Concept, Named
from smolkg.languages.owl.showing import show_concept
from smolkg.languages.owl.signature import Name, names_in
from smolkg.languages.sparql.algebra import Query
from smolkg.languages.sparql.parser import parse_query
from smolkg.languages.sparql.skeleton import Skeleton
from smolkg.query.plan import operators as op
from smolkg.rdf.patterns import Var
from smolkg.rdf.remote.addresses import Hosts
from smolkg.rdf.values import IRI, UNBOUND, Blank, Triple, Value
from smolkg.rdf.vocabulary import PROG, RDF, SMOL
from smolkg.rdf.writing import show
from smolkg.reasoner.consistency import Violation
from smolkg.reasoner.flaws import Omission
from smolkg.reasoner.theory import Theory
from smolkg.rules.datalog.relations import Relation, Row
from smolkg.rules.lifting.marks import number_of_state
from smolkg.rules.lifting.template import parse_template
from smolkg.rules.ontology.predicates import Binary, TransitiveClosure
from smolkg.rules.ontology.unfolding import Tabled
from smolkg.runtime.view import Misprediction
from smolkg.text import Text

if TYPE_CHECKING:
    from smolkg.engine.rules.rulebook import Rulebook
    from smolkg.languages.rules.model import UserRule
    from smolkg.reasoner.proofs.explanations import Explainer, Explanation, Verdict

_Plan = TypeVar("_Plan")
MOST_PLANS = 512
_MOST_SHARED_RUNS = 8
_USUAL_GRAPHS = Graphs()
_NO_HOSTS = Hosts()
_NOT_CACHED: Any = object()


class Engine:
    """Answers triple patterns, SPARQL and class expressions over one dataset, and caches their plans.

    Args:
        sources: The graphs of the dataset.
        prefixes: Those that need no declaration in a query or a class expression.
        hosts: Those that SERVICE may ask.
        blank_labels: Gives the numbers of the blank nodes that queries make. By default, those from 1.
    """

    def __init__(
        self,
        sources: Sources,
        prefixes: Mapping[str, str],
        hosts: Hosts = _NO_HOSTS,
        blank_labels: Iterator[int] | None = None,
    ) -> None:
        self.hosts = hosts
        self.sources = sources
        self.prefixes = prefixes = LabelledPrefixes(prefixes, sources.labels)
        self.heap = sources.lifted.heap
        self.names = Names(sources, prefixes)
        self._unchecked_rules = bool(sources.rules.mentions)
        self._demand = Demand(sources)
        self.blank_labels = blank_labels or count(1)
        self._views = Views(sources, prefixes, self.blank_labels)
        self._parameteriser = Parameteriser()
        self._flaw_statements: dict[object, str] = {}
        self._drop_plans()

    def match(
        self, subject: Value, predicate: Value, value: Value, graphs: tuple[GraphName, ...] | None
    ) -> Iterable[Row]:
        """Match a triple pattern.

        Args:
            subject: A value, or `ANY` to leave the place open.
            predicate: Likewise.
            value: Likewise.
            graphs: None for the default graph, inferences included; otherwise only what these graphs state.

        Returns:
            The triples as values, to be used up before the program goes on.
        """
        if graphs and (states := self.heap.marks.states) and number_of_state(graphs[0]) is not None:
            return states.match(graphs[0], (subject, predicate, value))  # type: ignore[no-any-return]
        if self.heap.viewed:
            self._before_matching(subject, predicate, value)
        triples = self._current_views().of(graphs).triples
        triples.begin_question()
        return triples.match(subject, predicate, value)

    def prepare(
        self,
        text: Text,
        bound: tuple[str, ...] = (),
        graphs: Graphs = _USUAL_GRAPHS,
        prefixes: tuple[tuple[str, str], ...] = (),
        base: str | None = None,
        may_share: bool = False,
    ) -> PreparedQuery:
        """Get a query ready to run: from the plan cache, or else by parsing it. Its first run compiles it.

        Args:
            text: SPARQL, which knows where it was written.
            bound: The variables that the caller will give values for, by name and in order.
            graphs: The dataset. Unless it is binding, the query's own FROM takes its place.
            prefixes: More prefixes with their IRIs. They win over the engine's.
            base: What relative IRIs are resolved against.
            may_share: Whether it may take the plan of texts that differ from it only in constants. Its
                algebra then has parameters in their place.

        Returns:
            The query. It may be run often, but only until the program goes on.

        Raises:
            InputError: The text does not parse, or asks FROM a graph that is not in the dataset.
        """

        def prepared(views: Views) -> PreparedQuery:
            if may_share and (shared := self._shapes.find(text, key[1:], self._may_vary)):
                return shared
            known = {**self.prefixes, **{prefix: str(iri) for prefix, iri in prefixes}}
            variables = list(map(Var, bound))
            skeleton = Skeleton(text, known, base) if may_share else None
            if skeleton and (shared := self._shared(skeleton, text, variables, graphs, key[1:], known, base)):
                return shared
            parsed = parse_query(text, known, base, tokens=skeleton.tokens if skeleton else None)
            query = self._prepare(text, parsed, views, variables, graphs)
            query.context = known, base
            if skeleton:
                self._parameteriser.remember(skeleton)
            return query

        self._warn_of_files()
        key = text.content, bound, graphs, prefixes, base
        query = self._cached(key, prepared)
        query.times_asked += 1
        if query.constants and (not may_share or self._gains_by_own_plan(query)):
            del self._plans[key]
            return self.prepare(text, bound, graphs, prefixes, base)
        if self.heap.viewed and self._ask_for(*self._demand_of_query(query)):
            query = self._cached(key, prepared)
        if query.caveats:
            warn_again(query.caveats)
        return query

    def prepare_with_parameters(self, text: Text) -> PreparedQuery:
        """Like `prepare`, for a program's query, whose parameters are `%1`, `%this` and so on."""

        def prepared(views: Views) -> PreparedQuery:
            query = parse_query(text, self.prefixes, parameters=True)
            return self._prepare(text, query, views, [], _USUAL_GRAPHS)

        self._warn_of_files()
        query = self._cached(text.content, prepared)
        if query.caveats:
            warn_again(query.caveats)
        return query

    def prepare_parsed(
        self, text: Text, query: Query, key: Hashable, bound: Sequence[Var], graphs: Graphs
    ) -> PreparedQuery:
        """Like `prepare`, for a query that is a part of a text. `key` tells it from any other such part."""

        def prepared(views: Views) -> PreparedQuery:
            return self._prepare(text, query, views, list(bound), graphs)

        found = self._cached(key := (Query, text.content, key, *bound, graphs), prepared)
        if self.heap.viewed and self._ask_for(*self._demand_of_query(found)):
            found = self._cached(key, prepared)
        warn_again(found.caveats)
        return found

    def probe(self, query: Query, bound: Sequence[Var], graphs: Graphs = _USUAL_GRAPHS) -> PreparedQuery:
        """A part of a query that has just been asked. It is not cached, and its names are not checked."""
        text, views = Text("", "<query>"), self._current_views()
        prepared = self._in_dataset(text, query, views, list(bound), graphs)
        if self.heap.is_partial:
            self._demand_of_query(prepared)
        return prepared

    def remembered(self, key: Hashable, make: Callable[[], _Plan]) -> _Plan:
        """What `make` gives, which is kept for as long as the plans are."""
        if key not in self._remembered:
            self._remembered[key] = make()
        return cast(_Plan, self._remembered[key])

    def members(self, text: Text) -> list[Value]:
        return self.membership_of(text).members()

    def membership_of(self, text: Text) -> Membership:
        """Like `membership`, for a text."""
        self._warn_of_files()
        if self.heap.viewed:
            mentions = self._cached((Demand, text.content), lambda _: self.parse_concept(text)[1])
            self.name(iri for iri, _, _ in mentions)

        def made(views: Views) -> Membership:
            with collecting_caveats() as caveats:
                concept = self._concept(text)
            membership = self._membership(concept, views)
            membership.caveats[:0] = caveats
            return membership

        membership = self._cached((Membership, text.content), made)
        self._insist_on_consistency(membership)
        return membership

    def membership(self, concept: Concept) -> Membership:
        """To be used before the state changes."""
        if self.heap.viewed:
            names = (each.name if isinstance(each, Named) else each for each in names_in(concept))
            self.name(each for each in names if isinstance(each, IRI))
        membership = self._cached((Membership, concept), lambda views: self._membership(concept, views))
        self._insist_on_consistency(membership)
        return membership

    def name(self, iris: Iterable[IRI]) -> None:
        """Tell a heap of Python objects what a question is about, so that it can run getters and warn."""
        if self.heap.viewed:
            self._ask_for(self._demand_of(iris))

    def _demand_of_query(self, query: PreparedQuery) -> tuple[frozenset[str], frozenset[str]]:
        if query.demand is None:
            names = self._demand_of(each.iri for each in query.query.mentions)
            query.demand = names, self._demand.narrowed(names, query.query)
        return query.demand

    def _demand_of(self, iris: Iterable[IRI]) -> frozenset[str]:
        return self._demand.of(iris, lambda: self.theory().datalog)

    def _ask_for(self, names: frozenset[str], narrowed: frozenset[str] | None = None) -> bool:
        """Says whether the class table has grown by that."""
        assert self.heap.viewed is not None
        with CollectorPaused():  # as for any walk
            self.heap.viewed.ask_for(names, narrowed)
        if has_grown := self.sources.lifted.catch_up():
            self.take_classes()
        return has_grown

    def _before_matching(self, subject: Value, predicate: Value, value: Value) -> None:
        named = value if predicate == RDF.type else predicate
        if type(named) is IRI:
            self.name([named])
        if self.heap.is_partial and not (
            type(subject) in self.heap.everything.types
            and self._current_views().locality.of_pattern(predicate, None if value is UNBOUND else value)
        ):
            raise Misprediction

    def _insist_on_consistency(self, membership: Membership) -> None:
        """A flaw of the files alone stops only a question that needs its facts. Others warn of it."""
        warn_again(membership.caveats)
        views = self._current_views()
        if not (violations := views.violations()):
            return
        flawed = set[tuple[Name, Value]]()
        for violation in violations:
            facts = views.facts_of_flaw(violation)
            if not facts or any(name in membership.needed for name, _ in facts):
                reasons = str(self.explain_violation(violation)).replace("\n", "\n  ")
                raise InconsistentError(f"the state is inconsistent with the ontology:\n  {reasons}")
            flawed |= facts
        membership.omission = Omission(frozenset(flawed))
        if (first := violations[0][:2]) not in self._flaw_statements:
            self._flaw_statements[first] = self.explain_violation(violations[0]).statement
        more = f"; and {len(violations) - 1:,} more" if violations[1:] else ""
        warn(f"{NEEDLESS_FLAW}: {self._flaw_statements[first]}{more}", hint=SEE_CHECK)

    def violations(self) -> list[Violation]:
        """Those that the rules find."""
        return self._current_views().violations()

    def explain_violation(self, violation: Violation) -> "Explanation":
        return self._explainer().of_violation(violation)

    def view(self) -> GraphView:
        """The default graph. It is the same object for as long as its rules stay the same."""
        return self._current_views().of(None)

    def rulebook(self) -> "Rulebook | None":
        return self._current_views().rulebook if self.sources.rules.all else None

    def theory(self) -> Theory:
        return self.view().theory

    def check_expression(self, text: Text) -> None:
        """Raise what is wrong with a class expression, in any state."""
        self._concept(text)

    def parse_concept(self, text: Text) -> tuple[Concept, tuple[tuple[IRI, int, int], ...]]:
        """A class expression, and each IRI that it mentions with its offsets."""
        concept, mentions = self.parse_type(text)
        if is_data_range(concept):
            raise text.error("this is a range of values, not a class", 0, len(text.content))
        return concept, mentions

    def parse_type(
        self, text: Text, prefixes: Mapping[str, str] | None = None
    ) -> tuple[Concept, tuple[tuple[IRI, int, int], ...]]:
        """Like `parse_concept`, but it may also be a data range."""
        from smolkg.languages.owl.manchester import parse_concept

        names, datatypes = self.names, self.sources.datatypes
        return parse_concept(
            text, prefixes or self.prefixes, names.resolve, datatypes, names.nearest, names.resolve_label
        )

    def verdict(self) -> "Verdict":
        """Whether, and how, the state contradicts the ontology."""
        from smolkg.reasoner.proofs.explanations import Explanation, Verdict

        if self.sources.reasoner != "owl":
            raise InputError("consistency can only be checked with the reasoner owl")
        if self.heap.viewed:
            self._ask_for(self._demand.of_files())
        self._warn_of_files()
        views = self._current_views()
        if violations := views.violations():
            return Verdict(list(map(self._explainer().of_violation, violations)))
        view = views.of(None)
        if causes := view.completeness.threats(views.consistency.goals()):
            consistent, _, doubt = view.completeness.dl_batches.consistency()
            if not consistent:
                return Verdict([Explanation(BY_DL, [Explanation(view.completeness.show(c)) for c in causes])])
            if doubt:
                view.completeness.warn(causes, "the state may still be inconsistent", doubt)
        return Verdict([])

    def parse_triple(self, text: Text) -> Triple:
        """One triple in Turtle. A blank node keeps its label, so that it can name one of the graph."""
        triples = parse_template(text, self.prefixes, ())
        if len(triples) != 1:
            raise text.error("expected one triple, as in: run:obj1 a prog:Room", 0, len(text.content))
        labels = iter(dict.fromkeys(re.findall(r"(?<!\S)_:([\w-]+)", text.content)))
        blanks = {
            part: Blank(next(labels, "")) for part in dict.fromkeys(triples[0]) if isinstance(part, Blank)
        }
        terms = cast(
            Triple, tuple(blanks.get(part, part) if isinstance(part, Blank) else part for part in triples[0])
        )
        self.names.warn_of_unknown(
            text, ((term, 0, len(text.content)) for term in terms if isinstance(term, IRI))
        )
        return terms

    def why(
        self, subject: Value, predicate: Value, value: Value, discreet: bool = False
    ) -> "Explanation | None":
        """The reasons for a triple, if the default graph has it. A `discreet` one shows no hidden field."""
        if not any(self.match(subject, predicate, value, None)):
            return None
        found = self._explainer(discreet).of_triple(subject, predicate, value)
        if found is None and self.view().classified(subject, predicate, value):
            from smolkg.reasoner.proofs.explanations import Explanation

            statement = " ".join(map(self.show, (subject, predicate, value)))
            return Explanation(statement, [Explanation("classification of the ontology")])
        return found

    def _explainer(self, discreet: bool = False) -> "Explainer":
        from smolkg.reasoner.proofs.explanations import Explainer

        return Explainer(self._views.of(None).theory, self.prefixes, discreet)

    def vocabulary(self) -> tuple[list[IRI], list[IRI]]:
        """The named classes that may have a member, and the properties that may have a triple."""
        datalog = self.theory().datalog
        return [cls.name for cls in datalog.classes() if isinstance(cls.name, IRI)], datalog.properties()

    def with_rules(self, rules: "Sequence[UserRule]") -> "Engine":
        """An engine over the same graphs that has more rules. It serves only while this one's `view` stays.

        Tell this one first what they `name`, so that the class table does not grow behind its back.
        """
        return Engine(self.sources.with_rules(self.sources.rules.extended(rules)), self.prefixes, self.hosts)

    def with_facts(self, graphs: Mapping[GraphName, list[Triple] | None]) -> "Engine":
        """A successor, as for `Sources.with_facts`. It takes over the indexes and columns of the heap."""
        engine = Engine(self.sources.with_facts(graphs), dict(self.prefixes), self.hosts, self.blank_labels)
        engine._views.executor.take_over(self._views.executor)
        engine._unchecked_rules = self._unchecked_rules
        return engine

    def take_classes(self) -> None:
        """Take up a class table that has grown."""
        self.sources.take_classes()
        self.names = Names(self.sources, self.prefixes)
        self.invalidate()

    def invalidate(self) -> None:
        """Drop all plans, indexes and inferences, since an interrupted query may have left one half made."""
        self._views = Views(self.sources, self.prefixes, self.blank_labels)
        self._drop_plans()

    def show_plan(self, plan: op.Plan) -> str:
        from smolkg.query.plan.explain import explain

        return explain(plan, self.show, self.show_tabled)

    def show(self, value: Value) -> str:
        return show(self.heap.to_term(value), self.prefixes)

    def _current_views(self) -> Views:
        if self._unchecked_rules:
            self._check_names_in_rules()
        if not self._views.are_current():
            self.invalidate()
        elif self._views.update_equalities():
            self._drop_plans()
        if not self._views.assumptions_hold():
            self.invalidate()
        return self._views

    def _warn_of_files(self) -> None:
        """An axiom or a rule that is left out bears on each answer. The first to meet it has been warned."""
        sources, of_views = self.sources, self._views.caveats
        if sources.faults or sources.rules.caveats or of_views:
            warn_again([*sources.faults.values(), *sources.rules.caveats, *of_views.values()])

    def _check_names_in_rules(self) -> None:
        for text, mentions in self.sources.rules.mentions.items():
            self.names.warn_of_unknown(text, ((each.iri, each.start, each.end) for each in mentions))
        self._unchecked_rules = False

    def _drop_plans(self) -> None:
        self._plans: dict[Hashable, Any] = {}
        self._remembered: dict[Hashable, object] = {}
        self._shapes = KnownShapes()
        self._vocabulary: set[IRI] | None = None

    def _may_vary(self, iri: IRI) -> bool:
        """Whether an IRI names an object or another individual, as far as the dataset tells."""
        if self.heap.may_name_object(iri):
            return True
        if self._vocabulary is None:
            self._vocabulary = set(chain(*self.vocabulary()))
        if iri in self._vocabulary or iri.value.startswith((PROG.base, *BUILT_IN)):
            return False
        return not (self.heap.viewed and self._demand_of([iri]))

    def _gains_by_own_plan(self, query: PreparedQuery) -> bool:
        """A plan for just one text may keep its answer, unless the text names an object."""
        is_frequent = query.times_asked > _MOST_SHARED_RUNS
        return is_frequent and not any(map(self.heap.may_name_object, query.constants))

    def _cached(self, key: Hashable, make: Callable[[Views], _Plan]) -> _Plan:
        views = self._current_views()
        plan: _Plan = self._plans.pop(key, _NOT_CACHED)
        if plan is _NOT_CACHED:
            plan = make(views)
            if len(self._plans) >= MOST_PLANS:
                del self._plans[next(iter(self._plans))]
                views.note_eviction()
        self._plans[key] = plan  # last, so the first is the one longest unused
        return plan

    def _shared(
        self,
        skeleton: Skeleton,
        text: Text,
        bound: list[Var],
        graphs: Graphs,
        context: Hashable,
        known: Mapping[str, str],
        base: str | None,
    ) -> PreparedQuery | None:
        """The query with a generic plan. None if it needs its own, or gets a message that has a place."""

        def generic(views: Views) -> PreparedQuery | None:
            if (query := skeleton.parse(places)) is None:
                return None
            prepared = self._prepare(text, query, views, bound, graphs)
            prepared.context = known, base
            if self.heap.viewed:
                self._demand_of_query(prepared)
            return None if prepared.caveats else prepared

        try:
            if (found := self._parameteriser.generalisation(skeleton, self._may_vary)) is None:
                return None
            fixed, places, constants = found
            shared = self._cached(key := (skeleton.key, fixed, context), generic)
        except InputError:
            return None
        if shared is None:
            return None
        if key not in self._shapes and (template := skeleton.template(places, constants)):
            self._shapes.add(key, template, context, shared)
        return shared.with_constants(text, constants)

    def _prepare(
        self, text: Text, query: Query, views: Views, bound: list[Var], graphs: Graphs
    ) -> PreparedQuery:
        with collecting_caveats() as caveats:
            self.names.warn_of_unknown(text, ((each.iri, each.start, each.end) for each in query.mentions))
        prepared = self._in_dataset(text, query, views, bound, graphs)
        prepared.caveats, prepared.context, prepared.asked_graphs = caveats, (self.prefixes, None), graphs
        return prepared

    def _in_dataset(
        self, text: Text, query: Query, views: Views, bound: list[Var], graphs: Graphs
    ) -> PreparedQuery:
        if self.heap.marks.states:
            query, graphs = in_past_state(query, graphs)
        if query.dataset and not graphs.binding:
            graphs = Graphs(query.dataset.default, query.dataset.named)
            for each in query.mentions:
                if (
                    each.iri in query.dataset.default + query.dataset.named
                    and each.iri not in self.sources.names
                ):
                    hint = "FROM chooses among the loaded graphs, and fetches nothing"
                    raise text.error(f"there is no graph {self.show(each.iri)}", each.start, each.end, hint)
        parameters = [*bound, *dict.fromkeys(parameter for parameter, _ in query.parameters)]
        names = self.sources.names if graphs.named is None else (*self.sources.names, *self.sources.aside)
        return PreparedQuery(text, query, parameters, views, graphs, names, self.hosts)

    def _concept(self, text: Text) -> Concept:
        concept, mentions = self.parse_concept(text)
        self.names.warn_of_unknown(text, mentions)
        # A null that is spelt out in full stands in for a program's value, and is no mistake.
        if f"<{SMOL.null.value}>" not in text.content:
            self.names.warn_of_null(concept, text.span(0, len(text.content)))
        return concept

    def _membership(self, concept: Concept, views: Views) -> Membership:
        with within_limits():
            return Membership(views.of(None), concept, use_dl=self.sources.reasoner == "owl")

    def show_tabled(self, relation: Relation) -> str:
        assert isinstance(relation, Tabled)
        predicate = relation.predicate
        if isinstance(predicate, Binary):
            plus = "+" if isinstance(predicate, TransitiveClosure) else ""
            return f"recursive {self.show(predicate.iri)}{plus}"
        name = show_concept(predicate, self.prefixes) if isinstance(predicate, Concept) else "class"
        return f"recursive {name}"
