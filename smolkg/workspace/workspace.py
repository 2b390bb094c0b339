"""A program and its RDF files, loaded."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from smolkg.runtime import Stop
from smolkg.runtime.mirror import Mirror, lifter
from smolkg.runtime.state_lock import Hold, StateLock
from smolkg.text import Text
from smolkg.workspace.background import RdfInput
from smolkg.workspace.checks import ProgramChecks
from smolkg.workspace.host import ProgramHost
from smolkg.workspace.live_engine import LiveEngine
from smolkg.workspace.loading import load_programs, read_inputs, read_shapes
from smolkg.workspace.options import Options

if TYPE_CHECKING:
    from smolkg.engine.engine import Engine
    from smolkg.store.shapes import Shapes
    from smolkg.workspace.updates.updater import Updater


class Workspace:
    """Loads a program with its files, holds the parts that serve it, and runs it.

    Args:
        files: Source files and RDF files, told apart by their suffixes.
        ontologies: More RDF files, whatever their suffixes, and rdflib graphs.
        options: How to load them.
        roots: If given, the program is the Python objects that these lead to.

    Attributes:
        folder: The one that relative paths were read from.
        lock: Held by whoever runs the program or reads its state. Entering it begins a question.
        hold: The same lock, for a change of the state. Subscribers are told when it ends.
        quiet_hold: Like `hold`, but nobody is told.
        reader: A program that only reads the graph, if one was loaded.
        updater: What carries out updates, if the graph is writable.

    Raises:
        InputError: A file or an option cannot be used.
    """

    def __init__(
        self,
        files: Sequence[Path | Text],
        ontologies: Sequence[RdfInput],
        options: Options,
        roots: Sequence[object] | None = None,
    ) -> None:
        self.files, self.ontologies, self.folder = files, ontologies, _working_folder()
        self.lock = StateLock()
        self.hold, self.quiet_hold = Hold(self.lock, announces=True), Hold(self.lock)
        self._inputs = inputs = read_inputs(files, ontologies, options)
        self.hosts, self.has_sources = inputs.hosts, bool(inputs.loaders)
        self.host = host = ProgramHost(inputs, options, self.lock)
        self.runtime, self.reader = (
            load_programs(inputs.loaders, host) if roots is None else (lifter()(roots, host), None)
        )
        self.live = LiveEngine(self.runtime, inputs, options, self.lock, host.refuse)
        host.connect(self.live)
        self.updater: Updater | None = None
        if options.writable:
            from smolkg.workspace.updates import updater

            self.updater = self.live.writer = updater.Updater(self.live, self.lock)
        self.checks = ProgramChecks(
            self.runtime, self.reader, host.refusals, self.live, self.read_shapes, self.lock
        )
        has_texts = options.mapping or any(cls.links for cls in self.runtime.classes())
        if has_texts and not isinstance(self.runtime, Mirror):
            _ = self.live.lifted  # what is wrong with them is reported before the program starts

    @property
    def engine(self) -> "Engine":
        """The engine that is in force. Do not keep it from one question to the next."""
        return self.live.engine

    def run(self) -> Stop:
        """Run to the next stop of any kind.

        Raises:
            ProgramError: The program failed.
        """
        with self.hold:
            self.lock.runs += 1
            if self.lock.release and not self.lock.is_in_question:
                self.lock.release()  # a front that takes no lock has left its last question open
            try:
                stop = self.runtime.run()
            finally:
                self.live.note_progress()
        if stop is Stop.END:
            self.run_reader()
        return stop

    def run_reader(self) -> None:
        """Run the program that only reads the graph, if there is one and it has not run yet."""
        if self.reader:
            with self.lock:
                self.reader.read()

    def read_shapes(self, path: Path) -> "Shapes":
        """Read a file of SHACL shapes, which may use the prefixes of the options."""
        return read_shapes(path, self._inputs.prefixes)

    def has_ontology(self) -> bool:
        """Whether a state could contradict anything: files, or else what `links` texts state."""
        linked = any(cls.links or cls.computes_links for cls in self.runtime.classes())
        return bool(self._inputs.background.documents or linked or self._inputs.mapping or self.live.data)


def _working_folder() -> Path:
    try:
        return Path.cwd()
    except OSError:  # it has been removed
        return Path()
