"""Classes and properties whose names stand for one individual. They have the same members, or pairs."""

from collections.abc import Iterable

from smolkg.rdf.values import IRI, Blank, Value
from smolkg.rules.ontology.same_as import SameAsClasses


def namesakes(in_use: Iterable[IRI | Blank], same_as: SameAsClasses) -> dict[IRI | Blank, list[IRI | Blank]]:
    """For each name, those whose rows it takes over. All pass through one, so n names need 2n rules."""
    groups: dict[Value, list[IRI | Blank]] = {}
    for name in in_use:
        groups.setdefault(same_as.fixed_representative(name), []).append(name)
    sources: dict[IRI | Blank, list[IRI | Blank]] = {}
    for representative, (hub, *others) in groups.items():
        names = same_as.fixed_names(representative)
        sources |= {name: [hub] for name in names if type(name) in (IRI, Blank) and name != hub}
        if others:
            sources[hub] = others
    return sources
