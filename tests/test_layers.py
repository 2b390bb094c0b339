"""Imports run one way, and a user pays only for the layers that are used."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# A part may import those of earlier lines.
LAYERS = [
    ("errors", "shipped", "activity", "collector"),
    ("text", "limits"),
    ("rdf",),
    ("runtime", "remote", "options"),
    ("logic",),
    ("sparql", "owl"),
    ("lifting", "dl"),
    ("reasoning",),
    ("plan",),
    ("compile",),
    ("engine",),
    ("checking", "notebook"),
    ("store", "background"),
    ("late_judge",),
    ("workspace",),
    ("debug", "classes", "comparison"),
    ("server",),
    ("api",),
    ("repl", "lsp"),
    ("cli", "testing"),
    ("__init__", "__main__"),
]
RANK = {part: rank for rank, layer in enumerate(LAYERS) for part in layer}


def imports(file):
    """Every dotted name that a file imports, also inside functions and for type checking."""
    package = ".".join(file.relative_to(ROOT).parent.parts)
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def part_of(name):
    """The part of smolkg that a dotted name lies in, or None if it lies outside."""
    package, part, *_ = [*name.split("."), ""]
    if package != "smolkg":
        return None
    return part if part in RANK else "__init__"


def files_of(part):
    folder = ROOT / "smolkg" / part
    return sorted(folder.rglob("*.py")) if folder.is_dir() else [folder.with_suffix(".py")]


def in_a_new_python(code, *arguments):
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_every_part_has_a_layer():
    package = ROOT / "smolkg"
    parts = {file.relative_to(package).parts[0].removesuffix(".py") for file in package.rglob("*.py")}
    assert parts == set(RANK)


@pytest.mark.parametrize("part", RANK)
def test_a_part_imports_only_lower_ones(part):
    allowed = {None, part, *(other for other in RANK if RANK[other] < RANK[part])}
    forbidden = [
        f"{file.relative_to(ROOT)} imports {name}"
        for file in files_of(part)
        for name in imports(file)
        if part_of(name) not in allowed or name.startswith("smolkg_interp")
    ]
    assert forbidden == []


def test_interpreters_know_only_the_protocol():
    used = {part_of(name) for file in (ROOT / "smolkg_interp").rglob("*.py") for name in imports(file)}
    assert used == {None, "runtime", "errors", "text"}


@pytest.mark.parametrize(
    "use",
    ["import smolkg", "from smolkg.cli.main import main; assert main(['run', sys.argv[1]]) == 0"],
    ids=["import", "run"],
)
def test_without_queries_no_rdf_library_is_imported(use, tmp_path):
    program = tmp_path / "plain.smol"
    program.write_text("class A(Int n) end main A a = new A(1); end")
    modules = in_a_new_python(f"import sys; {use}; print(*sys.modules, sep='\\n')", program)
    assert "smolkg" in modules
    assert not {"rdflib", "pyoxigraph", "pyshacl", "importlib.metadata"} & set(modules)


SETTINGS = """
import gc, logging, os, signal, sys, threading, warnings

def settings():
    return dict(
        recursion=sys.getrecursionlimit(), digits=sys.get_int_max_str_digits(), path=sys.path[:],
        hooks=(sys.excepthook, sys.gettrace(), sys.meta_path[:], warnings.showwarning),
        stack=threading.stack_size(), gc=(gc.isenabled(), gc.get_threshold()), filters=warnings.filters[:],
        interrupt=signal.getsignal(signal.SIGINT), environment=dict(os.environ),
        logging=(logging.root.level, logging.root.handlers[:]),
    )

before = settings()
{use}
print(*(name for name, value in settings().items() if value != before[name]), sep="\\n", end="")
"""


@pytest.mark.parametrize(
    "use", ["import smolkg", "import smolkg; smolkg.load(sys.argv[1]).run()"], ids=["import", "run"]
)
def test_pythons_settings_stay_as_they_were(use, tmp_path):
    program = tmp_path / "deep.smol"
    program.write_text("""
        class A() Int down(Int n) if n == 0 then return 0; end return 1 + this.down(n - 1); end end
        main Int depth = new A().down(5000); end
    """)
    assert in_a_new_python(SETTINGS.format(use=use), program) == []


def test_rdflibs_settings_stay_as_they_were():
    code = """
import sys, rdflib, rdflib.plugins.sparql as sparql
settings = lambda: (rdflib.NORMALIZE_LITERALS, dict(sparql.CUSTOM_EVALS), sparql.SPARQL_LOAD_GRAPHS)
before = settings()
import smolkg
print(bool(smolkg.load(sys.argv[1]).graph.query("ASK { ?s ?p ?o }")), settings() == before)
"""
    assert in_a_new_python(code, ROOT / "examples/street/street.smol") == ["True True"]
