"""The call stack as triples. It is read only when a query needs it."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

from smolkg.errors import Span
from smolkg.rules.datalog.terms import SkolemFunction, SkolemNode
from smolkg.runtime import ClassInfo
from smolkg.runtime.debugging import Call


class StackReader(Protocol):
    """The part of `Debuggable` that shows the stack."""

    def local_names(self) -> Collection[str]: ...

    def calls(self) -> Sequence[Call]: ...


class Process:
    """A depth of the stack, from 1. Its node stands for whichever call is there at the time."""

    __slots__ = ("depth",)

    def __init__(self, depth: int) -> None:
        self.depth = depth


PROCESSES = ClassInfo("the stack", Process)


class CopiedCall(NamedTuple):
    method: str
    declarer: str | None
    receiver: object | None
    span: Span
    variables: Mapping[str, object]

    @staticmethod
    def of(call: Call, convert: Callable[[object], object] = lambda value: value) -> "CopiedCall":
        """A call in a form that needs no thread, with each of its values converted."""
        variables = {name: convert(value) for name, value in call.variables.items()}
        return CopiedCall(call.method, call.declarer, convert(call.receiver), call.span, variables)


class Stack:
    """The extent of PROCESSES, as a live view. `version` must grow whenever the program may have gone on."""

    def __init__(self, runtime: StackReader | None, skolem: SkolemFunction) -> None:
        self.version = 0
        self.skolem = skolem
        self.pinned: Sequence[Call] | None = None
        """If set, it is the stack, and the runtime is not asked."""
        self._runtime = runtime
        self._processes: dict[int, Process] = {}
        self._calls: Sequence[Call] = ()
        self._version_read = -1

    def __len__(self) -> int:
        if self.pinned is not None:
            return len(self.pinned)
        if self._runtime and self._version_read != self.version:
            self._calls, self._version_read = self._runtime.calls(), self.version
        return len(self._calls)

    def calls(self) -> Sequence[Call]:
        """The present calls. They can be read only until the program goes on."""
        return self._runtime.calls() if self._runtime else ()

    def __iter__(self) -> Iterator[Process]:
        return map(self.at, range(1, len(self) + 1))

    def __contains__(self, process: object) -> bool:
        return type(process) is Process and process.depth <= len(self)

    def at(self, depth: int) -> Process:
        return self._processes.get(depth) or self._processes.setdefault(depth, Process(depth))

    def call(self, process: Process) -> Call | None:
        return (self.pinned or self._calls)[process.depth - 1] if process in self else None

    def node(self, identifier: str) -> SkolemNode | None:
        """The node that an IRI ends in, whether or not the stack is that deep now."""
        is_depth = (
            identifier.isascii() and identifier.isdigit() and identifier[0] != "0" and len(identifier) < 9
        )
        return SkolemNode(self.skolem, self.at(int(identifier))) if self._runtime and is_depth else None
