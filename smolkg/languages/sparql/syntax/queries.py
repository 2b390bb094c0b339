"""The four query forms, with grouping and the solution modifiers (sections 18.2.4 and 18.2.5)."""

import sys
from collections.abc import Container
from dataclasses import dataclass, field, replace
from typing import NamedTuple, cast

from smolkg.languages.sparql import algebra
from smolkg.languages.sparql.algebra import (
    Aggregate,
    Expression,
    FunctionCall,
    OrderKey,
    Pattern,
    Query,
    Select,
)
from smolkg.languages.sparql.syntax.expressions import CONSTRAINT_START, combine
from smolkg.languages.sparql.syntax.lexer import Token
from smolkg.languages.sparql.syntax.patterns import EMPTY, PatternParser, basic_pattern, extend, join
from smolkg.languages.sparql.syntax.terms import IRI_KINDS
from smolkg.languages.sparql.syntax.triples import Block
from smolkg.languages.sparql.variables import in_scope, is_parameter, is_visible, outside_exists
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, Blank, Term

UPDATE_KEYWORDS = frozenset(
    {"INSERT", "DELETE", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY", "WITH"}
)
_KEY_START = frozenset({*CONSTRAINT_START, "variable", "parameter"})


class _Column(NamedTuple):
    """A selected variable, with the expression before its AS if it has one."""

    variable: Var
    expression: Expression | None
    token: Token


@dataclass
class _Head:
    """What a query form asks for. With a `star`, that is every variable in scope."""

    columns: list[_Column] = field(default_factory=list)
    star: Token | None = None
    distinct: bool = False
    aggregates: dict[tuple[object, ...], Aggregate] = field(default_factory=dict)


class QueryParser(PatternParser):
    """The last layer of the parser, for whole queries and subqueries."""

    def parse(self) -> Query:
        try:
            self.prologue()
            query = self._query()
        except RecursionError:  # below the limit on depth, if the caller has used up most of the stack
            raise self.error("the query is nested too deeply", self.token) from None
        if self.kind != "end":
            raise self.expected("the end of the query")
        return replace(
            query,
            base=self.base,
            mentions=tuple(self.mentions),
            parameters=tuple(self.parameters),
            services=tuple(self.services),
        )

    def select(self) -> Select:
        head = self._select_clause()
        return self._solutions(head, self._where())

    def prologue(self) -> None:
        while self.kind in ("BASE", "PREFIX"):
            if self.advance()[0] == "BASE":
                self.base = self.declared_iri()
                continue
            prefix, _, local = self.token[1].partition(":")
            if self.kind != "name" or local:
                raise self.expected("a prefix that ends in ':'")
            self.advance()
            self.prefixes[prefix] = self.declared_iri()

    def _query(self) -> Query:
        if self.kind == "SELECT":
            head, dataset = self._select_clause(), self.dataset()
            return Query("SELECT", self._solutions(head, self._where()), dataset=dataset)
        if self.accept("ASK"):
            dataset = self.dataset()
            return Query("ASK", self._solutions(_Head(), self._where()), dataset=dataset)
        if self.accept("CONSTRUCT"):
            return self._construct()
        if self.accept("DESCRIBE"):
            return self._describe()
        if self.kind in UPDATE_KEYWORDS:
            message = f"{self.kind} belongs to SPARQL Update, not to a query"
            raise self.error(message, self.token, "a graph that is writable takes it as an update")
        if self.token[1] in ("@prefix", "@base"):
            hint = f"SPARQL has {self.token[1][1:].upper()}, with no '.' after it"
            raise self.error(f"{self.token[1]} belongs to Turtle", self.token, hint)
        raise self.expected("SELECT, ASK, CONSTRUCT or DESCRIBE")

    def _select_clause(self) -> _Head:
        self.expect("SELECT")
        head = _Head(distinct=self.accept("DISTINCT") or self.accept("REDUCED"))
        if self.kind == "*":
            head.star = self.advance()
            return head
        self.aggregates = head.aggregates
        while self.kind in ("variable", "("):
            expression = None
            if self.kind == "(":
                self.enter("(")
                expression = self.expression()
                self.expect("AS")
            token = self.token
            head.columns.append(_Column(self.variable(), expression, token))
            if expression is not None:
                self.leave(")")
        self.aggregates = None
        if self.kind in CONSTRAINT_START or self.kind == "parameter":
            raise self.error("a selected expression needs a name", self.token, "write (… AS ?name)")
        if not head.columns:
            raise self.expected("a variable, '(' or '*'")
        return head

    def _construct(self) -> Query:
        if self.kind == "{":
            block, dataset, pattern = (
                self.template(Block({}, allows_paths=False)),
                self.dataset(),
                self._where(),
            )
        else:
            dataset = self.dataset()
            self.expect("WHERE", "'{' or WHERE")
            block = self.template(Block(self.labels, allows_paths=False))
            pattern = basic_pattern(block)
            block = replace(block, computed={})
        computed: dict[Var, Expression] = dict(block.computed)

        def place(term: Var | Const | algebra.Path) -> Var | Term:
            return self._carried(part, computed) if isinstance(part := template_term(term), Var) else part

        template = tuple((place(t.subject), place(t.predicate), place(t.object)) for t in block.triples)
        needed = [term for triple in template for term in triple if isinstance(term, Var)]
        select = _projected(self._solutions(_Head(), pattern), needed, computed)
        return Query("CONSTRUCT", select, template, dataset=dataset)

    def template(self, block: Block) -> Block:
        """Add the triples between two braces to a block."""
        self.enter("{")
        while self.kind != "}":
            self.triples(block)
            if not self.accept("."):
                break
        self.leave("}", "'.' or '}'")
        return block

    def _describe(self) -> Query:
        block = Block({})
        terms = []
        star = self.accept("*")
        while not star and (self.kind in IRI_KINDS or self.kind in ("variable", "parameter")):
            terms.append(self.term(block, "an IRI"))
        if not star and not terms:
            raise self.expected("an IRI, a variable or '*'")
        computed: dict[Var, Expression] = dict(block.computed)
        described: list[Var | IRI] = [
            term.value if isinstance(term, Const) else self._carried(term, computed) for term in terms
        ]
        dataset = self.dataset()
        select = self._solutions(_Head(), self._where() if self.kind in ("WHERE", "{") else EMPTY)
        if star:
            described += self._visible(select.pattern)
        select = _projected(select, [term for term in described if isinstance(term, Var)], computed)
        return Query("DESCRIBE", select, described=tuple(described), dataset=dataset)

    def _carried(self, variable: Var, computed: dict[Var, Expression]) -> Var:
        """A variable that a solution can carry: for a parameter, a new one that is bound to it."""
        if not is_parameter(variable):
            return variable
        alias = Var("#" + variable.name)
        computed[alias] = variable
        return alias

    def dataset(self, keyword: str = "FROM") -> algebra.Dataset | None:
        default: dict[IRI, None] = {}
        named: dict[IRI, None] = {}
        while self.accept(keyword):
            graphs = named if self.accept("NAMED") else default
            graphs[self.iri()] = None
        return algebra.Dataset(tuple(default), tuple(named)) if default or named else None

    def _where(self) -> Pattern:
        if not self.accept("WHERE") and self.kind != "{":
            raise self.expected("WHERE or '{'")
        return self.group()

    def _solutions(self, head: _Head, pattern: Pattern) -> Select:
        """Parse all that follows the WHERE clause, and put the query together."""
        pattern, keys = self._group_by(pattern)
        self.aggregates = head.aggregates
        having, order = self._having(), self._order_by()
        self.aggregates = None
        offset, limit = self._slice()
        data = self.values() if self.accept("VALUES") else EMPTY
        if keys or head.aggregates:
            self._check_grouped(head, {*keys, *in_scope(data)})
            later = {*keys, *in_scope(data), *(column.variable for column in head.columns)}
            having = [self._sampled(condition, keys, head) for condition in having]
            order = [replace(key, expression=self._sampled(key.expression, later, head)) for key in order]
            pattern = algebra.Group(pattern, keys, tuple(head.aggregates.values()))
        if having:
            pattern = algebra.Filter(pattern, combine("&&", having))
        if data is not EMPTY:
            pattern = join([pattern, data])
        pattern = self._with_columns(pattern, head.columns)
        variables = self._visible(pattern) if head.star else tuple({c.variable: None for c in head.columns})
        return Select(pattern, variables, head.distinct, tuple(order), offset, limit)

    def _visible(self, pattern: Pattern) -> tuple[Var, ...]:
        scope = set(in_scope(pattern))
        return tuple(variable for variable in self.variables.values() if variable in scope)

    def _with_columns(self, pattern: Pattern, columns: list[_Column]) -> Pattern:
        if all(column.expression is None for column in columns):
            return pattern
        taken = set(in_scope(pattern))
        for variable, expression, token in columns:
            if expression is not None:
                if variable in taken:
                    raise self.already_bound(token)
                pattern = algebra.Extend(pattern, variable, expression)
            taken.add(variable)
        return pattern

    def _group_by(self, pattern: Pattern) -> tuple[Pattern, tuple[Var, ...]]:
        if not self.accept("GROUP"):
            return pattern, ()
        self.expect("BY")
        keys: dict[Var, None] = {}
        while not keys or self.kind in _KEY_START:
            expression, key, token = self._group_key()
            if key != expression:
                if is_visible(key) and key in in_scope(pattern):
                    raise self.already_bound(token)
                pattern = algebra.Extend(pattern, key, expression)
            keys[key] = None
        return pattern, tuple(keys)

    def _group_key(self) -> tuple[Expression, Var, Token]:
        name = None
        if self.kind == "(":
            self.enter("(")
            expression = self.expression()
            named = self.accept("AS")
            token = self.token
            name = self.variable() if named else None
            self.leave(")")
        else:
            token, expression = self.token, self._key()
        if name is None and isinstance(expression, Var) and is_visible(expression):
            name = expression
        return expression, name or self.fresh("#"), token

    def _key(self) -> Expression:
        if self.kind == "variable":
            return self.variable()
        if self.kind == "parameter":
            return self.constant("an argument")
        if self.kind not in CONSTRAINT_START and self.peek() != "(":
            raise self.expected("a variable or an expression in brackets")
        return self.constraint()

    def _having(self) -> list[Expression]:
        conditions = [self.constraint()] if self.accept("HAVING") else []
        while conditions and self.kind in CONSTRAINT_START:
            conditions.append(self.constraint())
        return conditions

    def _order_by(self) -> list[OrderKey]:
        if not self.accept("ORDER"):
            return []
        self.expect("BY")
        order: list[OrderKey] = []
        while not order or self.kind in _KEY_START or self.kind in ("ASC", "DESC"):
            if self.kind in ("ASC", "DESC"):
                direction = self.advance()
                if self.kind != "(":
                    hint = f"write {direction[0]}(?variable)"
                    raise self.error(f"{direction[0]} needs an expression in brackets", direction, hint)
                order.append(OrderKey(self.constraint(), direction[0] == "DESC"))
            else:
                order.append(OrderKey(self._key()))
        return order

    def _slice(self) -> tuple[int, int | None]:
        counts: dict[str, int] = {}
        while self.kind in ("LIMIT", "OFFSET") and self.kind not in counts:
            keyword = self.advance()[0]
            counts[keyword] = self.count(keyword)
        return counts.get("OFFSET", 0), counts.get("LIMIT")

    def count(self, keyword: str) -> int:
        """The number after LIMIT or OFFSET."""
        if self.kind != "integer" or not self.token[1].isdigit():
            raise self.expected(f"a whole number after {keyword}")
        digits = self.advance()[1].lstrip("0")
        # No result is as long as the cap, which leaves room to add an offset to a limit.
        return min(int(digits[:20] or 0), sys.maxsize // 2)

    def _check_grouped(self, head: _Head, available: set[Var]) -> None:
        if head.star:
            raise self.error("SELECT * cannot be used with grouping", head.star, "list the variables")
        for variable, expression, token in head.columns:
            for used in outside_exists(variable if expression is None else expression):
                if is_visible(used) and used not in available:
                    hint = f"add it to GROUP BY, or use SAMPLE(?{used.name})"
                    raise self.error(
                        f"?{used.name} is neither a group key nor inside an aggregate", token, hint
                    )
            available.add(variable)

    def _sampled(self, expression: Expression, available: Container[Var], head: _Head) -> Expression:
        """The expression with SAMPLE around each variable that grouping has taken away."""
        if isinstance(expression, FunctionCall):
            return FunctionCall(
                expression.name, tuple(self._sampled(a, available, head) for a in expression.arguments)
            )
        if not isinstance(expression, Var) or not is_visible(expression) or expression in available:
            return expression
        sample = Aggregate(self.fresh("#"), "SAMPLE", expression)
        return head.aggregates.setdefault(("SAMPLE", expression, False, " "), sample).variable


def template_term(term: Var | Const | algebra.Path) -> Var | Term:
    """A part of a template, in which a blank node is no variable."""
    if isinstance(term, Var):
        return Blank(term.name[2:]) if term.name.startswith("_:") else term
    return cast(Term, term.value if isinstance(term, Const) else term)  # a template has no paths


def _projected(select: Select, variables: list[Var], computed: dict[Var, Expression]) -> Select:
    return replace(
        select, pattern=extend(select.pattern, computed), variables=tuple(dict.fromkeys(variables))
    )
