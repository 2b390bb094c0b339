"""What is fuzzed: for each language, how its texts are recognised, and how one is put to use."""

import io
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from random import Random
from typing import NamedTuple

import smolkg
from smolkg.frontends.lsp.buffers import Buffers, buffer_of
from smolkg.frontends.lsp.completion import completions
from smolkg.frontends.lsp.findings import BufferFindings
from smolkg.frontends.lsp.references import References
from smolkg.frontends.lsp.settings import LspSettings
from smolkg.frontends.lsp.symbols import declarations_of
from tests.paths import ROOT
from tests.store.loading import SHELTER, load_shelter

_MUSIC = ROOT / "examples/music/music.ttl"
_LINKED = """class A(Int n, Int area, Double weight, String name, Boolean flag, A next) links "{}"; end
main new A(1, 2, 0.5, "a b", True, new A(0, 0, 0.0, "", False, null)); end"""
_EVERYTHING = "SELECT * { ?s ?p ?o }"
_shelter = cache(load_shelter)


class Target(NamedTuple):
    """`looks` matches the texts that are worth a try as seeds. `use` gets a text and an empty folder."""

    looks: str
    use: Callable[[str, Path], object]
    seeds: tuple[str, ...] = ()


def _file(path, text):
    """No file can hold a lone surrogate, so it becomes bytes that are not UTF-8."""
    is_bytes = not re.search("[\ud800-\udc7f\udd00-\udfff]", text)
    path.write_bytes(text.encode("utf-8", "surrogateescape" if is_bytes else "surrogatepass"))
    return path


def _smol(text, folder):
    return list(map(str, smolkg.load(_file(folder / "a.smol", text)).diagnose()))


def _lambda_dl(text, folder):
    return list(map(str, smolkg.load(_file(folder / "a.ldl", text), _MUSIC).diagnose()))


def _links(text, folder):
    program = _LINKED.format(text.replace("\\", "\\\\").replace('"', '\\"'))
    has_axioms = "owl:" in text or "rdfs:" in text  # without a reasoner, more can be tried
    kg = smolkg.load(_file(folder / "a.smol", program), reasoner="owl" if has_axioms else "off")
    kg.run()
    return has_axioms and kg.diagnose(), kg.query("SELECT * { [] smol:links [ ?p ?o ] }")


def _mapping(text, folder):
    program = _file(folder / "a.smol", (SHELTER / "shelter.smol").read_text() + _STREET)
    kg = smolkg.load(program, mapping=_file(folder / "a.toml", text), output=io.StringIO(), reasoner="off")
    while kg.run():
        pass
    return kg.query(_EVERYTHING)


def _update(text, _):
    """A refused one must leave the state as it was."""
    kg = load_shelter(writable=True, without=["stack"])
    before = set(kg.query(_STATE))
    try:
        kg.update(text)
    except smolkg.Error:
        assert set(kg.query(_STATE)) == before
        raise


def _rules(text, folder):
    return load_shelter(rules=_file(folder / "a.rq", text)).query("SELECT * { ?x a domain:Found }")


def _editing(text, folder):
    """What an editor asks, at a few places of a program."""
    buffer = buffer_of((folder / "a.smol").as_uri(), 1, "smol", text)
    findings = BufferFindings(Buffers([buffer]), LspSettings(), None, afresh=True)
    analysis, random = findings.analysis(buffer.text.name), Random(len(text))
    declarations_of(buffer.text)
    for _ in range(3):
        completions(findings, buffer.text, random.randint(0, len(buffer.text.content)))
    defined = [each for each in analysis.annotations if each.definition]
    if not defined:
        raise smolkg.InputError("nothing can be renamed")
    References(analysis, random.choice(defined)).to_rename("renamed", findings.sources)


_STATE = "SELECT * { VALUES ?p { prog:name prog:age prog:weight prog:keeper care:places } ?s ?p ?o }"
_STREET = "class Street(String name, Int number) end"
_PROGRAM = """class Box<T>(T item, hidden Int n) links (this.n > 0) "a domain:Full ."; links "domain:n %n .";
    rule Double half() return this.n / 2.0; end
end
class Crate extends Box<String>() override Double half() return super() * 2; end end
main
    Box<Int> box = new Box<Int>(1, -3);
    List<Int> found = access("SELECT ?n { %1 prog:Box_item ?n FILTER (?n < 10) }", box);
    for each in member("prog:Crate or smol:links some domain:Full") do print(each); end
    while found != null & !False do if box.n >= 1 then skip; else print("a" ++ "b"); end end // so
end"""
_CLASS_ENTRIES = """format = 1
extends = "direct"
prefixes = { care = "http://example.org/care#" }
[classes.Dog]
iri = "care:Dog"
object = "care:dog{name}"
links = [{ text = "a care:Good ; care:age %age", when = "trained" }, "care:says 'I am %name'"]
fields.age = { iri = "care:age", datatype = "xsd:byte" }
fields.name = { language = "en", domain = true }
fields.chip.hidden = false
"""

TARGETS = {
    "smol": Target(r"(?s).*\b(main|class)\b.*\bend\b", _smol, (_PROGRAM,)),
    "editing": Target(r"(?s).*\b(main|class)\b.*\bend\b", _editing, (_PROGRAM,)),
    "update": Target(
        r"(?is)\s*(PREFIX|INSERT|DELETE|WITH|CLEAR|DROP|COPY|MOVE|ADD)\b",
        _update,
        (
            "DELETE { ?x prog:age ?n } INSERT { ?x prog:age ?m ; prog:weight 2.5 }\n"
            "WHERE { ?x a prog:Cat ; prog:age ?n BIND (?n + 1 AS ?m) }",
            'INSERT DATA { [] a prog:Keeper ; prog:name "Bo" . GRAPH <urn:g> { run:a care:places 9 } } ;\n'
            "DELETE WHERE { run:obj4 ?p ?o } ; COPY SILENT <urn:g> TO <urn:h> ; DROP GRAPH <urn:g>",
            'DELETE DATA { run:obj2 prog:keeper run:obj1 ; prog:name "Rex" } ;\n'
            'INSERT DATA { run:obj2 prog:name "R" }',
        ),
    ),
    "rules": Target(
        r"(?is)\s*(#.*\n)?CONSTRUCT\b",
        _rules,
        (
            "# old\nCONSTRUCT { ?x a domain:Old ; domain:p [] } WHERE { ?x prog:age ?n FILTER (?n > 3) }\n"
            "CONSTRUCT { ?k a domain:Found } { ?k care:keeps ?x FILTER NOT EXISTS { ?x a domain:Old } }",
            "CONSTRUCT { ?k a domain:Found ; care:n ?n } { SELECT ?k (COUNT(*) AS ?n) { [] prog:keeper ?k }\n"
            "GROUP BY ?k } CONSTRUCT { ?x a ?c } { ?x prog:friend+/a ?c }",
        ),
    ),
    "manchester": Target(
        r"(?!.*(SELECT|ASK|\n))[\w ({]*\w:\w.* (and|or|some|only|value|min|max|exactly|Self)\b",
        lambda text, _: _shelter().member(text),
        (
            "prog:Cat and prog:Animal_age some xsd:integer[>= 10, < 20] or not (care:Senior)",
            "inverse care:keeps min 1 prog:Keeper and prog:Animal_keeper max 2 {run:obj1, care:kennel}",
            'prog:Animal_name some (xsd:string[pattern "R.{1,3}", minLength 2] or {1.5e0, 2.5f, "a"@en})',
            'smol:links only (domain:bed exactly 1 owl:Thing) and care:places value "8"^^xsd:int',
            "∃prog:Cat_friend⁻.(prog:Cat ⊓ ¬prog:Dog) ⊔ prog:Cat_friend Self",
        ),
    ),
    "links": Target(
        r"(a|domain:\w+) [\w\[%<]",
        _links,
        (
            "a domain:A, [ owl:onProperty domain:p ; owl:hasValue %n ] ; domain:q %next .",
            'domain:p "is %name"@en, "%n"^^xsd:byte, <urn:a:%name>, ( 1 2.5 %weight ) . %this domain:q _:b .',
            "rdfs:subClassOf domain:B ; owl:sameAs %next ; domain:p [ domain:q [ domain:r %flag ] ] # so",
        ),
    ),
    "mapping": Target(r"(?s).*^format = 1", _mapping, (_CLASS_ENTRIES,)),
    "ldl": Target(
        r"(?s).*\b(let|letrec|fun|case|sparql|query|head)\b",
        _lambda_dl,
        (
            "letrec f : int -> int = fun (n : int) -> if n = 0 then 1 else n * f (n - 1) in f 5",
            'let x = (1, "a", cons 2.5 nil) \nhead (query ∃recorded.Song ⊓ {:hendrix})',
        ),
    ),
    "sparql": Target(
        r"(?is)\s*(PREFIX|BASE|SELECT|ASK|CONSTRUCT|DESCRIBE)\b.*\{",
        lambda text, _: _shelter().query(text),
        (
            "SELECT ?k (SUM(?n * 2) AS ?s) { ?a prog:Animal_age ?n ; ^prog:Cat_friend*/!(a|rdfs:label)\n"
            "?k OPTIONAL { ?k care:keeps [] } } GROUP BY ?k\n"
            "HAVING (COUNT(*) > 1) ORDER BY DESC(?s) LIMIT 5 OFFSET 1",
            'ASK { VALUES (?a ?b) { (1 UNDEF) ("x"@en 2.5) }\n'
            'FILTER (REGEX(SUBSTR(STR(?a), 1, 2), "a{1,2}", "i")\n'
            "|| ?b IN (1e0, -2) && NOT EXISTS { GRAPH ?g { ?a ?p ( 1 ) } }) BIND (ROUND(?b / 3) AS ?c) }",
            "BASE <urn:a> CONSTRUCT { ?a <urn:b> [] } { { ?a a prog:Cat } UNION { ?a ?p 1 } MINUS {} }",
        ),
    ),
}
