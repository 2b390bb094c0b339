"""A fact that is asked of the wrong holder: of an object and not its linked node, or of one that hides it."""

from collections.abc import Iterator
from itertools import islice

from smolkg.engine.hints.inquiry import Inquiry, predicate_of
from smolkg.engine.hints.outline import End, TripleStep
from smolkg.engine.hints.review import Yield
from smolkg.engine.hints.sorts import ANY, COMPUTED, HELD, NODE, OBJECT, sort_of_value, sorts_at
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import UNBOUND
from smolkg.rdf.vocabulary import PROG, RDF, SMOL
from smolkg.rules.datalog.relations import Extent
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.lifting.class_overrides import ancestors
from smolkg.runtime import ClassInfo

_NODE, _HOLDER = Var("_:node"), Var("_:holder")
_MOST_STEPS, _MOST_HOLDERS = 40, 1000


def check_hidden(inquiry: Inquiry) -> None:
    """A hidden field whose name is known all the same, and a hidden class."""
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
                inquiry.tell(
                    f"the class {local} is hidden, so its objects are not in the graph", name, "unhide it"
                )
        elif (hiders := dict(_hiders(inquiry, local))) and (meant := _meant(inquiry, step, hiders)):
            inquiry.faulty.add(name)
            message = (
                f"{meant.name}.{hiders[meant]} is hidden, so {inquiry.show(name)} matches no {meant.name}"
            )
            inquiry.tell(message, name, _way_to_show(inquiry, meant, hiders[meant]))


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
    """In shapes, a property that other objects have, but none of the target can."""
    for step in inquiry.sound_steps()[:_MOST_STEPS]:
        classes = [
            each for each in _beside(inquiry, step, step.subject) if each.cls and each.source == "target"
        ]
        if step.source == "path" and classes and not step.nesting.is_choice:
            parts = [_opened(each, step.subject, number) for number, each in enumerate([classes[0], step])]
            if all(_unfolded(inquiry, [each]) for each in parts) and not _unfolded(inquiry, parts):
                name, cls = inquiry.show(step.verb), inquiry.show(classes[0].object)
                message = f"no {cls} can have {name}, so this path matches nothing"
                inquiry.tell(message, step, "check the target, and which class has this field")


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
