"""SHACL validation by pySHACL, straight on the virtual graph."""

import logging
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import rdflib
from rdflib.namespace import SH

from smolkg.engine.engine import Engine
from smolkg.errors import Error, InputError, warn
from smolkg.rdf.rdflib_terms import to_rdflib
from smolkg.rdf.reading import missing_imports, read_rdf
from smolkg.store.reports import readable
from smolkg.text import Text


class Report(NamedTuple):
    """The outcome of a validation. It is true if the state conforms."""

    conforms: bool
    graph: rdflib.Graph
    text: str

    def __bool__(self) -> bool:
        return self.conforms

    def __str__(self) -> str:
        return self.text


class Shapes(NamedTuple):
    """`name` is what messages call them."""

    graph: rdflib.Graph
    name: str = "the shapes"


def read_shapes(text: Text, prefixes: Mapping[str, str]) -> Shapes:
    return Shapes(_parsed(text, tuple(prefixes.items())), text.name)


def validate(graph: rdflib.Graph, shapes: Shapes, engine: Engine) -> Report:
    import pyshacl

    shapes_graph, name = shapes
    if (None, SH.rule, None) in shapes_graph:
        raise InputError(f"{name}: sh:rule is not supported, as it would write to the graph")
    advanced = any(
        (None, feature, None) in shapes_graph for feature in (SH.target, SH.expression, SH.returnType)
    )
    logger = logging.getLogger("pyshacl-validate")
    before = rdflib.NORMALIZE_LITERALS, logger.disabled
    logger.disabled = True  # it would print what we raise
    try:
        # Without `inplace`, the advanced features would copy the graph.
        conforms, report, _ = pyshacl.validate(
            graph, shacl_graph=shapes_graph, advanced=advanced, inplace=True
        )
        if isinstance(report, Exception):
            raise report
    except (Error, KeyboardInterrupt):
        raise
    except Exception as error:  # pySHACL has no one class for faulty shapes
        cause = str(getattr(error, "message", error)).partition("\n")[0]
        raise InputError(f"{name}: the shapes cannot be used: {cause}") from None
    finally:
        rdflib.NORMALIZE_LITERALS, logger.disabled = before
    return Report(conforms, report, readable(conforms, report, engine))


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
