"""How much memory a process has now."""

import mmap
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def memory_gauge(process: int) -> Iterator[Callable[[], int]]:
    """Gives a function for its resident bytes, which are 0 on a system that does not tell.

    The file stays open, so a reading is one system call. Each call gives up Python's lock, and beside a busy
    thread it takes 5 ms to get that back.
    """
    try:
        descriptor = os.open(f"/proc/{process}/statm", os.O_RDONLY)
    except OSError:
        yield lambda: 0
        return

    def resident_bytes() -> int:
        try:
            return int(os.pread(descriptor, 128, 0).split()[1]) * mmap.PAGESIZE
        except OSError:  # the process has ended
            return 0

    try:
        yield resident_bytes
    finally:
        os.close(descriptor)
