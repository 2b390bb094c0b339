"""A variable that nothing binds, and a binding for a variable that the question lacks."""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain

from smolkg.engine.hints.inquiry import Inquiry
from smolkg.engine.hints.spelling import nearest
from smolkg.errors import Hint, Span
from smolkg.languages.sparql import algebra as a
from smolkg.languages.sparql.updates import Modify, UpdateOperation
from smolkg.languages.sparql.variables import in_scope, is_visible
from smolkg.rdf.patterns import Var
from smolkg.text import Text

_MAY_BE_MEANT = ("BOUND", "COALESCE", "BIND")  # a variable that is never bound has its uses in these
_MOST_LISTED = 6
_VARIABLE = re.compile(r"[?$](\w+)")


def check_variables(inquiry: Inquiry) -> None:
    outline, given = inquiry.outline, inquiry.given
    for variable, use, pattern in outline.uses:
        if variable in given or not is_visible(variable):
            continue
        if variable not in outline.binders:
            _tell_of_unbound(inquiry, variable, use)
        elif use not in _MAY_BE_MEANT and _is_kept_by_subquery(variable, pattern):
            message = f"?{variable.name} is bound only inside a subquery, which does not select it"
            inquiry.tell(message, variable, "add it to the SELECT of the subquery")
    if given:
        known = {*outline.binders, *(variable for variable, _, _ in outline.uses)}
        known.update(each for service in inquiry.located.query.services for each in service.text)  # type: ignore[misc]
        unused = [each.name for each in given if each not in known and is_visible(each)]
        free = [each.name for each in outline.binders if is_visible(each) and each not in given]
        for name in unused:
            place = next(filter(None, map(inquiry.located.place, map(Var, _nearest(name, free)))), None)
            span = inquiry.located.text.span(*place) if place else inquiry.span(None)
            inquiry.hints.append(_unused_binding(name, free, "query", span))


def hints_for_update(
    text: Text, operations: Iterable[UpdateOperation], given: Collection[str]
) -> Iterator[Hint]:
    """For the bindings and the templates of an update. Its patterns are examined like queries."""
    written = {found[1]: found.span() for found in reversed(list(_VARIABLE.finditer(text.content)))}
    free = [each for each in written if each not in given]
    for name in (each for each in given if each not in written):
        span = next((text.span(*written[each]) for each in _nearest(name, free)), text.span(0))
        yield _unused_binding(name, free, "update", span)
    for operation in (each for each in operations if isinstance(each, Modify)):
        where = operation.where
        known = {*given, *(each.name for each in (where.select.variables if where else ()))}
        for part in dict.fromkeys(chain(*operation.delete, *operation.insert)):
            if type(part) is Var and part.name not in known:
                bound = (
                    [each.name for each in in_scope(where.select.pattern) if is_visible(each)]
                    if where
                    else []
                )
                message = f"nothing binds ?{part.name}, so the triples with it are left out"
                span = text.span(*written.get(part.name, operation.at))
                yield Hint(message, span, _fix(part.name, bound, "the patterns bind"))


def _unused_binding(name: str, variables: Collection[str], kind: str, span: Span | None) -> Hint:
    """The hint for a value that was given under a name which is none of a text's `variables`."""
    message = f"the {kind} has no variable ?{name}, so the value that is given for it has no effect"
    return Hint(message, span, _fix(name, variables, "it has"))


def _tell_of_unbound(inquiry: Inquiry, variable: Var, use: str) -> None:
    bound = [each.name for each in (*inquiry.outline.binders, *inquiry.given) if is_visible(each)]
    if use not in _MAY_BE_MEANT or (len(variable.name) > 2 and nearest(variable.name, bound)):
        message, fix = f"nothing binds ?{variable.name}", _fix(variable.name, bound, "the query binds")
        effect = {"FILTER": ", so the test of it cannot be true", "SELECT": ", so it never has a value"}
        inquiry.tell(message + effect.get(use, ""), variable, fix)


def _is_kept_by_subquery(variable: Var, pattern: a.Pattern) -> bool:
    """Whether a subquery within a pattern binds it, and the pattern does not."""
    match pattern:
        case a.BGP():
            return False
        case a.Select(inner, selected):
            return variable not in selected and variable in in_scope(inner)
        case a.Join(parts) | a.Union(parts):
            is_kept = any(_is_kept_by_subquery(variable, part) for part in parts)
        case a.LeftJoin(left, right):
            is_kept = _is_kept_by_subquery(variable, left) or _is_kept_by_subquery(variable, right)
        case a.Filter(inner) | a.Extend(inner) | a.Minus(inner):
            is_kept = _is_kept_by_subquery(variable, inner)
        case _:
            return False
    return is_kept and variable not in in_scope(pattern)


def _nearest(name: str, others: Iterable[str]) -> list[str]:
    from difflib import get_close_matches

    others = list(dict.fromkeys(others))
    return nearest(name, others)[:1] or get_close_matches(name, others, n=1)


def _fix(name: str, others: Collection[str], verb: str) -> str:
    if near := _nearest(name, others):
        return f"did you mean ?{near[0]}?"
    listed = [f"?{each}" for each in dict.fromkeys(others)]
    more = ", …" * (len(listed) > _MOST_LISTED)
    return f"{verb} {', '.join(listed[:_MOST_LISTED])}{more}" if listed else "leave it out"
