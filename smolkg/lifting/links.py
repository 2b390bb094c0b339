"""Rules for the `links` texts of a class, each of which is parsed once."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple
from urllib.parse import quote

from smolkg.errors import warn
from smolkg.lifting.axioms import StatedAxioms, split_axioms
from smolkg.lifting.heap import Heap
from smolkg.lifting.template import Hole, Slot, Spliced, Template, parse_template
from smolkg.lifting.triple_rules import OBJECT, TripleRule, field_column, triple_rules
from smolkg.logic.relations import Column, Extent
from smolkg.logic.rules import Atom
from smolkg.logic.terms import Arg, Const, Made
from smolkg.rdf.datatypes import lexical_form
from smolkg.rdf.values import IRI, Blank, Term, Value
from smolkg.rdf.vocabulary import RDF
from smolkg.runtime import ClassInfo
from smolkg.text import Text

_NODE = Hole("")  # no field has this name
_THIS = Hole("this")


class _Token(NamedTuple):
    """A text that was computed at run time. Texts that differ only in their constants share a shape."""

    shape: int
    constants: tuple[Term, ...]


class Links:
    """`rules` grows when the program computes a text of a new shape."""

    def __init__(self, heap: Heap, prefixes: Mapping[str, str]) -> None:
        self.rules: list[TripleRule] = []
        self.axioms: list[StatedAxioms] = []
        self._heap = heap
        self._prefixes = {"": prefixes["domain"], **prefixes}  # as in queries
        self._shapes: dict[Hashable, int] = {}
        self._cached_token = lru_cache(maxsize=1024)(self._token)
        for cls in heap.classes:
            # An abstract class has no objects, and its texts may name the fields of its subclasses.
            for number, text in enumerate(() if cls.abstract else cls.links):
                self._add(cls, text, self._parse(cls, text), _chosen(cls, None, number), {})

    def token(self, cls: ClassInfo, text: Text) -> object:
        """Take in a computed text. While `link_choice` gives the token, the text is in force."""
        return self._cached_token(cls, text)

    def linked(self, cls: ClassInfo) -> tuple[Atom, ...] | None:
        """What an object of this class must meet to have a node, or None if none has."""
        if cls.always_linked or (cls.links and not cls.link_choice):
            return ()
        if any(part.domain for part in cls.methods) or any(f.domain and not f.hidden for f in cls.fields):
            return ()
        return _chosen(cls, _linked, 1) if cls.link_choice else None

    def _token(self, cls: ClassInfo, text: Text) -> _Token:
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
        if (cls, template) not in self._shapes:
            shape = self._shapes[cls, template] = len(self._shapes)
            guard = _chosen(cls, _shape, shape)
            columns = {
                Hole(str(place)): self._constant_column(cls, shape, place) for place in range(len(constants))
            }
            self._add(cls, text, template, guard, columns)
        return _Token(self._shapes[cls, template], tuple(constants))

    def _parse(self, cls: ClassInfo, text: Text) -> Template:
        holes = [_THIS.name, *(field.name for field in cls.fields)]
        template = parse_template(text, self._prefixes, holes, subject=_NODE)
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
        more: Mapping[Hole, Column],
    ) -> None:
        meanings: dict[Hole, Arg | Column] = {_NODE: Made(self._heap.node_site, OBJECT), _THIS: OBJECT}
        meanings |= {Hole(field.name): field_column(field) for field in cls.fields}
        meanings |= more

        def meaning(slot: Slot) -> Arg | Column | None:
            if isinstance(slot, Spliced):
                return self._spliced_column(cls, slot)
            return meanings[slot] if isinstance(slot, Hole) else None

        if cls.hidden:
            return
        guard, place = (Atom(Extent((cls,)), (OBJECT,)), *guard), text.span(0, len(text.content))
        template, axioms, varying = split_axioms(template, f"x{len(self.axioms)}")
        if varying:
            warn("an axiom about a field's value or the linked node is lifted, but not applied", place)
        self.axioms += [StatedAxioms(axioms, guard)] if axioms else []
        self.rules += (
            rule._replace(place=place) for rule in triple_rules(self._heap, template, guard, meaning)
        )

    def _constant_column(self, cls: ClassInfo, shape: int, place: int) -> Column:
        choice, heap = cls.link_choice, self._heap
        assert choice is not None

        def read(owner: object) -> Value:
            token = choice.function(owner)
            return (
                heap.value_in_text(token.constants[place])
                if type(token) is _Token and token.shape == shape
                else None
            )

        return Column(f"constant {place + 1}", read, (choice,), any_term=True)

    def _spliced_column(self, cls: ClassInfo, spliced: Spliced) -> Column:
        fields = {field.name: field for field in cls.fields if field.name in spliced.holes()}
        heap = self._heap

        def text_of(owner: object, name: str) -> str:
            term = heap.term(heap.settle(getattr(owner, fields[name].attribute) if name in fields else owner))
            text = term.value if isinstance(term, IRI) else lexical_form(term)
            return text if spliced.datatype else quote(text, safe="")

        def read(owner: object) -> Value:
            return heap.value_in_text(spliced.filled(partial(text_of, owner)))

        return Column(f"text of {', '.join(spliced.holes())}", read, tuple(fields.values()), any_term=True)


def _chosen(cls: ClassInfo, view: Callable[[object], int | None] | None, wanted: int) -> tuple[Atom, ...]:
    """The guard that an object's choice of text, or a view of that choice, is `wanted`."""
    choice = cls.link_choice
    if choice is None:
        return ()
    column = Column("links", choice.function, (choice,), selector=True)
    if view is not None:
        column = Column(view.__name__.strip("_"), _Viewed(view, choice.function), (choice,), selector=True)
    return (Atom(column, (OBJECT, Const(wanted))),)


@dataclass(frozen=True)
class _Viewed:
    """Two functions in a row. It equals its twins, unlike a lambda, so that guards can exclude each other."""

    view: Callable[[object], int | None]
    choice: Callable[[object], object]

    def __call__(self, owner: object) -> int | None:
        return self.view(self.choice(owner))


def _linked(choice: object) -> int:
    return int(choice is not None)


def _shape(choice: object) -> int | None:
    return choice.shape if type(choice) is _Token else None
