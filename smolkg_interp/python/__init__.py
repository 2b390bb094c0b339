"""Ordinary Python objects as a Runtime. The engine reads images of them, refreshed for each query."""

from collections.abc import Sequence

from smolkg.runtime import Host, Runtime
from smolkg.text import Text
from smolkg_interp.python.runtime import ObjectRuntime

__all__ = ["lift", "load"]


def lift(roots: Sequence[object], host: Host) -> Runtime:
    return ObjectRuntime(roots, host)


def load(sources: Sequence[Text], host: Host) -> Runtime:
    """Compile a script, whose globals are the root."""
    from smolkg_interp.python.script import ScriptRuntime

    return ScriptRuntime(sources, host)
