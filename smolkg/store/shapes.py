"""SHACL validation, straight on the virtual graph."""

import re
from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import rdflib
from rdflib.namespace import SH

from smolkg.base.collector import CollectorPaused
from smolkg.engine.engine import Engine
from smolkg.engine.hints.review import Review, Yield
from smolkg.engine.rule_sources import iris_in, rules_among
from smolkg.errors import Error, InputError, give_hints, warn
from smolkg.rdf.rdflib_terms import from_rdflib, to_rdflib
from smolkg.rdf.reading import missing_imports, read_rdf
from smolkg.rdf.values import IRI
from smolkg.runtime.state_lock import StateLock
from smolkg.store.virtual import VirtualStore
from smolkg.text import Text

if TYPE_CHECKING:
    from smolkg.store.shacl.validator import Validator

_Mention: TypeAlias = tuple[IRI, int, int]
_MOST_KEPT = 16
_ABOUT_THE_DATA = (
    SH.targetClass,
    SH.targetSubjectsOf,
    SH.targetObjectsOf,
    SH.path,
    SH.inversePath,
    SH["class"],
)


class Report(NamedTuple):
    """The outcome of a SHACL validation. It is true if the state conforms, and prints as its text.

    Attributes:
        conforms: Whether the state conforms to the shapes.
        graph: The report in SHACL's own vocabulary.
        text: The report for people, in terms of objects and fields.
    """

    conforms: bool
    graph: rdflib.Graph
    text: str

    def __bool__(self) -> bool:
        return self.conforms

    def __str__(self) -> str:
        return self.text


class Shapes(NamedTuple):
    """`text` is what they were read from."""

    graph: rdflib.Graph
    text: Text = Text("", "the shapes")


def read_shapes(text: Text, prefixes: Mapping[str, str]) -> Shapes:
    return Shapes(_parsed(text, tuple(prefixes.items())), text)


def warn_of_unknown_names(shapes: Shapes, engine: Engine) -> None:
    engine.names.warn_of_unknown(shapes.text, _mentions(shapes))


class _KeptShapes:
    """Some shapes, with what has been made for them."""

    def __init__(self, shapes: Shapes, engine: Engine) -> None:
        self.validator: Validator | None = None
        self.review = Review()
        self.mentions = list(_mentions(shapes))
        triples: list[Any] = list(shapes.graph) if (None, SH.rule, None) in shapes.graph else []
        prefixes = {**engine.prefixes, **{name: str(iri) for name, iri in shapes.graph.namespaces()}}
        self._rules = rules_among([tuple(map(from_rdflib, each)) for each in triples], prefixes)  # type: ignore[misc]
        self._extended: tuple[object, rdflib.Graph, Engine] | None = None

    def with_rules(self, graph: rdflib.Graph, engine: Engine, lock: StateLock) -> tuple[rdflib.Graph, Engine]:
        """The graph and the engine in which the rules of the shapes are in force."""
        if not self._rules:
            return graph, engine
        engine.name(self._named)
        if self._extended is None or self._extended[0] is not engine.view():
            extended = engine.with_rules(self._rules)
            self._extended = engine.view(), VirtualStore(extended, lock).default_graph, extended
        return self._extended[1:]

    @cached_property
    def _named(self) -> set[IRI]:
        return iris_in(self._rules)


class Validators:
    """The shapes that were used last, each with what it has compiled and found."""

    def __init__(self, lock: StateLock) -> None:
        self._lock = lock
        self._kept: dict[Hashable, _KeptShapes] = {}

    def validate(self, graph: rdflib.Graph, shapes: Shapes, engine: Engine) -> Report:
        """Validate `graph`, which is the engine's default graph, with what the rules of the shapes add to it.

        Raises:
            InputError: The shapes are faulty.
        """
        from smolkg.store.shacl.validator import Validator

        key = _identity(shapes)
        kept = self._kept.pop(key, None) or _KeptShapes(shapes, engine)
        engine.name(iri for iri, _, _ in kept.mentions)
        graph, engine = kept.with_rules(graph, engine, self._lock)
        engine.names.warn_of_unknown(shapes.text, kept.mentions)
        try:
            with CollectorPaused():
                if kept.validator is None or not kept.validator.is_current(engine):
                    kept.validator, kept.review = Validator(graph, shapes.graph, engine), Review()
                report = Report(*kept.validator.run())
        except (Error, KeyboardInterrupt):
            raise
        except Exception as error:  # pySHACL has no one class for faulty shapes
            cause = str(getattr(error, "message", error)).partition("\n")[0]
            raise InputError(f"{shapes.text.name}: the shapes cannot be used: {cause}") from None
        self._kept[key] = kept
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        if not kept.review.accepts_all:
            from smolkg.store.shape_hints import examine_shapes

            examine = partial(examine_shapes, engine, shapes.graph, shapes.text)
            give_hints(kept.review.hints(Yield.NOTHING, (), None, examine))
        return report


def _identity(shapes: Shapes) -> Hashable:
    """A graph of the user's counts by its content, since it may have been edited."""
    if shapes.text.content:
        return shapes.text
    return frozenset(shapes.graph), tuple(shapes.graph.namespaces())


def _mentions(shapes: Shapes) -> Iterator[_Mention]:
    """The classes and properties that the shapes look at. With a misspelt target, any state conforms."""
    for predicate in _ABOUT_THE_DATA:
        parts = _within_paths(shapes.graph) if predicate == SH.path else shapes.graph.objects(None, predicate)
        for name in sorted({each for each in parts if type(each) is rdflib.URIRef}):
            found = re.search(rf"(\w*:|#){re.escape(name.rpartition('#')[2])}\b", shapes.text.content)
            yield IRI(str(name)), *(found.span() if found else (0, 0))


def _within_paths(graph: rdflib.Graph) -> list[Any]:
    """Each path, and all its parts."""
    found = list(seen := set(graph.objects(None, SH.path)))
    for node in found:
        new = set(graph.objects(node)) - seen - {rdflib.RDF.nil} if type(node) is rdflib.BNode else set()
        seen |= new
        found += new
    return found


@lru_cache(maxsize=16)
def _parsed(text: Text, prefixes: tuple[tuple[str, str], ...]) -> rdflib.Graph:
    document = read_rdf(text, dict(prefixes), "shape")
    for missing in missing_imports([document]):
        warn(f"{text.name} imports <{missing.value}>, which is not fetched; its shapes are left out")
    graph = rdflib.Graph()
    for prefix, iri in (*prefixes, *document.prefixes.items()):
        graph.bind(prefix, iri, replace=True)
    for triples in document.graphs.values():
        for subject, predicate, value in triples:
            graph.add((to_rdflib(subject), to_rdflib(predicate), to_rdflib(value)))
    if not any(predicate.startswith(str(SH)) for predicate in map(str, graph.predicates())):
        warn(f"{text.name} has no shapes, so any state conforms")
    return graph
