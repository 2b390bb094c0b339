"""Calls from Python into a program. Compiled code trusts the declared types of what Python passes."""

import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from numbers import Integral, Real
from typing import Any

from smolkg.errors import ProgramError, described, did_you_mean
from smolkg.runtime import Host
from smolkg.runtime.language import LanguageHost
from smolkg_interp.smol.analysis.classes import ClassDefinition, Declared, Selector
from smolkg_interp.smol.analysis.prelude import LIST_CLASSES
from smolkg_interp.smol.analysis.program import Program
from smolkg_interp.smol.compiler.symbols import Symbols
from smolkg_interp.smol.machine.collections import Collections
from smolkg_interp.smol.machine.failures import destroy_half_made, program_error
from smolkg_interp.smol.machine.heap import TAKEN_ATTRIBUTE, ObjectHeap
from smolkg_interp.smol.machine.recursion import deep_recursion
from smolkg_interp.smol.values import (
    NATIVE_TYPES,
    UNIT,
    Instance,
    OperationError,
    PythonMethod,
    describe,
    fail,
    live,
    wrong_arity,
)

_Parameter = tuple[str, Declared]
_DEEPEST_LIST = 50


class PythonCalls:
    """Gives each class its methods under their own names, and makes Lists and Maps iterable."""

    def __init__(
        self, host: Host, program: Program, heap: ObjectHeap, symbols: Symbols, collections: Collections
    ) -> None:
        self._driving = host.driving if isinstance(host, LanguageHost) else nullcontext
        self._program = program
        self._heap = heap
        self._symbols = symbols
        self._collections = collections
        for cls, python_type in heap.types.items():
            for name, _ in cls.own_methods:
                if name not in cls.fields and not TAKEN_ATTRIBUTE.fullmatch(name):
                    setattr(python_type, name, PythonMethod(partial(_call_weakly, weakref.ref(self), name)))
            if cls.name in LIST_CLASSES and {"content", "next"} <= cls.fields.keys():
                python_type.__iter__ = lambda cell: collections.elements(cell)  # type: ignore[attr-defined]
            elif cls.name == "Map" and cls.builtin:
                python_type.__iter__ = lambda map_: (key for key, _ in collections.entries(map_))  # type: ignore[attr-defined]

    def new(self, class_name: str, arguments: Sequence[object]) -> object:
        with self._in_program():
            classes = self._program.classes
            cls = classes.get(class_name) if isinstance(class_name, str) else None
            if cls is None:
                fail(f"there is no class {class_name}", did_you_mean(str(class_name), classes))
            if cls.abstract:
                fail(f"class {cls} is abstract, so it has no objects of its own")
            if len(arguments) != len(cls.parameters):
                hint = f"it needs {', '.join(cls.parameters)}" if cls.parameters else ""
                fail(wrong_arity(f"'new {cls}'", [len(cls.parameters)], len(arguments)), hint)
            parameters = [(f"field {cls}.{name}", cls.fields[name].type) for name in cls.parameters]
            new = self._heap.namespace[self._symbols.constructor(cls)]
            return live(new(*self._values(parameters, arguments)))

    def call(self, target: Instance, name: str, arguments: Sequence[object]) -> object:
        with self._in_program():
            cls = self._heap.definitions.get(type(target))
            if cls is None:
                fail(f"cannot call method '{name}' of {describe(target)}")
            selector = Selector(name, len(arguments))
            if not cls.arities(name):  # it has changed its class since Python looked the method up
                fail(f"class {cls} has no method '{name}'")
            if selector not in cls.methods:
                fail(wrong_arity(f"method {cls}.{name}", cls.arities(name), len(arguments)))
            declaration, types, _ = cls.methods[selector]
            roles = (f"parameter '{each.name}' of {cls}.{name}" for each in declaration.parameters)
            method = self._heap.method(target, selector)
            result = method(*self._values(list(zip(roles, types, strict=True)), arguments))
            return None if result is UNIT else live(result)

    def checked(self, value: object, role: str, wanted: Declared) -> object:
        """A value of Python as the program has it. Raises OperationError if it is not of the wanted type."""
        return self._maker(value, role, wanted)()

    @contextmanager
    def _in_program(self) -> Iterator[None]:
        with self._driving(), deep_recursion:
            try:
                yield
            except Exception as error:
                failure = program_error(error, self._heap, self._symbols)
                if failure is None and isinstance(error, OperationError):
                    failure = ProgramError(error.message, hint=error.hint)
                if failure is None:
                    raise
                destroy_half_made(error, self._heap, self._symbols)
                raise failure from None

    def _values(self, parameters: Sequence[_Parameter], arguments: Sequence[object]) -> list[object]:
        """All are checked before any list is made."""
        makers = [
            self._maker(value, *parameter) for value, parameter in zip(arguments, parameters, strict=True)
        ]
        return [make() for make in makers]

    def _maker(self, value: object, role: str, wanted: Declared, depth: int = 0) -> Callable[[], object]:
        """Check a value, and give a function that gives it as the program has it."""
        cls = self._program.classes.get(wanted.name)
        is_open = cls is None and wanted.name not in (*NATIVE_TYPES, "Object", "FMO")
        if isinstance(value, list | tuple) and (is_open or wanted.name in (*LIST_CLASSES, "Object")):
            if depth > _DEEPEST_LIST:
                fail(f"the lists for {role} are nested more than {_DEEPEST_LIST} deep")
            element, name = self._element(cls, wanted), cls.name if cls else "List"
            inner = f"an element of {role}" if not depth else role
            makers = [self._maker(each, inner, element, depth + 1) for each in value]
            return lambda: self._collections.make_list([make() for make in makers], name)
        plain = _plain(value, wanted)
        if not self._fits(plain, wanted, is_open):
            shown = describe(value) if isinstance(value, Instance) else described(value)
            origin = " of another program" if isinstance(plain, Instance) and not self._is_own(plain) else ""
            fail(f"expected {_shown(wanted) or 'a value of SMOL'} for {role}, found {shown}{origin}")
        if cls and cls.builtin and cls.name in LIST_CLASSES:
            self._check_elements(plain, role, wanted.argument(0))
        return lambda: plain

    def _element(self, cls: ClassDefinition | None, wanted: Declared) -> Declared:
        """The type of a list's content, also if the program has its own class List."""
        own = self._program.classes["List"]
        if cls and cls.builtin:
            return wanted.argument(0)
        content = next(iter(self._program.list_fields()), "")
        return self._program.classes.field_type(wanted if cls else Declared(own.name), content)

    def _check_elements(self, cell: Any, role: str, wanted: Declared) -> None:
        """For a List that the program has made, whose type argument is not known."""
        is_open = wanted.name not in NATIVE_TYPES and wanted.name not in self._program.classes
        seen: set[object] = set()
        while cell and not is_open and cell not in seen:
            seen.add(cell)
            if not self._fits(cell.content, wanted, is_open):
                fail(f"expected {_shown(wanted)} for an element of {role}, found {describe(cell.content)}")
            cell = cell.next

    def _fits(self, value: object, wanted: Declared, is_open: bool) -> bool:
        if wanted.name in NATIVE_TYPES:
            return type(value) is NATIVE_TYPES[wanted.name]
        if not isinstance(value, Instance):
            return value is None or (is_open and type(value) in NATIVE_TYPES.values())
        if cls := self._program.classes.get(wanted.name):
            return isinstance(value, self._heap.types[cls])
        return self._is_own(value) and not (wanted.name == "FMO" and type(value) in self._heap.definitions)

    def _is_own(self, value: Instance) -> bool:
        return type(value) in self._heap.definitions or type(value) in self._heap.other_destructors


def _plain(value: object, wanted: Declared) -> object:
    """Numbers and strings of other libraries become Python's own, and an Int becomes a wanted Double."""
    if isinstance(value, bool):
        return value
    if isinstance(value, Integral) and wanted.name != "Double":
        return int(value)
    if isinstance(value, Real):
        try:
            return float(value)
        except OverflowError:
            fail("an Int is too large to become a Double")
    return "".join([value]) if isinstance(value, str) else live(value)


def _shown(type_: Declared) -> str:
    return f"{type_.name}<{', '.join(map(_shown, type_.arguments))}>" if type_.arguments else type_.name


def _call_weakly(
    calls: Callable[[], PythonCalls | None],
    name: str,
    target: Instance,
    /,
    *arguments: object,
    **named: object,
) -> object:
    if named:
        raise ProgramError(f"method '{name}' takes its arguments by position, not by name")
    if (owner := calls()) is None:
        raise ProgramError(
            f"cannot call method '{name}': the program is gone", hint="keep its KnowledgeGraph"
        )
    return owner.call(target, name, arguments)
