"""The flags that say how a program is loaded: one table, for the commands `smolkg` and `smol`."""

from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from smolkg.rdf.remote.addresses import RETRY_SECONDS
from smolkg.runtime.language import DIALECTS
from smolkg.workspace.options import NULLS, REASONERS, SOURCES, Options, options_from


class _Flag(NamedTuple):
    """Its spelling for `smolkg`, its spellings for `smol` if it has any there, and what argparse is told."""

    flag: str
    in_smol: tuple[str, ...]
    summary: str
    settings: Mapping[str, Any]


def _prefix(text: str) -> tuple[str, str]:
    name, equals, iri = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"expected name=IRI, not '{text}'")
    return name.strip().removesuffix(":"), iri.strip()


def _repeatable(**settings: Any) -> dict[str, Any]:
    return {"action": "append", "default": [], **settings}


# By the keywords of `smolkg.load`.
_FLAGS = {
    "ontology": _Flag(
        "--ontology", ("-b", "--back"), "an RDF file (repeatable)", _repeatable(type=Path, metavar="F")
    ),
    "rules": _Flag(
        "--rules",
        ("--rules",),
        "a file of CONSTRUCT queries, as rules (repeatable)",
        _repeatable(type=Path, metavar="F"),
    ),
    "domain": _Flag("--domain", ("-d", "--domain"), "what the prefix domain: stands for", {"metavar": "IRI"}),
    "prefixes": _Flag(
        "--prefix",
        ("-p", "--prefixes"),
        "a prefix (repeatable)",
        _repeatable(type=_prefix, metavar="name=IRI"),
    ),
    "reasoner": _Flag(
        "--reasoner",
        ("-j", "--jenaReasoner"),
        "default: owl",
        {"type": str.lower, "choices": REASONERS, "default": "owl"},
    ),
    "mapping": _Flag(
        "--mapping", (), "default: direct, or python for a Python script", {"metavar": "NAME|FILE"}
    ),
    "without": _Flag("--without", (), "switch a source off (repeatable)", _repeatable(choices=SOURCES)),
    "endpoint": _Flag(
        "--endpoint",
        ("-s", "--sparqlEndpoint"),
        "a SPARQL endpoint whose triples are background knowledge",
        {"metavar": "URL"},
    ),
    "allow_hosts": _Flag(
        "--allow-host",
        ("--allow-host",),
        "let SERVICE ask this host (repeatable)",
        _repeatable(metavar="HOST[:PORT]"),
    ),
    "retry": _Flag(
        "--retry",
        ("--retry",),
        f"try a server that fails again for so long; default: {RETRY_SECONDS}",
        {"type": float, "default": RETRY_SECONDS, "metavar": "SECONDS"},
    ),
    "watch": _Flag("--watch", ("--watch",), "reload an RDF file when it changes", {"action": "store_true"}),
    "writable": _Flag("--writable", (), "take SPARQL updates", {"action": "store_true"}),
    "history": _Flag(
        "--history", (), "mark each breakpoint, and keep the last N marks", {"type": int, "metavar": "N"}
    ),
    "dialect": _Flag(
        "--dialect", (), "SMOL: whose meaning a program has", {"choices": DIALECTS, "default": "default"}
    ),
    "lift_hidden": _Flag(
        "--lift-hidden", ("--lift-hidden",), "SMOL: lift hidden fields too", {"action": "store_true"}
    ),
    "private": _Flag(
        "--private", (), "Python: also walk through _names and weak containers", {"action": "store_true"}
    ),
    "properties": _Flag(
        "--properties", (), "Python: run the getters that a question names", {"action": "store_true"}
    ),
    "nulls": _Flag(
        "--nulls",
        (),
        "Python: omit gives no triple for None, NaT or NaN",
        {"choices": NULLS, "default": "keep"},
    ),
    "adapters": _Flag(
        "--adapters",
        (),
        "Python: show libraries' objects by their public interfaces",
        {"action": BooleanOptionalAction, "default": True},
    ),
}


def add_flags(parser: ArgumentParser, *keywords: str) -> None:
    """Add the flags for some keywords, as `smolkg` spells them."""
    for keyword in keywords:
        flag = _FLAGS[keyword]
        parser.add_argument(flag.flag, dest=keyword, help=flag.summary, **flag.settings)


def add_smol_flags(parser: ArgumentParser) -> None:
    """Add all the flags that `smol` has, as it spells them."""
    for keyword, flag in _FLAGS.items():
        if flag.in_smol:
            parser.add_argument(*flag.in_smol, dest=keyword, help=flag.summary, **flag.settings)


def workspace_options(given: Namespace, **more: Any) -> Options:
    """The options that the flags have set, and `more`. The ontologies are files, and not among them."""
    keywords = {keyword: value for keyword, value in vars(given).items() if keyword in _FLAGS}
    del keywords["ontology"]
    return options_from(**keywords, **more)


def given_keywords(given: Namespace) -> dict[str, Any]:
    """The keywords of `load` whose flags have another value than their default."""
    defaults = ArgumentParser(add_help=False)
    add_flags(defaults, *_FLAGS)
    values = {keyword: value for keyword, value in vars(given).items() if keyword in _FLAGS}
    return {keyword: value for keyword, value in values.items() if value != defaults.get_default(keyword)}
