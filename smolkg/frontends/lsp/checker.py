"""When to check. The checks run on a thread of their own, and what an edit has overtaken is not told."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import TypeVar

from smolkg.frontends.lsp.buffers import Buffer, Buffers
from smolkg.frontends.lsp.findings import BufferFindings
from smolkg.frontends.lsp.settings import LspSettings

_PAUSE_IN_TYPING = 0.2
_PATIENCE = 0.5  # for the thorough checks, before the quick ones are told alone
_LOOK_AT_DISK = 1.0

_Result = TypeVar("_Result")


class BackgroundChecker:
    def __init__(self, settings: LspSettings, tell: Callable[[BufferFindings], None]) -> None:
        self.settings = settings
        self.buffers: dict[str, Buffer] = {}
        self._tell = tell
        self._findings: BufferFindings | None = None
        self._afresh = False
        self._is_overtaken = False
        self._is_current = asyncio.Event()
        self._timer: asyncio.TimerHandle | None = None
        self._is_due = asyncio.Event()

    def note_change(self, is_typing: bool = False, afresh: bool = False) -> None:
        self._afresh |= afresh
        self._is_overtaken = True
        self._is_current.clear()
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(_PAUSE_IN_TYPING * is_typing, self._is_due.set)

    async def current(self) -> BufferFindings:
        """The findings for the buffers as they are now."""
        while not (self._findings and self._is_current.is_set()):
            self._is_due.set()
            await self._is_current.wait()
        return self._findings

    async def keep_checking(self) -> None:
        while True:
            try:
                await asyncio.wait_for(self._is_due.wait(), _LOOK_AT_DISK)
            except TimeoutError:
                if self._findings and self._is_current.is_set() and self._findings.sources.is_outdated():
                    self.note_change()
            else:
                await self._check()

    async def _check(self) -> None:
        self._is_due.clear()
        self._is_overtaken = False
        afresh, self._afresh = self._afresh, False
        sources = Buffers(self.buffers.values())
        findings = await in_thread(partial(BufferFindings, sources, self.settings, self._findings, afresh))
        self._findings = findings
        if self._is_overtaken:
            return
        self._is_current.set()
        thorough = in_thread(partial(self._finish, findings))
        _, is_slow = await asyncio.wait([thorough], timeout=_PATIENCE)
        if is_slow:
            self._tell_unless_overtaken(findings)
        await thorough
        self._tell_unless_overtaken(findings)

    def _finish(self, findings: BufferFindings) -> None:
        for analysis in findings.analyses.values():
            if not self._is_overtaken:
                analysis.finish()

    def _tell_unless_overtaken(self, findings: BufferFindings) -> None:
        if not self._is_overtaken:
            self._tell(findings)


def in_thread(work: Callable[[], _Result]) -> "asyncio.Future[_Result]":
    """Unlike an executor's thread, this one does not hold up the exit."""
    outcome: Future[_Result] = Future()
    outcome.set_running_or_notify_cancel()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name="check", daemon=True).start()
    return asyncio.wrap_future(outcome)
