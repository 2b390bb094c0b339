"""Triple patterns with their abbreviations, and property paths."""

from dataclasses import field
from typing import Literal, cast

from smolkg.base.lazy_dataclasses import dataclass
from smolkg.languages.sparql import algebra
from smolkg.languages.sparql.algebra import FunctionCall, Path, TriplePattern
from smolkg.languages.sparql.syntax.terms import CONSTANT_KINDS, IRI_KINDS, TermParser
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI
from smolkg.rdf.vocabulary import RDF

TRIPLE_START = frozenset({*CONSTANT_KINDS, "variable", "blank", "[", "("})

_MOST_STEPS = 500  # the time to plan them grows with the square
_VERB_START = frozenset({*IRI_KINDS, "variable", "parameter", "a", "^", "!", "("})
_PATH_OPERATORS = frozenset("/|?*+")


@dataclass()
class Block:
    """A growing basic graph pattern. `computed` has the terms that hold parameters, by their stand-ins."""

    labels: dict[str, "Block"]  # the block that owns each blank node label, shared by a whole query
    allows_paths: bool = True
    triples: list[TriplePattern] = field(default_factory=list)
    computed: dict[Var, FunctionCall] = field(default_factory=dict)
    steps: int = 0


def _steps(verb: Var | Path) -> int:
    """How many triple patterns it stands for at once."""
    match verb:
        case algebra.Sequence(steps):
            return sum(map(_steps, steps))
        case algebra.AlternativePath(options):
            return max(map(_steps, options))
        case algebra.Inverse(path) | algebra.Repeat(path):
            return _steps(path)
    return 1


class TripleParser(TermParser):
    """The layer of the parser for triple patterns and property paths."""

    def triples(self, block: Block) -> None:
        """One subject, and all that is said of it."""
        stands_alone = (self.kind, self.peek()) not in (("[", "]"), ("(", ")")) and self.kind in ("[", "(")
        subject = self._node(block, "a subject")
        if self.kind in _VERB_START or not stands_alone:
            self._properties(subject, block)

    def term(self, block: Block, description: str) -> Var | Const:
        if self.kind == "variable":
            return self.variable()
        term = self.constant(description)
        return self._stand_in(term, block) if isinstance(term, FunctionCall) else term

    def _stand_in(self, call: FunctionCall, block: Block) -> Var:
        variable = self.fresh("#")
        block.computed[variable] = call
        return variable

    def _properties(self, subject: Var | Const, block: Block) -> None:
        while True:
            verb = self._verb(block)
            while True:
                place = len(block.triples)  # before the triples nested in the object
                self._count(_steps(verb), block)
                block.triples.insert(place, self._triple(subject, verb, block))
                if not self.accept(","):
                    break
            if self.kind != ";":
                return
            while self.accept(";"):
                pass
            if self.kind not in _VERB_START:
                return

    def _triple(self, subject: Var | Const, verb: Var | Path, block: Block) -> TriplePattern:
        return TriplePattern(subject, verb, self._node(block, "an object"))

    def _count(self, steps: int, block: Block) -> None:
        block.steps += steps
        if block.steps > _MOST_STEPS and block.allows_paths:  # a template is not planned
            raise self.error(f"there are more than {_MOST_STEPS} triple patterns in a row", self.token)

    def _node(self, block: Block, description: str) -> Var | Const:
        if self.kind == "blank":
            token = self.advance()
            if block.labels.setdefault(token[1], block) is not block:
                message = f"the blank node {token[1]} is used in two basic graph patterns"
                raise self.error(message, token, "use a variable")
            return Var(token[1])
        if self.kind == "[":
            self.enter("[")
            node = self.fresh("_:#")
            if self.kind != "]":
                self._properties(node, block)
            self.leave("]")
            return node
        return self._collection(block) if self.kind == "(" else self.term(block, description)

    def _collection(self, block: Block) -> Var | Const:
        self.enter("(")
        head = cell = self._cell()
        while self.kind != ")":
            self._count(2, block)
            block.triples.append(TriplePattern(cell, RDF.first, self._node(block, "a list item or ')'")))
            previous, cell = cell, self._cell()
            block.triples.append(TriplePattern(previous, RDF.rest, cell))
        self.leave(")")
        return head

    def _cell(self) -> Var | Const:
        return Const(RDF.nil) if self.kind == ")" else self.fresh("_:#")

    def _verb(self, block: Block) -> Var | Path:
        if self.kind == "variable":
            return self.variable()
        if self.kind not in _VERB_START:
            raise self.expected("a predicate")
        if self.kind in ("name", "iri", "parameter") and self.peek() not in _PATH_OPERATORS:
            term = self.term(block, "a predicate")
            return term if isinstance(term, Var) else cast(IRI, term.value)
        token = self.token
        path = self._path()
        if not block.allows_paths and not isinstance(path, IRI):
            raise self.error("a template cannot have a property path", token)
        return path

    def _path(self) -> Path:
        options = [self._sequence()]
        while self.accept("|"):
            options.append(self._sequence())
        return options[0] if len(options) == 1 else algebra.AlternativePath(tuple(options))

    def _sequence(self) -> Path:
        steps = [self._step()]
        while self.accept("/"):
            steps.append(self._step())
        return steps[0] if len(steps) == 1 else algebra.Sequence(tuple(steps))

    def _step(self) -> Path:
        inverse = self.accept("^")
        if self.kind == "(":
            self.enter("(")
            path = self._path()
            self.leave(")")
        else:
            path = self._negated_set() if self.accept("!") else self._predicate()
        if self.kind in ("?", "*", "+"):
            path = algebra.Repeat(path, cast(Literal["?", "*", "+"], self.advance()[0]))
        return algebra.Inverse(path) if inverse else path

    def _negated_set(self) -> Path:
        forward: list[IRI] = []
        backward: list[IRI] = []
        bracketed = self.accept("(")
        more = not bracketed or self.kind != ")"
        while more:
            (backward if self.accept("^") else forward).append(self._predicate())
            more = bracketed and self.accept("|")
        if bracketed:
            self.expect(")")
        if not backward:
            return algebra.NegatedPropertySet(tuple(forward))
        inverse = algebra.Inverse(algebra.NegatedPropertySet(tuple(backward)))
        return (
            algebra.AlternativePath((algebra.NegatedPropertySet(tuple(forward)), inverse))
            if forward
            else inverse
        )

    def _predicate(self) -> IRI:
        return RDF.type if self.accept("a") else self.iri("a predicate")
