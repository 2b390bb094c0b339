"""The gauge by which the watchdog reads a process's memory."""

import os
import subprocess
import sys

import pytest

from smolkg.frontends.server.memory import memory_gauge

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a process's memory")


def test_each_reading_is_of_the_present():
    with memory_gauge(os.getpid()) as resident_bytes:
        before = resident_bytes()
        block = b"x" * (64 << 20)
        assert resident_bytes() > before + len(block) / 2 > 0


def test_a_process_that_has_ended_has_none():
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as child, memory_gauge(child.pid) as resident_bytes:
        child.communicate()
        assert resident_bytes() == 0
    with memory_gauge(child.pid) as resident_bytes:
        assert resident_bytes() == 0
