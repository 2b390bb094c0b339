"""The public surface is the one in public_names.txt. Run this file as a script to write that anew."""

import contextlib
import inspect
import io
import pickle
import re
import tomllib
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Protocol

import pytest

import smolkg
import smolkg.runtime
import smolkg.testing
from smolkg.engine.diagnosis.analysis import AnalyzedPlan, PlanStep
from smolkg.engine.diagnosis.emptiness import QueryPart, Sample, WhyEmpty
from smolkg.engine.diagnosis.why_not import WhyNot
from smolkg.frontends.classes.namespace import Namespace
from smolkg.frontends.cli import main, smol
from smolkg.frontends.cli.commands import COMMANDS
from smolkg.frontends.notebook.picture import Picture
from smolkg.frontends.repl.commands import BY_NAME
from smolkg.frontends.server.server import ENDPOINT_PATHS, SUBSCRIBE_PATH, Server
from smolkg.reasoner.proofs.explanations import Explanation, Verdict
from smolkg.reasoner.proofs.near_proofs import Premise
from smolkg.store.shapes import Report
from smolkg.testing.promises import PROMISES
from smolkg.workspace.subscriptions import Change, Subscription

ROOT = Path(__file__).parents[1]
LISTED = Path(__file__).with_name("public_names.txt")

# Names that are released under the path of their own module.
IN_MODULES = {
    "smolkg.errors": (
        "Caveat CheckError Diagnostic Error Frame Hint InconsistentError InputError ProgramError Span"
    ),
    "smolkg.text": "Text",
    "smolkg.runtime.protocol": "NO_TEXT Answers Follower Host Loader Resource Runtime Stop",
    "smolkg.runtime.class_table": "ClassInfo Computation FieldInfo Guard MethodInfo",
    "smolkg.runtime.checking": "Alternative Annotation Checkable Judge QueryType ValueType",
    "smolkg.runtime.debugging": "Call Debuggable Parts Sprung Step Traps",
    "smolkg.runtime.knowledge": "Column Concept Individual KnowledgeBase Reader Role",
    "smolkg.runtime.literals": "converter",
    "smolkg.runtime.log": "Cursor Log",
    "smolkg.runtime.mirror": "Mirror Wishes",
    "smolkg.runtime.plugins": "Outline",
    "smolkg.runtime.series": "Recording Series",
    "smolkg.runtime.conversion": "as_type",
    "smolkg.runtime.writing": "Assignable HeapWriter RefusedWriteError Writable WritableField",
    "smolkg_interp.ldl": "load",
    "smolkg_interp.python": "lift load",
    "smolkg_interp.smol": "load outline",
}
# Classes that a KnowledgeGraph returns. Their members are released, and their paths are not.
RETURNED = (Report, Verdict, Explanation, Picture, Subscription, Change)
RETURNED += (WhyEmpty, QueryPart, Sample, WhyNot, Premise, AnalyzedPlan, PlanStep)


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


def members(cls):
    """The fields of a class in the order of its constructor, and then its methods and constants."""
    fields = [name for name in vars(cls).get("__annotations__", ()) if not name.startswith("_")]
    yield from ((f"{cls.__name__}.{name}", None) for name in fields)
    for name, member in sorted(vars(cls).items()):
        if not name.startswith("_") and name not in fields:
            yield f"{cls.__name__}.{name}", member


def in_modules():
    for path, names in IN_MODULES.items():
        for name in names.split():
            thing = getattr(import_module(path), name)
            yield f"{path}.{name}", thing
            is_ours = inspect.isclass(thing) and thing.__module__.startswith("smolkg")
            if is_ours and thing not in (smolkg.runtime.Runtime, smolkg.runtime.Host):
                yield from members(thing)


def entry_points():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    yield f"the commands: {' '.join(sorted(project['scripts']))}"
    for group, names in project["entry-points"].items():
        yield f"the entry points {group}: {' '.join(sorted(names))}"


def surface():
    for module in (smolkg, smolkg.runtime, smolkg.testing):
        yield from (described(f"{module.__name__}.{name}", getattr(module, name)) for name in module.__all__)
    for cls in (smolkg.KnowledgeGraph, Namespace, Server, smolkg.runtime.Runtime, smolkg.runtime.Host):
        yield from (described(*member) for member in members(cls))
    yield from (f"smolkg {name} {flags(main.main, name)}" for name in sorted(COMMANDS))
    yield f"smol {flags(smol.main)}"
    yield f"the REPL: {' '.join(sorted(BY_NAME))}"
    yield f"the endpoint: {' '.join([*ENDPOINT_PATHS, SUBSCRIBE_PATH])}"
    yield from (described(*each) for each in in_modules())
    yield from (described(*member) for cls in RETURNED for member in members(cls))
    yield from entry_points()
    yield f"the promises: {', '.join(PROMISES)}"
    yield from (f"in pickles: smolkg.store.results.{name}" for name in ("_restored", "_Result", "_Solutions"))


def documented():
    """Each released class, function, method and property, by its name."""
    modules = (smolkg, smolkg.runtime, smolkg.testing)
    things = [getattr(module, name) for module in modules for name in module.__all__]
    things += [getattr(import_module(path), name) for path in IN_MODULES for name in IN_MODULES[path].split()]
    things += [Namespace, Server, *RETURNED]
    ours = [each for each in things if getattr(each, "__module__", "").startswith("smolkg")]
    found = {f"{each.__module__}.{each.__name__}": each for each in ours}
    for cls in filter(inspect.isclass, ours):
        for name, member in members(cls):
            if inspect.isfunction(member) or isinstance(member, property | cached_property):
                found[name] = member
    return found


def entries(docstring, *headings):
    """The names that a docstring lists under some headings."""
    sections = re.findall(rf"(?m)^(?:{'|'.join(headings)}):\n((?: .*\n?)+)", docstring)
    return re.findall(r"(?m)^    \**(\w+):", "".join(sections))


@pytest.mark.parametrize("name", documented())
def test_a_released_name_is_documented(name):
    thing = documented()[name]
    docstring = inspect.cleandoc(thing.__doc__ or "")
    assert docstring and not docstring.startswith(f"{name.rpartition('.')[2]}(")  # as Python makes one up
    if inspect.isfunction(thing):
        signature = inspect.signature(thing)
        assert entries(docstring, "Args") == [each for each in signature.parameters if each != "self"]
        assert ("\nReturns:\n" in docstring) == (signature.return_annotation is not None)
    elif inspect.isclass(thing):
        needed = [each for each in vars(thing).get("__annotations__", ()) if not each.startswith("_")]
        is_made_by_users = thing not in (smolkg.KnowledgeGraph, Namespace, Server, *RETURNED)
        if "__init__" in vars(thing) and is_made_by_users and Protocol not in thing.__bases__:
            needed += list(inspect.signature(thing).parameters)
        assert set(needed) <= set(entries(docstring, "Args", "Attributes"))


def test_the_public_names_are_those_listed():
    assert list(surface()) == LISTED.read_text().splitlines()


def test_results_that_were_pickled_by_the_first_release_open():
    row, answer, solutions = pickle.loads((Path(__file__).with_name("store") / "results.pickle").read_bytes())
    assert (row.n.toPython(), answer.askAnswer, [each.n.toPython() for each in solutions]) == (
        1,
        True,
        [1, 2],
    )


if __name__ == "__main__":
    LISTED.write_text("\n".join(surface()) + "\n")
