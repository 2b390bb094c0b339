"""The protocol suite."""

import io
from contextlib import closing
from urllib.parse import unquote, urlparse

import pytest
import rdflib
from rdflib import RDF, RDFS

import smolkg
from tests.frontends.server.conftest import Client
from tests.paths import SHARED

MANIFEST = SHARED / "data/w3c-sparql11/protocol/manifest.ttl"
MF = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
UT = rdflib.Namespace("http://www.w3.org/2009/sparql/tests/test-update#")
HT, CNT = (
    rdflib.Namespace("http://www.w3.org/2011/http#"),
    rdflib.Namespace("http://www.w3.org/2011/content#"),
)

SUITE = rdflib.Graph().parse(MANIFEST) if MANIFEST.is_file() else rdflib.Graph()
CASES = {case.fragment: SUITE.resource(case) for case in SUITE.subjects(RDF.type, MF.ProtocolTest)}
UPDATES = sorted(name for name in CASES if "update" in name)


@pytest.fixture(scope="module")
def server(shared, tmp_path_factory):
    dataset = rdflib.Dataset()
    for data, file in SUITE.subject_objects(UT.graph):
        dataset.graph(rdflib.URIRef(SUITE.value(data, RDFS.label))).parse(unquote(urlparse(file).path))
    path = tmp_path_factory.mktemp("protocol") / "graphs.nq"
    dataset.serialize(path, format="nquads")
    with smolkg.load(path, reasoner="off").serve(port=0) as server:
        yield server


@pytest.fixture(scope="module")
def writable_server():
    with smolkg.load(reasoner="off", writable=True).serve(port=0, token="t") as server:
        yield server


def send(server, request):
    listed, body = request.value(HT.headers), request.value(HT.body)
    headers = {
        str(each.value(HT.fieldName)): str(each.value(HT.fieldValue))
        for each in (listed.items() if listed else ())
    }
    headers["Authorization"] = "Bearer t"
    content = body and body.value(CNT.chars).encode(body.value(CNT.characterEncoding))
    with closing(Client(server.port)) as client:
        return client.send(request.value(HT.methodName), request.value(HT.absolutePath), content, **headers)


@pytest.mark.parametrize("name", sorted(CASES))
def test_case(server, writable_server, name):
    for request in CASES[name].value(MF.action).value(HT.requests).items():
        check(writable_server if name in UPDATES else server, request)


def check(server, request):
    reply, expected = send(server, request), request.value(HT.resp)
    assert f"StatusCode{reply.status // 100}xx" in [
        each.identifier.fragment for each in expected.objects(MF.expectedStatus)
    ]
    form, media_type = str(expected.value(MF.expectedFormat)), reply.headers.get_content_type()
    if form == "RDF":
        assert media_type == "text/turtle"
        rdflib.Graph().parse(data=reply.text, format=media_type)
    elif form in ("boolean", "tabular"):
        result = rdflib.query.Result.parse(io.BytesIO(reply.text.encode()), content_type=media_type)
        assert result.type == {"boolean": "ASK", "tabular": "SELECT"}[form]
        if (boolean := expected.value(MF.expectedBoolean)) is not None:
            assert result.askAnswer is boolean.toPython()


@pytest.mark.parametrize("name", [name for name in UPDATES if name.startswith("update_")])
def test_a_read_only_graph_refuses(server, name):
    first, *_ = CASES[name].value(MF.action).value(HT.requests).items()
    assert send(server, first).status == 403
