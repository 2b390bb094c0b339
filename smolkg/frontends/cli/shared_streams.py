"""Keep a command's output and warnings apart from those of the script that shares its process."""

import os
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from smolkg.errors import Caveat, Hint


class SharedStreams:
    """The script gets Python's own `sys.stdout` and `sys.stderr`, which it may replace or close.

    The command gets copies. While the script does not run, `sys` has streams that tell the two apart.

    Args:
        command: The command's thread.
        answers: Whether standard output is for the command alone. Then all that the script, its
            children and its C libraries print goes to standard error.
    """

    def __init__(self, command: threading.Thread, answers: bool) -> None:
        self._streams = [_Shared(name, command) for name in ("stdout", "stderr")]
        self._scripts_warnings = warnings.showwarning
        if answers:
            os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
            sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
        for stream in self._streams:
            stream.share()

    @contextmanager
    def given_to_script(self) -> Iterator[None]:
        """A script that silences or redirects its warnings must not do so for the command's caveats."""
        commands_warnings, warnings.showwarning = warnings.showwarning, self._scripts_warnings
        self.flush()
        self.give_back()
        try:
            yield
        finally:
            self._scripts_warnings, warnings.showwarning = warnings.showwarning, commands_warnings
            if warnings.filters[:1] != [("always", None, Caveat, None, 0)]:
                warnings.simplefilter("always", Hint)
                warnings.simplefilter("always", Caveat)
            for stream in self._streams:
                stream.share()
        self.flush()

    def give_back(self) -> None:
        """Put the script's streams in `sys`."""
        for stream in self._streams:
            stream.give_back()

    def flush(self) -> None:
        for stream in self._streams:
            stream.flush()


class _Shared:
    """One of the streams of `sys`."""

    def __init__(self, name: str, command: threading.Thread) -> None:
        self._name = name
        self._command = command
        self._scripts = self._original = getattr(sys, name)
        self._commands: Any = _copy(self._original, is_by_line=name == "stderr")
        # They are kept, as `print` in another thread holds no reference to the stream that it writes to.
        self._stand_ins: dict[tuple[int, int], _ByThread] = {}
        self._has_script_run = False

    def share(self) -> None:
        self._scripts = _unwrapped(getattr(sys, self._name))
        stand_in = _ByThread(self._command, self._commands, self._scripts)
        key = id(self._commands), id(self._scripts)
        setattr(sys, self._name, self._stand_ins.setdefault(key, stand_in))

    def give_back(self) -> None:
        present = getattr(sys, self._name)
        if not self._has_script_run and not isinstance(present, _ByThread):
            self._commands, present = present, self._scripts  # the command has wrapped it, for its progress
        self._has_script_run = True
        setattr(sys, self._name, _unwrapped(present))

    def flush(self) -> None:
        for stream in (self._scripts, self._original, self._commands):
            with suppress(ValueError, AttributeError):  # the script has closed it, or has put None there
                stream.flush()


class _ByThread:
    def __init__(self, command: threading.Thread, commands: TextIO, scripts: TextIO) -> None:
        self._command = command
        self._commands = commands
        self.scripts_stream = scripts

    def __getattr__(self, name: str) -> Any:
        is_commands = threading.get_ident() == self._command.ident
        return getattr(self._commands if is_commands else self.scripts_stream, name)


def _unwrapped(stream: Any) -> Any:
    return stream.scripts_stream if isinstance(stream, _ByThread) else stream


def _copy(stream: TextIO, is_by_line: bool) -> TextIO:
    descriptor = os.dup(stream.fileno())
    return os.fdopen(descriptor, "w", 1 if is_by_line else -1, stream.encoding, "backslashreplace")
