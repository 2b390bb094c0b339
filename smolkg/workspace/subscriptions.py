"""Standing queries, and telling their subscribers of the rows that came and went."""

from collections import deque
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, Any, TypeAlias

from smolkg.engine.dispatch import Dispatcher
from smolkg.engine.standing_query import StandingQuery
from smolkg.errors import Caveat, Error, collecting_caveats, warn_again
from smolkg.query.execution.maintenance import Delta
from smolkg.rules.lifting.changes import Changed
from smolkg.workspace.workspace import Workspace

if TYPE_CHECKING:
    from smolkg.engine.view import GraphView

Guard: TypeAlias = Callable[[Callable[[], Delta]], Delta]
"""Calls a function under some limits."""

_MOST_ROUNDS = 100
_MOST_SAID = 64


@dataclass(frozen=True, slots=True)
class Change:
    """What came and went between two answers, or between two states.

    Attributes:
        added: For a subscriber, a list of rows like those of `query`. For `diff`, an rdflib Graph.
        removed: Likewise. No row is in both.
    """

    added: Any
    removed: Any


class Subscription:
    """A standing query with its callback. `KnowledgeGraph.subscribe` gives one.

    It lasts until it is closed, whether or not it is kept. Leaving a `with` block closes it.
    """

    def __init__(
        self,
        owner: "Subscriptions",
        number: int,
        query: StandingQuery,
        deliver: Callable[[Delta], object],
        on_error: Callable[[Error], object] | None,
    ) -> None:
        self._owner = owner
        self._number = number
        self._query = query
        self._deliver = deliver
        self._on_error = on_error
        self._said: set[str] = set()

    def close(self) -> None:
        """End it. The callback is not called again. Any thread may do this, and so may a callback."""
        self._owner.remove(self)

    def __enter__(self) -> "Subscription":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<smolkg subscription {self._number}>"


class Subscriptions:
    """Some subscriptions to one workspace. Callbacks run under its state lock, in the order of subscribing.

    Args:
        workspace: The one that they ask.
        guard: What each query is worked out under.
    """

    def __init__(self, workspace: Workspace, guard: Guard = lambda work: work()) -> None:
        self._workspace = workspace
        self._guard = guard
        self._open: dict[Subscription, None] = {}
        self._closed: list[Subscription] = []
        self._restless: dict[Subscription, None] = {}  # the volatile ones, and those that have failed
        self._untold = deque[tuple[Subscription, Delta]]()  # those left by Ctrl-C are told next time
        self._numbers = count(1)
        self._view: GraphView | None = None
        self._dispatcher = Dispatcher[Subscription](workspace.live.lifted.heap)
        self._is_telling = False

    def add(
        self,
        query: StandingQuery,
        deliver: Callable[[Delta], object],
        on_error: Callable[[Error], object] | None = None,
    ) -> Subscription:
        """Subscribe, and deliver the whole answer, if it has any rows. The state lock must be held.

        Args:
            query: One that has not been refreshed yet.
            deliver: Takes each change.
            on_error: Takes a later error of the query, in place of a warning.

        Raises:
            Error: The query cannot be answered.
        """
        subscription = Subscription(self, next(self._numbers), query, deliver, on_error)
        with self._question(), collecting_caveats() as caveats:
            delta = self._guard(lambda: query.refresh(None))
            if not self._open:
                self._take_view()
            if self.tell not in (listeners := self._workspace.lock.listeners):
                listeners.append(self.tell)
            self._open[subscription] = None
            self._follow(subscription)
        caveats = self._unsaid(subscription, caveats)
        was_telling, self._is_telling = self._is_telling, True
        try:
            self._call(subscription, delta, caveats)
        finally:
            self._is_telling = was_telling
        if self._workspace.lock.is_outermost:
            self.tell()  # the callback may have changed the state
        warn_again(caveats)
        return subscription

    def remove(self, subscription: Subscription) -> None:
        """It takes no lock, so the subscription is let go of only when the others are next told."""
        if self._open.pop(subscription, False) is None:
            self._closed.append(subscription)

    def tell(self) -> None:
        """Call each subscriber whose answer has changed, until none does. The state lock must be held."""
        while self._closed:
            self._restless.pop(closed := self._closed.pop(), None)
            self._dispatcher.follow(closed, {})
        if not self._open and self.tell in self._workspace.lock.listeners:
            self._workspace.lock.listeners.remove(self.tell)
        if self._is_telling or not self._open:
            return
        self._is_telling, caveats = True, list[Caveat]()
        try:
            for number in range(_MOST_ROUNDS):
                if not self._round(caveats, is_first=not number):
                    break
            else:
                message = f"callbacks have changed the state {_MOST_ROUNDS} times in a row"
                caveats.append(Caveat(message, hint="subscribers hear of the rest when they are next told"))
        finally:
            self._is_telling = False
        warn_again(caveats)  # only now, since a warning may be raised as an error

    def _round(self, caveats: list[Caveat], is_first: bool) -> bool:
        """Says whether another is needed, since a callback may have changed the state."""
        self._find_deltas(caveats, is_first)
        has_any = bool(self._untold)
        while self._untold:
            self._call(*self._untold.popleft(), caveats)
        return has_any

    def _find_deltas(self, caveats: list[Caveat], is_first: bool) -> None:
        try:
            with self._question():
                for each, changed in self._affected(is_first):
                    if (delta := self._refreshed(each, changed, caveats)) and (delta.added or delta.removed):
                        self._untold.append((each, delta))
        except BaseException as error:
            self._view = None  # so that all are caught up with
            if not isinstance(error, Error):
                raise
            for each in list(self._open):  # the state itself cannot be read
                self._fail(each, error, caveats)

    def _affected(self, with_restless: bool) -> list[tuple[Subscription, Changed | None]]:
        found: dict[Subscription, Any]
        if self._workspace.engine.view() is self._view:
            found = self._dispatcher.take()
            if self._restless:
                found |= dict.fromkeys(each for each in self._restless if with_restless or each in found)
        else:
            self._take_view()
            found = dict.fromkeys(self._open)
        return sorted(found.items(), key=lambda pair: pair[0]._number) if len(found) > 1 else [*found.items()]

    def _take_view(self) -> None:
        engine = self._workspace.engine
        self._view, self._dispatcher = engine.view(), Dispatcher(engine.heap)

    def _refreshed(self, each: Subscription, changed: Changed | None, caveats: list[Caveat]) -> Delta | None:
        if each not in self._open:
            return None
        self._restless[each] = None  # so that it is caught up with, whatever stops this
        try:
            with collecting_caveats() as own:
                delta = self._guard(lambda: each._query.refresh(changed))
        except Error as error:
            self._fail(each, error, caveats)
            return None
        self._follow(each)
        if own:
            caveats += self._unsaid(each, own)
        return delta

    def _follow(self, each: Subscription) -> None:
        self._dispatcher.follow(each, each._query.interest)
        if each._query.is_volatile:
            self._restless[each] = None
        else:
            self._restless.pop(each, None)

    def _fail(self, each: Subscription, error: Error, caveats: list[Caveat]) -> None:
        if each._on_error:
            each._on_error(error)
        else:
            message = f"subscription {each._number} cannot be answered for now: {error.message}"
            caveats += self._unsaid(each, [Caveat(message, error.span, error.hint)])

    def _call(self, each: Subscription, delta: Delta, caveats: list[Caveat]) -> None:
        if each in self._open and (delta.added or delta.removed):
            try:
                each._deliver(delta)
            except Exception as error:
                caveats.append(_failure_of_callback(each, error))

    def _question(self) -> AbstractContextManager[None]:
        lock = self._workspace.lock
        return lock if lock.refresh else nullcontext()

    @staticmethod
    def _unsaid(each: Subscription, caveats: list[Caveat]) -> list[Caveat]:
        new = [caveat for caveat in caveats if caveat.message not in each._said]
        each._said = {*(each._said if len(each._said) < _MOST_SAID else ()), *(c.message for c in new)}
        return new


def _failure_of_callback(subscription: Subscription, error: Exception) -> Caveat:
    from traceback import extract_tb

    frame = extract_tb(error.__traceback__)[-1]
    cause = error.message if isinstance(error, Error) else f"{type(error).__name__}: {error}"
    return Caveat(
        f"the callback of subscription {subscription._number} has failed: {cause}",
        hint=f"at {frame.filename}:{frame.lineno}",
    )
