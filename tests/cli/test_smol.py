"""The `smol` command."""

import io
import shlex
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pyoxigraph as ox
import pytest

from smolkg import InputError
from smolkg.cli.endpoint import read_endpoint
from smolkg.cli.smol import main


@pytest.fixture
def smol(capsys, monkeypatch):
    def smol(line, typed=""):
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        return main(shlex.split(line)), *capsys.readouterr()

    return smol


class Endpoint(BaseHTTPRequestHandler):
    def do_GET(self):
        url, store = urlsplit(self.path), ox.Store()
        store.update('INSERT DATA { <urn:rex> <urn:breed> "Spürhund" }')
        body = store.query(parse_qs(url.query)["query"][0]).serialize(format=ox.RdfFormat.N_TRIPLES)
        if url.path == "/slow":
            self.server.is_over.wait()
            return
        self.send_response(404 if url.path == "/missing" else 200)
        self.send_header("Content-Type", "text/html" if url.path == "/page" else "application/n-triples")
        self.send_header("Content-Length", len(body) + (url.path == "/cut"))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Endpoint) as server:
        server.is_over = threading.Event()
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.is_over.set()
        server.shutdown()


@pytest.mark.parametrize(
    "line", ["-i shelter.smol -e", "--execute --input=shelter.smol -m", "-e shelter.smol"]
)
def test_execute_runs_to_the_first_breakpoint(smol, line):
    assert smol(line, "auto") == (0, "open\n", "")


@pytest.mark.parametrize(
    "flags",
    [
        "-l -b shelter.ttl -d urn:d: -p x=urn:x: -j RDFS -o out -m -v",
        "--load --back shelter.ttl --domain urn:d: --prefixes x=urn:x: --jenaReasoner rdfs --outdir out "
        "--materialize --verbose",
    ],
)
def test_the_flags_become_settings(smol, flags):
    lines = smol(f"-i shelter.smol {flags}", "info")[1].splitlines()
    assert set(lines) > {
        *["ontologies: shelter.ttl", "program: not started", "  domain: <urn:d:>", "  x: <urn:x:>"],
        *["reasoner: rdfs", "outdir: out", "virtual: heap off, classes off", "verbose: on"],
    }


def test_a_replay_comes_before_the_prompt_and_its_errors_count(smol, folder):
    (folder / "steps.imo").write_text("# a comment\nauto\nread shelter.smol\nstep 3\n")
    status, out, err = smol("--replay steps.imo", "eval rex.name")
    assert (status, out.splitlines()[-1]) == (2, '"Rex"')
    assert err.startswith("steps.imo:2:1: no program is loaded")


def test_exit_statuses(smol, folder):
    (folder / "fails.smol").write_text("main Int zero = 0; print(1 / zero); end")
    (folder / "run.imo").write_text("auto\nexit")
    lines = ["-e", "-i nowhere.smol", "-r nowhere.imo", "-i fails.smol -e", "-i fails.smol -r run.imo"]
    assert [smol(line)[0] for line in lines] == [2, 2, 2, 3, 3]


def test_an_endpoint_is_background_knowledge(smol, server):
    typed = 'read shelter.smol\nask { GRAPH <urn:smolkg:domain> { <urn:rex> <urn:breed> "Spürhund" } }'
    assert smol(f"-s {server}/sparql?key=1", typed) == (0, "true\n", "")


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("{}/missing", "answered 404"),
        ("{}/page", "text/html, not RDF"),
        ("{}/cut", "IncompleteRead"),
        ("shelter.ttl", "begins with http"),
    ],
)
def test_an_endpoint_that_gives_no_whole_graph(smol, server, url, cause):
    status, _, err = smol(f"--sparqlEndpoint {url.format(server)}")
    assert (status, cause in err) == (2, True)


def test_an_endpoint_has_a_time_limit(server):
    with pytest.raises(InputError, match="no whole answer"):
        read_endpoint(f"{server}/slow", seconds=0.05)
