"""What the console's page asks of the server, besides SPARQL. Each answer is JSON."""

import json
import math
from collections.abc import Awaitable, Callable
from functools import partial
from itertools import islice
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from smolkg.engine.triple_patterns import ANY
from smolkg.engine.why_not import why_not
from smolkg.errors import collecting_caveats, collecting_hints
from smolkg.frontends.server.driver import Driver
from smolkg.frontends.server.refusals import RefusalError
from smolkg.frontends.server.worker import Worker
from smolkg.rdf.values import LITERAL_TYPES, Blank, Value
from smolkg.rdf.writing import show
from smolkg.runtime.debugging import Debuggable, Step
from smolkg.runtime.series import asked_series
from smolkg.text import Text
from smolkg.workspace.debug.debugger import Debugger, label

_MOST_FACTS, _MOST_CALLS = 300, 50


class Console:
    def __init__(self, debugger: Debugger, driver: Driver, worker: Worker) -> None:
        self._debugger = debugger
        self._workspace = debugger.workspace
        self._driver = driver
        self._worker = worker

    def routes(self) -> list[Route]:
        readers = [
            Route("/vocabulary", self._reading(self._vocabulary)),
            Route("/sources", self._reading(self._sources)),
            Route("/state", self._reading(self._state)),
            Route("/node", self._reading(self._node, "term")),
            Route("/series", self._reading(self._series, "request")),
            Route("/explanation", self._reading(self._explanation, "triple")),
        ]
        commands: dict[str, Callable[[], None]] = {
            "run": self._driver.start,
            "pause": self._debugger.pause,
            "step": partial(self._driver.start, Step.INTO),
            "next": partial(self._driver.start, Step.OVER),
        }
        return readers + [
            Route(f"/{name}", self._doing(each), methods=["POST"]) for name, each in commands.items()
        ]

    def _reading(self, read: Callable[..., object], *names: str) -> Callable[[Request], Awaitable[Response]]:
        def quietly(*arguments: str) -> object:
            with collecting_caveats() as caveats, collecting_hints() as hints:
                found = read(*arguments)
            said = {
                "warnings": [each.message for each in caveats],
                "hints": [each.as_json() for each in hints],
            }
            return said | found if isinstance(found, dict) else found

        async def respond(request: Request) -> Response:
            if missing := [name for name in names if name not in request.query_params]:
                raise RefusalError(400, f"the parameter '{missing[0]}' is missing")
            found = await self._worker.do(
                partial(quietly, *(request.query_params[name] for name in names)), request
            )
            return Response(json.dumps(found), media_type="application/json")

        return respond

    def _doing(self, command: Callable[[], None]) -> Callable[[Request], Awaitable[Response]]:
        async def respond(request: Request) -> Response:
            command()
            await run_in_threadpool(self._driver.settle)
            return await self._reading(self._state)(request)

        return respond

    def _vocabulary(self) -> dict[str, Any]:
        engine = self._workspace.engine
        classes, properties = (
            sorted({show(iri, engine.prefixes) for iri in each}) for each in engine.vocabulary()
        )
        return {"prefixes": dict(engine.prefixes), "classes": classes, "properties": properties}

    def _sources(self) -> list[dict[str, str]]:
        runtime = self._workspace.runtime
        texts = runtime.sources() if isinstance(runtime, Debuggable) else ()
        return [{"name": text.name, "text": text.content} for text in texts]

    def _state(self) -> dict[str, Any]:
        halt, calls = self._debugger.halt, self._debugger.calls()
        stack = [
            {
                "method": label(call),
                "object": call.receiver
                and self._term(self._workspace.engine.heap.from_program(call.receiver)),
                "file": (span := call.span).file,
                "line": span.line,
            }
            for call in islice(reversed(calls), _MOST_CALLS)
        ]
        place = halt.span if halt and halt.span else calls[-1].span if calls else None
        return {
            "status": "running" if halt is None else halt.cause.value,
            "running": halt is None,
            "commands": ["run", "pause"] * self._debugger.has_program
            + ["step", "next"] * self._debugger.can_step,
            "over": bool(halt and halt.is_final),
            "details": halt.details.partition("\n")[0] if halt else "",  # the rest may quote a hidden field
            "file": place and place.file,
            "line": place and place.line,
            "stack": stack,
            "depth": len(calls),
        }

    def _node(self, term: str) -> dict[str, Any]:
        """`term` is an IRI or a blank node, as Turtle writes it."""
        engine = self._workspace.engine
        node = engine.heap.from_term(engine.parse_triple(Text(f"{term} a owl:Thing", "<term>"))[0])
        found: dict[str, Any] = {"node": self._term(node), "complete": True}
        for side, pattern, other in (("outgoing", (node, ANY, ANY), 2), ("incoming", (ANY, ANY, node), 0)):
            triples = list(islice(engine.match(pattern[0], pattern[1], pattern[2], None), _MOST_FACTS + 1))
            found["complete"] &= len(triples) <= _MOST_FACTS
            found[side] = [
                {
                    "predicate": self._term(triple[1]),
                    "other": self._term(triple[other]),
                    "inferred": not any(engine.match(triple[0], triple[1], triple[2], engine.sources.names)),
                    "triple": " ".join(show(engine.heap.to_term(part), {}) for part in triple),
                }
                for triple in triples[:_MOST_FACTS]
            ]
        return found

    def _explanation(self, triple: str) -> dict[str, Any]:
        engine = self._workspace.engine
        subject, predicate, value = map(engine.heap.from_term, engine.parse_triple(Text(triple, "<triple>")))
        if explanation := engine.why(subject, predicate, value, discreet=True):
            return {"explanation": str(explanation)}
        nearest = why_not(engine, (subject, predicate, value), Text(triple, "<triple>")).as_json()
        return {"explanation": None, "why_not": nearest, "hints": nearest["hints"]}

    def _series(self, request: str) -> dict[str, Any]:
        points, is_cut = asked_series(self._workspace.runtime, Text(request, "<plot>"))
        return {"points": [point for point in points if math.isfinite(point[1])], "cut": is_cut}

    def _term(self, value: Value) -> dict[str, str]:
        """`turtle` names it to the server, and `short` to people."""
        engine = self._workspace.engine
        term = engine.heap.to_term(value)
        kind = "literal" if type(term) in LITERAL_TYPES else "bnode" if type(term) is Blank else "uri"
        return {"type": kind, "turtle": show(term, {}), "short": show(term, engine.prefixes)}
