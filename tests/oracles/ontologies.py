"""Random ontologies over the heaps of `heaps`, and their consequences according to owlrl."""

import owlrl
import rdflib
from rdflib import OWL, RDF

from tests.oracles.heaps import PREFIXES, comparable

CLASSES = [f"domain:K{number}" for number in range(5)]
PROPERTIES = [f"domain:p{number}" for number in range(4)]
LIFTED_CLASSES = ["prog:A", "prog:B", "prog:C", "domain:On", "domain:Off", "domain:Cog"]
LIFTED_PROPERTIES = ["prog:A_next", "prog:B_next", "prog:C_right", "smol:links", "domain:near", "domain:part"]
INDIVIDUALS = ["domain:home", "domain:away", "smol:null", "run:obj1", "run:obj2_link"]


def restriction(on, kind, filler):
    return f"[ a owl:Restriction ; owl:onProperty {on} ; owl:{kind} {filler} ]"


class RandomOntology:
    """Axioms of OWL 2 RL without equality, in Turtle."""

    def __init__(self, rng):
        self.rng = rng
        self.turtle = "\n".join(f"{self.axiom()} ." for _ in range(rng.randint(4, 14)))

    def one(self, *options):
        return self.rng.choice(options)()

    def own_class(self):
        return self.rng.choice(CLASSES)

    def own_property(self):
        return self.rng.choice(PROPERTIES)

    def any_property(self):
        return self.rng.choice(PROPERTIES + LIFTED_PROPERTIES)

    def individual(self):
        return self.rng.choice(INDIVIDUALS)

    def axiom(self):
        return self.one(
            *[lambda: f"{self.premise(2)} rdfs:subClassOf {self.conclusion(1)}"] * 6,
            *[lambda: f"{self.any_property()} rdfs:subPropertyOf {self.own_property()}"] * 3,
            lambda: f"{self.own_class()} owl:equivalentClass {self.own_class()}",
            lambda: f"{self.own_property()} owl:equivalentProperty {self.own_property()}",
            lambda: f"{self.any_property()} rdfs:{self.rng.choice(['domain', 'range'])} {self.own_class()}",
            lambda: f"{self.own_property()} owl:inverseOf {self.own_property()}",
            lambda: f"{self.own_property()} a owl:TransitiveProperty",
            lambda: f"{self.own_property()} a owl:{self.rng.choice(['Transitive', 'Symmetric'])}Property",
            lambda: (
                f"{self.own_property()} owl:propertyChainAxiom ({self.any_property()} {self.any_property()})"
            ),
            lambda: f"{self.individual()} {self.own_property()} {self.individual()}",
            lambda: f"{self.individual()} a {self.own_class()}",
        )

    def premise(self, depth):
        named = [lambda: self.rng.choice(CLASSES + LIFTED_CLASSES)] * 3
        nested = [
            lambda: f"[ owl:intersectionOf ({self.premise(depth - 1)} {self.premise(depth - 1)}) ]",
            lambda: f"[ owl:unionOf ({self.premise(depth - 1)} {self.premise(depth - 1)}) ]",
            *[lambda: restriction(self.any_property(), "someValuesFrom", self.premise(depth - 1))] * 3,
            lambda: restriction(self.any_property(), "hasValue", self.individual()),
        ]
        return self.one(*named, *(nested if depth else ()))

    def conclusion(self, depth):
        nested = [
            lambda: f"[ owl:intersectionOf ({self.conclusion(depth - 1)} {self.conclusion(depth - 1)}) ]",
            lambda: restriction(self.any_property(), "allValuesFrom", self.conclusion(depth - 1)),
            lambda: restriction(self.own_property(), "hasValue", self.individual()),
        ]
        return self.one(*[self.own_class] * 4, *(nested if depth else ()))


def expand(name):
    prefix, local = name.split(":")
    return rdflib.URIRef(PREFIXES[prefix] + local)


def closure(triples):
    """A new graph with the triples and what owlrl infers from them."""
    graph = rdflib.Graph()
    # Heap fields are functional by construction, and the equality rules would only cost time.
    graph += (
        triple
        for triple in triples
        if triple[2] not in (OWL.FunctionalProperty, OWL.InverseFunctionalProperty)
    )
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    return graph


def patterns(rng):
    """A lookup of each shape for each class and property that the ontology may infer."""
    some = [expand(name) for name in rng.sample([*INDIVIDUALS, "run:obj2", "run:obj3", "run:obj1_link"], 3)]
    for cls in map(expand, CLASSES):
        yield from ((subject, RDF.type, cls) for subject in (None, *some))
    for predicate in map(expand, PROPERTIES):
        yield from ((subject, predicate, value) for subject in (None, *some) for value in (None, *some[:2]))


def matches(graph, pattern):
    return sorted(tuple(map(str, map(comparable, triple))) for triple in graph.triples(pattern))
