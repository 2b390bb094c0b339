"""Subscriptions, repeated sums and marks, on beds of which three in ten are inferred to be dry."""

import copy
import gc
import tracemalloc
from dataclasses import dataclass
from functools import cache
from itertools import count
from timeit import repeat

import pytest

import smolkg
from bench.loading import HEAPS, load_heap
from bench.report.scoreboard import Table, Target

pytestmark = pytest.mark.keeps_answers

KINDS = ["SMOL", "tracked"]
SUMS = Table(
    "time",
    "a write, to a grouped sum",
    ("smolkg", "loop", "ten times the objects"),
    (Target("loop", "smolkg", at_least=30), Target("ten times the objects", "smolkg", at_most=1.5)),
)
OTHERS = Table(
    "time",
    "a write among subscriptions",
    ("1,000 others", "one"),
    (Target("1,000 others", "one", at_most=2),),
)
MARKS = Table("time", "a mark of ten writes", ("mark", "copy"), (Target("mark", "copy", at_most=0.01),))
MEMORY = Table(
    "time", "1,000 marks", ("marks", "heap"), (Target("marks", "heap", at_most=0.1),), in_bytes=True
)
PAST = Table("time", "a filter", ("past", "live"), (Target("past", "live", at_most=5),))

SUM = """SELECT ?zone (SUM(?need) AS ?sum)
    { ?bed smol:links [ a domain:Dry ] ; prog:zone ?zone ; prog:need ?need } GROUP BY ?zone"""
FILTER = "SELECT ?bed { ?bed prog:moisture ?m FILTER (?m > ?least) }"
UNRELATED = {
    "another class": "SELECT ?r {{ [] prog:Gauge_reading ?r FILTER (?r > {0}) }}",
    "other objects": "SELECT ?m {{ [] prog:Bed_number {0} ; prog:moisture ?m }}",
}


@smolkg.tracked
@smolkg.links("a domain:Bed ; domain:moisture %moisture")
@dataclass(eq=False)
class Bed:
    number: int
    zone: int
    moisture: float
    need: float


@smolkg.tracked
@dataclass(eq=False)
class Gauge:
    number: int
    reading: float


def python_beds(objects):
    return tuple(Bed(i, i % 20, i * 37 % 1000 / 10, i % 97 / 7) for i in range(objects))


def garden(kind, objects):
    """A graph with its beds. Tracked ones lie in a tuple, since each question would have to poll a list."""
    if kind == "SMOL":
        kg = load_heap("beds", objects, ontologies=[HEAPS / "beds.ttl"])
        return kg, kg.member("prog:Bed")
    beds = python_beds(objects)
    return smolkg.lift(beds, tuple(Gauge(i, 0.0) for i in range(1000)), ontology=HEAPS / "beds.ttl"), beds


def by_loop(beds):
    sums = {}
    for bed in beds:
        if bed.moisture < 30:
            sums[bed.zone] = sums.get(bed.zone, 0.0) + bed.need
    return sums


def writer(kg, bed):
    """Each call makes a bed dry or wet, by turns."""

    def write():
        with kg.lock:
            bed.moisture = 10.0 if bed.moisture > 30 else 50.0

    return write


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("column", ["smolkg", "ten times the objects"])
def test_subscribed_sum(measure, objects, kind, column):
    kg, beds = garden(kind, objects if column == "smolkg" else 10 * objects)
    sums = {}
    kg.subscribe(SUM, lambda change: sums.update((row.zone.value, row.sum.value) for row in change.added))
    measure(SUMS, f"subscribed, {kind}", column, writer(kg, beds[1]), rounds=100, iterations=4)
    assert sums == pytest.approx(by_loop(beds))


@pytest.mark.parametrize("kind", KINDS)
def test_repeated_sum(measure, objects, kind):
    kg, beds = garden(kind, objects)
    write = writer(kg, beds[1])
    rows = measure(SUMS, f"asked again, {kind}", "smolkg", lambda: write() or kg.query(SUM), rounds=50)
    assert {row.zone.value: row.sum.value for row in rows} == pytest.approx(by_loop(beds))


def test_sum_by_loop(measure, objects):
    """Over plain Python objects, whose fields are quicker to read than those of the others."""
    plain = dataclass(type("Bed", (), {"__annotations__": Bed.__annotations__}), slots=True)
    beds = [plain(**vars(bed)) for bed in python_beds(objects)]
    rows = [f"{how}, {kind}" for how in ("subscribed", "asked again") for kind in KINDS]
    assert len(measure(SUMS, rows, "loop", lambda: by_loop(beds), rounds=20)) == 20


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("about", UNRELATED)
def test_among_subscriptions(measure, scoreboard, objects, kind, about):
    (kg, beds), calls, row = garden(kind, objects), [], f"{about}, {kind}"
    kg.subscribe(SUM, calls.append)
    write = writer(kg, beds[1])
    scoreboard.record(OTHERS, row, "one", least_seconds(write))
    for number in range(2, 2 + min(1000, objects // 20)):
        kg.subscribe(UNRELATED[about].format(number), calls.append)
    calls.clear()
    measure(OTHERS, row, "1,000 others", write, rounds=100, iterations=4)
    assert all(change.added[0].zone.value == 1 for change in calls)


def least_seconds(function):
    return min(repeat(function, number=4, repeat=100)) / 4


def ten_writes(beds, steps):
    for step in (next(steps) for _ in range(10)):
        beds[step * 7919 % len(beds)].moisture = step % 1000 / 10 + 0.05


def traced():
    gc.collect()
    return tracemalloc.get_traced_memory()[0]


@pytest.mark.parametrize("kind", KINDS)
def test_memory_of_marks(scoreboard, objects, kind):
    """The heap is the program's objects alone, without the images of tracked ones."""
    garden(kind, 10)[0].mark()  # so that the modules are loaded
    tracemalloc.start()
    try:
        alone = load_heap("beds", objects) if kind == "SMOL" else python_beds(objects)
        scoreboard.record(MEMORY, kind, "heap", traced())
        del alone
        (kg, beds), steps = garden(kind, objects), count()
        kg._workspace.engine.invalidate()  # or the answer that found the beds is freed meanwhile
        kg.query("ASK {}")
        before = traced()
        for _ in range(1000):
            ten_writes(beds, steps)
            last = kg.mark()
        scoreboard.record(MEMORY, kind, "marks", traced() - before)
    finally:
        tracemalloc.stop()
    assert last == 999


@cache
def marked(kind, objects):
    (kg, beds), steps = garden(kind, objects), count()
    for _ in range(1000):
        ten_writes(beds, steps)
        kg.mark()
    return kg, beds, steps


@pytest.mark.parametrize("kind", KINDS)
def test_mark(measure, objects, kind):
    kg, beds, steps = marked(kind, objects)
    assert measure(MARKS, kind, "mark", kg.mark, setup=lambda: ten_writes(beds, steps), rounds=50) >= 1000


def test_copy(measure, objects):
    beds = python_beds(objects)
    assert len(measure(MARKS, KINDS, "copy", lambda: list(map(copy.copy, beds)), rounds=1)) == objects


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("state", ["one mark", "the next mark each time", "live"])
def test_filter(measure, objects, kind, state):
    """The bound differs each time, so that no answer is kept."""
    (kg, _, _), asked = marked(kind, objects), count()

    def ask():
        step = next(asked)
        graph = kg if state == "live" else kg.at(500 if state == "one mark" else step)
        return graph.query(FILTER, least=99.8 + step / 1e6)

    rows = [f"{each}, {kind}" for each in ("one mark", "the next mark each time") if state in (each, "live")]
    assert measure(PAST, rows, "live" if state == "live" else "past", ask, rounds=20)
