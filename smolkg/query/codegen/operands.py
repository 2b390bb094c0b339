"""What is known of a value while its code is written, and the cheapest code to use it by."""

from collections.abc import Sequence
from types import NoneType
from typing import TypeAlias

from smolkg.base.lazy_dataclasses import dataclass
from smolkg.query.codegen.source import Source, all_of, tuple_of
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import LITERAL_TYPES, UNBOUND, key
from smolkg.rules.datalog.relations import NOT_NULL, RESOURCE, Among, Check, Extent
from smolkg.rules.datalog.terms import Arg, SkolemFunction, SkolemNode, SkolemTerm
from smolkg.rules.lifting.heap import Heap

NATIVE = (int, float, str, bool)


@dataclass(frozen=True)
class Operand:
    """`raw` is code for the value. `kind` is its likely type, with `object` for a live, lifted object.

    Unless the kind is `exact`, code that relies on it tests it first: a program may break its declarations.
    A value that is not `settled` may be a destroyed or hidden object. One that `is_term` is no object.
    An object of a heap with columns has a `cursor`: the code for its row set, and for its row in that.
    """

    raw: str
    kind: type | None = None
    exact: bool = False
    settled: bool = True
    bound: bool = True
    constant: Const | None = None
    made: "tuple[SkolemFunction, Operand] | None" = None
    extent: Extent | None = None
    is_term: bool = False
    cursor: tuple[str, str] | None = None

    def is_exactly(self, *kinds: type) -> bool:
        return self.exact and self.kind in kinds

    @property
    def is_resource(self) -> bool:
        return self.exact and self.bound and self.kind not in LITERAL_TYPES


Environment: TypeAlias = dict[Var, Operand]


def either(raw: str, options: Sequence[Operand]) -> Operand:
    """A variable that holds any one of these."""
    values = [option for option in options if option.constant != Const(UNBOUND)]
    kinds = {option.kind for option in values if option.kind is not NoneType}
    kind = kinds.pop() if len(kinds) == 1 else None
    bound = all(option.bound for option in options)
    exact = bound and kind is not None and all(option.is_exactly(kind) for option in options)
    return Operand(raw, kind, exact, all(option.settled for option in options), bound)


class Operands:
    def __init__(self, source: Source, heap: Heap) -> None:
        self._source = source
        self._heap = heap
        self._settle, self._key, self._term = heap.from_program, heap.key, heap.to_term
        self._own_keys = heap.own_key_types

    @property
    def unbound(self) -> str:
        return self._source.ref(UNBOUND)

    def of(self, arg: Arg, environment: Environment) -> Operand:
        if isinstance(arg, Var):
            return environment[arg]
        if isinstance(arg, SkolemTerm):
            owner = self.of(arg.owner, environment)
            parts = tuple_of([self._source.ref(arg.skolem), owner.raw])
            return Operand(
                self._source.call(tuple.__new__, self._source.ref(SkolemNode), parts),
                SkolemNode,
                True,
                made=(arg.skolem, owner),
            )
        if type(arg.value) is SkolemNode:
            return self.of(SkolemTerm(arg.value.skolem, Const(arg.value.owner)), environment)
        known = self.of_type(self._source.ref(arg.value), type(arg.value))
        return Operand(known.raw, known.kind, True, bound=arg.value is not UNBOUND, constant=arg)

    def of_type(self, raw: str, kind: type | None) -> Operand:
        return Operand(raw, object if kind in self._heap.everything.types else kind, exact=kind is not None)

    def value(self, operand: Operand) -> str:
        """The settled value."""
        if operand.settled:
            return operand.raw
        usual = (
            self._has_kind(operand)
            if operand.kind in NATIVE
            else self._has_type(operand, self._heap.settled_types)
        )
        return f"({operand.raw} if {usual} else {self._source.call(self._settle, operand.raw)})"

    def term(self, operand: Operand) -> str:
        if operand.constant:
            return self._source.ref(self._heap.to_term(operand.constant.value))
        if operand.is_term or operand.is_exactly(*LITERAL_TYPES):
            return operand.raw
        value = operand.raw if operand.settled else self._source.call(self._settle, operand.raw)
        general = self._source.call(self._term, value)
        if operand.kind in NATIVE:
            return f"({operand.raw} if {self._has_kind(operand)} else {general})"
        if operand.kind is None and operand.raw.isidentifier():
            return f"({operand.raw} if {self._has_type(operand, LITERAL_TYPES)} else {general})"
        return general

    def iri_text(self, operand: Operand) -> str | None:
        """The IRI of a live object as a string, unless it may be made from a key."""
        if self._heap.has_keys():
            return None
        before, after = map(self._source.ref, self._heap.around_identifier)
        return f"({before} + {self._source.call(self._heap.runtime.identify, operand.raw)} + {after})"

    def key(self, *operands: Operand) -> str:
        """What `row_key` gives for these values."""
        keys = list(map(self._key_of, operands))
        return keys[0] if len(keys) == 1 else tuple_of(keys)

    def is_bound(self, operand: Operand) -> str:
        return "True" if operand.bound else f"{operand.raw} is not {self.unbound}"

    def is_in(self, operand: Operand, extent: Extent) -> str:
        if operand.extent and operand.extent.types <= extent.types:
            return "True"
        if len(extent.classes) == 1:
            return f"type({operand.raw}) is {self._source.ref(extent.classes[0].python_type)}"
        return self._has_type(operand, extent.types)

    def is_object(self, operand: Operand) -> str:
        return self._has_type(operand, self._heap.everything.types)

    def same(self, left: Operand, right: Operand) -> str:
        """Whether two bound values are the same term."""
        if left.made and right.made:
            return self.same(left.made[1], right.made[1]) if left.made[0] is right.made[0] else "False"
        for known, other in ((left, right), (right, left)):
            if known.is_exactly(object, bool):
                return f"{other.raw} is {known.raw}"
            if known.is_exactly(NoneType):
                return f"{self.value(other)} is None"
            if known.is_exactly(int, str):
                return all_of([f"{other.raw} == {known.raw}", self.has_exactly(other, known.kind)])
            if known.exact and known.kind is not float:
                return f"{self.value(other)} == {known.raw}"
        general = f"{self._key_of(left)} == {self._key_of(right)}"
        if float in (left.kind, right.kind):
            # Only NaN is the same as what it does not equal, so most pairs need no key.
            differ = f"{self.has_exactly(left, float)} and {left.raw} == {left.raw} != {right.raw}"
            return f"(not ({differ}) and {general})"
        return general

    def passes(self, operand: Operand, check: Check) -> str:
        if check is RESOURCE:
            return f"type({operand.raw}) not in {self._source.ref(LITERAL_TYPES)}"
        if check is NOT_NULL:
            is_known = operand.exact and operand.kind is not NoneType
            return "True" if is_known else f"{self.value(operand)} is not None"
        if isinstance(check, Among):
            only, *others = check.meaning
            return (
                f"{operand.raw} in {self._source.ref(check.meaning)}"
                if others
                else f"{operand.raw} == {only:d}"
            )
        general = self._source.call(check.test, operand.raw)
        for kind in check.bounds if operand.kind is None else check.bounds.keys() & {operand.kind}:
            within = all_of(
                [f"{operand.raw} {sign} {self._source.ref(limit)}" for sign, limit in check.bounds[kind]]
            )
            general = f"({within} if {self.has_exactly(operand, kind)} else {general})"
        return general

    def has_exactly(self, operand: Operand, kind: type | None) -> str:
        assert kind in NATIVE
        return "True" if operand.is_exactly(kind) else f"type({operand.raw}) is {kind.__name__}"

    def _key_of(self, operand: Operand) -> str:
        if operand.constant:
            return self._source.ref(key(operand.constant.value))
        if operand.exact and operand.kind not in (float, bool):
            return operand.raw
        general = self._source.call(self._key, operand.raw)
        if operand.kind is bool:
            false, true = (self._source.ref(key(value)) for value in (False, True))
            return f"({true} if {operand.raw} is True else {false} if {operand.raw} is False else {general})"
        if operand.kind is float:
            ordinary = all_of([self._has_kind(operand), operand.raw, f"{operand.raw} == {operand.raw}"])
            return f"((float, {operand.raw}) if {ordinary} else {general})"
        usual = self._has_kind(operand) if operand.kind in NATIVE else self._has_type(operand, self._own_keys)
        return f"({operand.raw} if {usual} else {general})"

    def _has_kind(self, operand: Operand) -> str:
        return self.has_exactly(operand, operand.kind)

    def _has_type(self, operand: Operand, types: frozenset[type]) -> str:
        return f"type({operand.raw}) in {self._source.ref(types)}"
