"""The names of a dataset, and which classes and properties go together. It reads no object.

It only guides a user, so it goes by what is told, and may miss what the reasoner would find.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from itertools import chain
from typing import TypeAlias, TypeVar

from smolkg.engine.engine import Engine
from smolkg.engine.names import BUILT_IN
from smolkg.errors import collecting_caveats
from smolkg.languages.owl import model as m
from smolkg.rdf.patterns import Const
from smolkg.rdf.values import IRI, LITERAL_TYPES, Term, Triple
from smolkg.rdf.vocabulary import OWL, RDF, RDFS
from smolkg.rules.datalog.relations import Extent, HeapColumn
from smolkg.rules.datalog.terms import Arg, SkolemTerm
from smolkg.rules.lifting.class_overrides import ancestors
from smolkg.rules.lifting.triple_rules import TripleRule

_Item = TypeVar("_Item", bound=Hashable)
Species: TypeAlias = Hashable
"""What a node may be: an object of one class, a node made for such an object, or the stated classes of one
that the files describe."""

_ANY_OBJECT, _LITERAL = "any object", "literal"
_SH_PATH, _SH_PROPERTY, _SH_TARGET = (
    IRI(f"http://www.w3.org/ns/shacl#{name}") for name in ("path", "property", "targetClass")
)
_OF_CLASSES = (OWL.Class, RDFS.Class)
_OF_PROPERTIES = (RDF.Property, OWL.ObjectProperty, OWL.DatatypeProperty, OWL.AnnotationProperty)


def lexicon_of(engine: Engine) -> "Lexicon":
    """It is made anew only when the engine's rules have changed."""
    with collecting_caveats():  # those of the files come with each answer
        return engine.remembered((Lexicon, engine.theory().datalog), lambda: Lexicon(engine))


class Lexicon:
    """What the class table, the mapping and the files say of their names.

    Attributes:
        classes: The named classes, each with those that it is told to lie directly below.
        properties: The properties.
        individuals: The other names of the files.
    """

    def __init__(self, engine: Engine) -> None:
        sources, tbox = engine.sources, engine.theory().tbox
        classes, properties = engine.vocabulary()
        self.classes: dict[IRI, dict[IRI, None]] = {name: {} for name in classes}
        self.properties = dict.fromkeys(properties)
        self._members: dict[IRI, set[Species]] = defaultdict(set)
        self._pairs: dict[m.Role, set[tuple[Species, Species]]] = defaultdict(set)
        self._bearers: dict[m.Role, set[IRI]] = defaultdict(set)  # the classes that are said to have it
        self._domains: dict[m.Role, set[IRI]] = defaultdict(set)
        self._premises: dict[IRI, list[m.Concept]] = defaultdict(list)
        self._below = tbox.roles.below
        self._instances: dict[str, set[Species]] = defaultdict(set)
        self._objects: set[Species] = set(engine.heap.everything.classes)
        for cls in engine.heap.everything.classes:
            for ancestor in (cls, *ancestors(cls)):
                self._instances[ancestor.name].add(cls)
        triples = list(sources.triples(sources.names))
        self._types = self._take_triples(triples)
        self._take_shapes(triples)
        for rule in sources.live_rules(sources.names):
            self._take_rule(rule)
        for axiom in (*tbox.own, *tbox.axioms):
            if isinstance(axiom, m.SubClass):
                self._take_axiom(axiom.sub, axiom.sup)
        self.properties |= dict.fromkeys(role.iri for role in self._bearers)
        names = dict.fromkeys(term for triple in triples for term in triple if type(term) is IRI)
        self.individuals = [
            name for name in names if name not in self.classes and name not in self.properties
        ]

    def above(self, classes: Iterable[IRI]) -> set[IRI]:
        """Some classes with all their ancestors."""
        return _closure(classes, lambda name: self.classes.get(name, ()))

    def members(self, name: IRI) -> set[Species]:
        """What may be in a class."""
        found: set[Species] = set()
        for each in _closure([name], self._named_premises):
            found |= self._members.get(each, set())
            for premise in self._premises.get(each, ()):
                if isinstance(premise, m.Some):
                    found |= self.subjects(premise.role)
        return found

    def subjects(self, role: m.Role) -> set[Species]:
        """What may have a value for a role."""
        return self.values(role.inverted(), None)

    def values(self, role: m.Role, subjects: set[Species] | None) -> set[Species]:
        """What a role may lead to, from some subjects or from any."""
        pairs = chain.from_iterable(self._pairs.get(each, ()) for each in self._below(role))
        has_object = subjects is None or not subjects.isdisjoint(self._objects)
        found = {
            value
            for subject, value in pairs
            if subjects is None or subject in subjects or (has_object and subject == _ANY_OBJECT)
        }
        return found | self._objects if _ANY_OBJECT in found else found

    def bearers(self, role: m.Role) -> set[IRI]:
        """The classes that a domain, a restriction or a shape gives a role to."""
        return {name for each in self._below(role) for name in self._bearers.get(each, ())}

    def domains(self, role: m.Role) -> set[IRI]:
        """The classes that each subject of a role is told to be in."""
        return self._domains.get(role, set())

    def species_of(self, term: Term) -> Species:
        """That of a term of the files."""
        return _LITERAL if type(term) in LITERAL_TYPES else self._types.get(term, frozenset())

    def _named_premises(self, name: IRI) -> Iterator[IRI]:
        return (each for premise in self._premises.get(name, ()) if (each := _name_of(premise)))

    def _take_triples(self, triples: list[Triple]) -> Mapping[Term, frozenset[IRI]]:
        stated: dict[Term, set[IRI]] = defaultdict(set)
        for subject, predicate, value in triples:
            if predicate == RDF.type and type(value) is IRI:
                stated[subject].add(value)
                if type(subject) is IRI and value in _OF_CLASSES:
                    self.classes.setdefault(subject, {})
                elif type(subject) is IRI and value in _OF_PROPERTIES:
                    self.properties[subject] = None
            elif predicate == RDFS.subClassOf and type(subject) is IRI and type(value) is IRI:
                self._take_axiom(m.Named(subject), m.Named(value))
        self._types = types = {term: frozenset(names) for term, names in stated.items()}
        for species in set(types.values()):
            for name in species:
                self._members[name].add(species)
        for predicate, *ends in {(p, self.species_of(s), self.species_of(o)) for s, p, o in triples}:
            self._relate(predicate, *ends)
        return types

    def _take_shapes(self, triples: list[Triple]) -> None:
        """Some ontologies say in SHACL which properties a class has."""
        paths: dict[Term, Term] = {shape: path for shape, predicate, path in triples if predicate == _SH_PATH}
        targets = {shape: target for shape, predicate, target in triples if predicate == _SH_TARGET}
        for shape, predicate, part in triples if paths else ():
            path, target = paths.get(part) if predicate == _SH_PROPERTY else None, targets.get(shape, shape)
            if type(path) is IRI and type(target) is IRI:
                self._bearers[m.Role(path)].add(target)

    def _take_rule(self, rule: TripleRule) -> None:
        subjects = self._species_in(rule, rule.subject)
        if rule.predicate == RDF.type and isinstance(rule.object, Const):
            self._members[rule.object.value].update(subjects)
        for subject in subjects:
            if isinstance(rule.object, SkolemTerm) and isinstance(rule.subject, SkolemTerm):
                values: Iterable[Species] = [(rule.object.skolem, subject[1])]  # type: ignore[index]
            else:
                values = self._species_in(rule, rule.object)
            for value in values:
                self._relate(rule.predicate, subject, value)

    def _species_in(self, rule: TripleRule, arg: Arg) -> Iterable[Species]:
        if isinstance(arg, Const):
            return [self.species_of(arg.value)]
        if isinstance(arg, SkolemTerm):
            return [(arg.skolem, owner) for owner in self._species_in(rule, arg.owner)]
        for relation, args in rule.body:
            if isinstance(relation, Extent) and args[0] == arg:
                return relation.classes
            if isinstance(relation, HeapColumn) and args[1] == arg and (declared := relation.declared):
                return self._instances.get(declared, ()) if isinstance(declared, str) else [_LITERAL]
        return [_ANY_OBJECT]

    def _relate(self, name: IRI, subject: Species, value: Species) -> None:
        self._pairs[m.Role(name)].add((subject, value))
        self._pairs[m.Role(name, inverse=True)].add((value, subject))

    def _take_axiom(self, sub: m.Concept, sup: m.Concept) -> None:
        lower, upper = _name_of(sub), _name_of(sup)
        if isinstance(sub, m.Or):
            for operand in sub.operands:
                self._take_axiom(operand, sup)
        elif isinstance(sup, m.And):
            for operand in sup.operands:
                self._take_axiom(sub, operand)
        elif sub == m.THING and isinstance(sup, m.Only):  # a range
            self._take_axiom(m.Some(sup.role.inverted(), m.THING), sup.filler)
        elif lower and isinstance(sup, m.Some | m.Only | m.AtLeast | m.AtMost):
            self._bearers[sup.role].add(lower)
        elif isinstance(sub, m.Some) and isinstance(sup, m.Or):
            self._bearers[sub.role].update(filter(None, map(_name_of, sup.operands)))
        elif upper and upper not in (OWL.Thing, OWL.Nothing):
            self.classes.setdefault(upper, {})
            self._premises[upper].append(_first_part(sub))
            if lower and lower != upper:
                self.classes.setdefault(lower, {})[upper] = None
            elif isinstance(sub, m.Some):
                self._bearers[sub.role].add(upper)
                self._domains[sub.role].update([upper] * (sub.filler == m.THING))


def is_built_in(name: IRI) -> bool:
    """Whether a name is of RDF, RDFS, OWL, XSD or SMOL."""
    return name.value.startswith(BUILT_IN)


def _name_of(concept: m.Concept) -> IRI | None:
    return concept.name if isinstance(concept, m.Named) and isinstance(concept.name, IRI) else None


def _first_part(concept: m.Concept) -> m.Concept:
    """Of an intersection, the part that tells most of its members: a named one, if there is any."""
    if not isinstance(concept, m.And):
        return concept
    return min(map(_first_part, concept.operands), key=lambda part: not _name_of(part), default=m.THING)


def _closure(first: Iterable[_Item], following: Callable[[_Item], Iterable[_Item]]) -> set[_Item]:
    found = set(queue := list(first))
    for item in queue:
        new = set(following(item)) - found
        found |= new
        queue += new
    return found
