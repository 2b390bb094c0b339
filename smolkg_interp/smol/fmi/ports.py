"""An FMU's variables, to be read and written in any order.

FMI allows no get between a set and the next step. So a write is held back until that step, or until an output
is read that depends directly on it.
"""

import ctypes
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from smolkg.errors import InputError, warn
from smolkg_interp.smol.fmi.description import Model, ModelVariable
from smolkg_interp.smol.fmi.instance import FmuInstance
from smolkg_interp.smol.values import NATIVE_TYPES, describe

_Key = tuple[str, int]
_FEW_VARIABLES = 64


class FmuState(NamedTuple):
    """All that an FMU is started from.

    Attributes:
        native: What the FMU has serialised, if it can.
        values: Its last ones, once it is freed.
        sent: Those of `written` that `native` has already.
        read: The values that were read since the last step, some of which it could not give again.
    """

    starts: Mapping[str, object]
    written: Mapping[str, object] = {}
    time: float = 0.0
    has_ended: bool = False
    native: bytes | None = None
    values: Mapping[str, object] | None = None
    sent: Collection[str] = ()
    read: Mapping[str, object] = {}


class Ports:
    """Starts an FMU, anew or from a saved state."""

    def __init__(self, model: Model, name: str, state: FmuState) -> None:
        self.model, self.time = model, state.time
        self._starts = _checked_all(model, state.starts)
        self._written: dict[_Key, tuple[ModelVariable, object]] = {}
        self._unsent: dict[_Key, tuple[ModelVariable, object]] = {}
        self._read: dict[ModelVariable, object] = {}  # since the last step, or a write that they follow
        self._restated: dict[_Key, tuple[ModelVariable, object]] = {}  # not every FMU's state has its inputs
        # To read all of a large FMU ahead could take longer than its steps.
        has_few = len(model.variables) <= _FEW_VARIABLES
        self._wanted = dict.fromkeys(
            each
            for each in model.variables.values()
            if each.dependencies is not None or (has_few and each.causality != "input")
        )
        # Some FMUs refuse to give their inputs back, and then take no more steps.
        given = {**{each: each.start for each in model.variables.values()}, **self._starts}
        self._inputs = {
            each.key: value
            for each, value in given.items()
            if each.causality == "input" and value is not None
        }
        self._fmu: FmuInstance | None = None
        if state.values is None:
            self._start(name, state)
        else:
            self._read = {model.variable(port): value for port, value in state.values.items()}

    @property
    def is_running(self) -> bool:
        return self._fmu is not None

    def get(self, variable: ModelVariable) -> object:
        if variable.key in self._written:
            return self._written[variable.key][1]
        if variable.key in self._inputs:
            return self._inputs[variable.key]
        if variable not in self._read:
            if any(variable.follows(each) for each, _ in self._unsent.values()):
                self._send_before_the_step(variable)
            self._read[variable] = self._running(f"give '{variable.name}'").get(variable)
            self._wanted[variable] = None
        return self._read[variable]

    def is_known(self, variable: ModelVariable) -> bool:
        """False for an input that only the FMU could tell."""
        return variable.causality != "input" or variable.key in self._written or variable.key in self._inputs

    def set(self, variable: ModelVariable, value: object) -> None:
        if not variable.is_writable:
            hint = "give it a start value in 'simulate'" if variable.takes_start else ""
            raise InputError(f"'{variable.name}' is {variable.kind}, so it cannot be written", hint=hint)
        self._running(f"take a value for '{variable.name}'")
        self._written[variable.key] = self._unsent[variable.key] = variable, checked(variable, value)
        self._read = {each: read for each, read in self._read.items() if not each.follows(variable)}

    def step(self, size: float) -> None:
        fmu = self._running("step")
        if not fmu.has_ended:
            self._unsent, self._restated = self._restated | self._unsent, {}
            self._send(list(self._unsent))
            self._read.clear()
        try:
            fmu.step(size)
        finally:
            self.time = fmu.time

    def retire(self) -> None:
        """Free the FMU, but keep its last values for those who ask later."""
        usable = [each for each in self.model.variables.values() if each.stored_as]
        for variable in sorted(
            usable, key=lambda each: (each.causality == "input", each.causality == "output")
        ):
            with suppress(InputError):
                self._read[variable] = self.get(variable)
        self.free()

    def free(self) -> None:
        fmu, self._fmu = self._fmu, None
        if fmu:
            fmu.free()

    def state(self) -> FmuState:
        starts = {each.name: value for each, value in self._starts.items()}
        if self._fmu is None:
            return FmuState(starts, time=self.time, values={each.name: v for each, v in self._read.items()})
        if not self.model.gives_state:
            warn(f"{self.model.path} cannot give its state, so it will begin anew when it is restored")
        written = {each.name: value for each, value in self._written.values()}
        native = self._fmu.state() if self.model.gives_state else None
        sent = [each.name for key, (each, _) in self._written.items() if key not in self._unsent]
        read = {each.name: value for each, value in self._read.items()}
        return FmuState(starts, written, self.time, self._fmu.has_ended, native, None, sent, read)

    def _start(self, name: str, state: FmuState) -> None:
        model, written = self.model, _checked_all(self.model, state.written)
        if state.native is not None:
            self._fmu = FmuInstance(model, name, self._starts, 0.0)
            self._fmu.restore(state.native, state.time)
        else:
            if state.time:
                warn(f"{model.path} could not give its state, so it begins anew at time {state.time:g}")
            self._fmu = FmuInstance(model, name, self._starts, state.time)
        self._fmu.has_ended = state.has_ended
        for variable, value in written.items():
            self.set(variable, value)
            if state.native is not None and variable.name in state.sent:
                self._restated[variable.key] = self._unsent.pop(variable.key)
        if state.native is not None:
            self._read = {model.variable(port): value for port, value in state.read.items()}

    def _running(self, attempt: str) -> FmuInstance:
        if self._fmu is None:
            raise InputError(f"{self.model.path} cannot {attempt}: it has stopped")
        return self._fmu

    def _send_before_the_step(self, output: ModelVariable) -> None:
        """First read what could not be read afterwards: the other outputs, and what was asked for before."""
        if self._fmu is None or self._fmu.has_ended:
            return
        for each in list(self._wanted):
            if each.stored_as and not any(each.follows(written) for written, _ in self._unsent.values()):
                with suppress(InputError):
                    self.get(each)
        self._send([key for key, (written, _) in self._unsent.items() if output.follows(written)])

    def _send(self, keys: Collection[_Key]) -> None:
        for key in keys:
            self._restated.pop(key, None)
            try:
                self._running("take a value").set(*self._unsent.pop(key))
            except InputError:
                del self._written[key]
                raise


def _checked_all(model: Model, values: Mapping[str, object]) -> dict[ModelVariable, object]:
    return {(each := model.with_start(port)): checked(each, value) for port, value in values.items()}


def checked(variable: ModelVariable, value: Any) -> object:
    """The value as the port will hold it. ctypes would cut off what does not fit, without a word."""
    wanted, port = variable.smol_type, f"port '{variable.name}'"
    try:
        value = float(value) if wanted == "Double" and type(value) is int else value
    except OverflowError:
        raise InputError("an Int is too large to become a Double") from None
    fits = type(value) is NATIVE_TYPES[wanted]
    if not fits:
        raise InputError(f"{port} takes a{'n' * (wanted == 'Int')} {wanted}, not {describe(value)}")
    if wanted == "Int" and value not in (integers := variable.integers):
        raise InputError(f"{port} takes {integers.start} to {integers.stop - 1}, not {describe(value)}")
    if variable.stored_as == "String" and "\0" in value:
        raise InputError(f"{port} cannot take a String with a zero character")
    if variable.stored_as != "Binary":
        return ctypes.c_float(value).value if variable.stored_as == "Float32" else value
    try:
        return bytes.fromhex(value).hex()
    except ValueError:
        raise InputError(f"{port} takes bytes as hexadecimal digits, not {describe(value)}") from None
