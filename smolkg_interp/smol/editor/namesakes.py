"""The declarations that are renamed together, and the IRIs that the default mapping makes of their names."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any

from smolkg.runtime.editing import Namesakes
from smolkg_interp.smol.analysis.classes import ClassDefinition
from smolkg_interp.smol.analysis.program import Program
from smolkg_interp.smol.checking.types import NAMED
from smolkg_interp.smol.syntax import tree

_RESULT = "_builtin_res"


def locals_of(routine: tree.Method | tree.Main) -> dict[str, list[tree.Place]]:
    """Where each is given a value. A local is one and the same throughout its routine."""
    found: dict[str, list[tree.Place]] = {}
    for node in tree.walk(routine):
        named = node.target if isinstance(node, tree.Assign) else node
        if isinstance(node, tree.Variable | tree.Assign) and isinstance(named, tree.Variable | tree.Name):
            found.setdefault(named.name, []).append(named.at)
    return found


def namesakes_in(program: Program, declarations: Sequence[tree.Class | tree.Main]) -> list[Namesakes]:
    classes = [cls for cls in program.classes.values() if not cls.builtin]
    routines: list[tuple[tree.Method | tree.Main, ClassDefinition | None]] = [
        (each, None) for each in declarations if isinstance(each, tree.Main)
    ]
    routines += [(method, cls) for cls in classes for method in cls.declaration.methods]
    return [
        *(_of_class(cls, program) for cls in classes),
        *_of_members(classes, lambda cls: cls.fields, program),
        *_of_members(classes, lambda cls: cls.methods, program),
        *_of_locals(routines),
    ]


def _of_class(cls: ClassDefinition, program: Program) -> Namesakes:
    members = [each.declaration for each in (*cls.fields.values(), *cls.methods.values())]  # type: ignore[attr-defined]
    lifted = [(prefix, "", f"_{each.name}{end}") for each in members for prefix, end in _spellings(each)]
    return Namesakes(
        cls.name, [cls.declaration.at.span()], [("prog", "", ""), *lifted], (), {*program.classes, *NAMED}
    )


def _of_members(
    classes: Sequence[ClassDefinition],
    members_of: Callable[[ClassDefinition], Mapping[Any, Any]],
    program: Program,
) -> Iterator[Namesakes]:
    families: dict[tuple[ClassDefinition, Hashable], list[ClassDefinition]] = {}
    for cls in classes:
        for key in members_of(cls):
            root = [each for each in cls.lineage() if key in members_of(each)][-1]
            families.setdefault((root, key), []).append(cls)
    meanings = Counter(members_of(root)[key].declaration.name for root, key in families)
    for (root, key), family in families.items():
        declared = {members_of(cls)[key].declaration: None for cls in family}
        first = members_of(root)[key].declaration
        spellings = {each for declaration in declared for each in _spellings(declaration)}
        lifted = [(prefix, f"{cls.name}_", end) for cls in family for prefix, end in spellings]
        short = [("prog", "", "")] if isinstance(first, tree.FieldDeclaration) else []
        is_alone = meanings[first.name] == 1 and first.name not in program.classes
        taken = {name for cls in family for name in (*cls.fields, *cls.method_names())}
        if short:  # a local would hide the field
            taken |= {name for cls in family for each in cls.declaration.methods for name in locals_of(each)}
        else:  # a method would hide the function that a bare call stands for
            nodes = (node for cls in family for each in cls.declaration.methods for node in tree.walk(each))
            taken |= {node.name for node in nodes if isinstance(node, tree.Application)}
        # The short name of a `domain` field may be the ontology's own.
        shared = short * (not is_alone) + [("domain", "", "")] * (bool(short) and "domain" in first.modifiers)
        definitions = [each.at.span() for each in declared]
        yield Namesakes(first.name, definitions, lifted + short * is_alone, shared, taken)


def _of_locals(
    routines: Sequence[tuple[tree.Method | tree.Main, ClassDefinition | None]],
) -> Iterator[Namesakes]:
    found = [(locals_of(routine), cls) for routine, cls in routines]
    meanings = Counter(name for names, _ in found for name in names)
    for names, cls in found:
        taken, lifted = {*names, *(cls.fields if cls else ())}, [("prog", "local_", "")]
        for name, places in names.items():
            is_alone = meanings[name] == 1
            yield Namesakes(
                name, [each.span() for each in places], lifted * is_alone, lifted * (not is_alone), taken
            )


def _spellings(member: tree.FieldDeclaration | tree.Method) -> list[tuple[str, str]]:
    """The prefix and the ending of each of its IRIs."""
    ends = ("", _RESULT) if "rule" in member.modifiers else ("",)
    prefixes = ("prog", "domain") if "domain" in member.modifiers else ("prog",)
    return [(prefix, end) for prefix in prefixes for end in ends]
