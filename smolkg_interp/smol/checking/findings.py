"""What a check has found so far."""

from typing import Any

from smolkg.errors import Diagnostic
from smolkg.runtime.checking import Annotation
from smolkg_interp.smol.analysis.prelude import is_written
from smolkg_interp.smol.syntax.tree import Expression, Place


class Findings:
    """Annotations and `types` are kept only while `annotating`. A check before a run has no use for them."""

    def __init__(self, annotating: bool) -> None:
        self.annotating = annotating
        self.diagnostics: list[Diagnostic] = []
        self.annotations: list[Annotation] = []
        self.types: dict[Expression, Any] = {}
        self._untyped: dict[Place, str] = {}

    def error(self, code: str, message: str, at: Place, hint: str = "") -> None:
        self.diagnostics.append(Diagnostic(code, message, at.span(), hint))

    def warn(self, code: str, message: str, at: Place, hint: str = "") -> None:
        self.diagnostics.append(Diagnostic(code, message, at.span(), hint, is_error=False))

    def annotate(self, at: Place, *words: object, definition: Place | None = None) -> None:
        if self.annotating and is_written(at):
            defined = definition.span() if definition and is_written(definition) else None
            self.annotations.append(Annotation(at.span(), " ".join(map(str, words)), defined))

    def untyped(self, what: str, at: Place) -> None:
        self._untyped.setdefault(at, what)

    def warn_of_untyped(self) -> None:
        """One warning for them all: a program in the dialect without types has one on every line."""
        if self._untyped:
            at = min(self._untyped, key=lambda place: (place.text.name, place.start))
            others = len(self._untyped) - 1
            hint = f"likewise in {others} more place{'s' * (others > 1)}" if others else ""
            self.warn("untyped", f"{self._untyped[at]} has no type, so its uses are not checked", at, hint)


def leading(at: Place, word: str) -> Place:
    """The place of the word that a node begins with."""
    return at._replace(end=at.start + len(word))
