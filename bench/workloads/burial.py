"""Strata warm as they are buried, and only the geology ontology knows when oil and gas form in them.

A round has two steps. Each changes the temperature of every stratum, and then asks three class expressions.
"""

from dataclasses import dataclass

import rdflib

from bench.loading import GEOLOGY, ONTOLOGIES, load_heap, source, turtle, write_triples
from bench.town import Thing
from bench.workloads.hermit import HERMIT, instances_by_hermit
from bench.workloads.trial import LOOP, Workload, asking

TRIGGERS = [f"{kind}_maturation_trigger" for kind in ("oil_window", "gas_window", "thermal")]
STEPS = (45.0, -45.0)
QUESTIONS = [f"urn:smolkg:bench:{trigger}" for trigger in TRIGGERS]


def strata(setting):
    return load_heap("strata", setting.objects, ontologies=[ONTOLOGIES / "geology.ttl"], **GEOLOGY)


def simulation(setting):
    kg = strata(setting)

    def steps():
        found = []
        for _ in STEPS:
            kg.run()
            for trigger in TRIGGERS:
                found += kg.member(f"domain:models some (obo:RO_0000056 some domain:{trigger})")
        return found

    return asking(steps)


@dataclass(slots=True, eq=False)
class Stratum(Thing):
    celsius: float
    has_kerogen: bool


def by_hand(setting):
    layers = [Stratum(i + 2, i * 37 % 1000 / 4, i % 7 != 0) for i in range(setting.objects)]

    def steps():
        found = []
        for warming in STEPS:
            for each in layers:
                each.celsius += warming
            found += [each for each in layers if each.has_kerogen and 60.0 <= each.celsius <= 120.0]
            found += [each for each in layers if each.has_kerogen and 100.0 <= each.celsius <= 200.0]
            found += [each for each in layers if each.has_kerogen and each.celsius >= 60.0]
        return found

    return asking(steps)


def copies(setting):
    return [setting.copy.with_stem(f"step{step}") for step in range(len(STEPS))]


def write_copies(setting):
    """One for each step, in which the questions are named classes."""
    kg, domain, takes_part = strata(setting), GEOLOGY["domain"], f"{GEOLOGY['prefixes']['obo']}RO_0000056"
    definitions = "".join(
        f"""<{question}> a owl:Class ; owl:equivalentClass [ a owl:Restriction ; owl:onProperty smol:links ;
            owl:someValuesFrom [ a owl:Restriction ; owl:onProperty <{takes_part}> ;
                owl:someValuesFrom <{domain}{trigger}> ] ] ."""
        for question, trigger in zip(QUESTIONS, TRIGGERS, strict=True)
    )
    for copy in copies(setting):
        kg.run()
        facts = (triple for triple in source(kg, "heap") if _is_of_geology(triple))
        write_triples(
            copy, source(kg, "domain"), turtle(f"smol:links a owl:ObjectProperty . {definitions}"), facts
        )


def _is_of_geology(triple):
    name = triple[2] if triple[1] == rdflib.RDF.type else triple[1]
    return name.fragment == "links" or "SemanticObjects" not in name


def by_hermit(setting):
    return asking(
        lambda: [each for copy in copies(setting) for each in instances_by_hermit(copy, QUESTIONS)()]
    )


WORKLOADS = [
    Workload(
        "burial",
        write_copies,
        {"smolkg": simulation, LOOP: by_hand, HERMIT: by_hermit},
        ontology="geology.ttl",
        small_sizes=(10, 100),
    )
]
