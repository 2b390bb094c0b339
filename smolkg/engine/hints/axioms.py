"""A class or a property that the axioms would fill, but for the reasoner, a namespace or a datatype."""

from collections.abc import Iterator
from copy import copy

from smolkg.engine.demand import iri_of, reachable
from smolkg.engine.engine import Engine
from smolkg.engine.hints.inquiry import Inquiry, predicate_of
from smolkg.engine.hints.literals import range_misfit
from smolkg.engine.hints.names import NameIndex, advice_on_domain
from smolkg.engine.hints.outline import Nesting, TripleStep
from smolkg.engine.names import BUILT_IN
from smolkg.engine.sources import Sources
from smolkg.languages.owl.data_ranges import is_data_range
from smolkg.languages.owl.model import Concept, Named
from smolkg.rdf.iris import split_iri
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import IRI
from smolkg.rdf.vocabulary import OWL, PROG, RDF, RDFS
from smolkg.rules.ontology.dependencies import Origin
from smolkg.rules.ontology.predicates import Has, Reach

_CONCLUDE_OBJECT = {
    *(RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range),
    *(OWL.allValuesFrom, OWL.onProperty, RDF.first),
}
_CONCLUDE_BOTH = {OWL.equivalentClass, OWL.equivalentProperty, OWL.inverseOf}
_CONCLUDE_SUBJECT = {OWL.intersectionOf, OWL.unionOf, OWL.oneOf, OWL.propertyChainAxiom, OWL.onProperty}
_CHARACTERISTICS = {OWL.TransitiveProperty, OWL.SymmetricProperty, OWL.ReflexiveProperty}
_MOST_STEPS = 20


def check_reasoner(inquiry: Inquiry) -> None:
    """A pattern that only a stronger reasoner can match."""
    engine, reasoner = inquiry.engine, inquiry.engine.sources.reasoner
    if reasoner == "owl" or inquiry.graphs.default is not None:
        return
    concluded = engine.remembered(_concluded, lambda: set(_concluded(engine.sources)))
    steps = [each for each in inquiry.sound_steps() if not each.nesting.in_graph][:_MOST_STEPS]
    if not (doubtful := [each for each in steps if (each.cls or each.verb) in concluded]):
        return
    stronger = Engine(engine.remembered(_with_owl, lambda: _with_owl(engine.sources)), engine.prefixes)
    for step in doubtful:
        name, predicate = step.cls or step.verb, predicate_of(step)
        if name.value.startswith(PROG.base) and reasoner == "off" and not engine.names.is_stated(name):
            continue  # a short name, which has had a caveat
        if inquiry.can_hold(predicate):
            joined = [each for each in steps if each.nesting.path == step.nesting.path]
            inquiry.is_final = False
            if inquiry.holds(joined) or not inquiry.holds(joined, stronger):
                continue
            if len(doubtful) > 1 and _has_as_many(inquiry, step, stronger):
                continue
        elif stronger.theory().dependencies.origin(predicate) is Origin.NOWHERE:
            continue
        state = "the reasoner is off" if reasoner == "off" else "the reasoner rdfs does not infer that"
        what = f"anything to be a {inquiry.show(name)}" if step.cls else f"{inquiry.show(name)} to match here"
        inquiry.faulty.add(name)
        fix = 'use --reasoner owl, or reasoner="owl"'
        inquiry.tell(f"it takes reasoning for {what}, and {state}", name, fix)


def _has_as_many(inquiry: Inquiry, step: TripleStep, stronger: Engine) -> bool:
    return sum(1 for _ in inquiry.rows([step])) >= sum(1 for _ in inquiry.rows([step], engine=stronger))


def _concluded(sources: Sources) -> Iterator[object]:
    """At least the names that some axiom can give a fact to."""
    for subject, predicate, value in (*sources.triples(sources.names), *sources.implied_triples()):
        if predicate in _CONCLUDE_OBJECT or predicate in _CONCLUDE_BOTH:
            yield value
        is_characterised = predicate == RDF.type and value in _CHARACTERISTICS
        if predicate in _CONCLUDE_SUBJECT or predicate in _CONCLUDE_BOTH or is_characterised:
            yield subject
        elif predicate == RDFS.subClassOf:
            yield predicate


def _with_owl(sources: Sources) -> Sources:
    other = copy(sources)
    other.reasoner, other.faults = "owl", {}
    other.take_classes()
    return other


def check_definitions(inquiry: Inquiry) -> None:
    """A class or a property whose definition does not meet the program's names or datatypes."""
    theory = inquiry.view.theory
    if not (theory.datalog.has_users_rules or inquiry.engine.sources.reasoner == "rdfs"):
        return
    for step in inquiry.sound_steps()[:_MOST_STEPS]:
        name, predicate = step.cls or step.verb, predicate_of(step)
        if name.value.startswith((*BUILT_IN, PROG.base)) or name in inquiry.faulty:
            continue
        if theory.dependencies.origin(predicate) < Origin.HEAP and inquiry.engine.sources.has_program:
            _check_namespaces(inquiry, name, predicate)
        if step.cls and name not in inquiry.faulty:
            _check_datatypes(inquiry, step, name, predicate)


def _check_namespaces(inquiry: Inquiry, name: IRI, predicate: Has | Named) -> None:
    engine = inquiry.engine
    namesakes = engine.remembered(_namesakes, lambda: _namesakes(engine))
    for each in reachable(inquiry.view.theory.datalog, [predicate]) if namesakes else ():
        if type(theirs := iri_of(each)) is IRI and (ours := namesakes.get(theirs)):
            wrong, right = split_iri(ours.value)[0], split_iri(theirs.value)[0]
            needs = (
                "" if theirs == name else f"{inquiry.show(name)} follows from {inquiry.show(theirs)}, but "
            )
            message = f"{needs}the program gives <{ours.value}>, which is not the ontology's <{theirs.value}>"
            fix = (
                f'give --domain {right}, or domain="{right}"'
                if advice_on_domain(inquiry, wrong, right)
                else ""
            )
            inquiry.faulty.add(name)
            inquiry.tell(message, name, fix or "use one namespace in both")
            return


def _namesakes(engine: Engine) -> dict[IRI, IRI]:
    """For a name of the files, one that the program gives in another namespace and that no file has."""
    index, sources = NameIndex.of(engine), engine.sources
    own = [each for each in index.of_program if not each.value.startswith((*BUILT_IN, PROG.base))]
    in_files = {term for triple in sources.users_triples() for term in triple} if own else set()
    in_files.update(sources.rules.mentioned)
    return {
        theirs: ours
        for ours in own
        if ours not in in_files
        for theirs in index.by_local_name[split_iri(ours.value)[1]]
        if theirs in in_files and theirs not in own and not theirs.value.startswith((*BUILT_IN, PROG.base))
    }


def _check_datatypes(inquiry: Inquiry, step: TripleStep, name: IRI, predicate: Has | Named) -> None:
    ranges: dict[IRI, list[Concept]] = {}
    for each in reachable(inquiry.view.theory.datalog, [predicate]):
        if isinstance(each, Reach) and isinstance(each.filler, Concept) and is_data_range(each.filler):
            ranges.setdefault(each.role.iri, []).append(each.filler)
    for iri, wanted in list(ranges.items())[:_MOST_STEPS]:
        asked = TripleStep(Var("_:holder"), iri, Var("_:value"), Nesting(), None)
        misfits = [range_misfit(inquiry, asked, each) for each in wanted[:_MOST_STEPS]]
        if (
            all(misfits)
            and (first := misfits[0])
            and not inquiry.holds([step._replace(subject=asked.subject)])
        ):
            inquiry.faulty.add(name)
            inquiry.tell(f"in the definition of {inquiry.show(name)}, {first[0]}", name, f"{first[1]} there")
            return
