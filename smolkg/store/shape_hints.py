"""The likely mistakes in shapes. With a target or a path that matches nothing, any state conforms."""

import re
from collections.abc import Iterator
from typing import Any

import rdflib
from rdflib.namespace import OWL, RDF, RDFS, SH

from smolkg.engine.engine import Engine
from smolkg.engine.hints.advice import with_mentions
from smolkg.engine.hints.checks import MOST_HINTS, examine
from smolkg.engine.hints.inquiry import Inquiry, predicate_of
from smolkg.engine.hints.names import NameIndex, check_name
from smolkg.engine.hints.outline import End, Nesting, QuestionOutline
from smolkg.engine.hints.review import Examination, Yield
from smolkg.engine.hints.vocabularies import names_under
from smolkg.languages.sparql import algebra as a
from smolkg.rdf.iris import split_iri
from smolkg.rdf.patterns import Const
from smolkg.rdf.values import IRI
from smolkg.rdf.vocabulary import PROG
from smolkg.text import Text

_TARGETS = (SH.targetClass, SH.targetSubjectsOf, SH.targetObjectsOf, SH.targetNode, SH.target)
_REPEATS = (SH.zeroOrMorePath, SH.oneOrMorePath, SH.zeroOrOnePath)
_IS_A = IRI(str(RDF.type))
_MOST_TARGETS, _DEEPEST = 100, 6


def examine_shapes(engine: Engine, shapes: rdflib.Graph, text: Text) -> Examination:
    """`text` is what they were read from, or empty."""
    outline = _ShapeOutline(shapes)
    words = {IRI(str(each)) for triple in shapes for each in triple[1:] if each.startswith(str(SH))}  # type: ignore[attr-defined]
    strange = sorted(each for each in words if split_iri(each.value)[1] not in names_under(str(SH)))
    nodes = [each.value for each in outline.terms if type(each) is Const]
    prefixes = {**engine.prefixes, **{name: str(iri) for name, iri in shapes.namespaces()}}

    def examined(text: Text, names: list[IRI]) -> Examination:
        located = with_mentions(engine, text, (found for name in names for found in _mention(name, text)))
        inquiry = Inquiry(engine, outline, Yield.NOTHING, located._replace(prefixes=prefixes), {}, "SHACL")
        for name in strange:
            check_name(inquiry, name, "property" if split_iri(name.value)[1][:1].islower() else "class")
        for name in outline.forbidden:
            if any(each != name for each in NameIndex.of(engine).near(split_iri(name.value)[1])):
                check_name(inquiry, name, "property")
        _check_target_nodes(inquiry)
        is_final = examine(inquiry).is_final
        if not inquiry.hints and not inquiry.faulty:
            _check_targets(inquiry, shapes)
        return Examination(inquiry.hints[:MOST_HINTS], is_final)

    if not (found := examined(text, [])).hints:
        return found
    return examined(text, [*outline.classes, *outline.properties, *outline.forbidden, *nodes, *strange])


def _check_target_nodes(inquiry: Inquiry) -> None:
    """A class of the program has none of the fields that its objects have."""
    names = {IRI(PROG.base + cls.name) for cls in inquiry.heap.classes}
    for step in inquiry.outline.steps:
        if (node := inquiry.value(step.subject)) in names and step.verb.value.startswith(PROG.base):
            message = f"{inquiry.show(node)} is a class, and sh:targetNode checks none of its objects"
            inquiry.tell(message, node, "write sh:targetClass")


def _check_targets(inquiry: Inquiry, shapes: rdflib.Graph) -> None:
    """Shapes for classes that this program has no use for are no mistake, unless there are no others."""
    targets = [each for each in inquiry.outline.steps if each.source == "target"]
    has_others = any((None, each, None) in shapes for each in (SH.targetNode, SH.target, SH.rule))
    if has_others or len(targets) >= _MOST_TARGETS or any(inquiry.can_hold(predicate_of(t)) for t in targets):
        return
    if targets:
        name = targets[0].cls or targets[0].verb
        what = f"{'is a' if targets[0].cls else 'has'} {inquiry.show(name)}"
        inquiry.tell(
            f"nothing {what}, so the shapes check nothing", name, "check the target, and load its data"
        )
    elif (None, SH.property, None) in shapes or (None, RDF.type, SH.NodeShape) in shapes:
        inquiry.tell("no shape has a target, so any state conforms", None, "add sh:targetClass to one")


def _mention(name: IRI, text: Text) -> Iterator[tuple[IRI, int, int]]:
    local = re.escape(split_iri(name.value)[1])
    if found := re.search(rf"(?<![\w<])[\w-]*:{local}(?![\w-])|<(?:[^<>\s]*[#/:])?{local}>", text.content):
        yield name, *found.span()


class _ShapeOutline(QuestionOutline):
    """Each target with the paths of its shape, as if a query asked for them."""

    def __init__(self, shapes: rdflib.Graph) -> None:
        super().__init__()
        self._shapes = shapes
        self.forbidden: list[IRI] = []
        """The properties that are meant to match nothing."""
        targets: list[Any] = [
            triple for each in _TARGETS[:-1] for triple in shapes.triples((None, each, None))
        ]
        classes = {each for kind in (RDFS.Class, OWL.Class) for each in shapes.subjects(RDF.type, kind)}
        targets += [
            (each, SH.targetClass, each) for each in classes if (each, RDF.type, SH.NodeShape) in shapes
        ]
        named = [each for each in targets if type(each[2]) is rdflib.URIRef]
        for shape, kind, target in sorted(named, key=lambda each: (str(each[2]), str(each[1])))[
            :_MOST_TARGETS
        ]:
            if shapes.value(shape, SH.deactivated) != rdflib.Literal(True):
                self._target(shape, kind, IRI(str(target)))

    def _target(self, shape: Any, kind: Any, name: IRI) -> None:
        focus: End = Const(name) if kind == SH.targetNode else self.fresh()
        nesting = self.within(Nesting(()))
        if kind == SH.targetNode:
            self.terms.append(focus)
        elif kind == SH.targetClass:
            self.add(focus, _IS_A, Const(name), nesting, "target")
        else:
            self.add(
                focus,
                name if kind == SH.targetSubjectsOf else a.Inverse(name),
                self.fresh(),
                nesting,
                "target",
            )
        self._shape(shape, focus, nesting, 0)

    def _shape(self, shape: Any, focus: End, nesting: Nesting, depth: int) -> None:
        shapes = self._shapes
        node = shapes.value(shape, SH.path)
        is_forbidden = shapes.value(shape, SH.maxCount) == rdflib.Literal(0)
        if is_forbidden and type(node) is rdflib.URIRef:
            self.forbidden.append(IRI(str(node)))
        if is_forbidden or depth > _DEEPEST:
            return
        if node is not None:
            if (path := self._path(node, 0)) is None:
                return
            nesting, value = self.within(nesting), self.fresh()
            self.add(focus, path, value, nesting, "path")
            focus = value
        for cls in shapes.objects(shape, SH["class"]):
            if type(cls) is rdflib.URIRef:
                self.add(focus, _IS_A, Const(IRI(str(cls))), self.within(nesting), None)
        for inner in (
            shapes.objects(shape, SH.property | SH.node) if len(self.steps) < 10 * _MOST_TARGETS else ()
        ):
            self._shape(inner, focus, nesting, depth + 1)
        for options in shapes.objects(shape, SH["or"] | SH["and"] | SH.xone):
            for inner in shapes.items(options):
                self._shape(inner, focus, self.within(nesting, is_choice=True), depth + 2)

    def _path(self, node: Any, depth: int) -> a.Path | None:
        shapes = self._shapes
        if type(node) is rdflib.URIRef or depth > _DEEPEST:
            return IRI(str(node)) if type(node) is rdflib.URIRef else None
        options = shapes.value(node, SH.alternativePath)
        if options is not None or (node, RDF.first, None) in shapes:
            parts: Any = tuple(self._path(each, depth + 1) for each in shapes.items(options or node))
            return None if None in parts else a.AlternativePath(parts) if options else a.Sequence(parts)
        for kind in (SH.inversePath, *_REPEATS):
            if (inner := shapes.value(node, kind)) is not None and (path := self._path(inner, depth + 1)):
                return a.Inverse(path) if kind == SH.inversePath else a.Repeat(path, "*")
        return None
