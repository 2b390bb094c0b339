"""The routes under /console. Each answer is JSON, and is found under the limits of a query."""

import inspect
import json
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from smolkg.errors import Error, collecting_caveats, collecting_hints
from smolkg.frontends.server.console import browsing, marks, queries
from smolkg.frontends.server.console.program import ProgramPanel
from smolkg.frontends.server.driver import Driver
from smolkg.frontends.server.protocol import read_parameters
from smolkg.frontends.server.refusals import RefusalError, response_to
from smolkg.frontends.server.settings import ServerSettings
from smolkg.frontends.server.worker import Worker
from smolkg.runtime.debugging import Step
from smolkg.workspace.debug.debugger import Debugger

if TYPE_CHECKING:
    from smolkg.engine.engine import Engine

_Responder: TypeAlias = Callable[[Request], Awaitable[Response]]


class Console:
    """A function's keyword-only parameters come from the request. `engine` is that of the mark `at`."""

    def __init__(self, debugger: Debugger, driver: Driver, worker: Worker, settings: ServerSettings) -> None:
        self._debugger = debugger
        self._workspace = debugger.workspace
        self._driver = driver
        self._worker = worker
        self._most_rows = settings.max_rows
        self._program = ProgramPanel(debugger, driver)

    def routes(self) -> list[Route]:
        workspace, program, driver = self._workspace, self._program, self._driver
        questions = {
            "vocabulary": self._answering(browsing.vocabulary),
            "classes": self._answering(browsing.classes, may_move=True),
            "node": self._answering(browsing.node, may_move=True),
            "links": self._answering(browsing.links, may_move=True),
            "explanation": self._answering(browsing.explanation, may_move=True),
            "completions": self._answering(queries.completions),
            "problems": self._answering(queries.problems),
            "plan": self._answering(queries.plan, may_move=True),
            "analysis": self._answering(queries.analysis, may_move=True),
            "emptiness": self._answering(queries.emptiness, may_move=True),
            "sources": self._answering(program.sources),
            "state": self._answering(program.state),
            "series": self._answering(program.series),
            "marks": self._answering(partial(marks.kept, workspace)),
            "changes": self._answering(partial(marks.changes, workspace, self._most_rows), may_move=True),
        }
        commands = {
            "run": self._driving(driver.start),
            "pause": self._driving(self._debugger.pause),
            "step": self._driving(partial(driver.start, Step.INTO)),
            "next": self._driving(partial(driver.start, Step.OVER)),
            "break": self._answering(program.break_at),
            "unbreak": self._answering(program.remove_breakpoint),
            "mark": self._answering(partial(marks.mark, workspace)),
        }
        return [
            *(Route(f"/{name}", each, methods=["GET", "POST"]) for name, each in questions.items()),
            *(Route(f"/{name}", each, methods=["POST"]) for name, each in commands.items()),
        ]

    def _answering(self, function: Callable[..., object], may_move: bool = False) -> _Responder:
        """Work that `may_move` goes on in a child process once it is slow, as a query does."""
        wanted = inspect.signature(function).parameters

        def answer(arguments: Mapping[str, object], mark: int | None) -> Response:
            try:
                with (
                    collecting_caveats() as caveats,
                    collecting_hints() as hints,
                    self._engine_at(mark) as engine,
                ):
                    found = function(*[engine] * ("engine" in wanted), **arguments)
            except Error as error:
                return response_to(error)
            if isinstance(found, dict):
                found["warnings"] = list(dict.fromkeys(each.message for each in caveats))
                found.setdefault("hints", [each.as_json() for each in hints])
            return Response(json.dumps(found), media_type="application/json")

        async def respond(request: Request) -> Response:
            given = await read_parameters(request)
            mark = _number("at", given["at"]) if "at" in given else None
            work = partial(answer, _arguments(wanted, given), mark)
            if may_move:
                return await self._worker.do_or_move(work, request)
            return await self._worker.do(work, request)

        return respond

    def _driving(self, command: Callable[[], None]) -> _Responder:
        tell_state = self._answering(self._program.state)

        async def respond(request: Request) -> Response:
            command()
            await run_in_threadpool(self._driver.settle)
            return await tell_state(request)

        return respond

    @contextmanager
    def _engine_at(self, mark: int | None) -> Iterator["Engine"]:
        if mark is None:
            yield self._workspace.engine
            return
        from smolkg.workspace.history import PastWorkspace

        past = PastWorkspace(self._workspace, mark)
        with past.lock:
            yield past.engine


def _arguments(wanted: Mapping[str, inspect.Parameter], given: Mapping[str, str]) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    for name, parameter in wanted.items():
        if parameter.kind is parameter.KEYWORD_ONLY and name in given:
            arguments[name] = _number(name, given[name]) if parameter.annotation is int else given[name]
        elif parameter.kind is parameter.KEYWORD_ONLY and parameter.default is parameter.empty:
            raise RefusalError(400, f"the parameter '{name}' is missing")
    return arguments


def _number(name: str, text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) <= 18):
        raise RefusalError(400, f"the parameter '{name}' is a whole number")
    return int(text)
