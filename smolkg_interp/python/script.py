"""A Python script that runs on a thread of its own, with a safepoint at the head of each of its loops."""

import ast
import sys
import threading
import types
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from smolkg.errors import InputError, ProgramError, Span
from smolkg.runtime import Host, Stop
from smolkg.text import Text
from smolkg_interp.python.failures import program_error
from smolkg_interp.python.runtime import ObjectRuntime

_WANTED, _SAFEPOINT = "__smolkg_pause__", "__smolkg_safepoint__"
_PATIENCE_SECONDS = 0.25


class Globals:
    """The script's variables. Their prefix keeps `prog:name` from matching a loop variable `name`."""

    _smolkg_prefix = "global_"


Globals.__module__ = "__main__"


class ScriptRuntime(ObjectRuntime):
    def __init__(self, sources: Sequence[Text], host: Host) -> None:
        if len(sources) > 1:
            raise InputError("give one Python script, and let it import the others")
        self._name = sources[0].name
        self._code = _compiled(sources[0])
        self._host = host
        self._module = types.ModuleType("__main__")
        self._namespace = vars(self._module)
        self._namespace |= {"__file__": self._name, "breakpoint": self._breakpoint}
        self._namespace |= {_WANTED: False, _SAFEPOINT: self._safepoint}
        self._changed = threading.Condition()
        self._news: Stop | None = None  # a stop that `run` has not told of yet
        self._is_held = False
        self._failure: ProgramError | None = None
        self._thread = threading.Thread(target=self._work, name="script", daemon=True)
        root = Globals()
        root.__dict__ = self._namespace
        super().__init__([root], host)

    def run(self) -> Stop:
        """A long call outside the script is not waited for: it goes on while the script counts as paused."""
        with self._changed:
            if self._news is None:
                self._resume()
                try:
                    self._wait()
                finally:
                    self._namespace[_WANTED] = self._is_held = True
            stop = self._news or Stop.PAUSED
            self._news = stop if stop is Stop.END else None
        if self._failure:
            raise self._failure
        return stop

    def pause(self) -> None:
        self._namespace[_WANTED] = True

    def _resume(self) -> None:
        self._namespace[_WANTED] = self._is_held = False
        if self._thread.ident is None:
            self._thread.start()
        self._changed.notify_all()

    def _wait(self) -> None:
        was_wanted = False
        while not self._changed.wait_for(lambda: self._news, _PATIENCE_SECONDS / 2) and not was_wanted:
            was_wanted = self._namespace[_WANTED]

    def _safepoint(self) -> None:
        self._park(Stop.PAUSED)

    def _breakpoint(self, *_: object, **__: object) -> None:
        self._park(Stop.BREAKPOINT)

    def _park(self, stop: Stop) -> None:
        if threading.current_thread() is not self._thread:
            return  # the script's own threads go on, and a query may call its methods
        with self._changed:
            if stop is Stop.BREAKPOINT or not self._is_held:
                self._news, self._is_held = stop, True
            self._changed.notify_all()
            self._changed.wait_for(lambda: not self._is_held)

    def _work(self) -> None:
        try:
            with self._as_main():
                exec(self._code, self._namespace)
        except SystemExit as exit:
            if exit.code not in (None, 0):
                self._failure = program_error(exit)
        except BaseException as error:
            self._failure = program_error(error)
            self._failure.__cause__ = error if isinstance(error, BrokenPipeError) else None
        with self._changed:
            self._news = Stop.END
            self._changed.notify_all()

    @contextmanager
    def _as_main(self) -> Iterator[None]:
        """What `python` would set up. Its folder stays on the path, for the imports in its methods."""
        sys.path.insert(0, str(Path(self._name).resolve().parent))
        before = sys.modules["__main__"], sys.argv
        sys.modules["__main__"], sys.argv = self._module, [self._name]
        try:
            with redirect_stdout(_ScriptOutput(self._host.output(), sys.stdout)):
                yield
        finally:
            sys.modules["__main__"], sys.argv = before


class _ScriptOutput:
    """Standard output while a script runs. The main thread is smolkg's, and keeps the usual one."""

    def __init__(self, scripts: object, usual: object) -> None:
        self._scripts = scripts
        self._usual = usual

    def __getattr__(self, name: str) -> Any:
        is_ours = threading.current_thread() is threading.main_thread()
        return getattr(self._usual if is_ours else self._scripts, name)


def _compiled(source: Text) -> types.CodeType:
    try:
        tree = ast.parse(source.content, source.name)
        for node in list(ast.walk(tree)):
            if isinstance(node, ast.For | ast.AsyncFor | ast.While):
                _add_safepoint(node)
        return compile(tree, source.name, "exec", dont_inherit=True)
    except SyntaxError as error:
        span = Span(source.name, error.lineno or 1, error.offset or 1, (error.text or "").rstrip("\n"))
        raise InputError(error.msg, span) from None
    except (RecursionError, MemoryError):  # the second is how Python's parser says so
        raise source.error("the script is nested too deeply for Python", 0) from None
    except ValueError as error:
        raise InputError(f"{source.name}: {error}") from None


def _add_safepoint(node: ast.For | ast.AsyncFor | ast.While) -> None:
    (safepoint,) = ast.parse(f"if {_WANTED}: {_SAFEPOINT}()").body
    for part in ast.walk(safepoint):
        ast.copy_location(part, node.body[0])
    node.body.insert(0, safepoint)
