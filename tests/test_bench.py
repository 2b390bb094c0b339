"""The benchmarks still run, and their answers agree."""

import subprocess
import sys
from pathlib import Path


def test_benchmarks_at_a_tiny_size():
    command = [sys.executable, "-m", "pytest", "bench", "--objects=1000", "--benchmark-disable", "--quiet"]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
