"""The entry points of the installed packages.

importlib.metadata takes a quarter of a short run to import, so packages in plain folders are read without it.
"""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, reduce
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any, NamedTuple

_SECTION = re.compile(r"(?m)^\s*\[(.*)\]\s*$")
_ENTRY = re.compile(r"(?m)^[ \t]*([^#=\s][^=\n]*?)[ \t]*=[ \t]*(.*?)\s*$")


class EntryPoint(NamedTuple):
    group: str
    name: str
    value: str
    package: str

    def __str__(self) -> str:
        return f"{self.value} of the package {self.package}"

    def load(self) -> Any:
        module, _, attributes = self.value.partition("[")[0].partition(":")
        return reduce(getattr, filter(None, attributes.strip().split(".")), import_module(module.strip()))


def installed(group: str, name: str) -> list[EntryPoint]:
    """Reading them takes milliseconds, so it is done once for each state of the path."""
    found = _entry_points(tuple(map(_folder_state, sys.path)))
    return [entry for entry in found if (entry.group, entry.name) == (group, name)]


def _folder_state(folder: str) -> object:
    """It changes when a package is installed there, or removed."""
    try:
        status = Path(folder).stat()
    except (OSError, TypeError, ValueError):
        return None
    return folder, status.st_ino, status.st_mtime_ns


@lru_cache(maxsize=8)
def _entry_points(_path_state: object) -> list[EntryPoint]:
    folders = [Path(each) for each in sys.path if _folder_state(each)]
    has_other_finders = any(
        hasattr(each, "find_distributions") for each in sys.meta_path if each is not PathFinder
    )
    is_plain = not has_other_finders and all(each.is_dir() and each.suffix != ".egg" for each in folders)
    return list(_in_folders(folders) if is_plain else _by_importlib())


def _in_folders(folders: list[Path]) -> Iterator[EntryPoint]:
    seen = set[str]()
    for folder in folders:
        with suppress(OSError):
            for about in filter(re.compile(r"(?i).*\.(dist|egg)-info$").match, os.listdir(folder)):  # noqa: PTH208
                package = re.sub(r"[_.]+", "-", about.rpartition(".")[0].partition("-")[0]).lower()
                if package not in seen:  # the first on the path hides the others
                    seen.add(package)
                    yield from _in_file(folder / about / "entry_points.txt", package)


def _in_file(path: Path, package: str) -> Iterator[EntryPoint]:
    try:
        _, *parts = _SECTION.split(path.read_text("utf-8", "replace"))
    except OSError:
        return
    for group, lines in zip(parts[::2], parts[1::2], strict=True):
        yield from (EntryPoint(group, name, value, package) for name, value in _ENTRY.findall(lines))


def _by_importlib() -> Iterator[EntryPoint]:
    from importlib.metadata import entry_points

    found = entry_points()
    for group in found.groups:
        for entry in found.select(group=group):
            yield EntryPoint(group, entry.name, entry.value, entry.dist.name if entry.dist else "?")
