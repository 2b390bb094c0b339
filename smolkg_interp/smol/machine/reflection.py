"""What a running program asks of the engine, and how the answers become values of the program."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import cast

from smolkg.runtime import Answers, ClassInfo, Host, Resource
from smolkg.runtime.language import LanguageHost
from smolkg.runtime.resuming import ResumingHost
from smolkg.runtime.web import WebHost
from smolkg.text import Text
from smolkg_interp.smol.analysis.classes import DOUBLE, UNDECLARED, ClassDefinition, Declared
from smolkg_interp.smol.analysis.links import holes
from smolkg_interp.smol.analysis.program import ADDED_LINK, Program, Query
from smolkg_interp.smol.compiler.symbols import Symbols
from smolkg_interp.smol.library import DOUBLE_TEXT, INTEGER_TEXT
from smolkg_interp.smol.machine.collections import Collections
from smolkg_interp.smol.machine.heap import ObjectHeap
from smolkg_interp.smol.machine.thread import ProgramThread
from smolkg_interp.smol.syntax.tree import Place
from smolkg_interp.smol.values import UNIT, describe, fail, live, show, widen

_DEEPEST_QUERY = 200
LEFT_OVER: dict[str, object] = {"String": "", "Boolean": True, "Double": 0.0, "Int": 0}


class ReflectiveCalls:
    def __init__(
        self,
        host: Host,
        program: Program,
        classes: Mapping[ClassDefinition, ClassInfo],
        heap: ObjectHeap,
        symbols: Symbols,
        thread: ProgramThread,
    ) -> None:
        self._host = host
        self._program = program
        self._classes = classes
        self._heap = heap
        self._symbols = symbols
        self._thread = thread
        self._collections = Collections(program, heap, symbols)
        self._link_texts: dict[object, Text] = {}  # by their tokens, for objects that may change class

    def write(self, line: str) -> object:
        self._host.write(line)
        return UNIT

    def link(self, cls: ClassDefinition, text: object, field: str) -> object:
        written, host = _as_text(text, "links", "<links>"), self._host
        take = host.add_link if field == ADDED_LINK and isinstance(host, LanguageHost) else host.link
        token = take(self._classes[cls], written)
        if self._program.states.is_changeable(cls):
            self._link_texts[token] = written
        return token

    def link_text(self, token: object) -> str:
        return cast(ResumingHost, self._host).link_text(token)

    def link_again(self, token: object, cls: ClassDefinition, field: str) -> object:
        """The token of a computed text in another class, or None if the text does not fit that."""
        text = self._link_texts.get(token)
        fits = text and all(name == "this" or name in cls.fields for name, _ in holes(text))
        return self.link(cls, text, field) if fits else None

    def reflect(self, query: Query, source: object, *values: object) -> object:
        text = _as_text(source, query.form, "<query>")
        if any(hole == "INFLUXDB" for hole, _ in query.holes):
            return self._series(query, text, _arguments(query, values))
        self._begin_question()
        try:
            return self._answer(query, text, values)
        finally:
            self._thread.unstoppable -= 1

    @contextmanager
    def asking(self) -> Iterator[None]:
        """For others who put questions to the host."""
        self._begin_question()
        try:
            yield
        finally:
            self._thread.unstoppable -= 1

    def _begin_question(self) -> None:
        if self._thread.unstoppable >= _DEEPEST_QUERY:
            fail(f"endless recursion: queries and rule methods are nested {_DEEPEST_QUERY} deep")
        if self._heap.transaction:
            self._heap.transaction.expose()
        self._thread.unstoppable += 1

    def _answer(self, query: Query, text: Text, values: Sequence[object]) -> object:
        element = query.target.argument(0)
        if query.form == "validate":
            return self._host.validate(named_file(text.content, query.at, self._program))
        if query.form == "member":
            return self._list(self._host.member(text), element)
        answers = self._host.select(text, _arguments(query, values))
        if query.form == "construct":
            return self._list(self._construct(answers, element), element)
        items = [row[0] for row in answers.rows if row]
        if query.target.name == "Boolean" and len(items) == 1 and type(items[0]) is bool:
            return items[0]
        return self._list(items, element)

    def _series(self, query: Query, text: Text, arguments: Mapping[str, object]) -> object:
        from smolkg_interp.smol.series.reading import read_series

        if self._heap.transaction:
            self._heap.transaction.expose()
        file = named_file(
            _as_text(arguments["INFLUXDB"], "INFLUXDB", "<file>").content, query.at, self._program
        )
        post, wait_for = cast(WebHost, self._host).post, self._thread.wait_for
        by_time = self._program.options.dialect != "kotlin"
        found = read_series(
            lambda *request: wait_for(partial(post, *request)), text, file, arguments, by_time
        )
        return self._list(found, query.target.argument(0))

    def _construct(self, answers: Answers, element: Declared) -> list[object]:
        classes = self._program.classes
        cls = classes[element.name]
        if cls.abstract:
            fail(f"class {cls.name} is abstract, so 'construct' cannot make its objects")
        new = self._heap.namespace[self._symbols.constructor(cls)]
        types = {name: classes.field_type(element, name) for name in cls.fields}
        left_over = [(name, LEFT_OVER.get(types[name].name)) for name in cls.parameters]
        initialised = [name for name, field in cls.fields.items() if field.declaration.initial]
        selected = [(name, index) for index, name in enumerate(answers.variables) if name in types]
        objects = []
        for row in answers.rows:
            given = {name: field_value(row[i], types[name]) for name, i in selected if row[i] is not None}
            made = new(*[given.get(name, default) for name, default in left_over])
            for name in initialised:
                if name in given:
                    self._heap.store(made, name, given[name])
            objects.append(made)
        return objects

    def _list(self, answers: Sequence[object], element: Declared) -> object:
        cls, fields = self._program.classes["List"], self._program.list_fields()
        if element == UNDECLARED and fields and not cls.declaration.type_parameters:
            element = cls.fields[fields[0]].type
        if element == DOUBLE or Resource in set(map(type, answers)):
            answers = [answer_value(answer, element) for answer in answers]
        return self._collections.make_list(answers)


def _arguments(query: Query, values: Sequence[object]) -> dict[str, object]:
    pairs = zip(query.holes, values, strict=True)
    return {hole: None if value is UNIT else live(value) for (hole, _), value in pairs}


def _as_text(value: object, form: str, name: str) -> Text:
    if isinstance(value, Text):
        return value
    if not isinstance(value, str):
        fail(f"'{form}' needs a String, not {describe(value)}")
    return Text(value, name)


def answer_value(answer: object, wanted: Declared) -> object:
    if not isinstance(answer, Resource):
        return widen(answer) if wanted == DOUBLE else answer
    if wanted != UNDECLARED and wanted.name != "String":
        fail(
            f"the answer {answer.name} is no value of the program: it cannot be represented as {wanted.name}",
            "as a String, it would be its name",
        )
    return answer.name


def field_value(answer: object, wanted: Declared) -> object:
    """An answer for a field. A literal takes the field's type if its text can be read so."""
    value = answer_value(answer, wanted)
    match wanted.name, value:
        case "String", bool():
            return str(value).lower()
        case "String", int() | float():
            return show(value)
        case "Int", float() as number if number.is_integer():
            return int(number)
        case "Int", str() as text if INTEGER_TEXT.fullmatch(text.strip()):
            return int(text)
        case "Double", str() as text if DOUBLE_TEXT.fullmatch(text.strip()):
            return float(text)
        case "Boolean", str() as text if text.strip().lower() in ("true", "false"):
            return text.strip().lower() == "true"
    return value


def named_file(name: str, asked_at: Place, program: Program) -> Path:
    """It is sought in the working directory, then beside the file that asks, then beside that of `main`."""
    folders = [Path(at.text.name).parent for at in (asked_at, program.main_at) if at]
    for path in (Path(name), *(folder / name for folder in folders)):
        try:
            if path.is_file():
                return path
        except OSError:
            break
    return Path(name)  # the engine says what is wrong with it
