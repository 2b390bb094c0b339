"""Read a query that is still being written: its triple patterns, and what may stand at the cursor.

Nothing is refused. A token that fits nowhere is passed over.
"""

import re
from enum import Enum
from itertools import count
from typing import NamedTuple, TypeAlias

from smolkg.languages.sparql.syntax.lexer import token_pattern
from smolkg.rdf.values import IRI
from smolkg.rdf.vocabulary import RDF

SketchedNode: TypeAlias = str | IRI
"""A name, or else the text of a variable, a parameter or a literal."""

_BEGUN = re.compile(r"(?:[?$]\w*|[\w-]*:(?:[\w%.-]*[\w%-])?|[\w-]*)\Z")
_REST = re.compile(r"[\w:-]*")
_LONGEST_WORD = 256
_TERMS = ("variable", "iri", "name", "blank", "parameter", "string", "integer", "decimal", "double")
_BEFORE_NO_PATTERN = ("FILTER", "BIND", "GRAPH", "SERVICE", "VALUES")


class Expected(Enum):
    """What the grammar takes at some point."""

    CLAUSE = "clause"
    SUBJECT = "subject"
    VERB = "verb"
    OBJECT = "object"
    PUNCTUATION = "punctuation"
    EXPRESSION = "expression"
    NOTHING = "nothing"


class Sketch(NamedTuple):
    """What can be told of an unfinished query.

    Attributes:
        start: The offset of the word at the cursor.
        end: That of its end.
        expected: What may stand in its place.
        subject: For a verb or an object, the node from which the step there leads.
        predicate: For an object, that step's property, if it is a name.
        is_inverse: Whether the step has a `^`.
        triples: The patterns before and after the cursor. A path gives one for each step.
        variables: All but the word at the cursor, each with its `?`.
        prefixes: The given ones, and those that the text declares.
    """

    start: int
    end: int
    expected: Expected
    subject: SketchedNode
    predicate: IRI | None
    is_inverse: bool
    triples: list[tuple[SketchedNode, IRI, SketchedNode]]
    variables: list[str]
    prefixes: dict[str, str]


class _Bracket:
    """The state of reading within one pair of brackets."""

    def __init__(self, closer: str, expected: Expected, subject: SketchedNode = "") -> None:
        self.closer = closer
        self.expected = expected
        self.subject = self.origin = subject
        self.predicate: IRI | None = None
        self.is_inverse = False

    def begin_verb(self, origin: SketchedNode) -> None:
        self.expected, self.origin, self.predicate, self.is_inverse = Expected.VERB, origin, None, False


def sketch(text: str, offset: int, prefixes: dict[str, str]) -> Sketch:
    """Read any text as a query or an update, with the cursor before the character at `offset`."""
    begun = _BEGUN.search(text, max(0, offset - _LONGEST_WORD), offset)
    rest = _REST.match(text, offset)
    assert begun and rest
    reader = _SketchReader(dict(prefixes))
    is_in_text = reader.read(text[: begun.start()])
    at = reader.brackets[-1]
    here = Expected.NOTHING if is_in_text else at.expected, at.origin, at.predicate, at.is_inverse
    if at.expected in (Expected.VERB, Expected.OBJECT):
        reader.take_term("")
    reader.read(text[rest.end() :])
    return Sketch(begun.start(), rest.end(), *here, reader.triples, list(reader.variables), reader.prefixes)


class _SketchReader:
    def __init__(self, prefixes: dict[str, str]) -> None:
        self.prefixes = prefixes
        self.triples: list[tuple[SketchedNode, IRI, SketchedNode]] = []
        self.variables: dict[str, None] = {}
        self.brackets = [_Bracket("", Expected.CLAUSE)]
        self._fresh = (f"[{number}]" for number in count())

    def read(self, text: str) -> bool:
        """Says whether the text ends inside a string or a comment."""
        before, last, is_in_string = "", "", False
        for found in token_pattern(True, text.isascii()).finditer(text):
            kind = found.lastgroup
            gap = text[found.start() : found.start(kind) if kind else len(text)]
            is_in_string &= "\n" not in gap
            if kind is None:
                return is_in_string or "#" in gap.rpartition("\n")[2]
            value = found[kind]
            is_in_string |= kind == "stray" and value in "\"'"
            if kind == "iri" and before.upper() == "PREFIX":
                self.prefixes[last.removesuffix(":")] = value[1:-1]
            elif kind == "variable":
                self.variables[f"?{value[1:]}"] = None
            if (kind in _TERMS or value in ("a", "true", "false")) and last != "^^":
                self.take_term(self._node(kind, value))
            else:
                self._take_symbol(value.upper())
            before, last = last, value
        return False

    def take_term(self, node: SketchedNode) -> None:
        at = self.brackets[-1]
        if at.expected in (Expected.SUBJECT, Expected.PUNCTUATION):  # the full stop may be missing
            at.subject = node
            at.begin_verb(node)
        elif at.expected is Expected.VERB:
            at.expected, at.predicate = Expected.OBJECT, node if isinstance(node, IRI) else None
        elif at.expected is Expected.OBJECT:
            if at.predicate and node:
                ends = (node, at.origin) if at.is_inverse else (at.origin, node)
                self.triples.append((ends[0], at.predicate, ends[1]))
            at.expected = Expected.PUNCTUATION

    def _node(self, kind: str, value: str) -> SketchedNode:
        prefix, _, local = value.partition(":")
        if kind == "name" and prefix in self.prefixes:
            return IRI(self.prefixes[prefix] + local.replace("\\", ""))
        if kind == "iri":
            return IRI(value[1:-1])
        return RDF.type if value == "a" else f"?{value[1:]}" if kind == "variable" else value

    def _take_symbol(self, symbol: str) -> None:
        at = self.brackets[-1]
        if symbol in ("{", "[", "("):
            self._open(symbol)
        elif symbol in ("}", "]", ")"):
            self._close(symbol)
        elif at.closer == "}" and symbol == "SELECT":
            at.expected = Expected.CLAUSE
        elif at.expected is Expected.CLAUSE or (at.expected is Expected.EXPRESSION and at.closer == ")"):
            pass
        elif symbol in _BEFORE_NO_PATTERN:
            at.expected = Expected.EXPRESSION
        elif symbol == ".":
            at.expected = Expected.SUBJECT
        elif symbol == ";":
            at.begin_verb(at.subject)
        elif symbol == ",":
            at.expected = Expected.OBJECT
        elif symbol == "^":
            at.is_inverse = True
        elif symbol == "|":
            at.begin_verb(at.origin)
        elif symbol == "/":
            self.take_term(stop := next(self._fresh))
            at.begin_verb(stop)

    def _open(self, symbol: str) -> None:
        at = self.brackets[-1]
        if symbol == "[":
            self.take_term(node := next(self._fresh))
            self.brackets.append(_Bracket("]", Expected.VERB, node))
        elif symbol == "(" and at.expected is Expected.VERB:
            at.expected = Expected.OBJECT
            self.brackets.append(_Bracket(")", Expected.VERB, at.origin))
        else:
            if at.closer == "}" and at.expected is not Expected.CLAUSE:
                at.expected = Expected.SUBJECT
            inner = _Bracket("}", Expected.SUBJECT) if symbol == "{" else _Bracket(")", Expected.EXPRESSION)
            self.brackets.append(inner)

    def _close(self, symbol: str) -> None:
        """Brackets that were left open inside are closed too."""
        open_ones = [place for place, each in enumerate(self.brackets) if each.closer == symbol]
        if open_ones:
            del self.brackets[open_ones[-1] :]
