"""A running program, seen as a knowledge graph."""

from smolkg.api import KnowledgeGraph, load
from smolkg.errors import Caveat, Error, InconsistentError, InputError, ProgramError

__all__ = ["Caveat", "Error", "InconsistentError", "InputError", "KnowledgeGraph", "ProgramError", "load"]
