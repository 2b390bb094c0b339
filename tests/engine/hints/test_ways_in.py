"""Hints reach whoever has asked, and change neither an answer nor an exit status."""

import io
import json
from urllib.parse import urlencode
from urllib.request import urlopen

import pytest

import smolkg
from smolkg.frontends.cli.main import main

WRONG = "SELECT ?x { ?x a domain:Thristy }"
FIX = "did you mean domain:Thirsty?"


def test_python(garden, told):
    kg = garden(writable=True)
    assert told(kg.graph.query, WRONG)[0][2] == told(kg.frame, WRONG)[0][2] == FIX
    assert [each[2] for each in told(lambda: (kg.subscribe(WRONG, print), kg.notify()))] == [FIX]
    assert told(kg.update, "DELETE { ?x a domain:Pond } WHERE { ?x a domain:Thristy }")[0][::2] == (
        "domain:Thristy",
        FIX,
    )
    assert told(kg.update, "DELETE { ?x prog:size ?sise } WHERE { ?x prog:size ?size }")[0][0] == "?sise"
    assert "?nmae" in told(kg.update, "DELETE WHERE { ?name a domain:Notable }", nmae=1)[0][1]


@pytest.mark.parametrize(
    ("command", "text", "status"),
    [("query", WRONG, 0), ("member", "domain:Thristy", 0), ("explain", "run:obj1_link a domain:Thristy", 1)],
)
def test_the_command_line(files, capsys, command, text, status):
    assert main([command, *files, "-q", text]) == status
    answer, said = capsys.readouterr()
    assert (said.count("hint: "), FIX in said, FIX in answer) == (1, True, False)


def test_the_new_flags_leave_the_abbreviations(files, capsys):
    assert main(["query", *files, "--w", "heap", "--pl", "-q", "ASK { ?x a prog:Bed }"]) == 0
    assert "scan" not in capsys.readouterr().out
    assert main(["query", *files, "--why-empty", "--format", "json", "-q", WRONG]) == 0
    assert json.loads(capsys.readouterr().out)["cause"]["text"] == "?x a domain:Thristy"


def test_the_repl(files, capsys, monkeypatch):
    monkeypatch.setattr(
        "sys.stdin", io.StringIO(f"auto\n{WRONG}\nwhy-empty\nanalyze ASK {{ ?x a prog:Bed }}\n")
    )
    main(["repl", *files])
    answer, said = capsys.readouterr()
    assert FIX in said
    assert "?x a domain:Thristy matches nothing" in answer
    assert "# 1 row in" in answer


def test_the_endpoint_and_the_console(kg):
    with kg.serve(port=0) as server:
        address = server.url.removesuffix("/sparql").rstrip("/")
        for _ in range(2):
            with urlopen(f"{address}/sparql?{urlencode({'query': WRONG})}") as response:
                assert response.headers.get_all("Smolkg-Hint") == [
                    f"1:18: there is no class domain:Thristy; {FIX}"
                ]
                assert "Smolkg-Warning" not in response.headers
        with urlopen(f"{address}/sparql?{urlencode({'query': 'ASK { ?x a <Thirsty> }'})}") as response:
            assert "relative" in response.headers["Smolkg-Hint"]
        with urlopen(
            f"{address}/console/explanation?{urlencode({'triple': 'run:obj2 a domain:Thirsty'})}"
        ) as got:
            assert "smol:links" in json.load(got)["hints"][0]["hint"]


def test_a_program_is_told_once(tmp_path, told):
    (tmp_path / "loop.smol").write_text(
        """class Bed(Int size) links "a domain:Bed"; end
        main new Bed(4); Int i = 0;
            while i < 20 do
                List<Bed> found = access("SELECT ?obj { ?obj prog:size %1 }", "4");
                found = access("SELECT ?obj { ?obj prog:size %1 }", i + 5);
                found = member("smol:links some domain:Beds");
                i = i + 1;
            end
        end"""
    )
    assert [each[0] for each in told(smolkg.load(tmp_path / "loop.smol").run)] == ["%1", "domain:Beds"]


def test_a_query_that_is_no_text(kg):
    with pytest.raises(smolkg.InputError, match="a query is a text, not 3"):
        kg.query(3)
