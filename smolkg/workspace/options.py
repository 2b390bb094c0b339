"""How a program and its files are to be loaded."""

import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, TextIO

from smolkg.errors import InputError, described, did_you_mean
from smolkg.rdf.remote.addresses import RETRY_SECONDS
from smolkg.rdf.vocabulary import standard_prefixes
from smolkg.runtime.adapters import Adapter
from smolkg.runtime.language import DIALECTS
from smolkg.runtime.launch import Launch
from smolkg.text import Text

REASONERS = ("off", "rdfs", "owl")
NULLS = ("keep", "omit")
SOURCES = ("heap", "stack", "classes", "smol", "domain")


@dataclass(frozen=True)
class Options:
    domain: str | None = None
    prefixes: Mapping[str, str] = field(default_factory=dict)
    reasoner: str = "owl"
    rules: Sequence[Path | Text] = ()
    mapping: str | Path | None = None  # the interpreter's own
    without: Collection[str] = ()
    output: TextIO | None = None
    launch: Launch = field(default_factory=Launch)
    copied: Collection[str] = ()  # the sources that are not virtual
    unguarded: Collection[str] = ()  # those that are generated whole for each question
    materialises: bool = True  # or else each query searches the heap, for comparison
    checking: bool = False  # a program that cannot run is loaded as far as possible, for `diagnose`
    endpoint: str | None = field(default=None, repr=False)  # its triples are background knowledge
    allow_hosts: Collection[str] = ()  # for SERVICE, and for redirects
    retry: float = RETRY_SECONDS  # for which a server that fails is tried again
    watch: bool = False  # reload the RDF files when they change
    writable: bool = False  # updates are taken
    history: int | None = None  # mark each breakpoint, and keep so many marks
    dialect: str = "default"  # this and the next are for SMOL
    lift_hidden: bool = False
    private: bool = False  # this and the rest are for Python objects
    properties: bool = False
    nulls: str = "keep"
    adapters: bool | Collection[Adapter] = True


def options_from(**given: Any) -> Options:
    """Options from the keywords of `load` or `lift`, in any of the forms that those take."""
    for several in {"without", "allow_hosts"} & given.keys():
        given[several] = [given[several]] if isinstance(given[several], str) else given[several]
    rules = given.get("rules") or ()
    given["rules"] = list(map(_rule_source, [rules] if isinstance(rules, str | PathLike) else rules))
    if isinstance(given.get("mapping"), PathLike):
        given["mapping"] = Path(given["mapping"])
    if not isinstance(adapters := given.get("adapters", True), bool):
        given["adapters"] = list(adapters) if isinstance(adapters, Iterable) else [adapters]
    given["prefixes"] = dict(given.get("prefixes") or {})
    return Options(**given)


def _rule_source(given: object) -> Path | Text:
    if isinstance(given, str) and "{" in given and not os.path.isfile(given):  # noqa: PTH113 - it may be long
        return Text(given, "<rules>")
    if not isinstance(given, str | PathLike):
        raise InputError(f"rules are given as a file or a text, not as {described(given)}")
    return Path(given)


def check_options(options: Options) -> None:
    _check_choice("reasoner", options.reasoner, REASONERS)
    _check_choice("dialect", options.dialect, DIALECTS)
    _check_choice("way with nulls", options.nulls, NULLS)
    for each in () if isinstance(options.adapters, bool) else options.adapters:
        if not isinstance(each, Adapter) or not isinstance(each.cls, type):
            raise InputError(
                f"{described(each)} is not an adapter", hint="make one with smolkg.Adapter(cls, ...)"
            )
    if options.history is not None and (type(options.history) is not int or options.history < 1):
        raise InputError(f"the history is a number of marks, from 1 on, not {described(options.history)}")
    for source in options.without:
        _check_choice("source", source, SOURCES)


def _check_choice(what: str, given: str, choices: Sequence[str]) -> None:
    if given not in choices:
        hint = did_you_mean(str(given), choices) or f"choose from {', '.join(choices)}"
        raise InputError(f"there is no {what} '{given}'", hint=hint)


def declared_prefixes(options: Options) -> dict[str, str]:
    given = {**({} if options.domain is None else {"domain": options.domain}), **options.prefixes}
    prefixes = {name: str(iri).removeprefix("<").removesuffix(">") for name, iri in given.items()}
    for name, iri in prefixes.items():
        if not re.fullmatch(r"([^\W\d_]([\w.-]*[\w-])?)?", name):
            raise InputError(f"'{name}' cannot be the name of a prefix")
        if not re.fullmatch(r'[A-Za-z][A-Za-z0-9+.-]*:[^\s<>"{}|^`\\]*', iri):
            raise InputError(f"the prefix '{name}' needs an absolute IRI, not '{iri}'")
    return standard_prefixes() | prefixes
