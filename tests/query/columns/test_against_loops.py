"""Columns give what loops give: the same terms, and for a scan in the same order."""

import math
import random
import re
from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

import pytest
import rdflib

import smolkg
from smolkg.engine.view import GraphView
from tests.oracles import seeds

pytestmark = pytest.mark.filterwarnings("ignore::smolkg.Caveat")

NOON = datetime(2021, 3, 4, 12)
POOLS = {
    "i": [0, 1, 1, 2, 3, -1, 7, 10, -25],
    "big": [2**62, 2**62 - 1, -(2**63), 2**53 + 1, 2**53, 3 * 10**9, 10**30, 5],
    "x": [0.0, -0.0, 0.1, 0.2, 1.0, 2.5, -0.5, -2.5, 1e16, 1e308, 0.49999999999999994],
    "wild": [math.nan, math.inf, -math.inf, 1.0, 0.3, -0.0],
    "d": list(map(Decimal, ["0", "1", "0.1", "2.5", "-2.5", "19.99", "-0.001", "123456789012.5", "1e-20"])),
    "t": [NOON, NOON + timedelta(microseconds=1), NOON - timedelta(400), datetime.min, datetime.max],
    "z": [
        NOON.replace(tzinfo=timezone(timedelta(hours=h))) + timedelta(hours=h % 2 * h) for h in range(-2, 3)
    ],
    "day": [date(2021, 3, 4), date(1999, 12, 31), date.min],
    "s": ["", "a", "ab", "Ab", "ba", "b\nab", "é", "abé", "a\0b", "1", rdflib.Literal("ab", lang="en")],
    "b": [True, False],
}
NUMBERS = ["i", "big", "x", "wild", "d"]
CONSTANTS = ["0", "1", "2", "-1", "10", "3", "2.5", "0.10", "-0.001", "1e0", "0.1e0", "-0e0", str(2**62)]
CONSTANTS += [
    "9007199254740993",
    "9007199254740992e0",
    '"NaN"^^xsd:double',
    '"1.5"^^xsd:float',
    '"2"^^xsd:int',
]
OTHERS = ['"a"', '"ab"', '""', '"ab"@en', "true", "smol:null", '"2021-03-04"^^xsd:date']
OTHERS += [f'"2021-03-04T12:00:00{zone}"^^xsd:dateTime' for zone in ("", "Z", "+01:00")]
KINDS = ['""', '"en"', *(f"xsd:{name}" for name in ("integer", "double", "decimal", "string", "dateTime"))]
UNARY = ["ABS", "-", "+", "FLOOR", "CEIL", "ROUND", "xsd:double"]
PATTERNS = ["a", "^ab", "ab$", "a.b", "Ab?", "(a|b)a", "a|é", "[ab]é", "^$", "B+a", "(", "b\\\\n", "a{0,1}b"]


@dataclass(eq=False)
class Cell:
    i: object
    big: object
    x: object
    wild: object
    d: object
    t: object
    z: object
    day: object
    s: object
    b: object
    next: object


@smolkg.tracked
class TrackedCell(Cell):
    pass


class RandomHeap:
    def __init__(self, rng, cls):
        self.rng, self.cls, self.cells = rng, cls, []
        self.noise = {name: rng.choice([0, 0, 0.15]) for name in POOLS}
        self.add(rng.randint(20, 150))

    def value(self, name):
        if name == "next":
            return self.rng.choice([None, *self.cells])
        if self.rng.random() < self.noise[name]:
            return self.rng.choice([None, self.rng.choice(self.rng.choice(list(POOLS.values())))])
        return self.rng.choice(POOLS[name])

    def add(self, count):
        for _ in range(count):
            self.cells.append(self.cls(*map(self.value, [*POOLS, "next"])))

    def change(self):
        self.noise[self.rng.choice(list(POOLS))] = 0.5
        for name in self.rng.choices([*POOLS, "next"], k=8):
            setattr(self.rng.choice(self.cells), name, self.value(name))
        if self.rng.random() < 0.5:
            self.cells.pop(self.rng.randrange(len(self.cells)))
        self.add(self.rng.choice([0, 3]))


class RandomScan:
    """`joins` says whether it looks objects up by value, where an index has an order of its own."""

    def __init__(self, rng):
        self.rng, self.joins = rng, False

    def pick(self, *options):
        return self.rng.choice(options)()

    def one(self, *pools):
        return self.rng.choice([each for pool in pools for each in pool])

    def field(self, names=POOLS):
        return f"?{self.one(names)}"

    def number(self, size):
        if size <= 0:
            return self.pick(*[lambda: self.field(NUMBERS)] * 2, lambda: self.one(CONSTANTS))
        return self.pick(
            lambda: self.number(0),
            lambda: f"({self.number(size - 1)} {self.one('+-*/')} {self.number(size - 1)})",
            lambda: f"({self.number(size - 1)} {self.one('+-*/')} {self.one(CONSTANTS)})",
            lambda: f"{self.one(UNARY)}({self.number(size - 1)})",
            lambda: self.one(["YEAR(?t)", "HOURS(?z)", "STRLEN(?s)", "xsd:integer(?x)"]),
            lambda: f"IF({self.condition(size - 1)}, {self.number(0)}, {self.number(0)})",
            lambda: f"COALESCE({self.number(size - 1)}, {self.number(0)})",
        )

    def condition(self, size):
        sign = self.one(["<", "<=", ">", ">=", "=", "!="])
        if size > 0 and self.rng.random() < 0.4:
            left, right = self.condition(size - 1), self.condition(size - 1)
            return self.one([f"({left} && {right})", f"({left} || {right})", f"!({left})"])
        return self.pick(
            lambda: f"{self.number(size)} {sign} {self.number(size)}",
            lambda: f"{self.number(size)} {sign} {self.one(CONSTANTS)}",
            lambda: f"{self.field()} {sign} {self.one([self.field(), self.one(OTHERS)])}",
            lambda: f"{self.field(['t', 'z', 'day'])} {sign} {self.one(OTHERS[-4:])}",
            lambda: f"sameTerm({self.field()}, {self.one([self.field(), self.number(1)])})",
            lambda: self.one([self.field(), self.number(1), "BOUND(?o)", "?next != ?c", "isIRI(?next)"]),
            lambda: f"{self.one(['isNumeric', 'isLiteral', 'isIRI', 'isBlank'])}({self.any_variable()})",
            lambda: f"{self.kind()} {self.one(['=', '!='])} {self.one([self.kind(), *KINDS])}",
            lambda: (
                f"{self.one(['CONTAINS', 'STRSTARTS', 'STRENDS'])}({self.text()}, {self.one(OTHERS[:4])})"
            ),
            lambda: f'REGEX({self.text()}, "{self.one(PATTERNS)}", "{self.one(["", "", "i", "m", "q"])}")',
        )

    def any_variable(self):
        return self.field([*POOLS, "o", "next"])

    def kind(self):
        return f"{self.one(['DATATYPE', 'DATATYPE', 'LANG'])}({self.any_variable()})"

    def text(self):
        return self.one(["?s", "?s", "LCASE(?s)", "STR(?d)"])

    def expression(self):
        return self.pick(
            self.field, self.field, self.kind, lambda: self.number(2), lambda: f"({self.condition(1)})"
        )

    def aggregate(self):
        distinct = self.one(["", "", "DISTINCT "])
        return self.pick(
            lambda: f"COUNT({distinct}{self.one(['*', self.expression(), '?o'])})",
            lambda: f"{self.one(['SUM', 'AVG'])}({distinct}{self.number(self.one([0, 0, 1]))})",
            lambda: f"{self.one(['SUM', 'AVG'])}({self.field(NUMBERS)})",
            lambda: f"{self.one(['MIN', 'MAX', 'SAMPLE', 'GROUP_CONCAT'])}({distinct}{self.expression()})",
        )

    def join(self):
        backwards = f"?p prog:next ?c ; prog:i ?o FILTER (?o > {self.one(CONSTANTS)})"
        forwards = f"?next prog:{self.one(POOLS)} ?o"
        pattern = self.one([backwards, forwards, f"?p prog:i ?{self.one(NUMBERS)} ; prog:b ?o"])
        self.joins = pattern != forwards
        group = f"SELECT ?i ({self.one(['MAX', 'SUM'])}(?x) AS ?o) {{ [] prog:i ?i ; prog:x ?x }} GROUP BY ?i"
        return self.one(
            [pattern, f"OPTIONAL {{ {pattern} }}", f"FILTER {self.one(['', 'NOT'])} EXISTS {{ {pattern} }}"],
            [f"{{ {pattern} }} UNION {{ ?c prog:d ?o }}", f"OPTIONAL {{ {group} }}", f"{{ {group} }}"],
        )

    def query(self):
        body = self.join() if self.rng.random() < 0.35 else ""
        body += f" FILTER ({self.condition(2)})" * (self.rng.random() < 0.7)
        keys = f"({self.expression()} AS ?k) ({self.one([self.expression(), '?c', '?o', '1'])} AS ?l)"
        order = " ".join(f"{self.one(['ASC', 'DESC'])}({self.expression()})" for _ in range(self.one([1, 2])))
        aggregates = f"({self.aggregate()} AS ?u) ({self.aggregate()} AS ?v)"
        if self.joins:
            aggregates, order = "(COUNT(*) AS ?u) (COUNT(DISTINCT ?o) AS ?v)", f"{order} ?k ?l"
        head, tail = self.one(
            [
                (keys, ""),
                (f"DISTINCT {keys}", ""),
                (aggregates, ""),
                (f"?k ?l {aggregates}", f"GROUP BY {keys}"),
            ],
            [
                (
                    keys,
                    f"ORDER BY {order} {'' if self.joins else self.one(['', 'LIMIT 0', 'LIMIT 5 OFFSET 1'])}",
                )
            ],
        )
        used = [name for name in [*POOLS, "next"] if re.search(rf"\?{name}\b", head + body + tail)]
        fields = " ; ".join(f"prog:{name} ?{name}" for name in used or ["i"])
        return f"PREFIX xsd: <{rdflib.XSD}> SELECT {head} {{ ?c {fields} . {body} }} {tail}"


def written(result):
    return [tuple(None if term is None else term.n3() for term in row) for row in result]


@seeds(12)
def test_awkward_values_and_writes(seed, columns, monkeypatch):
    monkeypatch.setattr(GraphView, "materialised", lambda *_: None)  # a kept answer needs no scan
    rng = random.Random(seed)
    heap = RandomHeap(rng, Cell if seed % 4 == 3 else TrackedCell)
    kg = smolkg.lift(heap.cells)
    scans = [RandomScan(rng) for _ in range(25)]
    queries = [(scan.query(), scan.joins) for scan in scans]
    for _ in range(3):
        for query, joins in queries:
            found = written(kg.query(query))
            with columns.off():
                expected = written(kg.query(query))
            assert (Counter(found) == Counter(expected)) if joins else (found == expected), query
        heap.change()
    assert columns.runs >= 15


@pytest.mark.parametrize("field", ["i", "big", "x", "wild", "d", "s"])
@pytest.mark.parametrize("datatype", ["integer", "double", "decimal"])
def test_data_ranges_of_an_ontology(field, datatype, columns, monkeypatch, tmp_path):
    monkeypatch.setattr(GraphView, "materialised", lambda *_: None)
    (tmp_path / "low.ttl").write_text(f"""domain:Low owl:equivalentClass [ owl:onProperty prog:{field} ;
        owl:someValuesFrom [ a rdfs:Datatype ; owl:onDatatype xsd:{datatype} ;
            owl:withRestrictions ( [ xsd:maxExclusive "2"^^xsd:{datatype} ] ) ] ] .""")
    heap = RandomHeap(random.Random(field + datatype), TrackedCell)
    kg = smolkg.lift(heap.cells, ontology=tmp_path / "low.ttl")
    found = written(kg.query("SELECT ?c { ?c a domain:Low }"))
    with columns.off():
        assert found == written(kg.query("SELECT ?c { ?c a domain:Low }"))
    assert columns.runs or not found


def test_a_join_that_multiplies_its_rows_is_left_to_loops(columns):
    heap = RandomHeap(random.Random(1), TrackedCell)
    heap.add(1000)
    query = "SELECT (COUNT(*) AS ?n) { ?one prog:day ?day . ?other prog:day ?day }"
    ((count,),) = smolkg.lift(heap.cells).query(query)
    assert int(count) == sum(n * n for n in Counter(cell.day for cell in heap.cells).values())
    assert columns.runs == 0
