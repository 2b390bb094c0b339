"""The built-in classes, which are written in SMOL."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from smolkg.text import Text
from smolkg_interp.smol.syntax.parser import parse
from smolkg_interp.smol.syntax.tree import Class, Node, Place, Type

_FILE = "<built-in>"
_LIFTED_NAMES = {"List": "ExplList", "Pair": "ExplPair"}


@cache
def builtin_classes() -> tuple[Class, ...]:
    source = Path(__file__).with_name("prelude.smol").read_text(encoding="utf-8")
    hidden = [cls for cls in parse(Text(source, _FILE)) if isinstance(cls, Class)]
    return (*hidden, *(replace(_renamed(cls), modifiers=frozenset()) for cls in hidden))


def is_written(at: Place) -> bool:
    """Whether a place is in a file of the user's."""
    return at.text.name != _FILE


def _renamed(part: Any) -> Any:
    if type(part) is tuple:
        return tuple(map(_renamed, part))
    if not isinstance(part, Node):
        return part
    parts = {name: _renamed(inner) for name, inner in vars(part).items()}
    if isinstance(part, Class | Type):
        parts["name"] = _LIFTED_NAMES.get(part.name, part.name)
    return type(part)(**parts)
