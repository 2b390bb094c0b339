"""run, query, member and validate, and the options that all commands share."""

import io
import os
from importlib.metadata import version
from pathlib import Path

import pytest
from rdflib import Graph, Literal
from rdflib.query import Result

from tests.store.vocabulary import MAX, PROG, REX

DOGS = "SELECT ?dog ?name { ?dog prog:Dog_name ?name } ORDER BY ?name"
DOG_GRAPH = "CONSTRUCT WHERE { ?dog prog:Dog_name ?name }"
DOG_NAMES = [(MAX, Literal("Max")), (REX, Literal("Rex"))]
PRINTED = "open\nclosed\n"


class TestRun:
    def test_it_passes_breakpoints(self, smolkg):
        assert smolkg("run shelter.smol") == (0, PRINTED, "")

    def test_rdf_alone(self, smolkg):
        assert smolkg("run shelter.ttl") == (0, "", "")

    @pytest.mark.parametrize(
        ("at", "printed"),
        [("breakpoint", "1"), ("breakpoint:1", "1"), ("breakpoint:2", "12"), ("end", "123")],
    )
    def test_at(self, smolkg, at, printed):
        Path("a.smol").write_text("main print(1); breakpoint; print(2); breakpoint; print(3); end")
        assert smolkg("run a.smol --at", at) == (0, "\n".join(printed) + "\n", "")

    def test_at_a_breakpoint_that_never_comes(self, smolkg):
        status, _, err = smolkg("run shelter.smol --at breakpoint:2")
        assert (status, err) == (2, "the program ended after 1 breakpoint, before number 2\n")


class TestQuery:
    def test_a_table_by_default(self, smolkg):
        status, out, err = smolkg("query shelter.smol -q", DOGS)
        assert (status, err) == (0, PRINTED)
        rows = [line.split() for line in out.splitlines() if "run:" in line]
        assert [(row[0], row[-1]) for row in rows] == [("run:obj5", '"Max"'), ("run:obj2", '"Rex"')]

    @pytest.mark.parametrize("format", ["csv", "tsv", "json", "xml"])
    def test_the_standard_formats(self, smolkg, format):
        status, out, _ = smolkg("query shelter.smol --format", format, "-q", DOGS)
        assert (status, list(Result.parse(io.BytesIO(out.encode()), format=format))) == (0, DOG_NAMES)

    @pytest.mark.parametrize(("cls", "answer"), [("Dog", "true\n"), ("Cat, prog:Dog", "false\n")])
    def test_ask(self, smolkg, cls, answer):
        assert smolkg("query shelter.smol -q", f"ASK {{ ?x a prog:{cls} }}") == (0, answer, PRINTED)

    @pytest.mark.parametrize("format", ["json", "xml"])
    def test_ask_in_a_standard_format(self, smolkg, format):
        out = smolkg("query shelter.smol -q 'ASK {}' --format", format).out
        assert Result.parse(io.BytesIO(out.encode()), format=format).askAnswer is True

    @pytest.mark.parametrize(
        ("flag", "syntax"),
        [
            ("", "turtle"),
            ("--format turtle", "turtle"),
            ("--format json", "json-ld"),
            ("--format xml", "xml"),
        ],
    )
    def test_a_graph(self, smolkg, flag, syntax):
        graph = Graph().parse(data=smolkg(f"query shelter.smol {flag} -q", DOG_GRAPH).out, format=syntax)
        assert set(graph) == {(dog, PROG.Dog_name, name) for dog, name in DOG_NAMES}

    def test_a_graph_as_rows(self, smolkg):
        out = smolkg("query shelter.smol --at breakpoint --format csv -q", DOG_GRAPH).out
        assert out.splitlines() == ["subject,predicate,object", f"{REX},{PROG.Dog_name},Rex"]

    def test_rows_are_no_turtle(self, smolkg):
        status, out, err = smolkg("query shelter.smol --format turtle -q", DOGS)
        assert (status, out) == (2, "")
        assert err.startswith("turtle is for CONSTRUCT and DESCRIBE")

    def test_from_a_file(self, smolkg):
        Path("dogs.rq").write_text(DOGS)
        assert smolkg("query shelter.smol --query-file dogs.rq") == smolkg("query shelter.smol -q", DOGS)

    def test_the_plan_instead_of_the_answer(self, smolkg):
        status, out, _ = smolkg("query shelter.smol --plan -q", DOGS)
        assert (status, "Dog" in out, "Rex" in out) == (0, True, False)

    def test_rdf_alone_with_its_own_prefix(self, smolkg):
        outcome = smolkg("query shelter.ttl --format tsv -q 'SELECT ?name { care:kennel rdfs:label ?name }'")
        assert outcome == (0, '?name\n"Zwinger"@de\n', "")


class TestMember:
    def test_one_a_line(self, smolkg):
        assert smolkg("member shelter.smol -q prog:Dog") == (0, "run:obj2\nrun:obj5\n", PRINTED)

    def test_none(self, smolkg):
        assert smolkg("member shelter.smol shelter.ttl -q care:Senior") == (0, "", PRINTED)


class TestValidate:
    @pytest.fixture(autouse=True)
    def shapes(self, folder):
        text = "[] sh:targetClass prog:Cat ; sh:property [ sh:path prog:Cat_age ; sh:maxInclusive 10 ] ."
        (folder / "young.ttl").write_text(text)

    def test_conforming(self, smolkg):
        status, out, err = smolkg("validate shelter.smol --shapes young.ttl")
        assert (status, "Conforms: True" in out, err) == (0, True, PRINTED)

    def test_violated(self, smolkg):
        status, out, _ = smolkg("validate shelter.smol --shapes young.ttl --at breakpoint")
        assert (status, "at run:obj3, an object of class Cat" in out) == (1, True)

    def test_shapes_that_can_be_read_only_once(self, smolkg):
        reader, writer = os.pipe()
        os.write(writer, Path("young.ttl").read_bytes())
        os.close(writer)
        with os.fdopen(reader):
            assert smolkg(f"validate shelter.smol --shapes /dev/fd/{reader} --at breakpoint").status == 1


class TestCommonOptions:
    @pytest.mark.parametrize(
        ("options", "seniors"),
        [
            ("--ontology shelter.ttl", "run:obj3\n"),
            ("shelter.ttl", "run:obj3\n"),
            ("shelter.ttl --reasoner owl --mapping direct", "run:obj3\n"),
            ("shelter.ttl --reasoner rdfs", ""),
            ("shelter.ttl --reasoner off", ""),
            ("shelter.ttl --without smol", "run:obj3\n"),
            ("shelter.ttl --without smol --without domain", ""),
            ("shelter.ttl --without heap", ""),
        ],
    )
    def test_what_the_answer_rests_on(self, smolkg, options, seniors):
        status, out, said = smolkg(f"member shelter.smol --at breakpoint -q care:Senior {options}")
        is_too_weak = options.endswith(("rdfs", "off"))
        assert (status, out, "use --reasoner owl" in said) == (0, seniors, is_too_weak)
        assert said == "open\n" or is_too_weak

    def test_several_ontologies(self, smolkg):
        Path("more.ttl").write_text("<http://example.org/care#Sheltered> rdfs:subClassOf domain:Safe .")
        out = smolkg("member shelter.smol --ontology shelter.ttl --ontology more.ttl -q domain:Safe").out
        assert out == "run:obj4_link\n"

    def test_domain_and_prefixes(self, smolkg):
        options = (
            "--domain http://example.org/home# --prefix h=http://example.org/home# --prefix 'e:=<urn:e:>'"
        )
        out = smolkg(
            f"query shelter.smol {options} --format csv -q 'SELECT (e:x AS ?x) {{ [] a h:Indoor }}'"
        ).out
        assert out.split() == ["x", "urn:e:x"]

    def test_a_mapping_of_ones_own(self, smolkg):
        Path("flat.toml").write_text("""
            format = 1
            iris = { object = "run:{id}", node = "run:{id}_link" }
            lift = [{ each = "object", triples = "%object a domain:Any{class} ." }]
        """)
        assert smolkg("member shelter.smol --mapping flat.toml -q domain:AnyKeeper") == (
            0,
            "run:obj1\n",
            PRINTED,
        )

    def test_version(self, smolkg):
        assert smolkg("--version") == (0, f"smolkg {version('smolkg')}\n", "")

    @pytest.mark.parametrize("command", ["", "run", "query", "member", "validate", "dump"])
    def test_help(self, smolkg, command):
        status, out, _ = smolkg(f"{command} --help")
        assert (status, out.startswith(f"usage: smolkg {command}")) == (0, True)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("walk shelter.smol", "invalid choice"),
        ("run", "FILE"),
        ("run shelter.smol --fast", "unrecognized arguments: --fast"),
        ("run shelter.smol --reasoner dl", "invalid choice"),
        ("run shelter.smol --without stock", "invalid choice"),
        ("run shelter.smol --at breakpoint:0", "N from 1"),
        ("run shelter.smol --prefix ex", "expected name=IRI"),
        ("run shelter.smol --domain home", "needs an absolute IRI"),
        ("run shelter.smol --mapping diret", "there is no mapping 'diret'"),
        ("query shelter.smol", "-q"),
        ("query shelter.smol -q x --query-file y", "not allowed with"),
        ("query shelter.smol -q x --format yaml", "invalid choice"),
        ("member shelter.smol", "-q"),
        ("validate shelter.smol", "--shapes"),
    ],
)
def test_bad_usage(smolkg, line, cause):
    status, out, err = smolkg(line)
    assert (status, out) == (2, "")
    assert cause in err.splitlines()[-1]


class TestCheck:
    @pytest.fixture(autouse=True)
    def ontology(self, folder):
        (folder / "strict.ttl").write_text("<http://example.org/care#Senior> owl:disjointWith prog:Cat .")

    def test_consistent(self, smolkg):
        assert smolkg("check shelter.smol shelter.ttl strict.ttl") == (
            0,
            "the state is consistent\n",
            PRINTED,
        )

    def test_inconsistent(self, smolkg):
        status, out, _ = smolkg("check shelter.smol shelter.ttl strict.ttl --at breakpoint")
        assert status == 1
        assert "run:obj3 breaks the axiom care:Senior DisjointWith prog:Cat" in out
        assert "field obj3.age = 12" in out

    def test_member_gives_no_answer_then(self, smolkg):
        status, out, err = smolkg("member shelter.smol shelter.ttl strict.ttl --at breakpoint -q prog:Dog")
        assert (status, out, "the state is inconsistent" in err) == (1, "", True)


class TestExplain:
    def test_a_triple_that_holds(self, smolkg):
        status, out, _ = smolkg("explain shelter.smol shelter.ttl -q 'run:obj4_link a care:Sheltered'")
        assert (status, out.splitlines()[-1].strip()) == (0, "links text of obj4 at shelter.smol:6:12")

    def test_one_that_does_not(self, smolkg):
        status, out, said = smolkg("explain shelter.smol shelter.ttl -q 'run:obj4 a care:Senior'")
        assert (status, out.splitlines()[0], said) == (1, "the graph does not have this triple", PRINTED)
        assert "which is not in xsd:integer[>= 10]" in out

    def test_a_faulty_one_is_reported_before_the_run(self, smolkg):
        status, _, err = smolkg("explain shelter.smol -q 'run:obj4 a porg:Cat'")
        assert (status, err.splitlines()[0]) == (2, "<triple>:1:12: unknown prefix 'porg:'")


def test_an_ontologys_prefixes_hold_in_links_texts_except_for_the_empty_one(smolkg, folder):
    (folder / "a.smol").write_text('class A(Int n) links "a care:Old ; :age %n ."; end main new A(1); end')
    (folder / "a.ttl").write_text(
        "@prefix care: <urn:care#> . @prefix : <urn:other#> . care:Old a owl:Class ."
    )
    assert smolkg("query a.smol a.ttl -q 'ASK { [] a <urn:care#Old> ; domain:age 1 }'") == (0, "true\n", "")
    assert smolkg("check a.smol a.ttl").status == 0
    assert "unknown prefix 'care:'" in smolkg("query a.smol -q 'ASK {}'").err


def test_an_unproved_type_does_not_hide_the_slip_behind_it(smolkg, folder):
    (folder / "beds.smol").write_text("""class Bed(Double m) links "domain:moisture %m"; end
        class Gate() links "a domain:Gate"; end
        main new Bed(0.5); List<Bed> beds = access("SELECT ?b { ?b smol:links/domain:moistur ?m }"); end""")
    assert "did you mean domain:moisture?" in smolkg("run beds.smol").err


def test_a_question_about_the_state_of_a_checkpoint(smolkg, folder):
    (folder / "count.smol").write_text(
        "class C(Int n) end main C c = new C(0); while True do c.n++; breakpoint; end end"
    )
    question = "--format csv -q 'SELECT ?n { [] prog:n ?n }'"
    assert smolkg(f"query count.smol --at start {question}").out.split() == ["n"]
    assert smolkg("run count.smol --at breakpoint:2 --checkpoint saved").status == 0
    assert smolkg(f"query --resume saved --at start {question}").out.split() == ["n", "2"]
    assert smolkg(f"query --resume saved --at breakpoint {question}").out.split() == ["n", "3"]
