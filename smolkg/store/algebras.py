"""A query that rdflib has parsed, and whose text is gone. rdflib evaluates it, and knows no allowed hosts."""

from typing import Any

from smolkg.errors import InputError

_FETCHING = {"ServiceGraphPattern": "SERVICE", "DatasetClause": "FROM"}


def refuse_fetching(query: Any) -> None:
    pending = [query.algebra]
    while pending:
        if isinstance(part := pending.pop(), dict):
            if keyword := _FETCHING.get(getattr(part, "name", "")):
                hint = "give the query as text, or by way of prepareQuery"
                raise InputError(f"rdflib would fetch what this query's {keyword} names", hint=hint)
            pending += [*dict.values(part), *getattr(part, "__dict__", {}).values()]
        elif isinstance(part, list | tuple):
            pending += part
