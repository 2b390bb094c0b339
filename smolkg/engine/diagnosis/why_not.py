"""Why the graph lacks a triple: its nearest proofs, and the likely mistakes in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from smolkg.base.printable import Printable
from smolkg.engine.engine import Engine
from smolkg.engine.hints.advice import hints_for_triple
from smolkg.errors import Hint
from smolkg.rdf.values import Value
from smolkg.reasoner.proofs.near_proofs import NearProofs, Premise
from smolkg.text import Text

_MARKS = {True: "holds: ", False: "fails: ", None: ""}
_NO_TEXT = Text("", "<triple>")


@dataclass(frozen=True, repr=False)
class WhyNot(Printable):
    """The nearest proofs of a triple that the graph lacks. It prints as an indented tree.

    Attributes:
        fact: The triple. Its `reasons` are the nearest proofs, the nearest first. If it holds, it has none.
        hints: The likely mistakes in the triple.
    """

    fact: Premise
    hints: Sequence[Hint]

    def as_json(self) -> dict[str, Any]:
        """Give it in a form that `json.dumps` takes.

        Returns:
            `fact`, as nested dictionaries with `statement`, `holds` and `reasons`; `hints`; and `text`.
        """
        hints = [each.as_json() for each in self.hints]
        return {"fact": premise_as_json(self.fact, set()), "hints": hints, "text": str(self)}

    def __str__(self) -> str:
        if self.fact.holds:
            return f"the graph has this triple: {self.fact.statement}"
        return "\n".join([self.tree(), *(each.render("hint: ") for each in self.hints)])

    def tree(self) -> str:
        """Write it without the hints.

        Returns:
            A line for the verdict, and then the nearest proofs, if there are any.
        """
        lines = premise_lines(self.fact, 0, set()) if self.fact.reasons else ()
        return "\n".join(["the graph does not have this triple", *lines])


def why_not(engine: Engine, triple: Sequence[Value], text: Text = _NO_TEXT) -> WhyNot:
    """Find the nearest proofs of a triple. No hidden field is shown.

    Args:
        engine: The one to ask, within a question.
        triple: Three of the engine's values.
        text: What they were read from, for the places of the hints.
    """
    subject, predicate, value = triple
    if any(engine.match(subject, predicate, value, None)):
        return WhyNot(Premise(" ".join(map(engine.show, triple)).replace(" rdf:type ", " a ", 1), True), ())
    fact = NearProofs(engine.theory(), engine.prefixes).of_triple(subject, predicate, value)
    term = engine.heap.to_term
    return WhyNot(fact, hints_for_triple(engine, (term(subject), term(predicate), term(value)), text))


def premise_lines(premise: Premise, depth: int, shown: set[Premise]) -> Iterator[str]:
    is_repeated = premise in shown and bool(premise.reasons)
    shown.add(premise)
    yield "  " * depth + _MARKS[premise.holds] + premise.statement + ", as above" * is_repeated
    for reason in () if is_repeated else premise.reasons:
        yield from premise_lines(reason, depth + 1, shown)


def premise_as_json(premise: Premise, shown: set[Premise]) -> dict[str, Any]:
    """One that comes again has its reasons only the first time."""
    reasons = () if premise in shown else premise.reasons
    shown.add(premise)
    return vars(premise) | {"reasons": [premise_as_json(each, shown) for each in reasons]}
