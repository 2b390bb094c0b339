"""The variables of a program, as objects from which its heap is reached."""

import sys
import threading
from collections.abc import Collection, Iterable, Iterator, Mapping
from types import CoroutineType, FrameType
from typing import Any

from smolkg_interp.python.script.own_modules import Namespace

# No variable can have a keyword's name. A second root would do too, but would renumber all other objects.
_OTHER_SCOPES = "with"


class Globals:
    """The script's variables. Their prefix keeps `prog:name` from matching a loop variable `name`."""

    __slots__ = ("__dict__", "__weakref__", _OTHER_SCOPES)
    _smolkg_prefix = "global_"


class ModuleGlobals:
    """The variables of one of the program's own modules."""

    _smolkg_prefix = "module_"


class FrameLocals:
    """The variables of one call."""

    _smolkg_prefix = "local_"
    _smolkg_is_copy = True


class VariableScope:
    """Says whose `variables` these are. Only that of a call has a `function` and a `line`."""

    _smolkg_prefix = "scope_"
    _smolkg_is_copy = True
    function: str
    line: int

    def __init__(self, module: str, variables: ModuleGlobals | FrameLocals) -> None:
        self.module = module
        self.variables = variables


# The objects of smolkg's own classes are left out of the graph.
for _shown in (Globals, ModuleGlobals, FrameLocals, VariableScope):
    _shown.__module__ = "__main__"


class Scopes:
    """Keeps one root up to date. A module or a call keeps its objects, and so its IRIs, while it lasts.

    Attributes:
        root: The globals of `__main__`, which lead to all other scopes.
    """

    def __init__(self, main: Namespace) -> None:
        self.root = Globals()
        self.root.__dict__ = main
        self._modules: dict[str, VariableScope] = {}
        self._calls: dict[tuple[int, int], VariableScope] = {}

    def update(self, modules: Mapping[str, Namespace], threads: Collection[int | None] | None) -> None:
        """Show these modules, and the calls of their code and the script's in these threads, or in all."""
        self._modules = {name: self._of_module(name, namespace) for name, namespace in modules.items()}
        names = {id(namespace): name for name, namespace in (*modules.items(), ("__main__", vars(self.root)))}
        self._calls = {
            _key(frame): self._of_call(frame, names[id(frame.f_globals)])
            for frame in _frames(threads)
            if id(frame.f_globals) in names and frame.f_code.co_name != "<module>"
        }
        if scopes := [*self._modules.values(), *self._calls.values()]:
            setattr(self.root, _OTHER_SCOPES, scopes)
        elif hasattr(self.root, _OTHER_SCOPES):
            delattr(self.root, _OTHER_SCOPES)

    def visible(self) -> Namespace:
        """The script's globals, and over them the locals of the innermost call."""
        calls = list(self._calls.values())
        return vars(self.root) | (vars(calls[-1].variables) if calls else {})

    def release_locals(self) -> None:
        """They are copies, which must not keep an object alive once the program goes on."""
        for scope in self._calls.values():
            vars(scope.variables).clear()

    def _of_module(self, name: str, namespace: Namespace) -> VariableScope:
        scope = self._modules.get(name) or VariableScope(name, ModuleGlobals())
        scope.variables.__dict__ = namespace
        return scope

    def _of_call(self, frame: FrameType, module: str) -> VariableScope:
        scope = self._calls.get(_key(frame)) or VariableScope(module, FrameLocals())
        scope.function, scope.line = frame.f_code.co_qualname, frame.f_lineno
        scope.variables.__dict__ = {name: value for name, value in _locals(frame) if name.isidentifier()}
        return scope


def _key(frame: FrameType) -> tuple[int, int]:
    """The frame itself would keep its variables alive."""
    return id(frame), id(frame.f_code)


def _locals(frame: FrameType) -> list[tuple[str, object]]:
    variables = frame.f_locals
    # The body of a class may have a mapping of the user's making.
    is_built_in = type(variables).__module__ == "builtins"
    return list(variables.items()) if is_built_in else []


def _frames(threads: Collection[int | None] | None) -> Iterator[FrameType]:
    """The calls on the threads' stacks, outermost first, and then those of their waiting asyncio tasks."""
    innermost_frames = sys._current_frames()
    del innermost_frames[threading.get_ident()]  # this frame would hold itself, and with it all the others
    for thread, innermost in innermost_frames.items():
        if threads is None or thread in threads:
            stack = list(_callers(innermost))
            yield from reversed(stack)
            for task in _tasks(stack):
                yield from _awaiting(task.get_coro())


def _callers(frame: FrameType | None) -> Iterator[FrameType]:
    while frame:
        yield frame
        frame = frame.f_back


def _tasks(stack: Iterable[FrameType]) -> list[Any]:
    for frame in stack:
        if frame.f_code.co_qualname == "BaseEventLoop.run_forever":
            tasks = sys.modules["asyncio"].all_tasks(frame.f_locals["self"])
            return sorted(tasks, key=lambda task: (len(task.get_name()), task.get_name()))
    return []


def _awaiting(coroutine: object) -> Iterator[FrameType]:
    while type(coroutine) is CoroutineType and (frame := coroutine.cr_frame):
        yield frame
        coroutine = coroutine.cr_await
