"""The peers that reason by working out all consequences of a copy."""

import owlrl
import rdflib
import reasonable


def closure_by_reasonable(path):
    reasoner = reasonable.PyReasoner()
    reasoner.load_file(str(path))
    return reasoner.reason()


def closure_by_owlrl(path):
    graph = rdflib.Graph().parse(path)
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    return graph


def source(kg, name):
    return kg.dataset.graph(rdflib.URIRef(f"urn:smolkg:{name}"))


def write_triples(path, *sources):
    """The copy for a peer. Writing it is not counted in the peer's time."""
    with path.open("w", encoding="utf-8") as file:
        for triples in sources:
            file.writelines(f"{s.n3()} {p.n3()} {o.n3()} .\n" for s, p, o in triples)
    return path
