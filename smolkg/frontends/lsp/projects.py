"""Which files are checked together with the one that is being edited."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from smolkg.errors import InputError
from smolkg.frontends.lsp.buffers import Buffers, name_of
from smolkg.frontends.lsp.settings import LspSettings
from smolkg.runtime.plugins import Outline, interpreter_for, outliner_for
from smolkg.text import Text

_RDF_SUFFIXES = (".ttl", ".owl", ".rdf", ".ofn", ".owx", ".trig", ".nt", ".nq", ".jsonld")
_QUERY_SUFFIXES = (".rq", ".sparql")


class Project(NamedTuple):
    program: tuple[str, ...]
    ontologies: tuple[str, ...]
    query: str | None = None  # if so, the other files only give it its meaning

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.program, *self.ontologies, *filter(None, [self.query]))


def projects_of(sources: Buffers, settings: LspSettings) -> dict[str, Project]:
    """For each buffer that smolkg can read."""
    named = [name_of(path) for path in settings.files]
    program = tuple(name for name in named if _is_program(_suffix(name)))
    ontologies = (*(name for name in named if name not in program), *map(name_of, settings.ontologies))
    projects = {}
    for name in sources.buffers:
        if _is_program(_suffix(name)):
            files = program if name in program else _program_around(name, sources)
            projects[name] = Project(files, ontologies or _ontologies_beside(files, sources))
        elif _suffix(name) in _QUERY_SUFFIXES:
            files = program or _program_beside(name, sources)
            projects[name] = Project(files, ontologies or _ontologies_beside((name, *files), sources), name)
    users = {name: project for project in projects.values() for name in project.ontologies}
    for name in sources.buffers:
        if name in ontologies or _suffix(name) in _RDF_SUFFIXES:
            projects[name] = users.get(name) or Project((), ontologies if name in ontologies else (name,))
    return projects


def projects_sharing(name: str, project: Project, sources: Buffers) -> list[Project]:
    """The other programs in the folder of a project's file that have that file too."""
    others = (
        each for each in sources.beside(name) if _suffix(each) == _suffix(name) and each not in project.names
    )
    programs = dict.fromkeys(_program_around(each, sources) for each in others)
    return [
        Project(files, _ontologies_beside(files, sources) or project.ontologies)
        for files in programs
        if name in files
    ]


def _program_around(name: str, sources: Buffers) -> tuple[str, ...]:
    """The first program in the folder that needs this file, or else the file with what it needs."""
    outlines = {}
    for other in (name, *sources.beside(name)):
        if _suffix(other) == _suffix(name):
            # A file that cannot be read, or that an interpreter fails on, supplies nothing.
            with suppress(Exception):
                if outline := _outline(sources.text(other)):
                    outlines[other] = outline
    if name not in outlines:
        return (name,)
    starts = [name] if outlines[name].is_start else [each for each in outlines if outlines[each].is_start]
    programs = (_with_suppliers(start, outlines) for start in (*starts, name))
    return tuple(sorted(next(files for files in programs if name in files)))


def _program_beside(query: str, sources: Buffers) -> tuple[str, ...]:
    """The one of the query's stem."""
    namesakes = (name for name in sources.beside(query) if Path(name).stem == Path(query).stem)
    start = next((name for name in namesakes if _is_program(_suffix(name))), None)
    return _program_around(start, sources) if start else ()


def _with_suppliers(first: str, outlines: Mapping[str, Outline]) -> list[str]:
    files = [first]
    declared, has_start = set(outlines[first].declared), outlines[first].is_start
    for file in files:  # which grow meanwhile
        for other, outline in outlines.items():
            lacking = outlines[file].mentioned - declared
            if lacking & outline.declared and not (has_start and outline.is_start):
                files.append(other)
                declared |= outline.declared
                has_start |= outline.is_start
    return files


def _ontologies_beside(files: Sequence[str], sources: Buffers) -> tuple[str, ...]:
    """For each file, the first of its stem. Others are likely the same in another format."""
    beside = set(sources.beside(files[0]))
    found = (
        next((each for suffix in _RDF_SUFFIXES if (each := str(file.with_suffix(suffix))) in beside), None)
        for file in map(Path, files)
    )
    return tuple(dict.fromkeys(filter(None, found)))


@lru_cache(maxsize=1024)
def _outline(text: Text) -> Outline | None:
    outliner = _outliner_for(_suffix(text.name))
    return outliner(text) if outliner else None


_outliner_for = cache(outliner_for)


@cache
def _is_program(suffix: str) -> bool:
    try:
        return interpreter_for(suffix) is not None
    except InputError:  # a faulty interpreter, which the check reports
        return True


def _suffix(name: str) -> str:
    return Path(name).suffix.lower()
