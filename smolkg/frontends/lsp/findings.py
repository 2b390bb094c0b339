"""What is known of all the buffers at one moment, file by file."""

from collections.abc import Iterable
from pathlib import Path

from smolkg.errors import Diagnostic
from smolkg.frontends.lsp.analysis import Analysis, analyse
from smolkg.frontends.lsp.buffers import Buffers, name_of
from smolkg.frontends.lsp.carrying import carried_over
from smolkg.frontends.lsp.projects import Project, projects_of
from smolkg.frontends.lsp.settings import LspSettings
from smolkg.runtime.checking import Annotation


class BufferFindings:
    """With `afresh`, no analysis of `earlier` counts as up to date."""

    def __init__(
        self, sources: Buffers, settings: LspSettings, earlier: "BufferFindings | None", afresh: bool
    ) -> None:
        self.sources = sources
        projects = projects_of(sources, settings)
        reusable = earlier.analyses if earlier and not afresh else {}
        self.analyses: dict[Project, Analysis] = analyse(projects, sources, settings.options, reusable)
        self._of_buffer = {name: self.analyses[project] for name, project in projects.items()}
        self._last_good: dict[str, Analysis] = {}
        for name, analysis in self._of_buffer.items():
            if analysis.annotations or not analysis.fault:
                self._last_good[name] = analysis
            elif earlier and name in earlier._last_good:
                self._last_good[name] = earlier._last_good[name]

    def analysis(self, name: str) -> Analysis | None:
        """That of a buffer as it is now."""
        return self._of_buffer.get(name)

    def last_good(self, name: str) -> Analysis | None:
        """That of a buffer as it was when it could last be checked."""
        return self._last_good.get(name)

    def annotations(self, name: str) -> Iterable[Annotation]:
        if not (good := self._last_good.get(name)):
            return ()
        found = good.annotations if good is self._of_buffer[name] else carried_over(good, self.sources)
        return (annotation for annotation in found if annotation.span.file == name)

    def diagnostics(self) -> dict[str, list[Diagnostic]]:
        """By file, also for one that is not open. One without a span is about the whole file."""
        found: dict[str, list[Diagnostic]] = {name: [] for name in self._of_buffer}
        for name, analysis in self._of_buffer.items():
            for diagnostic in analysis.diagnostics:
                home = self._home(diagnostic)
                if home:
                    found.setdefault(home, []).append(diagnostic)
                if not home or (home != name and diagnostic is analysis.fault):
                    found[name].append(_from_elsewhere(diagnostic))
        return {name: list(dict.fromkeys(diagnostics)) for name, diagnostics in found.items()}

    def _home(self, diagnostic: Diagnostic) -> str | None:
        if not diagnostic.span:
            return None
        file = diagnostic.span.file
        name = file if file in self.sources.buffers else name_of(file)
        return name if self.sources.uri(name) else None


def _from_elsewhere(diagnostic: Diagnostic) -> Diagnostic:
    if not diagnostic.span:
        return diagnostic
    place = diagnostic.span._replace(file=Path(diagnostic.span.file).name)
    return diagnostic._replace(message=f"{place}: {diagnostic.message}", span=None)
