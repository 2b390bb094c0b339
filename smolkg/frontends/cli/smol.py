"""The `smol` command, with the flags that SMOL's Kotlin implementation has."""

import signal
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

from smolkg.errors import InputError
from smolkg.frontends import signals
from smolkg.frontends.cli.loading import progress_on_a_terminal, report_types
from smolkg.frontends.cli.loading_flags import add_smol_flags, workspace_options
from smolkg.frontends.cli.main import exit_status
from smolkg.frontends.cli.parser import StableParser
from smolkg.frontends.cli.statuses import DONE, status_of
from smolkg.frontends.repl.session import Session
from smolkg.frontends.repl.settings import LIFTED_SOURCES
from smolkg.frontends.repl.shell import interact, replay
from smolkg.frontends.terminal import complain
from smolkg.text import read_text
from smolkg.workspace.debug.debugger import Cause
from smolkg.workspace.options import Options
from smolkg.workspace.workspace import Workspace

_NO_SERVICE = (404, 405)


def main(arguments: Sequence[str] | None = None) -> int:
    with signals.handling(signal.SIGTERM, signals.exit_as_terminated):
        return exit_status(lambda: _run(_parser().parse_intermixed_args(arguments)))


def _parser() -> ArgumentParser:
    parser = StableParser(prog="smol", description="Run a SMOL program, or load it into the REPL.")
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="the same as -i FILE")
    add(
        "-i",
        "--input",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a source file (repeatable)",
    )
    add("-e", "--execute", action="store_true", help="run to the first breakpoint, and exit")
    add("-l", "--load", action="store_false", dest="execute", help="enter the REPL, which is the default")
    add_smol_flags(parser)
    add("-q", "--useQueryType", action="store_true", help="check the types of queries, as is always done")
    add("-r", "--replay", type=Path, metavar="FILE", help="carry out these REPL commands first")
    add("-o", "--outdir", type=Path, default=Path(), metavar="PATH", help="the folder that dump writes to")
    add("-m", "--materialize", "--materialise", action="store_true", help="switch virtualisation off")
    add("-v", "--verbose", action="store_true", help="show timings and plans")
    return parser


def _run(options: Namespace) -> int:
    script = read_text(options.replay) if options.replay else None
    session = _session(options)
    errors = replay(session, script) if script else []
    if not options.execute:
        interact(session)
    elif not session.is_over:
        _execute(session)
    return max(map(status_of, errors), default=DONE)


def _session(options: Namespace) -> Session:
    chosen = workspace_options(
        options, dialect="kotlin", copied=LIFTED_SOURCES if options.materialize else ()
    )
    with progress_on_a_terminal("loading"):
        load = partial(Workspace, [*options.input, *options.files], options.ontology)
        session = Session(_with_dataset(load, chosen))
    session.output_folder, session.verbose = options.outdir, options.verbose
    return session


def _with_dataset(load: Callable[[Options], Workspace], options: Options) -> Workspace:
    """The endpoint may name a dataset, which answers queries only at URL/query."""
    if options.endpoint is None:
        return load(options)
    from smolkg.rdf.remote.client import RemoteError

    try:
        return load(options)
    except RemoteError as as_given:
        url = urlsplit(options.endpoint.strip())
        path = url.path.rstrip("/")
        if path.endswith("/query"):
            raise
        try:
            return load(replace(options, endpoint=url._replace(path=f"{path}/query").geturl()))
        except RemoteError as below:
            raise (below if as_given.status in _NO_SERVICE else as_given) from None


def _execute(session: Session) -> None:
    debugger = session.debugger
    if not debugger.has_program:
        raise InputError("there is no program to execute", hint="name one with: -i FILE.smol")
    if debugger.halt and debugger.halt.is_final:  # a replay has run it
        return
    report_types(debugger.workspace, strict=False)
    if debugger.run().cause is Cause.CONDITION or session.verbose:
        complain(debugger.describe())
