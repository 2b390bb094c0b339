"""Turn an exception that came out of compiled code into a ProgramError, by reading its traceback."""

import ast
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, islice
from traceback import walk_tb
from types import FrameType

from smolkg.errors import Error, Frame, ProgramError, did_you_mean
from smolkg_interp.smol.analysis.program import initialiser
from smolkg_interp.smol.compiler.symbols import Site, Symbols
from smolkg_interp.smol.library import STRING_METHODS
from smolkg_interp.smol.machine.heap import ObjectHeap
from smolkg_interp.smol.machine.recursion import DEEPEST_CALL
from smolkg_interp.smol.machine.simulator import Simulator
from smolkg_interp.smol.syntax import tree
from smolkg_interp.smol.syntax.tree import Place
from smolkg_interp.smol.values import Destroyed, OperationError, describe, wrong_arity

_LONGEST_STACK = 30
_Cause = tuple[str, Place, str]


def program_error(error: Exception, heap: ObjectHeap, symbols: Symbols) -> ProgramError | None:
    """What the program did wrong, or None if the exception is not its fault."""
    lines: list[int] = []
    frame = None
    in_compiled_code = False
    traceback = error.__traceback__
    while traceback:
        if traceback.tb_frame.f_globals is heap.namespace:
            in_compiled_code = True
            if traceback.tb_lineno in symbols.sites:
                lines.append(traceback.tb_lineno)
                frame = traceback.tb_frame
        elif traceback.tb_frame.f_globals.get("__name__") != Destroyed.__module__:
            in_compiled_code = False
        traceback = traceback.tb_next
    if frame is None:
        return None
    site = symbols.sites[lines[-1]]
    # The built-in classes are no part of the user's source, so their faults are shown at the call.
    visible = [line for line in reversed(lines) if not symbols.sites[line].routine.builtin]
    stack = _stack(visible, symbols)
    call = stack[0].span if stack else None  # Python may call a built-in method itself
    if isinstance(error, Error):
        inner = error.stack if isinstance(error, ProgramError) else ()
        stack = _shortened([*inner, *stack])
        return ProgramError(error.message, error.span or call, error.hint, stack)
    cause = _cause(error, site, frame, heap) if in_compiled_code else _exhaustion(error, site)
    if cause is None:
        return None
    message, place, hint = cause
    return ProgramError(message, call if site.routine.builtin else place.span(), hint, stack)


def destroy_half_made(error: Exception, heap: ObjectHeap, symbols: Symbols) -> None:
    """For a program that goes on after a failure. An object whose initial values it cut short lacks some."""
    for frame, line in walk_tb(error.__traceback__):
        if frame.f_globals is heap.namespace and line in symbols.sites:
            routine = symbols.sites[line].routine
            if routine.owner and routine.selector == initialiser(routine.owner):
                heap.destroy(frame.f_locals["this"])


def _stack(lines: Sequence[int], symbols: Symbols) -> list[Frame]:
    runs = [(line, len(list(run))) for line, run in islice(groupby(lines), _LONGEST_STACK + 1)]
    if len(runs) > _LONGEST_STACK:  # methods that call each other: list each call once
        runs = list(Counter(lines).items())
    sites = symbols.sites
    return [Frame(sites[line].routine.label, sites[line].node.at.span(), count) for line, count in runs]


def _shortened(stack: Sequence[Frame]) -> list[Frame]:
    runs = groupby(stack, key=lambda frame: (frame.method, frame.span))
    return [Frame(*call, sum(frame.repeats for frame in run)) for call, run in runs]


def _exhaustion(error: Exception, site: Site) -> _Cause | None:
    match error:
        case OperationError():
            return error.message, site.node.at, error.hint
        case RecursionError():
            return f"endless recursion: calls are nested {DEEPEST_CALL:,} deep", site.node.at, ""
        case MemoryError():
            return "out of memory", site.node.at, ""
    return None


def _cause(error: Exception, site: Site, frame: FrameType, heap: ObjectHeap) -> _Cause | None:
    match error, site.node:
        case AttributeError() as missing, tree.Field() | tree.MethodCall() as node:
            receiver = _value_of(site.receiver, frame) if site.receiver else missing.obj
            return _missing_member(node, receiver, "write" if site.receiver else "read", heap)
        case UnboundLocalError(), tree.Name(name):
            owner = site.routine.owner
            hint = f"did you mean 'this.{name}'?" if owner and name in owner.fields else ""
            return f"variable '{name}' has no value yet", site.node.at, hint
        case ZeroDivisionError(), _:
            return "division by zero", site.node.at, ""
        case OverflowError(), _:
            return "an Int is too large to become a Double", site.node.at, ""
    return _exhaustion(error, site)


def _value_of(code: ast.expr, frame: FrameType) -> object:
    if isinstance(code, ast.Name):
        return {**frame.f_globals, **frame.f_locals}[code.id]
    return ast.literal_eval(code)


def _missing_member(
    node: tree.Field | tree.MethodCall, receiver: object, access: str, heap: ObjectHeap
) -> _Cause:
    name, source = node.name, node.receiver.at
    attempt = f"call method '{name}'" if isinstance(node, tree.MethodCall) else f"{access} field '{name}'"
    if receiver is None:
        return f"cannot {attempt}: '{source.quote()}' is null", source, ""
    if isinstance(receiver, Destroyed):
        return f"cannot {attempt}: '{source.quote()}' is {describe(receiver)}", source, ""
    if isinstance(receiver, Simulator):
        return f"an FMU has no such method '{name}'", node.name_at, "it has tick(step) and port(name)"
    if isinstance(receiver, str) and isinstance(node, tree.MethodCall):
        arities = [arity for each, arity in STRING_METHODS if each == name]
        if arities:
            return wrong_arity(f"method String.{name}", arities, len(node.arguments)), node.name_at, ""
        hint = did_you_mean(name, [each for each, _ in STRING_METHODS])
        return f"cannot {attempt}: '{source.quote()}' is {describe(receiver)}, not an object", source, hint
    cls = heap.definitions.get(type(receiver))
    if cls is None:
        return f"cannot {attempt}: '{source.quote()}' is {describe(receiver)}, not an object", source, ""
    if isinstance(node, tree.Field):
        hint = f"did you mean '{name}()'?" if cls.arities(name) else did_you_mean(name, cls.fields)
        return f"class {cls.name} has no field '{name}'", node.name_at, hint
    if arities := cls.arities(name):
        return wrong_arity(f"method {cls.name}.{name}", arities, len(node.arguments)), node.name_at, ""
    hint = "it has a field of that name" if name in cls.fields else did_you_mean(name, cls.method_names())
    return f"class {cls.name} has no method '{name}'", node.name_at, hint
