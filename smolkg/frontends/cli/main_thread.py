"""Give the main thread to a Python script, and carry out the command on another.

Only the main thread can handle signals or drive most GUIs, and scripts count on that. A script that stands
at a stop cannot give the thread back, so the command then ends the process itself.
"""

import atexit
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from queue import SimpleQueue
from typing import Any, NoReturn

from smolkg.frontends.cli.shared_streams import SharedStreams
from smolkg.frontends.cli.statuses import DONE, INTERRUPTED, TERMINATED
from smolkg.frontends.signals import Relay

_SERVERS = ("serve", "mcp")
_ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SHUTDOWN_SECONDS = 0.5  # for the threads of a script that has been given up on
_EXIT_HANDLER_SECONDS = 5  # they may wait for a script that will never go on
_SCRIPT_HANDLER_SECONDS = 3  # for a served script to end in its own way


class MainThread:
    """Implements `smolkg.runtime.launch.Stage`. Make it on the main thread.

    While the script runs, Ctrl-C and SIGTERM go to its handlers. At any other time they go to the command's.

    Args:
        command: The name of the command.
    """

    def __init__(self, command: str) -> None:
        self._command = command
        self._thread = threading.Thread(target=self._carry_out, name="smolkg command", daemon=True)
        self._relay = Relay(self._thread, self._give_up)
        self._streams = SharedStreams(self._thread, answers=command not in ("run", "repl"))
        self._jobs: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._free = threading.Event()
        self._shut_down = threading.Event()
        self._leaving = threading.Lock()
        self._is_stopped = False
        self._work: Callable[[], int] = lambda: DONE
        self._status = 1  # as Python's, if the command fails with a traceback
        self._commands_handlers, self._scripts_handlers = _first_handlers(command, self._relay)

    def lend(self, work: Callable[[], int]) -> int:
        """Do the command's work on another thread, and run its script here.

        Returns:
            The exit status that the work gives. If the script has not ended by then, the process ends.
        """
        self._work = work
        self._prepare_process()
        self._free.set()
        self._thread.start()
        while script := self._jobs.get():
            _swap_handlers(self._scripts_handlers)
            script()
            self._scripts_handlers = _swap_handlers(self._commands_handlers)
            self._free.set()
        return self._shut_down_threads()

    def is_free(self) -> bool:
        return self._free.wait(_SHUTDOWN_SECONDS)  # a script tells of its end just before it returns

    def start(self, program: Callable[[], None]) -> None:
        self._free.clear()
        self._jobs.put(program)

    def running(self) -> AbstractContextManager[None]:
        return self._streams.given_to_script()

    @contextmanager
    def stopped(self) -> Iterator[None]:
        scripts = _swap_handlers(self._commands_handlers)
        self._is_stopped = True
        try:
            yield
        finally:
            self._is_stopped = False
            _swap_handlers(scripts)

    def _prepare_process(self) -> None:
        if not sys.flags.safe_path:
            del sys.path[0]  # the folder of smolkg's own script, whose place the user's takes
        _swap_handlers(self._commands_handlers)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget_command)
            # The other threads are smolkg's, and hold no lock that a script's child needs.
            warnings.filterwarnings("ignore", "This process .* is multi-threaded", DeprecationWarning)
        if self._command in _SERVERS and os.name == "posix":
            self._overhear_signals()

    def _forget_command(self) -> None:
        """In a forked child, which has no command to relay signals to."""
        if self._command in _SERVERS:
            signal.set_wakeup_fd(-1)
        usual = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
        _swap_handlers({each: usual[each] for each in usual if signal.getsignal(each) is self._relay})

    def _overhear_signals(self) -> None:
        """A server ends on Ctrl-C or SIGTERM also if its script handles them, once that has had its turn."""
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer, warn_on_full_buffer=False)

        def listen() -> None:
            while (number := os.read(reader, 1)[0]) not in _ENDING_SIGNALS:
                pass
            self._free.wait(_SCRIPT_HANDLER_SECONDS)
            self._relay(number)

        threading.Thread(target=listen, name="smolkg signals", daemon=True).start()

    def _shut_down_threads(self) -> int:
        """Python's first step at exit: it tells executors to stop, and waits for the threads."""
        self._streams.give_back()
        handlers = self._scripts_handlers.items()
        _swap_handlers({number: signal.SIG_DFL if each is self._relay else each for number, each in handlers})
        try:
            threading._shutdown()  # type: ignore[attr-defined]
        except KeyboardInterrupt:
            self._leave(INTERRUPTED)
        self._leaving.acquire()  # from here on Python ends the process, and nobody else may
        self._shut_down.set()
        return self._status

    def _carry_out(self) -> None:
        """The life of the command's thread."""
        self._relay.take_over()
        try:
            self._status = self._work()
        except KeyboardInterrupt:
            self._status = INTERRUPTED
        except Exception:
            sys.__excepthook__(*sys.exc_info())
        self._relay.close()
        if not self._is_stopped and self.is_free():
            self._jobs.put(None)
            if self._command == "run" or self._shut_down.wait(_SHUTDOWN_SECONDS):
                return
        self._leave(self._status)

    def _give_up(self, number: int) -> None:
        self._leave(INTERRUPTED if number == signal.SIGINT else TERMINATED)

    def _leave(self, status: int) -> NoReturn:
        """End the process without the script, of which only the exit handlers still run."""
        self._leaving.acquire()
        timer = threading.Timer(_EXIT_HANDLER_SECONDS, os._exit, [status])
        timer.start()
        self._streams.give_back()
        if multiprocessing := sys.modules.get("multiprocessing"):
            for child in multiprocessing.active_children():
                child.terminate()  # or its exit handler would wait for them
        atexit._run_exitfuncs()
        with suppress(OSError):
            self._streams.flush()
        os._exit(status)


def _first_handlers(command: str, relay: Relay) -> tuple[dict[int, Any], dict[int, Any]]:
    """Those of the command, and those that the script starts with."""
    is_ignored = signal.getsignal(signal.SIGINT) == signal.SIG_IGN and command not in ("repl", *_SERVERS)
    commands: dict[int, Any] = {
        signal.SIGINT: signal.SIG_IGN if is_ignored else relay,
        signal.SIGTERM: signal.SIG_DFL if command == "repl" else relay,
    }
    # In the REPL, Ctrl-C pauses a script. Elsewhere it is the script's KeyboardInterrupt.
    is_scripts = not is_ignored and command != "repl"
    return commands, commands | ({signal.SIGINT: signal.default_int_handler} if is_scripts else {})


def _swap_handlers(handlers: Mapping[int, Any]) -> dict[int, Any]:
    """Give the earlier ones. One that a C library has set cannot be put back, and becomes the default."""
    return {number: signal.signal(number, each) or signal.SIG_DFL for number, each in handlers.items()}
