"""What a language with dialects needs of its Host, and how Python drives such a language's program."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple, Protocol, runtime_checkable

from smolkg.base.limits import wait as wait  # for `sleep` in a rule method that a client has called
from smolkg.runtime.class_table import ClassInfo
from smolkg.runtime.protocol import Host
from smolkg.text import Text

DIALECTS = ("default", "kotlin")


class LanguageOptions(NamedTuple):
    """How the user wants a program to be read: in which of DIALECTS, and whether `hidden` fields show."""

    dialect: str = "default"
    lift_hidden: bool = False


@runtime_checkable
class LanguageHost(Protocol):
    """What a Host may offer besides."""

    def language_options(self) -> LanguageOptions: ...

    def with_owl(self) -> Host:
        """A Host that answers with OWL reasoning, whichever reasoner the user has chosen."""

    def add_link(self, cls: ClassInfo, text: Text) -> object:
        """Like `Host.link`, for a token that the class's `added_choice` gives."""

    def driving(self) -> AbstractContextManager[None]:
        """For a call from Python into the program: wait until that stands still, and keep all others out."""


@runtime_checkable
class Drivable(Protocol):
    """A Runtime whose objects Python can make."""

    def new(self, class_name: str, arguments: Sequence[object]) -> object:
        """Make an object as the program would.

        Raises:
            ProgramError: There is no such class, the arguments do not fit, or the program's code fails.
        """
