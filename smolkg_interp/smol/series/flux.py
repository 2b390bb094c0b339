"""Filling the holes of a Flux text, so that an argument is a value and never code."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal

from smolkg.text import Text
from smolkg_interp.smol.values import describe

_HOLE = r"(?P<hole>%(?:[1-9][0-9]{0,8}|bucket\b))"
_IN_CODE = re.compile(rf'{_HOLE}|//[^\n]*|["/{{}}]')
_IN_STRING = re.compile(rf'{_HOLE}|\\.|"|\$\{{', re.DOTALL)
_IN_PATTERN = re.compile(rf"{_HOLE}|\\.|/", re.DOTALL)
_PERCENT_ESCAPE = re.compile("%[0-9][0-9A-F]")
_KEYWORD_AT_END = re.compile(r"\b(?:and|or|not|if|then|else|return|exists)\Z")
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"})
_INTEGERS = range(-(2**63) + 1, 2**63)


def filled(text: Text, arguments: Mapping[str, object]) -> str:
    """A hole becomes a literal, or a part of the string or regular expression in which it stands."""
    content, written, place = text.content, "", 0
    inside = [_IN_CODE]  # a string may have code in it, and that a string
    while found := inside[-1].search(content, place):
        written += content[place : found.start()]
        word, place = found[0], found.end()
        if found["hole"]:
            word = _argument(text, found, arguments)
        elif inside[-1] is not _IN_CODE:
            if word == "${":
                inside.append(_IN_CODE)
            elif len(word) == 1:
                inside.pop()
        elif word == "}" and inside[1:]:
            inside.pop()
        elif word in ('"', "{"):
            inside.append(_IN_STRING if word == '"' else _IN_CODE)
        elif word == "/" and _awaits_operand(written):
            inside.append(_IN_PATTERN)
        elif word.startswith("//"):
            word = " " * len(word)  # its last word would be taken for an operand
        written += word
    return written + content[place:]


def _awaits_operand(before: str) -> bool:
    """Whether a slash here begins a regular expression, and is no division."""
    before = before.rstrip()
    return not re.match(r'[\w)\]}"]', before[-1:]) or bool(_KEYWORD_AT_END.search(before[-8:]))


def _argument(text: Text, hole: re.Match[str], arguments: Mapping[str, object]) -> str:
    name, content = hole[0], text.content
    if name not in arguments:
        if hole.re is not _IN_CODE and _PERCENT_ESCAPE.match(content, hole.start()):
            return name
        if name == "%bucket":
            raise text.error("the file of 'INFLUXDB' names no bucket", *hole.span())
        hint = "for a remainder, put a blank after %" if hole.re is _IN_CODE else ""
        raise text.error(f"there is no argument for {name}", *hole.span(), hint)
    value = arguments[name]
    if not isinstance(value, str | int | float):
        message = f"a Flux query takes Strings, numbers and Booleans, not {describe(value)}"
        raise text.error(message, *hole.span())
    if isinstance(value, int) and value not in _INTEGERS:
        raise text.error("this Int does not fit the 64 bits of Flux", *hole.span())
    if hole.re is _IN_STRING:
        # At either end, the text around it could complete a ${.
        return re.sub(r"\A\{|\$\Z|\A\Z", lambda edge: _harmless(edge[0], hole), _escaped(_plain(value)))
    if hole.re is _IN_PATTERN:
        return f"(?:{''.join(map(_in_pattern, _plain(value)))})"
    if isinstance(value, str):
        return f'"{_escaped(value)}"'
    if isinstance(value, float) and not math.isfinite(value):
        return f'float(v: "{"NaN" if math.isnan(value) else "+Inf" if value > 0 else "-Inf"}")'
    # A unit may follow, as in %1h. After <, a bare minus would make the arrow <-.
    return f" {_plain(value)}" if _plain(value).startswith("-") else _plain(value)


def _harmless(edge: str, hole: re.Match[str]) -> str:
    if edge:
        return f"\\x{ord(edge):02x}"
    return '${""}' if hole.string.endswith("$", 0, hole.start()) else ""


def _plain(value: str | int | float) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and math.isfinite(value):
        digits = format(Decimal(repr(value)), "f")  # Flux has no exponents
        return digits if "." in digits else f"{digits}.0"
    return str(value)


def _escaped(content: str) -> str:
    return content.translate(_ESCAPES).replace("${", "\\${")


def _in_pattern(character: str) -> str:
    if character.isalnum() or character in "_ " or not character.isascii():
        return character
    return {"\n": "\\n", "\r": "\\r"}.get(
        character, f"\\{character}" if character.isprintable() else character
    )
