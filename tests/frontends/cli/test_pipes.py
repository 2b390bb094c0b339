"""The command line among other programs: pipes, reports for machines, and the shell's completion."""

import json
import os
import shutil
import subprocess

import pytest
import rdflib
from rdflib.namespace import SH

SHAPES = """
@prefix sh: <http://www.w3.org/ns/shacl#> .
domain:Shape a sh:NodeShape ; sh:targetClass prog:Dog ;
    sh:property [ sh:path prog:Animal_age ; sh:minInclusive 4 ; sh:message "too \\"young\\"" ] ,
        [ sh:path ( [ sh:inversePath prog:Cat_friend ] prog:Animal_name ) ; sh:maxCount 5 ; sh:minCount 1 ] .
"""
COUNT = "SELECT (COUNT(*) AS ?n) { ?x a prog:Dog }"


@pytest.fixture
def piping(tmp_path):
    """Gives standard input a text."""
    original = os.dup(0)

    def piping(data):
        (file := tmp_path / "input").write_text(data)
        with file.open("rb") as opened:
            os.dup2(opened.fileno(), 0)

    yield piping
    os.dup2(original, 0)
    os.close(original)


@pytest.mark.parametrize("flag", ["-q", "--query-file"])
def test_a_query_from_standard_input(smolkg, piping, flag):
    piping(COUNT)
    assert smolkg(f"query shelter.smol {flag} - --format csv").out.split() == ["n", "2"]


@pytest.mark.parametrize("format", ["turtle", "nt", "nquads", "trig", "json-ld", "xml"])
def test_what_dump_writes_to_a_pipe_is_read_from_one(smolkg, piping, folder, format):
    piping(smolkg(f"dump shelter.smol -o - --format {format}").out)
    assert not (folder / "-").exists()
    assert smolkg("query - --format csv -q", COUNT).out.split() == ["n", "2"]


@pytest.mark.parametrize("words", ["-", "--ontology -"])
def test_an_ontology_from_standard_input(smolkg, piping, words):
    piping("prog:Cat rdfs:subClassOf domain:Pet .")
    assert smolkg(f"member shelter.smol {words} -q domain:Pet").out.split() == ["run:obj4"]


@pytest.mark.parametrize("words", ["-", "--ontology -", "--rules -"])
def test_an_empty_pipe_is_warned_of(smolkg, piping, words):
    piping("")
    status, output, error = smolkg(f"query shelter.smol {words} --format csv -q", COUNT)
    assert (status, output.split(), error.count("standard input is empty")) == (0, ["n", "2"], 1)


@pytest.mark.parametrize(("words", "again"), [("--ontology -", "--ontology -"), ("-", "shelter.smol -")])
def test_a_checkpoint_asks_for_what_came_through_a_pipe(smolkg, piping, words, again):
    piping(axiom := "prog:Cat rdfs:subClassOf domain:Pet .")
    assert smolkg(f"run shelter.smol {words} --checkpoint saved").status == 0
    status, _, error = smolkg("member --resume saved -q domain:Pet")
    assert (status, "again" in error) == (2, True)
    piping(axiom)
    assert smolkg(f"member {again} --resume saved -q domain:Pet").out.split() == ["run:obj4"]


def test_a_file_may_be_named_like_standard_input(smolkg, piping, folder):
    piping("ASK { FILTER(false) }")
    (folder / "-").write_text("ASK {}")
    assert smolkg("query shelter.smol --query-file ./-").out == "true\n"


def test_a_fault_in_standard_input_has_its_place(smolkg, piping):
    piping("domain:a domain:b .")
    status, _, error = smolkg("dump -")
    assert status == 2
    assert error.startswith("<stdin>:1:")


@pytest.mark.parametrize(
    ("line", "cause"), [("query - -q -", "only one '-'"), ("repl -", "reads its requests from that")]
)
def test_standard_input_has_one_reader(smolkg, line, cause):
    status, _, error = smolkg(line)
    assert status == 2
    assert cause in error


def test_a_report_in_json(smolkg, piping):
    piping(SHAPES)
    status, out, _ = smolkg("validate shelter.smol --shapes - --format json")
    report = json.loads(out)
    assert (status, report["conforms"]) == (1, False)
    young, *friendless = sorted(report["results"], key=lambda each: "value" not in each)
    assert young["focusNode"]["value"].endswith("#obj5")
    assert (young["value"]["value"], young["resultMessage"]) == ("3", ['too "young"'])
    assert len(friendless) == 2
    query = f"SELECT ?name {{ run:obj2 {friendless[0]['resultPath']} ?name }}"
    assert smolkg("query shelter.smol --at breakpoint --format csv -q", query).out.split() == ["name", "Tom"]


def test_a_report_in_turtle(smolkg, piping):
    piping(SHAPES)
    status, out, _ = smolkg("validate shelter.smol --shapes - --format turtle")
    report = rdflib.Graph().parse(data=out)
    assert status == 1
    assert [each.value for each in report.objects(None, SH.conforms)] == [False]
    assert len(list(report.objects(None, SH.result))) == 3


@pytest.mark.skipif(not shutil.which("bash"), reason="there is no bash")
@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("va", {"validate"}),
        ("query --pl", {"--plan"}),
        ("validate --format ''", {"text", "json", "turtle"}),
        ("run shel", {"shelter.smol", "shelter.ttl"}),
        ("validate --shapes shelter.t", {"shelter.ttl"}),
    ],
)
def test_bash_completes(smolkg, typed, offered):
    script = f"""{smolkg("completion bash").out}
        COMP_WORDS=(smolkg {typed}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
        $(complete -p smolkg | sed 's/.*-F \\([^ ]*\\).*/\\1/'); echo "${{COMPREPLY[@]}}"
    """
    done = subprocess.run(["bash"], input=script, capture_output=True, text=True, check=True)
    assert set(done.stdout.split()) == offered


def test_zsh_gets_the_commands_and_no_hidden_flag(smolkg):
    script = smolkg("completion zsh").out
    assert script.startswith("#compdef smolkg")
    assert "validate:" in script
    assert "==SUPPRESS==" not in script
