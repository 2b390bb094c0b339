"""A fact that is asked of an object and not of its linked node, or the reverse."""

from smolkg.engine.hints.inquiry import Inquiry
from smolkg.engine.hints.joins import MOST_STEPS, VALUE, beside
from smolkg.engine.hints.outline import End, TripleStep
from smolkg.engine.hints.review import Yield
from smolkg.engine.hints.sorts import ANY, COMPUTED, HELD, NODE, OBJECT, sort_of_value, sorts_at
from smolkg.rdf.patterns import Const
from smolkg.rdf.values import UNBOUND
from smolkg.rdf.vocabulary import RDF, SMOL


def check_nodes(inquiry: Inquiry) -> None:
    """One term that stands for an object in one pattern, and for a linked node in another."""
    if not any(rule.predicate == SMOL.links for rule in inquiry.engine.sources.lifted.heap_rules):
        return
    steps = inquiry.sound_steps()[:MOST_STEPS]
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
            for other in beside(inquiry, step, end):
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
    moved = step._replace(object=VALUE) if place else step._replace(subject=VALUE)
    link = TripleStep(end, SMOL.links, VALUE, step.nesting, None)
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


def _places(step: TripleStep) -> tuple[int, ...]:
    if step.verb == RDF.type:
        return (0,) if step.cls else ()
    return (0,) if type(step.object) is Const and type(step.object.value) in (int, float, str) else (0, 1)


def _end(step: TripleStep, place: int) -> End:
    return step.object if place else step.subject
