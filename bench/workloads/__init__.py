"""The workloads that are measured at every size, each contestant in a process of its own."""

from bench.workloads import burial, heaps, lubm, town, tree
from bench.workloads.trial import trial

WORKLOADS = {each.name: each for module in (town, heaps, tree, burial, lubm) for each in module.WORKLOADS}


def try_contestant(name, contestant, setting, seconds):
    """By their names, since the contestants themselves cannot be sent to another process."""
    return trial(WORKLOADS[name].contestants[contestant], setting, seconds)
