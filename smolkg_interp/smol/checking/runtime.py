"""A loaded SMOL program, as a check sees it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from smolkg.errors import Diagnostic, Span
from smolkg.runtime import Host
from smolkg.runtime.checking import Annotation, Judge
from smolkg.text import Text
from smolkg_interp.smol.analysis.prelude import is_written
from smolkg_interp.smol.analysis.program import Program
from smolkg_interp.smol.checking.findings import Findings
from smolkg_interp.smol.checking.program import check_program
from smolkg_interp.smol.machine.recursion import deep_recursion
from smolkg_interp.smol.machine.resuming import ResumableRuntime
from smolkg_interp.smol.syntax import tree

if TYPE_CHECKING:
    from smolkg.runtime.editing import Namesakes, Offer


class CheckableRuntime(ResumableRuntime):
    """Implements `smolkg.runtime.checking.Checkable` and `editing.Editable` too."""

    def __init__(
        self,
        sources: Sequence[Text],
        declarations: Sequence[tree.Class | tree.Main],
        program: Program,
        host: Host,
    ) -> None:
        super().__init__(sources, program, host)
        self._declarations = declarations

    def check(self, judge: Judge) -> Sequence[Diagnostic]:
        return self._findings(judge, annotating=False).diagnostics

    def annotations(self, judge: Judge) -> Sequence[Annotation]:
        return self._findings(judge, annotating=True).annotations

    def offers(self, judge: Judge) -> "Sequence[Offer]":
        from smolkg_interp.smol.editor.offers import Offers

        return Offers(self._program, self._findings(judge, annotating=True)).among(self._declarations)

    def namesakes(self) -> "Sequence[Namesakes]":
        from smolkg_interp.smol.editor.namesakes import namesakes_in

        return namesakes_in(self._program, self._declarations)

    def place(self, class_name: str, member: str | None = None) -> Span | None:
        cls = self._program.classes.get(class_name)
        if cls is None:
            return None
        members: list[tree.Node] = [each for each, _ in cls.fields.values() if each.name == member]
        members += [each for each, *_ in cls.methods.values() if each.name == member]
        found = cls.declaration if member is None else next(iter(members), None)
        return found.at.span() if found and is_written(found.at) else None

    def _findings(self, judge: Judge, annotating: bool) -> Findings:
        with deep_recursion:
            return check_program(self._declarations, self._program, judge, annotating)
