"""Fuzz for some time, and keep the shortest text of each kind of finding in a folder."""

import faulthandler
import re
import resource
import sys
import tempfile
import time
from argparse import ArgumentParser
from pathlib import Path

from tests.fuzz.fuzzer import trials
from tests.fuzz.targets import TARGETS

_MEMORY = 2 << 30


def main():
    parser = ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("seconds", type=float, help="for each target")
    parser.add_argument("targets", nargs="*", default=list(TARGETS), help=", ".join(TARGETS))
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    faulthandler.enable()
    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    folder = Path(tempfile.mkdtemp(prefix="smolkg-fuzz-"))
    return any([fuzz(name, options.seconds, options.seed, folder) for name in options.targets])  # noqa: C419


def fuzz(name, seconds, seed, folder):
    findings, tried, accepted, end = {}, 0, 0, None
    for trial in trials(TARGETS[name], seed, ("examples", "mappings", "docs", "tests"), folder):
        tried, accepted, end = tried + 1, accepted + trial.is_accepted, end or time.monotonic() + seconds
        if trial.finding:
            kind = re.findall(r'File ".*', trial.finding)[-1]
            findings[kind] = min(findings.get(kind, trial), trial, key=lambda each: len(each.text))
        if time.monotonic() > end:
            break
    for number, trial in enumerate(findings.values(), 1):
        (file := folder / f"{name}-{number}.txt").write_text(trial.text, "utf-8", "surrogatepass")
        print(file, trial.finding, sep="\n")
    print(f"{name}: {tried:,} texts, {accepted:,} accepted, {len(findings)} kinds of finding", flush=True)
    return findings


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(main())
