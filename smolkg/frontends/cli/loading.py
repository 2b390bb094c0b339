"""Load what the options name, and run it as far as they say."""

import math
import sys
from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, TextIO

from smolkg.base.activity import doing
from smolkg.errors import InputError, collecting_caveats, warn
from smolkg.frontends.cli.loading_flags import workspace_options
from smolkg.frontends.terminal import complain
from smolkg.runtime.launch import Launch
from smolkg.runtime.plugins import interpreter_for
from smolkg.text import Text, read_text
from smolkg.workspace.debug.debugger import Cause, Debugger
from smolkg.workspace.workspace import Workspace

if TYPE_CHECKING:
    from smolkg.workspace.checkpoints.keeper import CheckpointKeeper


class LoadedProgram:
    def __init__(self, workspace: Workspace, options: Namespace) -> None:
        self.workspace = workspace
        self.debugger = Debugger(workspace)
        self._wanted: float = math.inf if options.at is None else options.at
        self._has_terminal = options.main_thread is not None
        for condition in options.break_when:
            self.debugger.break_when(condition)
        self._keeper: CheckpointKeeper | None = None
        if options.checkpoint:
            from smolkg.workspace.checkpoints import keeper

            self._keeper = keeper.CheckpointKeeper(workspace, options.checkpoint, options.checkpoint_every)
            self.debugger.at_safepoint = self._keeper.at_safepoint

    def advance(self) -> None:
        """Run to the breakpoint of `--at`, to the end, or until a condition of `--break-when` holds."""
        if self._keeper is None:
            return self._advance()
        from smolkg.frontends.cli.checkpointing import saving_on_sigterm

        with saving_on_sigterm(self.debugger, self._keeper):
            return self._advance()

    def close(self) -> None:
        """With `--checkpoint`, save the program a last time if another thread still runs it."""
        if self._keeper:
            from smolkg.frontends.cli.checkpointing import save_running_program

            self._keeper.close()
            save_running_program(self.debugger, self._keeper)

    def _advance(self) -> None:
        passed, cause = 0, None
        while passed != self._wanted and (cause := self.debugger.run().cause) is Cause.BREAKPOINT:
            passed += 1
        if cause is Cause.CONDITION:
            complain(self.debugger.describe())
        elif passed < self._wanted < math.inf:
            plural = "s" * (passed != 1)
            raise InputError(
                f"the program ended after {passed} breakpoint{plural}, before number {self._wanted}"
            )
        elif self.debugger.breakpoints and self._wanted:
            warn("no condition of --break-when came to hold")
        self.workspace.run_reader()

    def advance_for_question(self) -> None:
        with self.shown_as_running():
            self.advance()
        self.workspace.live.begin_question()

    def shown_as_running(self) -> AbstractContextManager[object]:
        """A script on the main thread has the terminal to itself, for its prompts and its children."""
        return doing("" if self._has_terminal else "running the program")

    def before_the_run(self) -> AbstractContextManager[object]:
        """To report a faulty question before a long run. A script has no classes yet, so none are missed."""
        return collecting_caveats() if self.workspace.engine.heap.mirror else nullcontext()


def load_program(options: Namespace, output: TextIO) -> LoadedProgram:
    return LoadedProgram(load_workspace(options, output), options)


def load_workspace(options: Namespace, output: TextIO | None = None) -> Workspace:
    launch = launch_of(options)
    with progress_on_a_terminal("loading"):
        if options.resume:
            from smolkg.frontends.cli.checkpointing import resumed

            if workspace := resumed(options, output=output, launch=launch):
                return workspace
        return Workspace(
            options.files, options.ontology, workspace_options(options, output=output, launch=launch)
        )


def launch_of(options: Namespace) -> Launch:
    """How the command wants its program started."""
    pushes = options.command == "dump" and bool(options.every)
    may_pause = pushes or options.command in ("repl", "serve", "mcp")
    launch = Launch(options.arguments, options.module, may_pause=may_pause, main_thread=options.main_thread)
    if options.command == "run" and options.main_thread and not _has_reader(options):
        return launch._replace(patience=0)  # Python itself waits, as the process ends
    is_open_ended = (
        pushes or options.command == "run" or (options.command in ("serve", "mcp") and options.at is None)
    )
    return launch._replace(patience=math.inf) if is_open_ended else launch


def _has_reader(options: Namespace) -> bool:
    """Whether another program will ask about the last state of the Python one."""
    return any(file.suffix.lower() != ".py" and interpreter_for(file.suffix) for file in options.files)


def progress_on_a_terminal(what: str) -> AbstractContextManager[None]:
    """Like `progress`, which is imported only if there is someone to see it."""
    if not sys.stderr.isatty():
        return nullcontext()
    from smolkg.frontends.cli.progress import progress

    return progress(what)


def query_text(options: Namespace) -> Text:
    return read_text(options.query_file) if options.query_file else Text(options.query, "<query>")


def report_types(workspace: Workspace, strict: bool) -> bool:
    """Print the errors of a program that is about to run, and say whether it may run in spite of them."""
    # The run will meet the caveats again, where they matter.
    with doing("checking"), collecting_caveats():
        found = workspace.checks.diagnose(thorough=strict)
    for each in found:
        if each.is_error or each.code == "undecided":
            complain(str(each))
    errors = [each for each in found if each.is_error]
    # That a type is unproved names no mistake, and a slip in the query is often the reason.
    named = (each.span for each in errors if each.span and each.code != "unproved")
    workspace.host.checked_lines.update((each.file, each.line) for each in named)
    of_reader = workspace.reader.diagnostics() if workspace.reader else ()
    return not any(strict or error in of_reader for error in errors)
