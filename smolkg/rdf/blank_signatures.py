"""Tell blank nodes by what is said of them, since their labels change when a file is edited."""

from collections.abc import Iterable, Mapping, Sequence
from hashlib import blake2b
from typing import TypeAlias

from smolkg.rdf.values import Blank, Term
from smolkg.rdf.writing import show

_Statements: TypeAlias = Mapping[Blank, Sequence[Sequence[Term]]]


def blank_signatures(statements: Iterable[Sequence[Term]]) -> dict[Blank, str]:
    """A digest for each blank node, by colour refinement. Checkpoints store these.

    It stays the same for as long as the statements do that have the node, or a blank node connected to it.
    """
    around: dict[Blank, list[Sequence[Term]]] = {}
    for statement in statements:
        for blank in {part for part in statement if type(part) is Blank}:
            around.setdefault(blank, []).append(statement)
    signatures: dict[Blank, str] = {}
    for blank in around:
        if blank not in signatures:
            colours = _refined(_component(blank, around), around)
            whole = _digest(colours.values())
            signatures |= {each: _digest([whole + colour]) for each, colour in colours.items()}
    return signatures


def _component(first: Blank, around: _Statements) -> list[Blank]:
    found, seen = [first], {first}
    for blank in found:
        new = {part for each in around[blank] for part in each if type(part) is Blank} - seen
        found += new
        seen |= new
    return found


def _refined(component: Sequence[Blank], around: _Statements) -> dict[Blank, str]:
    """Colours, each from the node's statements and its neighbours' colours, until they tell no more apart."""

    def recoloured(blank: Blank) -> str:
        def written(part: Term) -> str:
            return f"_{'' if part == blank else colours[part]}" if type(part) is Blank else show(part, {})

        return _digest({" ".join(map(written, each)) for each in around[blank]})

    colours, kinds = dict.fromkeys(component, "?"), 0
    while len(set(colours.values())) > kinds:
        kinds = len(set(colours.values()))
        colours = {blank: recoloured(blank) for blank in component}
    return colours


def _digest(texts: Iterable[str]) -> str:
    return blake2b("\n".join(sorted(texts)).encode(errors="surrogatepass"), digest_size=12).hexdigest()
