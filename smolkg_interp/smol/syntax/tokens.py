"""The decisions about a token that need more than the one token of look-ahead that LALR has."""

from collections.abc import Container, Sequence
from functools import cached_property
from itertools import pairwise

_MODIFIERS = frozenset(
    {"abstract", "context", "domain", "hidden", "override", "private", "protected", "rule"}
)
_LINKS = frozenset({"links", "models"})
_CLAUSES = frozenset({"adapts", "catch", "classifies", "extends", "in", "retrieves"})
SOFT_KEYWORDS = _MODIFIERS | _LINKS | _CLAUSES | {"for", "main", "simulate", "try"}
_ASSIGNS = ("=", ":=")
_AFTER_A_NAME = frozenset({*_ASSIGNS, "+=", "-=", "*=", "/=", "%=", "++", ".", "(", "<"})
_OPERAND_STARTS = frozenset({"(", "[", "!", "-", "new", "null", "this", "true", "True", "false", "False"})


class Token(str):
    """`type` names its terminal."""

    type: str
    start: int
    end: int


class Tokens:
    """The tokens of one file."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self._tokens = tokens

    def terminal(self, index: int, acceptable: Container[str]) -> str | None:
        """The terminal that a token stands for, given those that the parser can take. None drops it."""
        token = self._tokens[index]
        if token in SOFT_KEYWORDS:
            if "NAME" in acceptable and not (token.type in acceptable and self._reads_as_keyword(index)):
                return "NAME"
        elif token == "++":
            if not self._starts_operand(index + 1):
                return "_INCREMENT"
        elif token == ";" and self._parts_two_links(index):
            return None
        return token.type

    def _reads_as_keyword(self, index: int) -> bool:
        match self._word(index):
            case "links" | "models":
                return self._starts_link(index)
            case "classifies" | "retrieves":
                return self._is(index + 1, "STRING")
            case "adapts":
                return self._is_name(index + 1) and self._word(index + 2) not in (*_ASSIGNS, "(")
            case "catch":
                return self._starts_handler(index)
            case "try" if self._is_name(index + 1) and self._word(index + 2) in _ASSIGNS:
                return self._try_is_no_class
            case "try":
                return self._word(index + 1) not in _AFTER_A_NAME
            case "simulate":
                return self._word(index + 1) == "("
            case "in":
                is_variable = self._word(index + 1) == "in" and self._word(index + 2) not in ("do", ".")
                return self._follows_loop_variable(index) and not is_variable
            case _:
                return self._is_name(index + 1)

    def _starts_handler(self, index: int) -> bool:
        return self._word(index) == "catch" and self._is_name(index + 1) and self._word(index + 2) == "do"

    @cached_property
    def _try_is_no_class(self) -> bool:
        """`try x = 1;` could also declare a variable."""
        is_declared = ("class", "try") in pairwise(map(str, self._tokens))
        return not is_declared and any(map(self._starts_handler, range(len(self._tokens))))

    def _follows_loop_variable(self, index: int) -> bool:
        index -= 1
        while self._is(index, "NAME") or self._word(index) in ("<", ",", ">"):
            index -= 1
        return self._is(index, "FOR")

    def _starts_link(self, index: int) -> bool:
        if self._word(index) not in _LINKS:
            return False
        return self._is(self._after_parentheses(index + 1), "STRING")

    def _parts_two_links(self, index: int) -> bool:
        """Whether a `;` follows a guarded link and leads to the next, so that it ends no statement."""
        return self._word(index - 2) == ")" and self._is(index - 1, "STRING") and self._starts_link(index + 1)

    def _after_parentheses(self, index: int) -> int:
        depth = 0
        while self._word(index) == "(" or (depth and self._word(index)):
            depth += {"(": 1, ")": -1}.get(self._word(index), 0)
            index += 1
            if not depth:
                break
        return index

    def _starts_operand(self, index: int) -> bool:
        if self._word(index) == "-":  # `i++ - 1`, but `text ++ -1`
            return self._tokens[index - 2].end != self._tokens[index - 1].start
        literal = self._is(index, "STRING") or self._is(index, "NUMBER")
        return literal or self._is_name(index) or self._word(index) in _OPERAND_STARTS

    def _is_name(self, index: int) -> bool:
        return self._is(index, "NAME") or self._word(index) in SOFT_KEYWORDS

    def _is(self, index: int, terminal: str) -> bool:
        return 0 <= index < len(self._tokens) and self._tokens[index].type == terminal

    def _word(self, index: int) -> str:
        return self._tokens[index] if 0 <= index < len(self._tokens) else ""
