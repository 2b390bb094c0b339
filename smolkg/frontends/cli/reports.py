"""A validation's report, as `smolkg validate` writes it for other programs."""

import json
from typing import Any

import rdflib
from rdflib.namespace import RDF, SH

from smolkg.languages.sparql.results import json_bindings
from smolkg.rdf.rdflib_terms import from_rdflib
from smolkg.store.shapes import Report
from smolkg.store.terms import exact_copy

_TERMS = ("focusNode", "value", "resultSeverity", "sourceShape", "sourceConstraintComponent")
_REPEATS = {SH.zeroOrMorePath: "*", SH.oneOrMorePath: "+", SH.zeroOrOnePath: "?"}


def written(report: Report, format: str) -> str:
    if format == "turtle":
        return exact_copy(report.graph).serialize(format="turtle").rstrip()
    if format == "json":
        graph = report.graph
        results = _results(graph, graph.value(None, RDF.type, SH.ValidationReport), SH.result)
        return json.dumps({"conforms": report.conforms, "results": results}, indent=2, ensure_ascii=False)
    return report.text.rstrip()


def _results(graph: rdflib.Graph, holder: Any, link: rdflib.URIRef) -> list[dict[str, Any]]:
    return sorted((_result(graph, each) for each in graph.objects(holder, link)), key=str)


def _result(graph: rdflib.Graph, node: Any) -> dict[str, Any]:
    terms = {
        name: from_rdflib(value) for name in _TERMS if (value := graph.value(node, SH[name])) is not None
    }
    result: dict[str, Any] = {**json_bindings(list(terms), list(terms.values()))}
    if (path := graph.value(node, SH.resultPath)) is not None:
        result["resultPath"] = _path(graph, path)
    result["resultMessage"] = sorted(map(str, graph.objects(node, SH.resultMessage)))
    if details := _results(graph, node, SH.detail):
        result["detail"] = details
    return result


def _path(graph: rdflib.Graph, node: Any) -> str:
    """In the syntax of SPARQL."""
    if isinstance(node, rdflib.URIRef):
        return f"<{node}>"
    options = graph.value(node, SH.alternativePath)
    if options is not None or (node, RDF.first, None) in graph:
        steps = (_path(graph, each) for each in graph.items(node if options is None else options))
        return f"({('/' if options is None else '|').join(steps)})"
    link, inner = next(
        pair for pair in graph.predicate_objects(node) if pair[0] in (SH.inversePath, *_REPEATS)
    )
    return f"({'^' * (link == SH.inversePath)}{_path(graph, inner)}{_REPEATS.get(link, '')})"  # type: ignore[call-overload]
