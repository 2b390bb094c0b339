"""A name of the class table that gives no triple: it is hidden, or is lifted under another."""

from collections.abc import Iterator
from itertools import islice

from smolkg.engine.hints.inquiry import Inquiry, predicate_of
from smolkg.engine.hints.joins import MOST_HOLDERS, VALUE, beside, opened, unfolded
from smolkg.engine.hints.outline import TripleStep
from smolkg.rdf.values import IRI, UNBOUND
from smolkg.rdf.vocabulary import PROG
from smolkg.rules.datalog.relations import Extent, HeapColumn
from smolkg.rules.datalog.terms import SkolemTerm
from smolkg.rules.lifting.class_overrides import ancestors
from smolkg.rules.lifting.triple_rules import TripleRule
from smolkg.runtime import ClassInfo, FieldInfo, MethodInfo


def check_hidden(inquiry: Inquiry) -> None:
    heap = inquiry.heap
    for step in inquiry.sound_steps():
        name = step.cls or step.verb
        if not name.value.startswith(PROG.base):
            continue
        local = name.value.removeprefix(PROG.base)
        if step.cls:
            named = [cls for cls in heap.classes if cls.name == local and not cls.is_variant]
            if (
                named
                and all(map(heap.overrides.is_hidden, named))
                and not inquiry.can_hold(predicate_of(step))
            ):
                inquiry.faulty.add(name)
                _tell_of_hidden_class(inquiry, named[0], name)
        elif (hiders := dict(_hiders(inquiry, local))) and (meant := _meant(inquiry, step, hiders)):
            inquiry.faulty.add(name)
            message = (
                f"{meant.name}.{hiders[meant]} is hidden, so {inquiry.show(name)} matches no {meant.name}"
            )
            inquiry.tell(message, name, _way_to_show(inquiry, meant, hiders[meant]))
        elif not inquiry.can_hold(predicate_of(step)) and (
            found := next(_members_named(inquiry, local), None)
        ):
            _check_member(inquiry, name, *found)


def _tell_of_hidden_class(inquiry: Inquiry, cls: ClassInfo, about: IRI) -> None:
    fields = [each.name for each in cls.fields]
    twins = (each for each in inquiry.heap.everything.classes if [f.name for f in each.fields] == fields)
    twin = next((each.name for each in twins if cls.name in each.name), None)
    fix = f"use {twin}, which has the same fields and is shown" if twin else "unhide it"
    inquiry.tell(f"the class {cls.name} is hidden, so its objects are not in the graph", about, fix)


def _check_member(inquiry: Inquiry, name: IRI, cls: ClassInfo, member: FieldInfo | MethodInfo) -> None:
    """For one that gives no triple under the name that it has in the class table."""
    label, is_method = f"{cls.name}.{member.name}", isinstance(member, MethodInfo)
    part = member.result if isinstance(member, MethodInfo) else member
    rules = inquiry.engine.sources.lifted.heap_rules
    if inquiry.heap.overrides.is_hidden(cls):
        _tell_of_hidden_class(inquiry, cls, name)
    elif part is None:
        inquiry.tell(f"{label} is a method, and its result is not in the graph", name, "make it a rule")
    elif rule := next((each for each in rules if _reads(each, cls, part) and each.predicate != name), None):
        path = "smol:links/" * isinstance(rule.subject, SkolemTerm) + inquiry.show(rule.predicate)
        what = f"the method {label}, not its result" if is_method else f"the field {label}, not its values"
        inquiry.tell(f"{inquiry.show(name)} names {what}", name, f"ask for {path}")
    else:
        return
    inquiry.faulty.add(name)


def _members_named(inquiry: Inquiry, local: str) -> Iterator[tuple[ClassInfo, FieldInfo | MethodInfo]]:
    for cls in inquiry.heap.classes:
        for members in (cls.fields, cls.methods):
            yield from ((cls, each) for each in members if local == f"{cls.name}_{each.name}")


def _reads(rule: TripleRule, cls: ClassInfo, part: object) -> bool:
    """Whether a rule gives the value of one field or rule method of a class."""
    columns = (each for each, args in rule.body if isinstance(each, HeapColumn) and args[1] == rule.object)
    return _is_about(rule, cls) and any(part in each.parts for each in columns)


def _is_about(rule: TripleRule, cls: ClassInfo) -> bool:
    return any(isinstance(each, Extent) and cls in each.classes for each, _ in rule.body)


def _hiders(inquiry: Inquiry, local: str) -> Iterator[tuple[ClassInfo, str]]:
    """Each class with a hidden field that would go by a name."""
    heap = inquiry.heap
    for cls in heap.classes:
        for field in cls.fields:
            is_alike = local.endswith(field.name) and heap.overrides.of_field(cls, field).hidden
            if is_alike and local.removesuffix(field.name) in (
                "",
                *(f"{c.name}_" for c in (cls, *ancestors(cls))),
            ):
                yield cls, field.name


def _meant(inquiry: Inquiry, step: TripleStep, hiders: dict[ClassInfo, str]) -> ClassInfo | None:
    """The class that hides the field, if the step is asked only of objects that do not show it."""
    by_type = {cls.python_type: cls for cls in hiders}
    if (value := inquiry.value(step.subject)) is not UNBOUND:
        inquiry.is_final = False
        return by_type.get(type(value))
    others = [each for each in beside(inquiry, step, step.subject) if each.verb != step.verb]
    fixed = [opened(each, step.subject, number) for number, each in enumerate(others)]
    if not inquiry.can_hold(predicate_of(step)):
        return next(iter(hiders))
    if fixed and not unfolded(inquiry, [*fixed, opened(step, step.subject, -1)]):
        rules = unfolded(inquiry, fixed)
        extents = (each for rule in rules for each, _ in rule.body if isinstance(each, Extent))
        if cls := next((cls for extent in extents for cls in extent.classes if cls in hiders), None):
            return cls
    inquiry.is_final = False
    if inquiry.holds([*others, step._replace(object=VALUE)]):
        return None
    if not others:
        return next((cls for cls in hiders if len(inquiry.heap.view(cls))), None)
    holders = islice(inquiry.rows(others, [step.subject]), MOST_HOLDERS)  # type: ignore[list-item]
    return next((by_type[type(each)] for (each,) in holders if type(each) in by_type), None)


def _way_to_show(inquiry: Inquiry, cls: ClassInfo, field: str) -> str:
    for rule in inquiry.engine.sources.lifted.links.rules:
        if any(getattr(each, "name", "") == field for each, _ in rule.body) and _is_about(rule, cls):
            return f"its linked node has it as {inquiry.show(rule.predicate)}"
    is_declared = any(each.name == field and each.hidden for each in cls.fields) and not inquiry.heap.mirror
    return (
        "--lift-hidden, or lift_hidden=True, lifts it" if is_declared else "unhide it, or ask another field"
    )
