"""What an interpreter may offer an editor beyond `Checkable`. This is not released."""

import sys
from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple, Protocol, TypeAlias, runtime_checkable

from smolkg.errors import Span
from smolkg.runtime.checking import Judge
from smolkg.runtime.plugins import interpreter_for
from smolkg.text import Text

Kind: TypeAlias = Literal["class", "field", "method", "function", "variable", "keyword"]


class Offer(NamedTuple):
    """A word that may stand at the cursor."""

    name: str
    kind: Kind
    detail: str = ""


class Declaration(NamedTuple):
    """An entry of a file's outline. `span` is that of its name, and it reaches from `first` to `last`."""

    name: str
    kind: Kind
    detail: str
    span: Span
    first: Span
    last: Span
    members: Sequence["Declaration"] = ()


class Embedded(NamedTuple):
    """A string of a program that is in another language, and the cursor's offset in it."""

    language: Literal["sparql", "manchester", "turtle"]
    content: str
    offset: int


class Namesakes(NamedTuple):
    """The declarations that must keep one name, such as a method and those that override it.

    Attributes:
        name: That name.
        definitions: Where each is declared.
        lifted: The IRIs that are made from it, each as its prefix and what stands before and after it.
        shared: Those that also stand for something else.
        taken: The names that it cannot have, since they would come to mean another thing.
    """

    name: str
    definitions: Collection[Span]
    lifted: Collection[tuple[str, str, str]]
    shared: Collection[tuple[str, str, str]]
    taken: Collection[str]


class EditorSyntax(Protocol):
    """What can be told from one file's text. It stands beside a Loader, under the name `editing`."""

    def declarations(self, text: Text) -> Sequence[Declaration]:
        """A line that does not parse is left out."""

    def embedded(self, text: Text, offset: int) -> Embedded | None: ...

    def with_cursor(self, text: Text, start: int, end: int) -> Text | None:
        """A text that parses, and has a placeholder for the word between two offsets, if one can be made."""

    def uses_of_members(self, text: Text, name: str) -> Sequence[Span]:
        """Where a field or a method of some object goes by a name, also as a hole in a string."""

    def is_name(self, word: str) -> bool: ...


@runtime_checkable
class Editable(Protocol):
    """A Runtime that knows what an editor may write, and rename."""

    def offers(self, judge: Judge) -> Sequence[Offer]:
        """What may stand for the placeholder of `with_cursor`."""

    def namesakes(self) -> Sequence[Namesakes]: ...


def syntax_for(suffix: str) -> EditorSyntax | None:
    loader = interpreter_for(suffix)
    find = getattr(sys.modules.get(loader.__module__), "editing", None) if loader else None
    return find() if find else None
