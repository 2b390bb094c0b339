"""The Python interface: `load` and `lift`, and the KnowledgeGraph that they give."""

import sys
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import AbstractContextManager
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, ParamSpec, TextIO, TypeAlias, TypeVar

from smolkg.errors import CheckError, Diagnostic, InputError, described, warn
from smolkg.runtime.adapters import Adapter
from smolkg.runtime.language import Drivable
from smolkg.runtime.state_lock import QuestionHold
from smolkg.text import Text
from smolkg.workspace.background import RdfInput
from smolkg.workspace.debug.debugger import Debugger
from smolkg.workspace.options import options_from
from smolkg.workspace.workspace import Workspace

if TYPE_CHECKING:
    import pandas
    import rdflib
    from rdflib.query import Result
    from rdflib.store import Store

    from smolkg.engine.diagnosis.analysis import AnalyzedPlan
    from smolkg.engine.diagnosis.emptiness import WhyEmpty
    from smolkg.engine.diagnosis.why_not import WhyNot
    from smolkg.frontends.classes.namespace import Namespace
    from smolkg.frontends.classes.universe import Universe
    from smolkg.frontends.notebook.picture import Picture
    from smolkg.frontends.server.server import Server
    from smolkg.reasoner.proofs.explanations import Explanation, Verdict
    from smolkg.rules.lifting.heap import Heap
    from smolkg.store.shapes import Report
    from smolkg.store.virtual import VirtualStore
    from smolkg.workspace.subscriptions import Change, Subscription, Subscriptions

File: TypeAlias = str | PathLike[str]
_P = ParamSpec("_P")
_R = TypeVar("_R")


def load(
    *files: File,
    ontology: "File | rdflib.Graph | Iterable[File | rdflib.Graph] | None" = None,
    rules: File | Iterable[File] | None = None,
    domain: str | None = None,
    prefixes: Mapping[str, str] | None = None,
    reasoner: str = "owl",
    mapping: File | None = None,
    without: Collection[str] = (),
    output: TextIO | None = None,
    endpoint: str | None = None,
    allow_hosts: Collection[str] = (),
    retry: float = 10,
    watch: bool = False,
    history: int | None = None,
    writable: bool = False,
    dialect: str = "default",
    lift_hidden: bool = False,
    private: bool = False,
    properties: bool = False,
    nulls: str = "keep",
    adapters: bool | Adapter | Iterable[Adapter] = True,
) -> "KnowledgeGraph":
    """Load a program's source files, RDF files, or both. The program does not start until `run`.

    Args:
        *files: Source files of one program, and RDF files. Their suffixes tell them apart.
        ontology: An RDF file of any suffix, an rdflib Graph or Dataset, or several. A graph is copied.
        rules: A file of CONSTRUCT queries, or several, which are applied as rules. A string with a `{`
            in it is the text of such a file.
        domain: The IRI that the prefix `domain:` stands for.
        prefixes: More prefixes with their IRIs, for every query and file.
        reasoner: "off", "rdfs" or "owl".
        mapping: The name of a shipped mapping, or a mapping file. By default, the interpreter's own.
        without: Sources to switch off, of "heap", "stack", "classes", "smol" and "domain".
        output: The stream that the program prints to. By default, standard output.
        endpoint: The URL of a SPARQL endpoint whose triples join those of the files.
        allow_hosts: The hosts that SERVICE may ask, each as HOST or HOST:PORT.
        retry: For how many seconds a request to another server is tried again, if its failure may pass.
        watch: Whether an RDF file that changes is reloaded before the next question.
        history: If given, each breakpoint is marked too, and only the last so many marks are kept.
        writable: Whether `update`, and rdflib's `add`, `remove` and `set`, may change the state.
        dialect: With "kotlin", a SMOL program means what it does in the Kotlin implementation.
        lift_hidden: Whether the `hidden` fields of a SMOL program are lifted like the others.
        private: For a Python script, as for `lift`.
        properties: Likewise.
        nulls: Likewise.
        adapters: Likewise.

    Returns:
        The graph of the program's state and the files.

    Raises:
        InputError: A file, the endpoint or an option cannot be used.
    """
    options = options_from(
        rules=rules,
        domain=domain,
        prefixes=prefixes,
        reasoner=reasoner,
        mapping=mapping,
        without=without,
        output=output,
        endpoint=endpoint,
        allow_hosts=allow_hosts,
        retry=retry,
        watch=watch,
        history=history,
        writable=writable,
        dialect=dialect,
        lift_hidden=lift_hidden,
        private=private,
        properties=properties,
        nulls=nulls,
        adapters=adapters,
    )
    return KnowledgeGraph(Workspace(list(map(Path, files)), _ontologies(ontology), options))


def lift(
    *roots: object,
    ontology: "File | rdflib.Graph | Iterable[File | rdflib.Graph] | None" = None,
    rules: File | Iterable[File] | None = None,
    domain: str | None = None,
    prefixes: Mapping[str, str] | None = None,
    reasoner: str = "owl",
    mapping: File | None = None,
    without: Collection[str] = (),
    endpoint: str | None = None,
    allow_hosts: Collection[str] = (),
    retry: float = 10,
    watch: bool = False,
    history: int | None = None,
    writable: bool = False,
    private: bool = False,
    properties: bool = False,
    nulls: str = "keep",
    adapters: bool | Adapter | Iterable[Adapter] = True,
) -> "KnowledgeGraph":
    """See ordinary Python objects as a graph. Each question is about the objects as they are then.

    Args:
        *roots: The graph has these objects, and all that their public attributes lead to.
        ontology: An RDF file of any suffix, an rdflib Graph or Dataset, or several. A graph is copied.
        rules: A file of CONSTRUCT queries, or several, which are applied as rules. A string with a `{`
            in it is the text of such a file.
        domain: The IRI that the prefix `domain:` stands for.
        prefixes: More prefixes with their IRIs, for every query and file.
        reasoner: "off", "rdfs" or "owl".
        mapping: The name of a shipped mapping, or a mapping file. By default, the interpreter's own.
        without: Sources to switch off, of "heap", "stack", "classes", "smol" and "domain".
        endpoint: The URL of a SPARQL endpoint whose triples join those of the files.
        allow_hosts: The hosts that SERVICE may ask, each as HOST or HOST:PORT.
        retry: For how many seconds a request to another server is tried again, if its failure may pass.
        watch: Whether an RDF file that changes is reloaded before the next question.
        history: If given, only the last so many marks are kept.
        writable: Whether `update`, and rdflib's `add`, `remove` and `set`, may change the state.
        private: Whether to walk through names that begin with `_`, and through weak containers, to the
            objects behind them. The values of those names stay hidden.
        properties: Whether to run the getters that a question names. None runs for `?p`, or for a dump.
        nulls: With "keep", None is `smol:null`. With "omit", None, NaT and NaN give no triple.
        adapters: Adapters of your own, which join the installed ones. With False, there are none at all.

    Returns:
        The graph of the objects and the files.

    Raises:
        InputError: A file, the endpoint or an option cannot be used.
    """
    options = options_from(
        rules=rules,
        domain=domain,
        prefixes=prefixes,
        reasoner=reasoner,
        mapping=mapping,
        without=without,
        endpoint=endpoint,
        allow_hosts=allow_hosts,
        retry=retry,
        watch=watch,
        history=history,
        writable=writable,
        private=private,
        properties=properties,
        nulls=nulls,
        adapters=adapters,
    )
    return KnowledgeGraph(Workspace([], _ontologies(ontology), options, roots))


def restore(checkpoint: File, /, *files: File, **options: Any) -> "KnowledgeGraph":
    """Load a program as `KnowledgeGraph.save` left it. `run` goes on from where it stood.

    Args:
        checkpoint: The file that was saved.
        *files: The program's files, as for `load`, if they are no longer where they were.
        **options: Keywords of `load`. Those that are left out are as they were, except for `output` and
            `writable`.

    Returns:
        The graph of the saved state. Its objects have the IRIs that they had.

    Raises:
        InputError: The checkpoint is damaged or of a later version, or the program or an FMU has changed.
    """
    from smolkg.workspace.checkpoints.content import Checkpoint

    saved = Checkpoint(Path(checkpoint))
    kg = load(*files or saved.files(), **saved.keywords(options))
    saved.restore(kg._workspace)
    return kg


def checked(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """A decorator: each call checks the arguments and the result that are annotated with OWL classes.

    Args:
        function: A function whose annotations may be classes from `KnowledgeGraph.classes`.

    Returns:
        The function with the checks. It raises `InputError` for a value that is not known to be a member.
    """
    from smolkg.frontends.classes.methods import checking

    return checking(function)


def _ontologies(given: "File | rdflib.Graph | Iterable[File | rdflib.Graph] | None") -> list[RdfInput]:
    graph = getattr(sys.modules.get("rdflib"), "Graph", ())  # nothing is one before rdflib is imported
    several: Any = [given] if isinstance(given, (str, PathLike, graph)) else given or ()
    return [each if isinstance(each, graph) else Path(each) for each in several]


class KnowledgeGraph:
    """A program's state and the user's ontologies, as one graph that is always up to date.

    Get one from `load` or `lift`. Any thread may ask it; a question waits until a running program stops.
    """

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._debugger = Debugger(workspace)
        self._last_past: tuple[int, KnowledgeGraph] | None = None

    def run(self) -> bool:
        """Run the program to its next breakpoint, or to its end.

        Returns:
            Whether there is more to run.

        Raises:
            ProgramError: The program failed. Its last state can still be queried.
        """
        return not self._debugger.run().is_final

    def new(self, class_name: str, /, *arguments: object) -> Any:
        """Make an object of a SMOL program, as `new` does. This waits until a running program stops.

        Args:
            class_name: The name of its class.
            *arguments: Its fields, the inherited ones first. A Python list stands for a List.

        Returns:
            The object. Its fields are attributes, and its methods can be called from any thread.

        Raises:
            ProgramError: There is no such class, an argument does not fit, or an initial value fails.
            InputError: The program is not in SMOL.
        """
        if not isinstance(runtime := self._workspace.runtime, Drivable):
            raise InputError("only the objects of a SMOL program can be made with `new`")
        return runtime.new(class_name, arguments)

    def save(self, path: File, /) -> None:
        """Write a checkpoint of a SMOL program, for `restore`. A running one is saved at a safepoint.

        Args:
            path: The file. It is replaced only once the new one is whole.

        Raises:
            InputError: The program is not in SMOL, or the file cannot be written.
            Error: The program has failed, or is held where it cannot be saved.
        """
        from smolkg.workspace.checkpoints.keeper import save_soon

        save_soon(self._workspace, Path(path))

    def reload(self) -> bool:
        """Read the RDF files, the graphs and the endpoint anew, at a running program's next safepoint.

        One that cannot be read, or has lost all its triples, keeps its last good version, with a warning.

        Returns:
            Whether any has changed.
        """
        has_changed = bool(self._workspace.live.reload())
        if has_changed:
            self.notify()
        return has_changed

    @property
    def lock(self) -> AbstractContextManager[None]:
        """Change objects inside `with kg.lock:`, and no other thread's query sees the change half made."""
        return self._workspace.hold

    def snapshot(self) -> AbstractContextManager[None]:
        """Put several questions to one state.

        Returns:
            A context manager. In its block the program stands still, and Python objects are read once.
        """
        return QuestionHold(self._workspace.lock)

    @property
    def store(self) -> "Store":
        """The rdflib Store beneath `graph` and `dataset`. It is read-only unless the graph is `writable`."""
        return self._store

    @property
    def graph(self) -> "rdflib.Graph":
        """A live `rdflib.Graph` of all sources together, with what follows from them."""
        return self._store.default_graph

    @cached_property
    def dataset(self) -> "rdflib.Dataset":
        """A live `rdflib.Dataset` with each source as a named graph. Its default graph is `graph`."""
        from smolkg.store.graphs import LiveDataset

        return LiveDataset(self.store, default_union=True)

    def query(self, text: str, /, **bindings: object) -> "Result":
        """Answer a SPARQL query.

        Args:
            text: A SPARQL 1.1 query. The graph's prefixes need no declaration.
            **bindings: Values for its variables: rdflib terms, objects of the program, or Python values.

        Returns:
            An rdflib `Result`. It is complete, so it stays as it is when the program goes on.
            With the extra `arrow` it is also an Arrow stream, which Polars and pyarrow read.

        Raises:
            InputError: The text is not SPARQL, a binding cannot be used, or a SERVICE cannot be asked.
            ProgramError: A rule method that the query needs fails.
        """
        return self._store.query(text, {}, bindings, None)

    def update(self, text: str, /, **bindings: object) -> None:
        """Carry out a SPARQL update, all of it or nothing. A running program takes it at a safepoint.

        Triples that stand for fields are written to those. Others go to the graphs in memory, never to files.

        Args:
            text: A request in SPARQL 1.1 Update. The graph's prefixes need no declaration.
            **bindings: Values for its variables, as for `query`.

        Raises:
            Error: The graph is not `writable`.
            InputError: The text is no update, or is refused. The message gives the reason.
            ProgramError: A rule method that its pattern needs fails, or the initial value of a new object.
        """
        self._store.update(text, {}, bindings, None)

    def frame(self, text: str, /, **bindings: object) -> "pandas.DataFrame":
        """Answer a SPARQL query as a table.

        Args:
            text: A SPARQL 1.1 query. The graph's prefixes need no declaration.
            **bindings: Values for its variables: rdflib terms, objects of the program, or Python values.

        Returns:
            A pandas DataFrame of Python's own values and the program's objects, a column for a variable.

        Raises:
            InputError: As for `query`, or pandas is not installed.
            ProgramError: As for `query`.
        """
        from smolkg.frontends.notebook.frame import data_frame

        return data_frame(self._store.table(text, bindings))

    def subscribe(
        self, query: str, callback: "Callable[[Change], object]", /, **bindings: object
    ) -> "Subscription":
        """Be told of the rows that come and go in the answer to a SPARQL query, inferred ones too.

        Subscribers are told when `run` returns, when `with kg.lock:` ends, after an update, on `notify`, and
        at safepoints while a served program runs. No change gives no call.

        Args:
            query: A SPARQL 1.1 query.
            callback: Takes each change. The first adds the whole answer, before this returns, unless that
                is empty. It runs while the program stands still, and may query. A failure is a warning.
            **bindings: As for `query`.

        Returns:
            The subscription, which lasts until it is closed.

        Raises:
            InputError: As for `query`, or the callback cannot be called.
            ProgramError: As for `query`.
        """
        from smolkg.store.standing import standing_query
        from smolkg.workspace.subscriptions import Change

        if not callable(callback):
            raise InputError(f"{described(callback)} cannot be called", hint="give a function of one change")
        with self._workspace.lock.soon():
            standing, rows = standing_query(lambda: self._workspace.engine, self._store, query, bindings)
            return self._subscriptions.add(
                standing, lambda delta: callback(Change(rows(delta.added), rows(delta.removed)))
            )

    def notify(self) -> None:
        """Tell subscribers now of what has changed. A running program gives way at its next safepoint."""
        lock = self._workspace.lock
        if lock.listeners:
            with lock.soon():
                lock.announce()

    def mark(self, label: str | None = None) -> int:
        """Remember the present state. A running program is marked at its next safepoint.

        Only what has changed since the last mark is stored. In SPARQL, mark n is the named graph
        `<urn:smolkg:state:n>`, which has `smol:stateNumber n` in the default graph.

        Args:
            label: A text, which becomes its `smol:stateLabel`.

        Returns:
            Its number: 0, 1, 2 and so on.

        Raises:
            InputError: The label is no string.
        """
        from smolkg.workspace.history import mark

        return mark(self._workspace, label).number

    def at(self, number: int, /) -> "KnowledgeGraph":
        """Go back to a marked state.

        Args:
            number: That of the mark.

        Returns:
            A read-only graph that answers as this one did then, with the ontology of that time. The objects
            that it takes and gives are the program's own, so their attributes are those of the present.

        Raises:
            InputError: There is no such mark, or it was dropped. Its questions raise that too, once it is.
        """
        from smolkg.workspace.history import PastWorkspace

        if type(number) is not int or self._last_past is None or self._last_past[0] != number:
            self._last_past = number, _PastGraph(self, PastWorkspace(self._workspace, number))
        self._workspace.live.lifted.heap.marks.numbered(number)
        return self._last_past[1]

    def diff(self, first: int, second: int, /) -> "Change":
        """Find what has changed from one marked state to another.

        Args:
            first: The number of one mark.
            second: That of the other, which may be the earlier.

        Returns:
            The triples that were `added` and `removed`, inferred ones too, each as an rdflib Graph.

        Raises:
            InputError: There is no such mark, or it was dropped.
        """
        from smolkg.store.results import graph_of
        from smolkg.workspace.history import changes
        from smolkg.workspace.subscriptions import Change

        found, engine = changes(self._workspace, first, second), self._workspace.engine
        return Change(*(graph_of(triples, engine.heap, engine.prefixes) for triples in found))

    def show(self, obj: object, /) -> "Picture":
        """Draw a node with its values and its neighbours.

        Args:
            obj: An object of the program, an IRI, or a prefixed name.

        Returns:
            A picture that a notebook shows.

        Raises:
            InputError: `obj` is none of those.
        """
        from smolkg.frontends.notebook.picture import Picture
        from smolkg.frontends.notebook.surroundings import node_of, surroundings

        with self._workspace.lock:
            engine = self._workspace.engine
            return Picture(surroundings(engine, node_of(obj, engine.prefixes, self._store.value_of)))

    def member(self, text: str, /) -> list[Any]:
        """Find the members of a class expression.

        Args:
            text: A class expression in Manchester syntax.

        Returns:
            Objects of the program as they are, and other members as rdflib terms.

        Raises:
            InputError: The text is not a class expression.
            InconsistentError: The state contradicts the ontology, so that everything would be a member.
        """
        with self._workspace.lock:
            engine = self._workspace.engine
            members, heap = self._advised_members(engine, Text(text, "<class expression>")), engine.heap
            if not heap.mirror and heap.everything.types.issuperset(map(type, members)):
                return members
            from smolkg.rdf.rdflib_terms import to_rdflib

            pairs = zip(members, map(heap.original, members), strict=True)
            return [
                to_rdflib(heap.to_term(each)) if original is None else original for each, original in pairs
            ]

    def validate(self, shapes: "File | rdflib.Graph", /) -> "Report":
        """Check the state against SHACL shapes.

        Args:
            shapes: An RDF file, or an rdflib Graph.

        Returns:
            A report, which is true if the state conforms.

        Raises:
            InputError: The shapes cannot be read, or are not valid SHACL.
        """
        from smolkg.store.shapes import Shapes

        if isinstance(shapes, str | PathLike):
            return self._workspace.live.report(self._workspace.read_shapes(Path(shapes)))
        return self._workspace.live.report(Shapes(shapes))

    def check(self) -> "Verdict":
        """Check the state against the ontology's axioms.

        Returns:
            A verdict, which is true if the state is consistent, and otherwise explains each fault.

        Raises:
            InputError: The reasoner is not "owl".
        """
        with self._workspace.lock:
            return self._workspace.engine.verdict()

    def diagnose(self) -> list[Diagnostic]:
        """Check the program's types, queries and `links` clauses, without running it.

        Returns:
            The errors and warnings, in the order of the text.
        """
        return self._workspace.checks.diagnose()

    def infer(
        self,
        text: str,
        /,
        arguments: Mapping[str, str] | None = None,
        *,
        expect: Mapping[str, str] | None = None,
        strict: bool = False,
    ) -> dict[str, str]:
        """Infer what each variable of a query is in every state.

        Args:
            text: A SPARQL query.
            arguments: For each variable that will be given, its type in Manchester syntax.
            expect: For other variables, the types that they must have.
            strict: Whether each argument must be known to meet what the query asks of it.

        Returns:
            The type of each variable, in Manchester syntax.

        Raises:
            InputError: The query or a type cannot be parsed.
            CheckError: The query can have no answer, or a type is not met.
        """
        types, found = self._workspace.checks.infer(Text(text, "<query>"), arguments, expect, strict)
        if errors := [each for each in found if each.is_error]:
            raise CheckError(errors)
        for each in found:
            warn(each.message, each.span, each.hint)
        return types

    def classes(self, namespace: str | None = None, /) -> "Namespace":
        """Use the ontology's classes, properties and individuals as Python's own.

        Args:
            namespace: A prefix or a namespace IRI. By default, that of `domain:`.

        Returns:
            An object with an attribute for each name of the namespace.

        Raises:
            InputError: There is no such prefix.
        """
        from smolkg.frontends.classes.namespace import Namespace

        return Namespace(self._universe, namespace and str(namespace))

    def explain(self, triple: "str | tuple[Any, Any, Any]", /) -> "Explanation | None":
        """Find why the graph has a triple.

        Args:
            triple: A line of Turtle, or three values like the bindings of `query`.

        Returns:
            A tree of reasons that ends in fields, files and axioms, or None if the graph lacks the triple.

        Raises:
            InputError: It is not one triple.
        """
        with self._workspace.lock:
            return self._workspace.engine.why(*self._values_of(triple))

    def why_empty(self, text: str, /, **bindings: object) -> "WhyEmpty":
        """Find the first pattern or filter of a query that leaves no rows.

        Args:
            text: A SPARQL 1.1 query.
            **bindings: As for `query`.

        Returns:
            The rows that are left after each part, and the values that are there where none are left.

        Raises:
            InputError: As for `query`.
            ProgramError: As for `query`.
        """
        from smolkg.engine.diagnosis.why_empty import why_empty

        return self._examined(why_empty, text, bindings)

    def why_not(self, triple: "str | tuple[Any, Any, Any]", /) -> "WhyNot":
        """Find why the graph lacks a triple.

        Args:
            triple: As for `explain`.

        Returns:
            Its nearest proofs, each with the premise that fails and the values that are there instead.

        Raises:
            InputError: It is not one triple.
        """
        from smolkg.engine.diagnosis.why_not import why_not

        with self._workspace.lock:
            text = Text(triple if isinstance(triple, str) else "", "<triple>")
            return why_not(self._workspace.engine, self._values_of(triple), text)

    def analyze(self, text: str, /, **bindings: object) -> "AnalyzedPlan":
        """Run a query, and measure each step of its plan.

        Args:
            text: A SPARQL 1.1 query.
            **bindings: As for `query`.

        Returns:
            The plan, with the rows and the time of each step.

        Raises:
            InputError: As for `query`.
            ProgramError: As for `query`.
        """
        from smolkg.engine.diagnosis.analysis import analyze

        return self._examined(analyze, text, bindings)

    def _examined(self, examine: Callable[..., _R], text: str, bindings: Mapping[str, Any]) -> _R:
        if not isinstance(text, str):
            raise InputError(f"a query is a text, not {described(text)}")
        with self._workspace.lock:
            engine = self._workspace.engine
            given = {name.lstrip("?$"): each for name, each in bindings.items()}
            prepared = engine.prepare(Text(text, "<query>"), tuple(given))
            return examine(engine, prepared, self._store.arguments(prepared, given))

    def _values_of(self, triple: "str | tuple[Any, Any, Any]") -> list[Any]:
        engine = self._workspace.engine
        if isinstance(triple, str):
            return list(map(engine.heap.from_term, engine.parse_triple(Text(triple, "<triple>"))))
        if not isinstance(triple, tuple | list) or len(triple) != 3:
            raise InputError(f"{triple!r} is not a triple", hint="give a line of Turtle, or three terms")
        return list(map(self._store.value_of, triple))

    def serve(
        self,
        port: int = 8000,
        host: str = "127.0.0.1",
        *,
        token: str | None = None,
        cors: Collection[str] = (),
        timeout: float = 10,
        max_rows: int = 100_000,
    ) -> "Server":
        """Serve the SPARQL endpoint and the console, in the background.

        This does not start the program. While `run` runs it, clients are answered at its safepoints.

        Args:
            port: Where to listen. 0 takes any free port.
            host: The address to listen on. Any but loopback needs a token.
            token: What each client must show. With one, the server of a `writable` graph takes updates.
            cors: The origins whose pages may query.
            timeout: The most seconds that one query may take.
            max_rows: The most rows that one answer may have.

        Returns:
            The server, which runs until it is closed.

        Raises:
            InputError: The port cannot be had, or a setting cannot be used.
        """
        from smolkg.frontends.server.driver import Driver
        from smolkg.frontends.server.server import Server, listen
        from smolkg.frontends.server.settings import ServerSettings

        _ = self._store  # the engine is set up here, not by the first client's thread
        settings = ServerSettings(
            host, port, token, [cors] if isinstance(cors, str) else cors, timeout, max_rows
        )
        return Server(self._debugger, settings, listen(settings), Driver(self._debugger, reports=False))

    def iri(self, obj: object, /) -> "rdflib.URIRef":
        """Find the name of an object.

        Args:
            obj: An object of the program.

        Returns:
            Its IRI.

        Raises:
            InputError: The object is not in the graph, or has been destroyed.
        """
        import rdflib

        def find(heap: "Heap") -> Any:
            if heap.mirror:
                return heap.mirror.image_of(obj)
            if not any(isinstance(obj, cls.python_type) for cls in heap.classes):
                return None
            if (value := self._store.value_of(obj)) is None:
                raise InputError("the object has been destroyed, and has no IRI any more")
            return value

        if (
            iri := self._found(lambda heap: (value := find(heap)) and heap.to_term(heap.from_program(value)))
        ) is None:
            raise InputError(f"{described(obj)} is not an object of the program")
        return rdflib.URIRef(iri.value)

    def object(self, iri: str, /) -> Any:
        """Find the object that has a name.

        Args:
            iri: An IRI from an answer, or from `iri`.

        Returns:
            The object itself.

        Raises:
            InputError: The IRI names no live object.
        """
        from smolkg.rdf.values import IRI

        if (found := self._found(lambda heap: heap.original(heap.from_term(IRI(str(iri)))))) is None:
            raise InputError(f"<{iri}> names no live object of the program")
        return found

    def _found(self, find: "Callable[[Heap], Any]") -> Any:
        """Python objects are read anew only if need be, so that a loop over an answer stays linear."""
        heap = self._store.heap
        with self._workspace.quiet_hold:
            found = None if heap.has_keys() else find(heap)
        if found is None:
            with self._workspace.lock:
                return find(heap)
        return found

    @cached_property
    def _advised_members(self) -> Callable[..., list[Any]]:
        """An import in `member` itself would be a large part of its time."""
        from smolkg.engine.hints.advice import advised_members

        return advised_members

    @cached_property
    def _universe(self) -> "Universe":
        from smolkg.frontends.classes.universe import Universe

        with self._workspace.lock:
            return Universe(self._workspace)

    @cached_property
    def _store(self) -> "VirtualStore":
        with self._workspace.lock.soon():
            return self._workspace.live.store

    @cached_property
    def _subscriptions(self) -> "Subscriptions":
        from smolkg.workspace.subscriptions import Subscriptions

        return Subscriptions(self._workspace)


class _PastGraph(KnowledgeGraph):
    """What `KnowledgeGraph.at` gives."""

    def __init__(self, present: KnowledgeGraph, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._present = present

    def at(self, number: int, /) -> KnowledgeGraph:
        return self._present.at(number)

    def diff(self, first: int, second: int, /) -> "Change":
        return self._present.diff(first, second)

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise InputError(
            "a past state can only be asked", hint="do this with the graph that `at` was called on"
        )

    run = new = save = reload = update = subscribe = mark = serve = _refuse
