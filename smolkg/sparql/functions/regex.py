"""REGEX and REPLACE."""

import re
from functools import lru_cache
from typing import Final

from smolkg.limits import deadline
from smolkg.rdf.values import UNBOUND
from smolkg.rdf.xsd_regex import compile_xpath
from smolkg.sparql.functions.signature import Operand, Table
from smolkg.sparql.functions.strings import string_parts, tagged
from smolkg.sparql.functions.timed_regex import TimedPattern, timed_pattern

_REPLACEMENT_PIECE = re.compile(r"\\([\\$])|\$([0-9]+)|([^\\$]+)|.", re.DOTALL)


def regex(term: Operand, pattern: Operand, flags: Operand = "") -> Operand:
    if type(term) is not str:
        if (parts := string_parts(term)) is None:
            return UNBOUND
        term = parts[0]
    if type(pattern) is not str or type(flags) is not str:
        return UNBOUND
    compiled = _compiled(pattern, flags)
    return UNBOUND if compiled is None else compiled.search(term) is not None


def replace(term: Operand, pattern: Operand, replacement: Operand, flags: Operand = "") -> Operand:
    parts = string_parts(term)
    if not parts or type(pattern) is not str or type(replacement) is not str or type(flags) is not str:
        return UNBOUND
    compiled = _compiled(pattern, flags)
    if compiled is None or compiled.search(""):  # XPath forbids a pattern that matches the empty string
        return UNBOUND
    template = replacement.replace("\\", "\\\\") if "q" in flags else _template(replacement, compiled.groups)
    return UNBOUND if template is None else tagged(compiled.sub(template, parts[0]), parts[1])


def _compiled(pattern: str, flags: str) -> re.Pattern[str] | TimedPattern | None:
    if deadline.get() is None:
        return compile_xpath(pattern, flags)
    return timed_pattern(pattern, flags)


@lru_cache(maxsize=256)
def _template(replacement: str, groups: int) -> str | None:
    """An XPath replacement in Python's notation, or None if it is invalid."""
    template = ""
    for escaped, digits, plain in _REPLACEMENT_PIECE.findall(replacement):
        if digits:
            # The reference takes as many digits as name a group, and one at least.
            lengths = range(1, min(len(digits), 9) + 1)
            length = max(each for each in lengths if int(digits[:each]) <= max(groups, 9))
            number = int(digits[:length])
            template += (rf"\g<{number}>" if number <= groups else "") + digits[length:]
        elif escaped or plain:
            template += escaped.replace("\\", "\\\\") + plain
        else:
            return None
    return template


FUNCTIONS: Final[Table] = {"REGEX": regex, "REPLACE": replace}
