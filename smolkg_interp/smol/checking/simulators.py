"""The types of FMUs: their ports, what they all have beside those, and `simulate`."""

from smolkg.errors import InputError, did_you_mean
from smolkg.text import Text
from smolkg_interp.smol.checking.context import CheckingContext, Infer
from smolkg_interp.smol.checking.findings import Findings, leading
from smolkg_interp.smol.checking.types import (
    ANYTHING,
    DOUBLE,
    NAMED,
    STRING,
    UNIT,
    UNKNOWN,
    PortType,
    SimulatorType,
    Type,
)
from smolkg_interp.smol.fmi.description import Model, read_model
from smolkg_interp.smol.machine.reflection import named_file
from smolkg_interp.smol.syntax import tree
from smolkg_interp.smol.values import wrong_arity

OWN_FIELDS = {"role": STRING, "time": DOUBLE, "pseudoOffset": DOUBLE}
METHODS = {"tick": DOUBLE, "port": STRING}


def field_type(
    findings: Findings, simulator: SimulatorType, name: str, at: tree.Place, writing: bool
) -> Type:
    if name not in OWN_FIELDS or any(port.name == name for port in simulator.ports):
        return _port_type(findings, simulator, name, at, writing)
    if writing and name == "time":
        findings.error("port", "an FMU's time cannot be written", at, "'tick' advances it")
    findings.annotate(at, OWN_FIELDS[name], name)
    return OWN_FIELDS[name]


def call_type(
    context: CheckingContext, simulator: SimulatorType, call: tree.MethodCall, infer: Infer
) -> Type:
    findings, name = context.findings, call.name
    types = [infer(argument, None) for argument in call.arguments]
    if name not in METHODS:
        hint = did_you_mean(name, METHODS)
        findings.error("unknown-method", f"an FMU has no method '{name}'", call.name_at, hint)
        return UNKNOWN
    if len(types) != 1:
        findings.error("arity", wrong_arity(f"'{name}'", [1], len(types)), call.name_at)
        return UNKNOWN
    [argument] = call.arguments
    context.require(types[0], METHODS[name], f"'{name}'", argument.at)
    if name == "tick":
        context.ticks.add(call.name_at)
        findings.annotate(call.name_at, "Unit tick(Double step)")
        return UNIT
    if isinstance(argument, tree.String):
        return _port_type(findings, simulator, argument.text.content, argument.at, writing=False)
    if types[0] is STRING:
        findings.warn(
            "computed-text", "the type of a port whose name is computed cannot be proved", argument.at
        )
    return UNKNOWN


def simulate_type(
    context: CheckingContext, simulate: tree.Simulate, file: Text | None, wanted: Type | None, infer: Infer
) -> Type:
    context.require(infer(simulate.file, None), STRING, "the file of 'simulate'", simulate.file.at)
    ports = {port.name: port.type for port in wanted.ports} if isinstance(wanted, SimulatorType) else {}
    model = _model(context, simulate, file)
    for name, value in simulate.settings:
        start = _start_type(context.findings, model, name, value.at) if model else ports.get(name, ANYTHING)
        context.require(infer(value, None), start, f"port '{name}'", value.at)
    if model and isinstance(wanted, SimulatorType):
        for port in wanted.ports:
            _compare(context.findings, model, port, simulate.file.at)
    if isinstance(wanted, SimulatorType):
        return wanted
    if wanted in (None, UNKNOWN):
        context.findings.untyped("this FMU", leading(simulate.at, "simulate"))
        return UNKNOWN
    return SimulatorType(())


def _model(context: CheckingContext, simulate: tree.Simulate, file: Text | None) -> Model | None:
    at = simulate.file.at
    if file is None:
        context.findings.warn(
            "fmu", "this file name is computed, so the ports are not compared with the FMU", at
        )
        return None
    try:
        return read_model(named_file(file.content, simulate.at, context.program))
    except InputError as error:
        context.findings.error("fmu", error.message, at, error.hint)
        return None


def _start_type(findings: Findings, model: Model, name: str, at: tree.Place) -> Type:
    try:
        return NAMED[model.with_start(name).smol_type]
    except InputError as error:
        findings.error("port", error.message, at, error.hint)
        return ANYTHING


def _compare(findings: Findings, model: Model, port: PortType, at: tree.Place) -> None:
    try:
        variable = model.variable(port.name)
    except InputError as error:
        findings.error("port", error.message, at, error.hint)
        return
    it = f"'{port.name}' of {model.path}"
    if not variable.is_writable if port.direction == "in" else variable.causality == "input":
        findings.error("port", f"{it} is {variable.kind}, so it cannot be an {port.direction} port", at)
    if port.type not in (NAMED[variable.smol_type], UNKNOWN):
        findings.error("port", f"{it} has the type {variable.smol_type}, not {port.type}", at)


def _port_type(
    findings: Findings, simulator: SimulatorType, name: str, at: tree.Place, writing: bool
) -> Type:
    port = next((port for port in simulator.ports if port.name == name), None)
    if port is None:
        hint = did_you_mean(name, [*(port.name for port in simulator.ports), *OWN_FIELDS])
        findings.error("port", f"{simulator} has no port '{name}'", at, hint)
        return UNKNOWN
    if writing and port.direction == "out":
        findings.error("port", f"'{name}' is an out port, so it cannot be written", at)
    elif not writing and port.direction == "in":
        findings.warn("port", f"'{name}' is an in port, which is meant to be written", at)
    findings.annotate(at, *port)
    return port.type
