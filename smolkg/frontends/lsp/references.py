"""Where a name is used, in a program, its queries and its ontologies, and whether it can be renamed."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from smolkg.errors import InputError, Span
from smolkg.frontends.lsp.analysis import Analysis
from smolkg.frontends.lsp.buffers import Buffer, Buffers
from smolkg.frontends.lsp.projects import projects_sharing
from smolkg.runtime.checking import Annotation
from smolkg.runtime.editing import Editable, Namesakes, syntax_for
from smolkg.text import Text

_DECLARATION = re.compile(
    r"""(?i)(?:prefix\s*\(?\s*(?P<prefix>[\w.-]*):\s*=?\s*<|xmlns:(?P<xml>[\w.-]+)\s*=\s*["']"""
    r"""|<!ENTITY\s+(?P<entity>[\w.-]+)\s+["'])(?P<namespace>[^>"']*)"""
)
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
        self._annotation = annotation
        known: Sequence[Namesakes] = runtime.namesakes() if isinstance(runtime, Editable) else ()
        self._known = known
        place = annotation.definition
        alone = Namesakes(_text_of(_bare(place)), [place], (), (), ())
        self._namesakes = namesakes = next((each for each in known if place in each.definitions), alone)
        self.name, self.definitions = namesakes.name, list(map(_bare, namesakes.definitions))
        annotated = (
            _bare(each.span) for each in analysis.annotations if each.definition in namesakes.definitions
        )
        spans = [*self.definitions, *annotated, *self._in_iris(namesakes.lifted, self.name)]
        self.spans = sorted(
            {each for each in spans if _text_of(each) == self.name and each.file in analysis.texts}
        )

    def to_rename(self, name: str, sources: Buffers) -> list[Span]:
        """The `spans`, and those in the other programs of the folder that have the declaration's file.

        Raises:
            InputError: One of them would not mean the same under the new name, or that cannot be told.
        """
        self._check_renaming(name)
        spans = set(self.spans)
        for project in projects_sharing(self.definitions[0].file, self._analysis.project, sources):
            own = (sources.text(each).content for each in project.program if each not in self._analysis.texts)
            if any(self.name in content or name in content for content in own):
                analysis = Analysis(project, sources, self._analysis.options)
                if not analysis.annotations:
                    place = analysis.fault and analysis.fault.span
                    raise InputError("another program may use this name, and cannot be checked", place)
                (other := References(analysis, self._annotation))._check_renaming(name)
                spans.update(other.spans)
        return sorted(spans)

    def _check_renaming(self, name: str) -> None:
        namesakes, analysis = self._namesakes, self._analysis
        syntax = syntax_for(Path(self.definitions[0].file).suffix)
        is_variable = list(namesakes.definitions) != self.definitions  # of a query, with its sign
        if not (syntax.is_name(name) if syntax and not is_variable else re.fullmatch(r"\w+", name)):
            raise InputError(f"'{name}' cannot be a name")
        if any(each not in self.spans for each in self.definitions):
            raise InputError(f"'{self.name}' is built in")
        if name in namesakes.taken or (is_variable and self._has_variable(name)):
            raise InputError(f"the name '{name}' is taken")
        self._check_lifted(name)
        annotated = {_bare(each.span) for each in analysis.annotations}
        for file in analysis.project.program if syntax and namesakes.lifted else ():
            assert syntax is not None
            for span in (
                each
                for each in syntax.uses_of_members(analysis.texts[file], self.name)
                if each not in annotated
            ):
                raise InputError(
                    "it is not known what this stands for",
                    span,
                    "give its object a type, or write a text with a hole in one piece",
                )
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

    def _check_lifted(self, name: str) -> None:
        """The IRIs that are made from the new name must not be in use, or be made from another's too."""
        lifted, shared = self._namesakes.lifted, self._namesakes.shared
        for span in self._in_iris(shared, self.name):
            raise InputError("this name also stands for something else", span, "spell out its class there")
        rivals = {
            each for other in self._known if other.name == name for each in (*other.lifted, *other.shared)
        }
        in_both = [each for each in lifted if each in rivals]
        for span in (*self._in_iris((*lifted, *shared), name), *self._in_iris(in_both, self.name)):
            raise InputError(f"the name '{name}' is taken: this would come to stand for two things", span)

    def _has_variable(self, name: str) -> bool:
        first = self.spans[0]
        text, syntax = self._analysis.texts[first.file], syntax_for(Path(first.file).suffix)
        offset = sum(len(line) + 1 for line in text.content.split("\n")[: first.line - 1]) + first.column - 1
        query = (syntax and syntax.embedded(text, offset)) or text
        return re.search(rf"[?$]{name}(?!\w)", query.content) is not None

    def _in_iris(self, spellings: Iterable[tuple[str, str, str]], name: str) -> Iterator[Span]:
        for prefix, before, after in dict.fromkeys(spellings):
            assert self._analysis.workspace is not None
            namespace = self._analysis.workspace.engine.prefixes[prefix]
            local = f"{re.escape(before)}({re.escape(name)}){re.escape(after)}"
            for text in self._analysis.texts.values():
                pattern = rf"(?:{_ways_to_write(prefix, namespace, text.content)}){local}(?![\w-])"
                yield from (text.span(*found.span(1)) for found in re.finditer(pattern, text.content))

    def _renamed(self, name: str) -> Buffers:
        lines = {file: text.content.split("\n") for file, text in self._analysis.texts.items()}
        for span in reversed(self.spans):
            line, start = lines[span.file][span.line - 1], span.column - 1
            lines[span.file][span.line - 1] = line[:start] + name + line[start + span.length :]
        return Buffers(Buffer("", None, Text("\n".join(each), file)) for file, each in lines.items())


@lru_cache(maxsize=64)
def _ways_to_write(prefix: str, namespace: str, content: str) -> str:
    """A pattern for a namespace in one text: in full, by its usual prefix, or as the text declares it."""
    meanings = {f"{prefix}:": namespace, **({":": namespace} if prefix == "domain" else {})}
    for found in _DECLARATION.finditer(content):
        word = f"&{found['entity']};" if found["entity"] else f"{found['xml'] or found['prefix']}:"
        meanings[word] = found["namespace"]
    words = (each for each, meaning in meanings.items() if meaning == namespace)
    return "|".join([re.escape(namespace), *(rf"(?<![\w:-]){re.escape(each)}" for each in words)])


def _text_of(span: Span) -> str:
    return span.source_line[span.column - 1 :][: span.length]


def _bare(span: Span) -> Span:
    """Without the sign of a query's variable, or of a hole."""
    has_sign = _text_of(span).startswith(_SIGNS)
    return span._replace(column=span.column + 1, length=span.length - 1) if has_sign else span
