import tracemalloc

import pytest

from bench.scoreboard import Scoreboard
from smolkg.engine.view import GraphView

SCOREBOARD = pytest.StashKey[Scoreboard]()


def pytest_addoption(parser):
    parser.addoption("--objects", type=int, default=100_000, help="the size of the heaps (default: 100000)")


def pytest_configure(config):
    config.stash[SCOREBOARD] = Scoreboard()


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter, config):
    yield  # so that our table comes after those of pytest-benchmark
    if lines := list(config.stash[SCOREBOARD].lines()):
        terminalreporter.section(f"least times, at {config.getoption('objects'):,} objects")
        terminalreporter.write_line("\n".join(lines))


@pytest.fixture(scope="session")
def objects(pytestconfig):
    return pytestconfig.getoption("objects")


@pytest.fixture
def searching(monkeypatch):
    """Make each query search the heap, where it would otherwise soon keep its answer."""
    monkeypatch.setattr(GraphView, "kept", lambda *_: None)


@pytest.fixture
def measure(benchmark, pytestconfig):
    """Time a function for a cell of the scoreboard, or one in each of a list of rows, and give its answer.

    `calls` is how many operations one call of it stands for. `pedantic` goes to `benchmark.pedantic`.
    """

    def measure(table, row, column, function, calls=1, **pedantic):
        rows = row if isinstance(row, list) else [row]
        benchmark.group = f"{table.title}: {rows[0]}"
        answer = benchmark.pedantic(function, **pedantic) if pedantic else benchmark(function)
        for each in rows if benchmark.enabled else ():
            pytestconfig.stash[SCOREBOARD].record(table, each, column, benchmark.stats["min"] / calls)
        return answer

    return measure


@pytest.fixture
def scoreboard(pytestconfig):
    return pytestconfig.stash[SCOREBOARD]


@pytest.fixture
def weigh(pytestconfig):
    """Note the most memory that a function has allocated at any time, and give its answer."""

    def weigh(table, row, column, function):
        tracemalloc.start()
        try:
            answer = function()
            pytestconfig.stash[SCOREBOARD].record(table, row, column, tracemalloc.get_traced_memory()[1])
        finally:
            tracemalloc.stop()
        return answer

    return weigh
