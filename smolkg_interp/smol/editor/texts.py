"""What can be told from the text of a file that is being edited, and so may not parse."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal

from smolkg.errors import InputError, Span
from smolkg.runtime.editing import Declaration, Embedded
from smolkg.text import Text
from smolkg_interp.smol.syntax import tree
from smolkg_interp.smol.syntax.parser import parse

CURSOR = "cursorStandsHere"

_PIECE = re.compile(
    r'(?s)//[^\n]*|/\*.*?(?:\*/|\Z)|(?P<string>"(?P<body>(?:\\.|[^"\\])*)"?)|(?P<dot>\.\s*)?(?P<word>\w+)'
)
_QUERY = re.compile(r"(?i)\s*(?:SELECT|ASK|PREFIX|BASE)\b")
_MOST_FAULTY_LINES = 8
_ENDINGS = (
    "",
    ";",
    " then end",
    " do end",
    " x = null;",
    "();",
    " x",
    " x() end",
    " end",
    "; end",
    "; end end",
    "(); catch e do",
    "(); catch e do end",
    "> x = null;",
    " x in null do end",
)


class SmolSyntax:
    """Implements `smolkg.runtime.editing.EditorSyntax`."""

    def declarations(self, text: Text) -> Sequence[Declaration]:
        parsed = _parsed_without_faults(text, None)
        return [_declaration(text, each) for each in parsed[1]] if parsed else []

    def embedded(self, text: Text, offset: int) -> Embedded | None:
        strings = (each for each in _PIECE.finditer(text.content) if each["string"])
        string = next((each for each in strings if each.start("body") <= offset <= each.end("body")), None)
        if string is None or not (language := _language(text.content[: string.start()], string["body"])):
            return None
        before = _unescaped(text.content[string.start("body") : offset])
        return Embedded(language, _unescaped(string["body"]), len(before))

    def with_cursor(self, text: Text, start: int, end: int) -> Text | None:
        content = text.content
        if any(each.start() < start < each.end() + (each[0][:2] == "//") for each in _outside_code(content)):
            return None
        line_start, line_end = content.rfind("\n", 0, start) + 1, (content + "\n").index("\n", end)
        before, line = content[:start] + CURSOR, content.count("\n", 0, start) + 1
        closers = _closers(content[line_start:start])
        rests = [content[end:line_end], *(closers + each for each in _ENDINGS)]
        drafts = [text._replace(content=before + rest + content[line_end:]) for rest in rests]
        for faulty_lines in (0, _MOST_FAULTY_LINES):
            for draft in drafts:
                if parsed := _parsed_without_faults(draft, line, faulty_lines):
                    return parsed[0]
        return None

    def uses_of_members(self, text: Text, name: str) -> Sequence[Span]:
        pieces, hole = list(_PIECE.finditer(text.content)), re.compile(rf"%({re.escape(name)})(?!\w)")
        places = [each.span("word") for each in pieces if each["dot"] and each["word"] == name]
        for string in (each for each in pieces if each["string"]):
            places += [each.span(1) for each in hole.finditer(text.content, *string.span())]
        return [text.span(*each) for each in places]

    def is_name(self, word: str) -> bool:
        parsed = _parsed_without_faults(Text(f"class {word}() end", ""), None, 0)
        return bool(parsed and re.fullmatch(r"\w+", word))


def _outside_code(content: str) -> Iterator[re.Match[str]]:
    return (each for each in _PIECE.finditer(content) if not each["word"])


def _language(before: str, body: str) -> Literal["sparql", "manchester", "turtle"] | None:
    last = before[-200:].rstrip()
    if _QUERY.match(body) or re.search(r"\b(?:(?:access|construct)\s*\(|retrieves)$", last):
        return "sparql"
    if re.search(r"\b(?:member\s*\(|classifies)$", last):
        return "manchester"
    return "turtle" if re.search(r"\b(?:links|models)\s*(?:\([^\"]*\))?$", last) else None


def _unescaped(body: str) -> str:
    return re.sub(r'\\(["\\])', r"\1", body)


def _closers(line: str) -> str:
    """What closes the brackets that a line has left open."""
    opened: list[str] = []
    for sign in re.sub(r'"(?:\\.|[^"\\])*"', "", line):
        if sign in "([":
            opened.append(")" if sign == "(" else "]")
        elif opened and sign == opened[-1]:
            opened.pop()
    return "".join(reversed(opened))


def _parsed_without_faults(
    text: Text, kept_line: int | None, most: int = _MOST_FAULTY_LINES
) -> tuple[Text, Sequence[tree.Class | tree.Main]] | None:
    """Blanks replace each line that the parser stops at, so all offsets stay. An `end` may be added."""
    for _ in range(most + 1):
        try:
            return text, parse(text)
        except InputError as error:
            if "the file ends" in error.message:
                text = text._replace(content=f"{text.content}\nend")
                continue
            if error.span is None or error.span.line == kept_line:
                return None
            lines = text.content.split("\n")
            lines[error.span.line - 1] = " " * len(lines[error.span.line - 1])
            text = text._replace(content="\n".join(lines))
    return None


def _declaration(
    text: Text, node: tree.Class | tree.Main | tree.Method | tree.FieldDeclaration
) -> Declaration:
    _, start, end = node.whole if isinstance(node, tree.Closed) else node.at
    end = min(end, len(text.content))  # an `end` may have been added
    ends = text.span(start), text.span(max(start, end - 1))
    if isinstance(node, tree.Main):
        return Declaration("main", "function", "", node.at.span(), *ends)
    if isinstance(node, tree.Class):
        members = [_declaration(text, each) for each in (*node.fields, *node.methods)]  # type: ignore[arg-type]
        detail = f"extends {node.parent.at.quote()}" if node.parent else ""
        return Declaration(node.name, "class", detail, node.at.span(), *ends, members)
    detail = node.type.at.quote() if node.type else ""
    return Declaration(
        node.name, "method" if isinstance(node, tree.Method) else "field", detail, node.at.span(), *ends
    )
