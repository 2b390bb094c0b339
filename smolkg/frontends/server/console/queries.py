"""What the editor asks about a query: what may follow, what is wrong, and how it would be answered."""

from typing import Any

from smolkg.engine.diagnosis.analysis import analyze
from smolkg.engine.diagnosis.why_empty import why_empty
from smolkg.engine.engine import Engine
from smolkg.engine.hints.checks import examine
from smolkg.engine.hints.inquiry import Inquiry
from smolkg.engine.hints.outline import QuestionOutline
from smolkg.engine.hints.review import Yield
from smolkg.engine.prepared import PreparedQuery
from smolkg.engine.standing_query import how_followed
from smolkg.errors import Caveat, Error, Hint, InputError, collecting_caveats, span_as_json
from smolkg.frontends.completion import complete_name, complete_query
from smolkg.frontends.server.allowance import local_only
from smolkg.frontends.server.console.terms import proof_steps
from smolkg.languages.sparql.locating import locate_query
from smolkg.languages.sparql.parser import parse_query, parse_update
from smolkg.query.plan.explain import plan_lines
from smolkg.text import Text

_MOST_CANDIDATES = 60


def completions(engine: Engine, *, text: str, offset: int, language: str = "query") -> dict[str, Any]:
    complete = complete_name if language == "names" else complete_query
    found = complete(engine, text, min(offset, len(text)), _MOST_CANDIDATES)
    return {"candidates": [each._asdict() for each in found]}


def problems(engine: Engine, *, text: str, language: str = "query") -> dict[str, Any]:
    """It is asked as the user types, so it neither runs the text, nor puts it in the plan cache."""
    source, hints = Text(text, "<query>"), list[Hint]()
    try:
        with collecting_caveats() as caveats:
            if language == "update":
                parse_update(source, engine.prefixes)
            else:
                parse_query(source, engine.prefixes)
                located = locate_query(source, engine.prefixes, None, parameters=False)
                mentions = ((each.iri, each.start, each.end) for each in located.query.mentions)
                engine.names.warn_of_unknown(source, mentions)
                outline = QuestionOutline.of(located.query)
                hints += examine(Inquiry(engine, outline, Yield.ROWS, located, {})).hints
    except InputError as error:
        return {"problems": [_problem(error, "error")]}
    own = [each for each in caveats if each.span and each.span.file == source.name]
    return {
        "problems": [_problem(each, "warning") for each in own] + [_problem(each, "hint") for each in hints]
    }


def plan(engine: Engine, *, text: str) -> dict[str, Any]:
    prepared = _prepared(engine, text)
    lines = plan_lines(prepared.plan(), engine.show, engine.show_tabled)
    steps = [{"text": line, "depth": depth} for depth, line, _ in lines]
    return {"steps": steps, "followed": how_followed(prepared)}


def analysis(engine: Engine, *, text: str) -> dict[str, Any]:
    return analyze(engine, _prepared(engine, text)).as_json()


def emptiness(engine: Engine, *, text: str) -> dict[str, Any]:
    found = why_empty(engine, _prepared(engine, text))
    return found.as_json() | {"example": proof_steps(found.example) if found.example else []}


def _prepared(engine: Engine, text: str) -> PreparedQuery:
    return local_only(engine.prepare(Text(text, "<query>")))


def _problem(report: Error | Caveat | Hint, severity: str) -> dict[str, Any]:
    return {
        "severity": severity,
        "message": report.message,
        "hint": report.hint,
        "span": span_as_json(report.span),
    }
