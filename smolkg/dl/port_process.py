"""A script: prints the members of some classes as JSON, or null if the ontology is inconsistent.

It runs hermit-reasoner, a port of HermiT to Python, on a file that `document` wrote.
The classes are a JSON list on standard input.
"""

import json
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from hermit import Reasoner
from hermit.fss import parse_functional_syntax
from hermit.model import AtomicConcept
from hermit.owl_model.class_expression import OWLClass
from hermit.owl_model.owl_axiom import OWLDisjointObjectPropertiesAxiom, OWLHasKeyAxiom
from hermit.owl_model.owl_property import OWLDataProperty, OWLObjectInverseOf, OWLObjectProperty
from hermit.structural.owl_clausification import OWLClausification
from hermit.structural.owl_normalization import OWLNormalization

_KEY = re.compile(r"^HasKey\(<([^>]*)> \((.*)\) \((.*)\)\)$", re.MULTILINE)
_DISJOINT = re.compile(r"^DisjointObjectProperties\((.*)\)$", re.MULTILINE)
_PROPERTY = re.compile(r"(ObjectInverseOf\()?<([^>]*)>")


def members(document: str, goals: Sequence[str]) -> dict[str, list[str]] | None:
    axioms = [*parse_functional_syntax(document), *_skipped_by_parser(document)]
    reasoner = Reasoner(OWLClausification().clausify(OWLNormalization().process_ontology(axioms)))
    if not reasoner.is_consistent():
        return None
    return {
        goal: [f"<{each.iri}>" for each in reasoner.get_instances(AtomicConcept.create(goal[1:-1]))]
        for goal in goals
    }


def _skipped_by_parser(document: str) -> Iterator[Any]:
    for cls, of_objects, of_data in _KEY.findall(document):
        data_properties = (OWLDataProperty(iri) for _, iri in _PROPERTY.findall(of_data))
        yield OWLHasKeyAxiom(OWLClass(cls), [*_object_properties(of_objects), *data_properties])
    for properties in _DISJOINT.findall(document):
        yield OWLDisjointObjectPropertiesAxiom(_object_properties(properties))


def _object_properties(text: str) -> list[Any]:
    return [
        OWLObjectInverseOf(OWLObjectProperty(iri)) if inverse else OWLObjectProperty(iri)
        for inverse, iri in _PROPERTY.findall(text)
    ]


if __name__ == "__main__":
    print(json.dumps(members(Path(sys.argv[1]).read_text("utf-8"), json.load(sys.stdin))))
