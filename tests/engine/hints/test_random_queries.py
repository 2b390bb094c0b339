"""On random queries and triples, the reports agree with the answers, and show no hidden value."""

import random

import pytest

import smolkg
from tests.oracles import ontologies, seeds
from tests.oracles.heaps import RandomProgram
from tests.oracles.queries import FACTS, RandomQuery


@pytest.mark.filterwarnings("ignore::smolkg.Caveat")
@seeds(3)
def test_the_reports_agree_with_the_answers(seed, tmp_path):
    rng = random.Random(seed)
    (tmp_path / "random.smol").write_text(RandomProgram(rng, phases=2).source)
    (tmp_path / "random.ttl").write_text(FACTS + ontologies.RandomOntology(rng).turtle)
    kg = smolkg.load(tmp_path / "random.smol", tmp_path / "random.ttl", reasoner="owl" if seed % 4 else "off")
    kg.run()
    for _ in range(6):
        text = RandomQuery(rng, ontologies.CLASSES, ontologies.PROPERTIES).select()
        rows, report, plan = len(kg.query(text)), kg.why_empty(text), kg.analyze(text)
        assert plan.rows == rows, text
        assert report.is_empty == (not rows), text
        assert rows or report.cause.rows == 0, text
        assert not rows or report.cause is None or "AS" in text, text
        assert str(report) and str(plan)
    for _ in range(6):
        subject, other = (f"run:obj{rng.randint(1, 4)}" for _ in range(2))
        rest = rng.choice(
            [f"a {rng.choice(ontologies.CLASSES)}", f"{rng.choice(ontologies.PROPERTIES)} {other}"]
        )
        report = kg.why_not(f"{subject} {rest}")
        assert report.fact.holds == kg.query(f"ASK {{ {subject} {rest} }}").askAnswer
        assert ".secret =" not in str(report)
