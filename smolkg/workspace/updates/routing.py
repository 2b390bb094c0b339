"""Find what each triple of an update stands for: a field, an object, or a fact of the user's own."""

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from typing import NamedTuple, TypeAlias

from smolkg.engine.engine import Engine
from smolkg.engine.sources import HEAP, GraphName
from smolkg.errors import did_you_mean
from smolkg.rdf.values import IRI, LITERAL_TYPES, Blank, Term, Triple, Value
from smolkg.rdf.vocabulary import RDF, SMOL
from smolkg.rules.datalog.terms import Opaque, SkolemNode
from smolkg.rules.lifting.inverse import FieldTriple, InverseMapping, SubjectKind
from smolkg.rules.lifting.readings import item_field
from smolkg.runtime import ClassInfo, FieldInfo, Resource
from smolkg.runtime.writing import HeapWriter, RefusedWriteError, Writable
from smolkg.workspace.live_engine import LiveEngine
from smolkg.workspace.updates.drafts import FieldDraft, GivenValue

Change: TypeAlias = tuple[Triple, GraphName | None]
"""A triple to delete or to insert, and its graph, which is None for the default one."""

_UNLIFTED = "urn:smolkg:given:"


class DraftKey(NamedTuple):
    identifier: str | None
    cls: str
    field: str


class FieldTarget(NamedTuple):
    draft: FieldDraft
    position: int | None


class TripleRouter:
    """For one update. All but its attributes are for use within a question.

    Attributes:
        drafts: The fields that the update has come to, and that have not been written since.
        begun: The interpreter's writer, once one is needed.
    """

    def __init__(self, live: LiveEngine, inverse: Callable[[], InverseMapping]) -> None:
        self.drafts: dict[DraftKey, FieldDraft] = {}
        self.begun: HeapWriter | None = None
        self.inverse = inverse
        self.heap = live.lifted.heap
        self._live = live
        self._met: dict[Hashable, object] = {}  # the objects that their terms may not lead back to

    @property
    def engine(self) -> Engine:
        return self._live.engine

    @cached_property
    def writer(self) -> HeapWriter:
        if not isinstance(runtime := self.heap.runtime, Writable):
            hint = "it lacks the protocol smolkg.runtime.writing.Writable"
            raise RefusedWriteError("this program's interpreter cannot write to its objects", hint=hint)
        self.begun = runtime.begin_writing()
        return self.begun

    def term_of(self, value: Value) -> Term:
        term: Term = self.heap.to_term(value)
        if type(value) is Opaque and (target := value.target) is not None:
            self._met[term] = self.heap.mirror.original_of(target) if self.heap.mirror else target
        return term

    def stand_in(self, name: str, original: object) -> IRI:
        """A term for a Python object that is not in the graph. Only a field can take it."""
        self._met[term := IRI(_UNLIFTED + name)] = original
        return term

    def given(self, term: Term) -> GivenValue:
        value = self.heap.from_term(term)
        if value is None or type(value) in LITERAL_TYPES:
            return GivenValue(term, value)
        if (original := self.heap.original(value)) is not None:
            if self.heap.mirror:  # an operation may take it out of the graph, and the next put it back
                self._met[term] = original
            return GivenValue(term, original)
        if (met := self._met.get(term)) is not None:
            return GivenValue(term, met)
        assert isinstance(term, IRI | Blank)
        return GivenValue(term, Resource(term.value if isinstance(term, IRI) else f"_:{term.label}"))

    def owner(self, subject: Term) -> Value | None:
        """The object or item that a term names, or whose node it names."""
        value = self.heap.from_term(subject)
        owner = value.owner if type(value) is SkolemNode else value
        return owner if type(owner) in self.heap.everything.types else None

    def of_object(self, change: Change) -> Change:
        """The same with an object as its subject, if it has another name of that and stands for its field."""
        (subject, predicate, value), graph = change
        may_be_alias = graph is None and self.engine.sources.reasoner == "owl" and self.owner(subject) is None
        if may_be_alias and predicate in self.inverse().fields:
            same_as = self.engine.theory().same_as
            for name in same_as.names(same_as.representative(self.heap.from_term(subject))):
                if self._fields(triple := (self.heap.to_term(name), predicate, value)):
                    return triple, None
        return change

    def stands_for_object(self, triple: Triple) -> bool:
        """Whether it gives a live object the class that the mapping gives it."""
        if triple[1] != RDF.type or type(triple[2]) is not IRI:
            return False
        kind = type(self.heap.from_term(triple[0]))
        return any(cls.python_type is kind for cls in self.inverse().typings.get(triple[2], ()))

    def targets(self, triple: Triple) -> list[FieldTarget]:
        """The fields that a triple could stand for now. It raises for one that cannot be written."""
        if not (fields := self._fields(triple)):
            self._check_not_private(triple[1])
        found = []
        for each in fields:
            owner, position = self._located(self.owner(triple[0]), each)
            found.append(FieldTarget(self._draft(owner, each.cls, each.field), position))
        return found

    def check_shown(self, cls: ClassInfo, field: FieldInfo) -> None:
        if self.heap.overrides.of_field(cls, field).hidden:
            raise RefusedWriteError(f"field {cls.name}.{field.name} is hidden")

    def check_names_shown_field(self, predicate: IRI) -> None:
        """Refuse a predicate that can stand only for hidden fields."""
        found = [each for kind in self.inverse().fields.get(predicate, {}).values() for each in kind]
        if found and all(self.heap.overrides.of_field(each.cls, each.field).hidden for each in found):
            self.check_shown(found[0].cls, found[0].field)
        if not found:
            self._check_not_private(predicate)

    def has(self, change: Change) -> bool:
        (subject, predicate, value), graph = map(self.heap.from_term, change[0]), change[1]
        return any(self.engine.match(subject, predicate, value, None if graph is None else (graph,)))

    def is_data(self, change: Change) -> bool:
        """For an inserted triple that stands for no field. False for one that the program gives already.

        Raises:
            RefusedWriteError: It speaks of the program's state, so it would be wrong as a fact of the user's.
        """
        (subject, predicate, value), graph = change
        if any(type(each) is IRI and each.value.startswith(_UNLIFTED) for each in change[0]):
            raise RefusedWriteError("an object that is not in the graph can only be written to a field")
        engine, inverse, owner = self.engine, self.inverse(), self.owner(subject)
        word = value if predicate == RDF.type else predicate
        is_programs = type(word) is IRI and word.value.startswith(engine.prefixes["prog"])
        if owner is not None:
            is_ours = (
                is_programs or predicate.value.startswith(SMOL.base) or self.stands_for_object(change[0])
            )
            is_ours = is_ours or predicate in inverse.results
        else:
            is_mapped = self.heap.may_name_object(subject) and (
                word in inverse.fields or word in inverse.typings
            )
            is_ours = graph is None and engine.sources.has_program and (is_programs or is_mapped)
        if not is_ours and graph != HEAP:
            return True
        if self.has((change[0], None)):
            return False
        raise self._refusal(change[0], owner)

    def _fields(self, triple: Triple) -> list[FieldTriple]:
        if (owner := self.owner(triple[0])) is None:
            return []
        self.engine.name([triple[1]])  # a Python property is a field only once it is asked for
        value = self.heap.from_term(triple[0])
        kind = SubjectKind(type(owner), value.skolem if type(value) is SkolemNode else None)
        found = self.inverse().fields.get(triple[1], {}).get(kind, ())
        in_force = (each for each in found if each.is_in_force(self._located(owner, each)[0]))
        return list({each.field.name: each for each in in_force}.values())

    def _draft(self, owner: Value, cls: ClassInfo, field: FieldInfo) -> FieldDraft:
        self.check_shown(cls, field)
        if (key := DraftKey(self.heap.runtime.identify(owner), cls.name, field.name)) not in self.drafts:
            entry, role = self.heap.overrides.of_field(cls, field), f"field {cls.name}.{field.name}"
            self.drafts[key] = FieldDraft(
                self.writer.field(owner, field), entry, f"{role} of {self.engine.show(owner)}"
            )
        return self.drafts[key]

    def _check_not_private(self, predicate: IRI) -> None:
        """The class table does not tell of Python's private names."""
        name = predicate.value.removeprefix(self.engine.prefixes["prog"])
        if self.heap.mirror and name != predicate.value and "__" in f"_{name}":
            for cls in self.heap.classes:
                if name.startswith(f"{cls.name}__"):
                    raise RefusedWriteError(f"field {name.replace('__', '._', 1)} is hidden")
            if name.startswith("_"):
                raise RefusedWriteError(f"field {name} is hidden")

    def _class_of(self, owner: Value) -> ClassInfo:
        return next(cls for cls in self.heap.classes if cls.python_type is type(owner))

    def _refusal(self, triple: Triple, owner: Value | None) -> RefusedWriteError:
        show, inverse = self.engine.show, self.inverse()
        subject, predicate, value = map(show, triple)
        if owner is None and triple[1] == RDF.type:
            if self.heap.mirror:
                return RefusedWriteError("an update makes no Python objects", hint="give one as a binding")
            if triple[2] not in inverse.typings:
                hint = did_you_mean(value, map(show, inverse.typings))
                return RefusedWriteError(
                    f"the program has no class {value} whose objects can be made", hint=hint
                )
            hint = f"write [] a {value}"
            return RefusedWriteError(
                f"the program names its objects, so a new one cannot be {subject}", hint=hint
            )
        if owner is None:
            return RefusedWriteError(f"{subject} is no live object of the program, so it has no {predicate}")
        if triple[1] == RDF.type:
            return RefusedWriteError(
                f"{subject} is no {value}, and an update cannot change an object's class"
            )
        if triple[1] in inverse.results:
            return RefusedWriteError(f"{predicate} is the result of a rule method, which is computed")
        message = (
            f"{predicate} stands for no field of {subject}, which is of class {self._class_of(owner).name}"
        )
        return RefusedWriteError(message, hint=did_you_mean(predicate, map(show, self._predicates_of(owner))))

    def _predicates_of(self, owner: Value) -> Iterator[IRI]:
        for predicate, by_kind in self.inverse().fields.items():
            found = by_kind.get(SubjectKind(type(owner)), ())
            if any(not self.heap.overrides.of_field(each.cls, each.field).hidden for each in found):
                yield predicate

    def _located(self, subject: Value, found: FieldTriple) -> tuple[Value, int | None]:
        """The object that has a field, and the position in it if the subject is an item."""
        if (items := found.field.items) is None or type(subject) is not items.python_type:
            return subject, None
        owner, index = (item_field(items, name) for name in ("owner", "index"))
        has_index = not index.presence or getattr(subject, index.presence) == 1
        return getattr(subject, owner.attribute), getattr(subject, index.attribute) if has_index else None
