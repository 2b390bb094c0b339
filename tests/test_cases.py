"""The acceptance cases, through the installed command."""

import os
import subprocess
import sys
from pathlib import Path


def test_core_cases(shared):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = [sys.executable, shared / "cases" / "run", "core"]
    done = subprocess.run(command, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
