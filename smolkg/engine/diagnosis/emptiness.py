"""What `why_empty` gives: the parts of a query with their counts, and the values at the one that fails."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from smolkg.base.printable import Printable, counted, html_rows, preformatted, text_rows
from smolkg.engine.diagnosis.why_not import premise_as_json, premise_lines
from smolkg.errors import Hint, Span, span_as_json
from smolkg.reasoner.proofs.near_proofs import Premise

MOST_COUNTED = 1_000_000


class QueryPart(NamedTuple):
    """A pattern or a filter of a query.

    Attributes:
        text: It in SPARQL, on one line.
        span: Its place, or None if it has none.
        rows: How many rows are left after it. Counting stops at 1,000,000.
        depth: How many unions, groups, subqueries and paths it lies within.
    """

    text: str
    span: Span | None
    rows: int
    depth: int = 0


class Sample(NamedTuple):
    """Some of the values that are there.

    Attributes:
        about: What they are the values of.
        values: A few, in Turtle. Those that are nearest to what was asked for come first.
        distinct: How many different ones there are, in the first 100,000 rows.
        bounds: The least and the greatest of many numbers or dates, or else None.
    """

    about: str
    values: Sequence[str]
    distinct: int
    bounds: tuple[str, str] | None = None

    def __str__(self) -> str:
        listed = ", ".join(self.values) or "none"
        if self.distinct <= len(self.values):
            return f"{self.about}: {listed}"
        spread = " from {} to {}".format(*self.bounds) if self.bounds else ""
        return f"{self.about}: {self.distinct:,} different ones{spread}, such as {listed}"


@dataclass(frozen=True, repr=False)
class WhyEmpty(Printable):
    """Where a query loses its last row. It prints as a table, with what was found there.

    Attributes:
        is_empty: Whether the answer has no row or triple, or is false.
        parts: The query's parts in order, as far as the first that leaves no rows.
        cause: That part, or None if there is none.
        samples: The values that are there, where the cause asks for others.
        example: If the cause asks for a class, the nearest proofs for one candidate, or else None.
        hints: The likely mistakes in the query.
    """

    is_empty: bool
    parts: Sequence[QueryPart]
    cause: QueryPart | None
    samples: Sequence[Sample]
    example: Premise | None
    hints: Sequence[Hint]

    def as_json(self) -> dict[str, Any]:
        """Give it in a form that `json.dumps` takes.

        Returns:
            Its attributes by name, with a dictionary for each part, sample and hint, and its `text`.
        """

        def part(each: QueryPart) -> dict[str, Any]:
            return each._asdict() | {"span": span_as_json(each.span)}

        return {
            "is_empty": self.is_empty,
            "parts": list(map(part, self.parts)),
            "cause": self.cause and part(self.cause),
            "samples": [each._asdict() for each in self.samples],
            "example": self.example and premise_as_json(self.example, set()),
            "hints": [each.as_json() for each in self.hints],
            "text": str(self),
        }

    def __str__(self) -> str:
        return "\n".join([*(text_rows(*self._table()) if self.parts else ()), *self._findings()])

    def _repr_html_(self) -> str:
        marked = next((place for place, each in enumerate(self.parts) if each is self.cause), None)
        return html_rows(*self._table(), marked) + preformatted("\n".join(self._findings()))

    def _table(self) -> tuple[list[str], list[list[str]]]:
        return ["rows", "after"], [
            [f"{each.rows:,}{'+' * (each.rows >= MOST_COUNTED)}", "  " * each.depth + each.text]
            for each in self.parts
        ]

    def _findings(self) -> Iterator[str]:
        if not self.is_empty:
            yield "the answer is not empty" + ", but only sums up no rows" * bool(self.cause)
        if cause := self.cause:
            earlier = self.parts[: next(n for n, each in enumerate(self.parts) if each is cause)]
            before = next((each.rows for each in reversed(earlier) if each.depth <= cause.depth), 0)
            verdict = f"leaves none of {counted(before, 'row')}" if before else "matches nothing"
            yield Hint(f"{cause.text} {verdict}", cause.span).render()
        elif self.is_empty:
            yield "the pattern holds, but gives no triple"
        yield from map(str, self.samples)
        if self.example:
            yield "for example:"
            yield from premise_lines(self.example, 1, set())
        yield from (each.render("hint: ") for each in self.hints)
