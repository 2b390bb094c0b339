"""The relations that hold data. Everything else is derived from these by rules."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import field
from functools import cache, cached_property
from typing import Any, TypeAlias

from smolkg.base.lazy_dataclasses import dataclass
from smolkg.rdf.values import LITERAL_TYPES, Value, key
from smolkg.rules.datalog.terms import SkolemFunction, SkolemNode
from smolkg.runtime import ClassInfo, Computation, FieldInfo, Follower

Row: TypeAlias = tuple[Value, ...]
Adornment: TypeAlias = tuple[bool, ...]
"""Which arguments of a lookup are bound."""
Sort: TypeAlias = type | SkolemFunction
"""What kind of thing a value is: the Skolem function that made it, or else its Python type."""
Bounds: TypeAlias = tuple[tuple[str, int | float], ...]


def sort_of(value: Value) -> Sort:
    """The Skolem function that made a value, or else its Python type."""
    return value.skolem if type(value) is SkolemNode else type(value)


def row_key(row: Row) -> Value:
    """What to hash for a row. A row of one value has that value's key, as generated code expects."""
    return key(row[0]) if len(row) == 1 else tuple(map(key, row))


class Relation:
    """An extensional predicate: what an atom can name once unfolding is done.

    Any other name in an atom is a predicate that rules define.
    """

    __slots__ = ()


class Builtin(Relation):
    """A relation that cannot be listed: it works out its other places from the first `inputs`.

    Attributes:
        reads_heap: Whether it depends on more than those.
        predicates: The predicates that it then reads. None stands for all.
        read: The parts of the heap that those come from.
        is_idle: Whether it has turned out to hold always.
        is_partial: Whether a row may have UNBOUND in those places.
    """

    inputs: int
    reads_heap = False
    predicates: Sequence[Any] | None = ()
    read: Sequence[Any] = ()
    is_idle = False
    is_partial = False


class Followed(Relation):
    """A relation beside the heap that changes along with it, and tells where.

    Attributes:
        read: The parts of the heap that it follows from.
        is_function: Whether each value in its first place has exactly one in its second.
    """

    read: Sequence[Any]
    is_function = False

    def follow(self) -> Follower:
        """Gives the values in its first place whose rows have changed."""
        raise NotImplementedError


@dataclass(frozen=True)
class Extent(Relation):
    """The live objects whose exact class is one of these."""

    classes: tuple[ClassInfo, ...]

    @staticmethod
    def of(classes: Iterable[ClassInfo]) -> "Extent":
        """The extent of some classes. Their order and repeats make no difference."""
        return Extent(tuple(sorted(dict.fromkeys(classes), key=lambda cls: cls.name)))

    @cached_property
    def types(self) -> frozenset[type]:
        """The Python types of its objects."""
        return frozenset(cls.python_type for cls in self.classes)


@dataclass(frozen=True)
class HeapColumn(Relation):
    """A relation from each object to exactly one value, such as that of a field.

    An Extent atom in the same rule says which objects have it. `read` is an attribute's name or a function,
    and `parts` is what its value depends on.
    """

    name: str
    read: str | Callable[[Any], object]
    parts: tuple[FieldInfo | Computation, ...]
    declared: type | str | None = None
    exact: bool = False  # every value has just the declared Python type
    selector: bool = False  # the value is only ever compared with small ints and None, and never shown
    any_term: bool = False  # the value may be any term, not only what a program can hold
    runs_program: bool = False  # reading it runs a rule method, which may touch the extents meanwhile
    datatype: str | None = None  # of each value that is a literal, where a mapping or a text sets it


class Table(Relation):
    """Distinct rows that never change."""

    def __init__(self, name: str, rows: Iterable[Row]) -> None:
        self.name = name
        self.rows = list({row_key(row): row for row in rows}.values())
        self._indexes: dict[Adornment, dict[Value, list[Row]]] = {}

    @cached_property
    def sorts(self) -> tuple[frozenset[Sort], ...]:
        """The sorts of value in each position."""
        return tuple(frozenset(map(sort_of, values)) for values in zip(*self.rows, strict=True))

    def index(self, adornment: Adornment) -> dict[Value, list[Row]]:
        """A cached hash index, from the `row_key` of the bound places to the rows of the others."""
        if adornment not in self._indexes:
            given = [position for position, bound in enumerate(adornment) if bound]
            wanted = [position for position, bound in enumerate(adornment) if not bound]
            index: dict[Value, list[Row]] = {}
            for row in self.rows:
                found = tuple([row[position] for position in wanted])
                index.setdefault(row_key(tuple([row[position] for position in given])), []).append(found)
            self._indexes[adornment] = index
        return self._indexes[adornment]


@dataclass(frozen=True, eq=False)
class Check(Relation):
    """The values that pass a test. It binds nothing. Only literals pass, unless it is one of `BY_SORT`.

    `bounds` has comparisons that decide the test for values of a Python type, where that is possible.
    `includes` tells from another check's `meaning` that all its values pass this one.
    """

    name: str
    test: Callable[[Value], bool]
    bounds: dict[type, Bounds] = field(default_factory=dict)
    meaning: object = None
    includes: Callable[[Any], bool] = lambda _: False


class Among(Check):
    """Some values of a selector column. There is one for each set, so get it from `among`."""

    meaning: frozenset[int]


@cache
def among(values: frozenset[int]) -> Among:
    return Among(" or ".join(map(str, sorted(values))), values.__contains__, meaning=values)


RESOURCE = Check("a resource", lambda value: type(value) not in LITERAL_TYPES)
LITERAL = Check("a literal", lambda value: type(value) in LITERAL_TYPES)
NOT_NULL = Check("not null", lambda value: value is not None)
BY_SORT = (RESOURCE, NOT_NULL)
"""The checks that a value's sort decides."""
