"""Imports run one way, and a user pays only for the layers that are used."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from tests.paths import ROOT

# Each entry of a package may import only from the entries before it.
ORDER = {
    "smolkg": (
        "errors text base rdf runtime languages rules query reasoner engine store checking workspace "
        "frontends api testing __init__ __main__"
    ),
    "smolkg.languages": "sparql owl rules",
    "smolkg.rules": "datalog lifting ontology",
    "smolkg.query": "plan indexes codegen columns execution dataflow",
    "smolkg.reasoner": (
        "dl live_same_as theory focus equality consistency flaws assumptions saturation classification "
        "dl_questions dl_batches completeness proofs"
    ),
    "smolkg.workspace": (
        "options imports background loading data live_engine updates printout host checks workspace "
        "subscriptions history debug checkpoints"
    ),
    "smolkg.frontends": (
        "terminal signals lexicon completion summary facts classes notebook benchmark server mcp attach repl "
        "lsp cli"
    ),
}
# These rings of modules close only through annotations.
RINGS = ("smolkg.frontends.classes.", "smolkg.rules.lifting.", "smolkg_interp.smol.machine.")


def imports(file):
    """Every dotted name that a file imports, also inside functions and for type checking."""
    package = ".".join(file.relative_to(ROOT).parent.parts)
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def module_of(file):
    return ".".join(file.relative_to(ROOT).with_suffix("").parts)


def imported_module(name):
    """The module of ours that a dotted name lies in, if there is one."""
    while name:
        if found := next((each for each in (name, f"{name}.__init__") if each in FILES), None):
            return found
        name = name.rpartition(".")[0]
    return None


def entry_of(module, package):
    """The entry of a package that a module lies in, or None if it lies outside."""
    return module.removeprefix(f"{package}.").partition(".")[0] if module.startswith(f"{package}.") else None


FILES = {module_of(file): file for top in ("smolkg", "smolkg_interp") for file in (ROOT / top).rglob("*.py")}
IMPORTS = {module: set(map(imported_module, imports(file))) - {None} for module, file in FILES.items()}
EDGES = sorted((importer, imported) for importer in IMPORTS for imported in IMPORTS[importer])


def in_a_new_python(code, *arguments):
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


@pytest.mark.parametrize("package", ORDER)
def test_every_entry_has_a_place_in_the_order(package):
    entries = {entry_of(module, package) for module in FILES} - {None}
    assert entries == {*ORDER[package].split(), "__init__"}


@pytest.mark.parametrize("package", ORDER)
def test_imports_run_one_way(package):
    rank = {entry: place for place, entry in enumerate(ORDER[package].split())}
    ranked = [(edge, *(rank.get(entry_of(module, package)) for module in edge)) for edge in EDGES]
    inside = [
        (edge, importer, imported) for edge, importer, imported in ranked if None not in (importer, imported)
    ]
    assert inside
    assert [edge for edge, importer, imported in inside if imported > importer] == []


def test_nothing_else_in_rdf_imports_remote():
    importers = {importer for importer, imported in EDGES if entry_of(imported, "smolkg.rdf") == "remote"}
    assert {entry_of(importer, "smolkg.rdf") for importer in importers} == {"remote", None}


def test_no_modules_import_each_other_in_a_ring():
    graph = {module: imported for module, imported in IMPORTS.items() if not module.startswith(RINGS)}
    assert set(TopologicalSorter(graph).static_order()) >= set(
        graph
    )  # or it raises CycleError, with the ring


def test_no_two_classes_share_a_name():
    homes = {}
    for module, file in sorted(FILES.items()):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef) and entry_of(module, "smolkg"):
                homes.setdefault(node.name, []).append(module)
    assert "Engine" in homes
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}


def test_smolkg_knows_no_interpreter():
    assert [
        edge for edge in EDGES if entry_of(edge[0], "smolkg") and entry_of(edge[1], "smolkg_interp")
    ] == []


def test_interpreters_know_only_the_protocol():
    used = {
        entry_of(imported, "smolkg") for importer, imported in EDGES if entry_of(importer, "smolkg_interp")
    }
    assert used == {None, "runtime", "errors", "text"}


@pytest.mark.parametrize(
    "use",
    ["import smolkg", "from smolkg.frontends.cli.main import main; assert main(['run', sys.argv[1]]) == 0"],
    ids=["import", "run"],
)
def test_without_queries_no_rdf_library_is_imported(use, tmp_path):
    program = tmp_path / "plain.smol"
    program.write_text("class A(Int n) end main A a = new A(1); end")
    modules = in_a_new_python(f"import sys; {use}; print(*sys.modules, sep='\\n')", program)
    assert "smolkg" in modules
    assert not {"rdflib", "pyoxigraph", "pyshacl", "numpy", "importlib.metadata"} & set(modules)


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
