"""Run a program to its next halt, and let a server's queries in on the way."""

from collections.abc import Callable, Sequence
from enum import Enum
from itertools import count
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, NamedTuple

from smolkg.errors import Caveat, Error, InputError, ProgramError, Span, did_you_mean, warn
from smolkg.runtime import Stop
from smolkg.runtime.debugging import Call, Debuggable, Sprung, Step, Traps
from smolkg.text import Text
from smolkg.workspace.workspace import Workspace

if TYPE_CHECKING:
    from smolkg.workspace.debug.conditions import Condition


class Cause(Enum):
    """Why a program has halted. The value is the phrase for people."""

    START = "not started"
    STEP = "stepped"
    PAUSE = "paused"
    BREAKPOINT = "stopped at a breakpoint statement"
    LINE = "stopped at a line"
    CONDITION = "stopped on a condition"
    END = "ended"
    FAILURE = "failed"


_MARKED = (Cause.BREAKPOINT, Cause.LINE, Cause.CONDITION)


class Halt(NamedTuple):
    """Why a program does not run. `details` are lines for people, and `span` is where it failed."""

    cause: Cause
    details: str = ""
    span: Span | None = None

    @property
    def is_final(self) -> bool:
        """Whether the program has ended or failed, and so cannot go on."""
        return self.cause in (Cause.END, Cause.FAILURE)


class Breakpoint(NamedTuple):
    """A numbered place to halt: a file and a `line`, or else a `condition`. `text` is for people."""

    number: int
    text: str
    line: tuple[str, int] | None = None
    condition: "Condition | None" = None


class _UncheckedError(Exception):
    """The wrapper of a condition's error, which is no failure of the program."""

    def __init__(self, error: Error) -> None:
        self.error = error


class Debugger:
    """The controller of one run of a workspace's program, with its breakpoints.

    `halt` is None while the program runs. To read the program's state, hold the workspace's state lock.
    """

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.halt: Halt | None = Halt(Cause.START)
        self.breakpoints: dict[int, Breakpoint] = {}
        self._runtime = workspace.runtime if isinstance(workspace.runtime, Debuggable) else None
        self.at_safepoint: Callable[[bool], None] | None = None
        """Called under the state lock whenever the program stands still, with whether that is a stop."""
        self._numbers = count(1)
        self._running = Lock()
        self._pause_wanted = False

    @property
    def program(self) -> Debuggable:
        """The runtime, for what only a debuggable one can do.

        Raises:
            InputError: There is no program, or it cannot be debugged.
        """
        if self._runtime is None:
            raise InputError("this program cannot be debugged" if self.has_program else "there is no program")
        return self._runtime

    @property
    def has_program(self) -> bool:
        """Whether there is one that smolkg runs. Lifted objects belong to a program that runs by itself."""
        return self.workspace.has_sources

    @property
    def can_step(self) -> bool:
        """Whether the runtime has steps and breakpoints."""
        return self._runtime is not None

    def calls(self) -> Sequence[Call]:
        """The call stack, outermost first. It is empty if the program cannot be debugged."""
        return self._runtime.calls() if self._runtime else ()

    def run(self, step: Step | None = None, past_breakpoint_statements: bool = False) -> Halt:
        """Run to the next halt.

        Args:
            step: How far to go at most. With None, only a breakpoint, a pause or the end halts it.
            past_breakpoint_statements: Whether to pass the `breakpoint` statements of the program's text.

        Raises:
            ProgramError: The program fails.
            InputError: A step is asked of a program that cannot be debugged.
            Error: The program is running already. Or a condition cannot be checked, and the program is only
                paused.
        """
        if step:
            _ = self.program
        if not self._running.acquire(blocking=False):
            raise Error("the program is running already")
        lock, before = self.workspace.lock, self.halt
        self.halt, lock.pause_program = None, self.workspace.runtime.pause
        halt = before if before and before.is_final else Halt(Cause.PAUSE)
        try:
            halt = self._run(step, past_breakpoint_statements)
        except _UncheckedError as unchecked:
            halt = halt if halt.is_final else Halt(Cause.PAUSE, unchecked.error.render())
            raise unchecked.error from None
        except ProgramError as error:
            halt = halt if halt.is_final else Halt(Cause.FAILURE, error.render(), error.span)
            raise
        except Exception as error:  # such as output that cannot be written, which ends the program too
            if not (halt.is_final or isinstance(error, Error)):
                halt = Halt(Cause.FAILURE, f"{type(error).__name__}: {error}")
            raise
        finally:
            self.halt, lock.pause_program, self._pause_wanted = halt, None, False
            self._running.release()
            if lock.listeners:
                with self.workspace.quiet_hold:
                    lock.announce()
        return halt

    def pause(self) -> None:
        """From any thread, make `run` return at the next safepoint."""
        if self.halt is None:
            self._pause_wanted = True
            self.workspace.runtime.pause()

    def break_at(self, line: int, file: str | None = None) -> Breakpoint:
        """Halt before the statement on a line, or else on the next line that has one.

        Args:
            line: Its number, from 1.
            file: The path or the bare name of a source. None will do if the program has only one.

        Raises:
            InputError: The program cannot be debugged, `file` names no one source, or it has no statement on
                or after the line.
        """
        name, lines = self._source_named(file), self.program.statement_lines()
        found = min((number for each, number in lines if each == name and number >= line), default=None)
        if found is None or line < 1:
            raise InputError(f"{name} has no statement on line {line} or after it")
        return self._add(Breakpoint(next(self._numbers), f"{name}:{found}", line=(name, found)))

    def break_when(self, text: str | Text) -> Breakpoint:
        """Halt as soon as a query, a class expression, `shapes FILE` or `inconsistent` comes to hold.

        Raises:
            InputError: The program cannot be debugged, the text is no such condition, or it is `inconsistent`
                and the reasoner is not owl.
        """
        from smolkg.workspace.debug.conditions import Condition

        _ = self.program
        source = Text(text, "<condition>") if isinstance(text, str) else text
        with self.workspace.lock:
            condition = Condition(self.workspace, source)
        return self._add(
            Breakpoint(next(self._numbers), " ".join(source.content.split()), condition=condition)
        )

    def remove(self, number: int) -> None:
        """Remove a breakpoint.

        Raises:
            InputError: None has this number.
        """
        if self.breakpoints.pop(number, None) is None:
            raise InputError(f"there is no breakpoint {number}")

    def take_breakpoints(self, earlier: "Debugger") -> None:
        """Set the breakpoints of an earlier run, under their numbers. Warn of any that no longer fits."""
        for number, text, line, condition in earlier.breakpoints.values():
            self._numbers = count(number)
            try:
                if line:
                    self.break_at(line[1], line[0])
                elif condition:
                    self.break_when(condition.text)
            except Error as error:
                warn(f"breakpoint {number}, {text}, is dropped: {error.message}")
        self._numbers = earlier._numbers

    def source(self, file: str) -> Text:
        """One of the program's sources, by its path or its bare name.

        Raises:
            InputError: The program cannot be debugged, or has no such file, or several.
        """
        name = self._source_named(file)
        return next(source for source in self.program.sources() if source.name == name)

    def present_source(self) -> Text:
        """The file in which the program has halted or failed, or else the first.

        Raises:
            InputError: The program cannot be debugged.
        """
        calls, sources = self.calls(), self.program.sources()
        span = calls[-1].span if calls else self.halt.span if self.halt else None
        return next((source for source in sources if span and source.name == span.file), sources[0])

    def describe(self) -> str:
        """Why and where the program has halted, with the line of source."""
        halt, calls = self.halt, self.calls()
        if halt is None or halt.is_final or not calls:
            return "running" if halt is None else "\n".join(filter(None, [halt.cause.value, halt.details]))
        span = calls[-1].span
        place = f"{halt.cause.value}: {span.file}:{span.line}, in {label(calls[-1])}"
        return "\n".join(filter(None, [place, f"    {span.source_line.strip()}", halt.details]))

    def _run(self, step: Step | None, past_breakpoint_statements: bool) -> Halt:
        workspace, stop, sprung = self.workspace, Stop.PAUSED, Sprung()
        with workspace.quiet_hold:
            if step:
                self._set_traps(None)  # a step that was cut short must not go on in this one
        while True:
            with workspace.quiet_hold:
                # The state lock is released only at a safepoint, so no other thread sees a state in between.
                while True:
                    halt = self._met_condition(sprung.change) or self._halt(stop, sprung)
                    if halt and halt.cause in _MARKED and workspace.live.options.history:
                        from smolkg.workspace.history import mark

                        mark(workspace)
                    if self.at_safepoint:
                        self.at_safepoint(halt is not None)
                    if halt and not (halt.cause is Cause.BREAKPOINT and past_breakpoint_statements):
                        return halt
                    if halt:
                        self._announce()
                    if halt and self._pause_wanted:  # the breakpoint has used up the request
                        return Halt(Cause.PAUSE)
                    self._set_traps(step)
                    stop = workspace.run()
                    sprung = self.program.sprung() if stop is Stop.STATEMENT else Sprung()
                    if stop is Stop.PAUSED:
                        break

    def _announce(self) -> None:
        """In the middle of a run, which a warning that is raised as an error only pauses."""
        try:
            self.workspace.lock.announce()
        except Caveat as caveat:
            raise _UncheckedError(Error(caveat.message, caveat.span, caveat.hint)) from None

    def _halt(self, stop: Stop, sprung: Sprung) -> Halt | None:
        if stop in (Stop.END, Stop.BREAKPOINT):
            return Halt(Cause.END if stop is Stop.END else Cause.BREAKPOINT)
        if sprung.line or sprung.step:
            return Halt(Cause.LINE if sprung.line else Cause.STEP)
        return Halt(Cause.PAUSE) if stop is Stop.PAUSED and self._pause_wanted else None

    def _met_condition(self, change: Span | None) -> Halt | None:
        lines: list[str] = []
        for number, text, _, condition in list(self.breakpoints.values()):
            try:
                has_come_true = condition is not None and condition.has_come_true()
            except Error as error:
                error.message = f"condition {number} cannot be checked: {error.message}"
                if lines:  # those that came true would not be reported again
                    error.message = "\n".join([*filter(None, lines), error.message])
                raise _UncheckedError(error) from None
            if condition and has_come_true:
                since = f", since {change.file}:{change.line}: {change.source_line.strip()}" if change else ""
                lines += [f"condition {number} holds: {text}{since}", condition.finding or ""]
        return Halt(Cause.CONDITION, "\n".join(filter(None, lines))) if lines else None

    def _set_traps(self, step: Step | None) -> None:
        if self._runtime is None:
            return
        breakpoints = list(self.breakpoints.values())
        conditions = [each.condition for each in breakpoints if each.condition]
        parts = frozenset().union(*(condition.read for condition in conditions)) if conditions else None
        reads_stack = any(condition.reads_stack for condition in conditions)
        lines = [each.line for each in breakpoints if each.line]
        self._runtime.set_traps(Traps(step, lines, parts, reads_stack))

    def _source_named(self, file: str | None) -> str:
        names = [source.name for source in self.program.sources()]
        found = [name for name in names if file in (None, name)] or [
            name
            for name in names
            if file and (Path(name).name == file or Path(name).resolve() == Path(file).resolve())
        ]
        if len(found) > 1:
            raise InputError("say which file, as FILE:LINE", hint=f"choose from {', '.join(found)}")
        if not found:
            raise InputError(f"the program has no file {file}", hint=did_you_mean(str(file), names, cutoff=0))
        return found[0]

    def _add(self, breakpoint: Breakpoint) -> Breakpoint:
        self.breakpoints[breakpoint.number] = breakpoint
        if self.halt is None:
            self.workspace.runtime.pause()  # it takes up its traps when it goes on
        return breakpoint


def label(call: Call) -> str:
    """The name of a call for people: its method, after the class that declares it if there is one."""
    return f"{call.declarer}.{call.method}" if call.declarer else call.method
