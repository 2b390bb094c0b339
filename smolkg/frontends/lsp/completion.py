"""What may stand at the cursor: in a program, in a query inside one of its strings, or in a query's file."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from smolkg.errors import Error, collecting_caveats
from smolkg.frontends.completion import complete_name, complete_query
from smolkg.frontends.lsp.analysis import Analysis
from smolkg.frontends.lsp.findings import BufferFindings
from smolkg.runtime.editing import EditorSyntax, Embedded, Kind, Offer, syntax_for
from smolkg.text import Text
from smolkg.workspace.workspace import Workspace

_KINDS: dict[str, Kind] = {"property": "field", "individual": "variable", "prefix": "keyword"}


class Proposal(NamedTuple):
    """Each offer would replace the characters between two offsets. The best comes first."""

    offers: Sequence[Offer]
    start: int
    end: int


def completions(findings: BufferFindings, text: Text, offset: int) -> Proposal:
    analysis = findings.analysis(text.name)
    with suppress(Error), collecting_caveats():  # what is wrong is told as a diagnostic
        if analysis and text.name == analysis.project.query:
            return _in_graph(findings, analysis, text, Embedded("sparql", text.content, offset), offset)
        if analysis and (syntax := syntax_for(Path(text.name).suffix)):
            if (embedded := syntax.embedded(text, offset)) is None:
                return _in_code(analysis, syntax, text, offset)
            if embedded.language == "turtle" and re.search(r"%\w*$", text.content[:offset][-200:]):
                return _holes(analysis, syntax, text, offset)
            return _in_graph(findings, analysis, text, embedded, offset)
    return Proposal((), offset, offset)


def _in_code(analysis: Analysis, syntax: EditorSyntax, text: Text, offset: int) -> Proposal:
    start, end = _word_around(text, offset)
    if (draft := syntax.with_cursor(text, start, end)) is None:
        return Proposal((), start, end)
    program = [draft if name == text.name else analysis.texts[name] for name in analysis.project.program]
    options = replace(analysis.options, checking=True, rules=(), endpoint=None)
    return Proposal(Workspace(program, [], options).checks.offers(), start, end)


def _holes(analysis: Analysis, syntax: EditorSyntax, text: Text, offset: int) -> Proposal:
    """The fields of the class that a `links` text stands in."""
    line = text.span(offset).line
    owner = [each for each in syntax.declarations(text) if each.first.line <= line][-1:]
    classes = analysis.workspace.runtime.classes() if analysis.workspace else ()
    fields = [
        field.name for cls in classes for each in owner if cls.name == each.name for field in cls.fields
    ]
    fields = fields or [member.name for each in owner for member in each.members if member.kind == "field"]
    return Proposal([Offer(name, "field") for name in (*fields, "this")], *_word_around(text, offset))


def _in_graph(
    findings: BufferFindings, analysis: Analysis, text: Text, part: Embedded, offset: int
) -> Proposal:
    good = analysis if analysis.workspace else findings.last_good(text.name)
    if good is None or (workspace := good.workspace) is None:
        return Proposal((), offset, offset)
    complete = complete_query if part.language == "sparql" else complete_name
    with workspace.lock:
        found = complete(workspace.engine, part.content, part.offset)
    offers = [Offer(each.text, _KINDS.get(each.kind, each.kind), each.detail) for each in found]  # type: ignore[arg-type]
    start, end = (found[0].start, found[0].end) if found else (part.offset, part.offset)
    return Proposal(offers, offset - (part.offset - start), offset + (end - part.offset))


def _word_around(text: Text, offset: int) -> tuple[int, int]:
    before, after = text.content[:offset][::-1], text.content[offset:]
    return offset - len(re.findall(r"^\w*", before)[0]), offset + len(re.findall(r"^\w*", after)[0])
