"""What the fuzzer has found. The findings that are a matter of size are in tests/limits."""

import threading

import pytest

import smolkg
from tests.fuzz.fuzzer import attempt
from tests.fuzz.targets import TARGETS
from tests.store.loading import load_shelter

ACCEPTED = {
    "a long decimal for the reasoner": ("manchester", f"prog:Animal_age only xsd:decimal[> 0.{'3' * 5000}]"),
    "a long row of unions": ("sparql", "ASK {" + " GRAPH ?g {}" * 100 + "}"),
    "what looks like a marker": ("links", "domain:p 'SMOLKGHOLE7X %n', <urn:smolkg:hole:9>"),
}


@pytest.mark.parametrize(("name", "text"), ACCEPTED.values(), ids=ACCEPTED)
def test_it_is_accepted(name, text, tmp_path):
    trial = attempt(TARGETS[name], text, tmp_path)
    assert (trial.finding, trial.is_accepted) == ("", True)


def test_graphs_inside_graphs_are_refused_before_all_are_planned():
    with pytest.raises(smolkg.InputError, match="too deeply nested"):
        load_shelter().query("ASK {" + " GRAPH ?g {" * 10 + "}" * 11)


def test_each_exactly_doubles_what_is_inside_it():
    with pytest.raises(smolkg.InputError, match="more than 1,000 parts"):
        load_shelter().member("domain:p exactly 1 " * 30 + "owl:Thing")


def test_no_thread_is_left(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    with pytest.raises(smolkg.Error, match="no memory or thread left"):
        load_shelter()
