"""A Python script that runs as it does under `python`, from one stop to the next."""

import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TextIO

from smolkg.errors import InputError, Span, warn
from smolkg.runtime import Host, Stop
from smolkg.text import Text
from smolkg_interp.python.failures import program_error
from smolkg_interp.python.runtime import ObjectRuntime
from smolkg_interp.python.script.importing import Namesakes, SafepointFinder
from smolkg_interp.python.script.main_module import MainModule
from smolkg_interp.python.script.own_modules import Namespace, OwnModules
from smolkg_interp.python.script.scopes import Scopes
from smolkg_interp.python.script.stops import Stops
from smolkg_interp.python.script.threads import OwnThread, ScriptOutput, ScriptThreads

_LOOK_SECONDS = 0.01  # between two looks at the script's threads


class ScriptRuntime(ObjectRuntime):
    """Its roots are the variables of the script, of its own modules, and of their calls.

    It runs on the main thread if the host lends it. Otherwise it is a guest: it has a thread of its own,
    and puts back what it has changed in `sys` when it ends.
    """

    def __init__(self, sources: Sequence[Text], host: Host) -> None:
        if len(sources) > 1:
            raise InputError("give one Python script or module, and let it import the others")
        self._launch = launch = host.launch()
        self._main = main = MainModule(sources[0], launch)
        lent = launch.main_thread if launch.main_thread and launch.main_thread.is_free() else None
        if launch.main_thread and not lent:
            warn("the earlier script still stands on the main thread, so this one runs on another")
        self._is_guest = lent is None
        self._stage = lent or OwnThread()
        self._output = host.output
        self._stops = Stops(self._stage)
        self._own_modules = OwnModules(main.folder, main.package)
        self._namesakes = Namesakes(main.folder) if lent else None
        self._threads: ScriptThreads | None = None
        self._failure: BaseException | None = None
        self._place: Span | None = None
        self._has_ended = self._shows_all_scopes = False
        self._modules: dict[str, Namespace] = {}
        self._scopes = Scopes(vars(main.module))
        super().__init__([self._scopes.root], host)

    def run(self) -> Stop:
        if not self._has_ended:
            self._scopes.release_locals()
            with self._stage.running(), self._own_names_first():
                stop = self._stops.advance(self._work)
                self._modules = self._own_modules.loaded()
            if stop is not Stop.END:
                return stop
            self._has_ended = True
            self._warn_of_threads()
        if self._failure:
            raise self._failure
        return Stop.END

    def pause(self) -> None:
        self._stops.safepoints.want_pause(True)

    def place(self) -> Span | None:
        return self._place

    def refresh(self) -> None:
        if not self._shows_all_scopes and self._threads and (self._modules or not self._has_ended):
            super().refresh()  # so what the globals lead to is numbered first, whatever else there is
            self._shows_all_scopes = True
        super().refresh()

    def _before_question(self) -> None:
        if self._shows_all_scopes and self._threads:
            threads = self._threads.alive() if self._launch.shows_locals else []
            self._scopes.update(self._modules, {thread.ident for thread in threads})

    def _named(self, name: str) -> object:
        variables = self._scopes.visible()
        return variables[name] if name in variables else super()._named(name)

    @contextmanager
    def _own_names_first(self) -> Iterator[None]:
        with ExitStack() as afterwards:
            if self._namesakes:
                self._namesakes.favour_script()
                afterwards.callback(self._namesakes.favour_smolkg)
            yield

    def _warn_of_threads(self) -> None:
        is_awaited = self._launch.patience > 0 and not self._failure
        if is_awaited and self._threads and (left := self._threads.unfinished()):
            names = ", ".join(thread.name for thread in left[:3]) + ", …" * (len(left) > 3)
            warn(
                f"the script's threads still run after {self._launch.patience:g} seconds ({names}), "
                "so this is not its last state",
                hint="let them end, or make them daemons",
            )

    # The rest runs on the script's thread.

    def _work(self) -> None:
        self._threads = threads = ScriptThreads()
        try:
            with self._as_under_python(threads):
                self._execute()
                self._wait_for(threads)
        except BaseException as error:
            if self._stops.is_forked:
                raise
            self._failure = self._failure_of(error)
        if self._stops.is_forked:
            sys.exit()
        self._stops.end()

    @contextmanager
    def _as_under_python(self, threads: ScriptThreads) -> Iterator[None]:
        """The script's folder stays on the path, for the imports in its methods."""
        with ExitStack() as afterwards:
            if self._is_guest:  # otherwise the process is the script's, down to its exit handlers
                afterwards.enter_context(_as_a_guest(self._output(), threads))
            sys.path.insert(0, str(self._main.folder))
            sys.breakpointhook = partial(self._breakpoint, sys.breakpointhook)
            if self._launch.may_pause:
                self._stops.safepoints.serve(vars(self._main.module))
                finder = SafepointFinder(self._own_modules, self._stops.safepoints)
                finder.install()
                afterwards.callback(finder.remove)
            yield

    def _execute(self) -> None:
        try:
            code = self._main.prepare()
        except InputError as error:
            self._failure = error
            return
        try:
            exec(code, vars(self._main.module))
        except SystemExit as exit:
            if exit.code not in (None, 0):
                raise

    def _wait_for(self, threads: ScriptThreads) -> None:
        """It takes two looks, since an executor's thread also seems idle just as it takes up work."""
        deadline, quiet_looks = time.monotonic() + self._launch.patience, 0
        while len(threads.alive()) > 1 and quiet_looks < 2 and time.monotonic() < deadline:
            time.sleep(_LOOK_SECONDS)
            quiet_looks = 0 if threads.unfinished() else quiet_looks + 1

    def _breakpoint(
        self, hosts_hook: Callable[..., object], /, *arguments: object, **keywords: object
    ) -> None:
        if self._is_guest and self._threads and not self._threads.includes(threading.current_thread()):
            hosts_hook(*arguments, **keywords)
        else:
            caller = sys._getframe(1)
            file, line = caller.f_code.co_filename, caller.f_lineno
            self._place = Span(self._main.shown_names.get(file, file), line, 1)
            self._stops.stand(Stop.BREAKPOINT)
            self._place = None

    def _failure_of(self, error: BaseException) -> BaseException:
        if isinstance(error, KeyboardInterrupt) and not self._is_guest:
            return KeyboardInterrupt()  # it was meant for the whole command
        failure = program_error(error, shown_names=self._main.shown_names)
        failure.__cause__ = error if isinstance(error, BrokenPipeError | SystemExit) else None
        return failure


@contextmanager
def _as_a_guest(output: TextIO, threads: ScriptThreads) -> Iterator[None]:
    before = sys.modules["__main__"], sys.argv, sys.breakpointhook, sys.stdout
    if output is not sys.stdout:
        sys.stdout = ScriptOutput(output, sys.stdout, threads)
    try:
        yield
    finally:
        sys.modules["__main__"], sys.argv, sys.breakpointhook, sys.stdout = before
