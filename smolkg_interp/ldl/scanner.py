"""A place in a text. There is no list of tokens, since a colon or a dot means what its place says."""

import re

from smolkg.errors import InputError, Span
from smolkg.text import Text

_WORDS = """let letrec in fun if then else case of type as default query sparql strictsparql
    fix cons null head tail nil true false not print show length map filter"""
KEYWORDS = frozenset(_WORDS.split())
WORD = r"(?!λ)[^\W\d]\w*+'*+"
NAME = rf"<[A-Za-z][^<>\s]*:[^<>\s]*>|(?:{WORD})?:\w(?:[\w-]*\w)?|{WORD}"

_SPACE = re.compile(r"(?:[\s\ufeff]++|//[^\n]*+|/\*(?s:.*?)\*/)*+")
_TOKEN = re.compile(rf"{NAME}|\d+|\S")
_IN_CONCEPT = re.compile(
    rf"""[∃∀]\s*(?:<[^<>\s]+>|[\w:-]+)(?:⁻|\^-)?\s*\. | "(?:[^"\\]|\\.)*" | '[^'\n]*' | {NAME}
      | \d+(?:\.\d+)? | -> | \S""",
    re.VERBOSE,
)
_AFTER_CONCEPT = (KEYWORDS - {"not", "true", "false"}) | {"list", "->", *"→,=;.)]}"}
_STRING = re.compile(r'"""((?s:.*?))"""|"((?:[^"\\\n]|\\.)*+)"')


class Scanner:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.position = 0
        self.skip_to(0)

    def skip_to(self, position: int) -> None:
        self.position = _SPACE.match(self.text.content, position).end()  # type: ignore[union-attr]

    @property
    def is_at_end(self) -> bool:
        return self.position == len(self.text.content)

    @property
    def is_in_first_column(self) -> bool:
        return self.text.content[self.position - 1 : self.position] == "\n"

    @property
    def token(self) -> str:
        return self.peek(_TOKEN.pattern) or ""

    def here(self) -> Span:
        return self.text.span(self.position, self.position + len(self.token))

    def peek(self, pattern: str) -> str | None:
        found = re.compile(pattern).match(self.text.content, self.position)
        return found and found[0]

    def take(self, pattern: str) -> Text | None:
        if (found := self.peek(pattern)) is None:
            return None
        return self._taken(self.position, self.position + len(found))

    def accept(self, *words: str) -> str | None:
        """The first of these that comes next, and is not the beginning of a longer word."""
        for word in words:
            if self.take(re.escape(word) + r"(?![\w'])" * (word.isalpha() and word != "λ")):
                return word
        return None

    def expect(self, *words: str) -> None:
        if not self.accept(*words):
            raise self.expected(f"'{words[0]}'")

    def variable(self) -> Text:
        if self.peek(WORD) in KEYWORDS or not (name := self.take(WORD)):
            raise self.expected("the name of a variable")
        return name

    def string(self) -> Text | None:
        """What stands between the quotes, with its escapes still in it."""
        if not (found := _STRING.match(self.text.content, self.position)):
            if self.peek('"'):
                raise InputError("this string is never closed", self.here())
            return None
        content = self._taken(*found.span(found.lastindex or 0))
        self.skip_to(found.end())
        return content

    def concept(self) -> Text:
        """All up to what cannot be part of a class expression."""
        start = end = self.position
        depth = 0
        while found := _IN_CONCEPT.match(self.text.content, self.position):
            if not depth and (found[0] in _AFTER_CONCEPT or (end > start and self.is_in_first_column)):
                break
            depth += (found[0] in "([{") - (found[0] in ")]}")
            self.skip_to(end := found.end())
        if end == start:
            raise self.expected("a concept")
        concept = self._taken(start, end)
        # The knowledge base's parser has other comments.
        blanked = re.sub(r'("(?:[^"\\]|\\.)*"|<\S*>)|//.*|/\*(?s:.*?)\*/', _blanked, concept.content)
        return concept._replace(content=blanked)

    def is_at_bracketed_type(self) -> bool:
        """Whether the bracket that comes next holds a list, a function or a tuple, and not a concept."""
        brackets: list[str] = []
        for found in _IN_CONCEPT.finditer(self.text.content, self.position):
            if found[0] in ("list", "->", "→") or (found[0] == "," and brackets[-1] == "("):
                return True
            brackets = (
                brackets[:-1]
                if found[0] in ")]}"
                else [*brackets, found[0]]
                if found[0] in "([{"
                else brackets
            )
            if not brackets:
                break
        return False

    def expected(self, what: str) -> InputError:
        found = "the text ends" if self.is_at_end else f"found {self.token[:40]!r}"
        return InputError(f"expected {what}, but {found}", self.here())

    def _taken(self, start: int, end: int) -> Text:
        self.skip_to(end)
        return Text(self.text.content[start:end], self.text.name, self.text, start)


def _blanked(found: re.Match[str]) -> str:
    return found[1] or re.sub(".", " ", found[0])
