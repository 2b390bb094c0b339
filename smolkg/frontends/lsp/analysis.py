"""What the checks find in a project. Its program is loaded, and never run."""

import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from smolkg.errors import Diagnostic, Error, collecting_caveats
from smolkg.frontends.lsp.buffers import Buffers, name_of
from smolkg.frontends.lsp.projects import Project
from smolkg.frontends.lsp.queries import check_query
from smolkg.runtime.checking import Annotation
from smolkg.text import Text
from smolkg.workspace.options import Options
from smolkg.workspace.workspace import Workspace


class Analysis:
    """Makes the quick checks at once. `fault` is what kept the project from being checked."""

    def __init__(self, project: Project, sources: Buffers, options: Options) -> None:
        self.texts: dict[str, Text] = {}
        self.annotations: Sequence[Annotation] = ()
        self.fault: Diagnostic | None = None
        self.project = project
        self.options = options
        self.workspace: Workspace | None = None
        self._mapping = name_of(options.mapping) if options.mapping else None
        self._mapping_stamp = self._watch_mapping(sources)
        self._found: Sequence[Diagnostic] = ()
        self._caveats: list[Diagnostic] = []
        self._unfinished: Workspace | None = None
        with self._noting_faults():
            self.texts = _texts(project, sources)
            program = [self.texts[name] for name in project.program]
            ontologies = [self.texts[name] for name in project.ontologies]
            self.workspace = workspace = Workspace(program, ontologies, replace(options, checking=True))
            if project.query:
                self.annotations, self._found = check_query(workspace, self.texts[project.query])
            else:
                self._found = workspace.checks.diagnose(thorough=False)
                self.annotations = workspace.checks.annotations()
                self._unfinished = workspace
        self.quick_diagnostics = self.diagnostics

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return [*filter(None, [self.fault]), *self._found, *self._caveats]

    def finish(self) -> None:
        """Add the checks that reason with the ontology, which may take long."""
        workspace, self._unfinished = self._unfinished, None
        if workspace:
            with self._noting_faults():
                self._found = workspace.checks.diagnose(thorough=True)

    def holds_for(self, sources: Buffers) -> bool:
        try:
            texts = _texts(self.project, sources)
        except Error:
            return False
        return texts == self.texts and self._watch_mapping(sources) == self._mapping_stamp

    def _watch_mapping(self, sources: Buffers) -> object:
        return self._mapping and sources.watch(self._mapping)

    @contextmanager
    def _noting_faults(self) -> Iterator[None]:
        with collecting_caveats() as caveats:
            try:
                yield
            except Error as error:
                self.fault = error.as_diagnostic("input")
            except Exception as error:  # the server must outlive a fault of a checker
                traceback.print_exc()
                self.fault = Diagnostic("internal", f"smolkg failed to check this: {error!r}")
        self._caveats = [*self._caveats, *(caveat.as_diagnostic("caveat") for caveat in caveats)]


def _texts(project: Project, sources: Buffers) -> dict[str, Text]:
    return {name: sources.text(name) for name in project.names}


def analyse(
    projects: Mapping[str, Project], sources: Buffers, options: Options, earlier: Mapping[Project, Analysis]
) -> dict[Project, Analysis]:
    """Only what has changed is checked again."""
    return {
        project: earlier[project]
        if project in earlier and earlier[project].holds_for(sources)
        else Analysis(project, sources, options)
        for project in dict.fromkeys(projects.values())
    }
