"""The commands that change the state."""

import re

from smolkg.errors import InputError
from smolkg.frontends.repl import arguments
from smolkg.frontends.repl.session import Session
from smolkg.frontends.terminal import say
from smolkg.runtime.writing import Assignable
from smolkg.text import Text

_ASSIGNMENT = re.compile(r"(?s)(?:run:)?(.+?)\.\s*(\w+)\s*:?=(?!=)\s*(?:run:)?(\S.*?);?")


def update(session: Session, text: Text) -> None:
    if (updater := session.workspace.updater) is None:
        raise InputError("the graph is read-only", hint="start the REPL with --writable")
    updater.update(arguments.unquoted(text), {}, {}, None, None)
    say("updated")


def assign(session: Session, assignment: Text) -> None:
    workspace = session.workspace
    if (found := _ASSIGNMENT.fullmatch(assignment.content)) is None:
        raise arguments.fault(assignment, "expected OBJECT.FIELD = VALUE", "as in: set obj1.size = 3")
    if not isinstance(runtime := workspace.runtime, Assignable):
        has_program = session.debugger.has_program
        raise InputError(
            "this program's interpreter takes no assignment" if has_program else "there is no program"
        )
    receiver, field, value = (arguments.part(assignment, *found.span(number)) for number in (1, 2, 3))
    with workspace.hold, workspace.lock:
        shown = runtime.assign(receiver, field, value)
        workspace.live.note_progress()
    say(f"{receiver.content}.{field.content} = {shown}")
