"""A twin that makes and destroys objects for ten times `--objects` steps stays flat in memory."""

import gc
import sys
from pathlib import Path

import smolkg
from bench.report.scoreboard import Table, Target

TABLE = Table(
    "twins", "memory of a twin", ("first tenth", "last"), (Target("last", "first tenth", at_most=1.05),), True
)
_SLACK = 3000  # blocks, for logs and tables that fill up and are cut back


def resident_bytes():
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else ()
    return next((int(line.split()[1]) * 1024 for line in lines if line.startswith("VmRSS")), None)


def test_churn(objects, scoreboard):
    kg = smolkg.load(Path(__file__).with_name("heaps") / "churn.smol")
    kg.run()
    (garden,) = kg.member("prog:Garden")
    garden.steps, blocks, resident = objects, [], []
    for tenth in range(10):
        kg.run()
        if tenth in (0, 9):
            gc.collect()
            blocks.append(sys.getallocatedblocks())
            resident.append(resident_bytes())
    for column, size in zip(TABLE.columns, resident, strict=True):
        if size:
            scoreboard.record(TABLE, f"{10 * objects:,} steps", column, size)
    assert objects < 500 or garden.found in range(15, 17)
    assert blocks[1] - blocks[0] < _SLACK
