"""Put a SHACL report in the program's terms: objects with their classes, and fields."""

import re
from collections.abc import Iterator
from typing import Any

import rdflib
from rdflib.namespace import SH

from smolkg.engine.engine import Engine
from smolkg.logic.terms import Node
from smolkg.rdf.rdflib_terms import from_rdflib
from smolkg.rdf.values import IRI, Value
from smolkg.runtime import ClassInfo

_PYTHON_LITERAL = re.compile(r'Literal\("([^"]*)"(?:, datatype=[^)]*| = [^)]*)?\)')


def readable(conforms: bool, report: rdflib.Graph, engine: Engine) -> str:
    results = sorted("\n".join(_lines(report, result, engine)) for result in report.objects(None, SH.result))
    return "\n".join([f"Conforms: {conforms}", *results]) + "\n"


def _lines(report: rdflib.Graph, result: Any, engine: Engine) -> Iterator[str]:
    def value_of(predicate: rdflib.URIRef) -> Value:
        return engine.heap.value(from_rdflib(report.value(result, predicate)))

    focus = value_of(SH.focusNode)
    owner = focus.owner if type(focus) is Node else focus
    cls = next((cls for cls in engine.heap.classes if cls.python_type is type(owner)), None)
    head = f"{engine.show(value_of(SH.resultSeverity)).removeprefix('sh:')} at {engine.show(focus)}"
    if cls:
        head += f", {'an object' if owner is focus else 'a node of an object'} of class {cls.name}"
    yield head
    if (result, SH.resultPath, None) in report:
        yield f"  {_path(value_of(SH.resultPath), cls, engine)}"
    if (result, SH.value, None) in report:
        yield f"  value: {engine.show(value_of(SH.value))}"
    for message in sorted(map(str, report.objects(result, SH.resultMessage))):
        yield "  problem: " + _PYTHON_LITERAL.sub(r"\1", message)
    shape = value_of(SH.sourceShape)
    constraint = engine.show(value_of(SH.sourceConstraintComponent))
    yield f"  constraint: {constraint}" + (f" of {engine.show(shape)}" if type(shape) is IRI else "")


def _path(path: Value, cls: ClassInfo | None, engine: Engine) -> str:
    if type(path) is not IRI:
        return "path: one of several steps"
    local = re.split("[#/]", path.value)[-1]
    names = (field.name for field in (cls.fields if cls else ()) if f"_{local}".endswith(f"_{field.name}"))
    field = max(names, key=len, default=None)
    return f"field: {field} ({engine.show(path)})" if field else f"path: {engine.show(path)}"
