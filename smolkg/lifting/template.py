"""Turtle with holes: `%name` stands for a value, and in a mapping `{name}` for a name.

Each hole is replaced by a marker that is valid where it stands, the text is parsed once, and the markers
are found again in the terms. So no value is ever spliced into Turtle.
"""

import re
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from smolkg.errors import Span, did_you_mean
from smolkg.rdf.datatypes import literal
from smolkg.rdf.reading import parse_turtle
from smolkg.rdf.values import IRI, Literal, Term
from smolkg.rdf.vocabulary import XSD
from smolkg.text import Text

_TOKEN = re.compile(
    r"""(?P<comment>\#[^\n]*)
      | (?P<hole>%\w+)
      | <[^<>\s]*>
      | \"\"\"(?:\\.|[^\\])*?\"\"\" | '''(?:\\.|[^\\])*?'''
      | "(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\\n])*'
      | (?:\\.|[\w:%{}-])+
      | \S""",
    re.VERBOSE | re.DOTALL,
)
_INNER_HOLE = re.compile(r"%(\w+)|\{(\w+)\}")
_MARKER = re.compile(r"SMOLKGHOLE(\d+)X")
_WHOLE = "urn:smolkg:hole:"


@dataclass(frozen=True)
class Hole:
    name: str


@dataclass(frozen=True)
class Spliced:
    """An IRI, if there is no datatype, or a literal, whose text has holes."""

    parts: tuple[str | Hole, ...]
    datatype: str | None = None
    language: str = ""

    def holes(self) -> list[str]:
        return [part.name for part in self.parts if isinstance(part, Hole)]

    def filled(self, text_of: Callable[[str], str]) -> Term:
        text = "".join([part if isinstance(part, str) else text_of(part.name) for part in self.parts])
        return IRI(text) if self.datatype is None else literal(text, self.datatype, self.language)


Slot: TypeAlias = Term | Hole | Spliced
Template: TypeAlias = tuple[tuple[Slot, Slot, Slot], ...]


def parse_template(
    text: Text,
    prefixes: Mapping[str, str],
    values: Collection[str],
    names: Collection[str] | None = None,
    subject: Hole | None = None,
) -> Template:
    """Parse Turtle in which `%` may stand before any of `values`, and braces around any of `names`.

    Without `names`, the values may also stand inside strings and IRIs. With `subject`, the text lacks
    its first subject. The last full stop may be missing.
    """
    tokens = [token for token in _TOKEN.finditer(text.content) if token.lastgroup != "comment"]
    if not tokens:
        return ()
    edits = [(0, 0, subject.name, True)] if subject else []
    for token in tokens:
        edits += _holes_in(token, text, values, names)
    marked = _Marked.of(text, edits, "" if tokens[-1][0] == "." else "\n.")
    holes = [Hole(name) for _, _, name, _ in edits]
    triples = parse_turtle(marked, prefixes, "b")
    return tuple((_slot(s, holes), _slot(p, holes), _slot(o, holes)) for s, p, o in triples)


_Edit: TypeAlias = tuple[int, int, str, bool]
"""A hole's start, end and name, and whether it is a whole term."""


def _holes_in(
    token: re.Match[str], text: Text, values: Collection[str], names: Collection[str] | None
) -> Iterator[_Edit]:
    if token.lastgroup == "hole":
        if token[0][1:] not in values:
            hint = did_you_mean(token[0], [f"%{name}" for name in values])
            raise text.error(f"there is no field or value for '{token[0]}' here", *token.span(), hint)
        yield (*token.span(), token[0][1:], True)
        return
    for inner in _INNER_HOLE.finditer(text.content, *token.span()):
        value, name = inner.groups()
        if names is not None and name and name not in names:
            hint = did_you_mean(inner[0], [f"{{{known}}}" for known in names], cutoff=0)
            raise text.error(f"there is no name for '{inner[0]}' here", *inner.span(), hint)
        if name if names is not None else value in values:
            yield (*inner.span(), name or value, False)


class _Marked(Text):
    """A text with markers in place of its holes, whose errors point into the original."""

    original: Text
    shifts: list[tuple[int, int]]  # from each of these offsets on, how far the original lags behind

    @staticmethod
    def of(original: Text, edits: list[_Edit], ending: str) -> "_Marked":
        content, copied, shifts = "", 0, [(0, 0)]
        for number, (start, end, _, whole) in enumerate(edits):
            content += original.content[copied:start]
            content += f"<{_WHOLE}{number}> " if whole else f"SMOLKGHOLE{number}X"
            copied = end
            shifts.append((len(content), len(content) - end))
        marked = _Marked(content + original.content[copied:] + ending, original.name)
        marked.original, marked.shifts = original, shifts
        return marked

    def span(self, start: int, end: int | None = None) -> Span:
        return self.original.span(self._original_offset(start), end and self._original_offset(end))

    def _original_offset(self, offset: int) -> int:
        _, lag = self.shifts[bisect_right(self.shifts, offset, key=lambda shift: shift[0]) - 1]
        return min(offset - lag, len(self.original.content))


def _slot(term: Term, holes: list[Hole]) -> Slot:
    match term:
        case IRI(value) if value.startswith(_WHOLE) and value[len(_WHOLE) :].isdecimal():
            return holes[int(value[len(_WHOLE) :])]
        case IRI(value) if _MARKER.search(value):
            return Spliced(_parts(value, holes))
        case str() if _MARKER.search(term):
            return Spliced(_parts(term, holes), XSD.string.value)
        case Literal(lexical, datatype, language) if _MARKER.search(lexical):
            return Spliced(_parts(lexical, holes), datatype, language)
    return term


def _parts(text: str, holes: list[Hole]) -> tuple[str | Hole, ...]:
    pieces = enumerate(_MARKER.split(text))
    return tuple(holes[int(piece)] if place % 2 else piece for place, piece in pieces if piece)
