"""The entry point: turns errors into messages and exit statuses."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from smolkg.cli.arguments import parse_arguments
from smolkg.cli.commands import ANSWER_IS_NO, COMMANDS
from smolkg.errors import Caveat, Error, InconsistentError, ProgramError

BAD_INPUT, PROGRAM_FAILED, INTERRUPTED, PIPE_CLOSED = 2, 3, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse_arguments(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("always", Caveat)
        warnings.showwarning = _WarningPrinter()
        try:
            status = COMMANDS[options.command](options)
            sys.stdout.flush()
        except Error as error:
            _say(error.render())
            if isinstance(error, InconsistentError):
                return ANSWER_IS_NO
            return PROGRAM_FAILED if isinstance(error, ProgramError) else BAD_INPUT
        except KeyboardInterrupt:
            return INTERRUPTED
        except OSError as error:
            # Python flushes standard output again on exit, which would fail loudly.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                return PIPE_CLOSED
            _say(f"cannot write the output: {error.strerror or error}")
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
            _say(text)


def _say(text: str) -> None:
    with suppress(OSError):
        sys.stdout.flush()  # so that the program's output comes before what it led to
    print(text, file=sys.stderr)
