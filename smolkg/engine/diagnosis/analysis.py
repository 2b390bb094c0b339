"""A query's plan with the rows and the time of each step, as it really ran."""

from collections.abc import Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any, NamedTuple

from smolkg.base.printable import Printable, counted, html_rows, preformatted, text_rows
from smolkg.engine.engine import Engine
from smolkg.engine.hints.advice import ROWS_LOOKED_AT, advise
from smolkg.engine.prepared import PreparedQuery
from smolkg.query.codegen.metering import Meter
from smolkg.query.plan.explain import plan_lines
from smolkg.rdf.values import Value


class PlanStep(NamedTuple):
    """One line of a plan that has run. A line that is no operator, such as a heading, has no figures.

    Attributes:
        text: The line, as `--plan` prints it.
        depth: How many steps it lies within.
        runs: How often it was reached, or None.
        rows: How often it went on to the next step, or None.
        seconds: The time in it, without that of the steps within it and after it, or None.
    """

    text: str
    depth: int
    runs: int | None
    rows: int | None
    seconds: float | None


@dataclass(frozen=True, repr=False)
class AnalyzedPlan(Printable):
    """The plan of a query, with what each step did in one run. It prints as a table.

    Attributes:
        steps: The lines of the plan.
        rows: The number of solutions.
        planning_seconds: The time to plan the query and compile it, where that was not done before.
        seconds: The time of the run. Measuring adds to it, most of all for steps that do little.
    """

    steps: Sequence[PlanStep]
    rows: int
    planning_seconds: float
    seconds: float

    def as_json(self) -> dict[str, Any]:
        """Give it in a form that `json.dumps` takes.

        Returns:
            Its attributes by name, with a dictionary for each step.
        """
        return vars(self) | {"steps": [each._asdict() for each in self.steps]}

    def __str__(self) -> str:
        return "\n".join([*text_rows(*self._table()), self._summary()])

    def _repr_html_(self) -> str:
        slowest = max(range(len(self.steps)), key=lambda place: self.steps[place].seconds or 0)
        return html_rows(*self._table(), slowest) + preformatted(self._summary())

    def _table(self) -> tuple[list[str], list[list[str]]]:
        return ["in", "out", "ms", "step"], [
            [
                *("" if number is None else f"{number:,}" for number in (each.runs, each.rows)),
                "" if each.seconds is None else _milliseconds(each.seconds),
                "    " * each.depth + each.text,
            ]
            for each in self.steps
        ]

    def _summary(self) -> str:
        ran, planned = map(_milliseconds, (self.seconds, self.planning_seconds))
        return f"# {counted(self.rows, 'row')} in {ran} ms, after {planned} ms of planning"


def analyze(engine: Engine, prepared: PreparedQuery, arguments: Sequence[Value] = ()) -> AnalyzedPlan:
    """Run a query once, as loops and with no kept answer, and measure each step.

    Args:
        engine: The one that has prepared it.
        prepared: The query, with a plan of its own.
        arguments: A value for each of its parameters.

    Raises:
        Error: As a run of the query does.
    """
    start = perf_counter()
    meter = Meter(plan := prepared.plan(arguments))
    run = prepared.compiled_by(meter.compile, arguments)
    planning_seconds, first, total = perf_counter() - start, [], 0
    meter.start()
    for row in run():
        if (total := total + 1) <= ROWS_LOOKED_AT:
            first.append(row)
        if prepared.query.form == "ASK":
            break
    meter.resume(meter.whole)
    steps, seconds = [], meter.whole.seconds
    *lines, (_, last, _) = plan_lines(plan, engine.show, engine.show_tabled)
    for depth, text, operator in lines:
        if operator is None:
            steps.append(PlanStep(text, depth, None, None, None))
        else:
            gauge = meter.gauge(operator)
            steps.append(PlanStep(text, depth, gauge.runs, gauge.rows, gauge.seconds))
            seconds += gauge.seconds
    steps.append(PlanStep(last, 0, total, total, meter.whole.seconds))
    advise(engine, prepared, arguments, first)
    return AnalyzedPlan(steps, total, planning_seconds, seconds)


def _milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.3f}"
