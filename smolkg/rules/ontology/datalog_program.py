"""The ontology as a Datalog program. The rules of a predicate are written when a goal first needs them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import Protocol

from smolkg.languages.owl.data_ranges import contains, is_data_range, native_bounds, value_test
from smolkg.languages.owl.model import THING, Axiom, Concept, HasSelf, Named, OneOf, Role
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import IRI, Blank, Term, Value
from smolkg.rdf.vocabulary import OWL, RDF, RDFS
from smolkg.rules.datalog.relations import NOT_NULL, RESOURCE, Check
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.datalog.terms import Arg, constant
from smolkg.rules.lifting.stack_rules import reads_stack
from smolkg.rules.ontology.assertions import Assertions
from smolkg.rules.ontology.justification import justification, through_witnesses
from smolkg.rules.ontology.namesakes import namesakes
from smolkg.rules.ontology.nulls import leads_to_null
from smolkg.rules.ontology.predicates import (
    At,
    Binary,
    Direct,
    Doomed,
    Edge,
    Has,
    Individuals,
    NonNull,
    OneStep,
    Predicate,
    Reach,
    Rest,
    TransitiveClosure,
    Unary,
    Walk,
)
from smolkg.rules.ontology.same_as import SameAsClasses
from smolkg.rules.ontology.schema import EQUIVALENCES
from smolkg.rules.ontology.tbox import Conjunction, TBox, Way
from smolkg.rules.ontology.witnesses import Witnesses

_X, _Y, _Z = Var("x"), Var("y"), Var("z")
_TYPE = Role(RDF.type)


class Extension(Protocol):
    """The user's own rules."""

    def concluded(self) -> list[IRI | Named]:
        """Their properties and classes. It has rdf:type only if one computes the class."""

    def rules(self, predicate: Predicate, backward: bool = False) -> Iterable[Rule]: ...

    def name_behind(self, predicate: Predicate, rule: Rule) -> str | None:
        """The name of the user's rule that one of `rules` comes from."""


class DatalogProgram:
    """The rules for each predicate, from the assertions and the axioms.

    Args:
        assertions: What is stated.
        tbox: The axioms. With None, the rules say just what is stated.
        show: Gives the name of a data range, for a plan.
        extension: The user's own rules, if there are any.
    """

    def __init__(
        self,
        assertions: Assertions,
        tbox: TBox | None,
        show: Callable[[Concept], str],
        extension: Extension | None = None,
    ) -> None:
        self.extension = extension
        self.concluded = dict.fromkeys(extension.concluded() if extension else ())
        self.assertions = assertions
        self.tbox = tbox or TBox()
        self._infers = tbox is not None
        self._show = show
        self.witnesses = Witnesses(self.tbox)
        self._rules: dict[Predicate, list[Rule]] = {}
        self._axioms: dict[tuple[Predicate, Rule], Axiom] = {}
        self._witnessed: dict[tuple[Predicate, Rule], Conjunction] = {}
        self._namesakes: dict[tuple[Predicate, Rule], tuple[Value, Value]] = {}
        self._checks: dict[Concept, Check] = {}

    def under(self, same_as: SameAsClasses) -> "DatalogProgram":
        """The same statements and axioms, with other names taken as equal."""
        tbox = self.tbox if self._infers else None
        return DatalogProgram(self.assertions.under(same_as), tbox, self._show, self.extension)

    @property
    def predicates_met(self) -> int:
        """How many it has been asked for. Each leaves entries in the memo tables of the theory."""
        return len(self._rules)

    @property
    def has_users_rules(self) -> bool:
        """Whether the user has given any axiom or rule."""
        return bool(self.tbox.axioms or self.extension)

    def properties(self) -> list[IRI]:
        """Every predicate but rdf:type that a triple may have."""
        names = dict.fromkeys([*self._properties_in_use(), *self._same_properties])
        return [iri for iri in names if isinstance(iri, IRI) and iri != RDF.type]

    def classes(self) -> list[Named]:
        """Every class that may have a member."""
        return list(dict.fromkeys([*self._classes_in_use(), *map(Named, self._same_classes)]))

    def _properties_in_use(self) -> list[IRI]:
        implied = (role.iri for role in (*self.tbox.roles.mentioned(), *self.tbox.values))
        of_schema = (
            each.iri for each in self.tbox.schema if isinstance(each, Direct | Has) and each.iri != OWL.sameAs
        )
        concluded = (name for name in self.concluded if isinstance(name, IRI))
        return list(dict.fromkeys([*self.assertions.properties(), *implied, *of_schema, *concluded]))

    def _classes_in_use(self) -> list[Named]:
        concluded = (name for name in self.concluded if isinstance(name, Named))
        return list(dict.fromkeys([*self.assertions.classes(), *self.tbox.named_classes(), *concluded]))

    @cached_property
    def _same_properties(self) -> dict[IRI | Blank, list[IRI | Blank]]:
        same_as = self.assertions.same_as
        return namesakes(self._properties_in_use(), same_as) if not same_as.is_trivial else {}

    @cached_property
    def _same_classes(self) -> dict[IRI | Blank, list[IRI | Blank]]:
        same_as = self.assertions.same_as
        return (
            namesakes((cls.name for cls in self._classes_in_use()), same_as) if not same_as.is_trivial else {}
        )

    def has_other_types(self) -> bool:
        """Whether an rdf:type triple may have an object that is none of `classes`."""
        is_computed = RDF.type in self.assertions.properties() or RDF.type in self.concluded
        return is_computed or len(self.tbox.roles.below(_TYPE)) > 1

    def rules(self, predicate: Predicate, backward: bool = False) -> list[Rule]:
        """The rules for a predicate, not yet unfolded.

        Args:
            predicate: Any predicate. One that nothing defines has no rules.
            backward: Whether a transitive closure recurs on its far end, so that a search from there is
                linear too.
        """
        if backward and isinstance(predicate, TransitiveClosure):
            step = OneStep(predicate.iri)
            return [_pair(Atom(step, (_X, _Y))), _pair(Atom(predicate, (_Z, _Y)), Atom(step, (_X, _Z)))]
        if backward and isinstance(predicate, Walk) and self.extension:
            return list(self.extension.rules(predicate, backward))
        if predicate not in self._rules:
            found = self._binary(predicate) if isinstance(predicate, Binary) else self._unary(predicate)
            users = self.extension.rules(predicate) if self.extension else ()
            self._rules[predicate] = [*found, *self.tbox.schema.get(predicate, ()), *users]
        return self._rules[predicate]

    def axioms_behind(self, predicate: Predicate, rule: Rule) -> Sequence[Axiom]:
        """The axioms that one of a predicate's rules rests on."""
        if (predicate, rule) in self._axioms:
            return [self._axioms[predicate, rule]]
        if isinstance(predicate, Edge | Doomed) and (predicate, rule) in self._witnessed:
            return justification(self.tbox, predicate, self._witnessed[predicate, rule])
        roles, (first, args) = self.tbox.roles, rule.body[0] if rule.body else (None, ())
        match predicate, first:
            case Has(iri) | OneStep(iri), Direct(sub) | TransitiveClosure(sub):
                return roles.axioms_between(Role(sub, inverse=args[0] != _X), Role(iri))
            case Named(), Direct(sub):
                return roles.axioms_between(Role(sub, inverse=args[0] != _X), _TYPE)
            case Reach(role, _, depth), Reach(sub, _, inner) if inner == depth:
                return roles.axioms_between(sub, role)
            case Reach(role), Reach(part):
                return roles.axioms_of_chain(role, part, 0)
            case Rest(reach), Reach(part) if first != reach.filler:
                return roles.axioms_of_chain(reach.role, part, 1)
        return ()

    def names_behind(self, predicate: Predicate, rule: Rule) -> tuple[Value, Value] | None:
        """The two names of one class or property, if one of a predicate's rules rests on their being so."""
        return self._namesakes.get((predicate, rule))

    def _binary(self, predicate: Binary) -> Iterator[Rule]:
        role, roles = Role(predicate.iri), self.tbox.roles
        match predicate:
            case Has(iri):
                if not roles.is_transitive(role):
                    yield _pair(Atom(OneStep(iri), (_X, _Y)))
                yield from (
                    self._implied(role, TransitiveClosure, (sub,)) for sub in roles.transitive_below(role)
                )
            case OneStep():
                for sub in roles.below(role):
                    is_inferred = sub.iri in EQUIVALENCES and sub.iri != role.iri
                    yield self._implied(role, Has if is_inferred else Direct, (sub,))
            case TransitiveClosure(iri):
                yield _pair(Atom(OneStep(iri), (_X, _Y)))
                longer = _pair(Atom(predicate, (_X, _Z)), Atom(OneStep(iri), (_Z, _Y)))
                yield self._resting_on(predicate, longer, roles.axiom((role, role), role))
            case Direct(iri):
                yield from self.assertions.rules(iri)
                yield from self._implied_pairs(role)
                for other in self._same_properties.get(iri, ()):
                    if isinstance(other, IRI):
                        yield self._taking_over(predicate, _pair(Atom(Has(other), (_X, _Y))), other, iri)
                if role == _TYPE:
                    yield from (Rule((_X, self._constant(c.name)), (Atom(c, (_X,)),)) for c in self.classes())

    def _implied(self, role: Role, kind: Callable[[IRI], Binary], chain: tuple[Role, ...]) -> Rule:
        """The rule by which a chain of one or more roles implies a property. None leads on from null."""
        stops = [_X, *(Var(f"stop{place}") for place in range(1, len(chain))), _Y]
        nullable, body = self.tbox.nullable, list[Atom]()
        for part, start, end in zip(chain, stops, stops[1:], strict=False):
            body += _leading(kind, part, start, end)
            body += [Atom(NOT_NULL, (start,))] * leads_to_null(nullable, part.inverted())
        if leads_to_null(nullable, chain[-1]) and not leads_to_null(nullable, role):
            body.append(Atom(NOT_NULL, (_Y,)))
        return _pair(*body)

    def _implied_pairs(self, role: Role) -> Iterator[Rule]:
        for chain in self.tbox.roles.chains(role):
            rule = self._implied(role, Has, chain)
            yield self._resting_on(Direct(role.iri), rule, self.tbox.roles.axiom(chain, role))
        for oriented in (role, role.inverted()):
            for sub, value, axiom in self.tbox.values.get(oriented, ()):
                end = _X if value is None else self._constant(value.value)
                head = (end, _X) if oriented.inverse else (_X, end)
                rule = Rule(head, (*self._intersection((sub,)).body, Atom(RESOURCE, head[:1])))
                yield self._resting_on(Direct(role.iri), rule, axiom)

    def _unary(self, predicate: Unary) -> Iterator[Rule]:
        ways = self.tbox.ways(predicate)
        match predicate:
            case Named(name):
                yield from self.assertions.rules(predicate)
                if predicate == THING and self._infers:
                    ways.append(Way(()))
                for role in list(self.tbox.roles.below(_TYPE))[1:]:
                    yield Rule((_X,), _leading(Direct, role, _X, self._constant(name)))
                for other in self._same_classes.get(name, ()):
                    yield self._taking_over(predicate, self._intersection((Named(other),)), other, name)
            case Individuals():
                # With the calls among them, each question about all things would depend on the stack.
                yield from (rule for rule in self._individuals() if not reads_stack(rule))
            case NonNull(inner):
                yield Rule((_X,), (*self.members(inner, _X), Atom(NOT_NULL, (_X,))))
                return
            case OneOf(members):
                yield from (Rule((self._constant(member.value),)) for member in members)
            case HasSelf(role):
                yield Rule((_X,), _leading(Has, role, _X, _X))
                ways += (Way((doubt,)) for doubt in self.witnesses.doubts_of_pairs(role))
            case Edge(role, filler):
                yield Rule((_X,), (*_leading(OneStep, role, _X, _Y), *self.membership(filler, _Y)))
                yield from self._through_witnesses(predicate)
                ways += (Way((doubt,)) for doubt in self.witnesses.doubts_of_edge(predicate))
            case Doomed():
                yield from self._through_witnesses(predicate)
        for conjunction, axiom in ways:
            yield self._resting_on(predicate, self._intersection(conjunction), axiom)

    def _through_witnesses(self, predicate: Edge | Doomed) -> Iterator[Rule]:
        for conjunction in through_witnesses(self.witnesses, predicate):
            rule = self._intersection(conjunction)
            self._witnessed[predicate, rule] = conjunction
            yield rule

    def _taking_over(self, predicate: Predicate, rule: Rule, source: Value, name: Value) -> Rule:
        self._namesakes[predicate, rule] = source, name
        return rule

    def _resting_on(self, predicate: Predicate, rule: Rule, axiom: Axiom | None) -> Rule:
        if axiom:
            self._axioms.setdefault((predicate, rule), axiom)
        return rule

    def _intersection(self, conjunction: Conjunction) -> Rule:
        body = tuple(atom for predicate in conjunction for atom in self.membership(predicate, _X))
        return Rule((_X,), _binding(_X, body))

    def members(self, predicate: Unary, subject: Var) -> tuple[Atom, ...]:
        """Like `membership`, but these atoms also find the members by themselves."""
        return _binding(subject, self.membership(predicate, subject))

    def membership(self, predicate: Unary, subject: Var) -> tuple[Atom, ...]:
        """The atoms that say that a variable is in a predicate."""
        if predicate == THING:
            return ()
        if isinstance(predicate, At):
            return (Atom(predicate.predicate, (self._constant(predicate.individual.value),)),)
        if isinstance(predicate, Concept) and is_data_range(predicate):
            return (Atom(self._check(predicate), (subject,)),)
        return (Atom(predicate, (subject,)),)

    def _individuals(self) -> Iterator[Rule]:
        for cls in self.assertions.classes():
            if cls.name in (OWL.NamedIndividual, OWL.Thing) or not _is_built_in(cls.name):
                yield from self.assertions.rules(cls)
        annotations = self._annotation_properties()
        for iri in self.assertions.properties():
            if iri not in annotations and (iri in (OWL.sameAs, OWL.differentFrom) or not _is_built_in(iri)):
                for head, body in self.assertions.rules(iri):
                    yield from (Rule((end,), (*body, Atom(RESOURCE, (end,)))) for end in head)

    def _annotation_properties(self) -> set[Value]:
        tables = (
            atom.relation
            for rule in self.assertions.rules(Named(OWL.AnnotationProperty))
            for atom in rule.body
        )
        return {iri for table in tables for (iri,) in getattr(table, "rows", ())}

    def _check(self, data_range: Concept) -> Check:
        if data_range not in self._checks:
            bounds = {kind: native_bounds(data_range, kind) for kind in (int, float)}
            simple: dict[type, Value] = {kind: found for kind, found in bounds.items() if found is not None}
            self._checks[data_range] = Check(
                self._show(data_range),
                value_test(data_range),
                simple,
                data_range,
                partial(contains, data_range),
            )
        return self._checks[data_range]

    def _constant(self, term: Term) -> Arg:
        return constant(self.assertions.value(term))


def _binding(subject: Var, body: tuple[Atom, ...]) -> tuple[Atom, ...]:
    binds = any(subject in atom.args and not isinstance(atom.relation, Check) for atom in body)
    return body if binds else (Atom(Individuals(), (subject,)), *body)


def _pair(*body: Atom) -> Rule:
    return Rule((_X, _Y), body)


def related(kind: Callable[[IRI], Binary], role: Role, start: Arg, end: Arg) -> tuple[Atom, ...]:
    """The atoms that say that a role relates `start` to `end`, for the tests of equality and consistency.

    An inverse may start at a literal, so that a value can identify what has it, but not at null. That each
    individual is the same as itself is left out, since it would make these tests read the whole heap.
    """
    relation = OneStep(role.iri) if role.iri == OWL.sameAs else kind(role.iri)
    if role.inverse:
        return Atom(relation, (end, start)), Atom(NOT_NULL, (start,))
    return (Atom(relation, (start, end)),)


def _leading(kind: Callable[[IRI], Binary], role: Role, start: Arg, end: Arg) -> tuple[Atom, ...]:
    """The atoms that say that a role leads from `start` to `end`. No role leads from a literal."""
    if role.inverse:
        return (Atom(kind(role.iri), (end, start)), Atom(RESOURCE, (start,)))
    return (Atom(kind(role.iri), (start, end)),)


def _is_built_in(name: object) -> bool:
    return isinstance(name, IRI) and name.value.startswith((RDF.base, RDFS.base, OWL.base))
