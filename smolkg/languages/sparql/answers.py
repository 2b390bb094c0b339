"""The three kinds of answer that SPARQL's four query forms have."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from smolkg.rdf.values import Triple, Value


class AskAnswer(NamedTuple):
    """What an ASK gives."""

    holds: bool


class SelectAnswer(NamedTuple):
    """What a SELECT gives. A row has a value for each variable, or UNBOUND."""

    variables: Sequence[str]
    rows: list[tuple[Value, ...]]


class GraphAnswer(NamedTuple):
    """What a CONSTRUCT or a DESCRIBE gives."""

    triples: Sequence[Triple]


Answer: TypeAlias = AskAnswer | SelectAnswer | GraphAnswer


def rows_in(answer: Answer) -> Sequence[Sequence[Value]]:
    """Its solutions or its triples. A yes has one solution, which is empty."""
    if isinstance(answer, AskAnswer):
        return [()] * answer.holds
    return answer.triples if isinstance(answer, GraphAnswer) else answer.rows
