"""Rules for the triples of the call stack."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from smolkg.rdf.iris import as_local_name
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, UNBOUND
from smolkg.rdf.vocabulary import RDF, SMOL
from smolkg.rules.datalog.relations import Extent, HeapColumn
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.datalog.terms import SkolemNode, SkolemTerm
from smolkg.rules.lifting.heap import Heap
from smolkg.rules.lifting.readings import OBJECT
from smolkg.rules.lifting.stack import PROCESSES, Process, StackReader
from smolkg.rules.lifting.triple_rules import TripleRule
from smolkg.runtime.debugging import Call

_VALUE = Var("value")
_PROCESSES = Extent((PROCESSES,))


def reads_stack(rule: Rule) -> bool:
    return any(atom.relation == _PROCESSES for atom in rule.body)


def stack_rules(runtime: StackReader, heap: Heap, prefixes: Mapping[str, str]) -> Iterator[TripleRule]:
    stack, subject = heap.stack, SkolemTerm(heap.stack.skolem, OBJECT)

    def rule(
        predicate: IRI,
        name: str,
        read: Callable[[Call, Process], object],
        is_term: bool = False,
        declared: type | None = None,
    ) -> TripleRule:
        """`read` gives UNBOUND for a call that has no such value."""

        def value(process: Process) -> object:
            call = stack.call(process)
            return UNBOUND if call is None else read(call, process)

        has_value = HeapColumn(
            f"has {name}", lambda process: int(value(process) is not UNBOUND), (), selector=True
        )
        guard = (Atom(_PROCESSES, (OBJECT,)), Atom(has_value, (OBJECT, Const(1))))
        column = HeapColumn(name, value, (), declared, any_term=is_term)
        return TripleRule(subject, predicate, _VALUE, (*guard, Atom(column, (OBJECT, _VALUE))))

    def in_program(*parts: str | None) -> IRI:
        return IRI(prefixes["prog"] + as_local_name("_".join(filter(None, parts))))

    def callee(_: Call, process: Process) -> object:
        return (
            SkolemNode(stack.skolem, stack.at(process.depth + 1)) if process.depth < len(stack) else UNBOUND
        )

    def local(name: str, call: Call, _: Process) -> object:
        return call.variables.get(name, UNBOUND)

    line = rule(SMOL.atLine, "line", lambda call, _: call.span.line, declared=int)
    yield line
    yield TripleRule(subject, RDF.type, Const(SMOL.Process), line.body[:-1])
    yield rule(
        SMOL.runsMethod, "method", lambda call, _: in_program(call.declarer, call.method), is_term=True
    )
    yield rule(SMOL.runsOnObject, "this", lambda call, _: call.receiver if call.declarer else UNBOUND)
    yield rule(SMOL.nextOnStack, "callee", callee, is_term=True)
    for name in runtime.local_names():
        yield rule(in_program("local", name), name, partial(local, name))
