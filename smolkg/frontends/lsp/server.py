"""The protocol's messages."""

import asyncio
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import BinaryIO

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from smolkg.errors import InputError
from smolkg.frontends.lsp.buffers import buffer_of
from smolkg.frontends.lsp.checker import BackgroundChecker, in_thread
from smolkg.frontends.lsp.completion import completions
from smolkg.frontends.lsp.findings import BufferFindings
from smolkg.frontends.lsp.references import References
from smolkg.frontends.lsp.settings import LspSettings
from smolkg.frontends.lsp.symbols import declarations_of, flat_symbols, nested_symbol
from smolkg.frontends.lsp.translation import (
    annotation_at,
    completion_items,
    diagnostic_of,
    offset_of,
    range_of,
)
from smolkg.runtime.checking import Annotation


class LspServer:
    def __init__(self, settings: LspSettings) -> None:
        # Whole texts, because pygls would apply a partial change by Python's idea of a line end.
        self._editor = LanguageServer("smolkg", version("smolkg"), types.TextDocumentSyncKind.Full)
        self._checker = BackgroundChecker(settings, self._publish)
        self._checking: asyncio.Task[None] | None = None
        self._published: dict[str, types.PublishDiagnosticsParams] = {}
        self._is_shut_down = False
        handlers: dict[str, Callable[..., object]] = {
            types.INITIALIZE: self._initialize,
            types.SHUTDOWN: self._shut_down,
            types.TEXT_DOCUMENT_DID_OPEN: self._open,
            types.TEXT_DOCUMENT_DID_CHANGE: self._change,
            types.TEXT_DOCUMENT_DID_SAVE: self._save,
            types.TEXT_DOCUMENT_DID_CLOSE: self._close,
            types.TEXT_DOCUMENT_HOVER: self._hover,
            types.TEXT_DOCUMENT_DEFINITION: self._definition,
            types.TEXT_DOCUMENT_COMPLETION: self._completion,
            types.TEXT_DOCUMENT_REFERENCES: self._references,
            types.TEXT_DOCUMENT_PREPARE_RENAME: self._prepare_rename,
            types.TEXT_DOCUMENT_RENAME: self._rename,
            types.TEXT_DOCUMENT_DOCUMENT_SYMBOL: self._document_symbols,
            types.WORKSPACE_SYMBOL: self._workspace_symbols,
        }
        options = {types.TEXT_DOCUMENT_COMPLETION: types.CompletionOptions(trigger_characters=list(".:?%"))}
        for method, handler in handlers.items():
            # pygls marks a handler with attributes, which a bound method cannot take.
            self._editor.feature(method, options.get(method))(partial(handler))

    def serve(self, requests: BinaryIO, answers: BinaryIO) -> bool:
        """Until the editor says `exit` or hangs up. Tells whether it had asked for `shutdown`."""
        self._editor.start_io(requests, answers)
        return self._is_shut_down

    def _initialize(self, params: types.InitializeParams) -> None:
        root = Path(self._editor.workspace.root_path or "")
        try:
            self._checker.settings = self._checker.settings.overridden(params.initialization_options, root)
        except InputError as error:
            message = f"smolkg ignores its initializationOptions: {error}"
            self._editor.window_show_message(types.ShowMessageParams(types.MessageType.Error, message))
        self._checking = asyncio.ensure_future(self._checker.keep_checking())

    def _shut_down(self, _: None) -> None:
        self._is_shut_down = True
        if self._checking:
            self._checking.cancel()

    def _open(self, params: types.DidOpenTextDocumentParams) -> None:
        self._take(params.text_document.uri)
        self._checker.note_change()

    def _change(self, params: types.DidChangeTextDocumentParams) -> None:
        self._take(params.text_document.uri)
        self._checker.note_change(is_typing=True)

    def _save(self, _: types.DidSaveTextDocumentParams) -> None:
        self._checker.note_change(afresh=True)  # checks also read files that are not watched, such as shapes

    def _close(self, params: types.DidCloseTextDocumentParams) -> None:
        self._checker.buffers.pop(params.text_document.uri, None)
        self._checker.note_change()

    def _take(self, uri: str) -> None:
        document = self._editor.workspace.get_text_document(uri)
        language = document.language_id or ""
        self._checker.buffers[uri] = buffer_of(uri, document.version, language, document.source)

    async def _hover(self, params: types.HoverParams) -> types.Hover | None:
        annotation = self._annotation(
            await self._checker.current(), params.text_document.uri, params.position
        )
        if not annotation:
            return None
        content = types.MarkupContent(types.MarkupKind.PlainText, annotation.description)
        return types.Hover(content, range_of(annotation.span, self._editor.workspace.position_codec))

    async def _definition(self, params: types.DefinitionParams) -> types.Location | None:
        findings = await self._checker.current()
        annotation = self._annotation(findings, params.text_document.uri, params.position)
        span = annotation.definition if annotation else None
        if not span or not (uri := findings.sources.uri(span.file)):
            return None
        return types.Location(uri, range_of(span, self._editor.workspace.position_codec))

    async def _completion(self, params: types.CompletionParams) -> types.CompletionList:
        findings, codec = await self._checker.current(), self._editor.workspace.position_codec
        buffer = self._checker.buffers.get(params.text_document.uri)
        if buffer is None or (offset := offset_of(params.position, buffer.text, codec)) is None:
            return types.CompletionList(False, [])
        found = await in_thread(partial(completions, findings, buffer.text, offset))
        return types.CompletionList(False, list(completion_items(found, buffer.text, codec)))

    async def _references(self, params: types.ReferenceParams) -> list[types.Location] | None:
        findings, codec = await self._checker.current(), self._editor.workspace.position_codec
        if not (found := self._references_at(findings, params.text_document.uri, params.position)):
            return None
        wanted = (
            each
            for each in found.spans
            if params.context.include_declaration or each not in found.definitions
        )
        return [
            types.Location(uri, range_of(each, codec))
            for each in wanted
            if (uri := findings.sources.uri(each.file))
        ]

    async def _prepare_rename(self, params: types.PrepareRenameParams) -> types.Range | None:
        findings, codec = await self._checker.current(), self._editor.workspace.position_codec
        found = self._references_at(findings, params.text_document.uri, params.position)
        own = (
            (each for each in found.spans if findings.sources.uri(each.file) == params.text_document.uri)
            if found
            else ()
        )
        places = (range_of(each, codec) for each in own)
        return next((each for each in places if each.start <= params.position <= each.end), None)

    async def _rename(self, params: types.RenameParams) -> types.WorkspaceEdit:
        findings, codec = await self._checker.current(), self._editor.workspace.position_codec
        name = params.new_name.lstrip("?$")
        try:
            if not (found := self._references_at(findings, params.text_document.uri, params.position)):
                raise InputError("there is nothing here that can be renamed, or the program does not parse")
            spans = found.spans
            if name != found.name:
                spans = await in_thread(partial(found.to_rename, name, findings.sources))
        except InputError as error:
            place = f"{Path(error.span.file).name}:{error.span.line}: " if error.span else ""
            message = "; ".join(filter(None, [place + error.message, error.hint]))
            raise JsonRpcException(message, types.LSPErrorCodes.RequestFailed) from None
        changes: dict[str, list[types.TextEdit]] = {}
        for span in spans:
            if uri := findings.sources.uri(span.file):
                changes.setdefault(uri, []).append(types.TextEdit(range_of(span, codec), name))
        return types.WorkspaceEdit(changes)

    def _document_symbols(
        self, params: types.DocumentSymbolParams
    ) -> list[types.DocumentSymbol] | list[types.SymbolInformation]:
        uri, codec = params.text_document.uri, self._editor.workspace.position_codec
        found = declarations_of(self._checker.buffers[uri].text) if uri in self._checker.buffers else ()
        able = self._editor.client_capabilities.text_document
        if able and able.document_symbol and able.document_symbol.hierarchical_document_symbol_support:
            return [nested_symbol(each, codec) for each in found]
        return list(flat_symbols(found, uri, codec))

    async def _workspace_symbols(self, params: types.WorkspaceSymbolParams) -> list[types.SymbolInformation]:
        findings, codec = await self._checker.current(), self._editor.workspace.position_codec
        texts = {name: each.texts[name] for each in findings.analyses.values() for name in each.texts}
        return [
            symbol
            for name, text in texts.items()
            if (uri := findings.sources.uri(name))
            for symbol in flat_symbols(declarations_of(text), uri, codec)
            if params.query.casefold() in symbol.name.casefold()
        ]

    def _references_at(
        self, findings: BufferFindings, uri: str, position: types.Position
    ) -> References | None:
        """Only in texts that can be checked as they are, since others may have uses that are not known."""
        buffer, annotation = self._checker.buffers.get(uri), self._annotation(findings, uri, position)
        analysis = findings.analysis(buffer.text.name) if buffer else None
        is_known = analysis and analysis.annotations and annotation and annotation.definition
        return References(analysis, annotation) if is_known and analysis and annotation else None

    def _annotation(self, findings: BufferFindings, uri: str, position: types.Position) -> Annotation | None:
        buffer = self._checker.buffers.get(uri)
        annotations = findings.annotations(buffer.text.name) if buffer else ()
        return annotation_at(position, annotations, self._editor.workspace.position_codec)

    def _publish(self, findings: BufferFindings) -> None:
        codec, sources = self._editor.workspace.position_codec, findings.sources
        present = {
            uri: types.PublishDiagnosticsParams(
                uri,
                [diagnostic_of(each, codec) for each in diagnostics],
                sources.buffers[name].version if name in sources.buffers else None,
            )
            for name, diagnostics in findings.diagnostics().items()
            if (uri := sources.uri(name))
        }
        gone = [types.PublishDiagnosticsParams(uri, []) for uri in self._published if uri not in present]
        for params in (*gone, *present.values()):
            if params != self._published.get(params.uri):
                self._editor.text_document_publish_diagnostics(params)
        self._published = present
