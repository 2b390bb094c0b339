"""Whole commands, from the start of Python to its exit."""

import subprocess
import sys
from pathlib import Path

import pytest

from bench.loading import HEAPS
from bench.report.scoreboard import Table, Target
from bench.workloads.tree import BY_RULE, EXAMPLE, tree_classes

SMOLKG = Path(sys.executable).with_name("smolkg")
START = Table(
    "queries",
    "a program without queries",
    ("`smolkg run`", "`import rdflib`"),
    (Target("`smolkg run`", "`import rdflib`", at_most=1),),
)
PAPER = Table("paper", "the paper's experiments", ("smolkg",))
EXPERIMENTS = {  # the elements, the question, and the lines of its answer
    "100 elements, and a class expression": (100, ["member", "-q", "domain:Leaf"], range(34, 51)),
    "3,000 elements, and ten rule lookups": (3000, ["query", "--format=csv", "-q", BY_RULE], [11]),
}


def output_of(command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("contestant", START.columns)
def test_start(contestant, tmp_path, measure):
    program = tmp_path / "hello.smol"
    program.write_text("class Cell(Int n) end main Cell cell = new Cell(7); print(cell.n); end")
    commands = [SMOLKG, "run", program], [sys.executable, "-c", "import rdflib; print(7)"]
    command = commands[START.columns.index(contestant)]
    assert (
        measure(START, "start", contestant, output_of, args=(command,), rounds=10, warmup_rounds=1) == "7\n"
    )


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_experiment(name, tmp_path, measure):
    elements, (verb, *options), lines = EXPERIMENTS[name]
    program = tmp_path / "tree.smol"
    program.write_text(
        tree_classes() + (HEAPS / "tree.smol").read_text().replace("Plan(0)", f"Plan({elements})")
    )
    command = [SMOLKG, verb, program, EXAMPLE.with_suffix(".ttl"), *options]
    assert measure(PAPER, name, "smolkg", output_of, args=(command,), rounds=3).count("\n") in lines
