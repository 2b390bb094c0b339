"""The axioms that a proof may rest on: the user's, and those of the class table that bear on it."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import combinations

from smolkg.dl.signature import Name, names_in, names_on_side
from smolkg.engine.sources import Sources
from smolkg.engine.theory import Theory
from smolkg.lifting.settings import ancestors
from smolkg.logic.terms import Const
from smolkg.owl import model as m
from smolkg.owl.data_ranges import is_data_range
from smolkg.rdf.values import IRI, Term, Value
from smolkg.rdf.vocabulary import RDFS, SMOL
from smolkg.runtime import ClassInfo

NULL = m.OneOf((Const(SMOL.null),))


def value_in_any_state(term: Term) -> Value:
    """The IRI of an object stays a mere name."""
    return None if term == SMOL.null else term


class Premises:
    """A checked program keeps its declarations, so here they are binding like the user's axioms."""

    def __init__(self, theory: Theory, sources: Sources) -> None:
        self._tbox = theory.tbox
        lifted = sources.lifted
        self.classes = {cls.name: m.Named(lifted.class_iri(cls)) for cls in lifted.heap.classes}
        self._by_concept = {self.classes[cls.name]: cls for cls in lifted.heap.classes}

    def axioms_for(self, question: tuple[object, ...]) -> list[m.Axiom]:
        """For a question that is made of concepts and roles."""
        names = dict.fromkeys([*self._names_of_users, *names_in(question)])
        own, queue = dict[m.Axiom, None](), list(names)
        for name in queue:
            own |= dict.fromkeys(found := self._own_by_premise.get(name, ()))
            new = {each: None for each in names_in(tuple(found)) if each not in names}
            names |= new
            queue += new
        classes = [self._by_concept[name] for name in names if name in self._by_concept]
        return [*self._tbox.axioms, *own, *self._disjointness(classes)]

    def data_ranges(self, role: IRI) -> list[m.Concept]:
        """Those that hold for every value of a property."""
        found, wider = [], [role]
        for each in wider:
            for axiom in (*self._own_by_premise.get(each, ()), *self._users_by_premise.get(each, ())):
                match axiom:
                    case m.SubClass(m.THING, m.Only(m.Role(_, False), values)) if is_data_range(values):
                        found.append(values)
                    case m.SubRole((sub,), sup) if sub.inverse == sup.inverse and sup.iri not in wider:
                        wider.append(sup.iri)
        return list(dict.fromkeys(found))

    def _disjointness(self, classes: Iterable[ClassInfo]) -> Iterator[m.Axiom]:
        """Classes that share no subclass share no object, and null is in none."""
        concepts = {cls: self.classes[cls.name] for cls in classes}
        for first, second in combinations(concepts, 2):
            if self._subclasses[first].isdisjoint(self._subclasses[second]):
                yield m.SubClass(m.And((concepts[first], concepts[second])), m.NOTHING)
        for cls, concept in concepts.items():
            if not cls.parents:
                yield m.SubClass(m.And((concept, NULL)), m.NOTHING)

    @cached_property
    def _subclasses(self) -> dict[ClassInfo, set[ClassInfo]]:
        found: dict[ClassInfo, set[ClassInfo]] = {}
        for cls in self._by_concept.values():
            for ancestor in (cls, *ancestors(cls)):
                found.setdefault(ancestor, set()).add(cls)
        return found

    @cached_property
    def _names_of_users(self) -> dict[Name, None]:
        return dict.fromkeys(names_in(tuple(self._tbox.axioms)))

    @cached_property
    def _own_by_premise(self) -> dict[Name, list[m.Axiom]]:
        return _by_premise(self._tbox.own)

    @cached_property
    def _users_by_premise(self) -> dict[Name, list[m.Axiom]]:
        return _by_premise(self._tbox.axioms)


def _by_premise(axioms: Iterable[m.Axiom]) -> dict[Name, list[m.Axiom]]:
    found: dict[Name, list[m.Axiom]] = {}
    for axiom in axioms:
        for name in names_on_side([axiom], concluded=False) - {m.THING, RDFS.subClassOf, RDFS.subPropertyOf}:
            found.setdefault(name, []).append(axiom)
    return found
