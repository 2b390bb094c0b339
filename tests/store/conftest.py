import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.store.loading import load_shelter


@pytest.fixture
def kg():
    return load_shelter()


@pytest.fixture
def graph(kg):
    return kg.graph


@pytest.fixture
def bystander():
    """A server on this machine, with its `url` and the `requests` that it has had."""

    class Handler(BaseHTTPRequestHandler):
        def log_request(self, *_):
            server.requests.append(self.path)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.requests = f"http://127.0.0.1:{server.server_port}/data", []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
