"""From text to terms."""

import re

from smolkg.errors import InputError
from smolkg.text import Text
from smolkg_interp.ldl import tree as t
from smolkg_interp.ldl.scanner import KEYWORDS, NAME, WORD, Scanner

_DEEPEST_NESTING, _LONGEST_CHAIN, _LONGEST_NUMBER = 40, 200, 4300
_LEVELS = (("||",), ("&&",), ("=", "!=", "<=", ">=", "<", ">"), ("++", "+", "-"), ("*", "/", "%"))
_ARITIES = dict.fromkeys(["fix", "null", "head", "tail", "not", "print", "show", "length"], 1)
_ARITIES |= dict.fromkeys(["cons", "map", "filter"], 2)
_CONSTANTS = {"true": True, "false": False}
_ESCAPES = {"n": "\n", "t": "\t", '"': '"', "\\": "\\"}
_SPLICED = re.compile(r"""\$(\w+)|<[^<>\s]*>|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|#.*""")


def parse(text: Text) -> list[t.Term]:
    """The definitions and terms of a file. Each begins in the first column, or after a semicolon."""
    parser = _Parser(text)
    items = []
    while not parser.is_at_end:
        items.append(parser.term(may_define=True))
        if not (
            parser.accept(";") or parser.is_at_end or parser.is_in_first_column or parser.token in KEYWORDS
        ):
            raise parser.expected("the end of the term")
    return items


class _Parser(Scanner):
    _depth = 0

    def term(self, may_define: bool = False) -> t.Term:
        # A chain of `let`s is long, not deep.
        lets: list[t.Let] = []
        while self.token in ("let", "letrec"):
            lets.append(self._definition())
            if not self.accept("in"):
                if may_define and len(lets) == 1:
                    return lets[0]
                raise self.expected("'in'")
        self._enter()
        term = self._open_term()
        self._depth -= 1
        for let in reversed(lets):
            let.body, term = term, let
        return term

    def _enter(self) -> None:
        self._depth += 1
        if self._depth > _DEEPEST_NESTING:
            raise InputError(f"this is nested more than {_DEEPEST_NESTING} levels deep", self.here())

    def _lengthen(self, links: int) -> int:
        """Each link of a chain such as `a + b + c` puts the first term one level deeper."""
        if links == _LONGEST_CHAIN:
            raise InputError(f"there are more than {_LONGEST_CHAIN} operations in a row", self.here())
        return links + 1

    def _definition(self) -> t.Let:
        at, keyword, name = self.here(), self.accept("letrec", "let"), self.variable()
        declared = self._type() if self.accept(":") else None
        if keyword == "letrec" and declared is None:
            raise self.expected("':' and the type of the function")
        self.expect("=")
        value = self.term()
        if keyword == "letrec" and declared is not None:
            value = t.Operation(t.span_of(name), "fix", (t.Function(at, name, declared, value),))
        return t.Let(at, name, declared, value, None)

    def _open_term(self) -> t.Term:
        """One that reaches as far as it can."""
        at = self.here()
        if self.accept("λ", "\\", "fun"):
            self.expect("(")
            parameter = self.variable()
            self.expect(":")
            declared = self._type()
            self.expect(")")
            self.expect(".", "->")
            return t.Function(at, parameter, declared, self.term())
        if self.accept("if"):
            condition = self.term()
            self.expect("then")
            consequence = self.term()
            self.expect("else")
            return t.Operation(at, "if", (condition, consequence, self.term()))
        return self._case() if self.token == "case" else self._binary(0)

    def _case(self) -> t.Term:
        at = self.here()
        self.expect("case")
        subject, branches = self.term(), []
        self.expect("of")
        while self.accept("type"):
            concept = self.concept()
            self.expect("as")
            name = self.variable()
            self.expect("->", "→")
            branches.append(t.Branch(concept, name, self.term()))
        self.expect("default", "type")
        self.accept("->", "→")
        return t.Case(at, subject, tuple(branches), self.term())

    def _binary(self, level: int) -> t.Term:
        if level == len(_LEVELS):
            return self._application()
        term, links = self._binary(level + 1), 0
        while (at := self.here()) and not self.peek("->") and (operator := self.accept(*_LEVELS[level])):
            links = self._lengthen(links)
            term = t.Operation(at, operator, (term, self._binary(level + 1)))
        return term

    def _application(self) -> t.Term:
        at = self.here()
        term: t.Term
        if self.accept("-"):
            term = t.Operation(at, "-", (t.Constant(at, 0), self._projections()))
        elif self.accept("query"):
            return t.Query(at, self.concept())
        elif word := self.accept(*_ARITIES):
            term = t.Operation(at, word, tuple(self._projections() for _ in range(_ARITIES[word])))
        else:
            term = self._projections()
        links = 0
        while self._is_at_argument():
            links = self._lengthen(links)
            term = t.Apply(at, term, self._projections())
        return term

    def _is_at_argument(self) -> bool:
        is_word = self.token in ("nil", *_CONSTANTS) or self.token not in KEYWORDS
        return is_word and not self.is_in_first_column and bool(self.peek(rf'{NAME}|[\d"(]'))

    def _projections(self) -> t.Term:
        term, links = self._atom(), 0
        while self.accept("."):
            at, links = self.here(), self._lengthen(links)
            if number := self.take(r"[1-9][0-9]{0,3}"):
                term = t.Operation(at, "part", (term, t.Constant(at, int(number.content))))
            elif role := self.take(NAME):
                term = t.Projection(at, term, role, inverse=bool(self.accept("⁻", "^-")))
            else:
                raise self.expected("a role, or the number of a tuple's part")
        return term

    def _atom(self) -> t.Term:
        at = self.here()
        if word := self.accept(*_CONSTANTS):
            return t.Constant(at, _CONSTANTS[word])
        if number := self.take(r"[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?"):
            if len(number.content) > _LONGEST_NUMBER:
                raise InputError(f"this number has more than {_LONGEST_NUMBER:,} digits", at)
            return t.Constant(at, int(number.content) if number.content.isdigit() else float(number.content))
        if string := self.string():
            return t.Constant(at, _unescaped(string))
        if self.accept("nil"):
            if not self.accept("["):
                return t.Nil(at, None)
            element = self._type()
            self.expect("]")
            return t.Nil(at, element)
        if keyword := self.accept("sparql", "strictsparql"):
            if not (query := self.string()):
                raise self.expected("a query in quotes")
            return t.Sparql(at, query, _spliced_names(query), strict=keyword == "strictsparql")
        if self.accept("("):
            parts = [] if self.peek(r"\)") else [self._sequence()]
            while self.accept(","):
                parts.append(self.term())
            self.expect(")")
            return parts[0] if len(parts) == 1 else t.Operation(at, "tuple", tuple(parts))
        if self.token in KEYWORDS or not (name := self.take(NAME)):
            error = self.expected("a term")
            error.hint = (
                "put it in parentheses" if self.token in (*_ARITIES, "query", "λ", "fun", "if") else ""
            )
            raise error
        return t.Name(at, name)

    def _sequence(self) -> t.Term:
        at, terms = self.here(), [self.term()]
        while self.accept(";"):
            terms.append(self.term())
        return t.Operation(at, ";", tuple(terms)) if terms[1:] else terms[0]

    def _type(self) -> t.WrittenType:
        self._enter()
        written: t.WrittenType
        if primitive := self.take(r"(bool|int|float|string|unit)(?![\w:'\[])"):
            written = t.Written(primitive.content)
        elif self.peek(r"\(") and self.is_at_bracketed_type():
            self.expect("(")
            parts = [self._type()]
            while self.accept(","):
                parts.append(self._type())
            self.expect(")")
            written = t.Written("tuple", tuple(parts)) if parts[1:] else parts[0]
        else:
            written = self.concept()
        links = 0
        while self.accept("list"):
            links = self._lengthen(links)
            written = t.Written("list", (written,))
        written = t.Written("->", (written, self._type())) if self.accept("->", "→") else written
        self._depth -= 1
        return written


def _unescaped(string: Text) -> str:
    def meaning(found: re.Match[str]) -> str:
        if found[1] not in _ESCAPES:
            raise string.error("unknown escape", *found.span(), hint=r"there are \n, \t, \" and \\")
        return _ESCAPES[found[1]]

    return re.sub(r"(?s)\\(.?)", meaning, string.content)


def _spliced_names(query: Text) -> tuple[t.Name, ...]:
    found = {
        each[1]: each for each in _SPLICED.finditer(query.content) if each[1] and re.match(WORD, each[1])
    }
    return tuple(
        t.Name(query.span(*each.span()), Text(name, query.name, query, each.start(1)))
        for name, each in found.items()
    )
