"""Checkpoints of a running program: at each stop, at an interval, and when asked."""

import time
from pathlib import Path
from threading import TIMEOUT_MAX, Event, Thread

from smolkg.errors import Error, warn
from smolkg.runtime.resuming import NotHereError
from smolkg.workspace.checkpoints.content import check_target, resumable, save
from smolkg.workspace.workspace import Workspace


def save_soon(workspace: Workspace, path: Path) -> None:
    """From any thread, save a program where it stands, or at the first safepoint that allows it."""
    while True:
        with workspace.lock.soon():
            try:
                return save(workspace, path)
            except NotHereError:
                if not workspace.lock.pause_program:
                    raise


class CheckpointKeeper:
    """A checkpoint that cannot be written is a warning, and the program goes on.

    Attributes:
        is_settled: Set unless a checkpoint has been asked for, and not been tried yet.

    Raises:
        InputError: The program has no checkpoints, or the path cannot take one.
    """

    def __init__(self, workspace: Workspace, path: Path, seconds: float | None) -> None:
        resumable(workspace)
        check_target(workspace, path)
        self._workspace = workspace
        self._path = path
        self._is_due = False
        self._updates_saved = 0
        self._last_end = time.monotonic()
        self._is_closed = Event()
        self.is_settled = Event()
        self.is_settled.set()
        if seconds:
            Thread(target=self._repeat, args=(seconds,), name="smolkg checkpoints", daemon=True).start()

    def request(self) -> None:
        """From any thread, have the program saved at its next safepoint."""
        self.is_settled.clear()
        self._is_due = True
        self._workspace.runtime.pause()

    def save_updates(self) -> None:
        """From any thread, save a program that does not run, if an update has changed it since its stop."""
        lock = self._workspace.lock
        if self._updates_made() != self._updates_saved and not lock.pause_program:
            with lock.soon():
                self.at_safepoint(has_stopped=not lock.pause_program)

    def at_safepoint(self, has_stopped: bool) -> None:
        """For the thread that runs the program, and has the state lock."""
        if not (has_stopped or self._is_due):
            return
        try:
            save(self._workspace, self._path)
        except NotHereError:
            self.request()
            return
        except Error as error:
            warn(f"no checkpoint was saved: {error.message}")
        self._is_due, self._last_end, self._updates_saved = False, time.monotonic(), self._updates_made()
        self.is_settled.set()

    def close(self) -> None:
        self._is_closed.set()

    def _updates_made(self) -> int:
        return self._workspace.updater.commits if self._workspace.updater else 0

    def _repeat(self, seconds: float) -> None:
        """The interval counts from the end of a save, so the program has that long however large it is."""
        pause = seconds
        while not self._is_closed.wait(min(pause, TIMEOUT_MAX)):
            if (pause := self._last_end + seconds - time.monotonic()) <= 0:
                pause = seconds
                self.request()
                self.save_updates()
