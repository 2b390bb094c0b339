"""A running program, seen as a knowledge graph."""

from smolkg.api import KnowledgeGraph, checked, lift, load, restore
from smolkg.errors import Caveat, CheckError, Error, Hint, InconsistentError, InputError, ProgramError
from smolkg.runtime.adapters import Adapter
from smolkg.runtime.modelling import domain, hidden, links, rule
from smolkg.runtime.tracking import tracked

__all__ = [
    "Adapter",
    "Caveat",
    "CheckError",
    "Error",
    "Hint",
    "InconsistentError",
    "InputError",
    "KnowledgeGraph",
    "ProgramError",
    "checked",
    "domain",
    "hidden",
    "lift",
    "links",
    "load",
    "restore",
    "rule",
    "tracked",
]
