"""`smolkg repl`."""

from argparse import Namespace
from functools import partial

from smolkg.frontends.cli.loading import load_workspace
from smolkg.frontends.cli.statuses import DONE
from smolkg.frontends.repl.running import run_to
from smolkg.frontends.repl.session import Session
from smolkg.frontends.repl.shell import attempt, interact


def run_repl(options: Namespace) -> int:
    session = Session(load_workspace(options), options.break_when)
    if options.at and session.debugger.has_program:
        attempt(session, partial(run_to, session, options.at))
    interact(session)
    return DONE
