"""A running program, seen as a knowledge graph."""

from smolkg.errors import Caveat, Error, InputError, ProgramError

__all__ = ["Caveat", "Error", "InputError", "ProgramError"]
