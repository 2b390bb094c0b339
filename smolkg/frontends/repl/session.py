"""What the commands work on: the loaded program, and the settings that outlast it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from smolkg.errors import Error, warn
from smolkg.runtime.plugins import interpreter_for
from smolkg.text import Text
from smolkg.workspace.debug.debugger import Debugger
from smolkg.workspace.workspace import Workspace

if TYPE_CHECKING:
    from smolkg.workspace.history import PastWorkspace


class Session:
    """`conditions` are set for each program that is read. RDF among the first files stays loaded too."""

    def __init__(self, workspace: Workspace, conditions: Sequence[str] = ()) -> None:
        files = workspace.files
        self.files = [each for each in files if isinstance(each, Path) and interpreter_for(each.suffix)]
        self.ontologies = [*(each for each in files if each not in self.files), *workspace.ontologies]
        self.debugger = Debugger(workspace)
        self.output_folder = Path()
        self.past: PastWorkspace | None = None
        self.verbose = False
        self.last_query: Text | None = None
        self.is_over = False
        self.interrupts = 0  # how often Ctrl-C has cut a command short
        self._conditions = conditions
        for condition in conditions:
            self.debugger.break_when(condition)

    @property
    def workspace(self) -> Workspace:
        return self.debugger.workspace

    @property
    def asked(self) -> Workspace:
        """What questions are about: the mark that the user has gone back to, or else the present."""
        return self.past or self.workspace

    def read(self, files: Sequence[Path]) -> None:
        """Replace the program, unless that fails. The same files keep their breakpoints and arguments."""
        options = self.workspace.live.options
        is_same = {path.absolute() for path in files} == {path.absolute() for path in self.files}
        if not is_same:
            options = replace(options, launch=options.launch._replace(module=None, arguments=()))
        debugger = Debugger(Workspace(files, self.ontologies, options))
        if is_same:
            debugger.take_breakpoints(self.debugger)
        else:
            for condition in self._conditions:
                try:
                    debugger.break_when(condition)
                except Error as error:
                    warn(f"the condition {condition} is dropped: {error.message}")
        self.files, self.debugger = list(files), debugger
