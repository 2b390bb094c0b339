"""`smolkg serve`, and what it shares with the other commands that have clients."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

from smolkg.errors import InputError, ProgramError
from smolkg.frontends import signals
from smolkg.frontends.cli.loading import load_program
from smolkg.frontends.cli.statuses import DONE, PROGRAM_FAILED
from smolkg.frontends.server.driver import Driver
from smolkg.frontends.server.server import Server, listen
from smolkg.frontends.server.settings import ServerSettings
from smolkg.workspace.debug.debugger import Cause

_SWITCH_SECONDS = 0.0005  # each step of a request waits this long for a running program, not Python's 5 ms


class ServedProgram:
    """A program that clients ask about. It runs in the background, unless the options say where it stops."""

    def __init__(self, options: Namespace) -> None:
        self._program = load_program(options, sys.stderr)
        self.debugger = self._program.debugger
        self.driver = Driver(self.debugger, reports=True)
        has_program, is_paused = self.debugger.workspace.engine.sources.has_program, options.paused
        self._has_stop = not has_program or (options.at is not None and not is_paused)
        self._runs_on = has_program and options.at is None and not is_paused

    def advance(self) -> None:
        """Run to the state that is to be served, if the options name one."""
        if self._has_stop:
            try:
                self._program.advance()
            except ProgramError as error:
                print(f"{error}\nthe program failed; its last state is served", file=sys.stderr)
        sys.setswitchinterval(_SWITCH_SECONDS)

    @contextmanager
    def running(self) -> Iterator[None]:
        if self._runs_on:
            self.driver.start(past_breakpoint_statements=True)
        try:
            yield
        finally:
            self._program.close()

    @property
    def status(self) -> int:
        halt = self.debugger.halt
        return PROGRAM_FAILED if halt and halt.cause is Cause.FAILURE else DONE


@contextmanager
def until_interrupted() -> Iterator[None]:
    """Ctrl-C is the way to end a server, and no fault."""
    with suppress(KeyboardInterrupt), signals.ending_by_interrupt():
        yield


def limits_of(options: Namespace) -> dict[str, Any]:
    return {name: value for name in ("timeout", "max_rows") if (value := getattr(options, name))}


def server_settings(options: Namespace, host: str, token: str | None) -> ServerSettings:
    return ServerSettings(host, options.port, token, options.cors, **limits_of(options))


def run_server(options: Namespace) -> int:
    token = options.token or os.environ.get("SMOLKG_TOKEN") or None
    if options.writable and not token:
        raise InputError("--writable needs a token", hint="give one with --token, or in SMOLKG_TOKEN")
    settings = server_settings(options, options.host, token)
    program = ServedProgram(options)
    printout = program.debugger.workspace.host.printout
    of_script = printout.copying(sys.__stdout__) if options.main_thread else nullcontext()
    with listen(settings) as listener, of_script:
        program.advance()
        with until_interrupted(), Server(program.debugger, settings, listener, program.driver) as server:
            output = sys.stdout  # a Python script may replace it
            with program.running():
                print(
                    f"Serving {server.url} (the console; SPARQL is at /sparql). Ctrl-C ends it.", file=output
                )
                output.flush()
                server.wait()
    return program.status
