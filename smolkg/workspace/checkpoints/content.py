"""What a checkpoint holds: how its program was loaded, and the state that the interpreter gives."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from smolkg.base.collector import CollectorPaused
from smolkg.errors import InputError, warn
from smolkg.runtime.resuming import Resumable
from smolkg.text import STANDARD_INPUT, Text
from smolkg.workspace.checkpoints.file import damaged, read_checkpoint, write_checkpoint
from smolkg.workspace.workspace import Workspace

# The keywords of `load` that are stored as they are, and those that name files.
_PLAIN: Mapping[str, type | tuple[type, ...]] = {
    "domain": (str, type(None)),
    "prefixes": dict,
    "reasoner": str,
    "without": list,
    "endpoint": (str, type(None)),
    "allow_hosts": list,
    "retry": (int, float),
    "watch": bool,
    "dialect": str,
    "lift_hidden": bool,
}
_OF_FILES = ("ontology", "rules")
_FILES = "files"


def resumable(workspace: Workspace) -> Resumable:
    if not isinstance(workspace.runtime, Resumable):
        raise InputError("only a SMOL program has checkpoints")
    return workspace.runtime


def save(workspace: Workspace, path: Path) -> None:
    """Write a checkpoint. The caller holds the state lock.

    Raises:
        InputError: The program has no checkpoints, or the file cannot be written.
        Error: The program has failed, or stands where it cannot be saved.
    """
    runtime, folder = resumable(workspace), Path(os.path.realpath(path)).parent
    check_target(workspace, path)
    if workspace.live.edits:
        warn("the facts that were stated from Python are no part of a checkpoint")
    with CollectorPaused():
        sources = [_digest(source) for source in runtime.sources()]
        content = {**_origin(workspace, folder), "sources": sources, "state": runtime.save_state()}
        if workspace.live.data:
            content["data"] = workspace.live.data.saved()
        write_checkpoint(path, content)


def check_target(workspace: Workspace, path: Path) -> None:
    """Raises InputError for a path that no checkpoint should be written to."""
    given = (*workspace.files, *workspace.ontologies)
    inputs = {os.path.realpath(workspace.folder / each) for each in given if isinstance(each, Path)}
    if os.path.realpath(path) in inputs:
        raise InputError(f"{path}: this is one of the input files", hint="write the checkpoint to another")
    if not os.path.isdir(path.parent):  # noqa: PTH112 - it takes any name
        raise InputError(f"{path}: cannot write the checkpoint: there is no such folder")


class Checkpoint:
    """A file that has been read. Load its `files` with its `keywords`, and then `restore` it.

    Raises:
        InputError: The file is no whole checkpoint. The methods raise that too.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        with CollectorPaused():
            self._content = read_checkpoint(path)

    def files(self) -> list[Path]:
        with self._well_formed():
            if _FILES in self._content["unsaved"]:
                raise InputError(
                    f"{self._path} is of a program that read a pipe", hint="give its files again"
                )
            return list(map(self._found, self._content["files"]))

    def keywords(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Those of `load`, as they were, unless they are given."""
        with self._well_formed():
            saved = self._content["options"]
            keywords = {name: saved[name] for name in _PLAIN if name in saved}
            if not all(isinstance(value, _PLAIN[name]) for name, value in keywords.items()):
                raise TypeError
            keywords |= {name: list(map(self._found, saved[name])) for name in _OF_FILES if saved.get(name)}
            if mapping := saved.get("mapping"):
                keywords["mapping"] = mapping.get("shipped") or self._found(mapping["file"])
            missing = [name for name in self._content["unsaved"] if name not in (*given, _FILES)]
        if missing:
            raise InputError(f"{self._path} does not hold the program's {missing[0]}", hint="give that again")
        if given.get("dialect", dialect := keywords.get("dialect", "default")) != dialect:
            raise InputError(
                f"{self._path} is of a program in the {dialect} dialect, and cannot take another"
            )
        return keywords | dict(given)

    def restore(self, workspace: Workspace) -> None:
        """Bring a program that has not started to the saved state."""
        runtime = resumable(workspace)
        with self._well_formed(), workspace.hold, CollectorPaused():
            sources, digests = runtime.sources(), self._content["sources"]
            changed = f"the program has changed since {self._path} was saved"
            if len(sources) != len(digests):
                raise InputError(f"{changed}: it has {len(sources)} source files, not {len(digests)}")
            for source, digest in zip(sources, digests, strict=True):
                if _digest(source) != digest:
                    raise InputError(f"{changed}: {source.name} has another text")
            runtime.restore_state(self._content["state"])
            workspace.live.note_progress()
            if "data" in self._content:
                workspace.live.restore_data(self._content["data"])

    def _found(self, name: str) -> Path:
        """From where the checkpoint is, so that a folder can be moved; or else from where it was."""
        folders = (Path(os.path.realpath(self._path)).parent, Path(self._content["folder"]))
        paths = [Path(os.path.normpath(folder / name)) for folder in folders]
        return next(filter(os.path.exists, paths), paths[0])

    @contextmanager
    def _well_formed(self) -> Iterator[None]:
        try:
            yield
        except (LookupError, TypeError, ValueError, AttributeError):
            raise damaged(self._path, "its content does not fit the format, or the program") from None


def _origin(workspace: Workspace, folder: Path) -> dict[str, Any]:
    def relative(path: str | Path) -> str:
        whole = workspace.folder / path
        return Path(os.path.relpath(whole.parent.resolve() / whole.name, folder)).as_posix()

    def is_pipe(given: object) -> bool:
        whole = workspace.folder / given if isinstance(given, Path) else None
        return given == STANDARD_INPUT or bool(whole and whole.exists() and not whole.is_file())

    options, unsaved = workspace.live.options, [_FILES] * any(map(is_pipe, workspace.files))
    saved = {name: getattr(options, name) for name in _PLAIN}
    saved |= {name: list(saved[name]) for name in _PLAIN if _PLAIN[name] is list}
    if options.endpoint and not {"@", "?"}.isdisjoint(options.endpoint):  # it may have a secret
        unsaved.append("endpoint")
        del saved["endpoint"]
    for name, inputs in zip(_OF_FILES, (workspace.ontologies, options.rules), strict=True):
        saved[name] = [relative(each) for each in inputs if isinstance(each, Path) and not is_pipe(each)]
        unsaved += [name] * (len(saved[name]) < len(inputs))
    if mapping := options.mapping:
        is_file = Path(mapping).suffix or (workspace.folder / mapping).is_file()
        saved["mapping"] = {"file": relative(mapping)} if is_file else {"shipped": str(mapping)}
    files = [relative(each if isinstance(each, Path) else each.name) for each in workspace.files]
    return {"folder": str(folder), "files": files, "options": saved, "unsaved": unsaved}


def _digest(source: Text) -> str:
    return hashlib.sha256(source.content.encode(errors="surrogatepass")).hexdigest()
