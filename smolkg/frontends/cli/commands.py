"""What each command does. Each gives its exit status, and imports only what it needs."""

import json
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Mapping
from pathlib import Path

from smolkg.errors import Hint, InputError, ProgramError, give_hints
from smolkg.frontends.cli.arguments import command_line
from smolkg.frontends.cli.loading import load_program, query_text, report_types
from smolkg.frontends.cli.statuses import ANSWER_IS_NO, DONE
from smolkg.frontends.terminal import complain
from smolkg.text import Text

_GRAPH_FORMATS = {None: "turtle", "turtle": "turtle", "json": "json-ld", "xml": "xml"}


def run(options: Namespace) -> int:
    program = load_program(options, sys.stdout)
    if not (options.no_check or report_types(program.workspace, options.strict)):
        return ANSWER_IS_NO
    try:
        program.advance()
    except ProgramError as error:
        if not (options.script_status and options.is_python):
            raise
        return _status_under_python(error)
    finally:
        program.close()
    return DONE


def _status_under_python(error: ProgramError) -> int:
    exit = error.__cause__
    if isinstance(exit, SystemExit) and isinstance(exit.code, int):
        return exit.code
    complain(str(exit.code) if isinstance(exit, SystemExit) else error.render())
    return 1


def query(options: Namespace) -> int:
    from smolkg.engine.hints.advice import answered
    from smolkg.languages.sparql.answers import GraphAnswer, SelectAnswer
    from smolkg.languages.sparql.results import write_answer

    text = query_text(options)
    program = load_program(options, sys.stderr)
    workspace = program.workspace
    engine, output = workspace.engine, sys.stdout.buffer
    with program.before_the_run():
        prepared = engine.prepare(text)
    form = prepared.query.form
    if prepared.federation and (options.analyze or options.why_empty or not options.plan):
        prepared.federation.check_hosts()
    if options.format == "turtle" and form in ("SELECT", "ASK"):
        raise InputError(
            f"turtle is for CONSTRUCT and DESCRIBE, not for {form}", hint="use table, csv, tsv, json or xml"
        )
    program.advance_for_question()
    prepared = engine.prepare(text)
    if options.why_empty or options.analyze:
        from smolkg.engine.diagnosis.analysis import analyze
        from smolkg.engine.diagnosis.why_empty import why_empty

        report = why_empty(engine, prepared) if options.why_empty else analyze(engine, prepared)
        print(json.dumps(report.as_json(), indent=2) if options.format == "json" else report)
        return DONE
    if options.plan:
        from smolkg.engine.standing_query import how_followed

        print(engine.show_plan(prepared.plan()))
        print(f"# subscribed to, it is {how_followed(prepared)}")
        return DONE
    answer, format = answered(engine, prepared), options.format or "table"
    if isinstance(answer, GraphAnswer):
        if options.format in _GRAPH_FORMATS:
            format = _GRAPH_FORMATS[options.format]
        else:
            answer = SelectAnswer(("subject", "predicate", "object"), list(answer.triples))
    write_answer(answer, format, output, engine.prefixes)
    return DONE


def member(options: Namespace) -> int:
    from smolkg.engine.hints.advice import advised_members

    program = load_program(options, sys.stderr)
    workspace = program.workspace
    engine, text = workspace.engine, Text(options.query, "<class expression>")
    if engine.sources.has_program and not engine.heap.mirror:  # whose names are not known yet
        engine.check_expression(text)  # a faulty expression is reported before a long run, not after it
    program.advance_for_question()
    for each in advised_members(engine, text):
        print(engine.show(each))
    return DONE


def validate(options: Namespace) -> int:
    from smolkg.frontends.cli.reports import written

    program = load_program(options, sys.stderr)
    workspace = program.workspace
    shapes = workspace.read_shapes(options.shapes)
    program.advance_for_question()
    report = workspace.live.report(shapes)
    print(written(report, options.format))
    return DONE if report.conforms else ANSWER_IS_NO


def check(options: Namespace) -> int:
    from smolkg.frontends.cli.checking import passes_check

    warnings.simplefilter("ignore", Hint)  # the check has its own words for a program's queries
    return DONE if passes_check(options) else ANSWER_IS_NO


def explain(options: Namespace) -> int:
    from smolkg.engine.diagnosis.why_not import why_not

    program = load_program(options, sys.stderr)
    workspace = program.workspace
    engine = workspace.engine
    with program.before_the_run():
        terms = engine.parse_triple(text := Text(options.query, "<triple>"))
    program.advance_for_question()
    subject, predicate, value = map(engine.heap.from_term, terms)
    if explanation := engine.why(subject, predicate, value):
        print(explanation)
        return DONE
    nearest = why_not(engine, (subject, predicate, value), text)
    give_hints(nearest.hints)
    print(nearest.tree())
    return ANSWER_IS_NO


def dump(options: Namespace) -> int:
    from smolkg.store.dumping import write_dump

    if options.to is not None:
        from smolkg.frontends.cli.pushing import push_dumps

        push_dumps(options)
        return DONE
    inputs = {path.resolve() for path in (*options.files, *options.ontology, *options.rules)}
    if options.output and options.output.resolve() in inputs:
        raise InputError(
            f"{options.output}: this is one of the input files", hint="write the dump to another"
        )
    program = load_program(options, sys.stderr)
    workspace, target = program.workspace, options.output
    if target and options.is_python:
        target = _out_of_reach_of_the_script(target)
    program.advance_for_question()
    write_dump(workspace.engine, options.format, options.inferred, target)
    return DONE


def _out_of_reach_of_the_script(target: Path) -> Path | None:
    """It may change the working directory, and descriptor 1 is its output, not ours."""
    return None if target in (Path("/dev/stdout"), Path("/dev/fd/1")) else target.absolute()


def bench(options: Namespace) -> int:
    from smolkg.frontends.cli.comparing import compare_engines

    compare_engines(options)
    return DONE


def repl(options: Namespace) -> int:
    from smolkg.frontends.cli.interactive import run_repl

    return run_repl(options)


def serve(options: Namespace) -> int:
    from smolkg.frontends.cli.serving import run_server

    return run_server(options)


def attach(options: Namespace) -> int:
    from smolkg.frontends.cli.attaching import run_attached

    return run_attached(options)


def lsp(options: Namespace) -> int:
    from smolkg.frontends.cli.editing import run_language_server

    return run_language_server(options)


def mcp(options: Namespace) -> int:
    from smolkg.frontends.cli.assisting import run_mcp_server

    return run_mcp_server(options)


def completion(options: Namespace) -> int:
    import shtab

    parser, commands = command_line()
    for action in (action for each in commands.values() for action in each._actions):
        if action.type is Path:
            action.complete = shtab.FILE  # type: ignore[attr-defined]
    print(shtab.complete(parser, options.shell))
    return DONE


COMMANDS: Mapping[str, Callable[[Namespace], int]] = {
    each.__name__: each
    for each in (
        run,
        query,
        member,
        validate,
        check,
        explain,
        dump,
        bench,
        repl,
        serve,
        attach,
        lsp,
        mcp,
        completion,
    )
}
