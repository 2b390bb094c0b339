"""The user's graphs in memory: what their files state, as updates have changed that."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

from smolkg.engine.sources import DOMAIN, GraphName
from smolkg.errors import warn
from smolkg.rdf.blank_signatures import blank_signatures
from smolkg.rdf.datatypes import datatype_of, lexical_form, literal
from smolkg.rdf.reading import Document
from smolkg.rdf.values import IRI, Blank, Literal, Term, Triple, key

Statement: TypeAlias = tuple[IRI | Blank, IRI, Term, GraphName]


class DataChange(NamedTuple):
    """The triples that the user's graphs have gained and lost, each with its graph."""

    added: list[Statement]
    removed: list[Statement]


class UserData:
    """It is kept as a difference from the files, so it outlasts a reload of those.

    Attributes:
        version: Grows with each change, also with one that is undone.
        listeners: Each is told what an update has changed, once that is complete and under the state lock.
        differences: Each triple that an update has added or removed, with whether it is there now.
        existing: Likewise for the graphs that were made or dropped.
    """

    def __init__(self) -> None:
        self.version = 0
        self.listeners: list[Callable[[DataChange], None]] = []
        self.differences: dict[Hashable, tuple[Statement, bool]] = {}
        self.existing: dict[GraphName, bool] = {}
        self._documents: Sequence[Document] = ()
        self._in_files: set[Hashable] = set()
        self._graphs: dict[GraphName, dict[Hashable, Triple]] | None = None
        self._anchors: dict[Blank, str] = {}  # the signatures of the files' nodes in the differences
        self._signed: tuple[Sequence[Document], dict[Blank, str]] | None = None

    def __bool__(self) -> bool:
        return bool(self.differences or self.existing)

    def applied_to(self, documents: Sequence[Document]) -> Sequence[Document]:
        """The documents of the files without what was removed, and one more with what was added."""
        if not self:
            return documents
        if self._anchors:
            self._follow_blanks(self._signatures(documents))
        added: dict[GraphName | None, list[Triple]] = {None: []}
        added |= {name: [] for name, exists in self.existing.items() if exists}
        for (subject, predicate, value, graph), is_there in self.differences.values():
            if is_there:
                added.setdefault(graph, []).append((subject, predicate, value))
        return [*map(self._without_changed, documents), Document(added, {})]

    def graphs(self, documents: Sequence[Document]) -> dict[GraphName, dict[Hashable, Triple]]:
        """The present triples of each graph, by `triple_key`. `state` and `set_existing` keep them so."""
        if self._graphs is None or not _are_same(documents, self._documents):
            graphs: dict[GraphName, dict[Hashable, Triple]] = {DOMAIN: {}}
            for document in self.applied_to(documents):
                for name, triples in document.graphs.items():
                    graphs.setdefault(name or DOMAIN, {}).update((triple_key(each), each) for each in triples)
            self._in_files = set(map(triple_key, _statements(documents)))
            self._documents, self._graphs = documents, graphs
        return self._graphs

    def state(self, statement: Statement, is_there: bool) -> None:
        """Add a triple or remove it."""
        assert self._graphs is not None
        triple, graph = statement[:3], self._graphs.setdefault(statement[3], {})
        if is_there:
            graph[triple_key(triple)] = triple
        else:
            graph.pop(triple_key(triple), None)
        if is_there == ((identity := triple_key(statement)) in self._in_files):
            self.differences.pop(identity, None)
        else:
            self.differences[identity] = statement, is_there
            if blanks := [each for each in statement if type(each) is Blank]:
                signatures = self._signatures(self._documents)
                self._anchors |= {each: signatures[each] for each in blanks if each in signatures}
        self.version += 1

    def set_existing(self, name: GraphName, exists: bool) -> None:
        """Make a graph, or drop an empty one."""
        assert self._graphs is not None
        if exists:
            self._graphs[name] = {}
        else:
            self._graphs.pop(name, None)
        self.existing[name] = exists
        self.version += 1

    def saved(self) -> dict[str, Any]:
        """The differences in values that JSON has, for a checkpoint."""
        pairs = self.differences.values()
        return {
            "added": [list(map(_encoded, each)) for each, is_there in pairs if is_there],
            "removed": [list(map(_encoded, each)) for each, is_there in pairs if not is_there],
            "graphs": [[_encoded(name), exists] for name, exists in self.existing.items()],
            "blanks": {blank.label: signature for blank, signature in self._anchors.items()},
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Take what `saved` gave. What is malformed raises LookupError, TypeError or ValueError."""
        for part in ("added", "removed"):
            for subject, predicate, value, graph in (map(_decoded, each) for each in saved[part]):
                statement = subject, predicate, value, graph
                self.differences[triple_key(statement)] = statement, part == "added"
        self.existing |= {_decoded(name): bool(exists) for name, exists in saved["graphs"]}
        self._anchors |= {Blank(label): str(each) for label, each in saved.get("blanks", {}).items()}
        self._graphs = None
        self.version += 1

    def _signatures(self, documents: Sequence[Document]) -> dict[Blank, str]:
        if self._signed is None or not _are_same(documents, self._signed[0]):
            self._signed = documents, blank_signatures(_statements(documents))
        return self._signed[1]

    def _follow_blanks(self, signatures: Mapping[Blank, str]) -> None:
        """A file's blank nodes are numbered in order, so after an edit a label may be another node's."""
        if not (stale := {each: old for each, old in self._anchors.items() if signatures.get(each) != old}):
            return
        bearers: dict[str, list[Blank]] = {}
        for blank, signature in signatures.items():
            bearers.setdefault(signature, []).append(blank)
        moved = {each: bearers[old][0] for each, old in stale.items() if len(bearers.get(old, ())) == 1}
        lost, before, self.differences = stale.keys() - moved.keys(), self.differences, {}
        for statement, is_there in before.values():
            if lost.isdisjoint(each for each in statement if type(each) is Blank):
                renamed: Any = tuple(
                    moved.get(each, each) if type(each) is Blank else each for each in statement
                )
                self.differences[triple_key(renamed)] = renamed, is_there
        self._anchors = {
            moved.get(each, each): old for each, old in self._anchors.items() if each not in lost
        }
        self._graphs = None
        self.version += 1
        if dropped := len(before) - len(self.differences):
            message = f"a blank node has changed in its file, which undoes {dropped:,} of the updates' edits"
            warn(message, hint="give a node an IRI if updates are to change it")

    def _without_changed(self, document: Document) -> Document:
        graphs = {
            name: [each for each in triples if triple_key((*each, name or DOMAIN)) not in self.differences]
            for name, triples in document.graphs.items()
        }
        kept = {
            name: triples
            for name, triples in graphs.items()
            if triples or name is None or self.existing.get(name, True)
        }
        return replace(document, graphs=kept)


def triple_key(terms: Iterable[Term | None]) -> Hashable:
    """What to hash for a triple, with its graph or without."""
    return tuple(map(key, terms))


def _statements(documents: Iterable[Document]) -> Iterator[tuple[Term, ...]]:
    for document in documents:
        for name, triples in document.graphs.items():
            yield from ((*each, name or DOMAIN) for each in triples)


def _are_same(documents: Sequence[Document], others: Sequence[Document]) -> bool:
    return list(map(id, documents)) == list(map(id, others))


def _encoded(term: Term) -> dict[str, str]:
    """As in the JSON results of SPARQL."""
    if isinstance(term, IRI | Blank):
        return {"type": "uri" if type(term) is IRI else "bnode", "value": term[0]}
    language = {"xml:lang": term.language} if type(term) is Literal and term.language else {}
    return {"type": "literal", "value": lexical_form(term), "datatype": datatype_of(term), **language}


def _decoded(saved: Mapping[str, str]) -> Any:
    if not all(type(part) is str for part in saved.values()):
        raise TypeError
    if saved["type"] == "literal":
        return literal(saved["value"], saved["datatype"], saved.get("xml:lang", ""))
    return {"uri": IRI, "bnode": Blank}[saved["type"]](saved["value"])
