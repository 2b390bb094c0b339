"""A script: serves the town by rdflib-endpoint, over a copy in rdflib's memory, or else by smolkg."""

import socket
import sys

import rdflib

from bench.loading import load_heap


def main(contestant, objects):
    kg = load_heap("town", int(objects), reasoner="off")
    if contestant == "smolkg":
        server = kg.serve(port=0)
        print(server.port, flush=True)
        server.wait()
        return
    import uvicorn
    from rdflib_endpoint import SparqlEndpoint

    app = SparqlEndpoint(graph=rdflib.Graph() + kg.graph, path="/sparql")
    listener = socket.create_server(("127.0.0.1", 0))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    print(listener.getsockname()[1], flush=True)
    uvicorn.Server(uvicorn.Config(app, log_level="error")).run([listener])


if __name__ == "__main__":
    main(*sys.argv[1:])
