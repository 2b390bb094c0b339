"""A name that is misspelt, relative, or in another namespace."""

import re
from collections.abc import Iterable
from functools import cached_property

from smolkg.engine.engine import Engine
from smolkg.engine.hints.inquiry import Inquiry
from smolkg.engine.hints.review import Yield
from smolkg.engine.hints.spelling import distance, folded, nearest
from smolkg.engine.hints.vocabularies import CLOSED, names_under
from smolkg.engine.sources import Sources
from smolkg.languages.owl.model import Named
from smolkg.rdf.iris import is_absolute, split_iri
from smolkg.rdf.patterns import Const
from smolkg.rdf.values import IRI, Literal
from smolkg.rdf.vocabulary import OWL, PROG, RDF, RDFS, SH, SMOL, XSD
from smolkg.rules.ontology.predicates import Has

_DECLARATIONS = {
    *(OWL.Class, RDFS.Class, RDF.Property),
    *(OWL.ObjectProperty, OWL.DatatypeProperty, OWL.AnnotationProperty),
}
_OF_SCHEMA = {RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range, OWL.equivalentClass}
_MEMBERSHIP = re.compile(r"_[1-9][0-9]*")
_LONGEST_NAME = 200
_LEAST_SHARED = 3  # letters of a local name that is taken for the same in two namespaces


class NameIndex:
    """The names of a dataset, by their local parts. Each index is made when it is first needed."""

    def __init__(self, sources: Sources, known: Iterable[IRI]) -> None:
        self._sources = sources
        standard = (
            IRI(base + name) for base in (*CLOSED[:-1], SMOL.base) for name in sorted(names_under(base))
        )
        graphs = (each for each in sources.names if type(each) is IRI)
        self.names = dict.fromkeys([*known, *self.of_program, *graphs, *standard])

    @staticmethod
    def of(engine: Engine) -> "NameIndex":
        return engine.remembered(NameIndex, lambda: NameIndex(engine.sources, engine.names.all()))

    @cached_property
    def of_program(self) -> list[IRI]:
        """The classes and properties that the mapping and the `links` texts give triples of."""
        named = (rule.word for rule in self._sources.live_rules(self._sources.names))
        return [each for each in dict.fromkeys(named) if type(each) is IRI]

    @cached_property
    def by_local_name(self) -> dict[str, list[IRI]]:
        found: dict[str, list[IRI]] = {}
        for iri in self.names:
            found.setdefault(split_iri(iri.value)[1], []).append(iri)
        return found

    @cached_property
    def schema(self) -> dict[IRI, None]:
        """The names that the files declare or define as classes and properties."""
        found: dict[object, None] = {}
        for subject, predicate, value in self._sources.users_triples():
            if predicate in _OF_SCHEMA or (predicate == RDF.type and value in _DECLARATIONS):
                found[subject] = None
        return {each: None for each in found if type(each) is IRI}

    @cached_property
    def by_label(self) -> dict[str, list[IRI]]:
        """By a folded label, the names that tell nothing without it."""
        labels = self._sources.labels
        return {
            folded(text): [b for b in labels.bearers(text) if labels.telling(b)] for text in labels.texts()
        }

    def with_separator(self, iri: IRI) -> IRI | None:
        """The name that it would be if its namespace ended in `#` or `/`."""
        text, start = iri.value, len(split_iri(iri.value)[0])
        cuts = range(start + 1, min(len(text), start + _LONGEST_NAME))
        mended = (IRI(text[:cut] + mark + text[cut:]) for cut in cuts for mark in "#/")
        return next((each for each in mended if each in self.names), None)

    def near(self, local: str) -> list[IRI]:
        """The names of any namespace whose local part is a slip away, the likeliest first."""
        alike = self._by_numbers.get(re.sub(r"\D", "", local), ())
        return [iri for each in nearest(local, alike) for iri in self.by_local_name[each]]

    @cached_property
    def _by_numbers(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for local in self.by_local_name:
            found.setdefault(re.sub(r"\D", "", local), []).append(local)
        return found


def check_names(inquiry: Inquiry) -> None:
    outline, can_hold = inquiry.outline, inquiry.can_hold
    for iri in outline.classes:
        if not can_hold(Named(iri)):
            check_name(inquiry, iri, "class")
    for iri in outline.properties:
        if iri != RDF.type and not can_hold(Has(iri)):
            check_name(inquiry, iri, "property")
    if inquiry.outcome is Yield.ROWS:
        return
    for term in (*outline.terms, *inquiry.given):
        value = inquiry.value(term)
        if type(value) is IRI:
            inquiry.is_final &= type(term) is Const
            check_name(inquiry, value, "", None if type(term) is Const else term)
        elif type(value) is Literal and not value.language:
            check_name(inquiry, IRI(value.datatype), "datatype", None if type(term) is Const else term)


def check_name(inquiry: Inquiry, iri: IRI, role: str, about: object = None) -> None:
    """`role` is what it stands for, or "" for an individual. `about` is an argument that holds it."""
    engine, (namespace, local) = inquiry.engine, split_iri(iri.value)
    if iri in inquiry.faulty or local in names_under(namespace) or _is_of_a_state(engine, iri):
        return
    if engine.names.is_known(iri) or iri in engine.sources.names or not local:
        _check_case(inquiry, iri, role)
        _check_role(inquiry, iri, role)
        return
    if namespace == RDF.base and _MEMBERSHIP.fullmatch(local):
        return
    if iri.value.startswith(PROG.base) and engine.sources.has_program:  # it has had a caveat
        inquiry.faulty.add(iri)
    elif iri not in (index := NameIndex.of(engine)).names and (
        found := _diagnosis(inquiry, index, iri, role)
    ):
        inquiry.faulty.add(iri)
        inquiry.tell(found[0], about or iri, found[1])


def _check_case(inquiry: Inquiry, iri: IRI, role: str) -> None:
    """Many vocabularies have a class and a property whose names differ only in their first letter."""
    namespace, local = split_iri(iri.value)
    if (role == "class" and local[:1].islower()) or (role == "property" and local[:1].isupper()):
        twin = IRI(namespace + local[0].swapcase() + local[1:])
        if inquiry.engine.names.is_known(twin):
            inquiry.faulty.add(iri)
            inquiry.tell(f"{inquiry.show(iri)} is not a {role}", iri, _suggested(inquiry, twin))


def _check_role(inquiry: Inquiry, iri: IRI, role: str) -> None:
    """A property in the place of a class, or the other way round."""
    if role not in ("class", "property") or iri in inquiry.faulty or iri.value.startswith(CLOSED):
        return
    classes, properties = inquiry.engine.vocabulary()
    shown = inquiry.show(iri)
    if role == "class" and iri in properties and iri not in classes:
        fix = {"SPARQL": f"write ?x {shown} ?value", "SHACL": "use it in sh:path or sh:targetSubjectsOf"}
        inquiry.tell(f"{shown} is a property, not a class", iri, fix.get(inquiry.language, "add 'some'"))
    elif role == "property" and iri in classes and iri not in properties:
        inquiry.tell(f"{shown} is a class, not a property", iri, f"ask for what is a {shown}")
    else:
        return
    inquiry.faulty.add(iri)


def _is_of_a_state(engine: Engine, iri: IRI) -> bool:
    """Whether it could name an object or a past state, which come and go."""
    return engine.heap.may_name_object(iri) or iri.value.startswith(
        ("urn:smolkg:state:", "urn:smolkg:aside:")
    )


def _diagnosis(inquiry: Inquiry, index: NameIndex, iri: IRI, role: str) -> tuple[str, str] | None:
    """The cause and the fix, if a name that the dataset lacks is likely to be a mistake."""
    (namespace, local), shown, written = split_iri(iri.value), inquiry.show(iri), inquiry.written(iri)
    unknown = f"there is no {role} {shown}" if role else f"nothing is called {shown}"
    mentioned = {each.iri for each in inquiry.located.query.mentions}
    prefix = namespace.removesuffix(":")
    if prefix in inquiry.located.prefixes and namespace.endswith(":"):
        return f"in angle brackets, {iri.value} is a whole IRI and has no prefix", f"write {iri.value}"
    same = _ranked(inquiry, index.by_local_name.get(local, ()), namespace, role)
    near = index.near(local) + [IRI(namespace + each) for each in nearest(local, names_under(namespace))]
    near = _ranked(inquiry, near, namespace, role)
    if namespace not in CLOSED and not mentioned.isdisjoint(same):  # it asks for either
        return None
    if not is_absolute(iri.value) or (written.startswith("<") and not is_absolute(written[1:])):
        if meant := same or near:
            return f"{written or shown} is a relative IRI, and names nothing", _suggested(inquiry, meant[0])
        if not is_absolute(iri.value) and (role or inquiry.outcome is Yield.NOTHING):
            return f"{shown} is a relative IRI, and names nothing", "write it in full, or with a prefix"
        return None
    beside = [each for each in near if split_iri(each.value)[0] == namespace and each not in mentioned]
    if beside and (not same or folded(split_iri(beside[0].value)[1]) == folded(local)):
        return unknown, _suggested(inquiry, beside[0])
    if same and len(local) >= _LEAST_SHARED:
        other = split_iri(same[0].value)[0]
        is_ours = other in (PROG.base, *CLOSED)
        cause = f"{unknown}: {local} is in " + (
            "another namespace" if is_ours else f"<{other}>, not in <{namespace}>"
        )
        return cause, _suggested(inquiry, same[0]) + advice_on_domain(inquiry, namespace, other)
    if mended := index.with_separator(iri):
        other = split_iri(mended.value)[0]
        cause = f"{unknown}: its namespace lacks the last character of <{other}>"
        return cause, _suggested(inquiry, mended) + advice_on_domain(inquiry, other[:-1], other)
    if bearers := index.by_label.get(folded(local)):
        return f"{unknown}, but that is the label of another name", _suggested(inquiry, bearers[0])
    if not role:
        return None
    if elsewhere := [each for each in near if each not in mentioned and _is_credible(inquiry, each, iri)]:
        return unknown, _suggested(inquiry, elsewhere[0])
    return _of_a_stranger(inquiry, index, iri, role, unknown)


def _of_a_stranger(
    inquiry: Inquiry, index: NameIndex, iri: IRI, role: str, unknown: str
) -> tuple[str, str] | None:
    """For a name like no other. Data may yet bring it, unless its namespace is that of a vocabulary."""
    from difflib import get_close_matches

    namespace, local = split_iri(iri.value)
    known = index.names if namespace == SMOL.base else (*index.schema, *index.of_program)
    siblings = {name: each for each in known for base, name in [split_iri(each.value)] if base == namespace}
    siblings |= {name: IRI(namespace + name) for name in names_under(namespace)}
    may_come = any(cls.computes_links for cls in inquiry.heap.classes) and namespace not in CLOSED
    is_vain = inquiry.outcome is Yield.NOTHING or inquiry.language == "SHACL" or namespace in CLOSED
    if not is_vain or may_come or not (siblings or inquiry.language == "SHACL"):
        return None
    is_declared = namespace in (*CLOSED, SMOL.base) or any(each in index.schema for each in siblings.values())
    if close := get_close_matches(local, siblings, n=1):
        return unknown, _suggested(inquiry, siblings[close[0]])
    if is_declared or inquiry.language == "SHACL":
        return unknown, "check its spelling and its prefix, or load the file that has it"
    return None


def _is_credible(inquiry: Inquiry, candidate: IRI, iri: IRI) -> bool:
    """Two slips at once, in the namespace and in the name, are believed only of a name that is in use."""
    if folded(split_iri(candidate.value)[1]) == folded(split_iri(iri.value)[1]):
        return len(split_iri(iri.value)[1]) >= _LEAST_SHARED and _is_in_use(inquiry, candidate)
    is_one_slip = distance(*(folded(split_iri(each.value)[1]) for each in (candidate, iri))) == 1
    return inquiry.outcome is Yield.NOTHING and is_one_slip and _is_in_use(inquiry, candidate)


def _is_in_use(inquiry: Inquiry, iri: IRI) -> bool:
    return iri == RDF.type or inquiry.can_hold(Named(iri)) or inquiry.can_hold(Has(iri))


def _ranked(inquiry: Inquiry, candidates: Iterable[IRI], namespace: str, role: str) -> list[IRI]:
    """Those that can play a role come first. One of the W3C's that nothing uses is no other namespace's."""

    def plays(iri: IRI) -> bool:
        if role == "datatype":
            return iri.value.startswith(XSD.base)
        if role == "property":
            return iri == RDF.type or inquiry.can_hold(Has(iri))
        return inquiry.can_hold(Named(iri)) if role else True

    def is_far_fetched(iri: IRI) -> bool:
        is_standard = iri.value.startswith((*CLOSED, SMOL.base)) and not iri.value.startswith(namespace)
        return is_standard and namespace not in (*CLOSED, "") and not (role and plays(iri))

    fitting = (each for each in dict.fromkeys(candidates) if not is_far_fetched(each))
    return sorted(fitting, key=lambda each: namespace != SH.base and not plays(each))


def _suggested(inquiry: Inquiry, iri: IRI) -> str:
    return f"did you mean {inquiry.show(iri)}?"


def advice_on_domain(inquiry: Inquiry, wrong: str, right: str) -> str:
    """A sentence to follow a question, if `domain:` stands for the wrong namespace."""
    prefixes = inquiry.engine.prefixes
    is_of_files = not right.startswith((*CLOSED, SMOL.base, PROG.base, prefixes["run"]))
    return f" Or give --domain {right}" if wrong == prefixes["domain"] and is_of_files else ""
