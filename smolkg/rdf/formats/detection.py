"""Telling a file's format by its content, since suffixes such as `.owl` say nothing."""

import re
from typing import Literal

from smolkg.errors import InputError
from smolkg.text import Text

_CONVERT_HINT = "save it as Turtle or RDF/XML"

_COMMENTS = r"(?:\s++|#[^\n]*+)*+"
_XML_PROLOGUE = r"(?:\s++|<\?.*?\?>|<!--.*?-->)*+"
_OTHER_LANGUAGES = (
    (
        rf"{_COMMENTS}((?:Prefix|Ontology|Class|(?:Object|Data)Property|Individual):)(?=\s|<)",
        "OWL Manchester syntax",
        _CONVERT_HINT,
    ),
    (rf"{_COMMENTS}(format-version:|\[Term\])", "the OBO format", _CONVERT_HINT),
    (rf"{_XML_PROLOGUE}((?i:<!doctype\s+html|<html[\s>]))", "an HTML page", "download the raw file instead"),
)
_ARCHIVES = {"PK\x03\x04": "a ZIP archive", "\x1f": "a gzip archive", "BZh": "a bzip2 archive"}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
_TURTLE_START = re.compile(r"\s*(?:[<@#\[({]|[\w.-]*:|(?i:prefix|base|graph)\b)")
# An IRI has no blanks, which tells `<rdf:RDF xmlns=…` from `<subject> …`.
_XML_START = re.compile(r"\s*(?:<\?[\w-]+\s|<!--|<!DOCTYPE|<[\w:.-]+\s+[\w:.-]+\s*=)")
_BARE_TAG = re.compile(r"\s*<([\w:.-]+)>")
_JSON_START = re.compile(r"""\s*(?:\{\s*["'@]|\[\s*[{"]|\[\s*\]\s*\Z)""")


def detect_family(text: Text) -> Literal["xml", "json", "turtle", "functional"]:
    """The family of RDF formats that a text belongs to. A well-known other format is an error."""
    content = text.content
    if _CONTROL_CHARACTER.search(content, 0, 512) and not _TURTLE_START.match(content):
        kind = next((kind for mark, kind in _ARCHIVES.items() if content.startswith(mark)), "a binary file")
        raise InputError(f"{text.name}: this is {kind}, not RDF text")
    for pattern, language, hint in _OTHER_LANGUAGES:
        if found := re.match(pattern, content, re.DOTALL):
            raise text.error(f"this is {language}, not RDF", *found.span(1), hint)
    if re.match(rf"{_COMMENTS}(?:Prefix|Ontology)\s*\(", content):
        return "functional"
    tag = _BARE_TAG.match(content)
    if _XML_START.match(content) or (tag and content.rstrip().endswith(f"</{tag[1]}>")):
        return "xml"
    return "json" if _JSON_START.match(content) else "turtle"
