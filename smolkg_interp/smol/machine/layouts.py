"""Python changes an object's class only between classes with the same slots. These give them that."""

from collections.abc import Iterable

from smolkg_interp.smol.analysis.classes import ClassDefinition
from smolkg_interp.smol.analysis.program import Program
from smolkg_interp.smol.values import Instance

_ABSENT = property()
"""Hides the slot of a field that a class does not have."""


class Family:
    """A base with all classes below it. `layout` has the slots of them all."""

    def __init__(self, parent: type[Instance], slots: Iterable[str]) -> None:
        self._slots = [slot for slot in dict.fromkeys(slots) if not hasattr(parent, slot)]
        self.layout: type[Instance] = type("layout", (parent,), {"__slots__": self._slots})

    def members(self, own: Iterable[str]) -> dict[str, object]:
        """For a class that has just these of the slots."""
        shown = set(own)
        slots = {slot: vars(self.layout)[slot] if slot in shown else _ABSENT for slot in self._slots}
        return {**slots, "__slots__": ()}


def family_heads(program: Program) -> dict[ClassDefinition, ClassDefinition]:
    """For each class whose objects may change class, the topmost base above it."""
    bases = {
        cls: [each for each in cls.lineage() if each in program.states] for cls in program.classes.values()
    }
    return {cls: above[-1] for cls, above in bases.items() if above}
