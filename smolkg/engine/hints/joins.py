"""The patterns that share an end with another, and whether the rules let them hold together."""

from smolkg.engine.hints.inquiry import Inquiry, predicate_of
from smolkg.engine.hints.outline import End, TripleStep
from smolkg.rdf.patterns import Var
from smolkg.rules.datalog.rules import Atom, Rule

VALUE, HOLDER = Var("_:node"), Var("_:holder")
MOST_STEPS, MOST_HOLDERS = 40, 1000


def beside(inquiry: Inquiry, step: TripleStep, end: End) -> list[TripleStep]:
    """The other steps that must hold of one of its ends together with it."""
    return [
        each
        for each in inquiry.sound_steps()
        if each is not step
        and end in (each.subject, each.object)
        and each.nesting.meets(step.nesting)
        and len(each.nesting.path) <= len(step.nesting.path) + (not each.nesting.is_choice)
    ]


def opened(step: TripleStep, kept: End, number: int) -> Atom:
    """A step as an atom about one of its ends, with the other left open."""
    ends = (step.subject,) if step.cls else (step.subject, step.object)
    return Atom(predicate_of(step), tuple(HOLDER if each == kept else Var(f"other{number}") for each in ends))


def unfolded(inquiry: Inquiry, atoms: list[Atom]) -> tuple[Rule, ...]:
    return inquiry.view.theory.unfolded(Rule((HOLDER,), tuple(atoms)))
