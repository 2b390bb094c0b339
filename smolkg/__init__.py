"""A running program, seen as a knowledge graph."""

from smolkg.api import KnowledgeGraph, load
from smolkg.errors import Caveat, Error, InputError, ProgramError

__all__ = ["Caveat", "Error", "InputError", "KnowledgeGraph", "ProgramError", "load"]
