import tracemalloc
from pathlib import Path

import pytest

from bench.report.scoreboard import Scoreboard
from smolkg.engine.kept_answers import KeptAnswers

SCOREBOARD = pytest.StashKey[Scoreboard]()


def pytest_addoption(parser):
    add = parser.addoption
    add("--objects", type=int, default=100_000, help="the size of the heaps for the targets")
    add("--largest", type=int, default=1_000_000, help="the size of the largest heap of a workload")
    add("--patience", type=float, default=60, help="the seconds that a contestant may take at one size")
    add("--most-rounds", type=int, default=100, help="for what is measured in a fixed number of rounds")
    add("--scores", type=Path, help="a file that collects the figures of several runs")


def pytest_configure(config):
    config.addinivalue_line("markers", "keeps_answers: a repeated query may give the answer that it has kept")
    config.stash[SCOREBOARD] = Scoreboard(config.getoption("objects"))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter, config):
    yield
    scoreboard = config.stash[SCOREBOARD]
    if lines := list(scoreboard.lines()):
        terminalreporter.section(f"least times, with targets at {scoreboard.objects:,} objects")
        terminalreporter.write_line("\n".join(lines))
    if path := config.getoption("scores"):
        scoreboard.add_to(path)


@pytest.fixture(autouse=True)
def _without_kept_answers(request, monkeypatch):
    """A benchmark repeats its query, and is about finding the answer. A kept one would hide that."""
    if not request.node.get_closest_marker("keeps_answers"):
        monkeypatch.setattr(KeptAnswers, "rows", lambda _self, _key, run, _circuit: run())


@pytest.fixture(scope="session")
def objects(pytestconfig):
    return pytestconfig.getoption("objects")


@pytest.fixture
def measure(benchmark, pytestconfig):
    """Time a function for a cell of the scoreboard, or one in each of a list of rows, and give its answer.

    `calls` is how many operations one call of it stands for. `pedantic` goes to `benchmark.pedantic`.
    """

    def measure(table, row, column, function, calls=1, **pedantic):
        rows = row if isinstance(row, list) else [row]
        benchmark.group = f"{table.title}: {rows[0]}"
        if "rounds" in pedantic:
            pedantic["rounds"] = min(pedantic["rounds"], pytestconfig.getoption("most_rounds"))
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
