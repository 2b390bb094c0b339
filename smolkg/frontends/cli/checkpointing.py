"""`--resume`, `--checkpoint`, and the last checkpoint before SIGTERM ends a command."""

import os
import signal
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from smolkg.frontends import signals
from smolkg.frontends.cli.loading_flags import given_keywords
from smolkg.frontends.terminal import complain
from smolkg.workspace.checkpoints.content import Checkpoint
from smolkg.workspace.checkpoints.keeper import CheckpointKeeper
from smolkg.workspace.debug.debugger import Debugger
from smolkg.workspace.options import options_from
from smolkg.workspace.workspace import Workspace

_GRACE_SECONDS = 20  # for a program that waits for a server, or is inside a long query
_TOO_LATE = "warning: the program came to no safepoint in time, so the last checkpoint stays"


def resumed(options: Namespace, **more: Any) -> Workspace | None:
    """None at the first start of a service, whose checkpoint is still to be written."""
    if options.resume == options.checkpoint and options.files and not os.path.lexists(options.resume):
        complain(f"there is no {options.resume} yet, so the program starts from its beginning")
        return None
    checkpoint = Checkpoint(options.resume)
    keywords = checkpoint.keywords(given_keywords(options))
    ontologies = keywords.pop("ontology", ())
    workspace = Workspace(options.files or checkpoint.files(), ontologies, options_from(**keywords, **more))
    checkpoint.restore(workspace)
    return workspace


@contextmanager
def saving_on_sigterm(debugger: Debugger, keeper: CheckpointKeeper) -> Iterator[None]:
    """For the main thread, while it runs the program. A second SIGTERM does not wait."""
    is_ending = False
    impatience = threading.Timer(_GRACE_SECONDS, os.kill, [os.getpid(), signal.SIGTERM])
    impatience.daemon = True

    def on_sigterm(*_: object) -> None:
        nonlocal is_ending
        if is_ending:
            complain(_TOO_LATE)
            raise signals.Terminated
        is_ending = True
        impatience.start()
        debugger.workspace.runtime.pause()

    def at_safepoint(has_stopped: bool) -> None:
        was_ending = is_ending
        keeper.at_safepoint(has_stopped or was_ending)
        if was_ending and keeper.is_settled.is_set():
            raise signals.Terminated

    debugger.at_safepoint = at_safepoint
    try:
        with signals.handling(signal.SIGTERM, on_sigterm):
            yield
        if is_ending:
            raise signals.Terminated
    finally:
        impatience.cancel()
        debugger.at_safepoint = keeper.at_safepoint


def save_running_program(debugger: Debugger, keeper: CheckpointKeeper) -> None:
    """While another thread runs it. One that does not run was saved as it stopped, but for later updates."""
    keeper.request()
    for _ in range(10 * _GRACE_SECONDS):
        if debugger.halt is not None or keeper.is_settled.wait(0.1):
            return keeper.save_updates()
    return complain(_TOO_LATE)
