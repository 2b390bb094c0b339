"""Which names are a slip of the hand away from another."""

import re
from collections.abc import Iterable

_SHORTEST = 4  # shorter names differ by a letter on purpose
_NO_LETTER = re.compile(r"[\W_]")
_DIGITS = re.compile(r"\d+")


def nearest(name: str, candidates: Iterable[str]) -> list[str]:
    """The candidates that a name is likely to be a misspelling of, the likeliest first.

    Case and separators count for little. Names with other numbers in them are other names.
    """
    plain, numbers = folded(name), _DIGITS.findall(name)
    most = 0 if len(plain) < _SHORTEST else 1 if len(plain) < 8 else 2 if len(plain) < 16 else 3
    letters, found = set(plain), []
    for candidate in candidates:
        other = folded(candidate)
        if abs(len(other) - len(plain)) > most or len(letters.symmetric_difference(other)) > 2 * most:
            continue
        is_alike = candidate != name and _DIGITS.findall(candidate) == numbers
        if is_alike and (edits := distance(plain, other)) <= most:
            found.append((edits, distance(name, candidate), candidate))
    return [candidate for _, _, candidate in sorted(found)]


def folded(name: str) -> str:
    return _NO_LETTER.sub("", name).casefold()


def distance(first: str, second: str) -> int:
    """The optimal string alignment distance: Levenshtein's, with a swap of two neighbours as one edit."""
    before: list[int] = []
    above = list(range(len(second) + 1))
    for i, mine in enumerate(first, 1):
        row = [i]
        for j, theirs in enumerate(second, 1):
            edits = min(above[j] + 1, row[-1] + 1, above[j - 1] + (mine != theirs))
            if i > 1 and j > 1 and mine == second[j - 2] and first[i - 2] == theirs:
                edits = min(edits, before[j - 2] + 1)
            row.append(edits)
        before, above = above, row
    return above[-1]
