import gc
import os
import shutil
import signal
import socket
import sys

import pytest
from hypothesis import HealthCheck, settings

from tests.knowledge import load
from tests.paths import SHARED

__all__ = ["load"]

SLOW = ("engine/", "checking/", "frontends/", "reasoner/", "store/", "test_bench", "test_cases", "test_docs")

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def pytest_configure(config):
    # Many tests ask odd questions on purpose. Those that must get no hint turn this into an error.
    config.addinivalue_line("filterwarnings", "ignore::smolkg.Hint")
    # Java's optimising compiler doubles the cost of such short runs.
    os.environ["JAVA_TOOL_OPTIONS"] = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
    # By default Python looks for cycles after every 700 new objects, and seldom finds any.
    gc.set_threshold(500_000)


def pytest_collection_modifyitems(items):
    """The slow files go first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: not item.nodeid.removeprefix("tests/").startswith(SLOW))


@pytest.fixture(scope="module", autouse=True)
def frozen_survivors():
    """Libraries, tests and caches stay to the end, so the garbage collector need not look at them again."""
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True)
def own_main_module(monkeypatch):
    """The command gives the process to a script for good. A child that is spawned later would run that."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    monkeypatch.setattr(sys, "argv", sys.argv)
    monkeypatch.setattr(sys, "breakpointhook", sys.breakpointhook)


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data, which lies beside the checkout."""
    if not SHARED.is_dir():
        reason = "the acceptance cases, ontologies and W3C suites are not in ../shared"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return SHARED


@pytest.fixture(scope="session")
def fmus(tmp_path_factory):
    """A folder with room.fmu of the example, and a probe and a tank for each version of FMI."""
    if shutil.which("cc") is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no C compiler")
    from tests.interpreters.smol.twins.probes import build_all

    build_all(folder := tmp_path_factory.mktemp("fmus"))
    return folder


@pytest.fixture
def among_fmus(fmus, monkeypatch):
    monkeypatch.chdir(fmus)


@pytest.fixture(scope="session", autouse=True)
def ctrl_c():
    """A shell starts a background job with Ctrl-C ignored, and the tests of it would never end."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def closed_port():
    """It is ours, and nothing listens on it."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"
