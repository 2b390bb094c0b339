"""From the text of a query or an update to its algebra."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from smolkg.languages.sparql.algebra import Query
from smolkg.languages.sparql.syntax.lexer import Token
from smolkg.languages.sparql.syntax.queries import QueryParser
from smolkg.text import Text

if TYPE_CHECKING:
    from smolkg.languages.sparql.updates import UpdateOperation


def parse_query(
    text: Text,
    prefixes: Mapping[str, str],
    base: str | None = None,
    parameters: bool = False,
    tokens: list[Token] | None = None,
) -> Query:
    """Parse a SPARQL 1.1 query into its algebra.

    Args:
        text: The query, with its place for messages.
        prefixes: Those that need no declaration.
        base: The IRI against which relative ones are resolved. With None and no BASE, they stay as they are.
        parameters: Whether `%1` or `%this` may stand for a term, or for a part of a string or an IRI.
        tokens: Those of the text, if it has been split already.

    Raises:
        InputError: The text is no query, is too large or too deeply nested, or calls an unknown function.
    """
    parser = QueryParser(text, prefixes, base, parameters, tokens)
    query = parser.parse()
    if parser.unsupported:
        raise parser.unsupported[0]
    return query


def parse_update(
    text: Text, prefixes: Mapping[str, str], base: str | None = None, bound: Collection[str] = ()
) -> "list[UpdateOperation]":
    """Parse a request of SPARQL 1.1 Update into its operations.

    Args:
        text: The request, with its place for messages.
        prefixes: Those that need no declaration.
        base: The IRI against which relative ones are resolved.
        bound: The names of the variables that the caller has values for. These may stand in DATA too.

    Raises:
        InputError: The text is no update, is too large or too deeply nested, or calls an unknown function.
    """
    from smolkg.languages.sparql.syntax.updates import UpdateParser

    parser = UpdateParser(text, prefixes, base, bound)
    operations = parser.operations()
    if parser.unsupported:
        raise parser.unsupported[0]
    return operations
