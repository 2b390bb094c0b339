"""A program's Python classes and their objects."""

import re
from collections.abc import Callable, Mapping
from types import FrameType
from typing import TYPE_CHECKING, Any

from smolkg.errors import InputError
from smolkg.runtime.log import Log
from smolkg_interp.smol.analysis.classes import DOUBLE, ClassDefinition, Selector
from smolkg_interp.smol.analysis.kinds import OBJECT, OTHER, Kinds, kind_of
from smolkg_interp.smol.analysis.program import LINK_FIELDS, Program
from smolkg_interp.smol.compiler.symbols import Symbols
from smolkg_interp.smol.machine.layouts import Family, family_heads
from smolkg_interp.smol.machine.versions import VersionedColumn, VersionedExtent
from smolkg_interp.smol.values import UNIT, Destroyed, Instance, describe, fail, live, widen

if TYPE_CHECKING:
    from smolkg_interp.smol.machine.history_feed import HistoryFeed
    from smolkg_interp.smol.machine.journal import Journal
    from smolkg_interp.smol.machine.transaction import Transaction

_IDENTIFIER = re.compile(r"obj([1-9][0-9]{0,30})")
_SHORTEST_LOG, _OBJECTS_FOR_AN_ENTRY = 32, 32  # following one change costs about as much as a scan of 32
_FEW_EXTENTS, _SEARCHES_FOR_AN_ENTRY = 32, 4
TAKEN_ATTRIBUTE = re.compile(r"__.*|_number|_tombstone|_(field|method)\d+")


class ObjectHeap:
    """`namespace` holds the globals of the compiled program, which allocates and writes by itself."""

    def __init__(self, program: Program, kinds: Kinds, symbols: Symbols, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        self.types: dict[ClassDefinition, type[Instance]] = {}
        self.definitions: dict[type, ClassDefinition] = {}
        self.extents: dict[type, VersionedExtent] = {}
        self.columns: dict[str, VersionedColumn] = {}
        self.touches = 0  # how often the version of a column has moved
        self.keeps_classes = True
        self.destructions = 0
        self.destroyed = Log(self.most_changes)
        """With `destructions`, it also tells of objects that changed class: pointers to them mean more."""
        self.arrived = Log(self.most_changes)
        """The objects that have joined a class among `changeable`, or left one for another."""
        self.changeable: set[type] = set()
        self.other_destructors: dict[type, Callable[[Any], None]] = {}
        self.transaction: Transaction | None = None
        self.journal: Journal | None = None  # while an update is under way
        self.history: HistoryFeed | None = None  # from the first mark on
        self.alarm: Callable[[], None] = lambda: None
        self.alarmed_destructions: frozenset[type] = frozenset()
        self.failed_call: FrameType | None = None  # kept so that a debugger can show its locals
        self.kinds = kinds
        self._symbols = symbols
        self._homes: dict[int, dict[int, Instance]] = {}  # the extent of each object, once searches cost more
        self._last_home: dict[int, Instance] = {}
        self._searched = 0
        self._pointer_slots: dict[type, list[str]] = {}
        namespace.update(allocated=0, before_write=self.before_write, store=self.store, destroy=self.destroy)
        namespace.update(note_arrival=self._note_arrival)
        self._link_fields = program.link_fields
        self._heads = family_heads(program)
        self._families: dict[ClassDefinition, Family] = {}
        for cls in program.classes.values():
            self._define(cls)

    def column(self, field: str) -> VersionedColumn:
        if field not in self.columns:
            slot, flag = self._symbols.slot(field), self._symbols.watch_flag(field)
            self.columns[field] = VersionedColumn(
                slot, flag, self.namespace, self.most_changes, self._note_touch
            )
        return self.columns[field]

    def most_changes(self) -> int:
        """How many changes are worth following one by one."""
        size = sum([len(extent.objects) for extent in self.extents.values()])
        return _SHORTEST_LOG + size // _OBJECTS_FOR_AN_ENTRY

    def find(self, identifier: str) -> Instance | None:
        if (match := _IDENTIFIER.fullmatch(identifier)) is None:
            return None
        number = int(match[1])
        if number in (home := self._homes.get(number, self._last_home)):
            return home[number]
        if len(self.extents) > _FEW_EXTENTS:
            self._searched += len(self.extents)
            if self._searched > _SEARCHES_FOR_AN_ENTRY * self.namespace["allocated"]:
                homes = (extent.objects for extent in self.extents.values())
                self._homes, self._searched = {each: home for home in homes for each in home}, 0
        for extent in self.extents.values():
            if number in extent.objects:
                self._last_home = extent.objects
                return extent.objects[number]
        return None

    def _note_touch(self) -> None:
        self.touches += 1

    def before_write(self, target: object, field: str) -> None:
        column = self.columns[field]
        if self.transaction:
            self.transaction.note_write(target, column)
            return
        if self.journal:
            self.journal.note_write(target, field)
        if self.history:
            self.history.before_write(target, column.slot)
        column.touch(type(target))
        if column.written.is_open:
            column.written.add(target)
        if type(target) in column.alarmed:
            self.alarm()

    def store(self, target: Instance, field: str, value: object) -> None:
        cls = self.definitions.get(type(target))  # an FMU has none
        if cls and field not in LINK_FIELDS and cls.fields[field].type == DOUBLE:
            value = widen(value)
        self.before_write(target, field)
        setattr(target, self.columns[field].slot, value)

    def destroy(self, target: Any) -> object:
        cls = type(target)
        if cls not in self.definitions:
            if cls in self.other_destructors:
                self.other_destructors[cls](target)
            elif live(target) is not None:
                fail(f"'destroy' needs an object, not {describe(target)}")
            return UNIT
        if self.transaction:
            self.transaction.note_destruction(target)
        else:
            if self.journal:
                self.journal.note_destruction(target)
            if self.history:
                self.history.before_departure(target)
            # A chain of tombstones would otherwise stay in memory for as long as its last link does.
            for slot in self._pointer_slots[cls]:
                setattr(target, slot, None)
            if self.destroyed.is_open:
                self.destroyed.add(target)
            if cls in self.alarmed_destructions:
                self.alarm()
        if extent := self.extents.get(cls):
            extent.remove(target._number)
        self.destructions += 1
        target.__class__ = target._tombstone
        return UNIT

    def allocate(self, cls: ClassDefinition, values: Mapping[str, object]) -> Instance:
        """Make an object with these fields, and run no initialiser."""
        made = self.types[cls]()
        made._number = self.namespace["allocated"] = self.namespace["allocated"] + 1
        self._enter(made, values)
        return made

    def change_class(self, target: Instance, cls: ClassDefinition, values: Mapping[str, object]) -> None:
        """`values` has all fields of the new class."""
        old, self.keeps_classes = type(target), False
        if self.history and not self.transaction:
            self.history.before_departure(target)
        if self.journal and not self.transaction:
            self.journal.note_change_of_class(target)
        if self.transaction:
            self.transaction.note_change_of_class(target, self.types[cls])
        elif self.destroyed.is_open:
            self.destroyed.add(target)
        if extent := self.extents.get(old):
            extent.remove(target._number)
        self.destructions += 1
        self.recast(target, self.types[cls])
        self._enter(target, values)
        if not self.transaction:
            for field in values:
                self.before_write(target, field)
            if old in self.alarmed_destructions:
                self.alarm()

    def revive(self, target: Instance, python_type: type[Instance], values: Mapping[str, object]) -> None:
        """Undo `destroy`. The object comes last in its extent."""
        object.__setattr__(target, "__class__", python_type)
        self._enter(target, values)
        self.destructions += 1  # the references to it mean more again
        self.destroyed.lose_track()

    def stored(self, target: Instance) -> dict[str, object]:
        """All that an object holds, by field."""
        fields = self._stored_fields(self.definitions[type(target)])
        return {name: getattr(target, self.columns[name].slot, None) for name in fields}

    def recast(self, target: Instance, python_type: type[Instance]) -> None:
        """Change only the Python type, and let go of what the fields that it lacks hold."""
        for column in self.columns_of(type(target)):
            if column not in self.columns_of(python_type):
                delattr(target, column.slot)
        target.__class__ = python_type

    def method(self, target: object, selector: Selector) -> Callable[..., object]:
        """The compiled method of an object whose class has it."""
        label = f"{type(target).__name__}.{selector.name}"
        found: Callable[..., object] | None = getattr(target, self._symbols.method(selector), None)
        return found or fail(f"the program never calls {label}, so this built-in method is not compiled")

    def columns_of(self, python_type: type) -> list[VersionedColumn]:
        return list(map(self.column, self._stored_fields(self.definitions[python_type])))

    def _stored_fields(self, cls: ClassDefinition) -> list[str]:
        return [*cls.fields, *self._link_fields.get(cls, ())]

    def _enter(self, target: Instance, values: Mapping[str, object]) -> None:
        for field, value in values.items():
            setattr(target, self.columns[field].slot, value)
        if extent := self.extents.get(type(target)):
            extent.objects[target._number] = target
        self._note_arrival(target)
        if type(target) in self.alarmed_destructions and not self.transaction:
            self.alarm()

    def _note_arrival(self, target: Instance) -> None:
        if self.arrived.is_open and not self.transaction:
            self.arrived.add(target)

    def _slots(self, cls: ClassDefinition) -> list[str]:
        return [self.column(name).slot for name in self._stored_fields(cls)]

    def _define(self, cls: ClassDefinition) -> None:
        base = self.types[cls.parent] if cls.parent else Instance
        own = dict.fromkeys(field.name for field in cls.declaration.fields)
        members: dict[str, object] = {
            name: self._view(name) for name in own if not TAKEN_ATTRIBUTE.fullmatch(name)
        }
        head = self._heads.get(cls)
        if head is cls:
            kin = [each for each in self._heads if self._heads[each] is cls]
            self._families[cls] = Family(base, (slot for each in kin for slot in self._slots(each)))
            base = self._families[cls].layout
        if head:
            members |= self._families[head].members(self._slots(cls))
        else:
            members["__slots__"] = [slot for slot in self._slots(cls) if not hasattr(base, slot)]
        python_type: type[Instance] = type(cls.name, (base,), members)
        if head:
            self.changeable.add(python_type)
        python_type._tombstone = type(f"destroyed {cls.name}", (python_type, Destroyed), {"__slots__": ()})
        self.types[cls] = self.namespace[self._symbols.python_type(cls)] = python_type
        self.definitions[python_type] = cls
        self._pointer_slots[python_type] = [
            self.columns[name].slot for name in cls.fields if self.kinds.of_field(name) & OBJECT
        ]
        if not cls.hidden:
            self.extents[python_type] = extent = VersionedExtent()
            self.namespace[self._symbols.extent(cls)] = extent.objects

    def _view(self, field: str) -> property:
        """The field as Python code sees it, under its name in the program."""
        slot = self.column(field).slot

        def read(target: Instance) -> object:
            return live(getattr(target, slot))

        def write(target: Instance, value: object) -> None:
            cls, value = self.definitions[type(target)], live(value)
            value = widen(value) if cls.fields[field].type == DOUBLE else value
            kind = kind_of(value)
            foreign = (kind == OTHER and value is not UNIT) or (
                kind == OBJECT and type(value) not in self.definitions
            )
            # The compiled code has no checks for kinds of value that the program cannot put there itself.
            if foreign or not kind & self.kinds.of_field(field):
                raise InputError(f"field '{field}' of class {cls.name} cannot hold {value!r}")
            self.store(target, field, value)

        return property(read, write)
