"""What compiled code finds in its globals for the library, for list literals and for `try`."""

import math
import sys
import time
from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

from smolkg_interp.smol import library
from smolkg_interp.smol.analysis.classes import Selector
from smolkg_interp.smol.compiler.symbols import Symbols
from smolkg_interp.smol.machine.collections import Collections
from smolkg_interp.smol.machine.failures import destroy_half_made, program_error
from smolkg_interp.smol.machine.heap import ObjectHeap
from smolkg_interp.smol.machine.thread import ProgramThread
from smolkg_interp.smol.values import UNIT, describe, fail, live, uniform


def provide_services(
    heap: ObjectHeap, symbols: Symbols, collections: Collections, thread: ProgramThread
) -> None:
    of_machine: dict[str, Callable[..., object]] = {"now": time.time, "sleep": partial(_sleep, thread)}
    for name, builtin in library.FUNCTIONS.items():
        heap.namespace[symbols.builtin(name)] = builtin.checked(builtin.function or of_machine[name])
    of_strings = {
        symbols.method(Selector(*key)): _string_method(builtin, collections)
        for key, builtin in library.STRING_METHODS.items()
    }
    of_null = {symbols.method(Selector(*key)): method for key, method in library.EMPTY_LIST_METHODS.items()}
    empty_list = SimpleNamespace(**of_null)
    heap.namespace.update(
        as_string=type("String", (str,), {"__slots__": (), **of_strings}),
        as_list=lambda value: empty_list if live(value) is None else value,
        make_list=collections.make_list,
        uniform=uniform,
        hash=library.stable_hash,
        caught=partial(_caught, heap, symbols),
    )


def _string_method(builtin: library.Builtin, collections: Collections) -> Callable[..., object]:
    function: Any = builtin.function

    def method(stand_in: str, *arguments: object) -> object:
        result = function(str(stand_in), *arguments)
        return collections.make_list(result) if builtin.result == library.STRINGS else result

    return builtin.checked(method)


def _sleep(thread: ProgramThread, seconds: float) -> object:
    if not 0 <= seconds < math.inf:
        fail(f"'sleep' needs a finite number of seconds, from 0, not {describe(seconds)}")
    thread.sleep(seconds)
    return UNIT


def _caught(heap: ObjectHeap, symbols: Symbols) -> str:
    """The message of the exception that is being handled. One that is no fault of the program goes on."""
    error = sys.exception()
    assert isinstance(error, Exception)
    failure = program_error(error, heap, symbols)
    if failure is None:
        raise error
    destroy_half_made(error, heap, symbols)
    return failure.message
