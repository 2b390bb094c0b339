"""What holds of class expressions in every state: by the ontology and the class table, without the heap."""

from dataclasses import dataclass
from itertools import chain

from smolkg.engine.cases import Cases
from smolkg.engine.consistency import Consistency
from smolkg.engine.machine import Machine
from smolkg.engine.sources import Sources
from smolkg.engine.theory import Theory
from smolkg.owl.model import And, Concept, Named, Not, SubClass
from smolkg.rdf.values import IRI, Blank, Term, Value
from smolkg.rdf.vocabulary import RDF, SMOL
from smolkg.reasoning.assertions import Assertions
from smolkg.reasoning.partition import Partition
from smolkg.reasoning.rulebook import Rulebook
from smolkg.reasoning.tbox import TBox

_SAMPLE, _SAMPLED = IRI("urn:smolkg:sample"), Blank("#sampled")


@dataclass(frozen=True)
class Decision:
    """Yes or no. If it cannot be decided, `answer` is None and `reason` says why, as a clause."""

    answer: bool | None
    reason: str = ""

    def __bool__(self) -> bool:
        raise TypeError("a Decision has three outcomes: compare its answer")


def subsumption(sources: Sources, machine: Machine, sub: Concept, sup: Concept) -> Decision:
    """Whether each member of `sub` must be one of `sup`."""
    exception = satisfiability(sources, machine, And((sub, Not(sup))))
    return exception if exception.answer is None else Decision(not exception.answer)


def satisfiability(sources: Sources, machine: Machine, concept: Concept) -> Decision:
    """Whether a class can have a member. The rules try first, as they need no other process."""
    tbox = sources.tbox(()) if sources.reasoner == "owl" else None
    if tbox is None:
        return Decision(None, "it needs the reasoner owl")
    theory = _with_member(sources, machine, tbox, concept)
    if Consistency(theory).faults([]):
        return Decision(False)
    consistent, _, doubt = Cases(theory, left_open=[Named(SMOL.Object)]).consistency()
    return Decision(None, doubt) if doubt else Decision(consistent)


def _with_member(sources: Sources, machine: Machine, tbox: TBox, concept: Concept) -> Theory:
    triples = chain(
        sources.triples(sources.names), sources.implied_triples(), [(_SAMPLE, RDF.type, _SAMPLED)]
    )
    partition = Partition()
    assertions = Assertions(triples, [], _value_in_any_state, str, partition)
    extended = TBox([*tbox.axioms, SubClass(Named(_SAMPLED), concept)], tbox.own, tbox.schema)
    return Theory(machine, Rulebook(assertions, extended, str), partition)


def _value_in_any_state(term: Term) -> Value:
    return None if term == SMOL.null else term
