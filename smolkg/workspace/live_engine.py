"""The engine of a loaded program: built at the first question, and replaced when the files change."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import count
from time import time_ns
from typing import TYPE_CHECKING, Any

from smolkg.base.activity import doing
from smolkg.base.collector import CollectorPaused
from smolkg.errors import InputError
from smolkg.runtime import Runtime
from smolkg.runtime.mirror import Mirror
from smolkg.runtime.plugins import NoProgram
from smolkg.runtime.state_lock import StateLock
from smolkg.runtime.view import HeapView
from smolkg.workspace.loading import Inputs, read_mapping, with_prefixes_of
from smolkg.workspace.options import Options, check_options

if TYPE_CHECKING:
    from smolkg.engine.engine import Engine
    from smolkg.engine.sources import GraphName
    from smolkg.rdf.reading import Document
    from smolkg.rdf.values import Triple
    from smolkg.rules.lifting.lifted import Lifted
    from smolkg.store.shapes import Report, Shapes, Validators
    from smolkg.store.virtual import StoreWriter, VirtualStore
    from smolkg.workspace.data import UserData


class LiveEngine:
    """Holds the engine that is in force, and the Store on top of it. Each is built when it is first used.

    A reload makes a new engine over the same heap, between two questions, so no cache outlives its ontology.

    Attributes:
        options: Those that are in force.
        edits: The facts that were stated from Python, if there are any.
        data: What updates have made of the user's graphs, if the graph is writable or was when it was saved.
        writer: What the Store hands its writes to, if the graph is writable.
    """

    def __init__(
        self,
        runtime: Runtime,
        inputs: Inputs,
        options: Options,
        lock: StateLock,
        refuse: Callable[[InputError], None],
    ) -> None:
        self.options = options
        self.edits: Document | None = None
        self.data: UserData | None = None
        self.writer: StoreWriter | None = None
        self._runtime = runtime
        self._inputs = inputs
        self._lock = lock
        self._refuse = refuse
        self._lifted: Lifted | None = None
        self._engine: Engine | None = None
        self._with_owl: tuple[Engine, Engine] | None = None  # the one in force, and its twin
        self._store: VirtualStore | None = None
        self._validators: Validators | None = None
        self._is_fixed = False
        if isinstance(runtime, Mirror):
            lock.refresh = partial(self._refresh, runtime)
            if isinstance(runtime, HeapView):
                lock.release, lock.begin_partial = runtime.release, partial(self._begin_partial, runtime)
                lock.note_misprediction = runtime.note_misprediction
        elif options.watch:
            lock.refresh = self.follow_files

    @property
    def lifted(self) -> "Lifted":
        """The program under its mapping. It outlasts every engine."""
        if self._lifted is None:
            from smolkg.rules.lifting.lifted import Lifted

            runtime, prefixes = self._runtime, self._inputs.prefixes
            default = runtime.default_mapping if isinstance(runtime, Mirror) else "direct"
            mapping = self._inputs.mapping or read_mapping(default, prefixes)
            # In a `links` text, the empty prefix is `domain:`, whatever the files make of it.
            prefixes = with_prefixes_of(self.documents, None, prefixes) | {
                "": prefixes.get("", prefixes["domain"])
            }
            self._lifted = Lifted(runtime, mapping, prefixes, self._refuse)
        return self._lifted

    @property
    def engine(self) -> "Engine":
        if self._engine is None:
            self._engine = self._new_engine(self._inputs.background.documents, self.edits)
        return self._engine

    @property
    def owl_engine(self) -> "Engine":
        """The engine that is in force, or its twin with OWL reasoning if it has another reasoner."""
        engine = self.engine
        if self.options.reasoner == "owl":
            return engine
        if self._with_owl is None or self._with_owl[0] is not engine:
            self._with_owl = engine, self._new_engine(self._inputs.background.documents, self.edits, "owl")
        return self._with_owl[1]

    @property
    def store(self) -> "VirtualStore":
        if self._store is None:
            with CollectorPaused():  # most of what this makes is modules, which stay
                from smolkg.store.virtual import VirtualStore

                self._store = VirtualStore(self.engine, self._lock, self.writer)
        return self._store

    def fixed_at(self, engine: "Engine", lock: StateLock) -> "LiveEngine":
        """One that has another engine for good, and takes no writes."""
        other = LiveEngine(
            NoProgram(), self._inputs, Options(reasoner=engine.sources.reasoner), lock, self._refuse
        )
        other._lifted, other._engine, other._is_fixed = engine.sources.lifted, engine, True
        return other

    def begin_question(self) -> None:
        """For a caller with the program to itself: refresh the state, and the sources without guards."""
        if self._lock.refresh and not self._lock.is_in_question:
            self._lock.refresh()
        if set(self.options.unguarded).difference(self.options.copied):
            self.engine.invalidate()
            self._with_owl = None

    def note_progress(self) -> None:
        """The program has gone on, so its stack may be another."""
        if self._lifted:
            self._lifted.heap.stack.version += 1

    def recover(self) -> None:
        """Drop what an interrupted question may have left half made."""
        if self._engine:
            self._engine.invalidate()
            self._with_owl = None
            if states := self._engine.heap.marks.states:
                states.timeline.invalidate()

    def report(self, shapes: "Shapes") -> "Report":
        """Validate the present state against SHACL shapes."""
        from smolkg.store.shapes import Validators

        with self._lock, doing("validating"):
            self.begin_question()
            self._validators = self._validators or Validators(self._lock)
            return self._validators.validate(self.store.default_graph, shapes, self.engine)

    def reconfigure(self, options: Options) -> None:
        """Take another reasoner, and other settings of the sources. The program stays where it is."""
        check_options(options)
        with self._lock:
            self.options, self._engine, self._store = options, None, None

    def reload(self) -> list[str]:
        """Read the RDF files and the endpoint anew, at the next safepoint, and name those that changed."""
        with self._lock.soon():
            return self._inputs.background.reload(self._adopt)

    def follow_files(self) -> None:
        """Between two questions, take up the watched files that have changed."""
        if self.options.watch:
            self._inputs.background.follow(self._adopt)

    def edit(self, edits: "Document", approve: "Callable[[Engine], None]") -> None:
        """Replace the facts that were stated from Python, unless `approve` raises for an engine with them."""
        if self._is_fixed:
            raise InputError("a past state can only be asked", hint="state this in the present graph")
        engine = self._new_engine(self._inputs.background.documents, edits)
        approve(engine)
        self.edits = edits
        self._install(engine)

    @property
    def documents(self) -> "Sequence[Document]":
        """Those of the user's files, as they were read."""
        return self._inputs.background.documents

    def take_facts(self, graphs: "Mapping[GraphName, list[Triple] | None]") -> None:
        """Take up a change of `data` to these graphs, which bears on no axiom and no rule."""
        self._install(self.engine.with_facts(graphs))

    def take_data(self) -> None:
        """Take up any change of `data`."""
        if self._engine:
            self._install(self._new_engine(self.documents, self.edits))

    def restore_data(self, saved: "Mapping[str, Any]") -> None:
        """Take what `UserData.saved` gave, whether or not the graph is writable now."""
        from smolkg.workspace.data import UserData

        self.data = UserData() if self.data is None else self.data
        self.data.restore(saved)
        self.take_data()

    def _refresh(self, mirror: Mirror) -> None:
        with CollectorPaused():
            mirror.refresh()
        if self.lifted.catch_up() and self._engine:
            self._engine.take_classes()
        self.follow_files()

    def _begin_partial(self, view: HeapView) -> bool:
        if (
            self._engine is None
            or not self.lifted.is_current()
            or self.options.copied
            or self.options.unguarded
        ):
            return False
        self.follow_files()
        return view.begin_partial()

    def _new_engine(
        self, documents: "Sequence[Document]", edits: "Document | None", reasoner: str = ""
    ) -> "Engine":
        from smolkg.engine.engine import Engine
        from smolkg.engine.rule_sources import RuleSources
        from smolkg.engine.sources import Sources

        has_program = not isinstance(self._runtime, NoProgram)
        documents = self.data.applied_to(documents) if self.data else documents
        options, documents = self.options, [*documents, edits] if edits else documents
        copied = {*options.copied, *options.unguarded}
        prefixes = with_prefixes_of(documents, self.lifted.mapping, self._inputs.prefixes)
        sources = Sources(
            self.lifted,
            documents,
            reasoner or options.reasoner,
            options.without,
            has_program,
            copied,
            options.materialises,
            RuleSources(documents, prefixes, options.reasoner != "off" and "domain" not in options.without),
        )
        # An update may have kept a blank node that a query of an earlier engine, or process, has made.
        return Engine(sources, prefixes, self._inputs.hosts, None if self.data is None else count(time_ns()))

    def _adopt(self, documents: "Sequence[Document]") -> None:
        engine = self._new_engine(documents, self.edits)
        engine.sources.tbox(())  # faulty axioms are found while the old engine is still in place
        self._install(engine)

    def _install(self, engine: "Engine") -> None:
        self._engine = engine
        if self._store is not None:
            self._store.take_engine(engine)
        if pause := self._lock.pause_program:
            pause()  # a debugger then looks at its conditions, which may read other fields now
