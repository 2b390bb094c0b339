"""The commands that question the graph."""

import io
import re
from pathlib import Path
from typing import TYPE_CHECKING

from smolkg.errors import InputError, give_hints
from smolkg.frontends.repl import arguments
from smolkg.frontends.repl.session import Session
from smolkg.frontends.terminal import say
from smolkg.runtime.series import asked_series
from smolkg.text import Text

if TYPE_CHECKING:
    from smolkg.engine.engine import Engine
    from smolkg.engine.prepared import PreparedQuery

_DEFAULT_DUMP = "output.ttl"


def query(session: Session, text: Text) -> None:
    from smolkg.engine.hints.advice import answered
    from smolkg.languages.sparql.answers import GraphAnswer
    from smolkg.languages.sparql.results import write_answer

    prepared, engine = _prepared(session, text), session.asked.engine
    answer = answered(engine, prepared)
    if isinstance(answer, GraphAnswer):
        say("\n".join(f"{' '.join(map(engine.show, triple))} ." for triple in answer.triples) or "no triples")
    else:
        write_answer(answer, "table", table := io.BytesIO(), engine.prefixes)
        say(table.getvalue().decode().removesuffix("\n"))


def ask(session: Session, text: Text) -> None:
    from smolkg.engine.hints.advice import advise

    if re.match(r"(?i)\{|(WHERE|FROM)\b", text.content):  # the command's name is the keyword
        text = Text(f"ASK {text.content}", text.name, text, -len("ASK "))
    prepared = _prepared(session, text)
    holds = next(prepared.rows(), None) is not None
    advise(session.asked.engine, prepared, (), [()] * holds)
    say("true" if holds else "false")


def why_empty(session: Session, text: Text) -> None:
    from smolkg.engine.diagnosis import why_empty

    engine = _engine(session)
    say(str(why_empty.why_empty(engine, engine.prepare(_this_or_last(session, text)))))


def analyze(session: Session, text: Text) -> None:
    from smolkg.engine.diagnosis import analysis

    engine = _engine(session)
    say(str(analysis.analyze(engine, engine.prepare(_this_or_last(session, text)))))


def _this_or_last(session: Session, text: Text) -> Text:
    if text.content:
        session.last_query = arguments.unquoted(text)
    if session.last_query is None:
        raise InputError("no query has been asked yet", hint="write one after the command")
    return session.last_query


def members(session: Session, expression: Text) -> None:
    from smolkg.engine.hints.advice import advised_members

    engine = _engine(session)
    say("\n".join(map(engine.show, advised_members(engine, arguments.unquoted(expression)))) or "no members")


def consistency(session: Session, _: Text) -> None:
    say(str(_engine(session).verdict()))


def validate(session: Session, file: Text) -> None:
    workspace = session.asked
    say(workspace.live.report(workspace.read_shapes(arguments.path(file))).text.rstrip())


def explain(session: Session, triple: Text) -> None:
    from smolkg.engine.diagnosis.why_not import why_not

    engine = _engine(session)
    subject, predicate, value = map(engine.heap.from_term, engine.parse_triple(triple))
    if explanation := engine.why(subject, predicate, value):
        say(str(explanation))
        return
    nearest = why_not(engine, (subject, predicate, value), triple)
    give_hints(nearest.hints)
    say(nearest.tree())


def plot(session: Session, text: Text) -> None:
    from smolkg.frontends.repl.chart import chart

    if re.fullmatch(r"(?i)(?!SELECT\b|PREFIX\b|BASE\b)[^\s{]+(\s+[^\s{]+){1,3}", text.content):
        series = asked_series(session.workspace.runtime, text)
        say(chart(("time", text.content.split()[1]), series.points, str))
        if series.is_cut:
            say("earlier ticks are no longer kept")
        return
    prepared, engine = _prepared(session, text), session.asked.engine
    if prepared.query.form != "SELECT":
        raise arguments.fault(text, f"a chart needs a SELECT query, not {prepared.query.form}")
    rows = [tuple(map(engine.heap.to_term, row)) for row in prepared.rows()]
    say(chart(prepared.variables, rows, engine.show))


def dump(session: Session, file: Text) -> None:
    from smolkg.store.dumping import write_dump

    target = session.output_folder / (arguments.path(file) if file.content else _DEFAULT_DUMP)
    inputs = (each for each in (*session.files, *session.ontologies) if isinstance(each, Path))
    try:
        if target.resolve() in map(Path.resolve, inputs):
            raise InputError(f"{target}: this is one of the input files", hint="write the dump to another")
        if target.is_relative_to(session.output_folder):
            session.output_folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(f"{target}: cannot write it: {getattr(error, 'strerror', None) or error}") from None
    write_dump(_engine(session), None, False, target)
    say(f"wrote {target}")


def _engine(session: Session) -> "Engine":
    session.asked.live.begin_question()
    return session.asked.engine


def _prepared(session: Session, text: Text) -> "PreparedQuery":
    engine = _engine(session)
    prepared = engine.prepare(text := arguments.unquoted(text))
    session.last_query = text
    if session.verbose:
        say(engine.show_plan(prepared.plan()))
    return prepared
