"""One question under examination, and the means to ask the graph about its parts."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

from smolkg.engine.engine import Engine
from smolkg.engine.hints.outline import End, QuestionOutline, TripleStep
from smolkg.engine.hints.review import Yield
from smolkg.engine.prepared import Graphs
from smolkg.errors import Hint, Span
from smolkg.languages.owl.model import Named
from smolkg.languages.sparql import algebra as a
from smolkg.languages.sparql.located import Located
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, UNBOUND, Term, Value
from smolkg.rdf.writing import show
from smolkg.rules.datalog.relations import Row
from smolkg.rules.ontology.dependencies import Origin
from smolkg.rules.ontology.predicates import Has


class Inquiry:
    """The checks read it, and add to its `hints`.

    Args:
        engine: The one that was asked.
        outline: That of the question.
        outcome: What the question has given.
        located: Its text, with all the places that are known.
        given: The values of its arguments.
        language: What it is written in.
        graphs: Its dataset.

    Attributes:
        faulty: The names that have been complained of, here or in a caveat.
        is_final: Whether other values of the same kinds, and other states, would give no more hints.
    """

    def __init__(
        self,
        engine: Engine,
        outline: QuestionOutline,
        outcome: Yield,
        located: Located,
        given: Mapping[Var, Value],
        language: Literal["SPARQL", "Manchester", "SHACL"] = "SPARQL",
        graphs: Graphs = Graphs(),  # noqa: B008 - it cannot change
    ) -> None:
        self.engine, self.heap, self.view = engine, engine.heap, engine.view()
        self.outline, self.outcome, self.located = outline, outcome, located
        self.given, self.language, self.graphs = given, language, graphs
        self.hints: list[Hint] = []
        self.faulty: set[IRI] = set()
        self.is_final = True

    def tell(self, message: str, about: object, fix: str) -> None:
        """Add a hint about a part of the question, or about a name where that first stands."""
        if all(each.message != message for each in self.hints):
            self.hints.append(Hint(message, self.span(about), fix))

    def span(self, about: object) -> Span | None:
        located = self.located
        if type(about) is IRI:
            place = next(((m.start, m.end) for m in located.query.mentions if m.iri == about), None)
        elif type(about) is TripleStep:
            return self.span(about.source if located.place(about.source) else about.cls or about.verb)
        else:
            place = located.place(about)
        if place is None and not located.text.content:
            return None
        return located.text.span(*place or (0, len(located.text.content)))

    def written(self, name: IRI) -> str:
        """A name as the text has it, or "" if the text has it not."""
        mentions, text = self.located.query.mentions, self.located.text.content
        return next((text[each.start : each.end] for each in mentions if each.iri == name), "")

    def show(self, term: Term | End) -> str:
        if type(term) is Var:
            is_unnamed = term.name.startswith(("_:", "#"))
            return "[]" if is_unnamed else term.name if term.name.startswith("%") else f"?{term.name}"
        return show(term.value if type(term) is Const else term, self.located.prefixes)  # type: ignore[arg-type]

    def value(self, end: object) -> Value:
        """That of a constant or an argument. Anything else gives UNBOUND."""
        if type(end) is Const:
            return self.heap.from_term(end.value)
        return self.given.get(end, UNBOUND) if type(end) is Var else UNBOUND

    def can_hold(self, predicate: Has | Named) -> bool:
        """Whether a fact or a rule could give it a row, in any state."""
        return self.view.theory.dependencies.origin(predicate) > Origin.NOWHERE

    def sound_steps(self) -> list[TripleStep]:
        """Those whose names have not been complained of."""
        return [each for each in self.outline.steps if (each.cls or each.verb) not in self.faulty]

    def rows(
        self, steps: Sequence[TripleStep], wanted: Sequence[Var] = (), engine: Engine | None = None
    ) -> Iterator[Row]:
        """The solutions of some steps, in the default graph."""
        triples = tuple(a.TriplePattern(each.subject, each.verb, each.object) for each in steps)
        ends = {end for each in steps for end in (each.subject, each.object)}
        given = [each for each in self.given if each in ends]
        names = tuple(a.Mention(each.cls or each.verb, 0, 0) for each in steps)
        query = a.Query("SELECT", a.Select(a.BGP(triples), tuple(wanted)), mentions=names)
        return (engine or self.engine).probe(query, given).rows([self.given[each] for each in given])

    def holds(self, steps: Sequence[TripleStep], engine: Engine | None = None) -> bool:
        return next(self.rows(steps, engine=engine), None) is not None


def predicate_of(step: TripleStep) -> Has | Named:
    return Named(cls) if (cls := step.cls) else Has(step.verb)
