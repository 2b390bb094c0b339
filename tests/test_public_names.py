"""The public surface is the one in public_names.txt. Run this file as a script to write that anew."""

import contextlib
import inspect
import io
import re
from pathlib import Path

import smolkg
import smolkg.runtime
import smolkg.testing
from smolkg.classes.namespace import Namespace
from smolkg.cli import main, smol
from smolkg.cli.commands import COMMANDS
from smolkg.repl.commands import BY_NAME
from smolkg.server.server import ENDPOINT_PATHS, Server

LISTED = Path(__file__).with_name("public_names.txt")


def described(name, thing):
    if not inspect.isfunction(thing):
        return name
    signature = inspect.signature(thing)
    parameters = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    return f"{name}{signature.replace(parameters=parameters, return_annotation=signature.empty)}"


def flags(command, *arguments):
    with contextlib.redirect_stdout(io.StringIO()) as shown, contextlib.suppress(SystemExit):
        command([*arguments, "--help"])
    options = re.findall(r"(?m)^  (-.*?)(?:  |$)", shown.getvalue())
    return " ".join(sorted(flag for line in options for flag in re.findall(r"(?<![\w-])--?[\w-]+", line)))


def surface():
    for module in (smolkg, smolkg.runtime, smolkg.testing):
        yield from (described(f"{module.__name__}.{name}", getattr(module, name)) for name in module.__all__)
    for cls in (smolkg.KnowledgeGraph, Namespace, Server, smolkg.runtime.Runtime, smolkg.runtime.Host):
        members = ((name, member) for name, member in sorted(vars(cls).items()) if not name.startswith("_"))
        yield from (described(f"{cls.__name__}.{name}", member) for name, member in members)
    yield from (f"smolkg {name} {flags(main.main, name)}" for name in sorted(COMMANDS))
    yield f"smol {flags(smol.main)}"
    yield f"the REPL: {' '.join(sorted(BY_NAME))}"
    yield f"the endpoint: {' '.join(ENDPOINT_PATHS)}"


def test_the_public_names_are_those_listed():
    assert list(surface()) == LISTED.read_text().splitlines()


if __name__ == "__main__":
    LISTED.write_text("\n".join(surface()) + "\n")
