"""`member`, where the answer needs a datatype facet and an existential on the right of an axiom."""

from dataclasses import dataclass

import pytest

from bench.loading import GEOLOGY, HEAPS, load_heap, published
from bench.report.scoreboard import Table, Target
from bench.town import PREFIXES

TABLE = Table("reasoning", "`member`, searching", ("smolkg", "loop"), (Target("smolkg", "loop", at_most=5),))


@dataclass(slots=True)
class Pump:
    number: int
    pressure: float
    sealed: bool


@dataclass(slots=True)
class Stratum:
    number: int
    celsius: float
    has_kerogen: bool


PUMP_QUESTIONS = {
    "pumps at risk": (
        "smol:links some (domain:risks some domain:Hazard)",
        lambda pumps: [p for p in pumps if p.sealed and p.pressure > 245.0],
    ),
    "pumps, facet in the question": (
        "smol:links some (domain:Pump and domain:pressure some xsd:double[< 5.0e0])",
        lambda pumps: [p for p in pumps if p.pressure < 5.0],
    ),
}
STRATUM_QUESTIONS = {
    "geology, oil window": (
        "domain:models some (obo:RO_0000056 some domain:oil_window_maturation_trigger)",
        lambda strata: [s for s in strata if s.has_kerogen and 60.0 <= s.celsius <= 120.0],
    ),
    "geology, any maturation": (
        "domain:models some (obo:RO_0000056 some domain:thermal_maturation_trigger)",
        lambda strata: [s for s in strata if s.has_kerogen and s.celsius >= 60.0],
    ),
}


def twins(cls, objects):
    return [cls(i, i * 37 % 1000 / 4, i % 7 != 0) for i in range(objects)]


@pytest.fixture(scope="module")
def pumps(objects):
    return load_heap("pumps", objects, ontologies=[HEAPS / "pumps.ttl"]), twins(Pump, objects)


@pytest.fixture(scope="module")
def strata(objects):
    kg = load_heap("strata", objects, ontologies=[published("geology.ttl")], **GEOLOGY)
    return kg, twins(Stratum, objects)


@pytest.mark.parametrize("contestant", TABLE.columns)
@pytest.mark.parametrize("name", [*PUMP_QUESTIONS, *STRATUM_QUESTIONS])
def test_member(name, contestant, request, measure):
    kg, plain = request.getfixturevalue("pumps" if name in PUMP_QUESTIONS else "strata")
    expression, loop = (PUMP_QUESTIONS | STRATUM_QUESTIONS)[name]
    contestants = {"smolkg": lambda: kg.member(expression), "loop": lambda: loop(plain)}
    first = kg.object(f"{PREFIXES['run']}obj2")

    def outdate_the_answer():
        """So many writes that the whole heap has to be searched again."""
        for _ in range(len(plain) // 10 + 100):
            setattr(first, "pressure" if name in PUMP_QUESTIONS else "celsius", 0.0)

    kg.member(expression)
    answer = measure(
        TABLE, name, contestant, contestants.pop(contestant), setup=outdate_the_answer, rounds=15
    )
    (other,) = contestants.values()
    assert sorted(each.number for each in answer) == sorted(each.number for each in other()) != []
