"""A parser of the command line under which a new flag takes no abbreviation from an older one."""

from argparse import ArgumentParser
from typing import Any

_RELEASES = (
    "--allow-host --argument --at --back --break-when --cors --domain --endpoint --every --execute --expect "
    "--format --help --host --inferred --input --jenaReasoner --load --mapping --materialise --materialize "
    "--max-rows --ontology --outdir --output --paused --peer --plan --port --prefix --prefixes --query "
    "--query-file --reasoner --replay --shapes --sparqlEndpoint --static --stdio --strict --timeout --to "
    "--token --verbose --version --watch --without",
)
"""The flags that each release has added, oldest first. Scripts may rely on their abbreviations."""


class StableParser(ArgumentParser):
    def _get_option_tuples(self, option_string: str) -> list[Any]:
        matches = super()._get_option_tuples(option_string)
        released = ([each for each in matches if each[1] in flags.split()] for flags in _RELEASES)
        return next(filter(None, released), matches)
