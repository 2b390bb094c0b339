"""The changes that one update makes to the user's graphs."""

from collections.abc import Callable, Collection, Hashable
from functools import partial

from smolkg.engine.sources import DOMAIN, HEAP, GraphName
from smolkg.languages.sparql.updates import GraphChoice, GraphOperation
from smolkg.rdf.values import IRI, Blank, Term, Triple
from smolkg.rdf.vocabulary import OWL, RDF, RDFS, SH, SMOL, SWRL, XSD
from smolkg.runtime.writing import RefusedWriteError
from smolkg.workspace.data import DataChange, Statement, UserData, triple_key
from smolkg.workspace.live_engine import LiveEngine

_OURS, _STATES = "urn:smolkg:", "urn:smolkg:state:"
_OF_SCHEMAS = tuple(each.base for each in (RDF, RDFS, OWL, XSD, SH, SWRL, SMOL))
_MERE_FACTS = (RDFS.label, RDFS.comment, RDFS.seeAlso, RDF.value, OWL.NamedIndividual, OWL.Thing)


class GraphEdits:
    """Each takes effect in `data` at once, and in the engine at `publish`.

    `own_words` gives the ontology's own names for those of RDFS and OWL.
    """

    def __init__(self, live: LiveEngine, data: UserData, own_words: Callable[[], Collection[Term]]) -> None:
        self._live, self._data, self._own_words = live, data, own_words
        self._undo: list[Callable[[], None]] = []
        self._net: dict[Hashable, tuple[Statement, bool]] = {}
        self._changed: set[GraphName] = set()
        self._bears_on_schema = False

    def check_writable(self, name: GraphName) -> None:
        """Refuse a graph that is not the user's."""
        if type(name) is IRI and name.value.startswith(_OURS) and name != DOMAIN:
            what = "a past state" if name.value.startswith(_STATES) else "not the user's data"
            what = "the program's state" if name == HEAP else what
            raise RefusedWriteError(f"the graph <{name.value}> is read-only here: it is {what}")
        if "domain" in self._live.options.without:
            raise RefusedWriteError(
                "the source 'domain' is switched off, so the user's graphs take no writes"
            )

    def stating(self, triple: Triple, graph: GraphName | None) -> list[GraphName]:
        """The graphs that have a triple: among all, or just the one."""
        if "domain" in self._live.options.without:
            return []
        identity, graphs = triple_key(triple), self._graphs
        return [name for name in (graphs if graph is None else [graph]) if identity in graphs.get(name, ())]

    def add(self, triple: Triple, graph: GraphName) -> None:
        self._set_existing(graph, True)
        self._state((*triple, graph), True)

    def remove(self, triple: Triple, graph: GraphName) -> None:
        self._state((*triple, graph), False)

    def manage(self, operation: GraphOperation) -> None:
        """Carry out CLEAR, DROP, CREATE, ADD, COPY or MOVE."""
        keyword, targets = operation.keyword, self._chosen(operation.target, operation.keyword)
        needed = self._chosen(operation.source, keyword) if operation.source else targets
        for name in needed:
            if (name in self._graphs) == (keyword == "CREATE"):
                if operation.silent:
                    return
                state = "exists already" if keyword == "CREATE" else "does not exist"
                raise RefusedWriteError(f"the graph {self._live.engine.show(name)} {state}")
        if operation.source and needed == targets:
            return
        for name in targets if keyword != "ADD" else ():
            self._clear(name, drops=keyword == "DROP")
        if operation.source:
            self._set_existing(targets[0], True)
            for triple in self._graphs[needed[0]].values():
                self.add(triple, targets[0])
        if keyword == "MOVE":
            self._clear(needed[0], drops=True)

    def publish(self) -> None:
        """Bring the engine up to date. Mere facts leave its axioms, rules and indexes as they are."""
        if not self._changed:
            return
        if self._bears_on_schema or self._live.engine.sources.rules.axioms:
            self._live.take_data()
        else:
            graphs = self._graphs
            self._live.take_facts(
                {name: list(graphs[name].values()) if name in graphs else None for name in self._changed}
            )
        self._changed, self._bears_on_schema = set(), False

    def commit(self) -> None:
        pairs = self._net.values()
        change = DataChange(
            [each for each, is_in in pairs if is_in], [each for each, is_in in pairs if not is_in]
        )
        for listener in self._data.listeners if pairs else ():
            listener(change)

    def roll_back(self) -> None:
        steps, self._undo = self._undo, []
        for step in reversed(steps):
            step()
        self.publish()

    @property
    def _graphs(self) -> dict[GraphName, dict[Hashable, Triple]]:
        return self._data.graphs(self._live.documents)

    def _chosen(self, choice: GraphChoice, keyword: str) -> list[GraphName]:
        if isinstance(choice, IRI):
            self.check_writable(choice)
            return [choice]
        self.check_writable(DOMAIN)
        if choice != "NAMED" and self._live.engine.sources.has_program:
            hint = f"name a graph, such as <{DOMAIN.value}>, which has the triples of the files"
            raise RefusedWriteError(f"{keyword} with {choice} would take in the program's state", hint=hint)
        return [name for name in self._graphs if choice == "ALL" or (name == DOMAIN) == (choice == "DEFAULT")]

    def _clear(self, name: GraphName, drops: bool) -> None:
        for triple in list(self._graphs.get(name, {}).values()):
            self.remove(triple, name)
        self._set_existing(name, not drops or name == DOMAIN)

    def _set_existing(self, name: GraphName, exists: bool) -> None:
        if (name in self._graphs) != exists:
            self._undo.append(partial(self._set_existing, name, not exists))
            self._data.set_existing(name, exists)
            self._changed.add(name)

    def _state(self, statement: Statement, is_there: bool) -> None:
        if (triple_key(statement[:3]) in self._graphs.get(statement[3], ())) == is_there:
            return
        self._bears_on_schema = self._bears_on_schema or self._is_of_schema(*statement[1:3])
        self._undo.append(partial(self._state, statement, not is_there))
        self._data.state(statement, is_there)
        self._changed.add(statement[3])
        if self._net.pop(identity := triple_key(statement), None) is None:
            self._net[identity] = statement, is_there

    def _is_of_schema(self, predicate: IRI, value: Term) -> bool:
        """Whether a triple could be a part of an axiom or a rule."""
        word = value if predicate == RDF.type else predicate
        if type(word) is Blank or value == SMOL.null or word in self._own_words():
            return True
        return type(word) is IRI and word.value.startswith(_OF_SCHEMAS) and word not in _MERE_FACTS
