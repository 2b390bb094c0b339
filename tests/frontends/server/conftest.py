import http.client
import json
import threading
import time
from contextlib import ExitStack, closing
from typing import NamedTuple
from unittest import mock
from urllib.parse import urlencode

import pytest

from tests.knowledge import load

__all__ = ["load"]

BANK = """class Account(String owner, Int balance, hidden Int pin)
    links (this.pin > 9000) "a :Guarded"; links "a :Plain";
end
class Switch(Boolean on, Int rounds) end
main
    Account ann = new Account("Ann", 700, 9731);
    Account bob = new Account("Bob <b>&</b>", 300, 1);
    Switch switch = new Switch(True, 0);
    breakpoint;
    while switch.on do
        Int sum = switch.rounds % 7 - 3;
        ann.balance = ann.balance - sum;
        switch.rounds++;
        bob.balance = bob.balance + sum;
    end
end"""

ENDLESS = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?o ?p }"


def eventually(condition):
    for _ in range(2000):
        if condition():
            return True
        time.sleep(0.01)
    return False


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    text: str

    @property
    def json(self):
        assert self.status == 200, self.text
        return json.loads(self.text)

    @property
    def values(self):
        return [cell["value"] for row in self.json["results"]["bindings"] for cell in row.values()]


class Client:
    """One connection to a server on this machine. Keywords are headers."""

    def __init__(self, port):
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)

    def send(self, method, path, body=None, **headers):
        self.connection.request(
            method, path, body, {name.replace("_", "-"): v for name, v in headers.items()}
        )
        response = self.connection.getresponse()
        return Reply(response.status, response.headers, response.read().decode())

    def get(self, path, parameters=(), **headers):
        return self.send("GET", f"{path}?{urlencode(parameters)}", **headers)

    def ask(self, query, **headers):
        return self.send(
            "POST", "/sparql", query.encode(), Content_Type="application/sparql-query", **headers
        )

    def close(self):
        self.connection.close()


class Served:
    def __init__(self, kg, server, cleanup):
        self.kg, self.server, self._cleanup = kg, server, cleanup
        self.client = self.new_client()

    def new_client(self):
        return self._cleanup.enter_context(closing(Client(self.server.port)))

    def time_limit(self, seconds):
        """For the requests of a `with` block alone, since a busy machine could make a cheap one miss it."""
        return mock.patch.object(self.server._worker, "_timeout", seconds)

    def keep_running(self):
        """Run the bank on a thread until the test ends, and give its switch."""
        (switch,), thread = self.kg.member("prog:Switch"), threading.Thread(target=self.kg.run)
        thread.start()
        self._cleanup.callback(thread.join)
        self._cleanup.callback(setattr, switch, "on", False)
        return switch


@pytest.fixture
def serve(load):
    with ExitStack() as cleanup:

        def serve(program=BANK, turtle="", **settings):
            kg = load(turtle, program)
            settings.setdefault("timeout", 600)  # on a busy machine, a child with its low priority is slow
            return Served(kg, cleanup.enter_context(kg.serve(port=0, **settings)), cleanup)

        yield serve
