"""The closing table: times, their ratios, and whether each target is met."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Target:
    """One column's time divided by another's, with a bound if there is one."""

    dividend: str
    divisor: str
    at_least: float = 0
    at_most: float = float("inf")

    def __str__(self):
        bound = f" >= {self.at_least:g}" if self.at_least else f" <= {self.at_most:g}"
        return f"{self.dividend}/{self.divisor}{bound if self.is_bounded else ''}"

    @property
    def is_bounded(self):
        return self.at_least > 0 or self.at_most < float("inf")

    def verdict(self, times):
        if self.dividend not in times or self.divisor not in times:
            return ""
        ratio = times[self.dividend] / times[self.divisor]
        shown = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.2f}"
        if not self.is_bounded:
            return shown
        return f"{shown} {'met   ' if self.at_least <= ratio <= self.at_most else 'MISSED'}"


@dataclass(frozen=True)
class Table:
    title: str
    columns: tuple[str, ...]
    targets: tuple[Target, ...]
    in_bytes: bool = False


class Scoreboard:
    def __init__(self):
        self._tables = {}

    def record(self, table, row, column, seconds):
        self._tables.setdefault(table, {}).setdefault(row, {})[column] = seconds

    def lines(self):
        for table, rows in self._tables.items():
            cells = [[table.title, *table.columns, *map(str, table.targets)]]
            for row, times in rows.items():
                show = _size if table.in_bytes else _duration
                shown = (show(times[column]) if column in times else "" for column in table.columns)
                cells.append([f"  {row}", *shown, *(target.verdict(times) for target in table.targets)])
            yield from _aligned(cells)
            yield ""


def _duration(seconds):
    if seconds < 1e-6:
        return f"{seconds * 1e9:.0f} ns"
    return f"{seconds * 1e6:.1f} us" if seconds < 1e-3 else f"{seconds * 1e3:,.1f} ms"


def _size(count):
    return f"{count / 1e6:,.2f} MB"


def _aligned(cells):
    first, *others = (max(map(len, column)) for column in zip(*cells, strict=True))
    for label, *rest in cells:
        yield "  ".join([label.ljust(first), *map(str.rjust, rest, others)]).rstrip()
