"""The entry point: turns errors into messages and exit statuses."""

import io
import os
import signal
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from smolkg.errors import Caveat, Error, Hint
from smolkg.frontends import signals
from smolkg.frontends.cli.arguments import parse_arguments
from smolkg.frontends.cli.commands import COMMANDS
from smolkg.frontends.cli.loading import progress_on_a_terminal
from smolkg.frontends.cli.statuses import BAD_INPUT, INTERRUPTED, PIPE_CLOSED, TERMINATED, status_of
from smolkg.frontends.terminal import complain

_MOST_REMEMBERED = 1000
_WORK = {"query": "answering the query", "member": "reasoning", "explain": "reasoning", "check": "checking"}


def main(arguments: Sequence[str] | None = None) -> int:
    """Carry out a command line.

    Args:
        arguments: By default the process's own. Only then is the process there for the command alone,
            so that a Python script can have its main thread.

    Returns:
        The exit status.
    """
    pythons_warnings = warnings.showwarning

    def start() -> int:
        options = parse_arguments(arguments)
        owns_process = arguments is None and signals.is_main_thread()
        if not (options.is_python and owns_process) or options.command == "lsp":
            return _carry_out(options)
        from smolkg.frontends.cli.main_thread import MainThread

        warnings.showwarning = pythons_warnings  # for the script; the command's thread sets its own
        options.main_thread = main_thread = MainThread(options.command)
        return main_thread.lend(lambda: exit_status(lambda: _carry_out(options)))

    return exit_status(start)


def _carry_out(options: Namespace) -> int:
    if options.command in ("attach", "lsp", "completion"):
        return COMMANDS[options.command](options)
    if options.command in ("repl", "serve", "mcp"):
        handler = signals.exit_as_terminated if options.command == "repl" else signals.terminate
        with signals.handling(signal.SIGTERM, handler):
            return COMMANDS[options.command](options)
    with (
        signals.handling(signal.SIGTERM, signals.terminate),
        progress_on_a_terminal(_WORK.get(options.command, "")),
    ):
        return COMMANDS[options.command](options)


def exit_status(command: Callable[[], int]) -> int:
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:  # the caller has closed it
            setattr(sys, name, stream := os.fdopen(os.open(os.devnull, os.O_WRONLY), "w"))
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("always", Hint)
        warnings.simplefilter("always", Caveat)
        warnings.showwarning = _WarningPrinter()
        try:
            return _reported(command)
        except KeyboardInterrupt as interruption:
            return TERMINATED if isinstance(interruption, signals.Terminated) else INTERRUPTED
        except BrokenPipeError:
            return PIPE_CLOSED
        except OSError as error:
            with suppress(OSError):
                complain(f"cannot write the output: {error.strerror or error}")
            return BAD_INPUT
        finally:
            _drop_unwritable_output()


def _reported(command: Callable[[], int]) -> int:
    try:
        status = command()
    except Error as error:
        if isinstance(error.__cause__, BrokenPipeError) and _reader_has_left():
            return PIPE_CLOSED
        complain(error.render())
        return status_of(error)
    except MemoryError:
        pass
    else:
        with suppress(ValueError):  # a script has closed it
            sys.stdout.flush()
        return status
    complain("out of memory")  # out here, where the traceback has let go of it
    return BAD_INPUT


def _reader_has_left() -> bool:
    """A script may have pipes of its own, and their faults are its failures."""
    import select

    with suppress(OSError, AttributeError):  # not every system can poll
        poll = select.poll()
        for stream in (sys.stdout, sys.stderr):
            poll.register(stream, select.POLLERR)
        return bool(poll.poll(0))
    return False


def _drop_unwritable_output() -> None:
    """Python flushes both streams again on exit, which would fail loudly."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except ValueError:  # a script has closed it
            pass
        except (OSError, KeyboardInterrupt):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _WarningPrinter:
    """Prints a warning once, unless very many others have come since."""

    def __init__(self) -> None:
        self._said: dict[str, None] = {}

    def __call__(self, message: Warning | str, *_: Any, **__: Any) -> None:
        label = "hint: " if isinstance(message, Hint) else "warning: "
        text = message.render(label) if isinstance(message, Caveat | Hint) else f"{label}{message}"
        if text not in self._said:
            self._said[text] = None
            if len(self._said) > _MOST_REMEMBERED:
                del self._said[next(iter(self._said))]
            complain(text)
