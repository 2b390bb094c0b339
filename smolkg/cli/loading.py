"""Load what the options name, and run it as far as they say."""

import math
from argparse import Namespace
from typing import TextIO

from smolkg.debug.debugger import Cause, Debugger
from smolkg.errors import InputError, warn
from smolkg.repl.console import complain
from smolkg.workspace import Options, Workspace


class Program:
    def __init__(self, workspace: Workspace, options: Namespace) -> None:
        self.workspace = workspace
        self.debugger = Debugger(workspace)
        self._wanted: float = options.at or math.inf
        for condition in options.break_when:
            self.debugger.break_when(condition)

    def advance(self) -> None:
        """Run to the breakpoint of `--at`, to the end, or until a condition of `--break-when` holds."""
        passed = 0
        while passed != self._wanted and (cause := self.debugger.run().cause) is Cause.BREAKPOINT:
            passed += 1
        if cause is Cause.CONDITION:
            complain(self.debugger.describe())
        elif passed < self._wanted < math.inf:
            plural = "s" * (passed != 1)
            raise InputError(
                f"the program ended after {passed} breakpoint{plural}, before number {self._wanted}"
            )
        elif self.debugger.breakpoints:
            warn("no condition of --break-when came to hold")


def workspace_options(options: Namespace, output: TextIO | None) -> Options:
    return Options(
        options.domain, dict(options.prefix), options.reasoner, options.mapping, options.without, output
    )


def load_program(options: Namespace, output: TextIO) -> Program:
    return Program(Workspace(options.files, options.ontology, workspace_options(options, output)), options)
