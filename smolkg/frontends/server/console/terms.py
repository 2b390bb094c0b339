"""Terms and proofs as the page takes them, and terms as it names them."""

import re
from typing import TYPE_CHECKING, Any

from smolkg.engine.engine import Engine
from smolkg.rdf.values import IRI, LITERAL_TYPES, Blank, Value
from smolkg.rdf.writing import show
from smolkg.text import Text

if TYPE_CHECKING:
    from smolkg.reasoner.proofs.explanations import Explanation
    from smolkg.reasoner.proofs.near_proofs import Premise


def term_for_page(engine: Engine, value: Value) -> dict[str, str]:
    """`turtle` names it to the server, and `short` to people. A name that tells little has a `label`."""
    term = engine.heap.to_term(value)
    kind = "literal" if type(term) in LITERAL_TYPES else "bnode" if type(term) is Blank else "uri"
    found = {"type": kind, "turtle": show(term, {}), "short": show(term, engine.prefixes)}
    label = engine.sources.labels.telling(term) if type(term) is IRI else ""
    return found | {"label": label} if label else found


def proof_steps(root: "Explanation | Premise") -> list[dict[str, Any]]:
    """A proof may be deep, and may use a step twice. So reasons are given by their places in the list."""
    places, steps = {root: 0}, [root]
    for step in steps:
        for reason in step.reasons:
            if reason not in places:
                places[reason] = len(steps)
                steps.append(reason)
    return [vars(step) | {"reasons": [places[each] for each in step.reasons]} for step in steps]


def triple_from_page(engine: Engine, turtle: str) -> tuple[Value, Value, Value]:
    subject, predicate, value = (
        engine.heap.from_term(_unescaped(term) if type(term) is Blank else term)
        for term in engine.parse_triple(Text(turtle, "<triple>"))
    )
    return subject, predicate, value


def node_from_page(engine: Engine, turtle: str) -> Value:
    return triple_from_page(engine, f"{turtle} a owl:Thing")[0]


def _unescaped(blank: Blank) -> Blank:
    """The reverse of `blank_label`."""
    escaped = re.fullmatch("x_((?:[0-9a-f]{2})+)", blank.label)
    return Blank(bytes.fromhex(escaped[1]).decode(errors="replace")) if escaped else blank
