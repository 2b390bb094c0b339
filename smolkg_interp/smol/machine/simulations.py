"""The FMUs of one program: how its code reaches them, and how the engine does."""

import os
import re
from base64 import b64decode, b64encode
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from smolkg.errors import InputError
from smolkg.runtime import ClassInfo, FieldInfo
from smolkg.runtime.series import Series
from smolkg.text import Text
from smolkg_interp.smol.analysis.program import PORT, SIMULATED, TICK, Program
from smolkg_interp.smol.compiler.symbols import Symbols
from smolkg_interp.smol.machine.heap import ObjectHeap
from smolkg_interp.smol.machine.reflection import named_file
from smolkg_interp.smol.machine.simulator import MOST_SAMPLES, ModelPart, Simulator, VariablePart
from smolkg_interp.smol.syntax import tree
from smolkg_interp.smol.values import Destroyed, Instance, describe, fail

_IDENTIFIER = re.compile(r"obj([1-9][0-9]{0,30})(?:_(model)|_var([1-9][0-9]{0,9}))?")
_CHANGING = ("time", "pseudoOffset", "role", "value")


class Simulations:
    """All their changes count as writes to the pseudo-field SIMULATED."""

    def __init__(self, program: Program, heap: ObjectHeap, symbols: Symbols) -> None:
        self._program = program
        self._heap = heap
        self._column = heap.column(SIMULATED)
        self._turnover = 0
        members: dict[str, object] = {column.slot: _field(name) for name, column in heap.columns.items()}
        members[symbols.method(PORT)] = Simulator.port
        members[symbols.method(TICK)] = Simulator.tick
        members["before_change"] = lambda simulator, verb: self._before_change(simulator, verb)
        self._type: type[Simulator] = type("FMO", (Simulator,), {"__slots__": (), **members})
        self.classes = _classes(self._type)
        self._objects: dict[type, dict[Any, Any]] = {cls.python_type: {} for cls in self.classes}
        self._tombstones = {cls: _tombstone(cls) for cls in self._objects}
        heap.namespace["simulate"] = self._simulate
        heap.other_destructors[self._type] = self._destroy

    def has(self, python_type: type) -> bool:
        return python_type in self._objects

    def objects(self, cls: ClassInfo) -> Collection[object]:
        return self._objects[cls.python_type].values()

    def find(self, identifier: str) -> object | None:
        match = _IDENTIFIER.fullmatch(identifier)
        simulator: Simulator | None = self._objects[self._type].get(int(match[1])) if match else None
        if not (match and simulator and (match[2] or match[3])):
            return simulator
        place = int(match[3] or 0)
        return simulator.parts[place] if place < len(simulator.parts) else None

    def version(self, part: object) -> int:
        is_changing = isinstance(part, FieldInfo) and part.name in _CHANGING
        return self._turnover + (self._column.version() if is_changing else 0)

    def series(self, role: str, port: str) -> Series:
        everyone: Collection[Simulator] = self._objects[self._type].values()
        roles = sorted({each.role for each in everyone} | {row[0] for e in everyone for row in e.samples})
        players = [each for each in everyone if each.role == role or any(r[0] == role for r in each.samples)]
        if not players:
            known = ", ".join(filter(None, roles))
            hint = f"the roles are {known}" if known else 'a program gives one with fmo.role = "name"'
            raise InputError(f"no FMU has the role '{role}'", hint=hint)
        players = [each for each in players if port in each.recorded] or players[:1]
        if port not in players[0].recorded:
            hint = f"these are: {', '.join(players[0].recorded)}"
            raise InputError(f"'{port}' is no input or output of {players[0].file} with numbers", hint=hint)
        points = [
            (time, float(values[each.recorded.index(port)]))
            for each in players
            for played, time, *values in each.samples
            if played == role and values[each.recorded.index(port)] is not None
        ]
        return Series(sorted(points), any(len(each.samples) == MOST_SAMPLES for each in players))

    def saved(self) -> list[dict[str, Any]]:
        return list(map(_saved, self._objects[self._type].values()))

    def restore(self, saved: list[dict[str, Any]], sources: Sequence[Text]) -> dict[int, Any]:
        """Start the FMUs that `saved` gave. They come by their numbers."""
        from smolkg_interp.smol.fmi.description import read_model
        from smolkg_interp.smol.fmi.ports import FmuState, Ports

        for each in saved:
            number, file = int(each["object"]), Path(each["file"])
            paths = [file, *(Path(source.name).parent / file for source in sources), Path(each["path"])]
            model = read_model(next(filter(os.path.isfile, paths), file))
            if model.checksum != each["checksum"]:
                raise InputError(f"the program has changed since it was saved: {model.path} is another FMU")
            native = None if each["state"] is None else b64decode(each["state"])
            state = FmuState(
                starts=each["starts"],
                written=each["written"],
                time=float(each["time"]),
                has_ended=each["ended"],
                native=native,
                values=each["values"],
                sent=each.get("sent", ()),
                read=each.get("read", {}),
            )
            simulator = self._enter(self._type(number, str(file), Ports(model, f"obj{number}", state)))
            simulator._role, simulator._offset = str(each["role"]), float(each["pseudoOffset"])
        return dict(self._objects[self._type])

    def retire(self) -> None:
        """For the end of the program, however it comes."""
        for simulator in self._objects[self._type].values():
            simulator.ports.retire()
        self._turnover += 1

    def _simulate(self, node: tree.Simulate, file: object, *values: object) -> Simulator:
        from smolkg_interp.smol.fmi.description import read_model
        from smolkg_interp.smol.fmi.ports import FmuState, Ports

        if not isinstance(file, str):
            fail(f"'simulate' needs a String, not {describe(file)}")
        self._refuse_in_query("load")
        namespace, model = self._heap.namespace, read_model(named_file(file, node.at, self._program))
        number = namespace["allocated"] + 1
        starts = {name: value for (name, _), value in zip(node.settings, values, strict=True)}
        simulator = self._type(number, str(Path(file)), Ports(model, f"obj{number}", FmuState(starts)))
        namespace["allocated"] = number
        return self._enter(simulator)

    def _enter(self, simulator: Simulator) -> Simulator:
        model, number = simulator.model, simulator._number
        described = ModelPart(simulator, "model")
        simulator.parts = [described]
        simulator.parts += [VariablePart(described, *each) for each in enumerate(model.variables.values(), 1)]
        self._objects[self._type][number] = simulator
        for part in simulator.parts:
            self._objects[type(part)][part] = part
        self._turnover += 1
        self._before_change(simulator, "load")
        return simulator

    def _destroy(self, simulator: Simulator) -> None:
        self._before_change(simulator, "destroy")
        simulator.ports.free()
        del self._objects[self._type][simulator._number]
        parts, simulator.parts = simulator.parts, []
        simulator.samples.clear()
        for part in parts:
            del self._objects[type(part)][part]
        for each in (simulator, *parts):
            each.__class__ = self._tombstones[type(each)]
            if self._heap.destroyed.is_open:
                self._heap.destroyed.add(each)
        self._turnover += 1
        self._heap.destructions += 1

    def _before_change(self, simulator: Simulator, verb: str) -> None:
        self._refuse_in_query(verb)
        self._heap.before_write(simulator, SIMULATED)

    def _refuse_in_query(self, verb: str) -> None:
        if self._heap.transaction:
            fail(f"a rule method or a guard cannot {verb} an FMU", "that could not be undone")


def _saved(simulator: Simulator) -> dict[str, Any]:
    state = simulator.ports.state()
    return {
        "object": simulator._number,
        "file": simulator.file,
        "path": str(simulator.model.path.absolute()),
        "checksum": simulator.model.checksum,
        "role": simulator.role,
        "pseudoOffset": simulator._offset,
        "time": state.time,
        "ended": state.has_ended,
        "starts": state.starts,
        "written": state.written,
        "sent": state.sent,
        "read": state.read,
        "state": None if state.native is None else b64encode(state.native).decode(),
        "values": state.values,
    }


def _field(name: str) -> property:
    return property(lambda fmu: fmu.read(name), lambda fmu, value: fmu.write(name, value))


def _tombstone(cls: type[Any]) -> Any:
    return type(
        f"destroyed {cls.__name__}", (cls, Destroyed), {"__slots__": (), "__repr__": Instance.__repr__}
    )


def _classes(simulator: type) -> tuple[ClassInfo, ...]:
    def exact(declared: type, **attributes: str) -> list[FieldInfo]:
        return [FieldInfo(name, attribute, declared, exact=True) for name, attribute in attributes.items()]

    return (
        ClassInfo(
            "FMU",
            simulator,
            fields=(
                *exact(str, loads="file", role="role"),
                *exact(float, time="_time", pseudoOffset="_offset"),
            ),
            triples="""%this a smol:Simulation ; smol:loads %loads ; smol:role %role ; smol:time %time ;
                smol:pseudoOffset %pseudoOffset ; smol:simulator [] .""",
        ),
        ClassInfo(
            "FMU's model description",
            ModelPart,
            fields=(FieldInfo("owner", "owner", "FMU"), *exact(str, name="name", tool="tool")),
            triples="""%owner smol:modelDescription %this .
                %this smol:modelName %name ; smol:generatorTool %tool .""",
        ),
        ClassInfo(
            "FMU's variable",
            VariablePart,
            fields=(
                FieldInfo("model", "model", "FMU's model description"),
                FieldInfo("value", "value", presence="has_value"),
                FieldInfo("unit", "unit", presence="has_unit"),
                *exact(int, reference="reference"),
                *exact(str, name="name", type="type_name", description="description"),
                *exact(str, causality="causality", variability="variability"),
            ),
            triples="""%model smol:variable %this .
                %this smol:variableName %name ; smol:typeName %type ; smol:causality %causality ;
                    smol:variability %variability ; smol:valueReference %reference ;
                    smol:description %description ; smol:unit %unit ; smol:value %value .""",
        ),
    )
