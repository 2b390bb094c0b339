"""Find the interpreter for a file, and stand in for a program where there is none."""

from collections.abc import Collection, Sequence
from importlib.metadata import entry_points

from smolkg.runtime.class_table import ClassInfo, Computation, FieldInfo
from smolkg.runtime.protocol import Follower, Loader, Stop

GROUP = "smolkg.interpreters"


def interpreter_for(suffix: str) -> Loader | None:
    """The interpreter that is installed for a suffix such as ".smol"."""
    for entry in entry_points(group=GROUP, name=suffix.lower().removeprefix(".")):
        loader: Loader = entry.load()
        return loader
    return None


class NoProgram:
    """The Runtime for RDF files alone."""

    def classes(self) -> Sequence[ClassInfo]:
        return ()

    def objects(self, cls: ClassInfo) -> Collection[object]:
        return ()

    def find(self, identifier: str) -> object | None:
        return None

    def identify(self, value: object) -> str | None:
        return None

    def version(self, cls: ClassInfo, part: FieldInfo | Computation | None) -> int:
        return 0

    def follow(self, cls: ClassInfo, part: FieldInfo | Computation | None) -> Follower:
        return lambda: None

    def run(self) -> Stop:
        return Stop.END

    def pause(self) -> None:
        """Nothing runs, so there is nothing to pause."""
