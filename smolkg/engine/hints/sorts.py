"""The sorts of value that a property or a class can have in one place, as far as its rules tell.

A sort is the IRI of a datatype, `@` and a language tag, or one of the constants here.
"""

from collections.abc import Sequence
from typing import Final

from smolkg.engine.hints.inquiry import Inquiry, predicate_of
from smolkg.engine.hints.outline import TripleStep
from smolkg.rdf.datatypes import LANG_STRING, datatype_of
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import LITERAL_TYPES, Literal, Value
from smolkg.rules.datalog.relations import RESOURCE, Extent, HeapColumn, Table
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.datalog.terms import Arg, SkolemNode, SkolemTerm
from smolkg.rules.lifting.heap import Heap

OBJECT: Final = "object"
NODE: Final = "linked node"
OTHER: Final = "other resource"
NULL: Final = "null"
HELD: Final = "what a field holds"  # which is no node
ANY: Final = "anything"
COMPUTED: Final = "what a method gives"

RESOURCES: Final = frozenset({OBJECT, NODE, OTHER})
UNDECIDED: Final = frozenset({HELD, ANY, COMPUTED})

_SUBJECT, _VALUE = Var("subject"), Var("value")


def sort_of_value(value: Value, heap: Heap) -> str:
    if type(value) is Literal and value.language:
        return f"@{value.language}"
    if type(value) in LITERAL_TYPES:
        return datatype_of(value)
    if type(value) is SkolemNode:
        return NODE if value.skolem is heap.node_skolem else OTHER
    return NULL if value is None else OBJECT if type(value) in heap.everything.types else OTHER


def sorts_at(inquiry: Inquiry, step: TripleStep, place: int, classes: Sequence[TripleStep] = ()) -> set[str]:
    """Those of a step's subject (0) or object (1), where the subject is also in some `classes`."""
    head = (_SUBJECT,) if step.cls else (_SUBJECT, _VALUE)
    body = (Atom(predicate_of(step), head), *(Atom(predicate_of(each), head[:1]) for each in classes))
    rules = inquiry.view.theory.unfolded(Rule(head, body))
    return {sort for rule in rules for sort in _sorts_in(inquiry, rule, rule.head[place])} - {NULL}


def _sorts_in(inquiry: Inquiry, rule: Rule, arg: Arg) -> set[str]:
    heap = inquiry.heap
    if isinstance(arg, Const):
        return {sort_of_value(arg.value, heap)}
    if isinstance(arg, SkolemTerm):
        return {NODE if arg.skolem is heap.node_skolem else OTHER}
    found = {ANY}
    for relation, args in (atom for atom in rule.body if arg in atom.args):
        if isinstance(relation, Extent):
            return {OTHER if any(cls.is_item for cls in relation.classes) else OBJECT}
        if isinstance(relation, Table):
            return _of_table(inquiry, relation, args.index(arg))
        if isinstance(relation, HeapColumn) and args[1] == arg:
            found = {_of_column(relation)}
    return {OBJECT} if found == {HELD} and Atom(RESOURCE, (arg,)) in rule.body else found


def _of_column(column: HeapColumn) -> str:
    if column.datatype and column.datatype != LANG_STRING:
        return column.datatype
    if isinstance(column.declared, type) and not column.datatype:
        return datatype_of(column.declared())
    if column.any_term:
        return ANY
    return OBJECT if isinstance(column.declared, str) else COMPUTED if column.runs_program else HELD


def _of_table(inquiry: Inquiry, table: Table, place: int) -> set[str]:
    def sorts() -> set[str]:
        cells = (row[place] for row in table.rows)
        examples = {cell[1:] if type(cell) is Literal else type(cell): cell for cell in cells}
        return {sort_of_value(each, inquiry.heap) for each in examples.values()}

    return inquiry.engine.remembered((table, place), sorts)
