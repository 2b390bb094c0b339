"""What a Runtime may offer besides, so that its simulators can be plotted."""

from typing import NamedTuple, Protocol, runtime_checkable


class Series(NamedTuple):
    """Times with their values, in order. If it `is_cut`, earlier ones may have been dropped."""

    points: list[tuple[float, float]]
    is_cut: bool = False


@runtime_checkable
class Recording(Protocol):
    def series(self, role: str, port: str) -> Series:
        """The past values of a port, in all simulators of a role. Raises InputError if there is none."""
