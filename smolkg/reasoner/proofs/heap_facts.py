"""Where proofs end in the program: the objects, fields, elements and guards that a lifted triple rests on."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from smolkg.errors import Span
from smolkg.rdf.values import UNBOUND, Value
from smolkg.reasoner.proofs.search import Fact
from smolkg.rules.datalog.relations import Extent, HeapColumn
from smolkg.rules.lifting.heap import Heap
from smolkg.rules.lifting.readings import item_field
from smolkg.runtime import NO_TEXT, ClassInfo, FieldInfo


class HeapFacts:
    """Puts what a rule of the mapping has read into words.

    Args:
        heap: The present state.
        show: Gives the text for a value.
        discreet: Whether to leave out the values of hidden fields.
    """

    def __init__(self, heap: Heap, show: Callable[[Value], str], discreet: bool) -> None:
        self._heap = heap
        self._show = show
        self._discreet = discreet
        self._classes = {cls.python_type: cls for cls in heap.classes}

    def lines(self, read: Sequence[Fact], place: Span | None) -> list[str]:
        """One for each thing that was read. `place` is that of the `links` text that the rule comes from."""
        objects = [row[0] for relation, row in read if isinstance(relation, Extent)]
        owner = next(each for each in objects if not self._class(each).is_item)
        found = [line for fact in read for line in self._of_column(owner, fact)]
        if place:
            return [f"links text of {self._name(owner)} at {place}", *self._guards(owner, place), *found]
        return found or [f"object {self._name(owner)} of class {self._class(owner).name}"]

    def unmet(self, owner: Value, choice: HeapColumn, wanted: int) -> list[str]:
        """Why an object's choice among `links` texts is not the `wanted` one: guards, with their fields."""
        cls = self._class(owner)
        if choice.name != "links" or not cls.link_guards:
            fields = [self._field(owner, part) for part in choice.parts if isinstance(part, FieldInfo)]
            if choice.runs_program:
                return [f"method {self._name(owner)}.{choice.name} = {str(not wanted).lower()}"]
            return fields or ["the object has another text"]
        assert callable(choice.read)
        now = choice.read(owner)
        present = cls.link_guards[now] if type(now) is int and now >= 0 else ()
        unsure = [each for each in cls.link_guards[wanted] if each not in present]
        opposed = [each for each in unsure if replace(each, holds=not each.holds) in present]
        lines = []
        for guard in opposed or [each for each in unsure if each.holds]:
            is_known = opposed or now == NO_TEXT
            state = f"is {str(not guard.holds).lower()}" if is_known else "would have to choose it"
            named = (
                each for each in cls.fields if each.name in guard.fields and (each.attribute or each.items)
            )
            lines += [f"guard ({guard.source}) {state}", *(self._field(owner, each) for each in named)]
        return lines or ["the object has another text"]

    def _of_column(self, owner: Value, fact: Fact) -> Iterator[str]:
        column, (holder, *rest) = fact
        if not isinstance(column, HeapColumn):
            return
        if self._class(holder).is_item:
            yield self._element(owner, holder)
        elif column.runs_program:
            result = bool(rest[0]) if column.selector else rest[0]
            yield f"method {self._name(owner)}.{column.name} = {self._show(result)}"
        else:
            yield from (self._field(owner, part) for part in column.parts if isinstance(part, FieldInfo))

    def _guards(self, owner: Value, place: Span) -> Iterator[str]:
        """Those that choose an object's `links` text now, with the fields that they name."""
        cls = self._class(owner)
        added = (cls.links[number] for number in cls.added_links)
        is_added = any(text.span(0, len(text.content)) == place for text in added)
        chooser = cls.added_choice if is_added else cls.link_choice
        choice = chooser.function(owner) if chooser else None
        for guard in cls.link_guards[choice] if type(choice) is int and cls.link_guards else ():
            yield f"guard ({guard.source}) is {str(guard.holds).lower()}"
            named = (each for each in cls.fields if each.name in guard.fields)
            yield from (self._field(owner, each) for each in named if each.attribute or each.items)

    def _field(self, owner: Value, field: FieldInfo) -> str:
        name = f"field {self._name(owner)}.{field.name}"
        if self._is_secret(owner, field):
            return f"{name}, which is hidden"
        value = self._value(owner, field)
        return name if value is UNBOUND else f"{name} = {self._show(value)}"

    def _element(self, owner: Value, item: Value) -> str:
        items = self._class(item)
        field = next(each for each in self._class(owner).fields if each.items is items)
        name = f"field {self._name(owner)}.{field.name}"
        if self._is_secret(owner, field):
            return f"{name}, which is hidden"
        key, index, value = (self._value(item, item_field(items, each)) for each in ("key", "index", "value"))
        place = next((f"[{self._show(each)}]" for each in (key, index) if each is not UNBOUND), "")
        if value is UNBOUND:
            return name + place
        return f"{name}{place} {'=' if place else 'has'} {self._show(value)}"

    def _value(self, holder: Value, field: FieldInfo) -> Value:
        """UNBOUND for a field that is not set, or holds a collection."""
        if not field.attribute or (field.presence and getattr(holder, field.presence) != 1):
            return UNBOUND
        return self._heap.from_program(getattr(holder, field.attribute))

    def _is_secret(self, owner: Value, field: FieldInfo) -> bool:
        return self._discreet and bool(self._heap.overrides.of_field(self._class(owner), field).hidden)

    def _class(self, value: Value) -> ClassInfo:
        return self._classes[type(value)]

    def _name(self, owner: Value) -> str:
        return str(self._heap.runtime.identify(owner))
