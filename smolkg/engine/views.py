"""The views of the dataset. They last until something changes that their rules took as fixed."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING

from smolkg.engine.copies import HeapCopy
from smolkg.engine.kept_answers import KeptAnswers
from smolkg.engine.locality import Locality
from smolkg.engine.sources import CLASSES, HEAP, STACK, GraphName, Sources
from smolkg.engine.stages import EqualityStage, Stages, with_class
from smolkg.engine.view import GraphView
from smolkg.errors import Caveat, collecting_caveats, warn_again
from smolkg.languages.owl.model import Named
from smolkg.languages.owl.showing import show_concept
from smolkg.languages.owl.signature import Name, names_in
from smolkg.query.execution.executor import Executor
from smolkg.query.execution.materialised_view import MaterialisedView
from smolkg.rdf.values import IRI, LITERAL_TYPES, Blank, Term, Triple, Value
from smolkg.rdf.vocabulary import OWL, RDF
from smolkg.rdf.writing import show
from smolkg.reasoner.classification import Classification
from smolkg.reasoner.completeness import Completeness
from smolkg.reasoner.consistency import Consistency, Violation
from smolkg.reasoner.flaws import facts_behind
from smolkg.reasoner.theory import Theory
from smolkg.rules.datalog.rules import Rule
from smolkg.rules.datalog.terms import SkolemNode
from smolkg.rules.ontology.assertions import Assertions
from smolkg.rules.ontology.datalog_program import DatalogProgram, Extension
from smolkg.rules.ontology.same_as import SameAsClasses
from smolkg.rules.ontology.tbox import TBox

if TYPE_CHECKING:
    from smolkg.engine.rules.classes_in_use import ClassesInUse
    from smolkg.engine.rules.rule_views import RuleViews
    from smolkg.engine.rules.rulebook import Rulebook

_MANY_RULES = 64
_LEAST_ROOM = 2048  # for predicates, beyond those of the plans that first filled the cache


class Views:
    """With `files_only`, the default graph has nothing of the heap and the stack."""

    def __init__(
        self,
        sources: Sources,
        prefixes: Mapping[str, str],
        blank_labels: Iterator[int],
        files_only: bool = False,
    ) -> None:
        self._names = tuple(each for each in sources.names if not files_only or each not in (HEAP, STACK))
        self._blank_labels = blank_labels
        self._classification: tuple[TBox, Classification] | None = None
        self._sources = sources
        self._prefixes = prefixes
        self._heap = sources.lifted.heap
        self.executor = Executor(self._heap, blank_labels)
        self.kept_answers = KeptAnswers(self._heap)
        self._stated: dict[tuple[GraphName, ...], GraphView] = {}
        self._link_rules = sources.lifted.links.rules
        self._link_rule_count = len(self._link_rules)
        self._resolved: dict[Term, object] = {}  # the IRIs in files and texts that may name an object
        self._extents = self._heap.naming
        self._extents_version = -1
        texts = sources.lifted.links.axioms if sources.has_heap(self._names) else []
        self._axiom_texts = [
            (triples, MaterialisedView(self.executor, [Rule((), guard)])) for triples, guard in texts
        ]
        self._axioms = self._axioms_in_force()
        self._stages = Stages(self._heap, self._reasoning_view, not (sources.rules.all or self._heap.viewed))
        self._flaws: dict[Violation, frozenset[tuple[Name, Value]]] = {}
        self._equalities_version = 0
        self.caveats: dict[str, Caveat] = {}  # about the user's rules
        self._copy: HeapCopy | None = None
        self._in_use: ClassesInUse | None = None
        self._most_predicates: int | None = None
        self._is_overgrown = False

    def note_eviction(self) -> None:
        """A plan has left the cache, but the rules for its names stay. Once they are many, start anew."""
        views = (*self._stated.values(), *(stage.view for stage in self._stages.all))
        met = sum(view.theory.datalog.predicates_met for view in views)
        self._most_predicates = self._most_predicates or met + max(met, _LEAST_ROOM)
        self._is_overgrown = met > self._most_predicates

    def are_current(self) -> bool:
        if self._is_overgrown or self._stages.is_torn or len(self._link_rules) != self._link_rule_count:
            return False
        if self._copy and not self._copy.is_current():
            return False
        if self._in_use and not self._in_use.is_current():
            return False
        if self._axiom_texts and self._axioms_in_force() != self._axioms:
            return False
        leaders = self._stages.fixed_leaders
        if (self._resolved or leaders) and (
            version := self._heap.version(self._extents)
        ) != self._extents_version:
            if any(with_class(self._heap.from_term(term)) != was for term, was in self._resolved.items()):
                return False
            if not self._heap.keeps_classes() and any(
                self._heap.is_alive(was[0]) and with_class(was[0]) != was for was in leaders
            ):
                return False
            self._extents_version = version
        return True

    def assumptions_hold(self) -> bool:
        """They read the default graph, so ask after `update_equalities`."""
        return not self._stages.all or self._stages.all[-1].view.completeness.assumptions.still_hold()

    def update_equalities(self) -> bool:
        """Say whether the default graph has a new view, since other names are equal now."""
        stages = self._stages
        if not stages.read or self._heap.version(stages.read) == self._equalities_version:
            return False
        before = stages.all[-1]
        self._settle()
        if is_new := stages.all[-1] is not before:
            self.executor.invalidate()
            self.kept_answers.forget()
        return is_new

    def of(self, names: tuple[GraphName, ...] | None) -> GraphView:
        """What the union of some graphs states. With None, all graphs and what follows from them."""
        if names is None:
            return self._last_stage().view
        if names not in self._stated:
            self._stated[names] = self._view_of(self._assertions(names, (), None, SameAsClasses()), None)
        return self._stated[names]

    @property
    def consistency(self) -> Consistency:
        return self._last_stage().consistency

    @property
    def locality(self) -> Locality:
        stage = self._last_stage()
        stage.locality = stage.locality or Locality(stage.view, self._sources.lifted)
        return stage.locality

    def violations(self) -> list[Violation]:
        return self.consistency.violations(self._stages.refused) if self._sources.reasoner == "owl" else []

    def facts_of_flaw(self, violation: Violation) -> frozenset[tuple[Name, Value]]:
        """As `facts_behind`, if the files alone break the axiom so. Otherwise there are none."""
        is_named = all(type(each) in (IRI, Blank, *LITERAL_TYPES) for each in violation.individuals)
        if not is_named or violation[:2] not in self._violations_of_files:
            return frozenset()
        if violation not in self._flaws:
            self._flaws[violation] = facts_behind(self.of(None).theory, violation)
        return self._flaws[violation]

    @cached_property
    def _violations_of_files(self) -> set[object]:
        is_live = bool(self.consistency.read or self._stages.read)
        views = Views(self._sources, self._prefixes, self._blank_labels, files_only=True) if is_live else self
        return {violation[:2] for violation in views.violations()}

    def _axioms_in_force(self) -> tuple[Triple, ...]:
        return tuple(
            triple for triples, materialised in self._axiom_texts if materialised.rows() for triple in triples
        )

    def _last_stage(self) -> EqualityStage:
        if not self._stages.all:
            self._settle()
        return self._stages.all[-1]

    def _settle(self) -> None:
        if self._sources.reasoner == "owl":
            self._stages.settle()
            self._equalities_version = self._heap.version(self._stages.read)
        else:
            self._stages.begin()

    def _reasoning_view(self, same_as: SameAsClasses) -> GraphView:
        if self._sources.rules.all:
            with collecting_caveats() as caveats:
                view = self._rules.view(same_as)
            self.caveats |= {
                each.message: each for each in caveats if each.message not in self._sources.faults
            }
            warn_again(caveats)
        else:
            view = self._view_of(self._all_assertions(same_as), self._sources.tbox(self._axioms))
        view.shows_marks = True
        return view

    @cached_property
    def rulebook(self) -> "Rulebook":
        """It holds in every state."""
        book = self._rules.book  # making it tells whether the classes are narrowed
        return self._rule_views(self._all_assertions).book if self._in_use else book

    @cached_property
    def _rules(self) -> "RuleViews":
        return self._rule_views(self._narrowed_assertions)

    def _narrowed_assertions(self, same_as: SameAsClasses) -> Assertions:
        from smolkg.engine.rules.classes_in_use import ClassesInUse

        assertions, rules = self._all_assertions(same_as), self._sources.rules
        if len(rules.all) >= _MANY_RULES and (typings := assertions.rules(RDF.type)):
            self._in_use = self._in_use or ClassesInUse(self.executor, typings, rules.classes_in_use)
            assertions.narrow(self._in_use.names)
        return assertions

    def _rule_views(self, assertions_under: Callable[[SameAsClasses], Assertions]) -> "RuleViews":
        from smolkg.engine.rules.rule_views import RuleViews

        sources = self._sources
        return RuleViews(
            sources,
            assertions_under,
            lambda assertions, extension: self._view_of(assertions, sources.tbox(self._axioms), extension),
            lambda: {name: self.of((name,)) for name in sources.names},
        )

    def _all_assertions(self, same_as: SameAsClasses) -> Assertions:
        sources = self._sources
        leaders = () if same_as.is_live else same_as.representatives()
        # A view makes its images anew, so there only a term stays with its object.
        names = map(self._heap.to_term, leaders) if self._heap.viewed else leaders
        same = ((name, OWL.sameAs, name) for name in names)
        more = chain(sources.implied_triples(), sources.rules.axioms, same)
        tbox = sources.tbox(self._axioms)
        return self._assertions(self._names, more if tbox else (), tbox, same_as)

    def _view_of(
        self, assertions: Assertions, tbox: TBox | None, extension: Extension | None = None
    ) -> GraphView:
        datalog = DatalogProgram(assertions, tbox, partial(show_concept, prefixes=self._prefixes), extension)
        theory = Theory(self.executor, datalog, assertions.same_as)
        classification = self._classification_of(tbox) if tbox and tbox.axioms else None
        return GraphView(
            theory, Completeness(theory, self._prefixes), self._sources.materialises, classification
        )

    def _classification_of(self, tbox: TBox) -> Classification:
        if self._classification is None or self._classification[0] is not tbox:
            self._classification = tbox, Classification(tbox, self._sources.users_triples, self._prefixes)
        return self._classification[1]

    def _assertions(
        self, names: tuple[GraphName, ...], more: Iterable[Triple], tbox: TBox | None, same_as: SameAsClasses
    ) -> Assertions:
        sources, prefixes = self._sources, self._prefixes
        heap_rules = sources.live_rules(names)
        triples = chain(sources.triples(names), more)
        if HEAP in sources.copied and sources.has_heap(names):
            self._copy = self._copy or HeapCopy(self.executor, sources.lifted.heap_rules, self._value)
            heap_rules = self._copy.live_rules + sources.live_rules([each for each in names if each != HEAP])
            triples = chain(self._copy.triples, triples)
        mentioned = chain(names_in(tuple(tbox.axioms if tbox else ())), sources.rules.classes())
        assertions = Assertions(
            triples, heap_rules, self._value, partial(show, prefixes=prefixes), same_as, mentioned
        )
        if CLASSES in sources.copied and CLASSES in names:
            # A table is otherwise made when a question first needs it.
            filed = (Named(o) if p == RDF.type else p for _, p, o in sources.triples([CLASSES]))  # type: ignore[arg-type]
            for name in dict.fromkeys(filed):
                assertions.rules(name)
        return assertions

    def _value(self, term: Term) -> Value:
        value = self._heap.from_term(term)
        if value is not term and value is not None:
            self._resolved[term] = with_class(value)
            if (
                self._heap.columns
            ):  # a view makes an object's image anew for each question, unless it has a name
                self._heap.runtime.identify(value.owner if type(value) is SkolemNode else value)
        return value
