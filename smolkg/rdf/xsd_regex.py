"""The regular expressions of XML Schema and XPath, translated to Python's.

What they lack and Python has, such as `\\b` or look-ahead, passes through. `\\w` keeps Python's meaning too,
as it does in other SPARQL engines, though XML Schema would leave out `_` and let in symbols.
"""

import re
import sys
import unicodedata
from functools import cache, lru_cache
from itertools import groupby
from typing import TypeAlias

from smolkg.rdf.terminals import NAME_CHARACTER, XML_NAME_START

_Ranges: TypeAlias = list[tuple[int, int]]

_FLAGS = {"i": re.IGNORECASE, "s": re.DOTALL, "m": re.MULTILINE, "x": re.NOFLAG, "q": re.NOFLAG}
_TOKEN = re.compile(r"\\[pP]\{[^}]*\}|\\?.", re.DOTALL)
_NAME_CLASSES = {"i": f"(?:{XML_NAME_START}|:)", "c": f"(?:{NAME_CHARACTER}|[.:])"}
_BLOCKS = {
    "BasicLatin": (0x0000, 0x007F),
    "Latin-1Supplement": (0x0080, 0x00FF),
    "LatinExtended-A": (0x0100, 0x017F),
    "LatinExtended-B": (0x0180, 0x024F),
    "CombiningDiacriticalMarks": (0x0300, 0x036F),
    "Greek": (0x0370, 0x03FF),
    "GreekandCoptic": (0x0370, 0x03FF),
    "Cyrillic": (0x0400, 0x04FF),
    "Armenian": (0x0530, 0x058F),
    "Hebrew": (0x0590, 0x05FF),
    "Arabic": (0x0600, 0x06FF),
    "Devanagari": (0x0900, 0x097F),
    "Thai": (0x0E00, 0x0E7F),
    "LatinExtendedAdditional": (0x1E00, 0x1EFF),
    "GeneralPunctuation": (0x2000, 0x206F),
    "CurrencySymbols": (0x20A0, 0x20CF),
    "Hiragana": (0x3040, 0x309F),
    "Katakana": (0x30A0, 0x30FF),
    "CJKUnifiedIdeographs": (0x4E00, 0x9FFF),
    "HangulSyllables": (0xAC00, 0xD7AF),
}


@lru_cache(maxsize=512)
def compile_xpath(pattern: str, flags: str) -> re.Pattern[str] | None:
    """A pattern of fn:matches, to be used with `search`. None if it or a flag is invalid."""
    if not set(flags) <= _FLAGS.keys():
        return None
    python_flags = re.NOFLAG
    for flag in flags:
        python_flags |= _FLAGS[flag]
    if "q" in flags:
        return re.compile(re.escape(pattern), python_flags)
    multiline = "m" in flags or re.match(r"\(\?[a-z]*m", pattern)
    special = {} if multiline else {"$": r"\Z"}  # Python's `$` also matches before a last line end
    return _compile(pattern, special | dict.fromkeys(" \t\n\r" if "x" in flags else "", ""), python_flags)


def compile_xsd(pattern: str) -> re.Pattern[str] | None:
    """The value of a pattern facet, to be used with `fullmatch`. None if it is invalid."""
    return _compile(pattern, {"^": r"\^", "$": r"\$", ".": r"[^\n\r]"}, re.NOFLAG)


def _compile(pattern: str, special: dict[str, str], flags: re.RegexFlag) -> re.Pattern[str] | None:
    pending = _TOKEN.findall(pattern)[::-1]
    translated = []
    try:
        while pending:
            token = pending.pop()
            translated.append(
                _character_class(pending) if token == "[" else _escape(token) or special.get(token, token)
            )
        return re.compile("".join(translated), flags)
    except (re.error, IndexError, OverflowError, RecursionError, ValueError):
        return None


def _character_class(pending: list[str]) -> str:
    """Take the tokens up to the closing bracket. Raises IndexError if there is none."""
    negated = pending[-1] == "^" and bool(pending.pop())
    members, options, excluded = "", [], ""
    while (token := pending.pop()) != "]":
        if token == "-" and pending[-1] == "[":
            pending.pop()
            excluded = f"(?!{_character_class(pending)})"
        elif translated := _escape(token):
            options.append(translated)
        else:
            members += _member(token)
            if pending[-1] == "-" and pending[-2] not in "[]":
                members += pending.pop() + _member(pending.pop())
    if not options and not excluded and members:
        return f"[{'^' * negated}{members}]"
    if not options and not members:
        raise re.error("empty character class")
    either = "|".join([f"[{members}]", *options] if members else options)
    return f"(?:{excluded}{_complement(either) if negated else f'(?={either})(?s:.)'})"


def _member(token: str) -> str:
    return token if token.startswith("\\") else re.escape(token)


def _escape(token: str) -> str | None:
    """The translation of an escape that Python lacks."""
    letter = token[1:2]
    if letter.lower() in _NAME_CLASSES:
        positive = _NAME_CLASSES[letter.lower()]
    elif letter in ("p", "P"):
        positive = "[" + "".join(rf"\U{low:08x}-\U{high:08x}" for low, high in _property(token[3:-1])) + "]"
    else:
        return None
    return positive if letter.islower() else _complement(positive)


def _complement(one_character: str) -> str:
    return f"(?:(?!{one_character})(?s:.))"


def _property(name: str) -> _Ranges:
    if name.startswith("Is") and name[2:] in _BLOCKS:
        return [_BLOCKS[name[2:]]]
    ranges = [span for category, span in _categories() if name in (category, category[0])]
    if not ranges:
        raise re.error("unknown character property")
    return ranges


@cache
def _categories() -> list[tuple[str, tuple[int, int]]]:
    """Each run of code points that share a general category."""
    runs, start = [], 0
    for category, run in groupby(map(unicodedata.category, map(chr, range(sys.maxunicode + 1)))):
        end = start + len(list(run))
        runs.append((category, (start, end - 1)))
        start = end
    return runs
