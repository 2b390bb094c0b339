"""The parser's tables. Lark takes long to import and to make them, so they are kept in the user's cache."""

import marshal
import os
import sys
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

from smolkg_interp.smol.syntax.automaton import Tables

_HERE = Path(__file__).parent
_CHECKSUM_SIZE = 4


@cache
def parser_tables() -> Tables:
    return load_tables(_cache_folder())


def load_tables(folder: Path | None) -> Tables:
    """Read them from a cache folder, or make them and try to leave them there."""
    grammar = (_HERE / "grammar.lark").read_text(encoding="utf-8")
    if folder is None:
        return _generate(grammar)
    recipe = f"{grammar} {Tables.__annotations__} {sys.version_info[:2]}"
    path = folder / f"smol-tables-{zlib.crc32(recipe.encode()):08x}"
    tables = _read(path)
    if tables is None:
        tables = _generate(grammar)
        _write(path, tables)
    return tables


def _cache_folder() -> Path | None:
    chosen = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    if chosen and Path(chosen).is_absolute():
        return Path(chosen, "smolkg")
    try:
        return Path.home() / ".cache" / "smolkg"
    except RuntimeError:
        return None


def _generate(grammar: str) -> Tables:
    from smolkg_interp.smol.syntax.generation import tables_for

    return tables_for(grammar)


def _read(path: Path) -> Tables | None:
    try:
        with path.open("rb") as file:
            # The tables decide what a program means: trust only the user's own.
            if hasattr(os, "getuid") and os.fstat(file.fileno()).st_uid != os.getuid():
                return None
            checksum, data = file.read(_CHECKSUM_SIZE), file.read()
    except OSError:
        return None
    return Tables(*marshal.loads(data)) if data and checksum == _checksum(data) else None


def _write(path: Path, tables: Tables) -> None:
    data = marshal.dumps(tuple(tables))
    draft = path.with_suffix(f".{os.urandom(8).hex()}")
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft.touch(mode=0o600, exist_ok=False)
        draft.write_bytes(_checksum(data) + data)
        draft.replace(path)
    except OSError:
        pass  # the next run makes them again
    finally:
        with suppress(OSError):
            draft.unlink()


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(_CHECKSUM_SIZE)
