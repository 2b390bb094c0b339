"""Each example prints what its `// expect:` comments say."""

import re
import runpy

import pytest

import smolkg
from tests.paths import ROOT

pytestmark = pytest.mark.filterwarnings("error::smolkg.Hint")

EXAMPLES = sorted((ROOT / "examples").glob("*/*.smol"))


@pytest.mark.parametrize("program", EXAMPLES, ids=lambda path: path.stem)
def test_example(program, capsys, among_fmus):
    smolkg.load(program, ontology=program.with_suffix(".ttl")).run()
    expected = re.findall(r"// expect: (.*)", program.read_text(encoding="utf-8"))
    assert capsys.readouterr().out.splitlines() == expected


def test_an_operator_answers_the_alarm_of_a_twin(capsys):
    runpy.run_path(ROOT / "examples/flood/control_room.py")
    lines = [line.strip() for line in capsys.readouterr().out.splitlines()]
    assert lines[:3] == [
        "alarm in north",
        "it has been high since mark 5, because:",
        "run:obj2_link a domain:High",
    ]
    assert "field obj2.level = 58.0e0" in lines
    assert lines[-2:] == ["its valve is open now", "north is safe again"]
