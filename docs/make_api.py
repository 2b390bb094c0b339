"""Write the two API pages of the manual. Griffe reads the signatures and parses the docstrings.

The pages are committed, so that they can be read without building the site.
"""

import re
from pathlib import Path

import griffe

DOCS = Path(__file__).parent
WIDEST_SIGNATURE = 84
NOTICE = "<!-- Made from the docstrings by `./dev python docs/make_api.py`. Edit those, not this page. -->"

# For each page: its title, its first paragraph, and under each heading the names, by module.
PAGES = {
    "reference/api.md": (
        "Python API",
        "What `import smolkg` offers. [The tutorial](../tutorials/python.md) shows it in use.",
        {
            "Making a graph": {"smolkg": "lift load restore"},
            "The graph": {"smolkg": "KnowledgeGraph"},
            "Decorators": {"smolkg": "hidden domain links rule tracked checked"},
            "Adapters": {"smolkg": "Adapter"},
            "What the graph returns": {
                "smolkg.store.shapes": "Report",
                "smolkg.reasoner.proofs.explanations": "Verdict Explanation",
                "smolkg.engine.diagnosis.emptiness": "WhyEmpty QueryPart Sample",
                "smolkg.engine.diagnosis.why_not": "WhyNot",
                "smolkg.reasoner.proofs.near_proofs": "Premise",
                "smolkg.engine.diagnosis.analysis": "AnalyzedPlan PlanStep",
                "smolkg.frontends.notebook.picture": "Picture",
                "smolkg.frontends.classes.namespace": "Namespace",
                "smolkg.frontends.server.server": "Server",
                "smolkg.workspace.subscriptions": "Subscription Change",
            },
            "Errors and warnings": {
                "smolkg": "Error InputError InconsistentError CheckError ProgramError Caveat Hint",
                "smolkg.errors": "Diagnostic Span Frame",
            },
        },
    ),
    "reference/interpreter-api.md": (
        "Interpreter API",
        "What an interpreter implements and calls. [The runtime protocol](runtime-protocol.md) sums it up.",
        {
            "The two sides": {
                "smolkg.runtime": "Loader Runtime Stop Follower Host Answers Resource",
                "smolkg.text": "Text",
            },
            "The class table": {"smolkg.runtime": "ClassInfo FieldInfo MethodInfo Computation Guard NO_TEXT"},
            "Values and changes": {
                "smolkg.runtime.literals": "converter",
                "smolkg.runtime.log": "Log Cursor",
                "smolkg.runtime.mirror": "Mirror Wishes",
            },
            "Debugging and plots": {
                "smolkg.runtime.debugging": "Debuggable Call Traps Step Parts Sprung",
                "smolkg.runtime.series": "Recording Series",
            },
            "Updates": {
                "smolkg.runtime.writing": "Writable HeapWriter WritableField RefusedWriteError Assignable",
                "smolkg.runtime.conversion": "as_type",
            },
            "Checks and editors": {
                "smolkg.runtime.checking": "Checkable Judge QueryType ValueType Alternative Annotation",
                "smolkg.runtime.plugins": "Outline",
            },
            "Languages without a heap": {
                "smolkg.runtime.knowledge": "Reader KnowledgeBase Column Concept Role Individual"
            },
            "Testing": {"smolkg.testing": "check_runtime BrokenPromiseError"},
            "The shipped interpreters": {
                "smolkg_interp": "smol.load smol.outline python.load python.lift ldl.load"
            },
        },
    ),
}
# The paths and constructors of the classes under this heading are private.
UNEXPORTED = "What the graph returns"
LISTS = {"parameters": "Arguments", "attributes": "Attributes", "raises": "Raises"}


def pages():
    """The text of each page, by its file."""
    loader = griffe.GriffeLoader(search_paths=[DOCS.parent], allow_inspection=False)
    for package in ("smolkg", "smolkg_interp"):
        loader.load(package)
    return {
        DOCS / file: "\n\n".join(page(loader.modules_collection, *plan)) + "\n"
        for file, plan in PAGES.items()
    }


def page(modules, title, introduction, sections):
    yield from (f"# {title}", NOTICE, introduction)
    for heading, names_by_module in sections.items():
        yield f"## {heading}"
        for module, names in names_by_module.items():
            for name in names.split():
                thing = modules[f"{module}.{name}"]
                yield f"### {name}"
                if heading != UNEXPORTED:
                    yield code(declaration(f"{module}.{name}", thing))
                yield from described(thing)
                if thing.is_class:
                    yield from members(thing)


def members(cls):
    for name, member in cls.members.items():
        if not name.startswith("_") and (member.is_function or "property" in member.labels):
            yield f"#### {cls.name}.{name}"
            yield code(declaration(name, member))
            yield from described(member)


def declaration(name, thing):
    if thing.is_function:
        return signature(name, parameters(thing), f" -> {thing.returns}")
    if not thing.is_class:
        return f"{name}: {thing.annotation}" if "property" in thing.labels else f"{name} = {thing.value}"
    bases = list(map(str, thing.bases))
    if bases == ["NamedTuple"] or "dataclass" in thing.labels:
        fields = [
            each for each in thing.members.values() if each.is_attribute and "property" not in each.labels
        ]
        return signature(f"class {name}", [typed(each.name, each.annotation, each.value) for each in fields])
    if "__init__" in thing.members and thing.name != "KnowledgeGraph":
        constructor = signature(f"class {name}", parameters(thing["__init__"]))
        return constructor + "".join(f"  # a subclass of {base}" for base in bases)
    bases = [base for base in bases if not base.startswith("_")]
    return f"class {name}({', '.join(bases)})" if bases else f"class {name}"


def parameters(function):
    kinds, found, last = griffe.ParameterKind, [], None
    for each in function.parameters:
        if each.name == "self":
            continue
        if last is kinds.positional_only and each.kind is not last:
            found.append("/")
        if each.kind is kinds.keyword_only and last not in (kinds.keyword_only, kinds.var_positional):
            found.append("*")
        stars = {kinds.var_positional: "*", kinds.var_keyword: "**"}.get(each.kind, "")
        found.append(typed(stars + each.name, each.annotation, None if stars else each.default))
        last = each.kind
    return found + ["/"] * (last is kinds.positional_only)


def typed(name, annotation, default):
    return f"{name}: {annotation}" + ("" if default is None else f" = {default}")


def signature(name, parts, result=""):
    line = f"{name}({', '.join(parts)}){result}"
    if len(line) <= WIDEST_SIGNATURE:
        return line
    return "".join([f"{name}(\n", *(f"    {part},\n" for part in parts), f"){result}"])


def described(thing):
    options = {"warnings": False, "returns_multiple_items": False, "returns_named_value": False}
    for section in thing.docstring.parse("google", **options):
        match section.kind.value:
            case "text":
                yield section.value
            case "returns":
                yield f"**Returns:** {one_line(section.value[0].description)}"
            case kind:
                yield f"**{LISTS[kind]}**"
                yield "\n".join(
                    f"- `{each.annotation if kind == 'raises' else each.name}`: {one_line(each.description)}"
                    for each in section.value
                )


def one_line(text):
    return re.sub(r"\s+", " ", text)


def code(text):
    """With double quotes, as the source has them and the formatter wants them."""
    return "```python\n" + text.replace("'", '"') + "\n```"


if __name__ == "__main__":
    for file, text in pages().items():
        file.write_text(text, "utf-8")
