"""A value that is matched or compared with values of another sort, so that it can never agree with one."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

from smolkg.engine.hints.comparing import (
    NUMBER,
    being,
    converted_to,
    family_of,
    is_text,
    mended_time,
    noun_for,
)
from smolkg.engine.hints.inquiry import Inquiry
from smolkg.engine.hints.outline import TripleStep
from smolkg.engine.hints.sorts import COMPUTED, NULL, OTHER, RESOURCES, UNDECIDED, sort_of_value, sorts_at
from smolkg.languages.owl.data_ranges import value_test
from smolkg.languages.owl.model import Concept, Datatype, OneOf
from smolkg.languages.owl.value_spaces import ANY_LITERAL, space_of
from smolkg.languages.sparql import algebra as a
from smolkg.languages.sparql.variables import mentioned
from smolkg.rdf.datatypes import (
    INTEGER,
    LANG_STRING,
    NUMERIC_DATATYPES,
    STRING,
)
from smolkg.rdf.iris import split_iri
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.temporal import DATE, DATE_TIME
from smolkg.rdf.values import IRI, UNBOUND, Literal, Term, Value
from smolkg.rdf.vocabulary import PROG, RDF, RDFS, XSD

_COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")
_OF_TEXTS = ("CONTAINS", "STRSTARTS", "STRENDS", "REGEX", "LCASE", "UCASE", "STRLEN", "SUBSTR", "REPLACE")
_ARITHMETIC = ("+", "-", "*", "/")
_OF_NUMBERS = (*_ARITHMETIC, "ABS", "ROUND", "CEIL", "FLOOR")
_OF_DAYS = ("YEAR", "MONTH", "DAY")
_OF_DATES = (*_OF_DAYS, "HOURS", "MINUTES", "SECONDS")
_RESULTS = {
    **dict.fromkeys(("STR", "LANG"), STRING),
    **dict.fromkeys(("STRLEN", "COUNT", "SUM", "AVG", "ABS", "ROUND", "CEIL", "FLOOR", *_OF_DATES), INTEGER),
    "NOW": DATE_TIME,
}
_OR_ELSE = {
    "+": ", or join strings with CONCAT",
    **dict.fromkeys(_OF_DAYS, ", or xsd:date if there is no time"),
}
_MOST_TAGS = 12
_VALUE = Var("_:value")


class _Operand(NamedTuple):
    """The sorts of what an expression gives, and the words for it."""

    sorts: set[str]
    name: str


def check_literals(inquiry: Inquiry) -> None:
    _Comparisons(inquiry).check()


class _Comparisons:
    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry = inquiry
        self._steps = inquiry.sound_steps()
        self._fitted: set[object] = set()  # what has been met by a value of the right sort
        self._of_choices: list[tuple[object, str, object, str]] = []

    def check(self) -> None:
        inquiry = self._inquiry
        for step in self._steps:
            self._check_subject(step)
            if not step.cls:
                self._check_step(step)
        for call, is_choice in inquiry.outline.calls:
            if call.name in _COMPARISONS:
                self._check_comparison(call, is_choice)
            elif call.name in (*_OF_TEXTS, *_OF_NUMBERS, *_OF_DATES, "LANGMATCHES"):
                self._check_call(call)
        for variable, data_range, is_choice in inquiry.outline.ranges:
            for step in self._binding(variable):
                if found := range_misfit(inquiry, step, data_range):
                    self._report(step.verb, is_choice, found[0], found[2], found[1])
                else:
                    self._fitted.add(step.verb)
        for target, message, about, fix in self._of_choices:
            if target not in self._fitted:
                self._fitted.add(target)  # one hint does for all
                inquiry.tell(message, about, fix)

    def _report(self, target: object, is_choice: bool, message: str, about: object, fix: str) -> None:
        """One of several ways to match is no mistake if another has the right sort."""
        if is_choice:
            self._of_choices.append((target, message, about, fix))
        else:
            self._inquiry.tell(message, about, fix)

    def _check_subject(self, step: TripleStep) -> None:
        """Python gives a plain `str` as a literal, even if it spells an IRI."""
        inquiry = self._inquiry
        if step.subject in inquiry.given and type(inquiry.value(step.subject)) is str:
            shown = inquiry.show(step.subject)
            message = f"the value of {shown} is a plain string, which is never a subject"
            of_program = f"give the object itself, or BIND (IRI({shown}) AS ?subject)"
            of_python = "give the object itself, or its IRI as an rdflib.URIRef"
            inquiry.tell(message, step, of_program if shown.startswith("%") else of_python)

    def _check_step(self, step: TripleStep) -> None:
        """A pattern matches the same term only, and not an equal value."""
        inquiry = self._inquiry
        cells = [(step.object, step.nesting.is_choice)]
        for data in inquiry.outline.binders.get(step.object, ()):  # type: ignore[arg-type]
            if isinstance(data, a.InlineData):
                place = data.variables.index(step.object)
                cells += [(row[place], True) for row in data.rows[:_MOST_TAGS] if row[place]]  # type: ignore[misc]
        for cell, is_choice in cells:
            if (value := self._sound_value(cell)) is UNBOUND:
                continue
            own = sort_of_value(value, inquiry.heap)
            fits = RESOURCES.__contains__ if own in RESOURCES else own.__eq__
            sorts = sorts_of_values(inquiry, step, fits)
            if found := self._misfit(cell, value, _Operand(sorts, _values_of(inquiry, step)), fits, [step]):
                self._report(step.verb, is_choice, found[0], cell, found[1])
            elif any(map(fits, sorts)):
                self._fitted.add(step.verb)

    def _check_comparison(self, call: a.FunctionCall, is_choice: bool) -> None:
        inquiry, (left, right) = self._inquiry, call.arguments
        if self._sound_value(left) is not UNBOUND:
            left, right = right, left
        value = self._sound_value(right)
        if value is UNBOUND:
            return self._check_two_sides(call, is_choice)
        if isinstance(left, a.FunctionCall) and left.name == "LANG" and type(value) is str:
            return self._check_tag(call, left.arguments[0], value, is_choice, is_exact=True)
        if type(right) is Const and (fix := mended_time(value)) is not None:
            message = f"{inquiry.show(right)} is malformed, so no comparison with it is true"
            return inquiry.tell(message, right, f"write {inquiry.show(fix)}")
        family = family_of(sort_of_value(value, inquiry.heap))

        def fits(sort: str) -> bool:
            return family_of(sort) == family

        operand = self._operand(left, fits)
        steps = self._binding(left) if call.name == "=" else []
        if found := self._misfit(right, value, operand, fits, steps, left):
            self._report(left, is_choice, found[0], right, found[1])
        elif any(map(fits, operand.sorts)):
            self._fitted.add(left)
        return None

    def _check_two_sides(self, call: a.FunctionCall, is_choice: bool) -> None:
        """All values are read only if the first of one side agrees with none of the other."""
        left, right = call.arguments
        theirs = self._operand(right, lambda _: True)
        families = set(map(family_of, theirs.sorts))
        if not families:
            return
        mine = self._operand(left, lambda sort: family_of(sort) in families)
        own = set(map(family_of, mine.sorts))
        if not own or own & families:
            return
        theirs = self._operand(right, lambda sort: family_of(sort) in own)
        if own.isdisjoint(map(family_of, theirs.sorts)):
            message = ", but ".join(f"{each.name} {being(each.sorts, each.name)}" for each in (mine, theirs))
            cast = (
                "xsd:dateTime"
                if DATE_TIME in own | families
                else "xsd:double"
                if NUMBER in own | families
                else "STR"
            )
            fix = f"convert one side, as with {cast}(…)"
            if own & {DATE, DATE_TIME} and _may_be_unquoted_date(right):
                fix = "write a date in quotes, with its datatype"
            self._report(left, is_choice, message, call, fix)

    def _check_call(self, call: a.FunctionCall) -> None:
        first = call.arguments[0]
        if call.name == "LANGMATCHES":
            tag = self._inquiry.value(call.arguments[1])
            if isinstance(first, a.FunctionCall) and first.name == "LANG" and type(tag) is str:
                self._check_tag(call, first.arguments[0], tag, is_choice=False, is_exact=False)
            return

        def fits(sort: str) -> bool:
            if call.name in _OF_TEXTS:
                return is_text(sort)
            return not is_text(sort) and sort not in RESOURCES

        arguments = call.arguments if call.name in _OF_NUMBERS else [first]
        for argument in (each for each in arguments if type(each) is Var):
            operand = self._operand(argument, fits)
            if operand.sorts and not any(map(fits, operand.sorts)):
                wanted, cast = ("strings", "STR") if call.name in _OF_TEXTS else ("numbers", "xsd:double")
                wanted, cast = ("dates", "xsd:dateTime") if call.name in _OF_DATES else (wanted, cast)
                shown = self._inquiry.show(argument)
                message = (
                    f"{call.name} takes {wanted}, but {operand.name} {being(operand.sorts, operand.name)}"
                )
                about = call if self._inquiry.located.place(call) else argument  # an operator has no place
                self._inquiry.tell(message, about, f"write {cast}({shown}){_OR_ELSE.get(call.name, '')}")

    def _check_tag(self, call: object, of: a.Expression, tag: str, is_choice: bool, is_exact: bool) -> None:
        """To ask for a language that nobody has used is no mistake."""
        own = f"@{tag}" if tag else STRING
        operand = self._operand(of, own.__eq__)
        tags = sorted(sort[1:] for sort in operand.sorts if sort.startswith("@"))
        if own in operand.sorts or not tag:
            self._fitted.add(of)
        elif operand.sorts == {STRING} and (is_exact or len(self._inquiry.outline.calls) == 2):
            self._report(of, is_choice, f"{operand.name} have no language tag", call, "leave this test out")
        elif is_exact and (alike := [each for each in tags if f"{each}-".startswith(f"{tag.lower()}-")]):
            message = f'{operand.name} have the language tag "{alike[0]}", which is not "{tag}"'
            self._report(of, is_choice, message, call, f'write LANGMATCHES(LANG(…), "{tag}")')

    def _misfit(
        self,
        cell: object,
        value: Value,
        operand: _Operand,
        fits: Callable[[str], bool],
        steps: list[TripleStep],
        variable: object = None,
    ) -> tuple[str, str] | None:
        """The cause and the fix. `steps` are those in which to look for the same text in another sort."""
        inquiry, own = self._inquiry, sort_of_value(value, self._inquiry.heap)
        # An argument may be the value of a hidden field, so it is not quoted.
        is_written = type(cell) is Const
        shown = inquiry.show(cell) if is_written else f"the value of {inquiry.show(cell)}"  # type: ignore[arg-type]
        twin = self._twin(value, own, operand.sorts, fits, steps)
        if twin is not None:
            theirs = sort_of_value(twin, inquiry.heap)
            message = f"{shown} is {noun_for(own)}, but the graph has it as {noun_for(theirs)}"
            return message, f"write {inquiry.show(twin)}" if is_written else f"give it as {noun_for(theirs)}"
        is_other_language = own.startswith("@") and any(map(is_text, operand.sorts))
        if not operand.sorts or any(map(fits, operand.sorts)) or is_other_language:
            return None
        is_number = own in NUMERIC_DATATYPES and not operand.sorts.isdisjoint(NUMERIC_DATATYPES)
        message = (
            f"{shown} is {noun_for(own)}, but {operand.name} {being(operand.sorts, operand.name, is_number)}"
        )
        converted = (
            term for sort in sorted(operand.sorts) if (term := converted_to(value, sort)) is not None
        )
        if not is_written:
            return message, f"give it as {noun_for(min(operand.sorts))}"
        if own in NUMERIC_DATATYPES and STRING in operand.sorts and type(variable) is Var:
            return message, f"write xsd:double({inquiry.show(variable)}) to compare them as numbers"
        if (term := next(converted, None)) is None:
            named = own == STRING and operand.sorts <= RESOURCES and _name_for(inquiry, value, steps)
            return (
                message,
                f"did you mean {named}?" if named else f"write {noun_for(min(operand.sorts))} here",
            )
        manner = ", without quotes" * (own == STRING and not inquiry.show(term).startswith('"'))
        manner += ", or compare it in a FILTER" * (is_number and inquiry.language == "SPARQL")
        return message, f"write {inquiry.show(term)}{manner}"

    def _twin(
        self, value: Value, own: str, sorts: set[str], fits: Callable[[str], bool], steps: list[TripleStep]
    ) -> Term | None:
        """The same text or number in another of the sorts, if the graph has that and not the value itself."""
        others = sorted(sort for sort in sorts if not fits(sort) and sort not in RESOURCES)
        is_telling = any(map(fits, sorts)) or (is_text(own) and any(map(is_text, others)))
        if not (others and steps and is_telling) or own in RESOURCES:
            return None
        inquiry = self._inquiry
        inquiry.is_final = False
        terms = [each for sort in others if (each := converted_to(value, sort)) is not None]
        terms.sort(key=lambda each: not sort_of_value(each, inquiry.heap).startswith("@en"))

        def is_there(term: Term) -> bool:
            return any(inquiry.holds([step._replace(object=Const(term))]) for step in steps)

        twin = next(filter(is_there, terms[:_MOST_TAGS]), None)
        return None if twin is None or is_there(value) else twin

    def _sound_value(self, end: object) -> Value:
        """That of a constant or an argument, unless it is null or has been complained of."""
        value = self._inquiry.value(end)
        name = IRI(value.datatype) if type(value) is Literal else value
        return UNBOUND if value is None or (type(name) is IRI and name in self._inquiry.faulty) else value

    def _binding(self, variable: object) -> list[TripleStep]:
        return [step for step in self._steps if step.object == variable and not step.cls]

    def _operand(self, expression: object, fits: Callable[[str], bool], depth: int = 0) -> _Operand:
        """It has no sorts if they are not known. They may end with the first that `fits`."""
        inquiry, unknown = self._inquiry, _Operand(set(), "")
        if (value := self._sound_value(expression)) is not UNBOUND:
            name = inquiry.show(expression)  # type: ignore[arg-type]
            return _Operand({sort_of_value(value, inquiry.heap)}, name)
        if isinstance(expression, a.FunctionCall | a.Aggregate):
            name = expression.name if isinstance(expression, a.FunctionCall) else expression.function
            if name in ("MIN", "MAX", "SAMPLE") and isinstance(expression, a.Aggregate):
                return self._operand(expression.expression, fits, depth + 1)
            if name in _ARITHMETIC and isinstance(expression, a.FunctionCall) and depth <= 8:
                parts = [
                    self._operand(each, NUMERIC_DATATYPES.__contains__, depth + 1)
                    for each in expression.arguments
                ]
                is_number = all(each.sorts and each.sorts <= NUMERIC_DATATYPES for each in parts)
                return (
                    _Operand(parts[0].sorts, f"the values of the arithmetic with {name}")
                    if is_number
                    else unknown
                )
            sort = name if name.startswith(XSD.base) else _RESULTS.get(name)
            return _Operand({sort}, f"the values of {split_iri(name)[1]}()") if sort else unknown
        if type(expression) is not Var or depth > 8:
            return unknown
        parts = list(self._binders(expression, fits, depth))
        if not parts or not all(each.sorts for each in parts):
            return unknown
        return _Operand(set[str]().union(*(each.sorts for each in parts)), parts[0].name)

    def _binders(self, variable: Var, fits: Callable[[str], bool], depth: int) -> Iterator[_Operand]:
        inquiry = self._inquiry
        for binder in inquiry.outline.binders.get(variable, ()):
            if type(binder) is not TripleStep:
                yield self._operand(binder, fits, depth + 1)
            elif binder not in self._steps:
                yield _Operand(set(), "")
            elif binder.subject == variable:
                yield _Operand({OTHER}, f"the values of {inquiry.show(variable)}")
            else:
                yield _Operand(sorts_of_values(inquiry, binder, fits), _values_of(inquiry, binder))


def _may_be_unquoted_date(expression: a.Expression) -> bool:
    """2024-01-01 reads as a subtraction of constants."""
    is_subtraction = isinstance(expression, a.FunctionCall) and expression.name == "-"
    return is_subtraction and not any(mentioned(expression))


def sorts_of_values(inquiry: Inquiry, step: TripleStep, fits: Callable[[str], bool]) -> set[str]:
    """The sorts of a step's objects. Where the rules leave them open, values are read until one `fits`."""
    if step.verb == RDF.type:
        return {OTHER}
    sorts, classes = sorts_at(inquiry, step, 1), list[TripleStep]()
    if len(sorts) > 1 or sorts & UNDECIDED:
        of_subject = (each for each in inquiry.sound_steps() if each.cls and each.subject == step.subject)
        classes = [
            each for each in of_subject if each.nesting.meets(step.nesting) and not each.nesting.is_choice
        ]
        sorts = sorts_at(inquiry, step, 1, classes) if classes else sorts
    if COMPUTED in sorts:  # no method runs for the sake of a hint
        return set()
    if not sorts & UNDECIDED or any(map(fits, sorts - UNDECIDED)):
        return sorts - UNDECIDED
    found = sorts - UNDECIDED
    for (value,) in inquiry.rows([step._replace(object=_VALUE), *classes], [_VALUE]):
        if (sort := sort_of_value(value, inquiry.heap)) != NULL:
            found.add(sort)
            if fits(sort):
                break
    inquiry.is_final &= bool(found)
    return found


def range_misfit(inquiry: Inquiry, step: TripleStep, data_range: Concept) -> tuple[str, str, object] | None:
    """The cause, the fix and the part at fault, if no object of a step is of the datatype of a range."""
    if isinstance(data_range, OneOf) and len(data_range.members) == 1:
        value, about = data_range.members[0].value, step
        own, shown = sort_of_value(value, inquiry.heap), inquiry.show(value)
    elif isinstance(data_range, Datatype) and data_range.iri.value != ANY_LITERAL:
        value, about = None, data_range.iri  # type: ignore[assignment]
        own, shown = data_range.iri.value, inquiry.show(data_range.iri)
    else:
        return None

    def fits(sort: str) -> bool:
        if sort.startswith("@") or own.startswith("@"):
            is_wider = sort.startswith("@") and own in (LANG_STRING, RDF.PlainLiteral.value)
            return is_wider or sort == own or (own.startswith("@") and sort.startswith("@"))
        if sort == STRING and value_test(Datatype(IRI(own)))("a"):
            return True
        return sort not in RESOURCES and space_of(sort) == space_of(own)

    sorts = sorts_of_values(inquiry, step, fits)
    if not sorts or any(map(fits, sorts)):
        return None
    sort, theirs = min(sorts), f"{_values_of(inquiry, step)} {being(sorts, is_exact=True)}"
    if value is not None:
        term = converted_to(value, sort)
        fix = f"write {noun_for(sort)} here" if term is None else f"write {inquiry.show(term)}"
        return f"{shown} is {noun_for(own)}, but {theirs}", fix, about
    datatype = LANG_STRING if sort.startswith("@") else sort
    fix = "write a class here" if sort in RESOURCES else f"write {inquiry.show(IRI(datatype))}"
    return f"{theirs}, and to OWL none of those is an {shown}", fix, about


def _values_of(inquiry: Inquiry, step: TripleStep) -> str:
    return f"the values of {inquiry.show(step.verb)}"


def _name_for(inquiry: Inquiry, text: str, steps: list[TripleStep]) -> str:
    """What a string may stand for: an IRI that ends in it, or a node that has it as its name."""
    from smolkg.engine.hints.names import NameIndex

    index = NameIndex.of(inquiry.engine)
    found = [IRI(text)] if IRI(text) in index.names else index.by_local_name.get(split_iri(text)[1], [])
    if found:
        return inquiry.show(found[0])
    for step, naming in product(steps[:1], (PROG.name, RDFS.label)):
        named = step._replace(subject=_VALUE, verb=naming, object=Const(text))
        if COMPUTED not in sorts_at(inquiry, named, 1) and inquiry.holds(
            [step._replace(object=_VALUE), named]
        ):
            return f"[ {inquiry.show(naming)} {inquiry.show(text)} ]"
    return ""
