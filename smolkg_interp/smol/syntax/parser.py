"""Parse one file, and say what is wrong if that fails."""

from collections.abc import Collection, Sequence

from lark import Token, Tree
from lark.exceptions import UnexpectedCharacters, UnexpectedToken
from lark.parsers.lalr_interactive_parser import InteractiveParser

from smolkg.errors import InputError, did_you_mean
from smolkg.text import Text
from smolkg_interp.smol.syntax.builder import build
from smolkg_interp.smol.syntax.tables import lark_parser
from smolkg_interp.smol.syntax.tokens import Tokens
from smolkg_interp.smol.syntax.tree import Class, Main, walk_with_depth

DEEPEST_NESTING = 200
"""Later passes, and Python's own compiler, recurse over the tree."""

_END_OF_FILE = "$END"
_CLOSERS = (";", ")", "then", "do", ",")


def parse(text: Text) -> tuple[Class | Main, ...]:
    declarations = build(_parse_tree(text), text)
    for node, depth in walk_with_depth(*declarations):
        if depth > DEEPEST_NESTING:
            raise node.at.error(f"this is nested more than {DEEPEST_NESTING} levels deep", "split it up")
    return declarations


def _parse_tree(text: Text) -> Tree[Token]:
    lexed = _lex(text)
    tokens = Tokens(lexed)
    parser = lark_parser().parse_interactive("")
    for index, token in enumerate(lexed):
        acceptable = parser.choices()  # type: ignore[no-untyped-call]
        if terminal := tokens.terminal(index, acceptable):
            token.type = terminal
            try:
                parser.feed_token(token)
            except UnexpectedToken:
                raise _unexpected(text, lexed, index, parser) from None
    try:
        tree: Tree[Token] = parser.feed_token(Token(_END_OF_FILE, ""))
    except UnexpectedToken:
        raise _unexpected(text, lexed, len(lexed), parser) from None
    return tree


def _lex(text: Text) -> list[Token]:
    tokens = []
    try:
        for token in lark_parser().lex(text.content):
            if token.value == "/" and text.content.startswith("/*", _start(token)):
                raise text.error("this comment is never closed", _start(token), _start(token) + 2)
            tokens.append(token)
    except UnexpectedCharacters as error:
        start = error.pos_in_stream or 0
        if text.content[start] == '"':
            raise text.error("this string is never closed", start) from None
        hint = "a string stands in double quotes" if text.content[start] in "'\u201c\u201d" else ""
        raise text.error(f"unexpected character {text.content[start]!r}", start, hint=hint) from None
    return tokens


def _unexpected(text: Text, tokens: Sequence[Token], index: int, parser: InteractiveParser) -> InputError:
    acceptable = _acceptable(parser)
    expected = _describe(acceptable)
    if index == len(tokens):
        last = tokens[-1]
        return text.error(f"expected {expected}, but the file ends", _start(last), _start(last) + len(last))
    token = tokens[index]
    found = "a string" if token.type == "STRING" else f"'{token[:40]}'"
    message = f"expected {expected}, found {found}"
    previous = tokens[max(index - 1, 0)]
    if expected == "';'" and previous.end_line != token.line:
        return text.error(message, _start(previous) + len(previous))
    keywords = [word for word in acceptable if word.isalpha() and word.islower()]
    hint = did_you_mean(token, keywords, cutoff=0.75) if token.type == "NAME" else ""
    if expected == "a name" and token.isalpha():
        hint = "this word is reserved"
    return text.error(message, _start(token), _start(token) + len(token), hint)


def _acceptable(parser: InteractiveParser) -> set[str]:
    """The tokens that could come next: each as it is spelled, or else by the name of its terminal."""
    spellings = {t.name: t.pattern.value for t in lark_parser().terminals if t.pattern.type == "str"}
    terminals = parser.accepts()  # type: ignore[no-untyped-call]
    return {spellings.get(terminal, terminal) for terminal in terminals}


def _describe(acceptable: Collection[str]) -> str:
    if "main" in acceptable:
        return "'class' or 'main'"
    if "while" in acceptable:
        return "a statement or 'end'"
    if "classifies" in acceptable:
        return "a field, a method or 'end'"
    if "NUMBER" in acceptable:
        return "an expression"
    # Nearly anything can be continued by an operator; what ends it is the likelier omission.
    closers = [word for word in _CLOSERS if word in acceptable]
    if "NAME" in acceptable and not closers:
        return "a name"
    if "STRING" in acceptable and not closers:
        return "a string"
    if "=" in acceptable and ":=" in acceptable:
        closers.insert(0, "=")
    words = closers or sorted(word for word in acceptable if not word.isupper())
    return " or ".join(f"'{word}'" for word in words)


def _start(token: Token) -> int:
    return token.start_pos or 0
