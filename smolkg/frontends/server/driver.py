"""Run the program in the background, for whoever presses the console's buttons."""

import sys
import threading

from smolkg.errors import Error
from smolkg.frontends.server.refusals import RefusalError
from smolkg.runtime.debugging import Step
from smolkg.workspace.debug.debugger import Cause, Debugger

_SETTLE_SECONDS = 0.25


class Driver:
    """With `reports`, it says on standard error where the program halts. A failure is always reported."""

    def __init__(self, debugger: Debugger, reports: bool) -> None:
        self._debugger = debugger
        self._reports = reports
        self._thread: threading.Thread | None = None
        self._own_breakpoints: set[int] = set()

    @property
    def is_busy(self) -> bool:
        return self._debugger.halt is None or bool(self._thread and self._thread.is_alive())

    def start(self, step: Step | None = None, past_breakpoint_statements: bool = False) -> None:
        halt = self._debugger.halt
        if self.is_busy or not halt or halt.is_final:
            raise RefusalError(
                409, f"the program {f'has {halt.cause.value}' if halt and halt.is_final else 'is running'}"
            )
        arguments = (step, past_breakpoint_statements)
        self._thread = threading.Thread(target=self._run, args=arguments, name="smolkg run", daemon=True)
        self._thread.start()

    def break_at(self, line: int, file: str) -> None:
        """Set a breakpoint, unless its statement has one. It lasts no longer than the server."""
        debugger = self._debugger
        taken = {each.line for each in debugger.breakpoints.values()}
        added = debugger.break_at(line, file)
        if added.line in taken:
            debugger.remove(added.number)
        else:
            self._own_breakpoints.add(added.number)

    def settle(self) -> None:
        """Give a step or a pause a moment to end."""
        if self._thread:
            self._thread.join(_SETTLE_SECONDS)

    def close(self) -> None:
        for number in self._own_breakpoints & self._debugger.breakpoints.keys():
            self._debugger.remove(number)
        for _ in range(4):
            if self._thread and self._thread.is_alive():
                self._debugger.pause()
                self.settle()

    def _run(self, step: Step | None, past_breakpoint_statements: bool) -> None:
        debugger = self._debugger
        try:
            cause = debugger.run(step, past_breakpoint_statements).cause
        except KeyboardInterrupt:  # it has ended a script, and is ending the server too
            return
        except (Error, OSError) as error:
            what = "failed" if debugger.halt and debugger.halt.is_final else "was stopped by an error"
            _say(f"{error}\nthe program {what}; its last state is still served")
            return
        if self._reports and cause is Cause.END:
            _say("the program has ended; its last state is still served")
        elif self._reports and cause in (Cause.CONDITION, Cause.BREAKPOINT):
            with debugger.workspace.lock:
                _say(debugger.describe())


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
