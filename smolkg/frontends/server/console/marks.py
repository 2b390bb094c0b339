"""The marked states, for the console's history."""

from typing import Any

from smolkg.base.limits import LimitError
from smolkg.languages.sparql.results import json_bindings
from smolkg.workspace.workspace import Workspace

_MOST_LISTED = 500
_COLUMNS = ("change", "subject", "predicate", "object")


def kept(workspace: Workspace) -> dict[str, Any]:
    """The latest marks, and the number of the first that is kept."""
    marks = list(workspace.engine.heap.marks.kept.values())
    listed = [
        {"number": each.number, "label": each.label, "time": each.time, "line": each.span and each.span.line}
        for each in marks[-_MOST_LISTED:]
    ]
    return {"marks": listed, "first": marks[0].number if marks else None}


def mark(workspace: Workspace, *, label: str = "") -> dict[str, Any]:
    from smolkg.workspace import history

    history.mark(workspace, label or None)
    return kept(workspace)


def changes(workspace: Workspace, most_rows: int, *, first: int, second: int) -> dict[str, Any]:
    """The rows are as in SPARQL's JSON results."""
    from smolkg.workspace import history

    added, removed = history.changes(workspace, first, second)
    if len(added) + len(removed) > most_rows:
        hint = "choose marks that lie closer, or raise --max-rows"
        raise LimitError(f"more than {most_rows:,} triples have changed", hint=hint)
    rows = [("removed", *triple) for triple in removed] + [("added", *triple) for triple in added]
    return {"vars": _COLUMNS, "rows": [json_bindings(_COLUMNS, row) for row in rows]}
