"""The table of commands, from which dispatch, help and completion all work."""

import re
from collections.abc import Callable
from contextlib import nullcontext
from enum import Enum, auto
from typing import NamedTuple

from smolkg.errors import InputError, did_you_mean
from smolkg.frontends.repl import arguments, inspecting, marks, questions, running, settings, writing
from smolkg.frontends.repl.session import Session
from smolkg.frontends.terminal import say
from smolkg.text import Text

_NAME = re.compile(r"[^\s{(]*")
_QUERY_WORDS = ("select", "construct", "describe", "prefix", "base")
_UPDATE = re.compile(
    r"(?i)(?:\s|#.*+|(?:PREFIX\s*+[^<\s]*+|BASE)\s*+<[^>]*+>)*+"
    r"(?:(?:INSERT|WITH|LOAD|CLEAR|DROP|CREATE|ADD|MOVE|COPY)\b(?!:)|DELETE\s*+(?:\{|DATA\b|WHERE\b))"
)
MODIFIERS = ("order", "group", "having", "limit", "offset", "values")


class Takes(Enum):
    """What follows a command's name."""

    WORDS = auto()
    FILES = auto()
    QUERY = auto()
    TERMS = auto()  # a class expression or a triple
    CONDITION = auto()
    EXPRESSION = auto()


class Command(NamedTuple):
    """An empty `usage` takes no argument, and one in brackets needs none."""

    names: tuple[str, ...]
    usage: str
    summary: str
    run: Callable[[Session, Text], None]
    takes: Takes = Takes.WORDS

    @property
    def synopsis(self) -> str:
        return f"{', '.join(self.names)} {self.usage}".rstrip()


def _help(_: Session, name: Text) -> None:
    listed = [_named(name)] if name.content else COMMANDS
    width = max(len(command.synopsis) for command in listed)
    say("\n".join(f"{command.synopsis:{width}}  {command.summary}" for command in listed))


def _exit(session: Session, _: Text) -> None:
    session.is_over = True


_LIFTED = "[[heap|staticTable] true|false]"
COMMANDS = (
    Command(("read",), "FILE", "load a program in place of this one", running.read, Takes.FILES),
    Command(
        ("multiread",), "FILE;FILE...", "load a program of several files", running.multiread, Takes.FILES
    ),
    Command(("reada",), "FILE", "read, then auto", running.reada, Takes.FILES),
    Command(("auto",), "", "run to the next breakpoint or the end", running.auto),
    Command(("step", "s"), "[N]", "run N statements, going into calls", running.step),
    Command(("next",), "[N]", "run N statements, going over calls", running.step_over),
    Command(
        ("break",),
        "[[FILE:]LINE | when CONDITION]",
        "set a breakpoint, or list them",
        running.set_breakpoint,
        Takes.CONDITION,
    ),
    Command(
        ("break-when",),
        "CONDITION",
        "halt on a query, class, 'shapes F' or 'inconsistent'",
        running.break_when,
        Takes.CONDITION,
    ),
    Command(("delete",), "N", "remove a breakpoint", running.delete),
    Command(("query", "q"), "SPARQL", "answer a query", questions.query, Takes.QUERY),
    Command(("ask", "a"), "SPARQL", "say whether a query has a solution", questions.ask, Takes.QUERY),
    Command(
        ("class",), "EXPRESSION", "list the members of a class expression", questions.members, Takes.TERMS
    ),
    Command(("update",), "SPARQL", "carry out an update, under --writable", writing.update, Takes.QUERY),
    Command(("consistency",), "", "check the state against the ontology", questions.consistency),
    Command(("validate",), "FILE", "check the state against SHACL shapes", questions.validate, Takes.FILES),
    Command(("explain",), "S P O", "show why a triple holds, or why not", questions.explain, Takes.TERMS),
    Command(
        ("why-empty",),
        "[SPARQL]",
        "show where a query, or the last, loses its rows",
        questions.why_empty,
        Takes.QUERY,
    ),
    Command(
        ("analyze",),
        "[SPARQL]",
        "show the plan with each step's rows and time",
        questions.analyze,
        Takes.QUERY,
    ),
    Command(
        ("plot",), "SELECT... | ROLE PORT", "chart a query, or an FMU's port", questions.plot, Takes.QUERY
    ),
    Command(
        ("dump",), "[FILE]", "write the state as RDF, by default to output.ttl", questions.dump, Takes.FILES
    ),
    Command(
        ("eval",),
        "EXPRESSION",
        "evaluate an expression in the innermost call",
        inspecting.evaluate,
        Takes.EXPRESSION,
    ),
    Command(
        ("examine", "e"),
        "[OBJECT]",
        "show the stack and the heap, or one object",
        inspecting.examine,
        Takes.EXPRESSION,
    ),
    Command(("set",), "OBJECT.FIELD = VALUE", "write to a field", writing.assign, Takes.EXPRESSION),
    Command(("mark",), "[LABEL]", "remember the present state", marks.mark),
    Command(("marks",), "", "list the marks", marks.marks),
    Command(("at",), "N|now", "put questions to a mark, or to the present again", marks.at),
    Command(("back",), "[N]", "put them to the mark before, or go N back", marks.back),
    Command(("forward",), "[N]", "put them to the next mark, or go N on", marks.forward),
    Command(("diff",), "[N [M]]", "show what changed between two marks", marks.diff),
    Command(("stack",), "[N]", "show the calls, or the innermost N", inspecting.stack),
    Command(("list",), "[[FILE:]LINE]", "show the source around a line", inspecting.list_source),
    Command(("info",), "", "show the files, settings and prefixes", settings.info),
    Command(("reload",), "", "read the RDF files and the endpoint anew", settings.reload),
    Command(("outdir",), "[PATH]", "set the folder that dump writes to", settings.outdir, Takes.FILES),
    Command(("source",), "[NAME true|false]", "switch a source on or off", settings.source),
    Command(("reasoner",), "[off|rdfs|owl]", "choose the reasoner", settings.reasoner),
    Command(("virtual",), _LIFTED, "if false, copy the triples into tables", settings.virtual),
    Command(("guards",), _LIFTED, "if false, make all triples for each question", settings.guards),
    Command(("verbose",), "[on|off]", "show timings and plans", settings.verbose),
    Command(("help",), "[COMMAND]", "list the commands, or describe one", _help),
    Command(("exit", "quit"), "", "leave", _exit),
)
BY_NAME = {name: command for command in COMMANDS for name in command.names}


def split(text: Text) -> tuple[Command | None, Text, Text]:
    """The command, its name as it was written, and its argument. SPARQL may stand without a command."""
    text = arguments.part(text, 0)
    name = arguments.part(text, 0, len(_NAME.findall(text.content)[0]))
    if _UPDATE.match(text.content):
        return BY_NAME["update"], name, text
    if name.content.lower() in _QUERY_WORDS:
        return BY_NAME["query"], name, text
    return BY_NAME.get(name.content.lower()), name, arguments.part(text, len(name.content))


def execute(session: Session, text: Text) -> None:
    command, name, argument = split(text)
    is_sparql = argument.content.lower().startswith(tuple(_QUERY_WORDS))
    if session.workspace.reader and (command is None or (name.content == "query" and not is_sparql)):
        command, argument = BY_NAME["eval"], text
    if command is None:
        raise _unknown(name)
    if argument.content and not command.usage:
        raise arguments.fault(argument, f"{command.names[0]} takes no argument")
    if not argument.content and command.usage and not command.usage.startswith("["):
        raise arguments.fault(name, "an argument is missing", f"write: {command.names[0]} {command.usage}")
    is_question = command.run.__module__ == questions.__name__
    if session.past and not is_question and command.run.__module__ not in (marks.__name__, __name__):
        marks.at(session, Text("now", text.name))
    lock = session.asked.lock
    with (lock if session.past else lock.asking()) if is_question else nullcontext():
        command.run(session, argument)


def _named(name: Text) -> Command:
    if name.content.lower() not in BY_NAME:
        raise _unknown(name)
    return BY_NAME[name.content.lower()]


def _unknown(name: Text) -> InputError:
    word = name.content.lower()
    if word in MODIFIERS:
        hint = "a query ends where its brackets close, unless that line ends in \\"
    else:
        hint = did_you_mean(word, (each for each in BY_NAME if len(each) > 1), 0.3) or "'help' lists them"
    return arguments.fault(
        name, f"there is no command '{name.content}'" if word else "expected a command", hint
    )
