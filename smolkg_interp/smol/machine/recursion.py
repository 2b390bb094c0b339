"""Room for deep recursion. Since Python 3.11, a call from Python code to Python code uses no C stack."""

import sys
import threading

DEEPEST_CALL = 400_000


class _DeepRecursion:
    """Raises the recursion limit while anyone needs it. All threads share it, so users are counted."""

    def __init__(self) -> None:
        self._lock = threading.RLock()  # a finaliser may enter at any moment, in any thread
        self._users = 0
        self._usual_limit = 0

    def __enter__(self) -> None:
        with self._lock:
            self._users += 1
            if self._users == 1:
                self._usual_limit = sys.getrecursionlimit()
                sys.setrecursionlimit(max(self._usual_limit, DEEPEST_CALL))

    def __exit__(self, *_: object) -> None:
        with self._lock:
            if self._users == 1:
                sys.setrecursionlimit(self._usual_limit)
            self._users -= 1


deep_recursion = _DeepRecursion()
