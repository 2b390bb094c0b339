"""What a client's query may do, and how large its answer may be."""

from itertools import chain

from smolkg.base.limits import LimitError
from smolkg.engine.engine import Engine
from smolkg.engine.hints.advice import advise
from smolkg.engine.prepared import PreparedQuery
from smolkg.errors import InputError
from smolkg.frontends.server.settings import LARGEST_ANSWER
from smolkg.languages.sparql.algebra import Query
from smolkg.languages.sparql.answers import Answer, rows_in


def refuse_services(query: Query) -> None:
    if query.services:
        raise InputError("SERVICE is refused: no client can make this server ask another")


def local_only(prepared: PreparedQuery) -> PreparedQuery:
    refuse_services(prepared.query)
    return prepared


def answer_within_limits(engine: Engine, prepared: PreparedQuery, most_rows: int) -> Answer:
    """With a warning of each likely mistake."""
    answer = prepared.answer_in_terms(most=most_rows + 1)
    rows = rows_in(answer)
    if len(rows) > most_rows:
        hint = "add a LIMIT, or raise --max-rows"
        raise LimitError(f"the answer has more than {most_rows:,} rows", hint=hint)
    if sum(map(_length, chain.from_iterable(rows))) > LARGEST_ANSWER:
        raise LimitError(f"the answer has more than {LARGEST_ANSWER:,} characters")
    advise(engine, prepared, (), rows)
    return answer


def _length(term: object) -> int:
    return len(term) if isinstance(term, str) else len(term[0]) if isinstance(term, tuple) else 8
