"""Rules for the `links` texts of a class, each of which is parsed once."""

from collections.abc import Callable, Hashable, Mapping
from functools import lru_cache, partial
from operator import attrgetter
from typing import NamedTuple, TypeAlias
from urllib.parse import quote

from smolkg.base.lazy_dataclasses import dataclass
from smolkg.errors import InputError, warn
from smolkg.rdf.datatypes import lexical_form, number_value
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, Blank, Term, Value
from smolkg.rdf.vocabulary import RDF
from smolkg.rules.datalog.relations import Extent, HeapColumn
from smolkg.rules.datalog.rules import Atom
from smolkg.rules.datalog.terms import SkolemTerm
from smolkg.rules.lifting.axioms import StatedAxioms, split_axioms
from smolkg.rules.lifting.class_entries import LinkEntry
from smolkg.rules.lifting.heap import Heap
from smolkg.rules.lifting.readings import OBJECT, Reading, column_reading, field_readings, presence_atoms
from smolkg.rules.lifting.template import Hole, Slot, Spliced, Template, parse_template
from smolkg.rules.lifting.triple_rules import TripleRule, is_of_program, triple_rules
from smolkg.runtime import ClassInfo, Computation, FieldInfo
from smolkg.text import Text

Refuse: TypeAlias = Callable[[InputError], None]

_NODE = Hole("")  # no field has this name
_THIS = Hole("this")


class _ComputedText(NamedTuple):
    """A text that was computed at run time. Texts that differ only in their constants share a shape."""

    shape: int
    constants: tuple[Term, ...]
    source: str


class Links:
    """`rules` grows when the program computes a text of a new shape. `refuse` is told of faulty texts."""

    def __init__(
        self, heap: Heap, prefixes: Mapping[str, str], of_mapping: Mapping[str, str], refuse: Refuse
    ) -> None:
        self.rules: list[TripleRule] = []
        self.axioms: list[StatedAxioms] = []
        self._heap = heap
        self._prefixes = {"": prefixes["domain"], **prefixes}  # as in queries
        self._shapes: dict[Hashable, int] = {}
        self._examples: list[tuple[ClassInfo, Text, bool]] = []  # of each shape, for `token`
        self._cached_token = lru_cache(maxsize=1024)(self._token)
        for cls in heap.classes:
            # An abstract class has no objects, and its texts may name the fields of its subclasses.
            for number, text in enumerate(() if cls.abstract else cls.links):
                choice = cls.added_choice if number in cls.added_links else cls.link_choice
                self._take(cls, text, {}, _chosen(choice, None, number), refuse)
            for link in () if cls.abstract else heap.overrides.of(cls).links:
                self._take(cls, link.text, of_mapping, self._guard(cls, link), refuse)

    def token(self, cls: ClassInfo, text: Text, is_added: bool = False) -> object:
        """Take in a computed text. It is in force while `link_choice`, or `added_choice`, gives the token."""
        return self._cached_token(cls, text, cls.added_choice if is_added else cls.link_choice)

    def catch_up(self, other: "Links", counterparts: Mapping[ClassInfo, ClassInfo]) -> None:
        """Take in the shapes of computed texts that another has, so that its tokens hold here too."""
        for cls, text, is_added in other._examples[len(self._examples) :]:
            self.token(counterparts[cls], text, is_added)

    def text_of(self, token: object) -> str:
        assert isinstance(token, _ComputedText)
        return token.source

    def linked(self, cls: ClassInfo) -> tuple[Atom, ...] | None:
        """What an object of this class must meet to have a node, or None if none has."""
        if cls.always_linked or (cls.links and not cls.link_choice):
            return ()
        overrides = self._heap.overrides
        fields = (overrides.of_field(cls, field) for field in cls.fields)
        if any(each.domain and not each.hidden for each in fields) or any(
            each.domain for each in cls.methods
        ):
            return ()
        if overrides.of(cls).links:
            return ()
        return _chosen(cls.link_choice, _linked, 1) if cls.link_choice else None

    def _take(
        self, cls: ClassInfo, text: Text, prefixes: Mapping[str, str], guard: tuple[Atom, ...], refuse: Refuse
    ) -> None:
        try:
            self._add(cls, text, self._parse(cls, text, prefixes), guard, {})
        except InputError as error:
            refuse(error)

    def _token(self, cls: ClassInfo, text: Text, choice: Computation | None) -> _ComputedText:
        constants: list[Term] = []

        def abstracted(slot: Slot) -> Slot:
            if isinstance(slot, Hole | Spliced | Blank):
                return slot
            constants.append(slot)
            return Hole(str(len(constants) - 1))

        template = self._parse(cls, text)
        if not any(split_axioms(template, "")[1:]):  # the constants of an axiom are part of its shape
            template = tuple(
                (abstracted(s), p, o if p == RDF.type else abstracted(o)) for s, p, o in template
            )
        if (cls, choice, template) not in self._shapes:
            shape = self._shapes[cls, choice, template] = len(self._shapes)
            self._examples.append((cls, text, choice is not cls.link_choice))
            guard = _chosen(choice, _shape, shape)
            columns = {
                Hole(str(place)): self._constant_column(choice, shape, place)
                for place in range(len(constants))
            }
            self._add(cls, text, template, guard, columns)
        return _ComputedText(self._shapes[cls, choice, template], tuple(constants), text.content)

    def _guard(self, cls: ClassInfo, link: LinkEntry) -> tuple[Atom, ...]:
        """The condition of a mapping's text: that a field or a rule method is true, in Python's sense."""
        if link.guard is None:
            return ()
        field = next((each for each in cls.fields if each.name == link.guard), None)
        if field and field.items:
            raise InputError(
                f"{cls.name}.{field.name} holds a collection, so it cannot be a guard", link.span
            )
        part = field or next((each.result for each in cls.methods if each.name == link.guard), None)
        if part is None:  # only some of the class's subclasses have it
            return (
                Atom(
                    HeapColumn("nothing", _Viewed(_truth, lambda _: None), (), selector=True), _wanting(link)
                ),
            )
        read = attrgetter(part.attribute) if isinstance(part, FieldInfo) else part.function
        is_rule = not isinstance(part, FieldInfo)
        column = HeapColumn(link.guard, _Viewed(_truth, read), (part,), selector=True, runs_program=is_rule)
        return (Atom(column, _wanting(link)),)

    def _parse(self, cls: ClassInfo, text: Text, more_prefixes: Mapping[str, str] | None = None) -> Template:
        holes = [_THIS.name, *(field.name for field in cls.fields)]
        template = parse_template(text, {**self._prefixes, **(more_prefixes or {})}, holes, subject=_NODE)
        for _, predicate, value in template:
            if not isinstance(predicate, IRI) or (
                predicate == RDF.type and isinstance(value, Hole | Spliced)
            ):
                hint = "choose between texts with guards"
                raise text.error(
                    "a field cannot stand for a predicate or a class", 0, len(text.content), hint
                )
        return template

    def _add(
        self,
        cls: ClassInfo,
        text: Text,
        template: Template,
        guard: tuple[Atom, ...],
        more: Mapping[Hole, HeapColumn],
    ) -> None:
        heap, fields = self._heap, {Hole(field.name): field for field in cls.fields}

        def meaning(slot: Slot, value: Var) -> list[Reading] | None:
            if isinstance(slot, Spliced):
                return self._spliced_readings(cls, slot, value, text)
            if not isinstance(slot, Hole):
                return None
            if slot in more:
                return [column_reading(more[slot], value)]
            if slot in fields:
                return field_readings(heap, fields[slot], value, heap.overrides.of_field(cls, fields[slot]))
            return [Reading(SkolemTerm(heap.node_skolem, OBJECT) if slot == _NODE else OBJECT)]

        if heap.overrides.is_hidden(cls):
            return
        guard, place = (Atom(Extent((cls,)), (OBJECT,)), *guard), text.span(0, len(text.content))
        template, axioms, varying = split_axioms(template, f"x{len(self.axioms)}")
        if varying:
            warn("an axiom about a field's value or the linked node is lifted, but not applied", place)
        self.axioms += [StatedAxioms(axioms, guard)] if axioms else []
        rules = triple_rules(heap, template, guard, meaning, partial(is_of_program, prefixes=self._prefixes))
        self.rules += (rule._replace(place=place) for rule in rules)

    def _constant_column(self, choice: Computation | None, shape: int, place: int) -> HeapColumn:
        heap = self._heap
        assert choice is not None

        def read(owner: object) -> Value:
            token = choice.function(owner)
            return (
                heap.from_term_in_text(token.constants[place])
                if type(token) is _ComputedText and token.shape == shape
                else None
            )

        return HeapColumn(f"constant {place + 1}", read, (choice,), any_term=True)

    def _spliced_readings(self, cls: ClassInfo, spliced: Spliced, value: Var, text: Text) -> list[Reading]:
        fields = {field.name: field for field in cls.fields if field.name in spliced.holes()}
        heap = self._heap
        if many := [name for name, field in fields.items() if field.items]:
            message = f"{cls.name}.{many[0]} holds a collection, which cannot stand inside a string or an IRI"
            raise text.error(message, 0, len(text.content))

        def text_of(owner: object, name: str) -> str:
            term = heap.to_term(
                heap.from_program(getattr(owner, fields[name].attribute) if name in fields else owner)
            )
            text = term.value if isinstance(term, IRI) else lexical_form(term)
            return text if spliced.datatype else quote(text, safe="")

        def read(owner: object) -> Value:
            return heap.from_term_in_text(spliced.filled(partial(text_of, owner)))

        name, parts = f"text of {', '.join(spliced.holes())}", tuple(fields.values())
        declared = str if spliced.datatype else None
        column = HeapColumn(name, read, parts, declared, any_term=True, datatype=spliced.datatype)
        presences = (atom for field in fields.values() for atom in presence_atoms(field, OBJECT))
        return [Reading(value, (*presences, Atom(column, (OBJECT, value))))]


def _chosen(
    choice: Computation | None, view: Callable[[object], int | None] | None, wanted: int
) -> tuple[Atom, ...]:
    """The guard that an object's choice of text, or a view of that choice, is `wanted`."""
    if choice is None:
        return ()
    column = HeapColumn("links", choice.function, (choice,), selector=True)
    if view is not None:
        column = HeapColumn(
            view.__name__.strip("_"), _Viewed(view, choice.function), (choice,), selector=True
        )
    return (Atom(column, (OBJECT, Const(wanted))),)


@dataclass(frozen=True)
class _Viewed:
    """Two functions in a row. It equals its twins, unlike a lambda, so that guards can exclude each other."""

    view: Callable[[object], int | None]
    choice: Callable[[object], object]

    def __call__(self, owner: object) -> int | None:
        return self.view(self.choice(owner))


def _wanting(link: LinkEntry) -> tuple[Var, Const]:
    return OBJECT, Const(int(link.wanted))


def _truth(value: object) -> int:
    number = number_value(value)
    return int(bool(value if number is None else number))


def _linked(choice: object) -> int:
    return int(choice is not None)


def _shape(choice: object) -> int | None:
    return choice.shape if type(choice) is _ComputedText else None
