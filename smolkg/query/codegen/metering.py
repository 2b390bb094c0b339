"""Code for a plan that also counts the rows of each operator, and the time that is spent in it."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial
from time import perf_counter
from typing import Any

from smolkg.query.codegen.operands import Environment
from smolkg.query.codegen.pipeline import Compiled, ExecutionContext, PipelineWriter, compile_plan
from smolkg.query.plan import operators as op
from smolkg.query.plan.liveness import all_operators, inner_plans
from smolkg.rules.datalog.terms import Arg


class Gauge:
    """What one operator has done: how often it was reached, how often it went on, and for how long it ran."""

    __slots__ = ("rows", "runs", "seconds")

    def __init__(self) -> None:
        self.runs = self.rows = 0
        self.seconds = 0.0


class Meter:
    """Operators run inside each other, so one clock is handed from gauge to gauge.

    Attributes:
        whole: The gauge for the time that belongs to no operator.
    """

    def __init__(self, plan: op.Plan) -> None:
        self.whole = self._current = Gauge()
        self._plan = plan
        self._gauges = {id(operator): Gauge() for operator in all_operators(plan)}
        self._around = {
            id(inner): self._gauges[id(operator)]
            for operator in all_operators(plan)
            for part in inner_plans(operator)
            for inner in part.operators
        }
        self._since = 0.0

    def compile(self, context: ExecutionContext, parameters: Mapping[Arg, type | None]) -> Compiled:
        """Like `compile_plan`. Call `start` before the run, and `resume(whole)` after it."""
        return compile_plan(self._plan, context, parameters, new_writer=partial(_MeteredWriter, self))

    def gauge(self, operator: op.Operator) -> Gauge:
        return self._gauges[id(operator)]

    def around(self, operator: op.Operator) -> Gauge:
        """That of the operator whose inner plan it is in."""
        return self._around.get(id(operator), self.whole)

    def start(self) -> None:
        self._since = perf_counter()

    def resume(self, gauge: Gauge, runs: int = 0) -> None:
        """The clock is read twice, so that little of the time for this counts."""
        now = perf_counter()
        self._current.seconds += now - self._since
        self._current = gauge
        gauge.runs += runs
        self._since = perf_counter()

    def go_on(self, gauge: Gauge, around: Gauge) -> None:
        now = perf_counter()
        self._current.seconds += now - self._since
        self._current = around
        gauge.rows += 1
        self._since = perf_counter()


class _MeteredWriter(PipelineWriter):
    def __init__(self, meter: Meter, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._meter = meter

    def _before(self, operator: op.Operator, blocks: ExitStack) -> None:
        meter = self._meter
        self._call(meter.resume, meter.gauge(operator), 1)
        blocks.callback(self._call, meter.resume, meter.around(operator))

    def _after(self, operator: op.Operator, blocks: ExitStack) -> None:
        meter = self._meter
        self._call(meter.go_on, meter.gauge(operator), meter.around(operator))
        blocks.callback(self._call, meter.resume, meter.gauge(operator))

    def _is_inlined(self, operator: op.UnionAll, small: bool) -> bool:
        """An outlined union meets its operator a second time, and would count twice."""
        is_inlined = super()._is_inlined(operator, small)
        if not is_inlined:
            self._call(_take_back, self._meter.gauge(operator), 1, 0)
        return is_inlined

    def _from_outline(self, plan: op.Plan, environment: Environment, blocks: ExitStack) -> Any:
        outs = super()._from_outline(plan, environment, blocks)
        self._call(_take_back, self._meter.gauge(plan.operators[0]), 0, 1)
        return outs

    def _holds(self, plan: op.Plan, environment: Environment) -> str:
        return f"(next({self._outlined(plan, environment)[0]}, None) is not None)"

    def _call(self, function: Callable[..., None], *arguments: object) -> None:
        self._source.line(self._source.call(function, *map(self._source.ref, arguments)))


def _take_back(gauge: Gauge, runs: int, rows: int) -> None:
    gauge.runs -= runs
    gauge.rows -= rows
