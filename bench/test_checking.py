"""A check takes time in step with the program, and a run's check needs no DL reasoner."""

import pytest

from bench.scoreboard import Table, Target
from smolkg.dl import reasoner
from smolkg.text import Text
from smolkg.workspace import Options, Workspace

SIZES = (1_000, 10_000)
TIMES = Table("a run's check, by lines", ("1,000", "10,000"), (Target("10,000", "1,000", at_most=12),))
THOROUGH = Table("a thorough check, by lines", ("200", "2,000"), (Target("2,000", "200", at_most=12),))

UNIT = """class Pump{n}(Int rate, Pump{before} upstream)
    links (this.rate > 9) "a domain:Fast{n} ; domain:rate %rate .";
    rule Int daily() return 24 * this.rate; end
end
class Tank{n}<T>(Pump{n} feed, T label)
    Double level = 0;
    Double fill(Int hours)
        List<Pump{n}> pumps = {pumps};
        List<Int> rates = {rates};
        Int total = 0;
        for pump in pumps do
            if pump.rate > 0 && pump.upstream != null then
                total = total + pump.daily() * hours;
            end
        end
        this.level = this.level + total / 24.0;
        return this.level;
    end
    Tank{n}<String> twin() return new Tank{n}(new Pump{n}(1, null), "twin"); end
end
"""
AXIOMS = "domain:Fast{n} rdfs:subClassOf domain:Machine . domain:Slow{n} owl:disjointWith domain:Fast{n} .\n"
ROWS = {  # whether it has queries, and an ontology
    "types alone": (False, False),
    "with queries": (True, False),
    "with queries and an ontology": (True, True),
}


def load(lines, with_queries, with_ontology):
    numbers = range(lines // UNIT.count("\n"))
    units = [
        UNIT.format(
            n=n,
            before=max(n - 1, 0),
            pumps=f'member("smol:links some domain:Fast{n}")' if with_queries else "Cons(this.feed, null)",
            rates=f'access("SELECT ?r {{ %this prog:Tank{n}_feed [ prog:Pump{n}_rate ?r ] }}")'
            if with_queries
            else "null",
        )
        for n in numbers
    ]
    ontology = [Text("".join(AXIOMS.format(n=n) for n in numbers), "plant.ttl")] if with_ontology else []
    return Workspace(
        [Text("".join(units) + "main skip; end", "plant.smol")], ontology, Options(checking=True)
    )


@pytest.mark.parametrize("lines", SIZES)
@pytest.mark.parametrize("row", ROWS)
def test_ten_times_the_program(row, lines, measure):
    def fresh():
        return (load(lines, *ROWS[row]), False), {}

    assert measure(TIMES, row, f"{lines:,}", Workspace.diagnose, setup=fresh, rounds=2) == []


@pytest.mark.parametrize("lines", [200, 2_000])
@pytest.mark.parametrize("row", ROWS)
def test_with_the_consistency_of_links(row, lines, measure):
    """Smaller, since each text is tested against each axiom of disjointness."""

    def fresh():
        return (load(lines, *ROWS[row]), True), {}

    assert measure(THOROUGH, row, f"{lines:,}", Workspace.diagnose, setup=fresh, rounds=1) == []


def test_a_runs_check_starts_no_dl_reasoner(monkeypatch):
    monkeypatch.setattr(reasoner, "_answer", lambda *_: pytest.fail("a DL reasoner was started"))
    assert load(SIZES[0], with_queries=True, with_ontology=True).diagnose(thorough=False) == []
