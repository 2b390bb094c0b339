"""The SPARQL endpoint. An answer is found while the program stands still, and written once it goes on."""

import io
import math
import re
import time
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response

from smolkg.engine.engine import MOST_PLANS
from smolkg.engine.prepared import Graphs, PreparedQuery
from smolkg.errors import (
    Caveat,
    Error,
    Hint,
    InputError,
    ProgramError,
    collecting_caveats,
    collecting_hints,
    warn,
)
from smolkg.frontends.server.access import HINT_HEADER, WARNING_HEADER
from smolkg.frontends.server.allowance import answer_within_limits, local_only
from smolkg.frontends.server.description import service_description
from smolkg.frontends.server.protocol import (
    GRAPH_FORMATS,
    TABLE_FORMATS,
    SparqlRequest,
    SparqlUpdate,
    negotiate,
    read_request,
)
from smolkg.frontends.server.refusals import no_updates, response_to
from smolkg.frontends.server.settings import ServerSettings
from smolkg.frontends.server.updates import UpdateService
from smolkg.frontends.server.watchdog import SliceOverError
from smolkg.frontends.server.worker import SLICE_SECONDS, Worker
from smolkg.languages.sparql.answers import Answer, GraphAnswer, rows_in
from smolkg.languages.sparql.results import write_answer
from smolkg.rdf.values import IRI
from smolkg.rules.lifting.marks import number_of_state
from smolkg.text import Text
from smolkg.workspace.workspace import Workspace

_UPDATE = re.compile(r"(?i)(?:INSERT|DELETE|LOAD|CLEAR|DROP|CREATE|ADD|MOVE|COPY|WITH)\b")
_MOST_ROWS_WRITTEN_AT_ONCE = 200  # more would keep the other clients waiting
_MOST_WARNINGS, _LONGEST_WARNING = 5, 500
_QUICK_SECONDS, _LITTLE_SLOW_SECONDS = 0.001, 0.1


class _Reply(NamedTuple):
    answer: Answer
    media_type: str
    messages: Sequence[tuple[str, str]] = ()  # as headers


class Endpoint:
    def __init__(self, workspace: Workspace, worker: Worker, settings: ServerSettings) -> None:
        self._workspace = workspace
        self._worker = worker
        self._updates = UpdateService(workspace, worker, settings)
        self._most_rows = settings.max_rows
        self._asked: dict[SparqlRequest, float] = {}  # the seconds that each took last time
        self._asked_of = workspace.engine

    async def respond(self, request: Request) -> Response:
        question, accept = (
            await read_request(request, self._updates.refusal),
            request.headers.get("accept", ""),
        )
        address = _address(request)
        if isinstance(question, SparqlUpdate):
            done = Response(status_code=204)
            for header in _headers(*await self._updates.carry_out(question, address, request)):
                done.headers.append(*header)
            return done
        if question is not None:
            return await self.answer(question, accept, request)
        graph = service_description(address, self._workspace.engine.sources, not self._updates.refusal)
        return self._response(_Reply(GraphAnswer(graph), negotiate(accept, is_graph=True)))

    async def answer(self, question: SparqlRequest, accept: str, request: Request) -> Response:
        find, last = partial(self._reply, question, accept, request), self._asked.get(question, math.inf)
        # A query that is known to be only a little slow stays here, where it earns its caches.
        seconds = SLICE_SECONDS + (2 * last if last < _LITTLE_SLOW_SECONDS else 0)
        try:
            reply = await self._worker.do(find, request, last < _QUICK_SECONDS, seconds)
        except SliceOverError as over:
            self._asked[question] = math.inf
            whole = partial(self._whole_response, find)
            response, last = await self._worker.do_apart(whole, request, over.was_building)
            if question in self._asked:
                self._asked[question] = last
            return response
        is_small = len(rows_in(reply.answer)) <= _MOST_ROWS_WRITTEN_AT_ONCE
        return self._response(reply) if is_small else await run_in_threadpool(self._response, reply)

    def seconds_for(self, question: SparqlRequest) -> float:
        """How long a query took last time."""
        return self._asked.get(question, 0)

    def _whole_response(self, find: Callable[[], _Reply]) -> tuple[Response, float]:
        """For a child process. It gives the seconds that finding the answer took, too."""
        start = time.monotonic()
        try:
            reply = find()
        except Error as error:
            return response_to(error), math.inf
        seconds = time.monotonic() - start
        return self._response(reply), seconds

    def _response(self, reply: _Reply) -> Response:
        response = Response(
            self._written(reply),
            headers={"Content-Type": f"{reply.media_type}; charset=utf-8", "Vary": "Accept"},
        )
        for header in reply.messages:
            response.headers.append(*header)
        return response

    def _reply(self, question: SparqlRequest, accept: str, request: Request) -> _Reply:
        if self._asked_of is not self._workspace.engine:  # the files have been reloaded
            self._asked, self._asked_of = {}, self._workspace.engine
        self._asked.pop(question, None)
        start = time.monotonic()
        try:
            with collecting_caveats() as caveats, collecting_hints() as hints:
                reply = self._evaluated(question, accept, request)
        except ProgramError as error:
            warn(f"a client's query failed: {error.render()}")
            raise
        finally:
            self._asked[question] = time.monotonic() - start
            if len(self._asked) > MOST_PLANS:
                del self._asked[next(iter(self._asked))]
        return reply._replace(messages=_headers(caveats, hints)) if caveats or hints else reply

    def prepared(self, question: SparqlRequest, request: Request, may_share: bool = True) -> PreparedQuery:
        """A client's query, unless it is one that no client may ask."""
        engine, base = self._workspace.engine, _address(request)
        try:
            prepared = engine.prepare(
                Text(question.query, "<query>"), graphs=self._graphs(question), base=base, may_share=may_share
            )
        except InputError as error:
            if error.span and _UPDATE.match(error.span.source_line[error.span.column - 1 :]):
                if self._updates.refusal:
                    raise no_updates(self._updates.refusal) from None
                error.hint = "send it as 'update', or as application/sparql-update"
            raise
        return local_only(prepared)

    def _evaluated(self, question: SparqlRequest, accept: str, request: Request) -> _Reply:
        prepared = self.prepared(question, request)
        media_type = negotiate(accept, is_graph=prepared.query.form not in ("SELECT", "ASK"))
        return _Reply(answer_within_limits(self._workspace.engine, prepared, self._most_rows), media_type)

    def _graphs(self, question: SparqlRequest) -> Graphs:
        if not question.default_graphs and not question.named_graphs:
            return Graphs()
        engine = self._workspace.engine
        known = {*engine.sources.names, *(mark.name for mark in engine.heap.marks.kept.values())}
        for name in (*question.default_graphs, *question.named_graphs):
            if (number := number_of_state(IRI(name))) is not None and number < engine.heap.marks.version:
                engine.heap.marks.numbered(number)  # one that was dropped is an error
            elif IRI(name) not in known:
                warn(f"there is no graph <{name}>, and none is fetched, so it counts as empty")
        default, named = (
            tuple(IRI(name) for name in dict.fromkeys(names) if IRI(name) in known) for names in question[1:]
        )
        return Graphs(default, named, binding=True)

    def _written(self, reply: _Reply) -> bytes:
        formats = GRAPH_FORMATS if isinstance(reply.answer, GraphAnswer) else TABLE_FORMATS
        output = io.BytesIO()
        write_answer(reply.answer, formats[reply.media_type], output, self._workspace.engine.prefixes)
        return output.getvalue()


def _address(request: Request) -> str:
    return f"http://{request.headers.get('host', 'localhost')}/sparql"


def _headers(caveats: Sequence[Caveat], hints: Sequence[Hint]) -> list[tuple[str, str]]:
    lines = dict.fromkeys("; ".join(filter(None, [each.message, each.hint])) for each in caveats)
    places = (f"{each.span.line}:{each.span.column}: " if each.span else "" for each in hints)
    advice = (f"{place}{each.message}; {each.hint}" for place, each in zip(places, hints, strict=True))
    return [
        (name, _header_value(line))
        for name, texts in ((WARNING_HEADER, lines), (HINT_HEADER, advice))
        for line in islice(texts, _MOST_WARNINGS)
    ]


def _header_value(text: str) -> str:
    return " ".join(text[:_LONGEST_WARNING].split()).encode("unicode_escape").decode()
