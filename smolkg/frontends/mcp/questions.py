"""What an assistant may ask. Each answer is a text with prefixed names, which its next query can use."""

import io
import re

from smolkg.base.limits import LimitError
from smolkg.engine.diagnosis.why_empty import why_empty
from smolkg.engine.diagnosis.why_not import why_not
from smolkg.engine.engine import Engine
from smolkg.engine.hints.advice import advised_members
from smolkg.engine.prepared import PreparedQuery
from smolkg.errors import InconsistentError, InputError
from smolkg.frontends.server.allowance import answer_within_limits, local_only
from smolkg.frontends.summary import summarise_classes, summarise_properties
from smolkg.languages.sparql.answers import GraphAnswer, SelectAnswer
from smolkg.languages.sparql.results import write_answer
from smolkg.rdf.values import Value
from smolkg.text import Text

_SAMPLES, _MOST_LISTED, _LONGEST_SAMPLE = 3, 200, 80


class Questions:
    """About one state, whose lock is held. `most_rows` is the limit on any answer."""

    def __init__(self, engine: Engine, most_rows: int) -> None:
        self._engine = engine
        self._most_rows = most_rows

    def summary(self) -> str:
        engine, show = self._engine, self._sample
        classes = sorted(summarise_classes(engine, _SAMPLES), key=lambda each: -each.members)
        properties = sorted(summarise_properties(engine, _SAMPLES), key=lambda each: -each.triples)
        of_classes = [
            f"{engine.show(each.iri)}: {each.members:,}"
            + _listing("; below", list(map(engine.show, each.parents)))
            + _listing("; such as", list(map(show, each.samples)))
            for each in classes
        ]
        of_properties = [
            f"{engine.show(each.iri)}: {each.triples:,}"
            + _listing("; such as", [f"{show(subject)} -> {show(value)}" for subject, value in each.samples])
            for each in properties
        ]
        parts = (
            _part("Classes, with their members", of_classes),
            _part("Properties, with their triples", of_properties),
        )
        used = set(re.findall(r"(?<![\w<\"])([\w.-]*):(?=\w)", "\n".join(parts)))
        prefixes = [f"{name}: <{iri}>" for name, iri in engine.prefixes.items() if name in used]
        return "\n\n".join([*parts, _part("Prefixes, which need no declaration", prefixes)])

    def query(self, text: str) -> str:
        engine = self._engine
        answer = answer_within_limits(engine, self._prepared(text), self._most_rows)
        if isinstance(answer, GraphAnswer):
            answer = SelectAnswer(("subject", "predicate", "object"), list(answer.triples))
        if isinstance(answer, SelectAnswer) and not answer.rows:
            return "no rows"
        write_answer(answer, "table", table := io.BytesIO(), engine.prefixes)
        return table.getvalue().decode().rstrip()

    def member(self, expression: str) -> str:
        try:
            members = advised_members(self._engine, Text(expression, "<class expression>"))
        except InconsistentError:  # its reasons may quote a hidden field
            raise InputError("the state is inconsistent with the ontology") from None
        if len(members) > self._most_rows:
            raise LimitError(
                f"the class has more than {self._most_rows:,} members", hint="count them in a query"
            )
        return "\n".join(map(self._engine.show, members)) or "no members"

    def explain(self, triple: str) -> str:
        engine, text = self._engine, Text(triple, "<triple>")
        subject, predicate, value = map(engine.heap.from_term, engine.parse_triple(text))
        proof = engine.why(subject, predicate, value, discreet=True)
        return str(proof or why_not(engine, (subject, predicate, value), text))

    def why_empty(self, text: str) -> str:
        return str(why_empty(self._engine, self._prepared(text)))

    def _prepared(self, query: str) -> PreparedQuery:
        return local_only(self._engine.prepare(Text(query, "<query>")))

    def _sample(self, value: Value) -> str:
        shown = self._engine.show(value)
        return shown if len(shown) <= _LONGEST_SAMPLE else f"{shown[:_LONGEST_SAMPLE]}…"


def _listing(words: str, items: list[str]) -> str:
    return f"{words} {', '.join(items)}" if items else ""


def _part(title: str, lines: list[str]) -> str:
    more = [f"… and {len(lines) - _MOST_LISTED:,} more, none of them larger"] if lines[_MOST_LISTED:] else []
    return "\n".join([f"{title}:", *(lines[:_MOST_LISTED] or ["none"]), *more])
