"""The endpoint's updates. Each runs whole in this process, and only its reading can be cut short."""

import asyncio
from collections.abc import Sequence

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request

from smolkg.errors import Caveat, Hint, InputError, ProgramError, collecting_caveats, collecting_hints, warn
from smolkg.frontends.server.allowance import refuse_services
from smolkg.frontends.server.protocol import SparqlUpdate
from smolkg.frontends.server.refusals import busy
from smolkg.frontends.server.settings import ServerSettings
from smolkg.frontends.server.worker import Worker
from smolkg.languages.sparql.algebra import Dataset
from smolkg.languages.sparql.updates import Modify, UpdateOperation
from smolkg.rdf.values import IRI
from smolkg.text import Text
from smolkg.workspace.workspace import Workspace


class UpdateService:
    """`refusal` says why it takes no updates, or is None if it does."""

    def __init__(self, workspace: Workspace, worker: Worker, settings: ServerSettings) -> None:
        self._workspace, self._worker, self._settings = workspace, worker, settings
        self._turn = asyncio.Lock()  # so that those which wait take no threads from the queries
        self.refusal: str | None = None
        if workspace.updater is None:
            self.refusal = "the graph is a view of a program"
        elif not settings.token:
            self.refusal = "the server has no token"

    async def carry_out(
        self, update: SparqlUpdate, base: str, request: Request
    ) -> tuple[list[Caveat], list[Hint]]:
        async with self._worker.turn_at(self._turn, request):
            return await run_in_threadpool(self._at_safepoint, update, base)

    def _at_safepoint(self, update: SparqlUpdate, base: str) -> tuple[list[Caveat], list[Hint]]:
        from smolkg.workspace.updates.solutions import UpdateRequest

        updater, (text, default, named) = self._workspace.updater, update
        assert updater is not None
        using = Dataset(tuple(map(IRI, default)), tuple(map(IRI, named))) if default or named else None
        request = UpdateRequest(
            Text(text, "<update>"), base=base, using=using, most_rows=self._settings.max_rows
        )
        with self._workspace.lock.interrupting(self._worker.patience) as has_lock:
            if not has_lock:
                raise busy()
            supervisor = self._worker.supervisor()
            try:
                with collecting_caveats() as caveats, collecting_hints() as hints:
                    _check(operations := supervisor(lambda: updater.parse(request)), using)
                    updater.carry_out(request, operations, supervisor)
            except ProgramError as error:
                warn(f"a client's update failed: {error.render()}")
                raise
        return caveats, hints


def _check(operations: Sequence[UpdateOperation], using: Dataset | None) -> None:
    for each in (operation for operation in operations if isinstance(operation, Modify)):
        if each.where:
            refuse_services(each.where)
        if using and (each.using or each.within):
            raise InputError("the request names its graphs, so the update cannot have USING or WITH")
