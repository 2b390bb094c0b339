"""The outlines of files, in the protocol's terms."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from lsprotocol import types
from pygls.workspace import PositionCodec

from smolkg.frontends.lsp.translation import range_of
from smolkg.runtime.editing import Declaration, syntax_for
from smolkg.text import Text


def declarations_of(text: Text) -> Sequence[Declaration]:
    syntax = syntax_for(Path(text.name).suffix)
    return syntax.declarations(text) if syntax else ()


def nested_symbol(declaration: Declaration, codec: PositionCodec) -> types.DocumentSymbol:
    name, ends = range_of(declaration.span, codec), (declaration.first, declaration.last)
    first, last = (range_of(each, codec) for each in ends)
    return types.DocumentSymbol(
        name=declaration.name,
        kind=_kind(declaration),
        range=types.Range(min(first.start, name.start), max(last.end, name.end)),
        selection_range=name,
        detail=declaration.detail or None,
        children=[nested_symbol(each, codec) for each in declaration.members],
    )


def flat_symbols(
    declarations: Sequence[Declaration], uri: str, codec: PositionCodec, container: str | None = None
) -> Iterator[types.SymbolInformation]:
    for each in declarations:
        place = types.Location(uri, range_of(each.span, codec))
        yield types.SymbolInformation(
            name=each.name, kind=_kind(each), location=place, container_name=container
        )
        yield from flat_symbols(each.members, uri, codec, each.name)


def _kind(declaration: Declaration) -> types.SymbolKind:
    return types.SymbolKind[declaration.kind.title()]
