"""Writing answers: those to SELECT and ASK as a table for people, and in the four W3C formats.

Oxigraph serialises only the results of its own queries, and rdflib's writers need its terms.
"""

import json
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import BinaryIO, Final, TypeAlias

from smolkg.errors import InputError, did_you_mean
from smolkg.languages.sparql.answers import Answer, AskAnswer, GraphAnswer, SelectAnswer
from smolkg.rdf.datatypes import datatype_of, lexical_form
from smolkg.rdf.values import IRI, UNBOUND, Blank, Literal, Term, Unbound
from smolkg.rdf.writing import blank_label, show, write_rdf
from smolkg.rdf.xml_text import escape_content, quote_attribute

_Rows: TypeAlias = Iterable[Sequence[Term | Unbound]]

FORMATS: Final = ("table", "csv", "tsv", "json", "xml")

_XML_START = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n'
)
_NEEDS_CSV_QUOTES = re.compile(r'[",\r\n]')
_OUTER_BLANK = re.compile(r"\A[ \t\n]|[ \t\n]\Z")
_WIDEST_PADDING = 100  # one long value does not push the rest of every row off the screen


def write_answer(answer: Answer, format: str, output: BinaryIO, prefixes: Mapping[str, str]) -> None:
    """Write an answer of any kind.

    Args:
        answer: Its values must be RDF terms.
        format: One of `FORMATS`, or for a graph a format of RDF.
        output: Where the bytes go.
        prefixes: For the formats that shorten IRIs.

    Raises:
        InputError: The format is not one for this kind of answer.
        Error: The format cannot hold one of its terms.
    """
    match answer:
        case AskAnswer(holds):
            write_boolean(holds, format, output)
        case SelectAnswer(variables, rows):
            write_results(variables, rows, format, output, prefixes)
        case GraphAnswer(triples):
            write_rdf(((*triple, None) for triple in triples), format, output, prefixes)


def write_results(
    variables: Sequence[str], rows: _Rows, format: str, output: BinaryIO, prefixes: Mapping[str, str]
) -> None:
    """Write the solutions of a SELECT. Every format but the table writes them as they come."""
    _check_format(format)
    writers: dict[str, Callable[[Sequence[str], _Rows], Iterator[str]]] = {
        "table": lambda variables, rows: _table(variables, rows, prefixes),
        "csv": _csv,
        "tsv": _tsv,
        "json": _json,
        "xml": _xml,
    }
    pieces = writers[format](variables, rows)
    while batch := list(islice(pieces, 1000)):
        output.write("".join(batch).encode("utf-8", "backslashreplace"))


def write_boolean(value: bool, format: str, output: BinaryIO) -> None:
    """Write the answer to an ASK. CSV and TSV have no standard form for it, and get the bare word."""
    _check_format(format)
    word = lexical_form(bool(value))
    forms = {
        "csv": f"{word}\r\n",
        "json": f'{{"head": {{}}, "boolean": {word}}}\n',
        "xml": f"{_XML_START}  <head/>\n  <boolean>{word}</boolean>\n</sparql>\n",
    }
    output.write(forms.get(format, f"{word}\n").encode())


def _check_format(format: str) -> None:
    if format not in FORMATS:
        hint = did_you_mean(format, FORMATS) or f"choose one of {', '.join(FORMATS)}"
        raise InputError(f"'{format}' is not a format for the answer to SELECT or ASK", hint=hint)


def _table(variables: Sequence[str], rows: _Rows, prefixes: Mapping[str, str]) -> Iterator[str]:
    def cell(value: Term | Unbound) -> str:
        if value is UNBOUND:
            return ""
        return lexical_form(value) if type(value) is float else show(value, prefixes)

    lines = [list(variables), *([cell(value) for value in row] for row in rows)]
    widths = [min(max(map(_width, column)), _WIDEST_PADDING) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        padded = (each + " " * (width - _width(each)) for each, width in zip(line, widths, strict=True))
        yield "  ".join(padded).rstrip() + "\n"


def _width(content: str) -> int:
    """The columns that a text takes on a terminal."""
    if content.isascii():
        return len(content)
    spacing = (each for each in content if unicodedata.category(each) not in ("Mn", "Me"))
    return sum(2 if unicodedata.east_asian_width(each) in ("W", "F") else 1 for each in spacing)


def _csv(variables: Sequence[str], rows: _Rows) -> Iterator[str]:
    def field(value: Term | Unbound) -> str:
        if value is UNBOUND:
            return ""
        content = show(value, {}) if isinstance(value, Blank) else _content(value)
        return '"' + content.replace('"', '""') + '"' if _NEEDS_CSV_QUOTES.search(content) else content

    yield ",".join(variables) + "\r\n"
    for row in rows:
        yield ",".join(map(field, row)) + "\r\n"


def _tsv(variables: Sequence[str], rows: _Rows) -> Iterator[str]:
    yield "\t".join("?" + name for name in variables) + "\n"
    for row in rows:
        yield "\t".join("" if value is UNBOUND else show(value, {}) for value in row) + "\n"


def json_bindings(variables: Sequence[str], row: Sequence[Term | Unbound]) -> dict[str, dict[str, str]]:
    """One solution, as the JSON format of results has it."""
    return {
        name: {"type": _kind(value), "value": _content(value), **_annotations(value)}
        for name, value in zip(variables, row, strict=True)
        if value is not UNBOUND
    }


def _json(variables: Sequence[str], rows: _Rows) -> Iterator[str]:
    encode = json.JSONEncoder(ensure_ascii=False).encode
    yield f'{{"head": {{"vars": {encode(list(variables))}}}, "results": {{"bindings": ['
    separator = "\n"
    for row in rows:
        yield separator + encode(json_bindings(variables, row))
        separator = ",\n"
    yield "\n]}}\n"


def _xml(variables: Sequence[str], rows: _Rows) -> Iterator[str]:
    def element(value: Term) -> str:
        attributes = "".join(f" {name}={quote_attribute(each)}" for name, each in _annotations(value).items())
        return f"<{_kind(value)}{attributes}>{_untrimmable(escape_content(_content(value)))}</{_kind(value)}>"

    names = [quote_attribute(name) for name in variables]
    head = "".join(f"    <variable name={name}/>\n" for name in names)
    yield f"{_XML_START}  <head>\n{head}  </head>\n  <results>\n"
    for row in rows:
        bindings = "".join(
            f"      <binding name={name}>{element(value)}</binding>\n"
            for name, value in zip(names, row, strict=True)
            if value is not UNBOUND
        )
        yield f"    <result>\n{bindings}    </result>\n"
    yield "  </results>\n</sparql>\n"


def _untrimmable(content: str) -> str:
    """Some readers of XML results, such as Oxigraph's, trim the blanks at each end of a text."""
    if content == content.strip(" \t\n"):
        return content
    return _OUTER_BLANK.sub(lambda found: f"&#{ord(found[0])};", content)


def _kind(term: Term) -> str:
    return "uri" if isinstance(term, IRI) else "bnode" if isinstance(term, Blank) else "literal"


def _content(term: Term) -> str:
    if isinstance(term, IRI):
        return term.value
    return blank_label(term) if isinstance(term, Blank) else lexical_form(term)


def _annotations(term: Term) -> dict[str, str]:
    if isinstance(term, IRI | Blank | str):
        return {}
    if isinstance(term, Literal) and term.language:
        return {"xml:lang": term.language}
    return {"datatype": datatype_of(term)}
