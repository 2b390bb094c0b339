"""OWL/XML and functional syntax, which Horned-OWL turns into RDF/XML."""

import re
from collections.abc import Callable
from typing import Literal, NamedTuple

from smolkg.rdf.vocabulary import OWL, RDF, RDFS, XSD
from smolkg.text import Text

DEEPEST = 200  # the parser recurs, and would crash the process

_NAMES = {"ofn": "OWL functional syntax", "owx": "OWL/XML"}
_DECLARATIONS = {
    "ofn": r"Prefix\s*\(\s*(?P<name>[\w.-]*):\s*=\s*<(?P<iri>[^>]*)>",
    "owx": r'<(?:\w+:)?Prefix(?=[^>]*name="(?P<name>[^"]*))(?=[^>]*IRI="(?P<iri>[^"]*))',
}
_BUILT_IN = {"rdf": RDF.base, "rdfs": RDFS.base, "owl": OWL.base, "xsd": XSD.base}


class Converted(NamedTuple):
    rdf_xml: Text
    prefixes: dict[str, str]


def from_functional(text: Text) -> Converted:
    depth = 0
    for token in re.finditer(r'"(?:\\.|[^"\\])*"|<[^>\s]*>|#[^\n]*|[()]', text.content):
        depth += (token[0] == "(") - (token[0] == ")")
        if depth > DEEPEST:
            raise text.error(f"this is nested more than {DEEPEST} deep", token.start())
    declared = _prefixes(text.content, "ofn")
    added = "".join(f"Prefix({name}:=<{iri}>) " for name, iri in _BUILT_IN.items() if name not in declared)
    return converted(text, "ofn", added + text.content, lambda offset: max(offset - len(added), 0))


def converted(
    text: Text, syntax: Literal["ofn", "owx"], content: str, place: Callable[[int], int]
) -> Converted:
    """`content` stands in for the text, and `place` turns an offset in it into one in the text."""
    import pyhornedowl

    try:
        rdf_xml = pyhornedowl.open_ontology_from_string(content, syntax).save_to_string("rdf")
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        position = re.search(r"Byte(?:Position|Span)\((\d+)", str(error))
        offset = len(content.encode()[: int(position[1])].decode(errors="ignore")) if position else 0
        raise text.error(f"this is not valid {_NAMES[syntax]}{_cause(str(error))}", place(offset)) from None
    return Converted(Text(rdf_xml, text.name), _prefixes(content, syntax))


def _prefixes(content: str, syntax: str) -> dict[str, str]:
    return {found["name"]: found["iri"] for found in re.finditer(_DECLARATIONS[syntax], content)}


def _cause(message: str) -> str:
    if expected := re.search(r"positives: \[([^\]]+)\]", message):
        return f": expected {' or '.join(expected[1].split(', ')[:4])}"
    quoted = re.search(r'Error\("([^"]+)"', message)
    return f": {quoted[1]}" if quoted else ""
