"""A `new` that makes two names equal, and a query about them, cost the same in a heap of any size."""

from itertools import count

import pytest

import smolkg
from bench.report.scoreboard import Table, Target

PROGRAM = """class Pump(Int serial)
    links "a domain:Pump ; domain:serial %serial ; domain:in [ domain:wet true ]"; end
main Int i = 0; while i < SIZE do new Pump(i); i++; end end"""
REGISTERS = {  # the axioms, and an entry
    "a key of linked nodes": (
        "domain:Pump owl:hasKey (domain:serial) .",
        "a domain:Pump ; domain:serial {n}",
    ),
    "a key of objects": ("prog:Pump owl:hasKey (prog:serial) .", "a prog:Pump ; prog:serial {n}"),
    "inverse functional, then functional": (
        "domain:serial a owl:InverseFunctionalProperty . domain:in a owl:FunctionalProperty .",
        "domain:serial {n} ; domain:in domain:room{n}",
    ),
}
WARM_UP, ROUNDS, STEPS = 40, 3, 20


@pytest.mark.parametrize("size", ["small", "large"])
@pytest.mark.parametrize("row", REGISTERS)
def test_merges(row, size, objects, measure, tmp_path):
    sizes = {"small": max(1, objects // 300), "large": max(2, objects // 10)}
    few, many = (f"{each:,}" for each in sizes.values())
    table = Table("twins", "a merge, by merged objects", (few, many), (Target(many, few, at_most=2),))
    axioms, entry = REGISTERS[row]
    numbers = range(sizes[size] + WARM_UP + ROUNDS * STEPS)
    entries = (f"domain:p{n} domain:price {n} ; {entry.format(n=n)} ." for n in numbers)
    (tmp_path / "register.ttl").write_text("\n".join([axioms, *entries]))
    (tmp_path / "pumps.smol").write_text(PROGRAM.replace("SIZE", str(sizes[size])))
    kg = smolkg.load(tmp_path / "pumps.smol", ontology=tmp_path / "register.ttl")
    kg.run()
    serials = count(sizes[size])

    def steps(how_many=STEPS):
        for _ in range(how_many):
            pump = kg.new("Pump", serial := next(serials))
            found = kg.query("SELECT ?price { ?pump smol:links?/domain:price ?price }", pump=pump)
            assert {price.value for (price,) in found} == {serial}

    steps(WARM_UP)
    measure(table, row, f"{sizes[size]:,}", steps, calls=STEPS, rounds=ROUNDS)
