"""An LALR parser that runs on the tables which Lark makes, and does not need Lark itself."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple, TypeAlias

END = "$END"

Production: TypeAlias = tuple[str, int, list[tuple[int | None, bool]], str | None, bool]
"""A rule, its number of symbols, its parts, the name of what it builds, and whether one part stands for it.

A part is the place of a symbol, or None for an option that is left out, and whether its own parts are taken
in its stead. Without a name, a production gives the list of its parts.
"""

Build: TypeAlias = Callable[[str, int, int, list[Any]], object]
"""Takes the name of a production, the offsets of its start and end, and its parts."""


class Tables(NamedTuple):
    """An action is the next state, or else the complement of the number of a production."""

    token_pattern: str
    ignored: frozenset[str]
    terminals_by_spelling: dict[str, str]
    actions: dict[int, dict[str, int]]
    productions: list[Production]
    first_state: int
    last_state: int


class Automaton:
    def __init__(self, tables: Tables, build: Build) -> None:
        self._actions = tables.actions
        self._productions = tables.productions
        self._last_state = tables.last_state
        self._build = build
        self._states = [tables.first_state]
        self._values: list[Any] = []
        self._spans: list[tuple[int, int] | None] = []

    def choices(self) -> Collection[str]:
        """All terminals that may come next, and some that `accepts` would rule out."""
        return self._actions[self._states[-1]]

    def feed(self, terminal: str, value: object, start: int, end: int) -> bool:
        """Take the next token, and say whether it fits."""
        states = self._states
        while (action := self._actions[states[-1]].get(terminal)) is not None:
            if action >= 0:
                states.append(action)
                self._values.append(value)
                self._spans.append((start, end))
                return True
            self._reduce(self._productions[~action])
            if terminal == END and states[-1] == self._last_state:
                return True
        return False

    def result(self) -> Any:
        """What was built, once END has been fed."""
        return self._values[-1]

    def accepts(self, terminal: str) -> bool:
        states = self._states.copy()
        while (action := self._actions[states[-1]].get(terminal)) is not None and action < 0:
            self._go_up(states, self._productions[~action])
            if terminal == END and states[-1] == self._last_state:
                break
        return action is not None

    def _go_up(self, states: list[int], production: Production) -> None:
        del states[len(states) - production[1] :]
        states.append(self._actions[states[-1]][production[0]])

    def _reduce(self, production: Production) -> None:
        _, length, layout, name, one_stands_for_it = production
        self._go_up(self._states, production)
        first = len(self._values) - length
        parts: list[Any] = []
        for place, is_spliced in layout:
            part = None if place is None else self._values[first + place]
            if not is_spliced:
                parts.append(part)
            elif parts:
                parts += part or ()
            else:
                parts = part or []  # a repetition grows in place
        spans = list(filter(None, self._spans[first:]))
        span = (spans[0][0], spans[-1][1]) if spans else None
        if one_stands_for_it and len(parts) == 1:
            value = parts[0]
        else:
            value = self._build(name, *(span or (0, 0)), parts) if name else parts
        self._values[first:], self._spans[first:] = [value], [span]
