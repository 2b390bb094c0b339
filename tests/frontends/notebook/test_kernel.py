"""Errors and warnings, as a notebook shows them."""

import re
import sys

import pytest
from jupyter_client.manager import KernelManager

from tests.store.loading import SHELTER

PROGRAM = "class A() Int f(Int n) return 1 / n; end end\nmain A a = new A(); a.f(0); end"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs a cell in a real kernel, and gives the lines that it shows."""
    folder = tmp_path_factory.mktemp("notebook")
    (folder / "fails.smol").write_text(PROGRAM)
    (folder / "bad.ttl").write_text("domain:a domain:b .")
    manager = KernelManager(transport="ipc", connection_file=str(folder / "kernel.json"))
    manager.kernel_spec.argv[0] = sys.executable
    manager.start_kernel(cwd=folder)
    client = manager.blocking_client()
    client.start_channels()

    def run(cell):
        shown = []

        def show(message):
            content = message["content"]
            shown.extend([*content.get("traceback", ()), content.get("text", "")])

        client.execute_interactive(cell, output_hook=show, timeout=60)
        return [line for line in re.sub(r"\x1b\[[\d;]*m", "", "\n".join(shown)).splitlines() if line]

    try:
        client.wait_for_ready(60)
        files = f"{str(SHELTER / 'shelter.smol')!r}, {str(SHELTER / 'shelter.ttl')!r}"
        assert run(f"import smolkg\nkg = smolkg.load({files}); kg.run();") == ["open"]
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("kg.query('SELECT * { ?x a }')", "InputError: <query>:1:17"),
        ("kg.graph.query('SELECT * { ?x a nowhere:C }')", "nowhere"),
        ("kg.member('prog:Cat and')", "InputError: "),
        ("smolkg.load('absent.smol')", "InputError: absent.smol: no such file"),
        ("smolkg.load('bad.ttl')", "InputError: bad.ttl:1:19"),
        ("smolkg.load('fails.smol').run()", "ProgramError: fails.smol:1:"),
        ("kg.at(7)", "InputError: "),
    ],
)
def test_an_error_is_a_few_lines_and_none_of_them_is_ours(run, cell, cause):
    shown = run(cell)
    assert shown[0] == f"line 1: {cell}"
    assert cause in shown[1]
    assert len(shown) <= 8
    assert not re.search(r"smolkg\w*/|rdflib/", "\n".join(shown))


def test_the_users_own_calls_are_shown(run):
    shown = run("def ask():\n    return kg.query('ASK {')\n\nask()")
    assert shown[:2] == ["line 4: ask()", "line 2: return kg.query('ASK {')"]


def test_the_users_own_errors_keep_their_traceback(run):
    assert "Traceback" in "\n".join(run("1 / 0"))
