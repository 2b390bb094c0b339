"""The nearest proofs of a fact that does not hold, each with the premise that fails.

The search follows the axioms and rules downward from the fact. The planner answers each question on the way.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from smolkg.languages.owl import model as m
from smolkg.languages.owl.data_ranges import is_data_range, value_test
from smolkg.languages.owl.labels import show_with_label
from smolkg.languages.owl.showing import show_axiom, show_concept, show_role
from smolkg.query.plan.goals import FormulaAtom
from smolkg.rdf.datatypes import datatype_of
from smolkg.rdf.labels import shortened
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, LITERAL_TYPES, UNBOUND, Value, key
from smolkg.rdf.vocabulary import OWL, RDF, RDFS
from smolkg.reasoner.proofs.builtins import builtin_step
from smolkg.reasoner.proofs.heap_facts import HeapFacts
from smolkg.reasoner.proofs.search import Fact, Prover
from smolkg.reasoner.theory import Theory
from smolkg.rules.datalog.relations import BY_SORT, Builtin, Check, Extent, HeapColumn, Relation, Row
from smolkg.rules.datalog.rules import Atom, ClashError, Rule, substituted, unifier
from smolkg.rules.datalog.terms import Arg, SkolemNode, SkolemTerm, constant
from smolkg.rules.ontology.dependencies import Origin
from smolkg.rules.ontology.predicates import Binary, Direct, Has, NonNull, Reach

_MOST_WAYS, _MOST_VALUES, _MOST_TRIED = 3, 5, 20
_MOST_GOALS, _DEEPEST = 400, 8
_LONGEST_VALUE = 200
_X, _Y, _Z = Var("x"), Var("y"), Var("z")
_AWAY = 1000  # the distance of what has no way to hold


@dataclass(eq=False)
class Premise:
    """A line of a proof that is not complete.

    Attributes:
        statement: A triple, a class membership, an axiom, a rule or a fact about the program, as a text.
        holds: Whether a premise holds. It is None for an axiom or a rule, and for what is so in its place.
        reasons: For a premise that fails, the nearest ways to it. For an axiom or a rule, its premises.
    """

    statement: str
    holds: bool | None = None
    reasons: list["Premise"] = field(default_factory=list)


@dataclass
class _Miss:
    """How near a premise is to holding: `lacking` facts would do, and `found` ones bear on it already."""

    premise: Premise
    lacking: int = 1
    found: int = 0
    depth: int = 0

    @property
    def rank(self) -> tuple[bool, int, int, int]:
        return not self.found, self.lacking, -self.found, self.depth

    def rivals(self, best: "_Miss") -> bool:
        return self.rank[:2] <= (not best.found, best.lacking + (self.depth <= best.depth))


class NearProofs:
    """A search in one state. It shows no hidden field.

    Args:
        theory: What holds.
        prefixes: For shortening IRIs.
    """

    def __init__(self, theory: Theory, prefixes: Mapping[str, str]) -> None:
        self._theory, self._datalog, self._prefixes = theory, theory.datalog, prefixes
        self._heap = theory.executor.heap
        self._prover = Prover(theory)
        self._heap_facts = HeapFacts(self._heap, self._show, discreet=True)
        self._open: set[Hashable] = set()
        self._done: dict[Hashable, _Miss] = {}
        self._goals_left = _MOST_GOALS

    def of_triple(self, subject: Value, predicate: Value, value: Value) -> Premise:
        """For a triple of the engine's values that does not hold."""
        term, same = self._heap.to_term, self._theory.same_as.representative
        if type(predicate) is not IRI:
            return Premise(" ".join(map(self._show, (subject, predicate, value))), False)
        if predicate == RDF.type and type(value) not in LITERAL_TYPES:
            miss = self._member(same(subject), m.Named(term(value)))
            if not miss.found and (classes := self._stated_classes(same(subject))):
                miss.premise.reasons.insert(0, Premise(f"{self._show(subject)} is {classes}, instead"))
            return miss.premise
        return self._pair(same(subject), m.Role(predicate), same(value)).premise

    def _member(self, subject: Value, concept: Hashable) -> _Miss:
        """For a membership that does not hold."""
        miss = _Miss(Premise(self._membership(subject, concept), False))
        if (goal := (key(subject), concept)) in self._done:
            return self._done[goal]
        if not self._enter(goal, miss):
            return miss
        match concept:
            case m.Named():
                self._choose(miss, [*self._by_rules(concept, (subject,)), *self._by_axioms(subject, concept)])
            case m.And(operands):
                miss = self._all(miss.premise, [self._either(subject, each) for each in operands])
            case m.Or(operands):
                self._choose(miss, [self._member(subject, each) for each in operands])
            case m.Some(role, m.OneOf((only,))):
                miss = self._pair(subject, role, self._datalog.assertions.value(only.value))
            case m.Some(role, filler) | Reach(role, filler):
                self._some(miss, subject, role, filler)
            case NonNull(inner):
                miss = self._member(subject, inner)
            case m.AtLeast() | m.AtMost() | m.Only():
                self._counting(miss, subject, concept)
            case m.Not(operand):
                is_member = self._holds(subject, operand)
                note = self._membership(subject, operand) if is_member else "nothing says that it is not"
                miss.premise.reasons, miss.found = [Premise(note)], is_member
        self._open.remove(goal)
        self._done[goal] = miss
        return miss

    def _enter(self, goal: Hashable, miss: _Miss) -> bool:
        if goal in self._open:
            miss.lacking = _AWAY
            return False
        if self._goals_left <= 0 or len(self._open) >= 2 * _DEEPEST:
            return False
        self._goals_left -= 1
        self._open.add(goal)
        return True

    def _either(self, subject: Value, concept: Hashable) -> _Miss:
        if self._holds(subject, concept):
            return _Miss(Premise(self._membership(subject, concept), True), 0, concept != m.THING)
        return self._member(subject, concept)

    def _by_axioms(self, subject: Value, cls: m.Named) -> Iterator[_Miss]:
        ways = [
            way for way in self._theory.tbox.ways(cls) if way.axiom and all(map(_is_plain, way.conjunction))
        ]
        # A class may have hundreds of subclasses. Those with a definition say most, and so do those in use.
        ways.sort(key=lambda way: all(isinstance(each, m.Named) for each in way.conjunction))
        for conjunction, axiom in ways:
            assert axiom is not None
            if axiom in self._theory.tbox.own and not all(isinstance(each, m.Named) for each in conjunction):
                continue
            parts = [
                part
                for each in conjunction
                for part in (each.operands if isinstance(each, m.And) else [each])
            ]
            if self._goals_left > 0 and not any((key(subject), part) in self._open for part in parts):
                head = Premise(f"by the axiom {show_axiom(axiom, self._prefixes)}")
                yield self._all(head, [self._either(subject, part) for part in parts])

    def _some(self, miss: _Miss, subject: Value, role: m.Role, filler: Hashable) -> None:
        values = self._values(subject, role)
        if not values:
            miss.premise.reasons = [self._none(subject, role)]
            miss.lacking += filler != m.THING and not _is_range(filler)
        elif _is_range(filler):
            miss.found = 1
            miss.premise.reasons = [
                self._actual(subject, role, each, self._outside(each, filler))
                for each in values[:_MOST_VALUES]
            ] + _more(len(values) - _MOST_VALUES)
        else:
            ways = []
            for value in values[:_MOST_TRIED]:
                inner = self._member(value, filler)
                link = Premise(self._triple(subject, role, value), True, [inner.premise])
                ways.append(_Miss(link, min(inner.lacking, 2), inner.found + 1, inner.depth))
            self._choose(miss, ways)

    def _counting(self, miss: _Miss, subject: Value, concept: m.AtLeast | m.AtMost | m.Only) -> None:
        role, filler, values = concept.role, concept.filler, self._values(subject, concept.role)
        inside = [each for each in values if self._holds(each, filler)]
        shown = [each for each in values if each not in inside] if isinstance(concept, m.Only) else inside
        note = f", which is not known to be in {self._concept(filler)}" * isinstance(concept, m.Only)
        reasons = [self._actual(subject, role, each, note) for each in shown[:_MOST_VALUES]]
        if isinstance(concept, m.AtLeast):
            are_few = len(inside) < concept.count
            reasons.append(
                Premise(f"it has {len(inside)}" if are_few else "they are not known to be different")
            )
        elif not shown if isinstance(concept, m.Only) else len(inside) <= concept.count:
            reasons.append(Premise("the world is open: no axiom says that it has no other values"))
        miss.premise.reasons, miss.found = reasons, bool(values)

    def _pair(self, subject: Value, role: m.Role, value: Value) -> _Miss:
        """For a triple that does not hold."""
        if role.inverse:
            return self._pair(value, role.inverted(), subject)
        miss = _Miss(Premise(self._triple(subject, role, value), False))
        if (goal := (key(subject), role, key(value))) in self._done:
            return self._done[goal]
        if not self._enter(goal, miss):
            return miss
        values = self._values(subject, role)
        self._choose(miss, list(self._ways_to_pair(subject, role, value, values)))
        actual = [self._actual(subject, role, each, ", instead") for each in values[:_MOST_VALUES]]
        if values or not miss.premise.reasons:
            miss.premise.reasons[:0] = actual + _more(len(values) - _MOST_VALUES) or [
                self._none(subject, role)
            ]
        self._open.remove(goal)
        self._done[goal] = miss
        miss.found = miss.found or bool(values)
        return miss

    def _ways_to_pair(
        self, subject: Value, role: m.Role, value: Value, values: list[Value]
    ) -> Iterator[_Miss]:
        tbox = self._theory.tbox
        for sub in islice(tbox.roles.below(role), _MOST_TRIED):
            ends = (value, subject) if sub.inverse else (subject, value)
            between = [show_axiom(each, self._prefixes) for each in tbox.roles.axioms_between(sub, role)]
            ways = list(self._by_rules(Direct(sub.iri), ends))
            for chain in tbox.roles.chains(sub):
                stops = [_X, *(Var(f"step{place}") for place in range(1, len(chain))), _Y]
                steps = zip(chain, stops, stops[1:], strict=False)
                body = tuple(Atom(Has(each.iri), (b, a) if each.inverse else (a, b)) for each, a, b in steps)
                axiom = show_axiom(tbox.roles.axiom(chain, sub), self._prefixes)
                ways += self._by_rule(f"by the axiom {axiom}", Rule((_X, _Y), body), (subject, value))
            for holder, given, source in tbox.values.get(sub, ())[:_MOST_TRIED]:
                wanted = subject if given is None else self._datalog.assertions.value(given.value)
                for way in tbox.ways(holder) if key(wanted) == key(value) and not source else ():
                    if way.axiom and all(map(_is_plain, way.conjunction)):
                        head = Premise(f"by the axiom {show_axiom(way.axiom, self._prefixes)}")
                        ways.append(
                            self._all(head, [self._either(subject, each) for each in way.conjunction])
                        )
            for found in ways:
                found.premise.statement += "".join(f", and {each}" for each in between)
            yield from ways
        if tbox.roles.is_transitive(role) and values:
            head = Premise(f"by the axiom Transitive: {show_role(role, self._prefixes)}")
            body = (Atom(Has(role.iri), (_X, _Z)), Atom(Has(role.iri), (_Z, _Y)))
            yield from self._by_rule(head.statement, Rule((_X, _Y), body), (subject, value), descends=False)

    def _by_rules(self, predicate: m.Named | Direct, row: Row) -> Iterator[_Miss]:
        """By the `links` texts, and by the user's rules."""
        name, assertions = (
            predicate if isinstance(predicate, m.Named) else predicate.iri,
            self._datalog.assertions,
        )
        for rule in assertions.rules(name):
            if (place := assertions.place(name, rule)) and (unmet := self._unmet_guard(rule, row)):
                lines = map(Premise, self._heap_facts.unmet(*unmet))
                guard = Premise(f"it is in force for {self._show(unmet[0])}", False, list(lines))
                yield _Miss(Premise(f"by the links text at {place}", None, [guard]), 1, 1)
        extension = self._datalog.extension
        for rule in self._datalog.rules(predicate) if extension else ():
            if extension and self._goals_left > 0 and (source := extension.name_behind(predicate, rule)):
                yield from self._by_rule(f"by the rule {source}", rule, row)

    def _unmet_guard(self, rule: Rule, row: Row) -> tuple[Value, HeapColumn, Value] | None:
        """The object, and the choice that it does not make, if a `links` text would otherwise give a row."""
        guards = [
            (relation, args)
            for relation, args in rule.body
            if isinstance(relation, HeapColumn) and relation.selector and isinstance(args[1], Const)
        ]
        if not guards:
            return None
        rest = Rule(rule.head, tuple(atom for atom in rule.body if atom not in guards))
        for facts in islice(self._prover.instances(rest, row), 1):
            owner = next(fact.row[0] for fact in facts if isinstance(fact.relation, Extent))
            return owner, guards[0][0], guards[0][1][1].value  # type: ignore[union-attr]
        return None

    def _by_rule(self, title: str, rule: Rule, row: Row, descends: bool = True) -> Iterator[_Miss]:
        """Its premises are taken one by one, and each is kept if it holds together with those kept so far."""
        try:
            binding = unifier(rule.head, tuple(map(constant, row)))
        except ClashError:
            return
        self._goals_left -= 1
        kept, failed = list[Atom](), list[Atom]()
        facts: list[Fact] = []
        bound, pending = set(Rule(rule.head).variables()), list(rule.body)
        while ready := [each for each in pending if _is_ready(each, bound)]:
            pending.remove(atom := max(ready, key=lambda each: _promise(each, bound)))
            if found := next(self._prover.instances(Rule(rule.head, (*kept, atom)), row), None):
                kept, facts = [*kept, atom], found
                bound.update(atom.variables())
            else:
                failed.append(atom)
        for atom, fact in zip(kept, facts, strict=True):
            pairs = zip(atom.args, fact.row, strict=True)
            binding |= {
                arg: constant(value) for arg, value in pairs if type(arg) is Var and arg not in binding
            }
        parts = [_Miss(Premise(text, True), 0, 1) for fact in facts if (text := self._fact(fact))]
        parts += (
            self._failure(atom, descends) for atom in substituted(Rule((), tuple(failed)), binding).body
        )
        if failed:
            yield self._all(Premise(title), parts)

    def _failure(self, atom: Atom, descends: bool) -> _Miss:
        relation, row = atom.relation, tuple(map(_ground, atom.args))
        is_ground = all(each is not UNBOUND for each in row)
        if isinstance(relation, Builtin):
            text = builtin_step(relation, row, self._show).removeprefix("test ")
            text = text if isinstance(relation, FormulaAtom) else text.replace(" holds", "", 1)
            return _Miss(Premise(text or "a test of the rule", False))
        if isinstance(relation, Check):
            return _Miss(Premise(f"{self._show(row[0])} is {relation.name}", False))
        if isinstance(relation, Binary):
            role = m.Role(relation.iri)
            if is_ground and descends:
                return self._pair(row[0], role, row[1])
            miss = _Miss(Premise(self._triple(row[0], role, row[1]), False))
            if row[0] is not UNBOUND:
                values = self._values(row[0], role)[:_MOST_VALUES]
                actual = [self._actual(row[0], role, each, ", instead") for each in values]
                miss.premise.reasons = actual or [self._none(row[0], role)]
            return miss
        if is_ground and _is_plain(relation):
            return self._member(row[0], relation)
        return _Miss(
            Premise(self._membership(row[0], relation) if _is_plain(relation) else "a premise", False)
        )

    def _fact(self, fact: Fact) -> str:
        """One that holds, or "" if only the reasoner needs it."""
        relation, row = fact
        if isinstance(relation, Builtin):
            return builtin_step(relation, row, self._show).removeprefix("test ")
        if isinstance(relation, Binary):
            return self._triple(row[0], m.Role(relation.iri), row[1])
        return self._membership(row[0], relation) if _is_plain(relation) else ""

    @staticmethod
    def _all(head: Premise, parts: Sequence[_Miss]) -> _Miss:
        head.reasons = [each.premise for each in parts]
        lacking, found = sum(each.lacking for each in parts), sum(each.found for each in parts)
        return _Miss(head, lacking, found, 1 + max((each.depth for each in parts), default=0))

    @staticmethod
    def _choose(miss: _Miss, ways: list[_Miss]) -> None:
        """Keep the nearest ways. Those of which nothing holds are shown only for want of others."""
        ways = sorted((each for each in ways if 0 < each.lacking < _AWAY), key=lambda each: each.rank)
        if not ways:
            return
        best = ways[0]
        shown = [each for each in ways if each.rivals(best)][:_MOST_WAYS]
        miss.premise.reasons = [each.premise for each in shown]
        if left := len(ways) - len(shown):
            miss.premise.reasons.append(
                Premise(f"and {left:,} other way{'s' * (left > 1)}, none of them nearer")
            )
        miss.lacking, miss.found, miss.depth = best.lacking, best.found, best.depth + 1

    def _holds(self, subject: Value, concept: Hashable) -> bool:
        if concept == m.THING:
            return True
        if _is_range(concept):
            return value_test(concept)(subject)  # type: ignore[arg-type]
        if self._theory.dependencies.origin(concept) <= Origin.DOUBT:  # type: ignore[arg-type]
            return False
        return any(True for _ in self._prover.instances(Rule((_X,), (Atom(concept, (_X,)),)), (subject,)))

    def _values(self, subject: Value, role: m.Role) -> list[Value]:
        rule = Rule((_X,), (Atom(Has(role.iri), (_Y, _X) if role.inverse else (_X, _Y)),))
        found = (facts[0].row[not role.inverse] for facts in self._prover.instances(rule, (subject,)))
        return list({key(each): each for each in islice(found, 10_000)}.values())

    def _stated_classes(self, subject: Value) -> str:
        if own := next((cls for cls in self._heap.classes if cls.python_type is type(subject)), None):
            return f"an object of class {own.name}"
        assertions = self._datalog.assertions
        classes = [
            cls.name
            for cls in assertions.classes()
            if type(cls.name) is IRI and not cls.name.value.startswith((RDF.base, RDFS.base, OWL.base))
            if any(key(subject) in table.index((True,)) for table in assertions.tables(cls))
        ]
        return ", ".join(f"a {self._show(each)}" for each in classes[:_MOST_VALUES])

    def _actual(self, subject: Value, role: m.Role, value: Value, note: str) -> Premise:
        """A triple that holds, with the field that it comes from."""
        ends = (value, subject) if role.inverse else (subject, value)
        sources: list[str] = []
        for sub in islice(self._theory.tbox.roles.below(m.Role(role.iri)), _MOST_TRIED):
            for rule in self._datalog.assertions.rules(sub.iri) if not sub.inverse else ():
                if any(isinstance(each, HeapColumn) for each, _ in rule.body) and not sources:
                    for facts in islice(self._prover.instances(rule, ends), 1):
                        sources = self._heap_facts.lines(facts, None)
        fields = [Premise(each) for each in sources if not each.startswith("object ")]
        return Premise(self._triple(subject, role, value) + note, None, fields)

    def _outside(self, value: Value, data_range: Hashable) -> str:
        note = f", which is not in {self._concept(data_range)}"
        base = m.Datatype(data_range.iri) if isinstance(data_range, m.Datatype) else None
        if base and type(value) in LITERAL_TYPES and not value_test(base)(value):
            return f"{note}, since it is an {self._show(IRI(datatype_of(value)))}"
        return note

    def _none(self, subject: Value, role: m.Role) -> Premise:
        name, shown = self._show(role.iri), self._show(subject)
        return Premise(f"nothing has {name} {shown}" if role.inverse else f"{shown} has no {name}")

    def _triple(self, subject: Value, role: m.Role, value: Value) -> str:
        ends = (value, role.iri, subject) if role.inverse else (subject, role.iri, value)
        return " ".join(map(self._show, ends))

    def _membership(self, subject: Value, concept: Hashable) -> str:
        if isinstance(concept, m.Named):
            return f"{self._show(subject)} a {show_with_label(concept.name, self._prefixes)}"
        return f"{self._show(subject)} is in {self._concept(concept)}"

    def _concept(self, concept: Hashable) -> str:
        return show_concept(_as_concept(concept), self._prefixes)

    def _show(self, value: Value) -> str:
        if value is UNBOUND:
            return "[]"
        return shortened(show_with_label(self._heap.to_term(value), self._prefixes), _LONGEST_VALUE)


def _is_plain(predicate: Hashable) -> bool:
    """Whether it can be written as a class expression."""
    if isinstance(predicate, Reach | NonNull):
        return _is_plain(predicate.filler if isinstance(predicate, Reach) else predicate.predicate)
    return isinstance(predicate, m.Concept)


def _as_concept(predicate: Hashable) -> m.Concept:
    if isinstance(predicate, Reach):
        return m.Some(predicate.role, _as_concept(predicate.filler))
    return _as_concept(predicate.predicate) if isinstance(predicate, NonNull) else predicate  # type: ignore[return-value]


def _is_range(concept: Hashable) -> bool:
    return isinstance(concept, m.Concept) and is_data_range(concept)


def _is_ready(atom: Atom, bound: set[Var]) -> bool:
    relation = atom.relation
    inputs = relation.inputs if isinstance(relation, Builtin) else 1 if isinstance(relation, Check) else 0
    return bound.issuperset(Atom(relation, atom.args[:inputs]).variables())


def _promise(atom: Atom, bound: set[Var]) -> tuple[bool, bool]:
    """An atom about what is known comes first, and a test only when no such atom is left."""
    is_joined = not bound.isdisjoint(atom.variables())
    return is_joined, not isinstance(atom.relation, Relation) or atom.relation in BY_SORT


def _ground(arg: Arg) -> Value:
    if isinstance(arg, SkolemTerm):
        return SkolemNode(arg.skolem, arg.owner.value) if isinstance(arg.owner, Const) else UNBOUND
    return arg.value if isinstance(arg, Const) else UNBOUND


def _more(number: int) -> list[Premise]:
    return [Premise(f"and {number:,} more")] if number > 0 else []
