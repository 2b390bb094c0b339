"""SMOL without queries, beside the same programs in Python. Neither's time includes compiling it."""

import io
import runpy
from functools import cache
from pathlib import Path

import pytest

import smolkg
from bench.report.scoreboard import Table, Target

TABLE = Table("queries", "SMOL programs", ("smolkg", "Python"), (Target("smolkg", "Python", at_most=2),))
PROGRAMS = sorted((Path(__file__).parent / "programs").glob("*.smol"))


def loaded(program):
    output = io.StringIO()
    kg = smolkg.load(program, output=output)

    def run():
        kg.run()
        return output.getvalue().splitlines()

    return run


def twin(program):
    return runpy.run_path(program.with_suffix(".py"))["main"]


@cache
def expected(program):
    return twin(program)()


@pytest.mark.parametrize(("contestant", "prepare"), [("smolkg", loaded), ("Python", twin)], ids=TABLE.columns)
@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)
def test_program(program, contestant, prepare, measure):
    printed = measure(
        TABLE, program.stem, contestant, lambda run: run(), setup=lambda: ((prepare(program),), {}), rounds=5
    )
    assert printed == expected(program)
