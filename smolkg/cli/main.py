"""The entry point: turns errors into messages and exit statuses."""

import io
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from smolkg.cli.arguments import parse_arguments
from smolkg.cli.commands import ANSWER_IS_NO, COMMANDS
from smolkg.errors import Caveat, CheckError, Error, InconsistentError, ProgramError
from smolkg.repl.console import complain

BAD_INPUT, PROGRAM_FAILED, INTERRUPTED, PIPE_CLOSED = 2, 3, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse_arguments(arguments)
    return exit_status(lambda: COMMANDS[options.command](options))


def status_of(error: Error) -> int:
    if isinstance(error, InconsistentError | CheckError):
        return ANSWER_IS_NO
    return PROGRAM_FAILED if isinstance(error, ProgramError) else BAD_INPUT


def exit_status(command: Callable[[], int]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("always", Caveat)
        warnings.showwarning = _WarningPrinter()
        try:
            status = command()
            sys.stdout.flush()
        except Error as error:
            complain(error.render())
            return status_of(error)
        except KeyboardInterrupt:
            return INTERRUPTED
        except OSError as error:
            # Python flushes standard output again on exit, which would fail loudly.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                return PIPE_CLOSED
            complain(f"cannot write the output: {error.strerror or error}")
            return BAD_INPUT
    return status


class _WarningPrinter:
    """Prints each warning once."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def __call__(self, message: Warning | str, *_: Any, **__: Any) -> None:
        text = message.render("warning: ") if isinstance(message, Caveat) else f"warning: {message}"
        if text not in self._said:
            self._said.add(text)
            complain(text)
