"""Where the parts of a query stand in its text. The algebra keeps no places, so the text is parsed again."""

from collections.abc import Callable, Collection, Container, Mapping
from typing import Any, TypeVar

from smolkg.languages.sparql import algebra as a
from smolkg.languages.sparql.located import Located, Stretch
from smolkg.languages.sparql.syntax.queries import QueryParser
from smolkg.languages.sparql.syntax.triples import Block
from smolkg.languages.sparql.syntax.updates import UpdateParser
from smolkg.languages.sparql.updates import Modify
from smolkg.rdf.patterns import Const, Var
from smolkg.text import Text

_Node = TypeVar("_Node")


def locate_query(text: Text, prefixes: Mapping[str, str], base: str | None, parameters: bool) -> Located:
    """Parse a query that is known to be right. The arguments are those of `parse_query`."""
    parser = _LocatingParser(text, prefixes, base, parameters)
    parser.begin()
    return parser.located(parser.parse(), 0)


def locate_pattern(
    text: Text, prefixes: Mapping[str, str], base: str | None, bound: Collection[str], at: Stretch
) -> Located:
    """Like `locate_query`, for the WHERE of the operation that begins `at` a place of an update."""
    parser = _LocatingUpdateParser(text, prefixes, base, bound)
    parser.begin()
    found = (each.where for each in parser.operations() if isinstance(each, Modify) and each.at == at)
    return parser.located(next(filter(None, found)), at[0])


class _LocatingParser(QueryParser):
    def begin(self) -> None:
        self._nodes: dict[int, tuple[object, Stretch]] = {}
        self._verbs: dict[int, Stretch] = {}
        self._open_verbs: list[Stretch] = []

    def located(self, query: a.Query, start: int) -> Located:
        variables: dict[str, list[Stretch]] = {}
        for kind, written, begin, end in self.tokens:
            if kind in ("variable", "parameter") and begin >= start:
                variables.setdefault(written.lstrip("?$"), []).append((begin, end))
        return Located(self.text, query, self.prefixes, self._nodes, self._verbs, variables)

    def constant(self, description: str) -> Const | Var | a.FunctionCall:
        return self._noted(super().constant, description)

    def expression(self) -> a.Expression:
        return self._noted(super().expression)

    def _comparison(self) -> a.Expression:
        return self._noted(super()._comparison)

    def _primary(self) -> a.Expression:
        return self._noted(super()._primary)

    def _properties(self, subject: Var | Const, block: Block) -> None:
        self._open_verbs.append((0, 0))
        super()._properties(subject, block)
        self._open_verbs.pop()

    def _verb(self, block: Block) -> Var | a.Path:
        start, verb = self.token[2], super()._verb(block)
        self._open_verbs[-1] = start, self.tokens[self.place - 1][3]
        return verb

    def _triple(self, subject: Var | Const, verb: Var | a.Path, block: Block) -> a.TriplePattern:
        triple = super()._triple(subject, verb, block)
        self._verbs[id(triple)] = self._open_verbs[-1]
        return self._note(triple, self._open_verbs[-1][0])

    def _element(self, group: Any) -> None:
        start, kind = self.token[2], self.kind
        super()._element(group)
        if kind in ("OPTIONAL", "MINUS", "BIND", "VALUES", "GRAPH", "SERVICE", "{"):
            self._note(group.parts[-1], start)

    def _sampled(self, expression: a.Expression, available: Container[Var], head: Any) -> a.Expression:
        found = super()._sampled(expression, available, head)
        if id(expression) in self._nodes:
            self._nodes[id(found)] = found, self._nodes[id(expression)][1]
        return found

    def _noted(self, parse: Callable[..., _Node], *arguments: str) -> _Node:
        start = self.token[2]
        return self._note(parse(*arguments), start)

    def _note(self, node: _Node, start: int) -> _Node:
        """The node is kept, so that no other gets its `id`."""
        last = self.tokens[self.place - 1]
        last = self.tokens[self.place - 2] if last[0] == "." else last
        self._nodes.setdefault(id(node), (node, (start, last[3])))
        return node


class _LocatingUpdateParser(_LocatingParser, UpdateParser):
    pass
