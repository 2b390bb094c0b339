"""What it costs a program to be watched, by an idle endpoint or by a semantic breakpoint."""

from contextlib import ExitStack

import pytest

from bench.loading import load_heap
from bench.report.scoreboard import Table, Target

TABLE = Table(
    "serving",
    "a run, while watched",
    ("alone", "endpoint", "condition"),
    (Target("endpoint", "alone", at_most=1.05), Target("condition", "alone", at_most=1.2)),
)


@pytest.mark.parametrize("watcher", TABLE.columns)
def test_run(watcher, objects, measure):
    kg = load_heap("ticking", objects)
    (clock,) = kg.member("prog:Clock")
    with ExitStack() as cleanup:
        if watcher == "endpoint":
            cleanup.enter_context(kg.serve(port=0))
        elif watcher == "condition":
            kg._debugger.break_when("ASK { ?v prog:Valve_pressure ?p FILTER (?p > 100) }")
        kg.run()
        assert measure(TABLE, "particles", watcher, kg.run, rounds=15)
    assert clock.now > 20 and clock.now % 20 == 0
