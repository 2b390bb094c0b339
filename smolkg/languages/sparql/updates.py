"""A parsed request of SPARQL 1.1 Update. A number in brackets is a section of that specification."""

from typing import Literal, TypeAlias

from smolkg.base.lazy_dataclasses import dataclass
from smolkg.languages.sparql.algebra import Dataset, Query
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import IRI, Term

QuadPattern: TypeAlias = tuple[Var | Term, Var | Term, Var | Term, Var | Term | None]
"""A triple and its graph, which is None for the default one. A Blank is made anew for each solution."""

GraphChoice: TypeAlias = IRI | Literal["DEFAULT", "NAMED", "ALL"]
Offsets: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class Modify:
    """DELETE and INSERT (3.1.3), of which the DATA forms (3.1.1, 3.1.2) and DELETE WHERE are special cases.

    Attributes:
        at: Where its first keyword stands.
        where: Selects the variables of the templates. None stands for the one solution that binds nothing.
        given: The variables of `where` that the caller has values for.
        using: The dataset that USING chooses.
        within: The graph of WITH. The templates have it already.
    """

    at: Offsets
    delete: tuple[QuadPattern, ...] = ()
    insert: tuple[QuadPattern, ...] = ()
    where: Query | None = None
    given: tuple[Var, ...] = ()
    using: Dataset | None = None
    within: IRI | None = None


@dataclass(frozen=True)
class Load:
    """LOAD (3.1.4)."""

    at: Offsets
    silent: bool


@dataclass(frozen=True)
class GraphOperation:
    """CLEAR (3.1.5), or one of graph management (3.2). Only ADD, COPY and MOVE have a `source`."""

    at: Offsets
    silent: bool
    keyword: str
    target: GraphChoice
    source: GraphChoice | None = None


UpdateOperation: TypeAlias = Modify | Load | GraphOperation
