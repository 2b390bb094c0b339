"""Tell subscribers of what a served program has changed, at its safepoints."""

import sys
import threading
import time
from collections.abc import Callable

from smolkg.errors import Caveat
from smolkg.frontends.server.worker import Worker
from smolkg.runtime.mirror import Mirror
from smolkg.workspace.workspace import Workspace

_TICK_SECONDS, _IDLE_SECONDS = 0.05, 0.25
_RESTS_FOR_A_TICK = 4  # so that the program keeps most of its speed


class Ticker:
    """While nobody subscribes, it never interrupts the program.

    `tell_clients` is called in place of the lock's listeners while the program stands still. A write from
    Python then reaches the callbacks in its own thread, and the clients here.
    """

    def __init__(self, workspace: Workspace, worker: Worker, tell_clients: Callable[[], None]) -> None:
        self._lock = workspace.lock
        self._runs_by_itself = isinstance(workspace.runtime, Mirror)
        self._worker = worker
        self._tell_clients = tell_clients
        self._is_closed = threading.Event()
        threading.Thread(target=self._tick, name="smolkg subscriptions", daemon=True).start()

    def close(self) -> None:
        self._is_closed.set()

    def _tick(self) -> None:
        rest = _TICK_SECONDS
        while not self._is_closed.wait(rest):
            rest = self._tell() if self._lock.listeners else _IDLE_SECONDS

    def _tell(self) -> float:
        """Gives the seconds until the next time."""
        lock = self._lock
        with lock.interrupting(_IDLE_SECONDS) as has_lock:
            start = time.monotonic()
            try:
                with self._worker.reporting():
                    if has_lock and not self._is_closed.is_set():
                        (
                            lock.announce
                            if lock.pause_program or self._runs_by_itself
                            else self._tell_clients
                        )()
            except Caveat as caveat:  # warnings are errors, and this thread has no caller
                print(caveat.render("warning: "), file=sys.stderr, flush=True)
            return max(_TICK_SECONDS, _RESTS_FOR_A_TICK * (time.monotonic() - start))
