"""The hints for a question that has just been answered."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

from smolkg.engine.engine import Engine
from smolkg.engine.hints.checks import examine
from smolkg.engine.hints.inquiry import Inquiry
from smolkg.engine.hints.outline import Nesting, QuestionOutline
from smolkg.engine.hints.review import Examination, Yield
from smolkg.engine.hints.screening import is_plain
from smolkg.engine.prepared import PreparedQuery
from smolkg.errors import Hint, give_hints
from smolkg.languages.sparql import algebra as a
from smolkg.languages.sparql.answers import Answer, rows_in
from smolkg.languages.sparql.located import Located
from smolkg.languages.sparql.text_template import DataBlock
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, LITERAL_TYPES, UNBOUND, Literal, Triple, Value, key
from smolkg.text import Text

ROWS_LOOKED_AT = 100
_NUMBERED = re.compile(r"\d[^/#]*$")


def advise(
    engine: Engine,
    prepared: PreparedQuery,
    arguments: Sequence[Value],
    rows: Sequence[Sequence[Value]],
    locate: Callable[[], Located] | None = None,
) -> None:
    """Warn of the likely mistakes in a query. The arguments are those of `hints_for`."""
    review = prepared.review
    if not (review.accepts_rows if rows else review.accepts_all):
        give_hints(hints_for(engine, prepared, arguments, rows, locate))


def answered(engine: Engine, prepared: PreparedQuery, most: int | None = None) -> Answer:
    """As `prepared.answer_in_terms`, with hints."""
    answer = prepared.answer_in_terms(most)
    advise(engine, prepared, (), rows_in(answer))
    return answer


def hints_for(
    engine: Engine,
    prepared: PreparedQuery,
    arguments: Sequence[Value],
    rows: Sequence[Sequence[Value]],
    locate: Callable[[], Located] | None = None,
) -> Sequence[Hint]:
    """Find the likely mistakes in a query, within the question in which it has run.

    Args:
        engine: The one that has prepared it.
        prepared: The query.
        arguments: Those of the run.
        rows: Its solutions or triples, or at least the first `ROWS_LOOKED_AT`.
        locate: Parses it again with its places, if its text is more than the query.
    """
    outcome, values = outcome_of(prepared, rows) if rows else Yield.NOTHING, (*arguments, *prepared.constants)
    review = prepared.review
    if outcome is Yield.ROWS:
        given = (name for name in prepared.parameters if name[0] != "%")
        if not review.is_in_doubt and is_plain(prepared.query.select, given, prepared.dependencies):
            review.accepts_rows = True
            return ()
        review.is_in_doubt = True
    elif review.is_settled(outcome, tuple(map(type, values))) and IRI not in map(type, values):
        return ()
    kinds = () if outcome is Yield.ROWS else tuple([_kind(engine, each) for each in values])
    if review.is_settled(outcome, kinds):
        return ()
    plain = [key(each) for each in values if type(each) in LITERAL_TYPES or type(each) in (IRI, DataBlock)]
    examined = partial(examine_query, engine, prepared, arguments, outcome, locate)
    return review.hints(outcome, kinds, plain, examined)


def _kind(engine: Engine, value: Value) -> object:
    """A name that may be a slip is a kind of its own. One with a number is likelier one of many."""
    if type(value) is IRI and not _NUMBERED.search(value.value):
        return value if engine.sources.reasoner != "owl" or not engine.names.is_known(value) else IRI
    return value[1:] if type(value) is Literal else type(value)


def examine_query(
    engine: Engine,
    prepared: PreparedQuery,
    arguments: Sequence[Value],
    outcome: Yield,
    locate: Callable[[], Located] | None = None,
) -> Examination:
    """Most queries have no mistake, so only one that has is parsed again for its places."""
    given = dict(zip(map(Var, prepared.parameters), arguments, strict=True))

    def examined(located: Located, given: Mapping[Var, Value]) -> Examination:
        outline = QuestionOutline.of(located.query)
        return examine(Inquiry(engine, outline, outcome, located, given, graphs=prepared.graphs))

    # A shared plan does not show whether a name in it stands for a class.
    names = (
        each for each in prepared.constants if type(each) is IRI and not engine.heap.may_name_object(each)
    )
    if outcome is Yield.ROWS or not (any(names) or DataBlock in map(type, prepared.constants)):
        first = examined(_unplaced(engine, prepared.text, prepared.query), prepared.given(arguments))
        if not first.hints:
            return first
    found = examined((locate or prepared.located)(), given)
    return found._replace(is_final=found.is_final and not prepared.constants)


def members_with_hints(engine: Engine, text: Text) -> tuple[list[Value], Sequence[Hint]]:
    """As `engine.members`, with the likely mistakes in the class expression."""
    membership = engine.membership_of(text)
    members, review = membership.members(), membership.review
    if review.accepts_rows if members else review.accepts_all:
        return members, ()
    outcome = Yield.ROWS if members else Yield.NOTHING

    def examined() -> Examination:
        from smolkg.engine.hints.concepts import outline_of_concept

        concept, mentions = engine.parse_concept(text)
        located = with_mentions(engine, text, mentions)
        return examine(Inquiry(engine, outline_of_concept(concept), outcome, located, {}, "Manchester"))

    return members, review.hints(outcome, (), None, examined)


def advised_members(engine: Engine, text: Text) -> list[Value]:
    """As `engine.members`, with a warning of each likely mistake."""
    members, hints = members_with_hints(engine, text)
    if hints:
        give_hints(hints)
    return members


def hints_for_triple(engine: Engine, terms: Triple, text: Text) -> Sequence[Hint]:
    """Find the likely mistakes in a triple that does not hold. `text` is empty if it was given as terms."""
    outline, (subject, predicate, value) = QuestionOutline(), terms
    if type(predicate) is not IRI:
        return ()
    located = with_mentions(engine, text, ())
    words = [word.span() for word in re.finditer(r"\S+", text.content)]
    if len(words) >= len(terms):
        pairs = zip(terms, words, strict=False)
        located = with_mentions(engine, text, [(term, *at) for term, at in pairs if type(term) is IRI])
    outline.add(Const(subject), predicate, Const(value), Nesting(), None)
    return examine(Inquiry(engine, outline, Yield.NOTHING, located, {})).hints


def with_mentions(engine: Engine, text: Text, mentions: Iterable[tuple[IRI, int, int]]) -> Located:
    """For a text in another language, of which only the places of the names are known."""
    found = tuple(a.Mention(*each) for each in mentions)
    return _unplaced(engine, text, a.Query("ASK", a.Select(a.BGP(), ()), mentions=found))


def _unplaced(engine: Engine, text: Text, query: a.Query) -> Located:
    return Located(text, query, engine.prefixes, {}, {}, {})


def outcome_of(prepared: PreparedQuery, rows: Sequence[Sequence[Value]]) -> Yield:
    """A group of no solutions still has its row."""
    if not rows:
        return Yield.NOTHING
    first = rows[0]
    if (
        len(rows) == 1
        and first
        and all(each is UNBOUND or (type(each) is int and not each) for each in first)
    ):
        pattern: object = prepared.query.select.pattern
        while isinstance(pattern, a.Extend | a.Filter):
            pattern = pattern.pattern
        if isinstance(pattern, a.Group) and not pattern.keys:
            return Yield.NOTHING
    for place, value in enumerate(first):
        if value is UNBOUND and all(row[place] is UNBOUND for row in rows[:ROWS_LOOKED_AT]):
            return Yield.GAPS
    return Yield.ROWS
