"""A fact that is asked of the wrong holder: of an object and not its linked node, or of one that hides it."""

from collections.abc import Iterator
from itertools import islice

from smolkg.engine.hints.inquiry import Inquiry, predicate_of
from smolkg.engine.hints.outline import End, TripleStep
from smolkg.engine.hints.review import Yield
from smolkg.engine.hints.sorts import ANY, COMPUTED, HELD, NODE, OBJECT, sort_of_value, sorts_at
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, UNBOUND
from smolkg.rdf.vocabulary import PROG, RDF, SMOL
from smolkg.rules.datalog.relations import Extent, HeapColumn
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.datalog.terms import SkolemTerm
from smolkg.rules.lifting.class_overrides import ancestors
from smolkg.rules.lifting.triple_rules import TripleRule
from smolkg.runtime import ClassInfo, FieldInfo, MethodInfo

_NODE, _HOLDER = Var("_:node"), Var("_:holder")
_MOST_STEPS, _MOST_HOLDERS = 40, 1000


def check_hidden(inquiry: Inquiry) -> None:
    """A name that the class table has, and the objects do not: it is hidden, or is lifted under another."""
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
        elif not inquiry.can_hold(predicate_of(step)):
            _check_member(inquiry, name, local)


def _tell_of_hidden_class(inquiry: Inquiry, cls: ClassInfo, about: IRI) -> None:
    fields = [each.name for each in cls.fields]
    twins = (each for each in inquiry.heap.everything.classes if [f.name for f in each.fields] == fields)
    twin = next((each.name for each in twins if cls.name in each.name), None)
    fix = f"use {twin}, which has the same fields and is shown" if twin else "unhide it"
    inquiry.tell(f"the class {cls.name} is hidden, so its objects are not in the graph", about, fix)


def _check_member(inquiry: Inquiry, name: IRI, local: str) -> None:
    """A field or a method that stands as a property, and gives no triple under that name."""
    members: Iterator[tuple[ClassInfo, FieldInfo | MethodInfo]] = (
        (cls, each) for cls in inquiry.heap.classes for part in (cls.fields, cls.methods) for each in part
    )
    for cls, member in islice(((c, m) for c, m in members if local == f"{c.name}_{m.name}"), 1):
        label, part = f"{cls.name}.{member.name}", member.result if isinstance(member, MethodInfo) else member
        rules = inquiry.engine.sources.lifted.heap_rules
        given = (each for each in rules if _reads(each, cls, part) and each.predicate != name)
        if inquiry.heap.overrides.is_hidden(cls):
            _tell_of_hidden_class(inquiry, cls, name)
        elif rule := next(given, None):
            path = "smol:links/" * isinstance(rule.subject, SkolemTerm) + inquiry.show(rule.predicate)
            what = f"the method {label}, not its result" if part is not member else f"the field {label}"
            message = f"{inquiry.show(name)} names {what}" + ", whose values have another name" * (
                part is member
            )
            inquiry.tell(message, name, f"ask for {path}")
        elif part is None:
            inquiry.tell(f"{label} is a method, and its result is not in the graph", name, "make it a rule")
        else:
            continue
        inquiry.faulty.add(name)


def _reads(rule: TripleRule, cls: ClassInfo, part: object) -> bool:
    """Whether a rule gives the value of one field or rule method of a class."""
    is_of_class = any(isinstance(each, Extent) and cls in each.classes for each, _ in rule.body)
    columns = (each for each, args in rule.body if isinstance(each, HeapColumn) and args[1] == rule.object)
    return is_of_class and any(part in each.parts for each in columns)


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
    others = [each for each in _beside(inquiry, step, step.subject) if each.verb != step.verb]
    fixed = [_opened(each, step.subject, number) for number, each in enumerate(others)]
    if not inquiry.can_hold(predicate_of(step)):
        return next(iter(hiders))
    if fixed and not _unfolded(inquiry, [*fixed, _opened(step, step.subject, -1)]):
        rules = _unfolded(inquiry, fixed)
        extents = (each for rule in rules for each, _ in rule.body if isinstance(each, Extent))
        if cls := next((cls for extent in extents for cls in extent.classes if cls in hiders), None):
            return cls
    inquiry.is_final = False
    if inquiry.holds([*others, step._replace(object=_NODE)]):
        return None
    if not others:
        return next((cls for cls in hiders if len(inquiry.heap.view(cls))), None)
    holders = islice(inquiry.rows(others, [step.subject]), _MOST_HOLDERS)  # type: ignore[list-item]
    return next((by_type[type(each)] for (each,) in holders if type(each) in by_type), None)


def _way_to_show(inquiry: Inquiry, cls: ClassInfo, field: str) -> str:
    for rule in inquiry.engine.sources.lifted.links.rules:
        read = [relation for relation, _ in rule.body]
        is_read = any(getattr(each, "name", "") == field for each in read)
        if is_read and any(isinstance(each, Extent) and cls in each.classes for each in read):
            return f"its linked node has it as {inquiry.show(rule.predicate)}"
    is_declared = any(each.name == field and each.hidden for each in cls.fields) and not inquiry.heap.mirror
    return (
        "--lift-hidden, or lift_hidden=True, lifts it" if is_declared else "unhide it, or ask another field"
    )


def check_nodes(inquiry: Inquiry) -> None:
    """One term that stands for an object in one pattern, and for a linked node in another."""
    if not any(rule.predicate == SMOL.links for rule in inquiry.engine.sources.lifted.heap_rules):
        return
    steps = inquiry.sound_steps()[:_MOST_STEPS]
    sorts = {(step, place): sorts_at(inquiry, step, place) for step in steps for place in _places(step)}
    for (step, place), own in sorts.items():
        end = _end(step, place)
        is_of_nodes = bool(own & {NODE, ANY}) and not own & {OBJECT, HELD, COMPUTED}
        if (value := inquiry.value(end)) is not UNBOUND:
            sort = sort_of_value(value, inquiry.heap)
            if sort == OBJECT and is_of_nodes and _needs_link(inquiry, step, place, own, []):
                _tell_of_node(inquiry, step, place, None)
            elif sort == NODE and own == {OBJECT}:
                message = (
                    f"{inquiry.show(end)} is a linked node, but {_what(inquiry, step, place)} the object"
                )
                inquiry.tell(message, step, "the object is what has smol:links to it")
        elif is_of_nodes:
            for other in _beside(inquiry, step, end):
                theirs = sorts.get((other, int(other.subject != end)), {ANY})
                if theirs & {OBJECT, HELD} and not theirs & {NODE, ANY}:
                    if _needs_link(inquiry, step, place, own, [other]):
                        _tell_of_node(inquiry, step, place, other)
                    break


def _needs_link(
    inquiry: Inquiry, step: TripleStep, place: int, sorts: set[str], others: list[TripleStep]
) -> bool:
    """Where the rules do not tell, it does if the pattern holds of the node and not of the object."""
    if ANY not in sorts and inquiry.view.theory.same_as.is_trivial:
        return True
    if inquiry.outcome is Yield.ROWS:
        return False
    end = _end(step, place)
    moved = step._replace(object=_NODE) if place else step._replace(subject=_NODE)
    link = TripleStep(end, SMOL.links, _NODE, step.nesting, None)
    if inquiry.holds([*others, link, moved]):
        return not inquiry.holds([*others, step])
    inquiry.is_final = False
    return False


def _tell_of_node(inquiry: Inquiry, step: TripleStep, place: int, other: TripleStep | None) -> None:
    name, shown = inquiry.show(step.cls or step.verb), inquiry.show(_end(step, place))
    if step.source == "target" and other:
        field = inquiry.show(other.verb)
        inquiry.faulty.add(other.verb)
        message = f"the targets of {name} are linked nodes, but {field} is a property of the object"
        return inquiry.tell(message, other, f"write sh:path ( [ sh:inversePath smol:links ] {field} )")
    if inquiry.language == "Manchester":
        asked, fix = "this asks it of an object", f"write: smol:links some ({name}{'' if step.cls else ' …'})"
    elif inquiry.language == "SHACL":
        asked = "the shape asks it of an object"
        fix = "target the linked nodes, or put smol:links first in the sh:path"
        fix = fix if step.cls or place else f"write sh:path ( smol:links {name} )"
    else:
        asked = f"{'this' if shown == '[]' else shown} is an object"
        rest = f"a {name}" if step.cls else f"{name} {inquiry.show(step.object)}"
        fix = f"write {name}/^smol:links" if place else f"write {shown} smol:links [ {rest} ]"
    if other and inquiry.language == "SPARQL":
        asked += f", by {inquiry.show(other.cls or other.verb)}"
    inquiry.faulty.add(step.cls or step.verb)
    inquiry.tell(f"{_what(inquiry, step, place)} the linked node, but {asked}", step, fix)
    return None


def _what(inquiry: Inquiry, step: TripleStep, place: int) -> str:
    name = inquiry.show(step.cls or step.verb)
    return (
        f"{name} is a class of" if step.cls else f"{name} leads to" if place else f"{name} is a property of"
    )


def check_paths(inquiry: Inquiry) -> None:
    """A property that other objects have, but not those that it is asked of."""
    is_shapes = inquiry.language == "SHACL"
    if not is_shapes and (inquiry.heap.may_grow or inquiry.outcome is not Yield.NOTHING or inquiry.hints):
        return
    for step in inquiry.sound_steps()[:_MOST_STEPS]:
        if step.cls or step.nesting.is_choice or not (is_shapes or step.verb.value.startswith(PROG.base)):
            continue
        others = _beside(inquiry, step, step.subject)
        if not is_shapes:
            _check_class(inquiry, step, [each for each in others if each.nesting == step.nesting])
        elif step.source == "path":
            _check_class(inquiry, step, [each for each in others if each.source == "target"])
            for before in (each for each in others if each.source == "path" and each.object == step.subject):
                _check_later_step(inquiry, before, step)


def _check_class(inquiry: Inquiry, step: TripleStep, others: list[TripleStep]) -> None:
    for typing in islice((each for each in others if each.cls), 1):
        parts = [_opened(each, step.subject, number) for number, each in enumerate([typing, step])]
        if all(_unfolded(inquiry, [each]) for each in parts) and not _unfolded(inquiry, parts):
            _tell_of_stranger(inquiry, step, f"no {inquiry.show(typing.object)} can have")


def _check_later_step(inquiry: Inquiry, before: TripleStep, step: TripleStep) -> None:
    """A field may hold any object, so the present values say which classes it leads to."""
    rules = _unfolded(inquiry, [_opened(step, step.subject, 0)])
    extents = [
        [each for each, args in rule.body if isinstance(each, Extent) and args[0] == rule.head[0]]
        for rule in rules
    ]
    if not extents or not all(extents) or COMPUTED in sorts_at(inquiry, before, 1):
        return
    having = {kind for first, *_ in extents for kind in first.types}
    values = inquiry.rows([before._replace(subject=_HOLDER, object=_NODE)], [_NODE])
    found = {type(each) for (each,) in islice(values, _MOST_HOLDERS) if each is not None}
    inquiry.is_final &= bool(found)
    are_others = found and found <= inquiry.heap.everything.types and found.isdisjoint(having)
    if are_others and not inquiry.holds([before, step]):
        _tell_of_stranger(inquiry, step, f"nothing that {inquiry.show(before.verb)} leads to can have")


def _tell_of_stranger(inquiry: Inquiry, step: TripleStep, who: str) -> None:
    part, fix = ("path", "the target") if inquiry.language == "SHACL" else ("pattern", "the class")
    message = f"{who} {inquiry.show(step.verb)}, so this {part} matches nothing"
    inquiry.tell(message, step, f"check {fix}, and which class has this field")


def _beside(inquiry: Inquiry, step: TripleStep, end: End) -> list[TripleStep]:
    """The other steps that must hold of one of its ends together with it."""
    return [
        each
        for each in inquiry.sound_steps()
        if each is not step
        and end in (each.subject, each.object)
        and each.nesting.meets(step.nesting)
        and len(each.nesting.path) <= len(step.nesting.path) + (not each.nesting.is_choice)
    ]


def _opened(step: TripleStep, kept: End, number: int) -> Atom:
    """A step as an atom about one of its ends, with the other left open."""
    ends = (step.subject,) if step.cls else (step.subject, step.object)
    return Atom(
        predicate_of(step), tuple(_HOLDER if each == kept else Var(f"other{number}") for each in ends)
    )


def _unfolded(inquiry: Inquiry, atoms: list[Atom]) -> tuple[Rule, ...]:
    return inquiry.view.theory.unfolded(Rule((_HOLDER,), tuple(atoms)))


def _places(step: TripleStep) -> tuple[int, ...]:
    if step.verb == RDF.type:
        return (0,) if step.cls else ()
    return (0,) if type(step.object) is Const and type(step.object.value) in (int, float, str) else (0, 1)


def _end(step: TripleStep, place: int) -> End:
    return step.object if place else step.subject
