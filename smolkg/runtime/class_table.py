"""An interpreter's description of its classes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from smolkg.text import Text


@dataclass(frozen=True, eq=False)
class Computation:
    """A value worked out from one object on demand. It leaves the state as it was."""

    name: str
    function: Callable[[Any], object]


@dataclass(frozen=True)
class FieldInfo:
    """A field, read as the Python attribute `attribute`.

    `declared` is int, float, bool or str, the name of a class, or None if any value fits. The engine gives
    right answers even where the program breaks that promise, unless `exact` vouches for the Python type.

    If only some objects have a value, `presence` names an attribute that is 1 for those and 0 for the rest.
    If the field can hold a collection, each element is an object of the class `items`, and the field itself
    has no value then; `attribute` may be "" if no object has one, or it is never read.
    With `resources`, a value may also be a Resource.
    """

    name: str
    attribute: str
    declared: type | str | None = None
    hidden: bool = False
    domain: bool = False
    exact: bool = False
    presence: str | None = None
    items: "ClassInfo | None" = None
    resources: bool = False


@dataclass(frozen=True)
class MethodInfo:
    """A method. A rule method has a `result`, which is `declared` and lifted like a field's value."""

    name: str
    declared_in: str
    result: Computation | None = None
    domain: bool = False
    declared: type | str | None = None


@dataclass(frozen=True)
class Guard:
    """A condition as the program writes it, the `fields` that it names, and whether it `holds`."""

    source: str
    fields: tuple[str, ...]
    holds: bool


@dataclass(frozen=True, eq=False, repr=False)
class ClassInfo:
    """A class, with its inherited fields and methods. Its own objects have exactly the type `python_type`.

    `links` has every text, known before the program runs, that can describe such an object.
    `link_choice` says which is in force for one object now: an index into `links`, a token from
    `Host.link`, NO_TEXT if the object has texts but no guard holds, or None if it has none. Without
    `link_choice`, the first text is always in force. `always_linked` promises that the choice is never None.
    `link_guards` has, for each of `links`, what is so while that is the choice. Only explanations use it.
    `computes_links` says that the choice may be a token, so that checks cannot know all texts.

    A class that `is_item` has the fields owner, value, index and key, and is not lifted like the others.
    Nor is one with `triples`, which no mapping changes: Turtle for each object, with `%this` and `%field`.
    A mapping file can name a class by its `qualified_name` too.
    """

    name: str
    python_type: type
    parents: tuple["ClassInfo", ...] = ()
    fields: tuple[FieldInfo, ...] = ()
    methods: tuple[MethodInfo, ...] = ()
    hidden: bool = False
    abstract: bool = False
    links: tuple[Text, ...] = ()
    link_choice: Computation | None = None
    always_linked: bool = False
    link_guards: tuple[tuple[Guard, ...], ...] = ()
    is_item: bool = False
    qualified_name: str = ""
    computes_links: bool = False
    triples: str = ""

    def __repr__(self) -> str:
        return self.name
