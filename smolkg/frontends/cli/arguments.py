"""The commands and their options."""

import math
import re
import sys
from argparse import SUPPRESS, Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from smolkg.frontends.cli.loading_flags import add_flags
from smolkg.frontends.cli.parser import StableParser
from smolkg.text import STANDARD_INPUT, read_text

_DASH = Path("-")
DUMP_FORMATS = ("turtle", "nt", "nquads", "trig", "json-ld", "xml")
PEER_NAMES = ("oxigraph", "rdflib", "owlready2", "reasonable", "owlrl")


def command_line() -> tuple[ArgumentParser, Mapping[str, ArgumentParser]]:
    """The parser of `smolkg`, and that of each command."""
    parser: ArgumentParser = StableParser(
        prog="smolkg", description="A running program, seen as a knowledge graph."
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    parser.set_defaults(module=None, is_python=False, main_thread=None, resume=None, checkpoint=None)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    common = _common_options()

    def command(name: str, summary: str) -> ArgumentParser:
        epilog = "The words after -- are the arguments of a Python script or module."
        return commands.add_parser(name, parents=[common], help=summary, description=summary, epilog=epilog)

    run = command("run", "run a program")
    checks = run.add_mutually_exclusive_group()
    checks.add_argument("--strict", action="store_true", help="do not start it if it has type errors")
    checks.add_argument("--no-check", action="store_true", help="do not look for type errors")
    summary = "exit with a Python script's own status, as python does, and not with 3"
    run.add_argument("--script-status", action="store_true", help=summary)

    query = command("query", "answer a SPARQL query")
    _add_query(query)
    query.add_argument(
        "--format",
        choices=("table", "csv", "tsv", "json", "xml", "turtle"),
        help="default: table, or turtle for a graph",
    )
    query.add_argument("--plan", action="store_true", help="show the plan instead of the answer")
    shown = query.add_mutually_exclusive_group()
    summary = "run it, and show the plan with the rows and the time of each step"
    shown.add_argument("--analyze", action="store_true", help=summary)
    summary = "show the first pattern or filter that leaves no rows, instead of the answer"
    shown.add_argument("--why-empty", action="store_true", help=summary)

    member = command("member", "list the members of a class expression")
    member.add_argument("-q", "--query", required=True, metavar="MANCHESTER")

    validate = command("validate", "check the state against SHACL shapes")
    validate.add_argument("--shapes", type=Path, required=True, metavar="F")
    validate.add_argument(
        "--format", choices=("text", "json", "turtle"), default="text", help="default: text"
    )

    check = command("check", "check a program's types, queries and consistency, or the types of one query")
    source = check.add_mutually_exclusive_group()
    source.add_argument("-q", "--query", metavar="SPARQL", help="infer the type of each of its variables")
    source.add_argument("--query-file", type=Path, metavar="F")
    add = check.add_argument
    add("--format", choices=("text", "json"), default="text", help="default: text")
    add("--static", action="store_true", help="do not run the program to check its last state")
    for flag, what in (("--argument", "is given"), ("--expect", "must have it")):
        summary = f"the type of a variable of the query that {what} (repeatable)"
        add(flag, action="append", default=[], type=_typing, metavar="name=MANCHESTER", help=summary)
    add("--strict", action="store_true", help="each argument must be known to meet what the query asks of it")

    explain = command("explain", "show why a triple holds, or why not")
    explain.add_argument("-q", "--query", required=True, metavar="'S P O'")

    dump = command("dump", "write the state as RDF")
    dump.add_argument("--format", choices=DUMP_FORMATS, help="default: by the suffix of -o, or else turtle")
    dump.add_argument("--inferred", action="store_true", help="also write what follows")
    dump.add_argument("-o", "--output", type=Path, metavar="F", help="default: standard output")
    add = dump.add_argument
    add("--to", metavar="URL", help="replace a graph of a triple store: .../store?graph=IRI or ...?default")
    add("--every", type=_positive(float), metavar="SECONDS", help="with --to: also while the program runs")

    bench = command("bench", "time a SPARQL query here and in other engines, and compare the answers")
    _add_query(bench)
    add = bench.add_argument
    add("--peer", action="append", type=str.lower, choices=PEER_NAMES, help="only this one (repeatable)")
    add("--timeout", type=_positive(float), default=60, metavar="SECONDS", help="for a peer; default: 60")

    repl = command("repl", "run and question a program by hand")

    serve = command("serve", "answer SPARQL over HTTP while the program runs, with a console at /")
    add = serve.add_argument
    add("--host", default="127.0.0.1", metavar="H", help="default: 127.0.0.1; any but loopback needs a token")
    add("--port", type=_port, default=8000, metavar="P", help="default: 8000; 0 takes any free one")
    add("--paused", action="store_true", help="do not start the program")
    add("--token", metavar="T", help="what each client must show; default: $SMOLKG_TOKEN")
    add("--to", nargs="?", action=_RefuseTo, help=SUPPRESS)
    _add_serving(serve)

    summary = "serve SPARQL and the console from inside a Python process that is running (Python 3.14+)"
    attach = commands.add_parser("attach", parents=[_loading_options()], help=summary, description=summary)
    add = attach.add_argument
    add("pid", type=_positive(int), metavar="PID", help="the id of the process")
    add_flags(attach, "endpoint", "allow_hosts", "retry")
    add("--port", type=_port, default=0, metavar="P", help="default: any free one")
    summary = "for the process to run Python code; default: 10"
    add("--wait", type=_positive(float), default=10, metavar="SECONDS", help=summary)
    _add_serving(attach)

    for resuming in (run, query, member, validate, explain, dump, repl, serve):
        resuming.add_argument(
            "--resume", type=Path, metavar="F", help="begin where this checkpoint was saved"
        )
    for saving in (run, serve):
        add = saving.add_argument
        add("--checkpoint", type=Path, metavar="F", help="save the program at each stop, and on SIGTERM")
        add("--checkpoint-every", type=_positive(float), metavar="SECONDS", help="and at this interval")

    for lasting in (run, dump, repl, serve, attach):
        add_flags(lasting, "watch")
    for taking_updates in (repl, serve):
        add_flags(taking_updates, "writable")

    summary = "serve an editor with diagnostics, types and definitions"
    lsp = commands.add_parser(
        "lsp", parents=[_files(), _loading_options()], help=summary, description=summary
    )
    lsp.add_argument("--stdio", action="store_true", help="has no effect; some editors pass it")

    summary = "give an assistant the live graph, by the Model Context Protocol on standard input and output"
    mcp = command("mcp", summary)
    _add_limits(mcp)
    add_flags(mcp, "watch")
    mcp.set_defaults(paused=False)

    summary = "write a script that makes a shell complete commands and flags"
    completion = commands.add_parser("completion", help=summary, description=summary)
    completion.add_argument("shell", choices=("bash", "zsh"))
    return parser, commands.choices


def parse_arguments(arguments: Sequence[str] | None) -> Namespace:
    parser, commands = command_line()
    # argparse takes the files only in one run, and users also put some after the options.
    ours, programs = _split_at_dashes(sys.argv[1:] if arguments is None else arguments)
    # A Path would not tell the file ./- from standard input.
    options, rest = parser.parse_known_args(
        [str(_DASH.absolute()) if each == "./-" else each for each in ours]
    )
    if unknown := [word for word in rest if word.startswith("-") and word != "-"]:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    command = commands[options.command]
    if options.command == "dump":
        if options.to is None and options.every:
            command.error("--every needs --to")
        if options.to is not None and (options.output or options.format):
            command.error("--to takes neither -o nor --format")
        if options.watch and not options.every:
            command.error("--watch needs --every")
    if getattr(options, "checkpoint_every", None) and not options.checkpoint:
        command.error("--checkpoint-every needs --checkpoint")
    if options.command in ("attach", "completion"):
        if rest or programs:
            command.error(f"unrecognized arguments: {' '.join([*rest, *programs])}")
        return options
    options.files += map(Path, rest)
    _take_arguments(options, programs)
    _take_dashes(options, command)
    if not (options.files or options.is_python or options.resume) and options.command != "lsp":
        command.error("the following arguments are required: FILE, or -m MODULE")
    return options


def _split_at_dashes(words: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    place = words.index("--") if "--" in words else len(words)
    return words[:place], words[place + 1 :]


def _take_arguments(options: Namespace, words: Sequence[str]) -> None:
    """Only a Python program has arguments. Without one, `--` has its usual meaning: files follow."""

    def names_python() -> bool:
        return options.module is not None or any(file.suffix.lower() == ".py" for file in options.files)

    options.arguments = words if names_python() else ()
    if not options.arguments:
        options.files += map(Path, words)
    options.is_python = names_python()


def _take_dashes(options: Namespace, command: ArgumentParser) -> None:
    """`-` is standard input in the place of a query or of an RDF file, and standard output for `-o`."""
    given, count = vars(options), 0
    for name in ("files", "ontology", "rules", "query_file", "shapes", "query"):
        value = given.get(name)
        values = value if isinstance(value, list) else [value]
        count += (found := values.count("-" if name == "query" else _DASH))
        if found and name != "query":
            values = [STANDARD_INPUT if each == _DASH else each for each in values]
            given[name] = values if isinstance(value, list) else values[0]
        if count and options.command in ("repl", "lsp", "mcp"):
            command.error(
                f"'-' cannot be standard input, since {options.command} reads its requests from that"
            )
        if count > 1:
            command.error("only one '-' can be standard input")
    if given.get("query") == "-":
        options.query = read_text(STANDARD_INPUT).content
    if given.get("output") == _DASH:
        options.output = None


def _add_serving(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--cors",
        action="append",
        default=[],
        metavar="ORIGIN",
        help="let this site's pages query (repeatable)",
    )
    _add_limits(parser)


def _add_limits(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--timeout", type=_positive(float), metavar="SECONDS", help="for one query; default: 10")
    add("--max-rows", type=_positive(int), metavar="N", help="in one answer; default: 100000")


def _add_query(parser: ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("-q", "--query", metavar="SPARQL")
    source.add_argument("--query-file", type=Path, metavar="F")


def _files() -> ArgumentParser:
    parser = ArgumentParser(add_help=False)
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="a program's source files, RDF files, or both"
    )
    return parser


def _loading_options() -> ArgumentParser:
    parser = ArgumentParser(add_help=False)
    add_flags(parser, "ontology", "rules", "domain", "prefixes", "reasoner", "mapping", "without")
    add_flags(parser, "history", "dialect", "lift_hidden")
    add_flags(parser, "private", "properties", "nulls", "adapters")
    return parser


def _common_options() -> ArgumentParser:
    parser = ArgumentParser(add_help=False, parents=[_files(), _loading_options()])
    add = parser.add_argument
    add("-m", dest="module", metavar="MODULE", help="run a Python module, as python -m does")
    add_flags(parser, "endpoint", "allow_hosts", "retry")
    add("--at", type=_stop, metavar="start|end|breakpoint[:N]", help="where the program stops; default: end")
    add(
        "--break-when",
        action="append",
        default=[],
        metavar="CONDITION",
        help="stop once an ASK query, a class expression, 'shapes F' or 'inconsistent' holds (repeatable)",
    )
    return parser


def _port(text: str) -> int:
    if not re.fullmatch("[0-9]{1,5}", text) or int(text) > 65535:
        raise ArgumentTypeError(f"expected a number from 0 to 65535, not '{text}'")
    return int(text)


def _positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    def read(text: str) -> float:
        with suppress(ValueError):
            if 0 < kind(text) < math.inf:
                return kind(text)
        raise ArgumentTypeError(f"expected a {'whole ' * (kind is int)}number above 0, not '{text}'")

    return read


def _typing(text: str) -> tuple[str, str]:
    name, equals, concept = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"expected name=CLASS, not '{text}'")
    return name.strip(), concept


def _stop(text: str) -> float:
    """The number of the breakpoint to stop at, which is 0 for the start and infinite for the end."""
    if found := re.fullmatch(r"breakpoint(?::([1-9][0-9]{0,17}))?", text):
        return int(found[1] or 1)
    if text not in ("start", "end"):
        raise ArgumentTypeError(
            f"expected start, end, breakpoint or breakpoint:N with N from 1, not '{text}'"
        )
    return 0 if text == "start" else math.inf


class _RefuseTo(Action):
    """As an abbreviation, it would make the URL of a store the token."""

    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        parser.error("--to is an option of dump; for the token, write --token")


class _ShowVersion(Action):
    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"smolkg {version('smolkg')}")
        parser.exit()
