"""Regular expressions that give up at the query's deadline, which those of `re` cannot."""

import re
import time
from functools import lru_cache
from typing import Any

from smolkg.base.limits import LimitError, check_text, deadline, longest_step
from smolkg.rdf.xsd_regex import compile_xpath

_LONGEST_PATTERN = 5_000
_MOST_UNROLLED = 50_000
_PIECE = re.compile(r"\{([0-9]+)(?:,[0-9]*)?\}|\[(?:\\.|[^]\\])*\]|\\?.", re.DOTALL)


class TimedPattern:
    """A compiled regular expression whose `search` and `sub` raise TimeoutError at the deadline."""

    def __init__(self, pattern: re.Pattern[str]) -> None:
        import regex

        self.groups = pattern.groups
        # The two libraries spell only these flags alike.
        flags = pattern.flags & (re.IGNORECASE | re.DOTALL | re.MULTILINE)
        try:
            self._pattern = regex.compile(pattern.pattern, int(flags), cache_pattern=False)
        except regex.error as error:
            raise LimitError(f"this regular expression cannot be run under a time limit: {error}") from None

    def search(self, text: str) -> object | None:
        return self._pattern.search(text, concurrent=False, timeout=_time_left())

    def sub(self, template: str, text: str) -> str:
        length = len(text)

        def replacement(found: Any) -> str:
            nonlocal length
            check_text(template.count("\\g") * len(found[0]))
            piece: str = found.expand(template)
            check_text(length := length + len(piece) - len(found[0]))
            return piece

        return self._pattern.sub(replacement, text, concurrent=False, timeout=_time_left())


@lru_cache(maxsize=32)
def timed_pattern(pattern: str, flags: str) -> TimedPattern | None:
    if len(pattern) > _LONGEST_PATTERN:
        raise LimitError(f"the query has a regular expression of more than {_LONGEST_PATTERN:,} characters")
    compiled = compile_xpath(pattern, flags)
    if compiled and _unrolled_size(compiled.pattern, bool(compiled.flags & re.VERBOSE)) > _MOST_UNROLLED:
        raise LimitError(
            f"the query has a regular expression that unrolls to more than {_MOST_UNROLLED:,} parts"
        )
    return TimedPattern(compiled) if compiled else None


def _time_left() -> float:
    return max(min((deadline.get() or 0) - time.monotonic(), longest_step.get()), 0.001)


def _unrolled_size(pattern: str, is_verbose: bool) -> int:
    """The library makes a copy of a part for each time that it must be repeated."""
    sizes, last = [0], 0
    for piece in _PIECE.finditer("".join(pattern.split()) if is_verbose else pattern):
        if piece[0] == "(":
            sizes.append(0)
            continue
        if piece[1]:
            sizes[-1] -= last
            last *= max(1, int(piece[1]))
        else:
            last = sizes.pop() if piece[0] == ")" and sizes[1:] else 1
        sizes[-1] += last
    return sum(sizes)
