"""For a language whose programs only read the graph: what such a program is, and what it may ask."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable

from smolkg.errors import Diagnostic
from smolkg.runtime.checking import Annotation
from smolkg.text import Text

Concept: TypeAlias = Hashable
Role: TypeAlias = Hashable
Individual: TypeAlias = Hashable
"""All three are the engine's own, and a reader only hands them back."""


class Column(NamedTuple):
    """The values of a variable or a role: members of a concept, or else int, float, bool or str."""

    type: Concept | type
    may_be_unbound: bool = False


class KnowledgeBase(Protocol):
    """Each method raises InputError for a faulty text, and for a question that cannot be decided."""

    def concept(self, text: Text) -> Concept | type:
        """A class expression, or the Python type for a data range."""

    def role(self, name: Text, inverse: bool) -> Role: ...

    def individual(self, name: Text) -> tuple[Individual, Concept]:
        """The one of that name, and the concept that has only it."""

    def union(self, first: Concept, second: Concept) -> Concept: ...

    def intersection(self, first: Concept, second: Concept) -> Concept: ...

    def is_subclass(self, sub: Concept, sup: Concept) -> bool: ...

    def is_satisfiable(self, concept: Concept) -> bool: ...

    def has_role(self, concept: Concept, role: Role) -> bool:
        """Whether each member is known to have a value, though perhaps none with a name."""

    def projection_type(self, concept: Concept, role: Role) -> Column: ...

    def query_type(
        self, query: Text, arguments: Mapping[str, Concept | type], strict: bool
    ) -> tuple[Sequence[Column] | None, Sequence[Diagnostic]]:
        """The selected variables that are no arguments, or None for ASK."""

    def members(self, concept: Concept) -> Sequence[Individual]: ...

    def is_member(self, individual: Individual, concept: Concept) -> bool: ...

    def are_same(self, first: Individual, second: Individual) -> bool: ...

    def values(self, individual: Individual, role: Role, column: Column) -> Sequence[object]: ...

    def rows(
        self, query: Text, arguments: Mapping[str, object], columns: Sequence[Column]
    ) -> Sequence[Sequence[object]]:
        """A value that may be unbound comes as a list of at most one."""

    def show(self, thing: Concept | Role | Individual) -> str: ...


@runtime_checkable
class Reader(Protocol):
    """What a Loader may give in place of a Runtime. It runs once the other program, if any, has stopped."""

    def diagnostics(self) -> Sequence[Diagnostic]: ...

    def annotations(self) -> Sequence[Annotation]: ...

    def read(self) -> None:
        """Run the program. Raises CheckError if it has errors, and ProgramError if it fails."""

    def enter(self, text: Text) -> None:
        """Check and run one more definition or term, as for a REPL."""
