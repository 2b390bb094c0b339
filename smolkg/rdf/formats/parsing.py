"""Running Oxigraph's parser, and turning its terms into ours."""

import re
from typing import IO, NamedTuple, TypeAlias

import pyoxigraph as ox

from smolkg.rdf.datatypes import literal
from smolkg.rdf.values import IRI, Blank, Triple, Value

Graphs: TypeAlias = dict[IRI | Blank | None, list[Triple]]

NO_TRIPLE_TERMS = "RDF 1.2 triple terms (RDF-star) are not supported"

_POSITION = re.compile(r"^Parser error (?:at|between) line [^:]*: ")


class Parsed(NamedTuple):
    graphs: Graphs
    prefixes: dict[str, str]
    base: str | None


class UnsupportedTermError(SyntaxError):
    """A term that only RDF 1.2 has. The format's module knows how to find it in the text."""


def run_parser(
    source: bytes | IO[bytes], format: ox.RdfFormat, base: str | None, blank_prefix: str
) -> Parsed:
    """Raises Oxigraph's SyntaxError, for the caller to place in the user's text."""
    parser = ox.parse(source, format, base_iri=base)
    terms = Terms(blank_prefix)
    graphs: Graphs = {None: []}
    current, triples = None, graphs[None]
    for quad in parser:
        if (name := quad.graph_name) != current:
            current, triples = name, graphs.setdefault(terms[name], [])
        triples.append((terms[quad.subject], terms[quad.predicate], terms[quad.object]))
    return Parsed(graphs, dict(sorted(parser.prefixes.items())), parser.base_iri)


def encode(content: str) -> bytes:
    """UTF-8, in which a lone surrogate is left for the parser to report in its place."""
    return content.encode("utf-8", "surrogatepass")


def cause_of(error: SyntaxError) -> str:
    """Oxigraph's message in the manner of ours: one short line, without a position."""
    cause = _POSITION.sub("", error.msg)
    cause = "".join(character if character.isprintable() else " " for character in cause[:200])
    return cause[0].lower() + cause[1:] if re.match("[A-Z][a-z ]", cause) else cause


class Terms(dict[object, Value]):
    """Converts each distinct term once, so that equal terms also share their memory."""

    def __init__(self, blank_prefix: str) -> None:
        super().__init__({ox.DefaultGraph(): None})
        self._blank_prefix = blank_prefix
        self._blanks = 0

    def __missing__(self, node: object) -> Value:
        term: Value
        if type(node) is ox.NamedNode:
            term = IRI(node.value)
        elif type(node) is ox.Literal:
            if node.direction is not None:
                raise UnsupportedTermError("RDF 1.2 base directions are not supported")
            term = literal(node.value, self[node.datatype].value, node.language or "")
        elif type(node) is ox.BlankNode:
            term = Blank(f"{self._blank_prefix}{self._blanks}")
            self._blanks += 1
        else:
            raise UnsupportedTermError(NO_TRIPLE_TERMS)
        self[node] = term
        return term
