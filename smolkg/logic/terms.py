"""Variables and constants."""

from dataclasses import dataclass

from smolkg.rdf.values import Value, key, same_term


@dataclass(frozen=True, slots=True)
class Var:
    name: str


@dataclass(frozen=True, slots=True, eq=False)
class Const:
    """A value in a pattern. Two are equal if they are the same RDF term."""

    value: Value

    def __eq__(self, other: object) -> bool:
        return type(other) is Const and same_term(self.value, other.value)

    def __hash__(self) -> int:
        return hash(key(self.value))
