"""Read a request of the SPARQL 1.1 Protocol, and choose the format of its answer."""

import asyncio
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import parse_qs

from starlette.requests import Request

from smolkg.frontends.server.refusals import RefusalError, no_updates
from smolkg.frontends.server.settings import LARGEST_REQUEST

# The first of each is what a client gets that takes anything.
TABLE_FORMATS = {
    "application/sparql-results+json": "json",
    "application/sparql-results+xml": "xml",
    "text/csv": "csv",
    "text/tab-separated-values": "tsv",
    "application/json": "json",
    "application/xml": "xml",
    "text/xml": "xml",
    "text/plain": "table",
}
GRAPH_FORMATS = {
    "text/turtle": "turtle",
    "application/n-triples": "nt",
    "application/rdf+xml": "xml",
    "application/ld+json": "json-ld",
    "application/n-quads": "nquads",
    "application/trig": "trig",
    "application/x-turtle": "turtle",
    "text/n3": "turtle",
    "application/json": "json-ld",
    "application/xml": "xml",
    "text/plain": "nt",
}

_FORM, _QUERY, _UPDATE = (
    "application/x-www-form-urlencoded",
    "application/sparql-query",
    "application/sparql-update",
)
_BODY_SECONDS = 30


class SparqlRequest(NamedTuple):
    query: str
    default_graphs: tuple[str, ...] = ()
    named_graphs: tuple[str, ...] = ()


class SparqlUpdate(NamedTuple):
    update: str
    default_graphs: tuple[str, ...]
    named_graphs: tuple[str, ...]


async def read_request(request: Request, refusal: str | None) -> SparqlRequest | SparqlUpdate | None:
    """None for a GET without a query, which asks what the service is. `refusal` is that of any update."""
    parameters = _parameters(request.scope["query_string"])
    if request.method == "POST":
        for name, values in (await _posted(request, refusal)).items():
            parameters.setdefault(name, []).extend(values)
    if "update" in parameters:
        if refusal:
            raise no_updates(refusal)
        return _update(request, parameters)
    queries = parameters.get("query", [])
    if not queries and request.method != "POST":
        return None
    if len(queries) != 1:
        raise RefusalError(400, f"a request has exactly one 'query', but this has {len(queries)}")
    default, named = (
        tuple(filter(None, parameters.get(f"{kind}-graph-uri", ()))) for kind in ("default", "named")
    )
    return SparqlRequest(queries[0], default, named)


async def read_parameters(request: Request) -> dict[str, str]:
    """Those of the URL, and of a form that is posted. Of two with one name, the last counts."""
    found = _parameters(request.scope["query_string"])
    found |= _parameters(await _body(request))
    return {name: values[-1] for name, values in found.items()}


@lru_cache(maxsize=64)
def negotiate(accept: str, is_graph: bool) -> str:
    """The media type that an Accept header likes best. The most specific range decides for each."""
    formats = GRAPH_FORMATS if is_graph else TABLE_FORMATS
    ranges: dict[str, tuple[float, int]] = {}
    for place, entry in enumerate((accept.strip() or "*/*").lower().split(",")):
        name, options = _media_type(entry)
        try:
            ranges.setdefault(name, (float(options.get("q", 1)), -place))
        except ValueError:
            continue

    def liking(media_type: str) -> tuple[float, int, int]:
        for vagueness, name in enumerate((media_type, f"{media_type.partition('/')[0]}/*", "*/*")):
            if name in ranges:
                return ranges[name][0], -vagueness, ranges[name][1]
        return 0, 0, 0

    best = max(formats, key=liking)
    if not liking(best)[0] > 0:
        raise RefusalError(
            406, "the answer has none of the accepted formats", f"it can be {', '.join(formats)}"
        )
    return best


def _update(request: Request, parameters: dict[str, list[str]]) -> SparqlUpdate:
    if request.method != "POST":
        raise RefusalError(405, "an update is sent by POST", headers={"Allow": "POST"})
    if len(parameters["update"]) != 1 or "query" in parameters:
        raise RefusalError(400, "a request has exactly one 'update', and then no 'query'")
    default, named = (
        tuple(filter(None, parameters.get(name, ()))) for name in ("using-graph-uri", "using-named-graph-uri")
    )
    return SparqlUpdate(parameters["update"][0], default, named)


async def _posted(request: Request, refusal: str | None) -> dict[str, list[str]]:
    name, options = _media_type(request.headers.get("content-type", "").lower())
    if name == _UPDATE and refusal:
        raise no_updates(refusal)
    if name not in (_FORM, _QUERY, _UPDATE):
        direct = _QUERY if refusal else f"{_QUERY}, {_UPDATE}"
        raise RefusalError(415, f"the Content-Type of a POST is {direct} or {_FORM}")
    if options.get("charset", "utf-8") not in ("utf-8", "utf8", "us-ascii"):
        raise RefusalError(415, "a query must be sent in UTF-8")
    body = await _body(request)
    return _parameters(body) if name == _FORM else {"query" if name == _QUERY else "update": [_decoded(body)]}


async def _body(request: Request) -> bytes:
    too_large = RefusalError(413, f"a request may have at most {LARGEST_REQUEST:,} bytes")
    if int(request.headers.get("content-length", 0)) > LARGEST_REQUEST:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(_BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > LARGEST_REQUEST:
                    raise too_large
    except TimeoutError:
        raise RefusalError(408, f"the request did not arrive within {_BODY_SECONDS} seconds") from None
    return bytes(body)


def _parameters(encoded: bytes) -> dict[str, list[str]]:
    try:
        return parse_qs(encoded.decode(), keep_blank_values=True, errors="strict")
    except UnicodeDecodeError:
        raise RefusalError(400, "the request is not valid UTF-8") from None


def _decoded(body: bytes) -> str:
    try:
        return body.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise RefusalError(400, "the request is not valid UTF-8") from None


def _media_type(text: str) -> tuple[str, dict[str, str]]:
    name, *options = text.split(";")
    pairs = (option.partition("=") for option in options)
    return name.strip(), {key.strip(): value.strip().strip('"') for key, _, value in pairs}
