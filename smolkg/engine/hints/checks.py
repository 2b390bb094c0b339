"""The checks, in the order in which one cause comes to hide another."""

from smolkg.engine.hints.inquiry import Inquiry, predicate_of
from smolkg.engine.hints.review import Examination, Yield
from smolkg.engine.hints.variables import check_variables
from smolkg.errors import Error, collecting_caveats
from smolkg.languages.owl.model import Named
from smolkg.rdf.vocabulary import RDF
from smolkg.rules.ontology.predicates import Has

MOST_HINTS = 5


def examine(inquiry: Inquiry) -> Examination:
    """Find the mistakes of a question. For one with rows, this reads no more than its text and the rules."""
    heap = inquiry.heap
    reading, heap.reading = heap.reading, None  # the answer depends on nothing that is read here
    try:
        check_variables(inquiry)
        if inquiry.outcome is not Yield.ROWS or not _can_all_hold(inquiry):
            with collecting_caveats():
                _check_meaning(inquiry)
    except (Error, RecursionError):  # the question itself did not come to that, and keeps its answer
        pass
    finally:
        heap.reading = reading
    return Examination(inquiry.hints[:MOST_HINTS], inquiry.is_final)


def _can_all_hold(inquiry: Inquiry) -> bool:
    outline, can_hold = inquiry.outline, inquiry.can_hold
    properties = (Has(each) for each in outline.properties if each != RDF.type)
    return all(map(can_hold, properties)) and all(map(can_hold, map(Named, outline.classes)))


def _check_meaning(inquiry: Inquiry) -> None:
    from smolkg.engine.hints.names import check_names

    check_names(inquiry)
    if inquiry.outcome is Yield.ROWS:
        inquiry.outline.steps[:] = [s for s in inquiry.sound_steps() if not inquiry.can_hold(predicate_of(s))]
        if not inquiry.outline.steps:
            return
    from smolkg.engine.hints import axioms, linked_nodes, literals, strangers, unlifted

    unlifted.check_hidden(inquiry)
    axioms.check_reasoner(inquiry)
    if inquiry.outcome is not Yield.ROWS:
        linked_nodes.check_nodes(inquiry)
        literals.check_literals(inquiry)
        axioms.check_definitions(inquiry)
    if inquiry.language != "Manchester":
        strangers.check_paths(inquiry)
