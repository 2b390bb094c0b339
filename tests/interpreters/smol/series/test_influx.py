"""`access` in the mode INFLUXDB, through the official client, against a server that follows /api/v2/query."""

import io
import json
import sys
import threading
import traceback
from pathlib import Path

import pytest

import smolkg
from smolkg.rdf.remote import client
from smolkg.text import Text
from smolkg_interp.smol.series.flux import filled

TOKEN = "s3cr3t-T0ken=="
PROGRAM = r"""
main
    List<Double> values = access(
        "from(bucket: %bucket) |> range(start: -%1h) |> filter(fn: (r) => r.room == \"%2\")",
        INFLUXDB("influx.yml"), 3, "a\"b");
    for Double value in values do print(value); end
end
"""


def table(kind, *rows, number=0):
    head = [f"#datatype,string,long,dateTime:RFC3339,{kind}", "#group,false,false,false,false"]
    head += ["#default,_result,,,", ",result,table,_time,_value"]
    lines = [f",,{number},2024-05-0{day}T00:00:00Z,{value}" for day, value in rows]
    return "\r\n".join([*head, *lines, "", ""]).encode()


SERIES = table("double", (1, 1.5), (3, 3.5), (4, "")) + table("long", (2, 2), (5, 5), number=1)
FAILED = f"#datatype,string,string\r\n#group,true,true\r\n#default,,\r\n,error,reference\r\n,no {TOKEN},1\r\n"


@pytest.fixture(autouse=True)
def config(folder, puppet):
    Path("twin.smol").write_text(PROGRAM)
    Path("influx.yml").write_text(f"url: {puppet.url}\norg: 007\ntoken: {TOKEN}\nbucket: house\n")
    return Path("influx.yml")


def failure():
    """All that a user could see of it."""
    kg = smolkg.load("twin.smol")
    with pytest.raises(smolkg.ProgramError) as raised:
        kg.run()
    shown = "".join(traceback.format_exception(raised.value))
    assert TOKEN[:6] not in shown + kg.graph.serialize(format="nt")
    return raised.value.message


def test_doubles_come_newest_first(puppet, cli):
    puppet.behave = lambda request: request.reply(SERIES, kind="text/csv")
    assert cli("run", "twin.smol") == (0, "5.0\n3.5\n2.0\n1.5\n", "")
    (request,) = puppet.requests
    assert (request.path, request.headers["Authorization"]) == ("/api/v2/query?org=007", f"Token {TOKEN}")
    flux = r'from(bucket: "house") |> range(start: -3h) |> filter(fn: (r) => r.room == "a\"b")'
    assert json.loads(request.body)["query"] == flux


def test_the_kotlin_dialect_only_reverses_the_rows(puppet, cli):
    puppet.behave = lambda request: request.reply(SERIES, kind="text/csv")
    assert cli("run", "twin.smol", "--dialect", "kotlin") == (0, "5.0\n2.0\n3.5\n1.5\n", "")


def test_a_failed_read_can_be_caught(puppet, cli):
    puppet.behave = lambda request: request.reply(FAILED.encode(), kind="text/csv")
    statements = PROGRAM.strip().removeprefix("main").removesuffix("end")
    Path("twin.smol").write_text(f"main try {statements} catch e do print(e); end end")
    status, out, _ = cli("run", "twin.smol")
    assert status == 0 and "the query failed: no ***" in out


def test_an_outage_passes_and_the_token_stays_with_its_server(puppet, new_puppet, cli):
    other = new_puppet()
    other.behave = lambda request: request.reply(SERIES, kind="text/csv")
    puppet.behave = lambda r: r.reply(status=307 if puppet.requests[1:] else 503, Location=other.url)
    assert "is not allowed" in failure() and not other.requests
    puppet.requests.clear()
    status, out, _ = cli("run", "twin.smol", "--allow-host", other.host)
    assert (status, len(out.split()), len(puppet.requests)) == (0, 4, 2)
    assert "Authorization" not in other.requests[0].headers


def test_others_are_answered_while_the_program_waits(puppet):
    has_asked, may_answer = threading.Event(), threading.Event()

    def stall(request):
        has_asked.set()
        may_answer.wait(20)
        request.reply(SERIES, kind="text/csv")

    puppet.behave = stall
    kg = smolkg.load("twin.smol", output=(output := io.StringIO()))
    threads = [threading.Thread(target=kg.run), threading.Thread(target=kg.save, args=["saved"])]
    threads[0].start()
    assert has_asked.wait(20)
    threads[1].start()  # it has to wait for a later safepoint
    with kg._workspace.lock.soon():
        assert kg.query("ASK { [] smol:runsMethod [] }").askAnswer
        assert output.getvalue() == ""
    may_answer.set()
    for thread in threads:
        thread.join()
    assert output.getvalue() == "5.0\n3.5\n2.0\n1.5\n"
    assert Path("saved").exists()


def test_no_rows_are_an_empty_list(puppet, cli):
    puppet.behave = lambda request: request.reply(b"\r\n", kind="text/csv")
    assert cli("run", "twin.smol") == (0, "", "")


@pytest.mark.parametrize(
    ("behave", "cause"),
    [
        (lambda r: r.reply(json.dumps({"message": f"bad {TOKEN}"}).encode(), 401), "answered 401: bad ***"),
        (lambda r: r.reply(FAILED.encode()), "the query failed: no ***"),
        (lambda r: r.reply(SERIES, Content_Length=9999), "cut off"),
        (lambda r: r.reply(SERIES[:-20], Content_Length=None), "cut off"),
        (lambda r: None, "cut off"),
        (lambda r: r.reply(b"<html>", kind="text/html"), "not the annotated CSV"),
        (lambda r: r.reply(table("string", (1, "on"))), "must have numbers"),
        (lambda r: r.reply(status=307, Location="/elsewhere"), "more than 5 times"),
    ],
)
def test_a_faulty_answer(puppet, behave, cause):
    puppet.behave = behave
    assert cause in failure()


def test_a_server_that_is_slow_or_down(puppet, config, closed_port, monkeypatch):
    puppet.behave = lambda request: request.trickle()
    with monkeypatch.context() as patch:
        patch.setattr(client, "SECONDS", 0.1)
        assert "no whole answer" in failure()
    config.write_text(config.read_text().replace(puppet.host, closed_port))
    assert "cannot reach it: Connection refused" in failure()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("token: ", "token: [", "influx.yml:4: expected YAML"),
        ("token: ", "token: é", "one line of ASCII"),
        ("token: ", "token:\n  - ", "must be one text"),
        ("org:", "orga:", "there is no 'org'"),
        ("bucket: house", "", "names no bucket"),
        ("http://", f"http://ann:{TOKEN}@", "without a user"),
    ],
)
def test_a_faulty_file(config, old, new, cause):
    config.write_text(config.read_text().replace(old, new), "utf-8")
    assert cause in failure()


def test_a_damaged_file_is_not_quoted(config):
    config.write_bytes(f"org: Gärtnerei\ntoken: {TOKEN}".encode() + b"\xff")
    assert "influx.yml:2:22: the file is not valid UTF-8" in failure()


def test_without_the_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "influxdb_client", None)
    assert "pip install 'smolkg[influx]'" in cli("run", "twin.smol")[2]


@pytest.mark.parametrize(
    ("text", "value", "flux"),
    [
        ("x == %1", '") |> drop() //\\\n${y}', r'x == "\") |> drop() //\\\n\${y}"'),
        ('"a%1b"', '"${y}', r'"a\"\${y}b"'),
        ('"$%1"', "{y}", r'"$\x7by}"'),
        ('"%1{y}"', "$", r'"\x24{y}"'),
        ('"$%1{y}"', "", '"$${""}{y}"'),
        ('"${f(v: {a: %1})} %1"', "y", '"${f(v: {a: "y"})} y"'),
        ('"\\"%1 a%20b"', True, '"\\"true a%20b"'),
        ('// "\n%1', "y", '    \n"y"'),
        ('x =~ /"%1/ and y == %1', "a/.", r'x =~ /"(?:a\/\.)/ and y == "a/."'),
        ("x / %1 / 2", 1e-7, "x / 0.0000001 / 2"),
        ("x<%1", -1e22, "x< -10000000000000000000000.0"),
        ("%1", float("-inf"), 'float(v: "-Inf")'),
        ("%1 %1", "%1", '"%1" "%1"'),
    ],
)
def test_an_argument_stays_a_value(text, value, flux):
    assert filled(Text(text, "q"), {"%1": value}) == flux


@pytest.mark.parametrize(
    ("value", "cause"), [(None, "not null"), (2**63, "64 bits"), (1, "no argument for %2")]
)
def test_an_argument_that_flux_cannot_take(value, cause):
    with pytest.raises(smolkg.InputError, match=cause):
        filled(Text('%1 "%2"', "q"), {"%1": value})
