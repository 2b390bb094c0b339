"""A short run of the fuzzer. Its seeds are few, so that an edit elsewhere does not change its texts."""

from itertools import islice

import pytest

from tests.fuzz import fuzzer
from tests.fuzz.targets import TARGETS, Target

COUNTS = {"smol": 40, "manchester": 100, "links": 12, "mapping": 25, "ldl": 30, "sparql": 100}
COUNTS |= {"editing": 8, "update": 20, "rules": 12}


@pytest.mark.parametrize("name", TARGETS)
def test_only_our_errors_come_out(name, tmp_path):
    trials = list(islice(fuzzer.trials(TARGETS[name], 0, (), tmp_path), COUNTS[name]))
    assert [trial for trial in trials if trial.finding] == []
    assert {trial.is_accepted for trial in trials} == {True, False}


def test_it_notices_another_exception_and_a_hang(tmp_path, monkeypatch):
    monkeypatch.setattr(fuzzer, "HANG_SECONDS", 0.01)
    failing, endless = Target("", lambda text, _: int(text)), Target("", lambda *_: [0 for _ in iter(int, 1)])
    assert "ValueError" in fuzzer.attempt(failing, "x", tmp_path).finding
    assert "Hang" in fuzzer.attempt(endless, "x", tmp_path).finding
