"""What a call may read and change, counting every method that it can reach by name."""

from collections import defaultdict
from dataclasses import dataclass, field

from smolkg_interp.smol.analysis.classes import ClassDefinition, Selector
from smolkg_interp.smol.analysis.program import (
    Create,
    Primitive,
    Program,
    Query,
    SuperCall,
    initialiser,
)
from smolkg_interp.smol.syntax import tree


@dataclass
class Effects:
    """`primitives` has the forms of query too."""

    reads: set[str] = field(default_factory=set)
    writes: set[str] = field(default_factory=set)
    creates: set[ClassDefinition] = field(default_factory=set)
    primitives: set[str] = field(default_factory=set)
    calls: set[Selector] = field(default_factory=set)

    @property
    def queries(self) -> bool:
        return not self.primitives.isdisjoint(("access", "construct", "member", "validate"))

    @property
    def changes_extents(self) -> bool:
        return "destroy" in self.primitives or any(not cls.hidden for cls in self.creates)

    @property
    def pure(self) -> bool:
        """Whether running it twice is the same as running it once."""
        return not (self.writes or self.creates or self.queries or {"print", "destroy"} & self.primitives)


class CallGraph:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._direct: dict[Selector, Effects] = defaultdict(Effects)
        for routine in program.routines:
            effects = self._direct[routine.selector]
            for part in tree.walk(*routine.body):
                self._note(part, effects)
        self.fields = {name for effects in self._direct.values() for name in effects.reads}
        self.destroys = any("destroy" in effects.primitives for effects in self._direct.values())

    def effects(self, selector: Selector) -> Effects:
        total = Effects(calls={selector})
        pending = [selector]
        while pending:
            direct = self._direct[pending.pop()]
            total.reads |= direct.reads
            total.writes |= direct.writes
            total.creates |= direct.creates
            total.primitives |= direct.primitives
            pending += direct.calls - total.calls
            total.calls |= direct.calls
        return total

    def _note(self, part: tree.Node, effects: Effects) -> None:
        match part:
            case tree.Name() | tree.Literal():
                pass
            case tree.Field(_, name):
                effects.reads.add(name)
            case tree.Assign(tree.Field(_, name)) | tree.Increment(tree.Field(_, name)):
                effects.writes.add(name)
            case tree.Call(_, name, arguments) | SuperCall(_, name, arguments):
                effects.calls.add(Selector(name, len(arguments)))
            case Primitive(name):
                effects.primitives.add(name)
            case Create(cls):
                _note_creation(cls, effects)
            case Query(form, _, _, target):
                effects.primitives.add(form)
                _note_creation(self._program.classes["List"], effects)
                if form == "construct":
                    _note_creation(self._program.classes[target.argument(0).name], effects)


def _note_creation(cls: ClassDefinition, effects: Effects) -> None:
    effects.creates.add(cls)
    effects.calls.add(initialiser(cls))
