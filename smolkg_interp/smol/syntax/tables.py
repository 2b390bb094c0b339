"""Lark's parser for the grammar. Its tables take long to build, so they are kept in the user's cache."""

import io
import os
import sys
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import lark

_GRAMMAR = Path(__file__).with_name("grammar.lark")
_CHECKSUM_SIZE = 4


@cache
def lark_parser() -> lark.Lark:
    return load_parser(_cache_folder())


def load_parser(folder: Path | None) -> lark.Lark:
    """Read the parser from a cache folder, or build it and try to leave it there."""
    grammar = _GRAMMAR.read_text(encoding="utf-8")
    if folder is None:
        return _build(grammar)
    recipe = f"{grammar} {lark.__version__} {sys.version_info[:2]}"
    path = folder / f"smol-parser-{zlib.crc32(recipe.encode()):08x}"
    parser = _read(path)
    if parser is None:
        parser = _build(grammar)
        _write(path, parser)
    return parser


def _cache_folder() -> Path | None:
    chosen = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    if chosen and Path(chosen).is_absolute():
        return Path(chosen, "smolkg")
    try:
        return Path.home() / ".cache" / "smolkg"
    except RuntimeError:
        return None


def _build(grammar: str) -> lark.Lark:
    return lark.Lark(grammar, parser="lalr", lexer="basic", propagate_positions=True)


def _read(path: Path) -> lark.Lark | None:
    try:
        with path.open("rb") as file:
            # The tables are a pickle, and reading one runs code: trust only the user's own.
            if hasattr(os, "getuid") and os.fstat(file.fileno()).st_uid != os.getuid():
                return None
            checksum, tables = file.read(_CHECKSUM_SIZE), file.read()
    except OSError:
        return None
    return lark.Lark.load(io.BytesIO(tables)) if tables and checksum == _checksum(tables) else None


def _write(path: Path, parser: lark.Lark) -> None:
    buffer = io.BytesIO()
    parser.save(buffer)
    tables = buffer.getvalue()
    draft = path.with_suffix(f".{os.urandom(8).hex()}")
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft.touch(mode=0o600, exist_ok=False)
        draft.write_bytes(_checksum(tables) + tables)
        draft.replace(path)
    except OSError:
        pass
    finally:
        with suppress(OSError):
            draft.unlink()


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(_CHECKSUM_SIZE)
