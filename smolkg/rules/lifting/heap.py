"""The heap as the engine sees it: which values are which terms, and what has changed."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from types import NoneType
from typing import TypeAlias

from smolkg.errors import InputError
from smolkg.rdf.values import IRI, LITERAL_TYPES, Blank, Term, Unbound, Value, key
from smolkg.rdf.vocabulary import SMOL
from smolkg.rules.datalog.relations import Extent, HeapColumn
from smolkg.rules.datalog.terms import Opaque, SkolemFunction, SkolemNode
from smolkg.rules.lifting.class_overrides import ClassOverrides
from smolkg.rules.lifting.keys import Keys
from smolkg.rules.lifting.mapping import MappingFile
from smolkg.rules.lifting.marks import MARKS, Marks
from smolkg.rules.lifting.stack import PROCESSES, Process, Stack
from smolkg.runtime import ClassInfo, Computation, FieldInfo, Follower, Resource, Runtime
from smolkg.runtime.clock import Clocked
from smolkg.runtime.mirror import Mirror
from smolkg.runtime.view import HeapView

Dependency: TypeAlias = tuple[ClassInfo, FieldInfo | Computation | None]

_NULL = SMOL.null
_MOST_PLAIN_IRIS = 4096
_TERM_TYPES = LITERAL_TYPES | {IRI, Blank, Unbound}


def dependencies(extent: Extent, columns: Iterable[HeapColumn] = ()) -> list[Dependency]:
    """What a read of these columns of an extent depends on."""
    parts = [None, *(part for column in columns for part in column.parts)]
    return [(cls, part) for cls in extent.classes for part in parts]


class Heap:
    """Inside the engine an object stands for its IRI, and None for smol:null. This class converts."""

    def __init__(
        self, runtime: Runtime, mapping: MappingFile, stack: Stack, may_grow: bool | None = None
    ) -> None:
        self.runtime = runtime
        self.mirror = runtime if isinstance(runtime, Mirror) else None
        self.may_grow = self.mirror is not None if may_grow is None else may_grow
        """Whether its class table may."""
        self.viewed = runtime if isinstance(runtime, HeapView) else None
        self._clock = runtime if isinstance(runtime, Clocked) else None
        self.stack = stack
        self.marks = Marks()
        self._beside: dict[ClassInfo, Stack | Marks] = {PROCESSES: stack, MARKS: self.marks}
        self.reading: set[Dependency] | None = None
        """While it is set, this gains all that the questions being asked depend on."""
        self.misfits: set[object] = set()
        """The readings of fields whose datatype has been warned of."""
        self.node_skolem = mapping.node_skolem
        self._object_skolem = mapping.object_skolem
        self._entries = mapping.classes
        self.take_classes()

    def take_classes(self) -> None:
        """Read the class table, which a Mirror may have added to."""
        self.classes = tuple(self.runtime.classes())
        self.columns = self.viewed.columns if self.viewed else None
        self.overrides = overrides = ClassOverrides(self.classes, self._entries, may_grow=self.may_grow)
        self.everything = Extent.of(cls for cls in self.classes if not overrides.is_hidden(cls))
        self.settled_types = self.everything.types | _TERM_TYPES | {NoneType, SkolemNode, Opaque}
        self.own_key_types = self.settled_types - {float, bool}
        """Those of the values that are their own `key`."""
        self.has_rule_methods = any(method.result for cls in self.classes for method in cls.methods)
        keyed = {cls: pattern for cls in self.everything.classes if (pattern := overrides.of(cls).key)}
        self._keys = Keys(self, keyed)
        self.naming = [*dependencies(self.everything), *self._keys.read]
        """What decides which IRI names which object."""
        skolems = (self._object_skolem, self.node_skolem, self.stack.skolem)
        self._prefixes = (*(skolem.prefix for skolem in skolems), *(prefix for prefix, _ in self._keys.ends))
        self._plain_iris: dict[str, IRI] = {}  # those in fields that can never name an object
        self._blank_skolems: dict[str, SkolemFunction] = {}
        self._named_in_texts: list[Dependency] = []

    def new_blank_skolem(self) -> SkolemFunction:
        skolem = SkolemFunction("", f"_b{len(self._blank_skolems) + 1}", blank=True)
        return self._blank_skolems.setdefault(skolem.suffix, skolem)

    def view(self, cls: ClassInfo) -> Collection[object]:
        """A live view of the objects of exactly this class."""
        return self.stack if cls is PROCESSES else () if cls is MARKS else self.runtime.objects(cls)

    def objects(self, extent: Extent) -> Iterator[Value]:
        return chain.from_iterable(map(self.view, extent.classes))

    def follow(self, dependency: Dependency) -> Follower:
        return (lambda: None) if dependency[0] in self._beside else self.runtime.follow(*dependency)

    def version(self, read: Collection[Dependency]) -> int:
        """A number that changes whenever any of this may have."""
        if self.reading is not None:
            self.reading.update(read, self._named_in_texts)
        version, beside = self.runtime.version, self._beside
        versions = [beside[cls].version if cls in beside else version(cls, part) for cls, part in read]
        return sum(versions) + self.naming_version()

    def versions(self, read: Iterable[Dependency]) -> list[int]:
        """The `version` of each part by itself."""
        version, beside, naming = self.runtime.version, self._beside, self.naming_version()
        return [naming + (beside[cls].version if cls in beside else version(cls, part)) for cls, part in read]

    @contextmanager
    def noting_reads(self) -> Iterator[set[Dependency]]:
        """Gives a set that gains all that the questions within depend on."""
        outer, self.reading = self.reading, (read := set[Dependency]())
        try:
            yield read
        finally:
            self.reading = outer
            if outer is not None:
                outer |= read

    def epoch(self) -> int | None:
        """While this stays the same, so does each `version` that was asked for. None if that is not known."""
        if self._clock is None or self.reading is not None or (ticks := self._clock.ticks()) is None:
            return None
        return ticks + self.stack.version + self.marks.version + bool(self._named_in_texts)

    def keeps_classes(self) -> bool:
        """Whether it is sure that no live object has changed its class so far."""
        return self._clock is not None and self._clock.keeps_classes()

    def naming_version(self) -> int:
        """A number that changes whenever an IRI from `from_term_in_text` may stand for something else."""
        named = self._named_in_texts
        return 1 + sum([self.runtime.version(cls, part) for cls, part in named]) if named else 0

    def from_term_in_text(self, term: Term) -> Value:
        """Like `from_term`, for a term that is part of an object's computed description."""
        value = self.from_term(term)
        if value is not term and value is not None and not self._named_in_texts:
            self._named_in_texts = self.naming
        return value

    def from_program(self, value: object) -> Value:
        """What a program's value counts as: null if it was destroyed, and a bare IRI if it is hidden."""
        if type(value) in self.settled_types:
            return value
        if type(value) is Resource:
            return self._plain_iris.get(value.name) or self._from_resource(value.name)
        identifier = self.runtime.identify(value)
        if identifier is None:
            return None
        hidden = Opaque(self._object_skolem.prefix + identifier + self._object_skolem.suffix)
        hidden.target = value
        return hidden

    def _from_resource(self, name: str) -> Value:
        iri = IRI(name)
        if len(self._plain_iris) < _MOST_PLAIN_IRIS and iri != _NULL and not name.startswith(self._prefixes):
            self._plain_iris[name] = iri
        return self.from_term_in_text(iri)

    def is_alive(self, value: Value) -> bool:
        """False for a value that was settled, and is a destroyed object or a node of one by now."""
        kind = type(value.owner if type(value) is SkolemNode else value)
        return kind in self.settled_types or kind is Process

    def original(self, value: Value) -> object | None:
        """The object that a value is for the program's user, if it is one."""
        if type(value) not in self.everything.types:
            return None
        return self.mirror.original_of(value) if self.mirror else value

    @property
    def is_partial(self) -> bool:
        """Whether the present question reads only the objects that it comes to."""
        return self.viewed is not None and self.viewed.is_partial

    def has_keys(self) -> bool:
        return bool(self._keys.patterns)

    def has_repeated_keys(self) -> bool:
        return self.has_keys() and self._keys.has_repeats()

    @property
    def key_parts(self) -> list[Dependency]:
        """The parts from which IRIs are made."""
        return self._keys.read

    def renamings(self) -> int:
        """A number that changes whenever a live object may have got another IRI."""
        return self._keys.renamings() if self._keys.patterns else 0

    def key(self, value: object) -> Value:
        return key(self.from_program(value))

    def to_term(self, value: Value) -> Value:
        """The RDF term that a settled value stands for. UNBOUND stays."""
        kind = type(value)
        if kind in _TERM_TYPES:
            return value
        if value is None:
            return _NULL
        if kind is Opaque:
            return IRI(value.value)
        if kind in self._keys.patterns and (keyed := self._keys.iri(value)):
            return IRI(keyed)
        skolem, owner = value if kind is SkolemNode else (self._object_skolem, value)
        identifier = str(owner.depth) if type(owner) is Process else self.runtime.identify(owner)
        if identifier is None:
            raise InputError(f"{value!r} is no object of the program, or has been destroyed")
        text = skolem.prefix + identifier + skolem.suffix
        return Blank(text) if skolem.blank else IRI(text)

    @property
    def around_identifier(self) -> tuple[str, str]:
        """What the IRI of an object has before and after its identifier."""
        return self._object_skolem.prefix, self._object_skolem.suffix

    def is_named_by_identifier(self, kind: type) -> bool:
        """Whether this is a type of objects whose IRIs are not made from keys."""
        return kind in self.everything.types and kind not in self._keys.patterns

    def object_iris(self, objects: Iterable[object]) -> list[str]:
        """Those of live objects whose classes have no keys."""
        prefix, suffix = self.around_identifier
        return [f"{prefix}{identifier}{suffix}" for identifier in map(self.runtime.identify, objects)]

    def from_term(self, term: Term | Unbound) -> Value:
        """The value that stands for an RDF term now."""
        if type(term) is IRI:
            if term == _NULL:
                return None
            if not term.value.startswith(self._prefixes):
                return term
            keys = self._keys
            if keys.patterns and (owner := keys.find(term.value)) is not None:
                return owner
            owner = self._owner(term.value, self._object_skolem)
            if owner is not None and not (type(owner) in keys.patterns and keys.iri(owner)):
                return owner
            if (owner := self._owner(term.value, self.node_skolem)) is not None:
                return SkolemNode(self.node_skolem, owner)
            if process := self.stack.node(_identifier(term.value, self.stack.skolem)):
                return process
            if not self.may_name_object(term):
                return term
            if self.reading is not None:  # the object may yet be made
                self.reading.update(self.naming)
            return Opaque(term.value)
        if type(term) is Blank:
            skolem = self._blank_skolems.get(term.label[term.label.rfind("_") :])
            if skolem and (owner := self._owner(term.label, skolem)) is not None:
                return SkolemNode(skolem, owner)
        return term

    def may_name_object(self, term: object) -> bool:
        """Whether what this term stands for depends on which objects are alive."""
        if type(term) is not IRI:
            return False
        is_made = _identifier(term.value, self._object_skolem) or _identifier(term.value, self.node_skolem)
        return bool(is_made) or self._keys.may_be_key(term.value)

    def _owner(self, text: str, skolem: SkolemFunction) -> object | None:
        identifier = _identifier(text, skolem)
        found = self.runtime.find(identifier) if identifier else None
        return found if type(found) in self.everything.types else None


def _identifier(text: str, skolem: SkolemFunction) -> str:
    rest = text.removeprefix(prefix := skolem.prefix)
    if prefix and len(rest) == len(text):
        return ""
    if suffix := skolem.suffix:
        return rest[: -len(suffix)] if rest.endswith(suffix) else ""
    return rest
