"""Each example prints what its `// expect:` comments say."""

import re
from pathlib import Path

import pytest

import smolkg

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*/*.smol"))


@pytest.mark.parametrize("program", EXAMPLES, ids=lambda path: path.stem)
def test_example(program, capsys, among_fmus):
    smolkg.load(program, ontology=program.with_suffix(".ttl")).run()
    expected = re.findall(r"// expect: (.*)", program.read_text(encoding="utf-8"))
    assert capsys.readouterr().out.splitlines() == expected
