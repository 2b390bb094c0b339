"""The acceptance cases, through the installed command."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.reasoner.dl.installs import path_without_java, require_java

# The runner shows nothing of a case that passes, so this keeps what the command says besides.
RECORDER = """#!/bin/sh
exec 3>&1
said=$('{command}' "$@" 2>&1 >&3)
status=$?
printf '%s\\n' "$said" >>'{log}'
printf '%s\\n' "$said" >&2
exit $status
"""


def run_cases(shared, folder, path, scratch):
    installed, recorder, log = Path(sys.executable).parent, scratch / "smolkg", scratch / "messages"
    recorder.write_text(RECORDER.format(command=installed / "smolkg", log=log))
    recorder.chmod(0o755)
    path = os.pathsep.join([str(scratch), str(installed), path])
    command = [sys.executable, shared / "cases" / "run", folder]
    done = subprocess.run(command, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert [line for line in log.read_text().splitlines() if "hint: " in line] == []
    return done


@pytest.mark.parametrize("folder", ["core", "reasoning"])
def test_cases_without_java(shared, folder, tmp_path):
    done = run_cases(shared, folder, path_without_java(), tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr


def test_reasoning_cases_with_hermit(shared, tmp_path):
    require_java()
    done = run_cases(shared, "reasoning", os.environ["PATH"], tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
