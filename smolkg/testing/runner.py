"""Take a Runtime from stop to stop, even if its program never ends."""

import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextvars import copy_context
from threading import Thread

from smolkg.errors import Error
from smolkg.runtime import Stop
from smolkg.testing.promises import blaming, require

_SECONDS_BETWEEN_PAUSES = 0.05


class Runner:
    """`failure` is the program's own error, once it has failed."""

    def __init__(self, run: Callable[[], Stop], pause: Callable[[], None], patience: float) -> None:
        self.failure: Error | None = None
        self._run = run
        self._pause = pause
        self._patience = patience
        self._pauses_owed = 0

    def pause(self) -> None:
        self._pauses_owed += 1
        with blaming("pause", "`pause`"):
            self._pause()

    def run(self) -> Stop:
        outcome: Future[Stop] = Future()
        # A daemon, since a program that ignores `pause` cannot be ended.
        Thread(target=copy_context().run, args=(self._run_into, outcome), daemon=True).start()
        deadline = time.monotonic() + self._patience
        while not wait([outcome], _SECONDS_BETWEEN_PAUSES).done:
            require(time.monotonic() < deadline, "pause", f"`run` went on for {self._patience} s")
            self.pause()
        if isinstance(failure := outcome.exception(), Error):
            self.failure = failure
            return Stop.END
        with blaming("run", "`run`"):
            stop = outcome.result()
        require(isinstance(stop, Stop), "run", f"`run` gave {stop!r}")
        require(stop is not Stop.STATEMENT, "run", f"`run` gave {stop}, though no traps are set")
        if stop is Stop.PAUSED:
            require(self._pauses_owed, "pause", "`run` paused more often than it was asked to")
            self._pauses_owed -= 1
        return stop

    def _run_into(self, outcome: Future[Stop]) -> None:
        try:
            outcome.set_result(self._run())
        except BaseException as error:
            outcome.set_exception(error)
