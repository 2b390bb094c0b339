"""IRIs that are built from a key field, with an index from each back to its object."""

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import TYPE_CHECKING
from urllib.parse import quote

from smolkg.errors import warn
from smolkg.rdf.datatypes import lexical_form
from smolkg.rdf.values import LITERAL_TYPES
from smolkg.rules.lifting.changes import Changes
from smolkg.rules.lifting.class_entries import KeyPattern
from smolkg.runtime import ClassInfo, FieldInfo

if TYPE_CHECKING:
    from smolkg.rules.lifting.heap import Dependency, Heap


class Keys:
    """An object whose key is no literal, or is that of an object before it, keeps its usual IRI."""

    def __init__(self, heap: "Heap", patterns: Mapping[ClassInfo, KeyPattern]) -> None:
        self._heap = heap
        keyed = [(cls, each, f) for cls, each in patterns.items() for f in cls.fields if f.name == each.field]
        self._classes = [cls for cls, _, _ in keyed]
        self.patterns: dict[type, tuple[KeyPattern, FieldInfo]] = {c.python_type: (p, f) for c, p, f in keyed}
        self.read: list[Dependency] = [(cls, part) for cls, _, field in keyed for part in (None, field)]
        self.ends = {(pattern.prefix, pattern.suffix) for _, pattern, _ in keyed}
        self._changes: Changes | None = None
        self._iris: dict[object, str] = {}
        self._objects: dict[str, object] = {}
        self._has_repeats = self._has_warned = False
        self._renamings = 0

    def renamings(self) -> int:
        self._update()
        return self._renamings

    def iri(self, owner: object) -> str | None:
        self._update()
        return self._iris.get(owner)

    def find(self, iri: str) -> object | None:
        self._update()
        return self._objects.get(iri)

    def has_repeats(self) -> bool:
        self._update()
        return self._has_repeats

    def may_be_key(self, iri: str) -> bool:
        return any(iri.startswith(prefix) and iri.endswith(suffix) for prefix, suffix in self.ends)

    def _update(self) -> None:
        changed = self._changes.take() if self._changes else None
        if changed is not None and not changed:
            return
        changes, self._changes = self._changes or Changes(self._heap, self.read), None
        if changed is not None and not self._has_repeats:
            owners = dict.fromkeys(chain(*changed.values()))
            before = {owner: self._iris.get(owner) for owner in owners if type(owner) in self.patterns}
            for owner in filter(self._iris.__contains__, owners):
                del self._objects[self._iris.pop(owner)]
            self._add(before)
            new = set(chain(*(objects for (_, part), objects in changed.items() if part is None)))
            is_new = new.__contains__ if self._heap.keeps_classes() else lambda _: False
            self._renamings += any(
                self._iris.get(owner) != iri and (iri or not is_new(owner)) for owner, iri in before.items()
            )
        if changed is None or self._has_repeats:
            self._iris, self._objects, self._has_repeats = {}, {}, False
            self._renamings += 1
            self._add(chain.from_iterable(map(self._heap.view, self._classes)))
        self._changes = changes

    def _add(self, owners: Iterable[object]) -> None:
        for owner in owners:
            pattern, field = self.patterns[type(owner)]
            value = getattr(owner, field.attribute)
            if type(value) not in LITERAL_TYPES or value == "":
                continue
            iri = (
                pattern.prefix + quote(lexical_form(value), safe="", errors="surrogatepass") + pattern.suffix
            )
            if self._objects.setdefault(iri, owner) is owner:
                self._iris[owner] = iri
                continue
            self._has_repeats = True
            if not self._has_warned:
                self._has_warned = True
                warn(f"two objects have the key of <{iri}>, so the later keeps its usual IRI", pattern.span)
