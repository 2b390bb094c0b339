"""How long a failing server is tried, on a clock that only pauses move."""

from itertools import pairwise
from types import SimpleNamespace

import pytest

import smolkg
from smolkg.base import limits
from smolkg.rdf.remote import client
from smolkg.rdf.remote.client import backoff


@pytest.fixture
def arrivals(puppet, monkeypatch):
    """Give a function that fails requests until some time, and then lists when each came."""
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now, time=lambda: 0.0)
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + max(seconds, 1e-6))
    for module in (client, limits):
        monkeypatch.setattr(module, "time", clock)
    monkeypatch.setattr(client, "backoff", backoff)
    puppet.store.update("INSERT DATA { <urn:a> <urn:b> 1 }")

    def failing(until, status=503, **headers):
        def behave(request):
            times.append(clock.now)
            request.date_time_string = lambda: "Thu, 01 Jan 2026 00:00:00 GMT"
            request.reply(request.results(), 200 if clock.now >= until else status, **headers)

        times, puppet.behave = [], behave
        return times

    return failing


def test_pauses_grow_until_the_server_is_back(puppet, arrivals):
    times = arrivals(until=50)
    assert smolkg.load(endpoint=puppet.url, retry=60).query("ASK { <urn:a> ?p 1 }").askAnswer
    pauses = [later - earlier for earlier, later in pairwise(times)]
    assert pauses[:7] == sorted(pauses[:7]) and pauses[0] <= 0.1 and 7 < max(pauses) <= 10.01


@pytest.mark.parametrize("retry", [0, 2, 100])
def test_the_last_try_is_at_the_limit(puppet, arrivals, cli, retry):
    times = arrivals(until=101)
    status, _, err = cli("run", "empty.ttl", "--endpoint", puppet.url, "--retry", str(retry))
    assert (status, "503" in err, round(times[-1], 3)) == (2, True, retry)


@pytest.mark.parametrize("wait", ["7", "Thu, 01 Jan 2026 00:00:07 GMT"])
def test_retry_after(puppet, arrivals, wait):
    times = arrivals(until=1, status=429, Retry_After=wait)
    with pytest.raises(smolkg.InputError, match="asks to wait 7 s"):
        smolkg.load(endpoint=puppet.url, retry=5)
    smolkg.load(endpoint=puppet.url)
    assert times == pytest.approx([0, 0, 7], abs=1e-3)


def test_a_lasting_refusal_is_not_repeated(puppet, arrivals):
    times = arrivals(until=1, status=400)
    with pytest.raises(smolkg.InputError, match="400"):
        smolkg.load(endpoint=puppet.url)
    assert times == [0]


def test_see_other_is_followed_with_get(puppet):
    puppet.store.update("INSERT DATA { <urn:a> <urn:b> 1 }")
    puppet.behave = lambda r: (
        r.reply(puppet.requests[0].results()) if r.path == "/done" else r.reply(status=303, Location="/done")
    )
    assert smolkg.load(endpoint=puppet.url).query("ASK { <urn:a> ?p 1 }").askAnswer
    assert [(each.command, bool(each.body)) for each in puppet.requests] == [("POST", True), ("GET", False)]


@pytest.mark.parametrize("retry", [-1, float("nan"), "3", True])
def test_a_faulty_limit(retry):
    with pytest.raises(smolkg.InputError, match="number of seconds"):
        smolkg.load(retry=retry)
