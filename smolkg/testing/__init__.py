"""For those who write an interpreter: a check that a Runtime keeps the protocol's promises."""

from smolkg.testing.kit import check_runtime
from smolkg.testing.promises import BrokenPromiseError

__all__ = ["BrokenPromiseError", "check_runtime"]
