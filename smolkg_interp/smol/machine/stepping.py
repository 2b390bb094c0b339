"""Stop a program between statements. Python's tracing does that, and is on only while it is needed."""

import sys
from collections.abc import Callable
from functools import cached_property, partial
from types import FrameType
from typing import Any

from smolkg.runtime import Stop
from smolkg.runtime.debugging import Sprung, Step, Traps
from smolkg_interp.smol.analysis.program import Mark
from smolkg_interp.smol.compiler.symbols import Symbols
from smolkg_interp.smol.machine.calls import program_frames
from smolkg_interp.smol.machine.thread import ProgramThread
from smolkg_interp.smol.syntax.tree import Place

_Tracer = Callable[[FrameType, str, Any], Any]


class Stepper:
    def __init__(self, thread: ProgramThread, namespace: dict[str, Any], symbols: Symbols) -> None:
        self.sprung = Sprung()
        self._thread = thread
        self._symbols = symbols
        self._frames = partial(program_frames, namespace=namespace, symbols=symbols)
        self._namespace = namespace
        self._step: Step | None = None
        self._stepping_in: FrameType | None = (
            None  # the call that a step over does not leave for a deeper one
        )
        self._lines: dict[int, tuple[str, int]] = {}
        self._functions: set[str] = set()
        self._change: Place | None = None
        self._every_statement = self._is_tracing = False
        thread.on_resume = self._resume

    @cached_property
    def first_marks(self) -> dict[tuple[str, int], int]:
        """For each line of the source, the line of generated code where its first statement begins."""
        marks = (
            (site.node.at, line) for line, site in self._symbols.sites.items() if type(site.node) is Mark
        )
        spans = sorted((place.span()[:3], line) for place, line in marks)
        return {(file, number): line for (file, number, _), line in reversed(spans)}

    def set(self, traps: Traps) -> None:
        if traps.step is not self._step:
            self._step, self._stepping_in = traps.step, None
        self._every_statement = traps.every_statement
        self._lines = {self.first_marks[each]: each for each in traps.lines}
        routines = (self._symbols.sites[line].routine for line in self._lines)
        self._functions = {self._symbols.function(each.owner, each.selector) for each in routines}

    def alarm(self) -> None:
        """Stop before the next statement, since the present one makes a change that is being waited for."""
        if self._change is None and (frame := next(self._frames(sys._getframe()), None)):
            self._change = self._symbols.sites[frame.f_lineno].node.at
            self._trace_from(frame)

    def _resume(self) -> None:
        if self._step or self._lines or self._change or self._every_statement:
            frame = next(self._frames(sys._getframe()), None)
            self._stepping_in = self._stepping_in or frame
            self._trace_from(frame)
        elif self._is_tracing:
            self._is_tracing = False
            sys.settrace(None)

    def _trace_from(self, frame: FrameType | None) -> None:
        if frame:
            self._follow(frame)
        self._is_tracing = True
        sys.settrace(self._at_call)

    def _follow(self, frame: FrameType) -> None:
        """See the return from a call that is under way, and its lines only if one could be a stop."""
        frame.f_trace = self._in_call
        frame.f_trace_lines = bool(
            self._step or self._change or self._every_statement or frame.f_code.co_name in self._functions
        )

    def _at_call(self, frame: FrameType, _event: str, _argument: object) -> _Tracer | None:
        if frame.f_globals is not self._namespace or self._thread.unstoppable:
            return None
        steps_here = self._step is Step.INTO or (self._step is not None and self._stepping_in is None)
        is_wanted = (
            steps_here or self._change or self._every_statement or frame.f_code.co_name in self._functions
        )
        return self._in_call if is_wanted else None

    def _in_call(self, frame: FrameType, event: str, _argument: object) -> _Tracer:
        if event == "line":
            if self._step or self._change or self._every_statement or frame.f_lineno in self._lines:
                site = self._symbols.sites.get(frame.f_lineno)
                if site and type(site.node) is Mark and self._thread.can_park():
                    self._at_statement(frame)
        elif event == "return":
            if caller := next(self._frames(frame.f_back), None):
                self._follow(caller)
            if frame is self._stepping_in:
                self._stepping_in = caller
        return self._in_call

    def _at_statement(self, frame: FrameType) -> None:
        steps = self._step is Step.INTO or (self._step is not None and self._stepping_in in (frame, None))
        line = self._lines.get(frame.f_lineno)
        if steps or line or self._change or self._every_statement:
            self.sprung = Sprung(steps, line, self._change.span() if self._change else None)
            self._change = None
            if steps or line:
                self._stepping_in = None
            self._thread.park(Stop.STATEMENT)
