"""Literals that keep their value where rdflib's writers would lose it."""

from collections.abc import Callable

import rdflib
from rdflib.term import Identifier

from smolkg.rdf.rdflib_terms import to_rdflib
from smolkg.rdf.values import Term

_DOUBLE = rdflib.XSD.double


class ExactDouble(rdflib.Literal):
    """rdflib's writers for Turtle and its kin cut a double to seven digits, by using its short form."""

    __slots__ = ()

    def _literal_n3(
        self, use_plain: bool = False, qname_callback: Callable[[rdflib.URIRef], str | None] | None = None
    ) -> str:
        return super()._literal_n3(False, qname_callback)

    def __repr__(self) -> str:
        return repr(rdflib.Literal(str(self), datatype=_DOUBLE, normalize=False))


class _NeverFalse(rdflib.Literal):
    """rdflib's writer for XML results leaves out the text of a literal that is false, such as 0."""

    __slots__ = ()

    def __bool__(self) -> bool:
        return True


def for_xml_results(node: Identifier) -> Identifier:
    if isinstance(node, rdflib.Literal) and not node:
        return _NeverFalse(str(node), node.language, node.datatype, normalize=False)
    return node


def to_rdflib_object(term: Term) -> Identifier:
    """A term as the object of a triple."""
    node = to_rdflib(term)
    if type(node) is rdflib.Literal and node.datatype == _DOUBLE:
        node.__class__ = ExactDouble
    return node
