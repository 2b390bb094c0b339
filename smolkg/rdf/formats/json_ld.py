"""JSON-LD. Oxigraph gives no position for a fault in valid JSON, so we narrow it down by pruning."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from pyoxigraph import RdfFormat

from smolkg.errors import InputError
from smolkg.rdf.formats.parsing import Parsed, cause_of, encode, run_parser
from smolkg.text import Text

_SEPARATORS = re.compile(r"[\s,:]*")
_DEEPEST = 200
_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"|([\[{])|([\]}])')
# Numbers stay text: only their extent matters here, and Python refuses very long integers.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str)


class _Member(NamedTuple):
    """An item of an array, or a key with its value, by offsets."""

    start: int
    value_start: int
    end: int


def parse(text: Text, base: str, blank_prefix: str) -> Parsed:
    _check_depth(text)
    try:
        parsed = run_parser(encode(text.content), RdfFormat.JSON_LD, base, blank_prefix)
    except SyntaxError as error:
        raise _placed(error, text, base) from None
    if not any(parsed.graphs.values()) and '"' in text.content and '"@' not in text.content:
        start = len(text.content) - len(text.content.lstrip())
        raise text.error("this is JSON, but not JSON-LD", start, hint="it needs an @context")
    return parsed


def _check_depth(text: Text) -> None:
    depth = 0
    for bracket in _BRACKET.finditer(text.content):
        depth += bool(bracket[1]) - bool(bracket[2])
        if depth > _DEEPEST:
            raise text.error(f"the JSON is nested more than {_DEEPEST} levels deep", bracket.start())


def _placed(error: SyntaxError, text: Text, base: str) -> InputError:
    try:
        _DECODER.decode(text.content)
    except json.JSONDecodeError as malformed:
        cause = re.sub(r"( starting)? at$", "", malformed.msg)
        place = min(malformed.pos, len(text.content.rstrip()))
        return text.error(f"malformed JSON: {cause[0].lower()}{cause[1:]}", place)
    culprit = _culprit(text.content, cause_of(error), base)
    if "LoadDocumentCallback" in error.msg:
        hint = "copy its content into the file"
        return text.error("a remote @context is never fetched", culprit.start, culprit.end, hint)
    return text.error(cause_of(error), culprit.start, culprit.end)


def _culprit(content: str, cause: str, base: str) -> _Member:
    """The innermost member that gives the same error with nothing around it but its contexts."""
    start = len(content) - len(content.lstrip())
    culprit, before, after = _Member(start, start, start + 1), "", ""
    while (opening := content[culprit.value_start]) in "[{":
        before += content[culprit.start : culprit.value_start + 1]
        after = ("]" if opening == "[" else "}") + after
        members = list(_members(content, culprit.value_start))
        context = next((each for each in members if content.startswith('"@context"', each.start)), None)
        if context and opening == "{":
            if _fails(before + content[context.start : context.end] + after, cause, base):
                culprit = context
                continue
            before += content[context.start : context.end] + ","
            members.remove(context)
        failing = (m for m in members if _fails(before + content[m.start : m.end] + after, cause, base))
        if (inner := next(failing, None)) is None:
            break
        culprit = inner
    return culprit


def _members(content: str, opening: int) -> Iterator[_Member]:
    start = _skip_separators(content, opening + 1)
    while content[start] not in "]}":
        value_start = start
        if content[opening] == "{":
            value_start = _skip_separators(content, _DECODER.raw_decode(content, start)[1])
        end = _DECODER.raw_decode(content, value_start)[1]
        yield _Member(start, value_start, end)
        start = _skip_separators(content, end)


def _skip_separators(content: str, offset: int) -> int:
    separators = _SEPARATORS.match(content, offset)
    return separators.end() if separators else offset


def _fails(document: str, cause: str, base: str) -> bool:
    try:
        run_parser(encode(document), RdfFormat.JSON_LD, base, "")
    except SyntaxError as error:
        return cause_of(error) == cause
    return False
