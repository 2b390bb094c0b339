"""A loaded SMOL program, as the engine sees it."""

import weakref
from collections.abc import Callable, Collection, Sequence
from functools import partial
from traceback import walk_tb
from typing import Any

from smolkg.errors import InputError, warn
from smolkg.runtime import ClassInfo, Computation, FieldInfo, Follower, Host, Stop
from smolkg.runtime.journal import ChangeJournal
from smolkg.runtime.series import Series
from smolkg_interp.smol import values
from smolkg_interp.smol.analysis.effects import CallGraph
from smolkg_interp.smol.analysis.kinds import OBJECT, Kinds
from smolkg_interp.smol.analysis.program import MAIN, Program
from smolkg_interp.smol.compiler.module import compile_program
from smolkg_interp.smol.compiler.symbols import Symbols
from smolkg_interp.smol.machine.collections import Collections
from smolkg_interp.smol.machine.computations import Computations
from smolkg_interp.smol.machine.description import describe_classes
from smolkg_interp.smol.machine.failures import program_error
from smolkg_interp.smol.machine.followers import Readers, follow_extent
from smolkg_interp.smol.machine.heap import ObjectHeap
from smolkg_interp.smol.machine.history_feed import HistoryFeed
from smolkg_interp.smol.machine.kotlin_reclassification import KotlinReclassification
from smolkg_interp.smol.machine.python_calls import PythonCalls
from smolkg_interp.smol.machine.reclassification import Reclassification
from smolkg_interp.smol.machine.reflection import ReflectiveCalls
from smolkg_interp.smol.machine.services import provide_services
from smolkg_interp.smol.machine.simulations import Simulations
from smolkg_interp.smol.machine.thread import ProgramThread

_OPERATIONS = (
    values.Destroyed,
    values.ZeroDivisor,
    values.compare,
    values.divide,
    values.equal,
    values.fail,
    values.join,
    values.not_a_boolean,
    values.not_a_number,
    values.remainder,
    values.show,
)


class SmolRuntime:
    """Implements `smolkg.runtime.Runtime`, `language.Drivable`, `series.Recording` and `clock.Clocked`."""

    def __init__(self, program: Program, host: Host) -> None:
        self._symbols = symbols = Symbols()
        self._kinds = Kinds(program)
        self._calls = calls = CallGraph(program, self._kinds)
        namespace: dict[str, Any] = {operation.__name__: operation for operation in _OPERATIONS}
        namespace.update(values.CONVERSIONS, number_types=values.NUMBER_TYPES)
        self._heap = heap = ObjectHeap(program, self._kinds, symbols, namespace)
        for name in calls.fields:
            heap.column(name)  # even one that no class has, so that its use gets as far as a clear error
        self._simulations = Simulations(program, heap, symbols) if program.simulates else None
        exec(compile_program(program, self._kinds, calls, symbols, host.refuse), namespace)
        namespace.update(symbols.constants)
        for routine in program.routines:
            if routine.owner:
                function = namespace[symbols.function(routine.owner, routine.selector)]
                setattr(heap.types[routine.owner], symbols.method(routine.selector), function)

        self._computations = Computations(heap, calls, symbols)
        self._classes = describe_classes(program, heap, self._computations, host.refuse)
        self._readers: dict[tuple[ClassInfo, FieldInfo | Computation], Readers] = {}
        self._thread = ProgramThread(
            partial(run_program, partial(_main, heap, symbols), heap, symbols, self._simulations), namespace
        )
        self._reflection = reflection = ReflectiveCalls(
            host, program, self._classes, heap, symbols, self._thread
        )
        # A parked thread keeps the namespace alive. If that led to the host, and so back to this runtime,
        # a runtime that was dropped at a breakpoint could never be collected.
        for service in (ReflectiveCalls.write, ReflectiveCalls.link, ReflectiveCalls.reflect):
            namespace[service.__name__] = partial(_call_weakly, service, weakref.ref(reflection))
        dialect = KotlinReclassification if program.states.is_kotlin else Reclassification
        self._reclassification = dialect(host, program, heap, symbols, reflection)
        for change in (dialect.classify, dialect.adapt):
            namespace[change.__name__] = partial(_call_weakly, change, weakref.ref(self._reclassification))
        self._collections = Collections(program, heap, symbols)
        provide_services(heap, symbols, self._collections, self._thread)
        self._python_calls = PythonCalls(host, program, heap, symbols, self._collections)
        self._hold_on(True)
        weakref.finalize(self, _abandon, weakref.ref(self._thread)).atexit = False

    def classes(self) -> Sequence[ClassInfo]:
        return (*self._classes.values(), *(self._simulations.classes if self._simulations else ()))

    def objects(self, cls: ClassInfo) -> Collection[object]:
        if self._simulations and self._simulations.has(cls.python_type):
            return self._simulations.objects(cls)
        return self._heap.extents[cls.python_type].objects.values()

    def find(self, identifier: str) -> object | None:
        return self._heap.find(identifier) or (self._simulations and self._simulations.find(identifier))

    def identify(self, value: Any) -> str | None:
        if type(value) in self._heap.definitions:
            return f"obj{value._number}"  # its `repr`, without the two calls that a dump would feel
        return repr(value) if self._simulations and self._simulations.has(type(value)) else None

    def version(self, cls: ClassInfo, part: FieldInfo | Computation | None) -> int:
        heap = self._heap
        if self._simulations and self._simulations.has(cls.python_type):
            return self._simulations.version(part)
        if part is None:
            return 0 if cls.hidden else heap.extents[cls.python_type].version()
        if isinstance(part, Computation):
            return self._computations.version(part)
        version = heap.columns[part.name].version(cls.python_type)
        # A reference to a destroyed object reads as null, without any write.
        return version + heap.destructions if self._kinds.of_field(part.name) & OBJECT else version

    def ticks(self) -> int | None:
        heap = self._heap
        if heap.transaction or self._simulations or self._computations.timed:
            return None
        allocated: int = heap.namespace["allocated"]
        return allocated + heap.destructions + heap.touches

    def keeps_classes(self) -> bool:
        return self._heap.keeps_classes

    def follow(self, cls: ClassInfo, part: FieldInfo | Computation | None) -> Follower:
        if self._simulations and self._simulations.has(cls.python_type):
            return lambda: None
        if part is None:
            return follow_extent(self._heap, cls.python_type)
        if (cls, part) not in self._readers:
            if (distances := self._distances(part)) is None:
                return lambda: None
            self._readers[cls, part] = Readers(self._heap, cls.python_type, distances)
        return self._readers[cls, part].follow()

    def open_journal(self, journal: ChangeJournal) -> None:
        self._heap.history = HistoryFeed(self._heap, journal)

    def journals(self, cls: ClassInfo) -> bool:
        return cls.python_type in self._heap.definitions

    def flush_journal(self) -> None:
        if self._heap.history:
            self._heap.history.flush()

    def series(self, role: str, port: str) -> Series:
        if self._simulations is None:
            raise InputError(f"no FMU has the role '{role}'", hint="the program has no 'simulate'")
        return self._simulations.series(role, port)

    def run(self) -> Stop:
        if self._symbols.trees.functions:
            self._symbols.drop_trees()
        self._hold_on(False)
        try:
            return self._thread.run()
        finally:
            self._hold_on(self._thread.frame() is None)

    def new(self, class_name: str, arguments: Sequence[object]) -> object:
        return self._python_calls.new(class_name, arguments)

    def pause(self) -> None:
        self._thread.pause()

    def _hold_on(self, is_safe: bool) -> None:
        """Let an object that Python holds keep the program alive, unless a parked thread would do so too."""
        self._heap.namespace["runtime"] = self if is_safe else None

    def _distances(self, part: FieldInfo | Computation) -> dict[str, float] | None:
        return self._computations.distances(part) if isinstance(part, Computation) else {part.name: 0}


def _abandon(thread: "weakref.ref[ProgramThread]") -> None:
    """A parked thread keeps itself alive. Any other leads to its runtime, which a finaliser must not hold."""
    if parked := thread():
        parked.abandon()


def _main(heap: ObjectHeap, symbols: Symbols) -> None:
    if main := heap.namespace.get(symbols.function(None, MAIN)):
        main()
    else:
        warn("the program has no 'main', so nothing runs")


def run_program(
    main: Callable[[], None], heap: ObjectHeap, symbols: Symbols, simulations: Simulations | None
) -> None:
    """The life of the program's thread."""
    try:
        main()
        return
    except Exception as error:
        failure = program_error(error, heap, symbols)
        if failure is None:
            raise
        if not isinstance(error, RecursionError | MemoryError):  # their frames would fill the memory
            frames = [each for each, _ in walk_tb(error.__traceback__) if each.f_globals is heap.namespace]
            heap.failed_call = frames[-1]
    finally:
        if simulations:
            simulations.retire()
    raise failure  # out here, it does not hold on to the other exception and its frames


def _call_weakly(service: Callable[..., object], owner: Callable[[], object], *arguments: object) -> object:
    return service(owner(), *arguments)
