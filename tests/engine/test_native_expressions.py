"""The native fast paths of compiled expressions, against the general functions."""

import random

import smolkg
from smolkg.logic.terms import Const, Var
from smolkg.rdf.rdflib_terms import from_rdflib
from smolkg.rdf.values import UNBOUND, key
from smolkg.sparql.functions import FUNCTIONS
from smolkg.sparql.parser import parse_query
from smolkg.text import Text
from tests.oracles import seeds

INTS = [0, 1, -1, 2, 3, 6, -7, 10, 2**53, 2**53 + 1, 10**9, 10**400]
DOUBLES = [0.0, -0.0, 1.0, 0.1, 1.5, -2.5, 2.0**53, 1e308, float("inf"), float("nan")]
CONSTANTS = ["0", "1", "2", "3", "-3", "0.1", "1.5", "0.0", "2.0", "0.333333333333333333", "1e0", "0.5e0"]
CONSTANTS += ["9007199254740993", "9007199254740992e0"]
PROGRAM = "class Cell(Int i, Int j, Double x, Object any) end main new Cell(0, 0, 0.0, null); end"


def number(rng, depth):
    if depth == 0 or rng.random() < 0.25:
        return rng.choice(
            ["?i", "?j", "?i", "?j", "?x", "?any", rng.choice(CONSTANTS), rng.choice(CONSTANTS)]
        )
    if rng.random() < 0.1:
        return f"{rng.choice(['-', 'ABS'])}({number(rng, depth - 1)})"
    return f"({number(rng, depth - 1)} {rng.choice('+-*//')} {number(rng, depth - 1)})"


def evaluated(expression, values):
    if isinstance(expression, Var | Const):
        return values[expression.name] if isinstance(expression, Var) else expression.value
    return FUNCTIONS[expression.name](*(evaluated(argument, values) for argument in expression.arguments))


@seeds(25)
def test_compiled_arithmetic_equals_the_general_functions(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "cell.smol"
    path.write_text(PROGRAM)
    kg = smolkg.load(path)
    kg.run()
    (cell,) = kg.member("prog:Cell")
    for _ in range(20):
        comparison = f"{number(rng, 2)} {rng.choice(['<', '<=', '=', '!=', '>'])} {number(rng, 1)}"
        text = rng.choice([comparison, comparison, number(rng, 2)])
        expression = parse_query(Text(f"ASK {{ FILTER({text}) }}", "test"), {}).select.pattern.condition
        query = f"SELECT ({text} AS ?v) {{ [] prog:i ?i ; prog:j ?j ; prog:x ?x ; prog:any ?any }}"
        for _ in range(25):
            values = {"i": rng.choice(INTS), "j": rng.choice(INTS), "x": rng.choice(DOUBLES)}
            values["any"] = rng.choice([*INTS, *DOUBLES, True, "1"])
            for name, value in values.items():
                setattr(cell, name, value)
            ((found,),) = kg.query(query)
            assert key(UNBOUND if found is None else from_rdflib(found)) == key(
                evaluated(expression, values)
            ), (text, values)
