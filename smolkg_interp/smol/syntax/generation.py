"""Have Lark analyse the grammar, and give its tables as plain data."""

import re
from typing import Any

import lark
from lark.common import ParserConf
from lark.grammar import Rule
from lark.parsers.lalr_analysis import LALR_Analyzer, Shift

from smolkg_interp.smol.syntax.automaton import Production, Tables

_START = "start"


def tables_for(grammar: str) -> Tables:
    loaded = lark.Lark(grammar, parser="lalr", lexer="basic", start=_START)
    analyser: Any = LALR_Analyzer(ParserConf(loaded.rules, {}, [_START]))
    analyser.compute_lalr()
    table, numbers = analyser.parse_table, {rule: number for number, rule in enumerate(loaded.rules)}
    actions = {
        state: {str(symbol): to if action is Shift else ~numbers[to] for symbol, (action, to) in row.items()}
        for state, row in table.states.items()
    }
    patterns = {str(each.name): each.pattern for each in loaded.terminals}
    spelled = {pattern.value: name for name, pattern in patterns.items() if pattern.type == "str"}
    varying = [
        f"(?P<{name}>{pattern.to_regexp()})" for name, pattern in patterns.items() if pattern.type != "str"
    ]
    marks = sorted((mark for mark in spelled if not mark.isidentifier()), key=len, reverse=True)
    return Tables(
        "|".join([*varying, *map(re.escape, marks)]),
        frozenset(map(str, loaded.ignore_tokens)),
        spelled,
        actions,
        list(map(_production, loaded.rules)),
        table.start_states[_START],
        table.end_states[_START],
    )


def _production(rule: Rule) -> Production:
    symbols, parts = enumerate(rule.expansion), list[tuple[int | None, bool]]()
    for is_left_out in rule.options.empty_indices or [False] * len(rule.expansion):
        place, symbol = (None, None) if is_left_out else next(symbols)
        if symbol is None:
            parts.append((None, False))
        elif rule.options.keep_all_tokens or not getattr(symbol, "filter_out", False):
            parts.append((place, not symbol.is_term and symbol.name.startswith("_")))
    origin = str(rule.origin.name)
    name = None if origin.startswith("_") else str(rule.alias or origin)
    return origin, len(rule.expansion), parts, name, rule.options.expand1 and not rule.alias
