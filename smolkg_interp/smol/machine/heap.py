"""A program's Python classes and their objects."""

import re
from collections.abc import Callable
from types import FrameType
from typing import TYPE_CHECKING, Any

from smolkg.errors import InputError
from smolkg.runtime.log import Log
from smolkg_interp.smol.analysis.classes import DOUBLE, ClassDefinition
from smolkg_interp.smol.analysis.kinds import OBJECT, OTHER, Kinds, kind_of
from smolkg_interp.smol.analysis.program import GIVEN_LINK, Program
from smolkg_interp.smol.compiler.symbols import Symbols
from smolkg_interp.smol.machine.versions import Column, Extent
from smolkg_interp.smol.values import UNIT, Destroyed, Instance, describe, fail, live, widen

if TYPE_CHECKING:
    from smolkg_interp.smol.machine.transaction import Transaction

_IDENTIFIER = re.compile(r"obj([1-9][0-9]{0,30})")
_SHORTEST_LOG, _OBJECTS_FOR_AN_ENTRY = 32, 32  # following one change costs about as much as a scan of 32
_TAKEN_ATTRIBUTE = re.compile(r"__.*|_number|_tombstone|_(field|method)\d+")


class Heap:
    """`namespace` holds the globals of the compiled program, which allocates and writes by itself."""

    def __init__(self, program: Program, kinds: Kinds, symbols: Symbols, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        self.types: dict[ClassDefinition, type[Instance]] = {}
        self.definitions: dict[type, ClassDefinition] = {}
        self.extents: dict[type, Extent] = {}
        self.columns: dict[str, Column] = {}
        self.destructions = 0
        self.destroyed = Log(self.most_changes)
        self.transaction: Transaction | None = None
        self.alarm: Callable[[], None] = lambda: None
        self.alarmed_destructions: frozenset[type] = frozenset()
        self.failed_call: FrameType | None = None  # kept so that a debugger can show its locals
        self.kinds = kinds
        self._symbols = symbols
        self._pointer_slots: dict[type, list[str]] = {}
        namespace.update(allocated=0, before_write=self.before_write, store=self.store, destroy=self.destroy)
        for cls in program.classes.values():
            self._define(cls, linked=cls in program.given_links)

    def column(self, field: str) -> Column:
        if field not in self.columns:
            slot, flag = self._symbols.slot(field), self._symbols.watch_flag(field)
            self.columns[field] = Column(slot, flag, self.namespace, self.most_changes)
        return self.columns[field]

    def most_changes(self) -> int:
        """How many changes are worth following one by one."""
        size = sum([len(extent.objects) for extent in self.extents.values()])
        return _SHORTEST_LOG + size // _OBJECTS_FOR_AN_ENTRY

    def find(self, identifier: str) -> Instance | None:
        if match := _IDENTIFIER.fullmatch(identifier):
            number = int(match[1])
            for extent in self.extents.values():
                if number in extent.objects:
                    return extent.objects[number]
        return None

    def before_write(self, target: object, field: str) -> None:
        column = self.columns[field]
        if self.transaction:
            self.transaction.note_write(target, column)
            return
        column.touch(type(target))
        if column.written.is_open:
            column.written.add(target)
        if type(target) in column.alarmed:
            self.alarm()

    def store(self, target: Instance, field: str, value: object) -> None:
        if self.definitions[type(target)].fields[field].type == DOUBLE:
            value = widen(value)
        self.before_write(target, field)
        setattr(target, self.columns[field].slot, value)

    def destroy(self, target: Any) -> object:
        cls = type(target)
        if cls not in self.definitions:
            return (
                UNIT if live(target) is None else fail(f"'destroy' needs an object, not {describe(target)}")
            )
        if self.transaction:
            self.transaction.note_destruction(target)
        else:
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

    def _define(self, cls: ClassDefinition, linked: bool) -> None:
        base = self.types[cls.parent] if cls.parent else Instance
        own = dict.fromkeys(field.name for field in cls.declaration.fields)
        slots = [self.column(name).slot for name in ([*own, GIVEN_LINK] if linked else own)]
        members: dict[str, object] = {
            name: self._view(name) for name in own if not _TAKEN_ATTRIBUTE.fullmatch(name)
        }
        members["__slots__"] = [slot for slot in slots if not hasattr(base, slot)]
        python_type: type[Instance] = type(cls.name, (base,), members)
        python_type._tombstone = type(f"destroyed {cls.name}", (python_type, Destroyed), {"__slots__": ()})
        self.types[cls] = self.namespace[self._symbols.python_type(cls)] = python_type
        self.definitions[python_type] = cls
        self._pointer_slots[python_type] = [
            self.columns[name].slot for name in cls.fields if self.kinds.of_field(name) & OBJECT
        ]
        if not cls.hidden:
            self.extents[python_type] = extent = Extent()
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
