"""The classes that `classify` and `adapt` choose among, and the questions by which they do.

A state is a class with a `classifies` text. The class that it extends is its base.
"""

import re
from collections.abc import Iterable

from smolkg.text import Text
from smolkg_interp.smol.analysis.classes import ClassDefinition

_QUERY = re.compile(r"(?:\s|#[^\n]*\n)*+(ASK|SELECT|PREFIX|BASE)\b(?!:)", re.IGNORECASE)
_OF_NODE = "smol:links some ("


class States(dict[ClassDefinition, list[ClassDefinition]]):
    """The states of each base, in the order of the source."""

    def __init__(self, classes: Iterable[ClassDefinition]) -> None:
        for cls in classes:
            if cls.parent and cls.declaration.classifiers:
                self.setdefault(cls.parent, []).append(cls)

    def base(self, cls: ClassDefinition) -> ClassDefinition | None:
        """The class among whose states an object of this class is classified."""
        for ancestor in cls.lineage():
            if ancestor.parent and ancestor.declaration.classifiers:
                return ancestor.parent
            if ancestor in self:
                return ancestor
        return None

    def choices(self, cls: ClassDefinition) -> list[ClassDefinition]:
        base = self.base(cls)
        return self[base] if base else []

    def everyone(self) -> list[ClassDefinition]:
        return [state for states in self.values() for state in states]


def new_fields(state: ClassDefinition) -> list[str]:
    return list(dict.fromkeys(field.name for field in state.declaration.fields))


def context_field(cls: ClassDefinition) -> str | None:
    return next(
        (name for name, field in cls.fields.items() if "context" in field.declaration.modifiers), None
    )


def is_query(text: Text) -> bool:
    return bool(_QUERY.match(text.content))


def with_parent(text: Text, base: ClassDefinition) -> Text:
    """`%parent` is a class, and so a name in the text and not a value."""
    return text._replace(content=re.sub(r"%parent\b", f"prog:{base.name}", text.content))


def about_node(expression: Text) -> Text:
    """The class of the objects whose linked nodes are in a class."""
    return Text(f"{_OF_NODE}{expression.content})", expression.name, expression, -len(_OF_NODE))
