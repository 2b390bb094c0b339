"""A long answer is converted a column at a time, and has the terms that a short one has."""

import gc

import pytest

import smolkg

VALUES = {
    "doubles": ["0.0e0", "-0.0e0", "1.5e300", '"INF"^^xsd:double', '"NaN"^^xsd:double'],
    "strings": ['""', '"a"', '"1"'],
    "equal to Python": ["1", "true", "1.0e0", "0", "false"],
    "others": ["<urn:a>", '"a"@en', "1.50", "UNDEF"],
}
HUNDRED = " ".join(map(str, range(100)))


@pytest.mark.parametrize("values", VALUES.values(), ids=VALUES)
@pytest.mark.parametrize("collects", [True, False])
def test_a_long_answer(values, collects):
    kg, listed = smolkg.lift(), f"VALUES ?x {{ {' '.join(values)} }}"
    expected = {repr(x) for (x,) in kg.query(f"SELECT ?x {{ {listed} }}")}
    (gc.enable if collects else gc.disable)()
    try:
        rows = kg.query(f"SELECT ?x {{ {listed} VALUES ?m {{ {HUNDRED} }} VALUES ?n {{ 1 2 3 4 }} }}")
        assert gc.isenabled() == collects
    finally:
        gc.enable()
    assert len(rows) == 400 * len(values) == 400 * len(expected)
    assert {repr(x) for (x,) in rows} == expected
