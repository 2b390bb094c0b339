"""A running program's questions about its own state, answered in its own values."""

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

from smolkg.engine.engine import Engine
from smolkg.engine.hints.advice import hints_for, members_with_hints
from smolkg.errors import Hint, InputError, warn
from smolkg.languages.sparql.answers import AskAnswer, SelectAnswer, rows_in
from smolkg.rdf.datatypes import number_value
from smolkg.rdf.values import UNBOUND, Blank, Literal, Value
from smolkg.rules.datalog.terms import Opaque, SkolemNode
from smolkg.runtime import Answers, Resource
from smolkg.text import Text


class Reflection:
    """`tell` takes the hints of a question, which may have been told before."""

    def __init__(self, engine: Engine, tell: Callable[[Sequence[Hint]], None]) -> None:
        self._tell = tell
        self.engine = engine
        self._heap = engine.heap
        self._program_types = self._heap.everything.types | {int, float, bool, str, type(None)}

    def select(self, text: Text, arguments: Mapping[str, object]) -> Answers:
        try:
            prepared = self.engine.prepare_with_parameters(text)
        except InputError:
            prepared = self.engine.prepare_with_parameters(with_counts(text, arguments))
        query, settle, own = prepared.query, self._heap.from_program, self._program_types
        try:
            values = [settle(arguments[name]) for name in prepared.parameters]
        except KeyError:
            parameter, offset = next(pair for pair in query.parameters if pair[0].name not in arguments)
            raise text.error(
                f"there is no argument for {parameter.name}", offset, offset + len(parameter.name)
            ) from None
        answer, review = prepared.answer(values) if query.form in ("SELECT", "ASK") else None, prepared.review
        is_open = answer is not None and not (review.accepts_rows if answer[-1] else review.accepts_all)
        if is_open and answer and (hints := hints_for(self.engine, prepared, values, rows_in(answer))):
            review.close()
            self._tell(hints)
        match answer:
            case AskAnswer(holds):
                return Answers(("answer",), [(holds,)])
            case SelectAnswer(_, rows):
                if not own.issuperset([type(value) for row in rows for value in row]):
                    rows = [tuple(map(self._program_value, row)) for row in rows]
                return Answers(prepared.variables, rows)
        raise text.error(
            f"a program can ask SELECT and ASK queries, but not {query.form}", 0, len(text.content)
        )

    def member(self, text: Text) -> list[object]:
        (members, hints), lifted = members_with_hints(self.engine, text), self._heap.everything.types
        if hints:
            self._tell(hints)
        objects = [member for member in members if type(member) in lifted]
        if not objects and any(type(member) is SkolemNode for member in members):
            hint = "for the objects that link to them, write: smol:links some (...)"
            warn(
                "the members of this class are linked nodes, not objects",
                text.span(0, len(text.content)),
                hint,
            )
        return objects

    def _program_value(self, value: Value) -> object:
        if type(value) in self._program_types:
            return value
        if value is UNBOUND:
            return None
        if type(value) is Opaque and value.target is not None:
            return value.target
        term = self._heap.to_term(value)
        if isinstance(term, Literal):
            number = number_value(term)
            return (
                term.lexical if number is None else float(number) if isinstance(number, Decimal) else number
            )
        return Resource(f"_:{term.label}" if isinstance(term, Blank) else term.value)


def with_counts(text: Text, arguments: Mapping[str, object]) -> Text:
    """SPARQL takes no term after LIMIT or OFFSET, so there a parameter's whole number goes into the text."""

    def filled(found: re.Match[str]) -> str:
        count = arguments.get(found[2])
        return found[1] + f"{count:{len(found[2])}d}" if type(count) is int and count >= 0 else found[0]

    return text._replace(content=re.sub(r"(?i)(\b(?:LIMIT|OFFSET)\s+)(%\d+)", filled, text.content))
