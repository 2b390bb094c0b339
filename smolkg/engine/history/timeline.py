"""The marks of one heap, the log between them, and the engines that answer for them."""

import time
from collections import deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from smolkg.base.collector import CollectorPaused
from smolkg.engine.engine import Engine
from smolkg.engine.history.past_runtime import PastRuntime, PastView
from smolkg.engine.history.recorder import ChangeRecorder, Transition
from smolkg.engine.history.replica import Replica
from smolkg.engine.sources import STACK, Sources
from smolkg.errors import Span, collecting_caveats
from smolkg.rdf.remote.addresses import Hosts
from smolkg.rules.lifting.lifted import Lifted
from smolkg.rules.lifting.marks import Mark
from smolkg.rules.lifting.stack import CopiedCall
from smolkg.runtime import ClassInfo
from smolkg.runtime.debugging import Call
from smolkg.runtime.journal import Remembering
from smolkg.runtime.state_lock import StateLock

_MOST_ENGINES = 4


class _Era:
    """What a run of marks has in common: the class table, and the user's graphs."""

    def __init__(self, engine: Engine) -> None:
        self.classes: Sequence[ClassInfo] = engine.heap.classes
        self.sources: Sources = engine.sources
        self.prefixes: Mapping[str, str] = dict(engine.prefixes)
        self.hosts: Hosts = engine.hosts


class _State(NamedTuple):
    position: int
    calls: Sequence[Call]
    era: _Era


class Timeline:
    """The state lock must be held whenever it is used, and for a question when it is made.

    Args:
        lifted: The live program.
        lock: Its state lock.
        most: How many marks to keep, if not all.
    """

    def __init__(self, lifted: Lifted, lock: StateLock, most: int | None) -> None:
        self.marks = lifted.heap.marks
        self._lifted = lifted
        self._heap = heap = lifted.heap
        self._lock = lock
        self._most = most
        with CollectorPaused():
            self._recorder = ChangeRecorder(heap)
        self._replica = Replica(heap.runtime, leaves_pointers=heap.mirror is None)
        self._filled_for: object = None
        self._log = deque[Transition]()
        self._dropped = 0  # transitions, from the start of the log
        self._last: tuple[int, _State] | None = None  # with the version of the stack
        self._engines: dict[_Era, Engine] = {}

    def mark(self, engine: Engine, label: str | None) -> Mark:
        """Remember the present state, which `engine` shows. The lock must be held for a question."""
        marks, stack = self.marks, self._heap.stack
        position, (version, last) = self._record(), self._last or (None, None)
        is_same_era = last and last.era.sources is engine.sources and last.era.classes is self._heap.classes
        calls = last.calls if last and version == stack.version else self._copied_calls(engine)
        state = _State(position, calls, last.era if last and is_same_era else _Era(engine))
        mark = Mark(marks.version, label, time.time(), self._place(calls), state)
        marks.kept[mark.number], self._last = mark, (stack.version, state)
        marks.version += 1
        if self._most is not None and len(marks.kept) > self._most:
            del marks.kept[mark.number - self._most]
            self._drop_before(marks.kept[mark.number - self._most + 1].state.position)
        return mark

    def engine(self, mark: Mark) -> Engine:
        """One that answers for a mark whenever `visit` has been called for that last."""
        era = mark.state.era
        self._move(mark.state.position)
        self._engines[era] = self._engines.pop(era) if era in self._engines else self._new_engine(era)
        if len(self._engines) > _MOST_ENGINES:
            del self._engines[next(iter(self._engines))]
        self.visit(mark, self._engines[era])
        return self._engines[era]

    def visit(self, mark: Mark, engine: Engine) -> None:
        """Move the replica to a mark, for an engine that `engine` gave for it.

        Raises:
            InputError: The mark has been dropped.
        """
        self.marks.numbered(mark.number)
        self._move(mark.state.position)
        runtime = engine.heap.runtime
        assert isinstance(runtime, PastRuntime)
        runtime.stack = mark.state.calls
        if self._heap.mirror is None:
            engine.sources.lifted.links.catch_up(self._lifted.links, runtime.copies)
        visit = (mark.number, self._replica.ticks) if mark.state.calls else None
        if runtime.visited != visit:
            runtime.visited = visit
            engine.heap.stack.version += 1

    def invalidate(self) -> None:
        """As `Engine.invalidate`, for the engines of the marks."""
        for engine in self._engines.values():
            engine.invalidate()

    def _record(self) -> int:
        transition = self._recorder.take()
        if transition.writes or transition.moves:
            self._log.append(transition)
        return self._dropped + len(self._log)

    def _place(self, calls: Sequence[Call]) -> Span | None:
        runtime = self._heap.runtime
        return calls[-1].span if calls else runtime.place() if isinstance(runtime, Remembering) else None

    def _copied_calls(self, engine: Engine) -> Sequence[Call]:
        calls, held = self._heap.stack.calls(), self._recorder.held
        if STACK in engine.sources.names:
            return tuple([CopiedCall.of(each, held) for each in calls])
        return tuple([CopiedCall(each.method, each.declarer, None, each.span, {}) for each in calls[-1:]])

    def _drop_before(self, position: int) -> None:
        replica = self._replica
        if replica.position is not None and (replica.position < position or replica.is_overgrown):
            replica.clear()
            self._engines = {}
        for _ in range(position - self._dropped):
            self._log.popleft()
        self._dropped = position

    def _move(self, goal: int) -> None:
        replica = self._replica
        if replica.position is None or self._filled_for is not self._heap.classes:
            with self._lock.asking(), CollectorPaused():
                hidden = frozenset(cls.python_type for cls in self._heap.classes if cls.hidden)
                replica.fill(self._recorder, hidden, self._record())
            self._filled_for = self._heap.classes
        position, replica.position = replica.position, None  # should this be interrupted
        assert position is not None
        for each in range(position, goal):
            replica.apply(self._log[each - self._dropped], is_forward=True)
        for each in range(position - 1, goal - 1, -1):
            replica.apply(self._log[each - self._dropped], is_forward=False)
        replica.position = goal

    def _new_engine(self, era: _Era) -> Engine:
        live, lifted = self._heap, self._lifted
        runtime = (PastView if live.viewed else PastRuntime)(
            live.runtime, era.classes, self._recorder, self._replica
        )
        with collecting_caveats():  # those of the mapping have been given
            past = lifted.over(runtime)
        return Engine(era.sources.over(past), era.prefixes, era.hosts)
