"""Ask a module's syntax tree, as Python's `ast` gives it, which names it calls most."""

import argparse
import ast
import inspect

import smolkg

MOST_CALLED = """
SELECT ?name (COUNT(*) AS ?calls) { ?call prog:Call_func/prog:Name_id ?name }
GROUP BY ?name ORDER BY DESC(?calls) ?name LIMIT 5"""

if __name__ == "__main__":
    kg = smolkg.lift(ast.parse(inspect.getsource(argparse)))
    for name, calls in kg.query(MOST_CALLED):
        print(name, calls)
