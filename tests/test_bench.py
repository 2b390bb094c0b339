"""The benchmarks still run, their answers agree, and their figures find their places in the page."""

import subprocess
import sys

from bench.report.page import BLOCK, PAGE, write_page
from bench.report.scoreboard import Scoreboard, Table, Target
from bench.workloads import WORKLOADS
from smolkg.frontends.benchmark.costs import Cost
from tests.paths import ROOT

SLOW = (
    "(workload and (HermiT or owlrl or rdflib or Owlready2 or -10- or -100-)) or thorough or calls or loops"
    " or (test_mixes and (SMOL-off or tracked-off or plain or Oxigraph))"
    " or (test_time and (memory or (tracked and not subscribed_sum)))"
    " or (test_ontologies and (plain or test_first_answer or test_path))"
    " or (test_slow_queries and (planner or regular)) or (test_merges and (small or not objects))"
)


def test_benchmarks_at_a_tiny_size():
    options = ["--objects=1000", "--largest=1000", "--benchmark-disable", "--benchmark-max-time=0"]
    command = [sys.executable, "-m", "pytest", "bench", *options, "--quiet", "-k", f"not ({SLOW})"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_page_has_a_place_for_each_workload():
    blocks = BLOCK.findall(PAGE.read_text("utf-8"))
    assert {name for _, kind, name, _ in blocks if kind == "workload"} == set(WORKLOADS)


def test_measuring_one_table_keeps_the_targets_of_the_others(tmp_path):
    board = Scoreboard(1000)
    for title in ("a write, then an inference", "novel"):
        table = Table("reasoning", title, ("smolkg", "loop"), (Target("smolkg", "loop", at_most=3),))
        board.record(table, "row", "smolkg", 2)
        board.record(table, "row", "loop", 1)
    before = PAGE.read_text("utf-8").splitlines()
    after = write_page(board, tmp_path, keeps_others=True).read_text("utf-8").splitlines()
    assert [line.split("|")[1].strip() for line in before if line not in after] == [
        "a write, then an inference",
        "",
    ]
    assert [line for line in after if line not in before] == [
        f"| {title} | smolkg ÷ loop | ≤ 3 | 2.0 |  |" for title in ("a write, then an inference", "novel")
    ]


def test_the_page_shows_misses_and_losses(tmp_path):
    board = Scoreboard(1000)
    targets = Target("smolkg", "loop", at_most=3), Target("smolkg", "loop", at_most=3, of_mean=True)
    table = Table("queries", "scans", ("smolkg", "loop"), targets)
    for row, seconds in {"quick": 1, "slow": 4}.items():
        board.record(table, row, "smolkg", seconds)
        board.record(table, row, "loop", 1)
    board.costs["join"] = {
        "smolkg": {1000: Cost(0.5, 0.001, None), 10_000: Cost(0.5, 0.01, 2_000_000)},
        "rdflib": {1000: Cost(0.1, 0.1, None), 10_000: None},
    }
    board.add_to(scores := tmp_path / "scores")
    Scoreboard(1000).add_to(scores)
    page = write_page(Scoreboard.kept_in(scores), tmp_path).read_text("utf-8")
    assert "| scans | smolkg ÷ loop | ≤ 3 | 1.0 to 4.0 | slow |" in page
    assert "|  | smolkg ÷ loop | ≤ 3 | 2.0, the geometric mean of 2 |  |" in page
    assert "| join | first answer | rdflib | 1,000 | 5.0× |\n\n" in page
    assert "| smolkg | 10,000 | 500 ms | 10 ms | 2.0 MB |\n| rdflib | 1,000 | 100 ms | 100 ms |  |" in page
    assert ">rdflib</text>" in (tmp_path / "plots/join.svg").read_text("utf-8")
