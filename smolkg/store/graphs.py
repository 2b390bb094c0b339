"""rdflib's Graph and Dataset, where their own way would be slow or would fail on a live graph.

rdflib makes its copies of the same class, so each of these may also stand on an ordinary store.
"""

import re
from abc import abstractmethod
from collections.abc import Callable, Generator, Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlparse

import rdflib
from rdflib import paths
from rdflib.store import Store

from smolkg.errors import InputError

_JSON_LD = ("json-ld", "application/ld+json")
_WRITABLE_IRI = re.compile(r'[^\x00-\x20<>"{}|^`\\]*')


class LiveStore(Store):
    """What these graphs need of a store, beyond rdflib's contract."""

    @abstractmethod
    def has_triples(self, context: rdflib.Graph) -> bool:
        """Whether a graph has any, at the cost of finding one."""

    @abstractmethod
    def steady(self) -> AbstractContextManager[object]:
        """Within it, a state that changes by itself is read only once."""

    @abstractmethod
    def replace(self, triple: Any, context: rdflib.Graph) -> None:
        """What `Graph.set` does, in one step."""


class LiveGraph(rdflib.Graph):
    def __bool__(self) -> bool:
        return self.store.has_triples(self) if isinstance(self.store, LiveStore) else len(self) > 0

    def triples(self, triple: Any) -> Generator[Any, None, None]:
        if isinstance(triple[1], paths.Path) and isinstance(self.store, LiveStore):
            return self._along(*triple)
        return super().triples(triple)

    def set(self, triple: Any) -> Self:
        """rdflib's own first removes the old value, which would leave a field without one."""
        if not isinstance(self.store, LiveStore):
            return super().set(triple)
        self.store.replace(triple, self)
        return self

    def serialize(self, destination: Any = None, format: str = "turtle", *more: Any, **options: Any) -> Any:
        """rdflib's writers look up each subject, and would have the state refreshed each time."""
        with self.store.steady() if isinstance(self.store, LiveStore) else nullcontext():
            if format in _JSON_LD and not more and options.keys() <= {"encoding"}:
                return self._as_json_ld(destination, options.get("encoding"))
            return super().serialize(destination, format, *more, **options)

    def transitive_objects(
        self, subject: Any, predicate: Any, remember: Any = None
    ) -> Generator[Any, None, None]:
        return _depth_first(subject, lambda node: self.objects(node, predicate), remember)

    def transitive_subjects(
        self, predicate: Any, object: Any, remember: Any = None
    ) -> Generator[Any, None, None]:
        return _depth_first(object, lambda node: self.subjects(predicate, node), remember)

    def _as_json_ld(self, destination: Any, encoding: str | None) -> Any:
        """rdflib writes a double as a number of JSON, which makes an integer of 3.0, and no JSON of INF."""
        import json

        from rdflib.plugins.serializers import jsonld

        from_rdf: Any = jsonld.from_rdf
        text = json.dumps(
            from_rdf(self, use_native_types=False), indent=2, sort_keys=True, ensure_ascii=False
        )
        if destination is None:
            return text.encode(encoding) if encoding else text
        deliver(text.encode(encoding or "utf-8"), destination)
        return self

    def _along(self, start: Any, path: paths.Path, end: Any) -> Generator[Any, None, None]:
        """As a query, since rdflib recurses for each link, and takes a false literal for an open end."""
        given = {name: term for name, term in (("start", start), ("end", end)) if term is not None}
        are_terms = all(isinstance(each, rdflib.IdentifiedNode | rdflib.Literal) for each in given.values())
        if not are_terms or (written := _in_sparql(path)) is None:
            yield from super().triples((start, path, end))
            return
        query = f"SELECT ?start ?end {{ ?start {written} ?end }}"
        rows: Any = self.store.query(query, {}, given, self.identifier)
        for found_start, found_end in rows:
            yield given.get("start", found_start), path, given.get("end", found_end)


class LiveDataset(rdflib.Dataset):
    """Hands out live graphs."""

    def __init__(self, store: Store | str = "default", default_union: bool = False) -> None:
        super().__init__(store, default_union)
        self.default_graph = LiveGraph(self.store, self.default_graph.identifier)

    def __bool__(self) -> bool:
        return bool(self.default_graph) if isinstance(self.store, LiveStore) else len(self) > 0

    def set(self, triple: Any) -> Self:
        if not isinstance(self.store, LiveStore):
            return super().set(triple)
        self.store.replace(triple, self.default_graph)
        return self

    def get_context(self, identifier: Any, quoted: bool = False, base: str | None = None) -> rdflib.Graph:
        return LiveGraph(self.store, identifier, self.namespace_manager, base)

    def triples(self, triple_or_quad: Any, context: Any = None) -> Generator[Any, None, None]:
        if not isinstance(self.store, LiveStore):
            return super().triples(triple_or_quad, context)
        subject, predicate, value, named = self._spoc(triple_or_quad)
        graph = self._graph(named if context is None else context)
        chosen: rdflib.Graph = self.default_graph if graph is None or graph is self else graph
        return chosen.triples((subject, predicate, value))


def deliver(data: bytes, destination: Any) -> None:
    """Write to any destination that rdflib's `serialize` takes.

    Raises:
        InputError: It is the URL of a file on another machine.
    """
    if hasattr(destination, "write"):
        destination.write(data)
    elif (address := urlparse(str(destination))).scheme != "file":
        Path(destination).write_bytes(data)
    elif address.netloc:
        raise InputError(f"{destination} is not a file on this machine")
    else:
        from urllib.request import url2pathname

        Path(url2pathname(address.path)).write_bytes(data)


def _depth_first(start: Any, after: Callable[[Any], Iterable[Any]], seen: Any) -> Generator[Any, None, None]:
    """In the order of rdflib's own search, which recurses for each link."""
    seen, pending = {} if seen is None else seen, [start]
    while pending:
        if (node := pending.pop()) not in seen:
            seen[node] = 1
            yield node
            pending += reversed(list(after(node)))


def _in_sparql(path: object) -> str | None:
    """None for a path that means something else in SPARQL, or that SPARQL cannot write."""

    def joined(form: str, between: str, *steps: object) -> str | None:
        written = [each for each in map(_in_sparql, steps) if each]
        return form.format(between.join(written)) if steps and len(written) == len(steps) else None

    match path:
        case rdflib.URIRef():
            return f"<{path}>" if _WRITABLE_IRI.fullmatch(path) else None
        case _ if type(path).__module__ != paths.__name__:  # a subclass has its own `eval`
            return None
        case paths.InvPath():
            return joined("(^{})", "", path.arg)
        case paths.MulPath():
            return joined(f"({{}}{path.mod})", "", path.path)
        case paths.SequencePath():
            return joined("({})", "/", *path.args)
        case paths.AlternativePath():
            return joined("({})", "|", *path.args)
        case paths.NegatedPath() if all(isinstance(each, rdflib.URIRef) for each in path.args):
            return joined("(!({}))", "|", *path.args)
    return None
