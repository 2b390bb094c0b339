"""Read a mapping file, which says what triples a program stands for."""

import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from smolkg.errors import InputError, did_you_mean
from smolkg.lifting.template import Hole, Spliced, Template, parse_template
from smolkg.logic.terms import Site
from smolkg.rdf.values import IRI
from smolkg.rdf.vocabulary import RDF
from smolkg.shipped import shipped_folder
from smolkg.text import Text, read_text

FORMAT = 1


class _Scope(NamedTuple):
    """What the triples and the conditions of a `lift` entry can speak of."""

    names: tuple[str, ...]
    flags: tuple[str, ...]
    values: tuple[str, ...] = ()


_SCOPES = {
    "class": _Scope(("class",), ("root", "abstract")),
    "parent": _Scope(("class", "parent"), ()),
    "field": _Scope(("class", "field", "type"), ("domain", "data")),
    "inherited field": _Scope(("class", "field", "type", "parent"), ("domain", "data")),
    "method": _Scope(("class", "method", "declarer"), ("domain", "rule")),
    "object": _Scope(("class",), ("root",), ("object", "node")),
    "value": _Scope(("class", "field", "type"), ("domain", "data"), ("object", "node", "value")),
    "result": _Scope(("class", "method", "declarer"), ("domain",), ("object", "node", "value")),
}


@dataclass(frozen=True)
class Lift:
    """Triples for each thing of one kind that has every flag of `when` and none of `unless`."""

    each: str
    template: Template
    when: frozenset[str]
    unless: frozenset[str]
    inferred: bool

    @property
    def is_about_heap(self) -> bool:
        return bool(_SCOPES[self.each].values)


@dataclass(frozen=True)
class MappingFile:
    object_site: Site
    node_site: Site
    lifts: tuple[Lift, ...]


def load_mapping(choice: str | Path, prefixes: Mapping[str, str]) -> MappingFile:
    """Load a shipped mapping by its name, or any other from its file."""
    shipped = {path.stem: path for path in sorted(shipped_folder("mappings").glob("*.toml"))}
    if choice not in shipped and not Path(choice).suffix and not Path(choice).exists():
        raise InputError(
            f"there is no mapping '{choice}'", hint=f"give a file, or one of: {', '.join(shipped)}"
        )
    return _Reader(read_text(shipped.get(str(choice), choice)), prefixes).mapping()


class _Reader:
    def __init__(self, text: Text, prefixes: Mapping[str, str]) -> None:
        self._text = text
        self._prefixes = dict(prefixes)
        self._cursor = 0  # tomllib keeps no positions, so keys are looked for from the current table on

    def mapping(self) -> MappingFile:
        document = self._parse()
        if type(document.get("format")) is not int or document["format"] != FORMAT:
            found = f"format {document['format']!r}" if "format" in document else "no 'format' key"
            raise self._error(f"this mapping has {found}, and smolkg reads format = {FORMAT}", "format")
        self._check(document, {"format": int, "prefixes": dict, "iris": dict, "lift": list}, ["iris", "lift"])
        declared = document.get("prefixes", {})
        self._check(declared, dict.fromkeys(declared, str), [])
        self._prefixes |= declared
        iris = document["iris"]
        self._check(iris, {"object": str, "node": str}, ["object", "node"])
        objects, nodes = self._site(iris["object"]), self._site(iris["node"])
        if (objects.prefix, objects.suffix) == (nodes.prefix, nodes.suffix):
            raise self._error("an object and its node need different IRIs", "node")
        return MappingFile(objects, nodes, tuple(self._lift(entry) for entry in document["lift"]))

    def _parse(self) -> dict[str, Any]:
        try:
            return tomllib.loads(self._text.content)
        except tomllib.TOMLDecodeError as error:
            cause, _, place = str(error).partition(" (at ")
            offset = len(self._text.content)
            if numbers := re.findall(r"\d+", place):
                lines = self._text.content.split("\n")[: int(numbers[0]) - 1]
                offset = sum(len(line) + 1 for line in lines) + int(numbers[1]) - 1
            raise self._text.error(f"not valid TOML: {cause[0].lower()}{cause[1:]}", offset) from None

    def _site(self, pattern: str) -> Site:
        before, found, after = pattern.partition("{id}")
        prefix, colon, local = before.partition(":")
        if not found or not colon or re.search(r'[\s<>"{}|^`\\]', before + after):
            raise self._error("expected an IRI or a prefixed name with {id} in it, once", pattern)
        if prefix not in self._prefixes and not local.startswith("//") and prefix not in ("urn", "tag"):
            raise self._error(f"unknown prefix '{prefix}'", pattern, did_you_mean(prefix, self._prefixes))
        return Site(self._prefixes[prefix] + local if prefix in self._prefixes else before, after)

    def _lift(self, entry: object) -> Lift:
        if header := re.compile(r"^\s*\[\[\s*lift\s*\]\]", re.MULTILINE).search(
            self._text.content, self._cursor
        ):
            self._cursor = header.end()
        if not isinstance(entry, dict):
            raise self._error("'lift' must be a list of tables", "lift")
        kinds = {"each": str, "triples": str, "when": list, "unless": list, "inferred": bool}
        self._check(entry, kinds, ["each", "triples"])
        scope = _SCOPES[self._one_of(entry["each"], _SCOPES, "kind")]
        when, unless = (
            frozenset(self._one_of(flag, scope.flags, "flag") for flag in entry.get(key, ()))
            for key in ("when", "unless")
        )
        if entry.get("inferred") and scope.values:
            raise self._error("only triples about the class table can be inferred", "inferred")
        return Lift(
            entry["each"], self._template(entry["triples"], scope), when, unless, entry.get("inferred", False)
        )

    def _template(self, turtle: str, scope: _Scope) -> Template:
        start = self._text.content.find(turtle, self._cursor)
        text = Text(turtle, self._text.name, self._text, self._cursor if start < 0 else start)
        template = parse_template(text, self._prefixes, scope.values, scope.names)
        for _, predicate, value in template:
            if not isinstance(predicate, IRI | Spliced) or (
                predicate == RDF.type and isinstance(value, Hole)
            ):
                raise text.error("a value cannot stand for a predicate or a class", 0, len(turtle))
        return template

    def _check(self, table: dict[str, Any], kinds: Mapping[str, type], required: Collection[str]) -> None:
        described = {int: "a number", str: "a string", bool: "true or false", list: "a list", dict: "a table"}
        for key, value in table.items():
            if not isinstance(value, kinds[self._one_of(key, kinds, "key")]):
                raise self._error(f"'{key}' must be {described[kinds[key]]}", key)
        for key in required:
            if key not in table:
                raise self._text.error(f"the key '{key}' is missing", max(self._cursor - 1, 0))

    def _one_of(self, word: object, known: Collection[str], what: str) -> str:
        if isinstance(word, str) and word in known:
            return word
        raise self._error(f"unknown {what} {word!r}", str(word), did_you_mean(str(word), known, cutoff=0))

    def _error(self, message: str, word: str, hint: str = "") -> InputError:
        outside_comments = re.compile(rf"^[^#\n]*?(?<!\w)({re.escape(word)})(?!\w)", re.MULTILINE)
        found = outside_comments.search(self._text.content, self._cursor)
        start, end = found.span(1) if found else (self._cursor, self._cursor + 1)
        return self._text.error(message, start, end, hint)
