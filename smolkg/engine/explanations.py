"""Put proofs and faults into words, leaving out the steps that only the reasoner needs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from smolkg.engine.consistency import Fault
from smolkg.engine.proofs import Fact, Proof, Prover
from smolkg.engine.theory import Theory
from smolkg.logic.relations import RESOURCE, Check, Column, Extent, Row, Table
from smolkg.owl.model import Axiom, Named, Some
from smolkg.owl.showing import show_axiom, show_concept
from smolkg.rdf.values import IRI, Value
from smolkg.rdf.vocabulary import RDF
from smolkg.rdf.writing import show
from smolkg.reasoning.predicates import Binary, Direct, Has, Predicate

_DEEPEST_INDENT = 24


@dataclass(eq=False, repr=False)
class Explanation:
    """A statement, and the reasons for it. As a string it is an indented tree."""

    statement: str
    reasons: list["Explanation"] = field(default_factory=list)

    def __str__(self) -> str:
        lines, shown, pending = [], set[Explanation](), [(self, 0)]
        while pending:
            each, depth = pending.pop()
            repeated = each in shown and bool(each.reasons)
            lines.append(
                "  " * min(depth, _DEEPEST_INDENT) + each.statement + (", as above" if repeated else "")
            )
            pending += [] if repeated else [(reason, depth + 1) for reason in reversed(each.reasons)]
            shown.add(each)
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Explanation of {self.statement}>"


@dataclass(frozen=True)
class Verdict:
    """The outcome of a check of consistency. It is true if there are no `faults`."""

    faults: list[Explanation]

    def __bool__(self) -> bool:
        return not self.faults

    def __str__(self) -> str:
        return "\n\n".join([f"the state is {'' if self else 'in'}consistent", *map(str, self.faults)])


class Explainer:
    def __init__(self, theory: Theory, prefixes: Mapping[str, str]) -> None:
        self._theory = theory
        self._heap = theory.machine.heap
        self._prefixes = prefixes
        self._prover = Prover(theory)

    def of_triple(self, subject: Value, predicate: Value, value: Value) -> Explanation | None:
        term, representative = self._heap.term, self._theory.partition.representative
        if predicate == RDF.type:
            found = self._of_fact(Named(term(value)), (representative(subject),))
        else:
            found = self._of_fact(Has(term(predicate)), (representative(subject), representative(value)))
        if found:
            verb = "a" if predicate == RDF.type else self._show(predicate)
            found.statement = f"{self._show(subject)} {verb} {self._show(value)}"
        return found

    def of_fault(self, fault: Fault) -> Explanation:
        names = " and ".join(map(self._show, fault.individuals))
        if isinstance(fault.broken, Some):
            statement = f"{names} must be {show_concept(fault.broken, self._prefixes)}, which it cannot be"
        elif fault.facts:
            statement = f"{names} break{'s' * (len(fault.individuals) == 1)} the {self._axiom(fault.broken)}"
        else:
            statement = f"{names} are different, but would be one by {self._axiom(fault.broken)}"
        reasons = []
        for predicate, row in fault.facts:
            if found := self._of_fact(predicate, row):
                reasons += [found] if found.statement else found.reasons
        return Explanation(statement, reasons)

    def _of_fact(self, predicate: Predicate, row: Row) -> Explanation | None:
        proof = self._prover.proof(predicate, row)
        if proof is None:
            return None
        explained = {proof: Explanation(self._statement(proof.fact))}
        queue, values = [proof], dict.fromkeys(row)
        for current in queue:
            for reason in self._reasons(current):
                if isinstance(reason, Proof):
                    values |= dict.fromkeys(reason.fact.row)
                    queue += [] if reason in explained else [reason]
                    reason = explained.setdefault(reason, Explanation(self._statement(reason.fact)))
                explained[current].reasons.append(reason)
        explained[proof].reasons += self._merges_of(values)
        return explained[proof]

    def _reasons(self, proof: Proof) -> list[Explanation | Proof]:
        """Its axioms and sources, and the nearest premises below it that say something else."""
        notes: dict[str, None] = {}
        premises, own, pending = dict[Proof, None](), self._statement(proof.fact), [proof]
        while pending:
            current = pending.pop()
            if current.rule is None:
                notes[self._datum(current.fact)] = None
            elif current is proof or self._statement(current.fact) in ("", own):
                notes |= dict.fromkeys(self._grounds(current))
                pending += reversed(current.premises)
            else:
                premises[current] = None
        return [*(Explanation(note) for note in notes if note), *premises]

    def _grounds(self, proof: Proof) -> Iterator[str]:
        predicate, rulebook = proof.fact.relation, self._theory.rulebook
        assert isinstance(predicate, Predicate) and proof.rule is not None
        yield from map(self._axiom, rulebook.axioms_behind(predicate, proof.rule))
        name = predicate.iri if isinstance(predicate, Direct) else predicate
        if isinstance(name, Named | IRI) and (place := rulebook.assertions.place(name, proof.rule)):
            yield f"links text at {place}"

    def _statement(self, fact: Fact) -> str:
        """A triple, or nothing for a predicate that the reasoner made."""
        if isinstance(fact.relation, Named):
            return f"{self._show(fact.row[0])} a {show(fact.relation.name, self._prefixes)}"
        if isinstance(fact.relation, Binary):
            subject, value = map(self._show, fact.row)
            return f"{subject} {show(fact.relation.iri, self._prefixes)} {value}"
        return ""

    def _datum(self, fact: Fact) -> str:
        match fact.relation:
            case Extent(classes):
                (cls,) = (cls for cls in classes if cls.python_type is type(fact.row[0]))
                return f"object {self._identify(fact.row[0])} of class {cls.name}"
            case Column(name=name, parts=(_, *_), selector=False):
                return f"{self._identify(fact.row[0])}.{name} is {self._show(fact.row[1])}"
            case Check(name=name) if fact.relation is not RESOURCE:
                return f"{self._show(fact.row[0])} is in {name}"
            case Table():
                return "stated"
        return ""

    def _merges_of(self, values: Mapping[Value, None]) -> Iterator[Explanation]:
        partition = self._theory.partition
        for first, second, axiom in partition.merges:
            if partition.representative(first) in values:
                reason = Explanation(self._axiom(axiom) if axiom else "stated")
                yield Explanation(f"{self._show(first)} owl:sameAs {self._show(second)}", [reason])

    def _axiom(self, axiom: Axiom | None) -> str:
        return f"axiom {show_axiom(axiom, self._prefixes)}" if axiom else "owl:sameAs"

    def _identify(self, owner: Value) -> str | None:
        return self._heap.runtime.identify(owner)

    def _show(self, value: Value) -> str:
        return show(self._heap.term(value), self._prefixes)
