"""The routes behind the console, without a browser."""

from contextlib import closing
from types import SimpleNamespace
from urllib.parse import urlencode

import pytest

import smolkg
from smolkg.workspace.printout import Printout
from tests.frontends.server.conftest import BANK, ENDLESS, Client


def post(client, name, **parameters):
    return client.send("POST", f"/console/{name}", urlencode(parameters))


def test_bad_requests_are_refused(serve):
    served = serve(max_rows=3)
    client, service = served.client, "ASK { SERVICE <urn:none> {} }"
    refusals = {
        "is missing": post(client, "plan"),
        "whole number": post(client, "completions", text="", offset="-1"),
        "there is no mark 7": post(client, "classes", at=7),
        "has no file": post(client, "break", file="other.smol", line=1),
        "no breakpoint 3": post(client, "unbreak", number=3),
        "<triple>:1:": post(client, "explanation", triple="run:obj1"),
    }
    assert {words: (each.status, words in each.text) for words, each in refusals.items()} == dict.fromkeys(
        refusals, (400, True)
    )
    for name in ("plan", "analysis", "emptiness"):
        assert "SERVICE is refused" in post(client, name, text=service).text
    assert [client.get(f"/console/{name}").status for name in ("mark", "break", "unbreak")] == [405] * 3
    assert served.new_client().send("POST", "/console/plan", Content_Length=str(2 << 20)).status == 413
    post(client, "mark")
    served.kg.new("Account", "Cy", 1, 1)
    post(client, "mark")
    assert post(client, "changes", first=0, second=1).status == 422


@pytest.mark.parametrize("name", ["analysis", "emptiness"])
def test_the_time_limit_holds(serve, name):
    served = serve()
    with served.time_limit(0.2):
        assert post(served.client, name, text=ENDLESS).status == 503
    assert served.client.ask("SELECT ?b { run:obj1 prog:balance ?b }").values == ["700"]


def test_no_route_shows_a_hidden_field(serve):
    client = serve().client
    post(client, "mark")
    replies = [
        post(client, "links", terms="run:obj1\nrun:obj1_link"),
        post(client, "node", term="run:obj1", at=0),
        post(client, "explanation", triple="run:obj1_link a :Plain"),
        post(client, "explanation", triple="run:obj1_link a :Guarded", at=0),
        post(client, "emptiness", text="ASK { run:obj1_link a :Plain }"),
        post(client, "emptiness", text="ASK { ?a prog:pin 1 }"),
    ]
    assert [each.text for each in replies if each.status != 200 or "9731" in each.text] == []


@pytest.mark.parametrize(("without", "names"), [((), ["ann", "bob", "switch"]), (["stack"], [])])
def test_locals_are_shown_only_with_the_stack(load, without, names):
    with load("", BANK, without=without).serve(port=0) as server, closing(Client(server.port)) as client:
        assert [each["name"] for each in post(client, "state").json["stack"][0]["locals"]] == names


def test_a_breakpoint_is_set_once_and_ends_with_the_server(serve):
    served = serve(BANK.replace("switch.on do", "switch.rounds < 3 do"))
    for _ in range(2):
        state = post(served.client, "break", file="main.smol", line=12).json
    assert [each["place"][1] for each in state["breakpoints"]] == [12]
    served.server.close()
    assert served.kg.run() is False


def test_a_blank_node_of_an_answer_has_a_page(serve):
    client = serve(BANK.replace("a :Plain", ":has [ :size 3 ]")).client
    (label,) = client.ask("SELECT ?part { ?node :has ?part }").values
    page = post(client, "node", term=f"_:{label}").json
    assert [fact["other"]["short"] for fact in page["outgoing"] if not fact["inferred"]] == ["3"]


def test_the_items_of_a_python_list_are_not_drawn():
    kg = smolkg.lift(SimpleNamespace(parts=[SimpleNamespace(size=1)]))
    with kg.serve(port=0) as server, closing(Client(server.port)) as client:
        (page,) = post(client, "links", terms="run:obj1").json["nodes"]
    links = {fact["other"]["short"]: fact["routine"] for fact in page["outgoing"] if not fact["inferred"]}
    assert (links["run:obj2"], links["run:item1"]) == (False, True)


def test_a_printout_keeps_the_latest_pieces_of_a_stream(tmp_path):
    printout = Printout()
    with (tmp_path / "out").open("w") as stream:
        with printout.copying(stream):
            print(*range(3000), sep="", file=stream)
        print("later", file=stream)
    assert (tmp_path / "out").read_text().endswith("2999\nlater\n")
    assert printout.after(0)[0][0] > 1
    assert "".join(text for _, text in printout.after(5998)) == "2999\n"


def test_a_query_of_a_mark_that_was_dropped_is_an_error(load):
    kg = load("", BANK, history=1)
    kg.mark()
    with kg.serve(port=0) as server, closing(Client(server.port)) as client:
        dropped, kept = (
            client.get(
                "/sparql",
                {"query": "ASK { [] a prog:Account }", "default-graph-uri": f"urn:smolkg:state:{n}"},
            )
            for n in (0, 1)
        )
    assert (dropped.status, "was dropped" in dropped.text, kept.json["boolean"]) == (400, True, True)
