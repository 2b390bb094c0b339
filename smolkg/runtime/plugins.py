"""Find the interpreter for a file, and stand in for a program where there is none."""

import sys
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from importlib.metadata import EntryPoint, EntryPoints, entry_points
from pathlib import Path
from typing import NamedTuple

from smolkg.errors import InputError
from smolkg.runtime.class_table import ClassInfo, Computation, FieldInfo
from smolkg.runtime.protocol import Follower, Loader, Stop
from smolkg.text import Text

GROUP = "smolkg.interpreters"


def installed(group: str, name: str) -> EntryPoints:
    """Reading all entry points takes milliseconds, so it is done once for each state of the path."""
    return _entry_points(group, tuple(map(_folder_state, sys.path))).select(name=name)


@lru_cache(maxsize=8)
def _entry_points(group: str, _path_state: object) -> EntryPoints:
    return entry_points(group=group)


def _folder_state(folder: str) -> object:
    """It changes when a package is installed there, or removed."""
    try:
        status = Path(folder).stat()
    except (OSError, TypeError, ValueError):
        return None
    return folder, status.st_ino, status.st_mtime_ns


def interpreter_for(suffix: str) -> Loader | None:
    """The interpreter that is installed for a suffix such as ".smol"."""
    name = suffix.lower().removeprefix(".")
    entries = list({entry.value: entry for entry in installed(GROUP, name)}.values())
    if not entries:
        return None
    if len(entries) > 1:
        rivals = " and ".join(sorted(map(_describe, entries)))
        raise InputError(f"several interpreters claim .{name} files: {rivals}", hint="uninstall all but one")
    interpreter = f"the interpreter for .{name} files, {_describe(entries[0])},"
    try:
        loader: Loader = entries[0].load()
    except Exception as error:
        raise InputError(f"{interpreter} cannot be imported: {type(error).__name__}: {error}") from error
    if not callable(loader):
        raise InputError(f"{interpreter} is not a function", hint="write its entry point as module:function")
    return loader


class Outline(NamedTuple):
    """The classes that a file declares, the names that it mentions, and whether a program starts in it."""

    declared: frozenset[str]
    mentioned: frozenset[str]
    is_start: bool


def outliner_for(suffix: str) -> Callable[[Text], Outline] | None:
    """The function `outline` beside a Loader, by which an editor finds the other files of a program."""
    loader = interpreter_for(suffix)
    return getattr(sys.modules.get(loader.__module__), "outline", None) if loader else None


def _describe(entry: EntryPoint) -> str:
    return f"{entry.value} of the package {entry.dist.name}" if entry.dist else entry.value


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
