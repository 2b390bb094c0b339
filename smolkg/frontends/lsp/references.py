"""Where a name is used, in a program, its queries and its ontologies, and whether it can be renamed."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from smolkg.errors import InputError, Span
from smolkg.frontends.lsp.analysis import Analysis
from smolkg.frontends.lsp.buffers import Buffer, Buffers
from smolkg.rdf.vocabulary import PROG
from smolkg.runtime.checking import Annotation
from smolkg.runtime.editing import Editable, Namesakes, syntax_for
from smolkg.text import Text

_PREFIXES = {"prog": rf"\bprog:|<{re.escape(PROG.base)}", "domain": r"\bdomain:|(?<![\w/:]):"}
_SIGNS = ("?", "$", "%")


class References:
    """Those to what an annotation's name stands for.

    Attributes:
        name: Its name, without a sign or a prefix.
        spans: Each place where just that name stands.
        definitions: Those of them where it is declared.
    """

    def __init__(self, analysis: Analysis, annotation: Annotation) -> None:
        assert annotation.definition is not None
        self._analysis = analysis
        runtime = analysis.workspace.runtime if analysis.workspace else None
        known: Iterable[Namesakes] = runtime.namesakes() if isinstance(runtime, Editable) else ()
        place = annotation.definition
        alone = Namesakes(_text_of(_bare(place)), [place], (), (), ())
        self._namesakes = namesakes = next((each for each in known if place in each.definitions), alone)
        self.name, self.definitions = namesakes.name, list(map(_bare, namesakes.definitions))
        annotated = (
            _bare(each.span) for each in analysis.annotations if each.definition in namesakes.definitions
        )
        spans = [*self.definitions, *annotated, *self._in_iris(namesakes.lifted)]
        self.spans = sorted(
            {each for each in spans if _text_of(each) == self.name and each.file in analysis.texts}
        )

    def check_renaming(self, name: str) -> None:
        """Make sure that the project would mean the same under a new name.

        Raises:
            InputError: It would not, or that cannot be told.
        """
        namesakes, analysis = self._namesakes, self._analysis
        syntax = syntax_for(Path(self.definitions[0].file).suffix)
        is_variable = list(namesakes.definitions) != self.definitions  # of a query, with its sign
        if not (syntax.is_name(name) if syntax and not is_variable else re.fullmatch(r"\w+", name)):
            raise InputError(f"'{name}' cannot be a name")
        if any(each not in self.spans for each in self.definitions):
            raise InputError(f"'{self.name}' is built in")
        if name in namesakes.taken or (is_variable and self._has_variable(name)):
            raise InputError(f"the name '{name}' is taken")
        for span in self._in_iris(namesakes.shared):
            raise InputError("this name also stands for something else", span, "spell out its class there")
        annotated = {each.span for each in analysis.annotations}
        for file in analysis.project.program if syntax and namesakes.lifted else ():
            assert syntax is not None
            for span in (
                each
                for each in syntax.uses_of_members(analysis.texts[file], self.name)
                if each not in annotated
            ):
                raise InputError("it is not known what this stands for", span, "give its object a type")
        after = Analysis(analysis.project, self._renamed(name), analysis.options)
        if len(after.quick_diagnostics) > len(analysis.quick_diagnostics):
            before = {(each.code, each.span and each.span[:2]) for each in analysis.quick_diagnostics}
            new = [
                each
                for each in after.quick_diagnostics
                if (each.code, each.span and each.span[:2]) not in before
            ]
            fault = (new or after.quick_diagnostics)[0]
            raise InputError(f"that would make a new fault: {fault.message}", fault.span)

    def _has_variable(self, name: str) -> bool:
        first, last = self.spans[0], self.spans[-1]
        near = (each.span for each in self._analysis.annotations if each.span.file == first.file)
        is_alone = first.file == self._analysis.project.query
        return any(
            _text_of(each)[1:] == name and _text_of(each)[0] in "?$"
            for each in near
            if is_alone or first.line <= each.line <= last.line
        )

    def _in_iris(self, spellings: Iterable[tuple[str, str, str]]) -> Iterator[Span]:
        for prefix, before, after in dict.fromkeys(spellings):
            local = f"{re.escape(before)}({re.escape(self.name)}){re.escape(after)}"
            pattern = rf"(?:{_PREFIXES[prefix]}){local}(?![\w-])"
            for text in self._analysis.texts.values():
                yield from (text.span(*found.span(1)) for found in re.finditer(pattern, text.content))

    def _renamed(self, name: str) -> Buffers:
        lines = {file: text.content.split("\n") for file, text in self._analysis.texts.items()}
        for span in reversed(self.spans):
            line, start = lines[span.file][span.line - 1], span.column - 1
            lines[span.file][span.line - 1] = line[:start] + name + line[start + span.length :]
        return Buffers(Buffer("", None, Text("\n".join(each), file)) for file, each in lines.items())


def _text_of(span: Span) -> str:
    return span.source_line[span.column - 1 :][: span.length]


def _bare(span: Span) -> Span:
    """Without the sign of a query's variable, or of a hole."""
    has_sign = _text_of(span).startswith(_SIGNS)
    return span._replace(column=span.column + 1, length=span.length - 1) if has_sign else span
