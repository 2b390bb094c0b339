"""An assignment that is typed into a debugger. It takes names, attributes and constants, and runs no call."""

import ast
from collections.abc import Callable

from smolkg.errors import described, did_you_mean
from smolkg.runtime.writing import RefusedWriteError
from smolkg.text import Text
from smolkg_interp.python.classifier import Classifier
from smolkg_interp.python.kinds import ABSENT, OBJECT, Plain
from smolkg_interp.python.layout import public_name_of
from smolkg_interp.python.writing.writer import ObjectWriter


def assign(
    writer: ObjectWriter,
    classifier: Classifier,
    named: Callable[[str], object],
    receiver: Text,
    field: Text,
    value: Text,
) -> str:
    """Write to a field, and show its new value. `named` gives what a name stands for, or ABSENT."""
    target, name, given = _evaluated(receiver, named), field.content, _evaluated(value, named)
    if classifier.kind(target) is not OBJECT:
        raise receiver.error(f"{described(target)} is not an object", 0, len(receiver.content))
    layout = classifier.layout(type(target))
    if name not in (known := {*layout.stored_names(target), *layout.declared, *layout.members}):
        hint = did_you_mean(name, filter(layout.is_shown, known))
        raise field.error(f"class {public_name_of(layout.kind)} has no field '{name}'", 0, len(name), hint)
    kind, is_done = classifier.kind(given), False
    try:
        if (written := writer.field_of(target, name)).is_many:
            raise RefusedWriteError(f"{name} holds a collection", hint="an update can change its elements")
        seen = written.fitted(plain := kind.convert(given) if isinstance(kind, Plain) else given)
        if {type(plain), type(seen)} in ({str, int}, {str, float}, {str, bool}):
            raise RefusedWriteError(f"expected {type(seen).__name__} for {name}, found {described(given)}")
        written.assign(plain)
        is_done = True
    except RefusedWriteError as error:
        raise value.error(error.message, 0, len(value.content), error.hint) from None
    finally:
        writer.close(is_done)
    return described(seen) if seen is None or type(seen) in (int, float, bool, str) else value.content


def _evaluated(text: Text, named: Callable[[str], object]) -> object:
    def value_of(node: ast.expr) -> object:
        match node:
            case ast.Name(name):
                if (found := named(name)) is ABSENT:
                    raise LookupError(f"there is no variable or object '{name}'")
                return found
            case ast.Attribute(owner, name):
                return getattr(value_of(owner), name)
            case ast.Subscript(owner, key):
                return value_of(owner)[value_of(key)]  # type: ignore[index]
        return ast.literal_eval(node)

    try:
        return value_of(ast.parse(text.content, mode="eval").body)
    except (SyntaxError, ValueError):
        raise text.error(
            "expected a constant, a name, an attribute or an item", 0, len(text.content)
        ) from None
    except Exception as error:
        raise text.error(str(error), 0, len(text.content)) from None
