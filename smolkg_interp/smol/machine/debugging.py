"""A loaded SMOL program, as a debugger sees it."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from smolkg.runtime import Host
from smolkg.runtime.debugging import Parts, Sprung, Traps
from smolkg.text import Text
from smolkg_interp.smol import values
from smolkg_interp.smol.analysis.kinds import OBJECT
from smolkg_interp.smol.analysis.program import SIMULATED, Program
from smolkg_interp.smol.machine.calls import Call, calls_from, is_written
from smolkg_interp.smol.machine.evaluation import Evaluator, parse_expression
from smolkg_interp.smol.machine.heap import ObjectHeap
from smolkg_interp.smol.machine.runtime import SmolRuntime
from smolkg_interp.smol.machine.stepping import Stepper

if TYPE_CHECKING:
    from smolkg.runtime.writing import HeapWriter

_MOST_ITEMS_SHOWN = 20


class DebuggableRuntime(SmolRuntime):
    """Implements `smolkg.runtime.debugging.Debuggable`, `writing.Writable` and `writing.Assignable` too."""

    def __init__(self, sources: Sequence[Text], program: Program, host: Host) -> None:
        super().__init__(program, host)
        self._sources = sources
        self._program = program
        heap, symbols = self._heap, self._symbols
        self._stepper = Stepper(self._thread, heap.namespace, symbols)
        heap.alarm = self._stepper.alarm
        self._constructors = {cls: heap.namespace[symbols.constructor(cls)] for cls in heap.types}
        self._traps = Traps()

    def sources(self) -> Sequence[Text]:
        return self._sources

    def local_names(self) -> Collection[str]:
        routines = (routine for routine in self._program.routines if not routine.builtin)
        return dict.fromkeys(name for routine in routines for name in routine.variables if is_written(name))

    def statement_lines(self) -> Collection[tuple[str, int]]:
        return self._stepper.first_marks

    def calls(self) -> Sequence[Call]:
        return calls_from(self._heap.failed_call or self._thread.frame(), self._heap.namespace, self._symbols)

    def set_traps(self, traps: Traps) -> None:
        if traps.parts != self._traps.parts:
            self._set_alarms(traps.parts)
        if traps != self._traps:
            self._stepper.set(traps)
        self._traps = traps

    def sprung(self) -> Sprung:
        return self._stepper.sprung

    def evaluate(self, expression: Text) -> object:
        return self._evaluator().value(parse_expression(expression))

    def begin_writing(self) -> "HeapWriter":
        from smolkg_interp.smol.machine.writing import SmolWriter

        return SmolWriter(self._heap, self._python_calls)

    def assign(self, receiver: Text, field: Text, value: Text) -> str:
        from smolkg_interp.smol.machine.assignment import assign

        return self.show(assign(self._heap, self._python_calls, self._evaluator(), receiver, field, value))

    def show(self, value: object) -> str:
        cls, items = self._heap.definitions.get(type(value)), list[str]()
        if cls and cls.name == "Map" and cls.builtin:
            entries = self._collections.entries(value)
            items = [f"{_shown(key)}: {_shown(each)}" for key, each in entries[:_MOST_ITEMS_SHOWN]]
            return f"{{{', '.join(items)}{', ...' if entries[_MOST_ITEMS_SHOWN:] else ''}}}"
        if cls is None or cls.name != "List" or not cls.builtin:
            return _shown(value)
        while type(value) is self._heap.types[cls] and len(items) <= _MOST_ITEMS_SHOWN:
            content, value = (getattr(value, self._symbols.slot(name)) for name in cls.parameters)
            items.append(_shown(content))
        return (
            f"[{', '.join(islice(items, _MOST_ITEMS_SHOWN))}{', ...' if items[_MOST_ITEMS_SHOWN:] else ''}]"
        )

    def _evaluator(self) -> Evaluator:
        calls = self.calls()
        this, variables = (calls[-1].receiver, calls[-1].variables) if calls else (None, {})
        return Evaluator(
            self._heap, self._symbols, self._computations, self._collections, self.find, this, variables
        )

    def _set_alarms(self, parts: Parts | None) -> None:
        heap, everything = self._heap, {cls.python_type for cls in self.classes()}
        written: dict[str, set[type]] = {}
        made: set[type] = set()
        for cls, part in parts or ():
            if self._simulations and self._simulations.has(cls.python_type):
                written[SIMULATED] = set(everything)
                continue
            if part is None:
                made.add(cls.python_type)
                continue
            distances = self._distances(part)
            if distances is None:
                made, distances = set(everything), dict.fromkeys(heap.columns, 1)
            for field, distance in distances.items():
                written.setdefault(field, set()).update(everything if distance else [cls.python_type])
        for field, column in heap.columns.items():
            column.set_alarm(written.get(field, ()))
        reads_pointers = any(heap.kinds.of_field(field) & OBJECT for field in written)
        heap.alarmed_destructions = frozenset(everything if reads_pointers else made)
        for definition, constructor in self._constructors.items():
            # A computed `links` text can bring in triples of a kind that nothing has read yet.
            is_alarmed = heap.types[definition] in made or (
                parts is not None and definition in self._program.link_fields
            )
            alarming = partial(_alarming, heap, constructor) if is_alarmed else constructor
            heap.namespace[self._symbols.constructor(definition)] = alarming


def _alarming(heap: ObjectHeap, constructor: Callable[..., object], *arguments: object) -> object:
    made = constructor(*arguments)
    if not heap.transaction:
        heap.alarm()
    return made


def _shown(value: object) -> str:
    return '"' + value.replace('"', '\\"') + '"' if isinstance(value, str) else values.show(value)
