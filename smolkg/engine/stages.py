"""The default graph under ever coarser classes of equal names, until no more merges follow.

Each stage has the merges that those before it call for, so no merge is its own reason.
"""

from collections import Counter
from collections.abc import Callable
from functools import cached_property

from smolkg.engine.locality import Locality
from smolkg.engine.view import GraphView
from smolkg.rdf.values import IRI, Blank, Value
from smolkg.reasoner.consistency import Consistency
from smolkg.reasoner.equality import Equalities, MergeStream
from smolkg.reasoner.live_same_as import LiveSameAs
from smolkg.rules.datalog.terms import SkolemNode
from smolkg.rules.lifting.heap import Dependency, Heap
from smolkg.rules.ontology.same_as import Merge, SameAsClasses

_MOST_LIVE_STAGES = 4
_CHANGES_BEFORE_LIVE = 2


class EqualityStage:
    """The default graph under one set of sameAs classes. What follows there may call for coarser ones."""

    def __init__(self, view: GraphView) -> None:
        self.view = view
        self.consistency = Consistency(view.theory)
        self.locality: Locality | None = None

    @cached_property
    def equalities(self) -> Equalities:
        return Equalities(self.view.theory)

    @cached_property
    def stream(self) -> MergeStream:
        return MergeStream(self.view.theory)


class Stages:
    """Fixed classes give the quickest rules. Once the merges have been seen to change, they become live.

    Args:
        heap: What the views read.
        view_under: Makes the default graph under some classes.
        may_be_live: Whether its rules can do with live ones.

    Attributes:
        all: The stages, of which the last is the default graph. Empty before the first `settle`.
        read: What the merges depend on.
        fixed_leaders: The objects and nodes that fixed classes have put into tables, each `with_class`.
        refused: The merges that would make two objects one.
        is_torn: Whether a change has been taken only in part, so that they are of no more use.
    """

    def __init__(
        self, heap: Heap, view_under: Callable[[SameAsClasses], GraphView], may_be_live: bool
    ) -> None:
        self.all: list[EqualityStage] = []
        self.read: list[Dependency] = []
        self.fixed_leaders: list[tuple[Value, type]] = []
        self.refused: list[Merge] = []
        self.is_torn = False
        self._heap = heap
        self._view_under = view_under
        self._may_be_live = may_be_live
        self._patience = self._changes_left = _CHANGES_BEFORE_LIVE

    def begin(self) -> None:
        """Make the first stage, in which no names are equal."""
        self.all = self.all or [EqualityStage(self._view_under(SameAsClasses()))]

    def settle(self) -> None:
        """Merge until nothing more follows from the present state."""
        if self._may_be_live and self._changes_left <= 0 and not self.refused:
            self.is_torn = True
            has_followed = self._follow()
            self.is_torn = False
            if has_followed:
                return
            # Each failure doubles the wait for the next try, so that tries stay a small part of the cost.
            self.all = self.all[:1]
            self._changes_left = self._patience = 2 * self._patience
        before = self.all[-1:]
        self._fix()
        self._changes_left -= bool(before) and self.all[-1:] != before

    def _fix(self) -> None:
        """A stage is kept for as long as its classes stay."""
        stages, same_as = list[EqualityStage](), SameAsClasses()
        while True:
            kept = (stage for stage in self.all if stage.view.theory.same_as.merges == same_as.merges)
            stages.append(next(kept, None) or EqualityStage(self._view_under(same_as)))
            same_as, before = stages[-1].equalities.merged(), same_as
            if len(same_as.merges) == len(before.merges):
                break
        if stages != self.all:
            leaders = (each for stage in stages for each in stage.view.theory.same_as.representatives())
            self.fixed_leaders = [with_class(each) for each in leaders if type(each) not in (IRI, Blank)]
        self.all, self.refused = stages, same_as.refused
        self.read = list(dict.fromkeys(read for stage in stages for read in stage.equalities.read))

    def _follow(self) -> bool:
        """Pass the changes to the merges from stage to stage. False if only fixed classes can have them."""
        self.begin()
        stages, waiting, change = self.all[:1], self.all[1:], Counter[Merge]()
        while True:
            change.update(stages[-1].stream.update())
            classes = waiting[0].view.theory.same_as if waiting else None
            live = classes if isinstance(classes, LiveSameAs) else None
            if live and live.update(change):
                stages.append(waiting.pop(0))
                continue
            read = list(dict.fromkeys(read for stage in stages for read in stage.stream.read))
            if stages[1:] and not stages[-1].stream.merges:
                self.all, self.read, self.fixed_leaders = stages, read, []
                return True
            live = LiveSameAs(self._heap, read, [stage.stream.merges for stage in stages], live)
            if live.refused or len(stages) > _MOST_LIVE_STAGES:
                return False
            stages, waiting = [*stages, EqualityStage(self._view_under(live))], []


def with_class(value: Value) -> tuple[Value, type]:
    """Rules about a named object are simplified by its class, which can change."""
    return value, type(value.owner if type(value) is SkolemNode else value)
