"""A query's algebra together with the places of its parts in the text."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from smolkg.languages.sparql import algebra as a
from smolkg.rdf.patterns import Var
from smolkg.text import Text

Stretch: TypeAlias = tuple[int, int]
"""The offsets of a start and an end."""


class Located(NamedTuple):
    """A query with the places of its parts.

    Attributes:
        text: What it was read from.
        query: Its algebra.
        prefixes: Those that are in force in it.
        nodes: By its `id`, each triple pattern, element of a group, expression and constant with its place.
        verbs: By the `id` of a triple pattern, the place of its predicate.
        variables: The places of each variable and parameter, by name.
    """

    text: Text
    query: a.Query
    prefixes: Mapping[str, str]
    nodes: Mapping[int, tuple[object, Stretch]]
    verbs: Mapping[int, Stretch]
    variables: Mapping[str, list[Stretch]]

    def place(self, node: object) -> Stretch | None:
        """That of a part of `query`. For a variable, it is the first."""
        if type(node) is Var:
            return next(iter(self.variables.get(node.name, ())), None)
        return self.nodes[id(node)][1] if id(node) in self.nodes else None
