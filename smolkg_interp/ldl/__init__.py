"""λDL: a typed functional language whose types are concepts. It has no heap, and reads the graph."""

from collections.abc import Sequence

from smolkg.runtime import Host
from smolkg.runtime.knowledge import Reader
from smolkg.text import Text
from smolkg_interp.ldl.program import Program

__all__ = ["load"]


def load(sources: Sequence[Text], host: Host) -> Reader:
    """Parse the files of one program. Raises InputError if they are not one."""
    return Program(sources, host)
