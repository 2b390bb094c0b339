"""What can be said of generic classes only when all their uses are known."""

from collections import defaultdict
from collections.abc import Iterable

from smolkg_interp.smol.analysis.classes import ClassDefinition
from smolkg_interp.smol.checking.findings import Findings
from smolkg_interp.smol.checking.subtyping import Proviso
from smolkg_interp.smol.checking.types import ClassType, Parameter, Type, is_reference
from smolkg_interp.smol.syntax.tree import Place


class Generics:
    """`made` has, for each generic class, the types of its objects, each with a place that makes one."""

    def __init__(self) -> None:
        self.made: dict[ClassDefinition, dict[ClassType, Place]] = defaultdict(dict)
        self._extended: dict[ClassType, Place] = {}
        self._changed: dict[ClassDefinition, dict[ClassType, Place]] = defaultdict(dict)
        self._assumed: list[tuple[Proviso, str, Place]] = []

    def note_object(self, type_: ClassType, at: Place) -> None:
        if type_.arguments:
            self.made[type_.cls].setdefault(type_, at)

    def note_parent(self, type_: ClassType, at: Place) -> None:
        self._extended.setdefault(type_, at)

    def note_change(self, type_: ClassType, at: Place) -> None:
        if type_.cls.builtin:
            self._changed[type_.cls].setdefault(type_, at)

    def assume(self, provisos: Iterable[Proviso], complaint: str, at: Place) -> None:
        """`complaint` is the error if one of them turns out not to hold."""
        self._assumed += [(proviso, complaint, at) for proviso in provisos]

    def check(self, findings: Findings) -> None:
        objections: dict[Proviso, str] = self._bound_to_values() if self._assumed else {}
        reported: set[Place] = set()
        for proviso, complaint, at in self._assumed:
            if isinstance(proviso, ClassType) and proviso not in objections:
                objections[proviso] = self._change_of(proviso)
            if objections.get(proviso) and at not in reported:
                reported.add(at)
                findings.error("mismatch", complaint, at, objections[proviso])

    def _change_of(self, view: ClassType) -> str:
        """Where an object that is seen as this wider type may be given what its narrower one rules out."""
        for changed, at in self._changed[view.cls].items():
            if _may_be_same(changed, view):
                return f"that would be safe if no {view} were changed, as at {at.span()}"
        return ""

    def _bound_to_values(self) -> dict[Proviso, str]:
        """The parameters that somewhere stand for a type without null, also by way of other parameters."""
        found: dict[Parameter, tuple[Type, Place]] = {}
        passed_to: dict[Parameter, list[Parameter]] = defaultdict(list)
        for uses in (*self.made.values(), self._extended):
            for type_, at in uses.items():
                for parameter, argument in type_.bindings.items():
                    if isinstance(argument, Parameter):
                        passed_to[argument].append(parameter)
                    elif not is_reference(argument):
                        found.setdefault(parameter, (argument, at))
        pending = list(found)
        while pending:
            source = pending.pop()
            for parameter in passed_to[source]:
                if parameter not in found:
                    found[parameter] = found[source]
                    pending.append(parameter)
        return {each: f"{each} stands for {value} at {at.span()}" for each, (value, at) in found.items()}


def _may_be_same(one: Type, other: Type) -> bool:
    if isinstance(one, ClassType) and isinstance(other, ClassType):
        return one.cls is other.cls and all(map(_may_be_same, one.arguments, other.arguments))
    return one == other or isinstance(one, Parameter) or isinstance(other, Parameter)
