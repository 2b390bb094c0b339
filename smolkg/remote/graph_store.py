"""Replacing one graph of a triple store, so that its readers see the old one or the new one."""

import os
from contextlib import suppress
from dataclasses import replace
from typing import IO
from urllib.parse import parse_qsl, urlencode, urljoin
from uuid import uuid4

from smolkg.errors import Error, InputError, warn
from smolkg.rdf.values import IRI
from smolkg.remote.addresses import Address, Hosts
from smolkg.remote.client import RemoteError, Request, send
from smolkg.remote.endpoints import written

_SLOWEST_BYTES_A_SECOND = 200_000
_NO_SUCH_SERVICE = (400, 404, 405, 415, 501)


class RemoteGraph:
    """`url` names it as the Graph Store Protocol does. `update_url` is that of the store's SPARQL Update.

    The protocol does not make a PUT atomic, and Oxigraph's is not. So the triples go to a draft, which one
    update then moves into place.
    """

    def __init__(self, url: str, update_url: str | None, hosts: Hosts) -> None:
        self._address, self._hosts = Address.of(url), hosts
        parts = self._address.parts
        pairs = parse_qsl(parts.query, keep_blank_values=True)
        self._name = _graph_named(pairs, self._address)
        others = [pair for pair in pairs if pair[0] not in ("graph", "default")]
        self._draft_name = f"urn:smolkg:draft:{uuid4()}"
        draft_query = urlencode([*others, ("graph", self._draft_name)])
        self._draft = replace(self._address, parts=parts._replace(query=draft_query))
        beside = parts._replace(path=urljoin(parts.path or "/", "update"), query=urlencode(others))
        self._updates = replace(self._address, parts=beside) if update_url is None else Address.of(update_url)
        self._moves = True
        try:
            self._drop_draft()  # a store that is down is reported before a long run
        except RemoteError as error:
            if update_url is not None or error.status not in _NO_SUCH_SERVICE:
                raise
            self._moves = False
            message = f"{self._updates} takes no SPARQL Update, so readers may see a graph half replaced"
            warn(message, hint="name the store's endpoint for updates with --update URL")

    def put(self, triples: IO[bytes]) -> None:
        """From a file of N-Triples."""
        seconds = triples.seek(0, os.SEEK_END) // _SLOWEST_BYTES_A_SECOND
        request = Request("PUT", {"Content-Type": "application/n-triples"}, triples, extra_seconds=seconds)
        if not self._moves:
            send(self._address, request, self._hosts)
            return
        try:
            send(self._draft, request, self._hosts)
            # A second MOVE would find no draft, and some stores would then empty the graph.
            self._update(f"MOVE <{self._draft_name}> TO {self._name}", False, seconds)
        except BaseException:
            with suppress(RemoteError):
                self._drop_draft()
            raise

    def _drop_draft(self) -> None:
        self._update(f"DROP SILENT GRAPH <{self._draft_name}>", True, 0)

    def _update(self, text: str, repeatable: bool, seconds: float) -> None:
        headers = {"Content-Type": "application/sparql-update"}
        send(self._updates, Request("POST", headers, text.encode(), repeatable, seconds), self._hosts)


def _graph_named(pairs: list[tuple[str, str]], address: Address) -> str:
    match [pair for pair in pairs if pair[0] in ("graph", "default")]:
        case [("default", _)]:
            return "DEFAULT"
        case [("graph", name)]:
            with suppress(Error):
                return written(IRI(name))
            raise InputError(f"{address}: the name of the graph is not an absolute IRI")
    hint = "end it in ?graph=IRI, or in ?default"
    raise InputError(f"{address}: the URL must name the one graph to replace", hint=hint)
