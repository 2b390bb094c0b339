"""On random heaps and ontologies, an update does what Oxigraph does to a copy of the stated triples."""

import os
import random
from dataclasses import dataclass, field

import pyoxigraph
import pytest
import rdflib

import smolkg
from tests.workspace.updates.conftest import DOMAIN

PROG = "https://github.com/Edkamb/SemanticObjects/Program#"
RUN = "https://github.com/Edkamb/SemanticObjects/Run#"
NULL = "<https://github.com/Edkamb/SemanticObjects#null>"
PROLOGUE = f"PREFIX : <{DOMAIN}> PREFIX prog: <{PROG}> PREFIX run: <{RUN}> PREFIX rdfs: <{rdflib.RDFS}>\n"
SEEDS = range(3 * int(os.environ.get("SEED_FACTOR", "1")))
AXIOMS = [
    ":A rdfs:subClassOf :B",
    ":B rdfs:subClassOf :C",
    ":p rdfs:domain :A",
    ":p rdfs:subPropertyOf :q",
    "prog:Cell_next rdfs:subPropertyOf :q",
]
BROKEN = [
    "INSERT DATA { GRAPH <urn:smolkg:classes> { :a :p 1 } }",
    "INSERT DATA { :a :p 1 . [] prog:Cell_n 'x' }",
]


def random_operation(pick, has_lists, can_destroy):
    """A random operation that leaves each field one value. Its patterns need no reasoning."""
    bound, name, graph = pick(range(6)), pick([":a", ":b", ":c"]), pick([":g", ":h"])
    some = f"?c prog:Cell_n ?n FILTER (?n {pick(['<', '>', '=', '!='])} {bound})"
    options = [
        f"""DELETE {{ ?c prog:Cell_n ?n }} INSERT {{ ?c prog:Cell_n ?m }}
            WHERE {{ {some} BIND ({bound} - ?n AS ?m) }}""",
        f"""DELETE {{ ?c prog:Cell_s ?s }} INSERT {{ ?c prog:Cell_s ?t }}
            WHERE {{ {some} ?c prog:Cell_s ?s ; prog:Cell_next/prog:Cell_s ?t }}""",
        f"""DELETE {{ ?c prog:Cell_next ?d }} INSERT {{ ?c prog:Cell_next ?e }}
            WHERE {{ {some} ?c prog:Cell_next ?d . ?d prog:Cell_next ?e }}""",
        """DELETE { ?c prog:Cell_n ?n } INSERT { ?c prog:Cell_n ?k } WHERE {
            ?c prog:Cell_n ?n { SELECT ?c (COUNT(*) AS ?k) { ?d prog:Cell_next ?c } GROUP BY ?c } }""",
        f"INSERT {{ ?c :p {name} . GRAPH {graph} {{ {name} :r ?n }} }} WHERE {{ {some} }}",
        f"INSERT DATA {{ {name} a {pick([':A', ':B'])} . {pick(AXIOMS)} }}",
        f"DELETE {{ ?c :p ?x }} WHERE {{ {some} ?c :p ?x }}",
        f"WITH {graph} DELETE {{ ?x :r ?n }} INSERT {{ ?x :r ?m }} WHERE {{ ?x :r ?n BIND (?n + 1 AS ?m) }}",
        f"INSERT {{ GRAPH :h {{ ?x :t ?n }} }} USING {graph} WHERE {{ ?x :r ?n }}",
        f"DELETE WHERE {{ GRAPH ?g {{ {name} :r ?n }} }}",
        f"{pick(['ADD', 'COPY', 'MOVE'])} {graph} TO :h ; CREATE SILENT GRAPH :g ; CREATE SILENT GRAPH :h",
        f"CLEAR GRAPH {graph}",
    ]
    if has_lists:
        options += [
            f"INSERT {{ ?c prog:Cell_many ?n, {bound} }} WHERE {{ {some} }}",
            f"DELETE {{ ?c prog:Cell_many ?v }} WHERE {{ ?c prog:Cell_many ?v FILTER (?v < {bound}) }}",
        ] * 2
    if can_destroy:
        options.append(
            f"""DELETE {{ ?c a prog:Cell ; prog:Cell_n ?n ; prog:Cell_s ?s ; prog:Cell_next ?d .
                ?e prog:Cell_next ?c }} INSERT {{ ?e prog:Cell_next {NULL} }}
            WHERE {{ {{ SELECT ?c {{ {some} }} ORDER BY STR(?c) LIMIT 1 }}
                ?c prog:Cell_n ?n ; prog:Cell_s ?s ; prog:Cell_next ?d
                OPTIONAL {{ ?e prog:Cell_next ?c FILTER (?e != ?c) }} }}"""
        )
    return pick(options)


def stated(kg):
    """In N-Quads, with the heap's fields and the files' triples in the default graph."""
    lines = set()
    for graph in kg.store.contexts():
        name = str(graph.identifier)
        for s, p, o in graph if name.startswith((DOMAIN, "urn:smolkg:domain", "urn:smolkg:heap")) else ():
            is_field = (p.startswith(PROG) and not p.endswith("_item")) or (p, str(o)) == (
                rdflib.RDF.type,
                f"{PROG}Cell",
            )
            if name != "urn:smolkg:heap" or is_field:
                lines.add(f"{s.n3()} {p.n3()} {o.n3()} {f'<{name}>' * name.startswith(DOMAIN)} .")
    return set(pyoxigraph.parse("\n".join(lines), pyoxigraph.RdfFormat.N_QUADS))


def random_graph(kind, chance, writable, turtle, tmp_path):
    rows = [(chance.randrange(6), chance.choice("xyz"), chance.randrange(7)) for _ in range(7)]
    if kind == "smol":
        made = "".join(f'Cell c{i} = new Cell({n}, "{s}", null);' for i, (n, s, _) in enumerate(rows))
        linked = "".join(f"c{i}.next = c{row[2]};" for i, row in enumerate(rows))
        return writable(f"class Cell(Int n, String s, Cell next) end main {made} {linked} end", turtle)

    @dataclass(eq=False)
    class Cell:
        n: int
        s: str
        next: "Cell | None" = None
        many: list[int] = field(default_factory=list)

    cells = [(smolkg.tracked(Cell) if kind == "tracked" else Cell)(n, s, many=[n, n]) for n, s, _ in rows]
    for cell, row in zip(cells, rows, strict=True):
        cell.next = cells[row[2]]
    (tmp_path / "data.trig").write_text(f"@prefix : <{DOMAIN}> .\n{turtle}")
    return smolkg.lift(cells, ontology=tmp_path / "data.trig", writable=True)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["smol", "plain", "tracked"])
def test_random_updates(kind, seed, writable, tmp_path):
    chance = random.Random(f"{kind}{seed}")
    turtle = " . ".join(chance.sample(AXIOMS, 2)) + " . :g { :a :r 1 } :h { :b :r 2 }"
    kg, copy = random_graph(kind, chance, writable, turtle, tmp_path), pyoxigraph.Store()
    copy.extend(stated(kg))
    for _ in range(8):
        operations = [
            random_operation(chance.choice, kind != "smol", kind == "smol")
            for _ in range(chance.randint(1, 3))
        ]
        text = PROLOGUE + " ;\n".join(operations)
        if chance.random() < 0.25:
            with pytest.raises(smolkg.InputError, match="refused"):
                kg.update(f"{text} ; {chance.choice(BROKEN)}")
        else:
            kg.update(text)
            copy.update(text)
        assert stated(kg) == set(copy), text
    (tmp_path / "copy.nq").write_bytes(copy.dump(format=pyoxigraph.RdfFormat.N_QUADS))
    inferred = """SELECT * { { ?x a ?y VALUES ?y { :A :B :C } }
        UNION { ?x :q ?y ; prog:Cell_n ?n FILTER (?y != smol:null) } }"""
    assert set(kg.query(inferred)) == set(smolkg.load(tmp_path / "copy.nq").query(inferred))
