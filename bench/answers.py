"""Ask each engine, and bring the answers to one form so that they can be compared."""

import pyoxigraph
import rdflib
from oxrdflib import OxigraphStore

from bench.town import PREFIXES, Thing, iri


def ask_oxigraph(store, query):
    return [tuple(solution) for solution in store.query(query, prefixes=PREFIXES)]


def behind_rdflib(store):
    graph = rdflib.Graph(
        OxigraphStore(store=store), rdflib.graph.DATASET_DEFAULT_GRAPH_ID, bind_namespaces="none"
    )
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace)
    return graph


def comparable(rows, query):
    plain = [tuple(map(_plain, row)) for row in rows]
    return plain if "ORDER BY" in query else sorted(plain, key=repr)


def _plain(value):
    match value:
        case Thing():
            return iri(value)
        case rdflib.URIRef():
            return str(value)
        case pyoxigraph.NamedNode():
            return value.value
        case pyoxigraph.Literal():
            return _plain(rdflib.Literal(value.value, datatype=value.datatype.value))
        case rdflib.Literal():
            return _plain(value.toPython())
        case None | str() | int():
            return value
    return round(float(value), 6)  # the engines give a mean to different numbers of digits
