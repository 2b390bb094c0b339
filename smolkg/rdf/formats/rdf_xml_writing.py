"""Writing RDF/XML. Oxigraph's writer makes invalid names of some IRIs, and loses carriage returns."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import groupby
from typing import BinaryIO

import pyoxigraph as ox

from smolkg.errors import Error
from smolkg.rdf.datatypes import STRING
from smolkg.rdf.terminals import NAME_CHARACTER, XML_NAME_START
from smolkg.rdf.vocabulary import RDF
from smolkg.rdf.xml_text import escape_content, quote_attribute

_NAME = rf"{XML_NAME_START}(?:{NAME_CHARACTER}|\.)*+\Z"
_SYNTAX_NAMES = frozenset(
    {"RDF", "Description", "ID", "about", "parseType", "resource", "nodeID", "datatype", "li"}
    | {"aboutEach", "aboutEachPrefix", "bagID"}
)


def write_rdf_xml(quads: Iterable[ox.Quad], output: BinaryIO, prefixes: Mapping[str, str]) -> None:
    names = {iri: name for name, iri in prefixes.items() if iri and _can_be_declared(name)}
    names[RDF.base] = "rdf"
    declarations = "".join(f"\n    xmlns:{name}={quote_attribute(iri)}" for iri, name in names.items())
    output.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{declarations}>\n'.encode())
    element_for = cache(lambda predicate: _element(predicate, names))
    for subject, statements in groupby(quads, key=lambda quad: quad.subject):
        output.write(f"  <rdf:Description {_reference(subject, 'about')}>\n".encode())
        for quad in statements:
            output.write(f"    {_property(*element_for(quad.predicate.value), quad.object)}\n".encode())
        output.write(b"  </rdf:Description>\n")
    output.write(b"</rdf:RDF>\n")


def _can_be_declared(prefix: str) -> bool:
    return prefix != "rdf" and not prefix.lower().startswith("xml") and re.match(_NAME, prefix) is not None


def _element(predicate: str, names: Mapping[str, str]) -> tuple[str, str]:
    """The name of a predicate's element, and the declaration that it needs."""
    local = re.search(_NAME, predicate)
    if not local or predicate.removeprefix(RDF.base) in _SYNTAX_NAMES:
        raise Error(f"RDF/XML cannot hold the predicate <{predicate}>", hint="choose another format")
    namespace = predicate[: local.start()]
    if namespace in names:
        return f"{names[namespace]}:{local[0]}", ""
    return local[0], f" xmlns={quote_attribute(namespace)}"


def _property(name: str, attributes: str, value: object) -> str:
    if not isinstance(value, ox.Literal):
        return f"<{name}{attributes} {_reference(value, 'resource')}/>"
    if value.language:
        attributes += f" xml:lang={quote_attribute(value.language)}"
    elif value.datatype.value != STRING:
        attributes += f" rdf:datatype={quote_attribute(value.datatype.value)}"
    return f"<{name}{attributes}>{escape_content(value.value)}</{name}>"


def _reference(node: object, attribute: str) -> str:
    assert isinstance(node, ox.NamedNode | ox.BlankNode)
    return f"rdf:{attribute if isinstance(node, ox.NamedNode) else 'nodeID'}={quote_attribute(node.value)}"
