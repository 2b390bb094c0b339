"""A copy of the heap that is moved back and forth along the log. One serves all marks.

It reports its changes as a program's heap does. So indexes and inferences follow it from mark to mark.
"""

from collections import deque
from collections.abc import Iterable
from itertools import repeat
from typing import Any, ClassVar

from smolkg.engine.history.recorder import ChangeRecorder, Transition, Unlisted, is_plain
from smolkg.rdf.values import LITERAL_TYPES
from smolkg.runtime import Runtime
from smolkg.runtime.log import Log

_SHORTEST_LOG, _OBJECTS_FOR_AN_ENTRY = 32, 32
_LEAST_GHOSTS = 1024
_PLAIN = LITERAL_TYPES | {type(None)}


class Ghost:
    """Stands for an object of the program in a past state. Exactly this type is for one that is not there."""

    __slots__ = ("__dict__", "ghost_name", "ghost_of")
    ghost_table: ClassVar["GhostTable | None"] = None

    ghost_name: str
    ghost_of: object


class _UnlistedGhost(Ghost):
    """That of a live object of a hidden class."""

    __slots__ = ()


class GhostColumn:
    """An attribute of one class, or its extent."""

    def __init__(self, table: "GhostTable") -> None:
        self.version = 0
        self.log = Log(lambda: _SHORTEST_LOG + len(table.ghosts) // _OBJECTS_FOR_AN_ENTRY)

    def touch(self, ghost: Ghost) -> None:
        self.version += 1
        if self.log.is_open:
            self.log.add(ghost)

    def touch_all(self) -> None:
        self.version += 1
        self.log.lose_track()


class GhostTable(dict[str | None, GhostColumn]):
    """The ghosts of one class. It gives the column of an attribute, and for None that of the extent."""

    def __init__(self, name: str) -> None:
        self.ghost_type: type[Ghost] = type(name, (Ghost,), {"__slots__": (), "ghost_table": self})
        self.ghosts: dict[Ghost, None] = {}
        self.pointers: set[str] = set()  # the attributes that have held one

    def __missing__(self, attribute: str | None) -> GhostColumn:
        return self.setdefault(attribute, GhostColumn(self))


class Replica:
    """It is empty until it is filled. With `leaves_pointers`, an object may go while others point to it.

    Attributes:
        position: How many transitions of the log lie before its state. None while it has none.
        ticks: Grows with each change.
    """

    def __init__(self, runtime: Runtime, leaves_pointers: bool) -> None:
        self.position: int | None = None
        self.ticks = 0
        self.keeps_classes = True
        self.by_name: dict[str, Ghost] = {}
        self.ghosts: dict[object, Ghost] = {}
        self._runtime = runtime
        self._leaves_pointers = leaves_pointers
        self._tables: dict[type, GhostTable] = {}
        self._hidden: frozenset[type] = frozenset()
        self._most_ghosts = 0

    @property
    def is_overgrown(self) -> bool:
        """Whether most of its ghosts are those of objects that have come and gone."""
        return len(self.ghosts) > self._most_ghosts

    def table(self, kind: type) -> GhostTable:
        """That for a type of the live heap."""
        if kind not in self._tables:
            self._tables[kind] = GhostTable(kind.__name__)
        return self._tables[kind]

    def clear(self) -> None:
        for ghost in self.ghosts.values():
            vars(ghost).clear()
            ghost.__class__ = Ghost
        self.position, self.ghosts, self.by_name = None, {}, {}
        self.ticks += 1
        for table in self._tables.values():
            table.ghosts.clear()
            for column in table.values():
                column.touch_all()

    def fill(self, recorder: ChangeRecorder, hidden: frozenset[type], position: int) -> None:
        """Copy the state that the recorder has just taken. `hidden` has the types without an extent."""
        self.clear()
        self._hidden, copied = hidden, []
        for kind, objects, columns in recorder.present():
            table = self.table(kind)
            ghosts = [table.ghost_type() for _ in objects]
            names: list[Any] = list(map(self._runtime.identify, objects))
            _set_all(ghosts, "ghost_of", objects)
            _set_all(ghosts, "ghost_name", names)
            table.ghosts.update(zip(ghosts, repeat(None)))
            self.ghosts.update(zip(objects, ghosts, strict=True))
            self.by_name.update(zip(names, ghosts, strict=True))
            copied.append((table, ghosts, columns))
        for table, ghosts, columns in copied:
            for attribute, values in columns.items():
                if not _PLAIN.issuperset(map(type, values)):
                    table.pointers.add(attribute)
                    values = [self.counterpart(recorder.held(each)) for each in values]
                _set_all(ghosts, attribute, values)
        self.position, self._most_ghosts = position, _LEAST_GHOSTS + 2 * len(self.ghosts)

    def apply(self, transition: Transition, is_forward: bool) -> None:
        """Do a transition again, or undo it. The caller keeps `position`."""
        self.ticks += 1
        writes, ghosts = transition.writes, self.ghosts
        places = range(0, len(writes), 4) if is_forward else range(len(writes) - 4, -1, -4)
        offset = 3 if is_forward else 2
        for target, name, *types in transition.moves:
            self._move(self._ghost(target), name, types[is_forward])
        for place in places:
            ghost, attribute = ghosts.get(writes[place]) or self._ghost(writes[place]), writes[place + 1]
            value, table = writes[place + offset], ghost.ghost_table
            if type(value) not in _PLAIN:
                value = self.counterpart(value)
                if table is not None:
                    table.pointers.add(attribute)
            setattr(ghost, attribute, value)
            if table is not None:
                table[attribute].touch(ghost)
        # A pointer to an object that is not there reads as null, without any write.
        if any(old and (new or self._leaves_pointers) for _, _, old, new in transition.moves):
            self.keeps_classes &= not any(old and new for _, _, old, new in transition.moves)
            for table in self._tables.values():
                for attribute in table.pointers:
                    table[attribute].touch_all()

    def counterpart(self, value: object) -> object:
        """For a value as the log holds it."""
        if type(value) is not Unlisted:
            return value if is_plain(value) else self._ghost(value)
        if value.target not in self.ghosts:
            ghost = self._ghost(value.target)
            ghost.__class__, ghost.ghost_name = _UnlistedGhost, value.identifier
        return self.ghosts[value.target]

    @staticmethod
    def absent(identifier: str) -> Ghost:
        """Stands for an object that the state lacks, by an IRI that is in no triple."""
        ghost = _UnlistedGhost()
        ghost.ghost_name = identifier
        return ghost

    def _ghost(self, target: object) -> Ghost:
        if (ghost := self.ghosts.get(target)) is None:
            ghost = self.ghosts[target] = Ghost()
            ghost.ghost_of, ghost.ghost_name = target, ""
        return ghost

    def _move(self, ghost: Ghost, name: str, kind: type | None) -> None:
        if (table := ghost.ghost_table) is not None:
            del table.ghosts[ghost]
            table[None].touch(ghost)
            if self.by_name.get(name) is ghost:
                del self.by_name[name]
        ghost.ghost_name = name
        if kind is None or kind in self._hidden:
            ghost.__class__ = _UnlistedGhost if kind else Ghost
            return
        table = self.table(kind)
        ghost.__class__, table.ghosts[ghost], self.by_name[name] = table.ghost_type, None, ghost
        table[None].touch(ghost)


def _set_all(ghosts: list[Ghost], attribute: str, values: Iterable[object]) -> None:
    deque(map(setattr, ghosts, repeat(attribute), values), 0)
