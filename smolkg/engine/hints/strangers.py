"""A property that other objects have, but not those that it is asked of."""

from itertools import islice

from smolkg.engine.hints.inquiry import Inquiry
from smolkg.engine.hints.joins import HOLDER, MOST_HOLDERS, MOST_STEPS, VALUE, beside, opened, unfolded
from smolkg.engine.hints.outline import TripleStep
from smolkg.engine.hints.review import Yield
from smolkg.engine.hints.sorts import COMPUTED, sorts_at
from smolkg.rdf.vocabulary import PROG
from smolkg.rules.datalog.relations import Extent


def check_paths(inquiry: Inquiry) -> None:
    is_shapes = inquiry.language == "SHACL"
    if not is_shapes and (inquiry.heap.may_grow or inquiry.outcome is not Yield.NOTHING or inquiry.hints):
        return
    for step in inquiry.sound_steps()[:MOST_STEPS]:
        if step.cls or step.nesting.is_choice or not (is_shapes or step.verb.value.startswith(PROG.base)):
            continue
        others = beside(inquiry, step, step.subject)
        if not is_shapes:
            _check_class(inquiry, step, [each for each in others if each.nesting == step.nesting])
        elif step.source == "path":
            _check_class(inquiry, step, [each for each in others if each.source == "target"])
            for before in (each for each in others if each.source == "path" and each.object == step.subject):
                _check_later_step(inquiry, before, step)


def _check_class(inquiry: Inquiry, step: TripleStep, others: list[TripleStep]) -> None:
    if typing := next((each for each in others if each.cls), None):
        parts = [opened(each, step.subject, number) for number, each in enumerate([typing, step])]
        if all(unfolded(inquiry, [each]) for each in parts) and not unfolded(inquiry, parts):
            _tell_of_stranger(inquiry, step, f"no {inquiry.show(typing.object)} can have")


def _check_later_step(inquiry: Inquiry, before: TripleStep, step: TripleStep) -> None:
    """A field may hold any object, so the present values say which classes it leads to."""
    rules = unfolded(inquiry, [opened(step, step.subject, 0)])
    extents = [
        [each for each, args in rule.body if isinstance(each, Extent) and args[0] == rule.head[0]]
        for rule in rules
    ]
    if not extents or not all(extents) or COMPUTED in sorts_at(inquiry, before, 1):
        return
    having = {kind for first, *_ in extents for kind in first.types}
    values = inquiry.rows([before._replace(subject=HOLDER, object=VALUE)], [VALUE])
    found = {type(each) for (each,) in islice(values, MOST_HOLDERS) if each is not None}
    inquiry.is_final &= bool(found)
    are_others = found and found <= inquiry.heap.everything.types and found.isdisjoint(having)
    if are_others and not inquiry.holds([before, step]):
        _tell_of_stranger(inquiry, step, f"nothing that {inquiry.show(before.verb)} leads to can have")


def _tell_of_stranger(inquiry: Inquiry, step: TripleStep, who: str) -> None:
    part, fix = ("path", "the target") if inquiry.language == "SHACL" else ("pattern", "the class")
    message = f"{who} {inquiry.show(step.verb)}, so this {part} matches nothing"
    inquiry.tell(message, step, f"check {fix}, and which class has this field")
