"""The operations of SPARQL 1.1 Update."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import chain
from typing import cast

from smolkg.languages.sparql.algebra import Query, Select
from smolkg.languages.sparql.syntax.lexer import Token
from smolkg.languages.sparql.syntax.patterns import EMPTY
from smolkg.languages.sparql.syntax.queries import UPDATE_KEYWORDS, QueryParser, template_term
from smolkg.languages.sparql.syntax.triples import Block
from smolkg.languages.sparql.updates import (
    GraphChoice,
    GraphOperation,
    Load,
    Modify,
    Offsets,
    QuadPattern,
    UpdateOperation,
)
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import IRI, LITERAL_TYPES, Term
from smolkg.text import Text

_QUERY_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")


class UpdateParser(QueryParser):
    """The parser of a request. `bound` has the variables that the caller has values for."""

    def __init__(
        self, text: Text, prefixes: Mapping[str, str], base: str | None, bound: Collection[str]
    ) -> None:
        super().__init__(text, prefixes, base, parameters=False)
        self._bound = bound
        self._labels_of_data: dict[str, Block] = {}

    def operations(self) -> list[UpdateOperation]:
        found: list[UpdateOperation] = []
        try:
            self.prologue()
            while self.kind != "end":
                found.append(self._operation())
                if self.kind != "end":
                    self.expect(";", "';' or the end of the update")
                    self.prologue()
        except RecursionError:
            raise self.error("the update is nested too deeply", self.token) from None
        return found

    def _operation(self) -> UpdateOperation:
        if self.kind in _QUERY_FORMS:
            raise self.error(f"{self.kind} begins a query, not an update", self.token)
        if self.kind not in UPDATE_KEYWORDS:
            raise self.expected("INSERT, DELETE or another operation", UPDATE_KEYWORDS)
        keyword, at = self.kind, self.token[2:]
        if keyword in ("INSERT", "DELETE", "WITH"):
            return self._modify(at)
        self.advance()
        silent = self.accept("SILENT")
        if keyword == "LOAD":
            self.iri()
            if self.accept("INTO"):
                self._graph()
            return Load(at, silent)
        if keyword == "CREATE":
            return GraphOperation(at, silent, keyword, self._graph())
        if keyword in ("CLEAR", "DROP"):
            if self.kind in ("DEFAULT", "NAMED", "ALL"):
                return GraphOperation(at, silent, keyword, cast(GraphChoice, self.advance()[0]))
            return GraphOperation(at, silent, keyword, self._graph("GRAPH, DEFAULT, NAMED or ALL"))
        source = self._graph_or_default()
        self.expect("TO")
        return GraphOperation(at, silent, keyword, self._graph_or_default(), source)

    def _graph(self, description: str = "GRAPH") -> IRI:
        self.expect("GRAPH", description)
        return self.iri()

    def _graph_or_default(self) -> GraphChoice:
        if self.accept("DEFAULT"):
            return "DEFAULT"
        self.accept("GRAPH")
        return self.iri("DEFAULT or an IRI")

    def _modify(self, at: Offsets) -> Modify:
        if self.kind != "WITH" and self.peek() == "DATA":
            return self._data(at)
        if (self.kind, self.peek()) == ("DELETE", "WHERE"):
            self.go_to(start := self.place + 2)
            operation = Modify(at, self._deleted(None))
            self.go_to(start)  # the template is the pattern too
            return self._with_pattern(operation)
        within = self.iri() if self.accept("WITH") else None
        if self.kind not in ("DELETE", "INSERT"):
            raise self.expected("DELETE or INSERT", UPDATE_KEYWORDS)
        deleted = self._deleted(within) if self.accept("DELETE") else ()
        inserted = self._quads({}, within) if self.accept("INSERT") else ()
        using = self.dataset("USING")
        self.expect("WHERE")
        return self._with_pattern(Modify(at, deleted, inserted, using=using, within=within))

    def _data(self, at: Offsets) -> Modify:
        keyword = self.advance()
        self.advance()
        start, is_insertion = self.place, keyword[0] == "INSERT"
        quads = self._quads(self._labels_of_data, None) if is_insertion else self._deleted(None)
        for token in self.tokens[start : self.place]:
            if token[0] == "variable" and token[1][1:] not in self._bound:
                hint = f"write {keyword[0]} {{ … }} WHERE {{ … }}"
                raise self.error(f"{keyword[0]} DATA cannot have a variable", token, hint)
        if any(type(quad[0]) in LITERAL_TYPES for quad in quads):
            raise self.error("a literal cannot be a subject", keyword)
        return Modify(at, insert=quads) if is_insertion else Modify(at, quads)

    def _deleted(self, graph: IRI | None) -> tuple[QuadPattern, ...]:
        start, quads = self.place, self._quads({}, graph)
        for place in range(start, self.place - 1):
            if _makes_blank(self.tokens[place], self.tokens[place + 1]):
                hint = "match it with a variable"
                raise self.error("what is deleted cannot have a blank node", self.tokens[place], hint)
        return quads

    def _quads(self, labels: dict[str, Block], default: IRI | None) -> tuple[QuadPattern, ...]:
        block = Block(labels, allows_paths=False)
        graphs: list[Var | Term | None] = []
        self.enter("{")
        while self.kind != "}":
            graph: Var | Term | None = default
            if self.accept("GRAPH"):
                graph = self.variable() if self.kind == "variable" else self.iri("an IRI or a variable")
                self.template(block)
                self.accept(".")
            else:
                self.triples(block)
                if self.kind not in ("GRAPH", "}"):
                    self.expect(".", "'.' or '}'")
            graphs += [graph] * (len(block.triples) - len(graphs))
        self.leave("}")
        return tuple(
            (template_term(each.subject), template_term(each.predicate), template_term(each.object), graph)
            for each, graph in zip(block.triples, graphs, strict=True)
        )

    def _with_pattern(self, operation: Modify) -> Modify:
        self.labels, self.variables, self.mentions, self.services = {}, {}, [], []
        if (pattern := self.group()) is EMPTY:
            return operation
        needed = {part for part in chain(*operation.delete, *operation.insert) if type(part) is Var}
        given = tuple(each for name, each in self.variables.items() if name in self._bound)
        selected = tuple(each for each in self.variables.values() if each in needed and each not in given)
        where = Query(
            "SELECT",
            Select(pattern, selected),
            base=self.base,
            mentions=tuple(self.mentions),
            services=tuple(self.services),
        )
        return replace(operation, where=where, given=given)


def _makes_blank(token: Token, following: Token) -> bool:
    return token[0] in ("blank", "[") or (token[0] == "(" and following[0] != ")")
