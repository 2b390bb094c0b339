"""`smolkg mcp`: the live graph for an assistant, on standard input and output."""

import os
import sys
from argparse import Namespace
from contextlib import closing
from typing import TextIO

from smolkg.errors import import_extra
from smolkg.frontends.cli.serving import ServedProgram, limits_of, until_interrupted
from smolkg.frontends.server.settings import ServerSettings


def run_mcp_server(options: Namespace) -> int:
    import_extra("mcp", "mcp", "the server for assistants")
    from smolkg.frontends.mcp.server import AssistantServer

    settings = ServerSettings(**limits_of(options))
    requests, answers = _private_streams()
    program = ServedProgram(options)
    program.advance()
    server = AssistantServer(program.debugger.workspace, settings)
    with until_interrupted(), closing(program.driver), closing(server), program.running():
        server.serve(requests, answers)
    return program.status


def _private_streams() -> tuple[TextIO, TextIO]:
    """Standard input and output, which from now on the program can neither read nor write."""
    requests = os.fdopen(os.dup(0), encoding="utf-8", errors="replace")
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w", encoding="utf-8", newline="\n")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, sys.stdout.fileno())
    return requests, answers
