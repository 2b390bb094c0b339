"""A class expression as patterns, so that the checks of queries serve it too."""

from smolkg.engine.hints.outline import Nesting, QuestionOutline
from smolkg.languages.owl import model as m
from smolkg.languages.owl.data_ranges import is_data_range
from smolkg.languages.sparql.algebra import Inverse
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.vocabulary import RDF


def outline_of_concept(concept: m.Concept) -> QuestionOutline:
    outline = QuestionOutline()
    _add(outline, concept, outline.fresh(), Nesting())
    return outline


def _add(outline: QuestionOutline, concept: m.Concept, member: Var, nesting: Nesting) -> None:
    match concept:
        case m.Datatype() | m.OneOf() if is_data_range(concept):
            outline.ranges.append((member, concept, nesting.is_choice))
        case m.Named(name) if concept not in (m.THING, m.NOTHING):
            outline.add(member, RDF.type, Const(name), nesting, None)
        case m.OneOf(members):
            outline.terms += members
        case m.And(operands):
            for operand in operands:
                _add(outline, operand, member, nesting)
        case m.Or(operands):
            for operand in operands:
                _add(outline, operand, member, outline.within(nesting, is_choice=True))
        case m.Not(operand) if not is_data_range(operand):
            _add(outline, operand, member, outline.within(nesting, is_choice=True))
        case m.Some() | m.Only() | m.AtLeast() | m.AtMost() | m.HasSelf():
            role, filler = concept.role, getattr(concept, "filler", m.THING)
            path, value = Inverse(role.iri) if role.inverse else role.iri, outline.fresh()
            is_individual = (
                isinstance(filler, m.OneOf) and len(filler.members) == 1 and not is_data_range(filler)
            )
            outline.add(member, path, filler.members[0] if is_individual else value, nesting, None)  # type: ignore[union-attr]
            if not is_individual:
                _add(outline, filler, value, nesting)
