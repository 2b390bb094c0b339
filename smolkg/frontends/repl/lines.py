"""Tell where one command ends and the next begins."""

import re
from collections.abc import Container, Iterable, Iterator
from itertools import pairwise, takewhile

from smolkg.frontends.repl.commands import BY_NAME, MODIFIERS, Takes, split
from smolkg.text import Text

_TOKEN = re.compile(
    r"""(?P<long>\"\"\"|''')(?:\\.|(?!(?P=long)).)*+(?P<closed>(?P=long))?
      | (?P<quote>["'])(?:\\.|(?!(?P=quote))[^\n])*+(?P=quote)
      | <[^\s<>"{}|^`\\]*> | \#[^\n]* | (?:[\w?$:%.-]|\\.)+ | \S""",
    re.VERBOSE | re.DOTALL,
)
_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
_PROLOGUE = ("PREFIX", "BASE")
_CONTINUED = re.compile(r"(?m)(?<=\s)\\(?=[ \t]*$)")
_MODIFIER = re.compile(rf"(?i)\s*({'|'.join(MODIFIERS)})\b")
_STRAY = re.compile(r"^[\ufeff\u200b]+|[\r\n\x1a]+$")


def commands_of(text: Text) -> Iterator[Text]:
    """With all lines at hand, a query also takes those after its last bracket, such as ORDER BY."""
    lines = text.content.split("\n")
    modified = {number for number, line in enumerate(lines, -1) if _MODIFIER.match(line)}
    return commands_in(lines, text.name, modified)


def commands_in(lines: Iterable[str], name: str, modified: Container[int] = ()) -> Iterator[Text]:
    """Each command as soon as it is whole, with its place. Blank lines and `#` comments are left out.

    `modified` has the lines, counted from 0, after which a query is known to go on.
    """
    pending, first = "", 0

    def placed() -> Text:
        content = _CONTINUED.sub(" ", pending)
        return Text(content, name, Text("\n" * first + content, name), first)

    for number, raw in enumerate(lines):
        line = _STRAY.sub("", raw)
        if pending and _begins_another(line, pending):
            yield placed()
            pending = ""
        if pending:
            pending += f"\n{line}"
        elif line.strip() and not line.lstrip().startswith("#"):
            pending, first = line, number
        if pending and is_whole(pending) and not (number in modified and "}" in pending):
            yield placed()
            pending = ""
    if pending:
        yield placed()


def is_whole(text: str) -> bool:
    """False while a bracket is open, a query still lacks its pattern, or the last line ends in ` \\`."""
    if _CONTINUED.search(text.rpartition("\n")[2]):
        return False
    command, _, argument = split(Text(text, ""))
    if command is None or command.takes in (Takes.WORDS, Takes.FILES):
        return True
    outline = _outline(argument.content)
    if outline is None:
        return False
    if command.takes is Takes.CONDITION and outline[:1] == ["WHEN"]:
        outline = outline[1:]
    if command.takes not in (Takes.QUERY, Takes.CONDITION) or not outline:
        return True
    if command.names[0] == "update":
        return _is_whole_update(outline)
    if outline[0] not in (*_FORMS, *_PROLOGUE) or "DESCRIBE" in outline:
        return True
    has_template = ("CONSTRUCT", "{") in pairwise(outline)
    return outline.count("{") > has_template


def _is_whole_update(outline: list[str]) -> bool:
    """One goes on after a `;`, and until its last operation has its data or its pattern."""
    last = list(takewhile(";".__ne__, reversed(outline)))[::-1]
    if not {"INSERT", "DELETE", "WITH"}.intersection(last):
        return any(word not in _PROLOGUE and word.isalpha() for word in last)
    return any(pair in (("DATA", "{"), ("WHERE", "{")) for pair in pairwise(last))


def _outline(text: str) -> list[str] | None:
    """The words and opening brackets that stand in no bracket, or None if one is still open."""
    outline, depth = [], 0
    for token in _TOKEN.finditer(text):
        if token["long"] and not token["closed"]:
            return None
        if not depth and not token[0].startswith("#"):
            outline.append(token[0].upper())
        depth += (token[0] in ("{", "(", "[")) - (token[0] in ("}", ")", "]"))
        if depth < 0:
            return []  # no further line can mend it
    return None if depth else outline


def _begins_another(line: str, pending: str) -> bool:
    """So that a forgotten bracket does not swallow the rest of a script."""
    word, *rest = re.split(r"\s+", line, maxsplit=1)
    if word not in BY_NAME or _CONTINUED.search(pending.rpartition("\n")[2]):
        return False
    tokens = list(_TOKEN.finditer(pending))
    if tokens and tokens[-1]["long"] and not tokens[-1]["closed"]:
        return False
    if word == "a":  # also SPARQL's rdf:type
        return bool(rest) and re.match(r"(?i)\{|(ASK|PREFIX)\s|ASK\{", rest[0]) is not None
    if word == "delete":  # also the keyword of an update
        return bool(rest) and rest[0].strip().isdigit()
    if word == "ask":  # also the keyword that follows a query's prefixes
        return any(token[0].upper() in (*_FORMS, "{") for token in tokens[1:])
    return True
