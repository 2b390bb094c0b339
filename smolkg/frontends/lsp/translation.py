"""Spans and diagnostics in the protocol's terms. Its columns count the code units of an agreed encoding."""

from collections.abc import Iterable, Iterator
from itertools import accumulate

from lsprotocol import types
from pygls.workspace import PositionCodec

from smolkg.errors import Diagnostic, Span
from smolkg.frontends.lsp.completion import Proposal
from smolkg.runtime.checking import Annotation
from smolkg.text import Text


def range_of(span: Span, codec: PositionCodec) -> types.Range:
    def position(column: int) -> types.Position:
        return types.Position(max(0, span.line - 1), codec.client_num_units(span.source_line[:column]))

    start = max(0, span.column - 1)
    return types.Range(position(start), position(start + span.length))


def offset_of(position: types.Position, text: Text, codec: PositionCodec) -> int | None:
    lines = text.content.split("\n")
    if position.line >= len(lines):
        return None
    units = accumulate(map(codec.client_num_units, lines[position.line]))
    return sum(len(each) + 1 for each in lines[: position.line]) + sum(n <= position.character for n in units)


def completion_items(found: Proposal, text: Text, codec: PositionCodec) -> Iterator[types.CompletionItem]:
    place = range_of(text.span(found.start)._replace(length=found.end - found.start), codec)
    for rank, (name, kind, detail) in enumerate(found.offers):
        yield types.CompletionItem(
            name,
            kind=types.CompletionItemKind[kind.title()],
            detail=detail or None,
            sort_text=f"{rank:05}",
            text_edit=types.TextEdit(place, name),
        )


def diagnostic_of(diagnostic: Diagnostic, codec: PositionCodec) -> types.Diagnostic:
    return types.Diagnostic(
        range_of(diagnostic.span or Span("", 1, 1), codec),
        "; ".join(filter(None, [diagnostic.message, diagnostic.hint])),
        types.DiagnosticSeverity.Error if diagnostic.is_error else types.DiagnosticSeverity.Warning,
        diagnostic.code,
        source="smolkg",
    )


def annotation_at(
    position: types.Position, annotations: Iterable[Annotation], codec: PositionCodec
) -> Annotation | None:
    """The narrowest one under the cursor, or else one that ends right before it."""
    on_line = (
        (each, range_of(each.span, codec)) for each in annotations if each.span.line == position.line + 1
    )
    touched = [(each, place) for each, place in on_line if place.start <= position <= place.end]
    touched.sort(key=lambda pair: (position == pair[1].end, pair[0].span.length))
    return touched[0][0] if touched else None
