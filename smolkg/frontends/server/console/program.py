"""The program, for the console's debugger."""

import math
from itertools import islice
from typing import Any

from smolkg.frontends.server.console.terms import term_for_page
from smolkg.frontends.server.driver import Driver
from smolkg.runtime.debugging import Call
from smolkg.runtime.series import asked_series
from smolkg.text import Text
from smolkg.workspace.debug.debugger import Debugger, label

_MOST_CALLS, _LONGEST_VALUE = 50, 200


class ProgramPanel:
    def __init__(self, debugger: Debugger, driver: Driver) -> None:
        self._debugger = debugger
        self._workspace = debugger.workspace
        self._driver = driver

    def sources(self) -> list[dict[str, str]]:
        texts = self._debugger.program.sources() if self._debugger.can_step else ()
        return [{"name": text.name, "text": text.content} for text in texts]

    def state(self, *, printed: int = 0) -> dict[str, Any]:
        """`printed` is the number of the last piece of output that the page has."""
        debugger = self._debugger
        halt, calls = debugger.halt, debugger.calls()
        place = halt.span if halt and halt.span else calls[-1].span if calls else None
        return {
            "status": "running" if halt is None else halt.cause.value,
            "running": halt is None,
            "commands": ["run", "pause"] * debugger.has_program + ["step", "next"] * debugger.can_step,
            "over": bool(halt and halt.is_final),
            "details": halt.details.partition("\n")[0] if halt else "",  # the rest may quote a hidden field
            "file": place and place.file,
            "line": place and place.line,
            "stack": list(map(self._frame, islice(reversed(calls), _MOST_CALLS))),
            "depth": len(calls),
            "breakpoints": [
                {"number": each.number, "text": each.text, "place": each.line}
                for each in debugger.breakpoints.values()
            ],
            "output": self._workspace.host.printout.after(printed),
            "marks": self._workspace.engine.heap.marks.version,
        }

    def break_at(self, *, file: str, line: int, printed: int = 0) -> dict[str, Any]:
        """Only lines are offered. A condition could read files, and would run past the limits of a query."""
        self._driver.break_at(line, file)
        return self.state(printed=printed)

    def remove_breakpoint(self, *, number: int, printed: int = 0) -> dict[str, Any]:
        self._debugger.remove(number)
        return self.state(printed=printed)

    def series(self, *, request: str) -> dict[str, Any]:
        points, is_cut = asked_series(self._workspace.runtime, Text(request, "<plot>"))
        return {"points": [point for point in points if math.isfinite(point[1])], "cut": is_cut}

    def _frame(self, call: Call) -> dict[str, Any]:
        variables = call.variables if self._workspace.host.launch().shows_locals else {}
        return {
            "method": label(call),
            "object": call.receiver and self._object(call.receiver),
            "file": call.span.file,
            "line": call.span.line,
            "locals": [
                {"name": name, "value": self._shown(value), "object": self._object(value)}
                for name, value in variables.items()
            ],
        }

    def _shown(self, value: object) -> str:
        text = self._debugger.program.show(value)
        return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"

    def _object(self, value: object) -> dict[str, str] | None:
        engine = self._workspace.engine
        return term_for_page(engine, value) if type(value) in engine.heap.everything.types else None
