"""The marks of a workspace, and each as a workspace of its own that can only be asked."""

from typing import TYPE_CHECKING, Any

from smolkg.engine.history.difference import difference
from smolkg.engine.history.state_graphs import StateGraphs
from smolkg.engine.history.timeline import Timeline
from smolkg.errors import InputError, described
from smolkg.rdf.values import Triple
from smolkg.rules.lifting.marks import Mark
from smolkg.runtime.state_lock import Hold, StateLock
from smolkg.text import well_formed
from smolkg.workspace.workspace import Workspace

if TYPE_CHECKING:
    from smolkg.engine.engine import Engine


def mark(workspace: Workspace, label: str | None = None) -> Mark:
    """Remember the present state. A running program gives way at its next safepoint.

    Raises:
        InputError: The label is no string.
    """
    if not isinstance(label, str | None):
        raise InputError(f"a label is a string, not {described(label)}")
    with workspace.lock.soon(), workspace.lock:
        engine = workspace.engine
        if engine.heap.marks.states is None:
            timeline = Timeline(workspace.live.lifted, workspace.lock, workspace.live.options.history)
            engine.heap.marks.states = StateGraphs(timeline, engine.heap)
            workspace.live.recover()  # a plan for GRAPH knows nothing of the marks yet
        return _timeline(workspace).mark(engine, label and well_formed(str(label)))


def marks(workspace: Workspace) -> list[Mark]:
    """Those that are kept, oldest first."""
    with workspace.quiet_hold:
        return list(workspace.live.lifted.heap.marks.kept.values())


def changes(workspace: Workspace, first: object, second: object) -> tuple[list[Triple], list[Triple]]:
    """The triples that were added from one mark to another, inferred ones too, and those that were removed.

    Raises:
        InputError: There is no such mark, or it was dropped.
    """
    with workspace.quiet_hold:
        ends = list(map(workspace.live.lifted.heap.marks.numbered, (first, second)))
        return difference(_timeline(workspace), *ends)


def _timeline(workspace: Workspace) -> Timeline:
    states: StateGraphs = workspace.live.lifted.heap.marks.states
    return states.timeline


class PastWorkspace(Workspace):
    """One marked state of a workspace.

    Raises:
        InputError: There is no such mark, or it was dropped. A question raises that too, once it is.
    """

    def __init__(self, present: Workspace, number: object) -> None:
        vars(self).update(vars(present))
        self.present = present
        with present.quiet_hold:
            self.mark = present.live.lifted.heap.marks.numbered(number)
            engine = _timeline(present).engine(self.mark)
        self.lock = _PastLock(present.lock, _timeline(present), self.mark, engine)
        self.hold = self.quiet_hold = Hold(self.lock)
        self.updater = None
        self.runtime, self.reader, self.has_sources = engine.heap.runtime, None, False
        self.live = present.live.fixed_at(engine, self.lock)


class _PastLock(StateLock):
    """Takes the lock of the present. Each time, it moves the replica to its mark."""

    def __init__(self, present: StateLock, timeline: Timeline, mark: Mark, engine: "Engine") -> None:
        super().__init__()
        self._present = present
        self._timeline = timeline
        self._visit = mark, engine

    def acquire(self) -> None:
        self._present.acquire()
        try:
            self._timeline.visit(*self._visit)
        except BaseException:
            self._present.__exit__()
            raise

    def __exit__(self, *_: object) -> None:
        self._present.__exit__()

    def soon(self) -> Any:
        return Hold(self)
