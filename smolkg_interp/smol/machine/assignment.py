"""An assignment that is typed into a debugger."""

from smolkg.errors import did_you_mean
from smolkg.text import Text
from smolkg_interp.smol.machine.evaluation import Evaluator, parse_expression
from smolkg_interp.smol.machine.heap import ObjectHeap
from smolkg_interp.smol.machine.python_calls import PythonCalls
from smolkg_interp.smol.machine.simulator import Simulator
from smolkg_interp.smol.machine.writing import wanted_type
from smolkg_interp.smol.syntax import tree
from smolkg_interp.smol.values import Instance, OperationError, describe, live


def assign(
    heap: ObjectHeap, calls: PythonCalls, evaluator: Evaluator, receiver: Text, field: Text, value: Text
) -> object:
    """Write to a field or a port, and give its new value."""

    def evaluated(node: tree.Expression) -> object:
        """The evaluator undoes all that it makes, so a list is left for `calls` to make."""
        if isinstance(node, tree.ListLiteral):
            return list(map(evaluated, node.elements))
        found = evaluator.value(node)
        is_lost = found is None and isinstance(node, tree.MethodCall | tree.Application)
        if is_lost or (isinstance(found, Instance) and found._number > heap.namespace["allocated"]):
            raise node.at.error("this gives null or a new object, which is gone once it has been evaluated")
        return found

    target, name, given = (
        evaluated(parse_expression(receiver)),
        field.content,
        evaluated(parse_expression(value)),
    )
    try:
        if isinstance(target, Simulator):
            target.write(name, given)
            return given
        if not isinstance(target, Instance) or (cls := heap.definitions.get(type(target))) is None:
            raise receiver.error(f"{describe(target)} is not an object", 0, len(receiver.content))
        if name not in cls.fields:
            raise field.error(
                f"class {cls} has no field '{name}'", 0, len(name), did_you_mean(name, cls.fields)
            )
        wanted = wanted_type(cls, name, live(getattr(target, heap.columns[name].slot)))
        heap.store(target, name, checked := calls.checked(given, f"field {cls}.{name}", wanted))
    except OperationError as error:
        raise value.error(error.message, 0, len(value.content), error.hint) from None
    return checked
