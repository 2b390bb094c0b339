"""JSON-LD. Oxigraph gives no position for a fault in valid JSON, so we narrow it down by pruning."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from pyoxigraph import RdfFormat

from smolkg.errors import InputError
from smolkg.rdf.formats.parsing import Parsed, cause_of, encode, run_parser
from smolkg.text import Text

_SEPARATORS = re.compile(r"[\s,:]*")
_DEEPEST = 200
_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|([\[{])|([\]}])')
# Numbers stay text: only their extent matters here, and Python refuses very long integers.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str)


class _Member(NamedTuple):
    """An item of an array, or a key with its value, by offsets."""

    start: int
    value_start: int
    end: int


def parse(text: Text, base: str, blank_prefix: str) -> Parsed:
    _check_depth(text)
    _check_json(text)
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


def _check_json(text: Text) -> None:
    def check_contexts(node: dict[str, Any]) -> dict[str, Any]:
        contexts = node.get("@context")
        for context in contexts if isinstance(contexts, list) else [contexts]:
            if isinstance(context, dict) and _has_long_chain(context):
                message = f"the terms of a context define each other more than {_DEEPEST} levels deep"
                raise text.error(message, max(text.content.find('"@context"'), 0))
        return node

    try:
        json.loads(text.content, parse_int=str, object_hook=check_contexts)
    except json.JSONDecodeError as malformed:
        cause = re.sub(r"( starting)? at$", "", malformed.msg)
        place = min(malformed.pos, len(text.content.rstrip()))
        raise text.error(f"malformed JSON: {cause[0].lower()}{cause[1:]}", place) from None


def _has_long_chain(context: dict[str, Any]) -> bool:
    """Oxigraph follows definitions by recursion, and overflowing its stack would end the process."""
    if len(context) <= _DEEPEST:
        return False
    needs = {}
    for term, definition in context.items():
        if term.startswith("@"):
            continue
        names = [term, *(definition.values() if isinstance(definition, dict) else [definition])]
        needs[term] = {
            each for name in names if isinstance(name, str) for each in (name, name.partition(":")[0])
        } - {term}
    for _ in range(_DEEPEST):
        needs = {term: needed for term, needed in needs.items() if not needs.keys().isdisjoint(needed)}
    return bool(needs)


def _placed(error: SyntaxError, text: Text, base: str) -> InputError:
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
        while len(members) > 1:
            half = members[: len(members) // 2]
            members = (
                half if _fails(before + _joined(half, content) + after, cause, base) else members[len(half) :]
            )
        if not members or not _fails(before + _joined(members, content) + after, cause, base):
            break
        culprit = members[0]
    return culprit


def _joined(members: list[_Member], content: str) -> str:
    return ",".join(content[member.start : member.end] for member in members)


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
