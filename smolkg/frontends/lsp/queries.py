"""A query in a file of its own."""

import re

from smolkg.errors import Diagnostic, Span
from smolkg.languages.rules.construct import read_constructs
from smolkg.runtime.checking import Annotation
from smolkg.text import Text
from smolkg.workspace.workspace import Workspace

_NO_VARIABLE = r"""'{3}.*?'{3}|"{3}.*?"{3}|'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|<[^<>"\s]*>|\\.|#[^\n]*"""
_PIECE = re.compile(rf"{_NO_VARIABLE}|[?$](\w+)", re.DOTALL)
_CONSTRUCT = re.compile(r"(?i)(?<![\w:-])CONSTRUCT(?![\w:-])")


def check_query(workspace: Workspace, query: Text) -> tuple[list[Annotation], list[Diagnostic]]:
    """A variable counts as defined where it first stands. Of a file of rules, only the syntax is checked."""
    if len(_CONSTRUCT.findall(_PIECE.sub(" ", query.content))) > 1:
        list(read_constructs(query, workspace.engine.prefixes))
        return [], []
    types, diagnostics = workspace.checks.infer(query)
    concepts = {name.lstrip("?$"): concept for name, concept in types.items()}
    first: dict[str, Span] = {}
    annotations = []
    for piece in _PIECE.finditer(query.content):
        if (name := piece[1]) in concepts:
            span = query.span(*piece.span())
            annotations.append(Annotation(span, f"?{name}: {concepts[name]}", first.setdefault(name, span)))
    return annotations, diagnostics
