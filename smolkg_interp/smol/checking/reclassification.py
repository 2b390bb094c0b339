"""The types of `classify` and `adapt`, and the queries of `classifies` and `retrieves`."""

import re

from smolkg_interp.smol.analysis.classes import ClassDefinition
from smolkg_interp.smol.checking.context import Context
from smolkg_interp.smol.checking.queries import check_select
from smolkg_interp.smol.checking.types import UNKNOWN, ClassType, Type
from smolkg_interp.smol.syntax.tree import Place

_QUERY = re.compile(r"\s*(ASK|SELECT|PREFIX|BASE)\b(?!:)", re.IGNORECASE)


def classified_type(context: Context, type_: Type, at: Place) -> Type:
    """The nearest ancestor with a direct subclass that says what it `classifies`."""
    if type_ is UNKNOWN:
        return UNKNOWN
    for ancestor in context.subtyping.lineage(type_) if isinstance(type_, ClassType) else ():
        if any(child.declaration.classifiers for child in context.children[ancestor.cls]):
            return ancestor
    hint = "no subclass of it or of an ancestor has a 'classifies' text"
    context.findings.error("classification", f"{type_} cannot be classified", at, hint)
    return UNKNOWN


def check_classifiers(context: Context, cls: ClassDefinition) -> None:
    parent = context.signatures.parents.get(cls)
    for classifier in cls.declaration.classifiers:
        if parent is None and cls.complete:
            message = f"class {cls} extends no class, so it has no objects to classify"
            context.findings.error("classification", message, classifier.at)
        holes = {"%this": parent or UNKNOWN, "%context": UNKNOWN, "%parent": UNKNOWN}
        for text in (classifier.classifies, classifier.retrieves):
            if text and _QUERY.match(text.content):
                check_select(context, text, holes)
