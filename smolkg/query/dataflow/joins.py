"""The joins of a dataflow, as symmetric hash joins: each side is kept, filed by the variables of both."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum, auto

from smolkg.query.dataflow.nodes import Bag, FlowNode, RowWise
from smolkg.query.execution.maintenance import Delta
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import UNBOUND, Value, same_term
from smolkg.rules.datalog.relations import Row, row_key
from smolkg.rules.lifting.changes import Changed


class JoinKind(Enum):
    """A MARK join gives each row of the left once, with whether it has a partner."""

    INNER = auto()
    LEFT = auto()
    MINUS = auto()
    MARK = auto()


@dataclass(slots=True)
class _LeftRow:
    row: Row
    count: int
    partners: int


class Joined(FlowNode):
    """A join of two sources.

    Args:
        kind: What it gives.
        left: The first source.
        right: The second.
        certain: The variables that each row of both binds.
        mark: For a MARK join, the variable of its verdict.

    Attributes:
        merged: The variables of a pair of rows.
        condition: If it is set, it gives those of some such pairs that count as partners.
    """

    def __init__(
        self,
        kind: JoinKind,
        left: FlowNode,
        right: FlowNode,
        certain: Collection[Var],
        mark: Var | None = None,
    ) -> None:
        own, theirs = left.variables, right.variables
        shared = {each: (own.index(each), theirs.index(each)) for each in own if each in theirs}
        self._keys = [places for each, places in shared.items() if each in certain]
        self._loose = [places for each, places in shared.items() if each not in certain]
        self._others = [place for place, each in enumerate(theirs) if each not in shared]
        self.merged = (*own, *(theirs[place] for place in self._others))
        self.condition: RowWise | None = None
        self._gives_pairs = kind in (JoinKind.INNER, JoinKind.LEFT)
        self.variables = self.merged if self._gives_pairs else (*own, mark) if mark else own
        self._needs_overlap = kind is JoinKind.MINUS and not self._keys
        endings = {JoinKind.LEFT: (UNBOUND,) * len(self._others), JoinKind.MINUS: (), JoinKind.MARK: (False,)}
        self._endings = endings.get(kind), (True,) if mark else None  # without a partner, and with one
        self._left, self._right = left, right
        self._lefts: dict[Value, dict[Value, _LeftRow]] = {}
        self._rights: dict[Value, Bag] = {}

    def step(self, changed: Changed | None) -> Delta:
        delta = Delta([], [])
        for source, take in ((self._right, self._take_right), (self._left, self._take_left)):
            removed, added = source.step(changed)
            for row in added:
                take(row, 1, delta)
            for row in removed:
                take(row, -1, delta)
        return delta

    def _take_left(self, row: Row, step: int, delta: Delta) -> None:
        key, identity = row_key(tuple([row[place] for place, _ in self._keys])), row_key(row)
        alike = self._lefts.setdefault(key, {})
        left = alike.get(identity)
        if left is None or self._gives_pairs:
            pairs = [
                pair for other in self._rights.get(key, ()) if (pair := self._pair(row, other)) is not None
            ]
            left = left or alike.setdefault(identity, _LeftRow(row, 0, len(pairs)))
            if self._gives_pairs:
                delta[step > 0].extend(pairs)
        if (ending := self._endings[left.partners > 0]) is not None:
            delta[step > 0].append(row + ending)
        left.count += step
        if not left.count:
            del alike[identity]
            if not alike:
                del self._lefts[key]

    def _take_right(self, row: Row, step: int, delta: Delta) -> None:
        key = row_key(tuple([row[place] for _, place in self._keys]))
        alike = self._rights.get(key) or self._rights.setdefault(key, Bag())
        alike.change(row, step)
        if not alike:
            del self._rights[key]
        for left in self._lefts[key].values() if key in self._lefts else ():
            if (pair := self._pair(left.row, row)) is None:
                continue
            if self._gives_pairs:
                delta[step > 0].extend([pair] * left.count)
            had_partner, left.partners = left.partners > 0, left.partners + step
            if had_partner != (left.partners > 0):
                for rows, has_partner in zip(delta, (had_partner, not had_partner), strict=True):
                    if (ending := self._endings[has_partner]) is not None:
                        rows.extend([left.row + ending] * left.count)

    def _pair(self, left: Row, right: Row) -> Row | None:
        """The merge of two rows with the same key, if they are partners."""
        merged, overlaps = [*left, *[right[place] for place in self._others]], False
        for own, theirs in self._loose:
            if left[own] is UNBOUND:
                merged[own] = right[theirs]
            elif right[theirs] is not UNBOUND and not (overlaps := same_term(left[own], right[theirs])):
                return None
        pair = tuple(merged)
        is_refused = (self._needs_overlap and not overlaps) or (self.condition and not self.condition([pair]))
        return None if is_refused else pair
