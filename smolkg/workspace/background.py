"""The user's RDF files, graphs and endpoint: the last good version of each, and how a newer one is found."""

import os
import re
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from stat import S_ISREG
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, TypeVar

from smolkg.base.activity import doing
from smolkg.errors import InputError, warn
from smolkg.rdf.remote.addresses import Address, Hosts
from smolkg.text import LARGEST_RDF, LARGEST_SOURCE, STANDARD_INPUT, Text, read_text

if TYPE_CHECKING:
    import rdflib

    from smolkg.rdf.reading import Document
    from smolkg.rdf.values import IRI

RdfInput: TypeAlias = "Path | Text | rdflib.Graph"
_Input = TypeVar("_Input", bound=RdfInput)

_QUERY_START = (
    r"(?i)(?:\s|#.*+|(?:PREFIX\s*+[^<\s]*+|BASE)\s*+<[^>]*+>)*+(?:CONSTRUCT|SELECT|ASK|INSERT)\b(?!:)"
)
LOOK_SECONDS = 0.05
STEADY_SECONDS = 0.25
CUT_SECONDS = 2.0  # for a file that is gone, or is the mere beginning of what it was


class _Version(NamedTuple):
    """One reading of a file or an endpoint. Two with the same `content` are the same."""

    document: "Document"
    content: object


class _FileStatus(NamedTuple):
    """What the file system says of a file. If it differs, the file may have changed."""

    inode: int
    size: int
    modified: int
    changed: int


class _File:
    """An RDF file that may change, with its last `good` version."""

    def __init__(self, path: Path, parse: Callable[[Text], "Document"]) -> None:
        self.name = str(path)
        self._path, self.absolute = path, path.absolute()
        self._parse = parse
        self._read = self._seen = self._status()
        self._steady_since = time.monotonic()
        text = read_text(path, LARGEST_RDF)
        self.good = _Version(parse(text), text.content)

    def is_due(self) -> bool:
        """Whether it has changed since it was read, and its writer seems to be done."""
        status, now = self._status(), time.monotonic()
        if status != self._seen:
            age = time.time() - max(status.modified, status.changed) / 1e9 if status else 0
            self._seen, self._steady_since = status, now - max(age, 0)
        steady = now - self._steady_since
        if status == self._read or steady < STEADY_SECONDS:
            return False
        return steady >= CUT_SECONDS or not self._looks_cut()

    def read(self) -> _Version:
        self._read = self._status()
        text = self._text()
        if self._status() != self._read:
            raise InputError(f"{self.name}: it is being written")
        if text.content == self.good.content:
            return self.good
        document = self._parse(text)
        if not any(document.graphs.values()) and any(self.good.document.graphs.values()):
            raise InputError(f"{self.name}: it has no triples")
        return _Version(document, text.content)

    def _looks_cut(self) -> bool:
        with suppress(InputError):
            content, before = self._text().content, str(self.good.content)
            return len(content) < len(before) and before.startswith(content)
        return True

    def _text(self) -> Text:
        has_moved = self._path.absolute() != self.absolute  # the working directory
        return read_text(self.absolute if has_moved else self._path, LARGEST_RDF)

    def _status(self) -> _FileStatus | None:
        return _status_of(self.absolute, S_ISREG)


class _Graph:
    """An rdflib graph, with its last `good` version."""

    name = "the rdflib graph"

    def __init__(self, graph: "rdflib.Graph", blank_prefix: str) -> None:
        self._graph, self._blank_prefix = graph, blank_prefix
        self.good = self.read()

    def read(self) -> _Version:
        from smolkg.rdf.rdflib_graphs import read_graph
        from smolkg.rdf.values import key

        document = read_graph(self._graph, self._blank_prefix)
        return _Version(
            document, {(name, s, p, key(o)) for name, part in document.graphs.items() for s, p, o in part}
        )


class _Endpoint:
    """The default graph of a SPARQL endpoint, with its last `good` version."""

    def __init__(self, url: str, hosts: Hosts) -> None:
        self._address, self._hosts = Address.of(url), hosts
        self.name = str(self._address)
        self.good = self.read()

    def read(self) -> _Version:
        from smolkg.rdf.reading import Document
        from smolkg.rdf.remote.endpoints import all_triples
        from smolkg.rdf.values import key

        with doing("reading the endpoint"):
            triples = all_triples(self._address, self._hosts, "e")
        content = {(subject, predicate, key(value)) for subject, predicate, value in triples}
        return _Version(Document({None: triples}, {}, (self.name,)), content)


_Origin: TypeAlias = _File | _Graph | _Endpoint


class _Imports(NamedTuple):
    """An `ImportsClosure` with its files open, and with what it consulted as that was then."""

    files: "dict[IRI, _File]"
    missing: "dict[IRI, InputError | None]"
    consulted: dict[Path, _FileStatus | None]


class BackgroundKnowledge:
    """The documents of the user's RDF files, their imports and the endpoint, each in its last good version.

    Args:
        files: A Text or a pipe among them is read once, and stays as it is. Only `reload` reads a graph anew.
        prefixes: Those that need no declaration.
        endpoint: The URL of a SPARQL endpoint whose default graph is copied, or None.
        hosts: The other servers that the endpoint may redirect to.
        rules: More files, which have CONSTRUCT queries, or RDF with rules.

    Raises:
        InputError: A file or the endpoint cannot be read now. Later, that only gives a warning.
    """

    def __init__(
        self,
        files: Sequence[RdfInput],
        prefixes: Mapping[str, str],
        endpoint: str | None,
        hosts: Hosts,
        rules: Sequence[Path | Text] = (),
    ) -> None:
        self._parts = [_part(file, prefixes, f"f{n}n") for n, file in enumerate(each_once(files), 1)]
        self._parts += [_part(file, prefixes, f"r{n}n", True) for n, file in enumerate(each_once(rules), 1)]
        self._prefixes = prefixes
        self._endpoints = [] if endpoint is None else [_Endpoint(endpoint, hosts)]
        self._troubles: dict[str, str] = {}
        self._next_look = 0.0
        self._reported_imports: set[tuple[IRI, str]] = set()
        self._import_numbers = count(1)
        self._imports = _Imports({}, {}, {})
        self._imports = self._closure({})
        self._warn_of_imports()

    @property
    def documents(self) -> "list[Document]":
        return self._documents({}, self._imports)

    def reload(self, adopt: Callable[["list[Document]"], None]) -> list[str]:
        """Read all anew, and name what has changed. `adopt` gets the result, and may raise InputError."""
        self._troubles.clear()
        return self._reload(self._origins(), adopt)

    def follow(self, adopt: Callable[["list[Document]"], None]) -> None:
        """Reload if a file has changed. Most calls only read the clock."""
        if (now := time.monotonic()) >= self._next_look:
            self._next_look = now + LOOK_SECONDS
            due = [each for each in self._origins() if isinstance(each, _File) and each.is_due()]
            if due or self._may_import_others():
                self._reload(due, adopt)

    def _origins(self) -> list[_File | _Graph]:
        parts = (*self._parts, *dict.fromkeys(self._imports.files.values()))
        return [part for part in parts if isinstance(part, _File | _Graph)]

    def _may_import_others(self) -> bool:
        """Whether a catalog or a file beside an ontology has changed, and its writer seems to be done."""
        changed = [now for path, was in self._imports.consulted.items() if (now := _status_of(path)) != was]
        ages = (time.time() - each.changed / 1e9 for each in changed if each)
        return bool(changed) and all(age >= STEADY_SECONDS for age in ages)

    def _closure(self, newer: Mapping[_Origin, _Version]) -> _Imports:
        parts = (*self._parts, *self._endpoints)
        if not any(_document(part, newer).imports for part in parts):
            return _Imports({}, {}, {})
        from smolkg.workspace.imports import imports_closure

        files = {file.absolute: file for file in self._imports.files.values()}

        def read(path: Path) -> "Document":
            if path not in files:
                files[path] = _File(path, _parser(self._prefixes, f"i{next(self._import_numbers)}n"))
            return _document(files[path], newer)

        given = [(_document(part, newer), _path_of(part)) for part in parts]
        earlier = {iri: file.absolute for iri, file in self._imports.files.items()}
        paths, missing, consulted = imports_closure(given, read, earlier, self._prefixes)
        statuses = {path: _status_of(path) for path in consulted}
        return _Imports({iri: files[path] for iri, path in paths.items()}, missing, statuses)

    def _reload(
        self, files: Sequence[_File | _Graph], adopt: Callable[["list[Document]"], None]
    ) -> list[str]:
        origins: list[_Origin] = [*files, *self._endpoints]
        newer: dict[_Origin, _Version] = {}
        faults: dict[str, InputError] = {}
        for origin in origins:
            try:
                if (version := origin.read()).content != origin.good.content:
                    newer[origin] = version
            except InputError as error:
                faults[origin.name] = error
        imports = self._closure(newer)
        before, after = self._imports.files.values(), imports.files.values()
        changed = [*newer, *(file for file in (*before, *after) if (file in before) != (file in after))]
        try:
            if changed:
                adopt(self._documents(newer, imports))
        except InputError as error:
            faults |= {origin.name: error for origin in changed}
            origins += changed[len(newer) :]
            newer, changed, imports = {}, [], self._imports._replace(consulted=imports.consulted)
        self._imports = imports
        for origin, version in newer.items():
            origin.good = version
        # Warnings come last, since a filter may turn them into errors.
        for origin in origins:
            self._report(origin.name, faults.get(origin.name))
        self._warn_of_imports()
        return list(dict.fromkeys(origin.name for origin in changed))

    def _documents(self, newer: Mapping[_Origin, _Version], imports: _Imports) -> "list[Document]":
        parts = (*self._parts, *dict.fromkeys(imports.files.values()), *self._endpoints)
        return [_document(part, newer) for part in parts]

    def _report(self, name: str, fault: InputError | None) -> None:
        before = self._troubles.pop(name, None)
        if fault:
            self._troubles[name] = str(fault)
            if str(fault) != before:
                cause = fault.message.removeprefix(f"{name}: ")
                warn(f"the last good version of {name} stays in force: {cause}", fault.span, fault.hint)

    def _warn_of_imports(self) -> None:
        troubles = {(iri, str(fault)): fault for iri, fault in self._imports.missing.items()}
        new = [(key[0], fault) for key, fault in troubles.items() if key not in self._reported_imports]
        self._reported_imports = set(troubles)
        for iri, fault in new:
            if fault:
                outcome = "stays as it was" if iri in self._imports.files else "is left out"
                warn(f"the import <{iri.value}> {outcome}: {fault.message}", fault.span, fault.hint)
        if absent := [f"<{iri.value}>" for iri, fault in new if not fault]:
            subject = f"the imports {', '.join(absent)} are" if absent[1:] else f"the import {absent[0]} is"
            hint = "smolkg never fetches one; put it beside the ontology, or name it in catalog-v001.xml"
            warn(f"{subject} not among the files given", hint=hint)


def each_once(files: Iterable[_Input]) -> list[_Input]:
    """A file that is named twice is read once."""
    first: dict[object, _Input] = {}
    for file in files:
        first.setdefault(
            file.absolute() if isinstance(file, Path) else file if isinstance(file, Text) else id(file), file
        )
    return list(first.values())


def text_of(file: Path | Text, largest: int = LARGEST_SOURCE) -> Text:
    return read_text(file, largest) if isinstance(file, Path) else file


def _part(
    file: RdfInput, prefixes: Mapping[str, str], blank_prefix: str, has_rules: bool = False
) -> "_File | _Graph | Document":
    if not isinstance(file, Path | Text):
        return _Graph(file, blank_prefix)
    parse = _parser(prefixes, blank_prefix, has_rules)
    # Unlike that of Path, this test takes a name that is too long for a file.
    if isinstance(file, Path) and os.path.isfile(file):  # noqa: PTH113
        return _File(file, parse)
    return parse(text_of(file, LARGEST_RDF))


def _parser(
    prefixes: Mapping[str, str], blank_prefix: str, has_rules: bool = False
) -> Callable[[Text], "Document"]:
    from smolkg.rdf.reading import Document, read_rdf

    def parse(text: Text) -> "Document":
        if text.name == STANDARD_INPUT.name and not text.content:
            warn("standard input is empty", hint="has the command before the pipe failed?")
        if has_rules and (text.name.endswith((".rq", ".sparql")) or re.match(_QUERY_START, text.content)):
            return Document({None: []}, {}, rules=text)
        with doing(f"reading {Path(text.name).name}"):
            return replace(read_rdf(text, prefixes, blank_prefix), rules=has_rules)

    return parse


def _document(part: "_Origin | Document", newer: Mapping[_Origin, _Version]) -> "Document":
    return newer.get(part, part.good).document if isinstance(part, _Origin) else part


def _path_of(part: "_Origin | Document") -> Path | None:
    """The file that it was read from, or that an editor's text stands for."""
    from smolkg.workspace.imports import local_path

    if isinstance(part, _Origin):
        return part.absolute if isinstance(part, _File) else None
    path = local_path(part.addresses[0])
    return path if path and path.is_file() else None


def _status_of(path: Path, is_wanted: Callable[[int], bool] = bool) -> _FileStatus | None:
    with suppress(OSError, ValueError):
        status = path.stat()
        if is_wanted(status.st_mode):
            return _FileStatus(status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return None
