"""What each command does. Each gives its exit status, and imports only what it needs."""

import sys
from argparse import Namespace
from collections.abc import Callable, Mapping
from typing import TextIO

from smolkg.errors import InputError
from smolkg.runtime import Stop
from smolkg.text import Text, read_text
from smolkg.workspace import Options, Workspace

DONE, ANSWER_IS_NO = 0, 1
_GRAPH_FORMATS = {None: "turtle", "turtle": "turtle", "json": "json-ld", "xml": "xml"}


def run(options: Namespace) -> int:
    _advance(_load(options, sys.stdout), options.at)
    return DONE


def query(options: Namespace) -> int:
    from smolkg.rdf.writing import write_rdf
    from smolkg.sparql.results import write_boolean, write_results

    text = read_text(options.query_file) if options.query_file else Text(options.query, "<query>")
    workspace = _load(options, sys.stderr)
    engine, output = workspace.engine, sys.stdout.buffer
    form = engine.prepare(text).query.form  # a faulty query is reported before a long run, not after it
    if options.format == "turtle" and form in ("SELECT", "ASK"):
        raise InputError(
            f"turtle is for CONSTRUCT and DESCRIBE, not for {form}", hint="use table, csv, tsv, json or xml"
        )
    _advance(workspace, options.at)
    prepared = engine.prepare(text)
    if options.plan:
        print(engine.show_plan(prepared.plan()))
    elif form == "ASK":
        write_boolean(next(prepared.rows(), None) is not None, options.format or "table", output)
    elif form == "SELECT":
        # All rows come first, so that a failure leaves no half answer.
        rows = [tuple(map(engine.heap.term, row)) for row in prepared.rows()]
        write_results(prepared.variables, rows, options.format or "table", output, engine.prefixes)
    elif options.format in _GRAPH_FORMATS:
        quads = ((*triple, None) for triple in prepared.triples())
        write_rdf(quads, _GRAPH_FORMATS[options.format], output, engine.prefixes)
    else:
        write_results(
            ("subject", "predicate", "object"), prepared.triples(), options.format, output, engine.prefixes
        )
    return DONE


def member(options: Namespace) -> int:
    workspace = _load(options, sys.stderr)
    engine, text = workspace.engine, Text(options.query, "<class expression>")
    if engine.sources.has_program:
        engine.check_expression(text)  # a faulty expression is reported before a long run, not after it
    _advance(workspace, options.at)
    for each in engine.members(text):
        print(engine.show(each))
    return DONE


def validate(options: Namespace) -> int:
    workspace = _load(options, sys.stderr)
    shapes = workspace.read_shapes(options.shapes)
    _advance(workspace, options.at)
    report = workspace.report(shapes)
    print(report.text.rstrip())
    return DONE if report.conforms else ANSWER_IS_NO


def check(options: Namespace) -> int:
    workspace = _load(options, sys.stderr)
    _advance(workspace, options.at)
    verdict = workspace.engine.verdict()
    print(verdict)
    return DONE if verdict else ANSWER_IS_NO


def explain(options: Namespace) -> int:
    workspace = _load(options, sys.stderr)
    engine = workspace.engine
    terms = engine.parse_triple(Text(options.query, "<triple>"))
    _advance(workspace, options.at)
    subject, predicate, value = map(engine.heap.value, terms)
    explanation = engine.why(subject, predicate, value)
    print(explanation or "the graph does not have this triple")
    return DONE if explanation else ANSWER_IS_NO


def dump(options: Namespace) -> int:
    from smolkg.cli.dumping import write_dump

    inputs = {path.resolve() for path in (*options.files, *options.ontology)}
    if options.output and options.output.resolve() in inputs:
        raise InputError(
            f"{options.output}: this is one of the input files", hint="write the dump to another"
        )
    workspace = _load(options, sys.stderr)
    _advance(workspace, options.at)
    write_dump(workspace.engine, options.format, options.inferred, options.output)
    return DONE


COMMANDS: Mapping[str, Callable[[Namespace], int]] = {
    each.__name__: each for each in (run, query, member, validate, check, explain, dump)
}


def _load(options: Namespace, output: TextIO) -> Workspace:
    chosen = Options(
        options.domain, dict(options.prefix), options.reasoner, options.mapping, options.without, output
    )
    return Workspace(options.files, options.ontology, chosen)


def _advance(workspace: Workspace, wanted: int | None) -> None:
    """Run to the breakpoint with this number, or to the end."""
    passed = 0
    while passed != wanted and workspace.run() is not Stop.END:
        passed += 1
    if wanted is not None and passed < wanted:
        raise InputError(
            f"the program ended after {passed} breakpoint{'s' * (passed != 1)}, before number {wanted}"
        )
