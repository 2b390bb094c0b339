"""Random inputs, and the slow, independent answers to compare ours with."""

import os

import pytest


def seeds(count):
    """Run a test for this many seeds, or SEED_FACTOR times as many."""
    return pytest.mark.parametrize("seed", range(count * int(os.environ.get("SEED_FACTOR", "1"))))
