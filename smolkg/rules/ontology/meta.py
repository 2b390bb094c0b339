"""Axioms that are stated in an ontology's own words for those of RDFS and OWL."""

from collections.abc import Sequence

from smolkg.rdf.values import IRI, Term, Triple
from smolkg.rdf.vocabulary import OWL, RDF, RDFS

_OF_RDFS = (RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range)
_BOTH_WAYS = (OWL.equivalentClass, OWL.equivalentProperty, OWL.sameAs)
_ABOUT_INDIVIDUALS = (OWL.Thing, OWL.Nothing, OWL.NamedIndividual, OWL.sameAs, OWL.differentFrom)


def with_standard_words(triples: Sequence[Triple], reasoner: str) -> list[Triple]:
    """Adds `a rdfs:subClassOf b` for `a :kindOf b`, if :kindOf is below rdfs:subClassOf, and the like."""
    found, is_a = list(triples), RDF.type
    added: set[Triple] = set()
    while words := standard_words(found, reasoner):
        new = [(s, word, o) for s, p, o in found for word in words.get(p, ())]
        new += [(s, p, word) for s, p, o in found if p == is_a for word in words.get(o, ())]
        if added.issuperset(new):
            break
        found += [triple for triple in dict.fromkeys(new) if triple not in added]
        added.update(new)
    return found


def standard_words(triples: Sequence[Triple], reasoner: str) -> dict[Term, list[IRI]]:
    """For each class or property, the words of the standard that it implies."""
    upward, both_ways = set(_OF_RDFS[:2]), set(_BOTH_WAYS if reasoner == "owl" else ())
    below: dict[Term, list[Term]] = {}
    for subject, predicate, value in triples:
        if predicate in upward or predicate in both_ways:
            below.setdefault(value, []).append(subject)
        if predicate in both_ways:
            below.setdefault(subject, []).append(value)
    words: dict[Term, list[IRI]] = {}
    for word in (each for each in below if isinstance(each, IRI) and _makes_axioms(each)):
        queue: list[Term] = [word]
        for current in queue:
            for name in below.get(current, ()):
                if name != word and word not in words.setdefault(name, []):
                    words[name].append(word)
                    queue.append(name)
    return words


def _makes_axioms(word: IRI) -> bool:
    return word in _OF_RDFS or (word.value.startswith(OWL.base) and word not in _ABOUT_INDIVIDUALS)
