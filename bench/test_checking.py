"""A check takes time in step with the program, and a run's check needs no DL reasoner."""

import gc
import time
from statistics import median

import pytest

from bench.report.scoreboard import Table, Target
from smolkg.reasoner.dl import reasoner
from smolkg.text import Text
from smolkg.workspace.options import Options
from smolkg.workspace.workspace import Workspace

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


def diagnose(workspace, thorough):
    return workspace.checks.diagnose(thorough)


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


@pytest.mark.parametrize("size", ["small", "large"])
@pytest.mark.parametrize("row", ROWS)
@pytest.mark.parametrize("kind", ["run", "thorough"])
def test_ten_times_the_program(kind, row, size, objects, benchmark, scoreboard):
    small = max(UNIT.count("\n"), objects // 100)
    columns = {"small": small, "large": 10 * small}
    few, many = (f"{lines:,}" for lines in columns.values())
    title = "a run's check, by lines" if kind == "run" else "a thorough check, by lines"
    table = Table("checking", title, (few, many), (Target(many, few, at_most=12),))

    def fresh():
        reasoner._answer.cache_clear()  # or only the small program, with its several rounds, would profit
        workspace = load(columns[size], *ROWS[row])
        gc.collect()
        return (workspace,), {}

    def timed(workspace):
        """In CPU time, and so without the DL reasoner's process."""
        start = time.process_time()
        found = diagnose(workspace, kind == "thorough")
        seconds.append(time.process_time() - start)
        return found

    seconds = []
    assert benchmark.pedantic(timed, setup=fresh, rounds=3 if size == "small" else 1) == []
    scoreboard.record(table, row, f"{columns[size]:,}", median(seconds))


def test_a_runs_check_starts_no_dl_reasoner(monkeypatch):
    monkeypatch.setattr(reasoner, "_answer", lambda *_: pytest.fail("a DL reasoner was started"))
    assert load(200, with_queries=True, with_ontology=True).checks.diagnose(thorough=False) == []
