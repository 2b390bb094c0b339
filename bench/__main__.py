"""Run all benchmarks, check that the answers agree, and write the tables and plots of docs/performance.md."""

import sys
from argparse import ArgumentParser
from pathlib import Path

import pytest

HERE = Path(__file__).parent
QUICK = ["--objects=5000", "--largest=10000", "--patience=2", "--benchmark-max-time=0.01"]


def main():
    parser = ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="use small heaps, and write to build/ for docs/")
    is_quick = parser.parse_args().quick
    folder = HERE.parent / ("build" if is_quick else "docs")
    return pytest.main([str(HERE), f"--page={folder}", *(QUICK if is_quick else [])])


if __name__ == "__main__":
    sys.exit(main())
