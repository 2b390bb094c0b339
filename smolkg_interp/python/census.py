"""Look for the instances of a class that the roots do not lead to."""

import gc
import sys
import weakref
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from smolkg.runtime.modelling import notes_of
from smolkg_interp.python.introspection import (
    classes_below,
    module_of,
    mro_of,
    name_of,
    takes_weak_references,
)
from smolkg_interp.python.kinds import Plain, kind_of
from smolkg_interp.python.tables import Image, Table

PrivateWalk: TypeAlias = Callable[[dict[int, type]], int]
"""How many instances of some classes, given by their `id`, the walk would reach with `private=True`."""

_ALWAYS_SEARCHED = 16  # changes


class Strays(NamedTuple):
    number: int
    are_private: bool


class Census:
    """For the classes of one name, and those below them.

    A search goes through the whole process. But each instance holds a reference to its class, so it is made
    again only when the count of those has moved by more than the extent has.
    """

    def __init__(self, name: str, tables: Sequence[Table[Any]]) -> None:
        self.name = name
        self._tables = [(table, table.layout) for table in tables if table.layout]
        known = [layout for table, layout in self._tables if table.name == name]
        if known:
            self.tops = [layout.kind for layout in known if not layout.is_hidden]
        else:
            self.tops = [
                each for each in classes_below([object]) if name_of(each) == name and not _is_hidden(each)
            ]
        # The images of a class, in this graph or another, are of a type with the same name.
        self.tops = [
            each
            for each in self.tops
            if module_of(each) != "builtins" and not issubclass(each, Image)
            if not isinstance(kind_of(each), Plain)  # its instances are literals, wherever they are
        ]
        self._below: dict[int, type] = {}
        self._own: list[Table[Any]] = []
        self._surplus: tuple[int, bool] | None = None
        self._strays: Strays | None = None
        self._witness: weakref.ref[object] | None = None  # as another reference can make up for its death
        self._changes = 0

    def strays(self, private_walk: PrivateWalk | None) -> Strays | None:
        """While some instances are reached, the others count only if they lie behind private names."""
        if not self.tops:
            return None
        if self._measure() == self._surplus and not (self._witness and self._witness() is None):
            # An object can leave its private place and live on, which moves no count.
            if private_walk and self._strays and self._strays.are_private:
                reached = sum(table.count() for table in self._own)
                self._strays = self._behind(private_walk, reached) or self._search(reached, None)
            return self._strays
        # A new subclass moves the count too.
        self._below = {id(each): each for each in classes_below(self.tops)}
        self._own = [table for table, layout in self._tables if id(layout.kind) in self._below]
        reached = sum(table.count() for table in self._own)
        self._changes += 1
        # A program that keeps making garbage is looked at ever more rarely.
        if not reached or self._strays or self._changes < _ALWAYS_SEARCHED or self._changes.bit_count() == 1:
            self._strays = self._search(reached, private_walk)
            self._surplus = self._measure()
        return self._strays

    def _measure(self) -> tuple[int, bool]:
        """The surplus, and whether any is reached, since the walk too refers to a class that it meets."""
        reached = sum([table.count() for table in self._own])
        return sum(map(sys.getrefcount, self._below.values())) - reached, bool(reached)

    def _search(self, reached: int, private_walk: PrivateWalk | None) -> Strays | None:
        self._witness = None
        has_private = private_walk and any(table.count() and table.has_private() for table, _ in self._tables)
        if reached and not has_private:
            return None
        if len(self._instances()) <= reached:
            return None
        if private_walk and has_private and (strays := self._behind(private_walk, reached)):
            return strays
        if reached:
            return None
        if self._strays is None:
            gc.collect()  # they may be garbage
        if not (found := self._instances()):
            return None
        self._witness = weakref.ref(found[0]) if takes_weak_references(type(found[0])) else None
        return Strays(len(found), are_private=False)

    def _behind(self, private_walk: PrivateWalk, reached: int) -> Strays | None:
        number = private_walk(self._below) - reached
        return Strays(number, are_private=True) if number > 0 else None

    def _instances(self) -> list[object]:
        return [each for each in gc.get_referrers(*self._below.values()) if id(type(each)) in self._below]


def _is_hidden(cls: type) -> bool:
    return name_of(cls).startswith("_") or any(notes_of(base).is_hidden for base in mro_of(cls))
