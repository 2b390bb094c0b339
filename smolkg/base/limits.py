"""Limits on a stranger's query, for the steps that cannot be interrupted from outside."""

import math
import time
from contextvars import ContextVar

from smolkg.errors import InputError

deadline: ContextVar[float | None] = ContextVar("deadline", default=None)
"""When the present query must end, by `time.monotonic`. Without one, there are no limits."""
longest_step: ContextVar[float] = ContextVar("longest_step", default=math.inf)
"""The seconds after which one such step gives up sooner, since the query can begin again elsewhere."""

_SLICE_SECONDS = 0.1

LONGEST_TEXT = 1 << 22
LONGEST_NUMBER = 10_000


class LimitError(InputError):
    """A query needs more time, memory or rows than it may have."""


def time_left() -> float:
    """The seconds until the `deadline`, which are infinite without one.

    Raises:
        TimeoutError: It has passed.
    """
    if (left := (deadline.get() or math.inf) - time.monotonic()) <= 0:
        raise TimeoutError
    return left


def wait(seconds: float) -> None:
    """Sleep in slices, since another thread can stop this one only between two of them.

    Raises:
        TimeoutError: The `deadline` has come first.
    """
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        time.sleep(min(left, time_left(), _SLICE_SECONDS))


def check_text(length: int) -> None:
    """Refuse a string that is too long. Without a `deadline`, none is.

    Raises:
        LimitError: `length` is above `LONGEST_TEXT`.
    """
    if length > LONGEST_TEXT and deadline.get() is not None:
        raise LimitError(f"the query makes a string of more than {LONGEST_TEXT:,} characters")


def check_number(digits: int) -> None:
    """Refuse a number that is too long. Without a `deadline`, none is.

    Raises:
        LimitError: `digits` is above `LONGEST_NUMBER`.
    """
    if digits > LONGEST_NUMBER and deadline.get() is not None:
        raise LimitError(f"the query has or makes a number of more than {LONGEST_NUMBER:,} digits")
