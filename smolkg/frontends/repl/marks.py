"""The commands that mark states, and go back to them."""

import re
from datetime import datetime
from typing import TYPE_CHECKING

from smolkg.errors import InputError
from smolkg.frontends.repl import arguments
from smolkg.frontends.repl.session import Session
from smolkg.frontends.terminal import say
from smolkg.text import Text

if TYPE_CHECKING:
    from smolkg.rules.lifting.marks import Mark

_MOST_LISTED = 40


def mark(session: Session, label: Text) -> None:
    from smolkg.workspace import history

    say(_described(history.mark(session.workspace, arguments.unquoted(label).content or None)))


def marks(session: Session, _: Text) -> None:
    kept = _kept(session)
    earlier = (
        [f"{len(kept) - _MOST_LISTED:,} earlier ones, from {kept[0].number}"] if kept[_MOST_LISTED:] else []
    )
    say("\n".join([*earlier, *map(_described, kept[-_MOST_LISTED:])]))


def at(session: Session, number: Text) -> None:
    _go(session, None if number.content.lower() == "now" else _number(number))


def back(session: Session, steps: Text) -> None:
    kept = _kept(session)
    start = session.past.mark.number if session.past else kept[-1].number + 1
    _go(session, max(kept[0].number, start - _steps(steps)))


def forward(session: Session, steps: Text) -> None:
    goal = session.past and session.past.mark.number + _steps(steps)
    _go(session, goal if goal and goal <= _kept(session)[-1].number else None)


def diff(session: Session, numbers: Text) -> None:
    from smolkg.workspace import history

    first, second = arguments.first_word(numbers)
    shown = session.past.mark.number if session.past else _kept(session)[-1].number
    ends = _number(first) if first.content else shown - 1, _number(second) if second.content else shown
    added, removed = history.changes(session.workspace, *ends)
    show = session.workspace.engine.show
    lines = [
        (list(map(show, each)), sign) for sign, found in (("-", removed), ("+", added)) for each in found
    ]
    lines.sort(key=lambda line: line[0][:2])
    say("\n".join(f"{sign} {' '.join(terms)} ." for terms, sign in lines) or "no change")


def _go(session: Session, number: int | None) -> None:
    from smolkg.workspace.history import PastWorkspace

    session.past = None if number is None else PastWorkspace(session.workspace, number)
    say(f"questions are about {_described(session.past.mark) if session.past else 'the present'}")


def _kept(session: Session) -> "list[Mark]":
    from smolkg.workspace import history

    if not (kept := history.marks(session.workspace)):
        raise InputError("no state has been marked", hint="write 'mark', or start with --history N")
    return kept


def _described(mark: "Mark") -> str:
    place = f"{mark.span.file}:{mark.span.line}" if mark.span else None
    time = datetime.fromtimestamp(mark.time).strftime("%H:%M:%S")
    return ", ".join(filter(None, [f"mark {mark.number}", mark.label, place, time]))


def _number(word: Text) -> int:
    if not re.fullmatch("[0-9]{1,18}", word.content):
        raise arguments.fault(word, "expected the number of a mark", "'marks' lists them")
    return int(word.content)


def _steps(word: Text) -> int:
    return arguments.number(word, "a number of marks") if word.content else 1
