"""Many values as rdflib terms.

They are converted a column at a time, as the values of one are mostly alike.
"""

from collections.abc import Callable, Sequence
from itertools import repeat

import rdflib
from rdflib.term import Identifier

from smolkg.lifting.heap import Heap
from smolkg.rdf.rdflib_terms import doubles_to_rdflib, strings_to_rdflib, to_rdflib
from smolkg.rdf.values import UNBOUND, Term, Value

_FEW = 8


def converted(
    column: Sequence[Value], heap: Heap, convert: Callable[[Term], Identifier]
) -> list[Identifier | None]:
    """None stands for an unbound value."""
    kinds = set(map(type, column)) if len(column) > _FEW else set()
    if kinds == {float} and convert is to_rdflib:
        return list(doubles_to_rdflib(column))
    # To Python 1, 1.0 and True are equal, and so are 0.0 and -0.0.
    if not kinds or float in kinds or {int, bool} <= kinds:
        return [None if value is UNBOUND else convert(heap.term(value)) for value in column]
    distinct = list(dict.fromkeys(column))
    nodes: list[Identifier | None]
    if kinds == {str}:
        nodes = list(strings_to_rdflib(distinct))
    elif kinds <= heap.everything.types and not heap.has_keys():
        nodes = list(map(str.__new__, repeat(rdflib.URIRef), heap.object_iris(distinct)))
    else:
        nodes = [None if value is UNBOUND else convert(heap.term(value)) for value in distinct]
    return (
        nodes
        if len(distinct) == len(column)
        else list(map(dict(zip(distinct, nodes, strict=True)).get, column))
    )
