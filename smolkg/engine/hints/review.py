"""When a question is examined for mistakes, so that one which is asked again and again pays only once."""

from collections.abc import Callable, Hashable, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from smolkg.errors import Hint

_EAGER_RUNS = 8
_MOST_KINDS = 64


class Yield(IntEnum):
    """What a question has given. As an int, it is quick to hash."""

    ROWS = auto()
    GAPS = auto()  # rows in which one variable is never bound
    NOTHING = auto()


class Examination(NamedTuple):
    """`is_final` says that other values of the same kinds, and other states, would give no more hints."""

    hints: Sequence[Hint]
    is_final: bool


class Review:
    """What has been found of one plan's questions.

    Attributes:
        accepts_rows: Whether an answer with rows needs no further look.
        accepts_all: Whether no answer does.
        is_in_doubt: Whether the quick look at its text has failed to clear it.
    """

    __slots__ = ("_runs", "accepts_all", "accepts_rows", "is_in_doubt")

    def __init__(self) -> None:
        self.accepts_rows = self.accepts_all = self.is_in_doubt = False
        self._runs: dict[Hashable, tuple[int, object, Examination]] = {}

    def close(self) -> None:
        self.accepts_rows = self.accepts_all = True

    def is_settled(self, outcome: Yield, kinds: tuple[object, ...]) -> bool:
        """Whether such runs are known to have no hints."""
        known = self._runs.get((outcome, kinds))
        return known is not None and known[2].is_final and not known[2].hints

    def hints(
        self,
        outcome: Yield,
        kinds: tuple[object, ...],
        values: object,
        examine: Callable[[], Examination],
    ) -> Sequence[Hint]:
        """The hints for one run.

        What may depend on the values or on the state is examined at the first runs, and then ever more
        rarely.

        Args:
            outcome: What the run has given.
            kinds: Those of its arguments and constants.
            values: Tells it from another run with the same kinds.
            examine: Does the work.
        """
        key = outcome, kinds
        runs, last_values, last = self._runs.get(key) or (0, None, Examination((), False))
        runs += 1
        is_new = values != last_values
        is_due = not runs & (runs - 1) or (runs <= _EAGER_RUNS and (is_new or bool(last.hints)))
        if len(self._runs) >= _MOST_KINDS:
            self._runs.clear()
        self._runs[key] = runs, last_values, last  # first, as the examination may be interrupted
        if is_due or (is_new and last.hints and outcome is Yield.NOTHING):
            self._runs[key] = runs, values, (last := examine())
        if not last.hints:
            self.accepts_rows |= outcome is not Yield.NOTHING
            if outcome is Yield.NOTHING and last.is_final and not kinds:
                self.close()
        return last.hints
