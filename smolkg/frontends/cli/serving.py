"""`smolkg serve`."""

import os
import sys
from argparse import Namespace
from contextlib import suppress

from smolkg.errors import InputError, ProgramError
from smolkg.frontends import signals
from smolkg.frontends.cli.loading import load_program
from smolkg.frontends.server.driver import Driver
from smolkg.frontends.server.server import Server, listen
from smolkg.frontends.server.settings import ServerSettings
from smolkg.workspace.debug.debugger import Cause

_DONE, _PROGRAM_FAILED = 0, 3
_SWITCH_SECONDS = 0.0005  # each step of a request waits this long for a running program, not Python's 5 ms


def server_settings(options: Namespace, host: str, token: str | None) -> ServerSettings:
    limits = {name: value for name in ("timeout", "max_rows") if (value := getattr(options, name))}
    return ServerSettings(host, options.port, token, options.cors, **limits)


def run_server(options: Namespace) -> int:
    token = options.token or os.environ.get("SMOLKG_TOKEN") or None
    if options.writable and not token:
        raise InputError("--writable needs a token", hint="give one with --token, or in SMOLKG_TOKEN")
    settings = server_settings(options, options.host, token)
    program = load_program(options, sys.stderr)
    debugger, has_program = program.debugger, program.workspace.engine.sources.has_program
    with listen(settings) as listener:
        if not has_program or (options.at and not options.paused):
            try:
                program.advance()
            except ProgramError as error:
                print(f"{error}\nthe program failed; its last state is served", file=sys.stderr)
        driver = Driver(debugger, reports=True)
        sys.setswitchinterval(_SWITCH_SECONDS)
        # Ctrl-C is the way to end a server, and no fault.
        with (
            suppress(KeyboardInterrupt),
            signals.ending_by_interrupt(),
            Server(debugger, settings, listener, driver) as server,
        ):
            output = sys.stdout  # a Python script may replace it
            if has_program and not options.at and not options.paused:
                driver.start(past_breakpoint_statements=True)
            print(f"Serving {server.url} (the console; SPARQL is at /sparql). Ctrl-C ends it.", file=output)
            output.flush()
            try:
                server.wait()
            finally:
                program.close()
    return _PROGRAM_FAILED if debugger.halt and debugger.halt.cause is Cause.FAILURE else _DONE
