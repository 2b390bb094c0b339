"""A loaded λDL program, as the engine sees it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeAlias

from smolkg.errors import CheckError, Diagnostic, InputError
from smolkg.runtime import Host
from smolkg.runtime.checking import Annotation
from smolkg.text import Text
from smolkg_interp.ldl import tree as t
from smolkg_interp.ldl.checker import Checker, Scope
from smolkg_interp.ldl.evaluation import Evaluator
from smolkg_interp.ldl.parser import parse
from smolkg_interp.ldl.types import UNIT, Type

_Typed: TypeAlias = tuple[t.Term, Type, Scope]


class Program:
    """Implements `smolkg.runtime.knowledge.Reader`."""

    def __init__(self, sources: Sequence[Text], host: Host) -> None:
        self._host = host
        self._items = [item for source in sources for item in _parsed(source)]
        self._scope: Scope = {}
        self._environment: dict[str, Any] = {}
        self._has_run = False

    def diagnostics(self) -> Sequence[Diagnostic]:
        return self._checked[1]

    def annotations(self) -> Sequence[Annotation]:
        _ = self._checked
        return self._checker.annotations

    def read(self) -> None:
        if not self._has_run:
            typed, diagnostics = self._checked
            _insist(diagnostics)
            self._has_run = True
            self._run(typed, with_types=False)

    def enter(self, text: Text) -> None:
        self.read()
        self._checker.take(self._host.knowledge())
        typed, diagnostics = self._check(_parsed(text))
        _insist(diagnostics)
        self._run(typed, with_types=True)

    @cached_property
    def _checker(self) -> Checker:
        return Checker(self._host.knowledge())

    @cached_property
    def _checked(self) -> tuple[list[_Typed], list[Diagnostic]]:
        return self._check(self._items)

    def _check(self, items: Sequence[t.Term]) -> tuple[list[_Typed], list[Diagnostic]]:
        """Each item with its type and the scope after it, which is taken up only once the item has run."""
        checker, scope, typed = self._checker, self._scope, list[_Typed]()
        checker.diagnostics = []
        for item in items:
            try:
                if isinstance(item, t.Let) and item.body is None:
                    scope = checker.define(item, scope)
                    typed.append((item, scope[item.name.content].type, scope))
                else:
                    typed.append((item, checker.type(item, scope), scope))
            except RecursionError:
                raise InputError("this is nested too deeply", item.at) from None
        return typed, list(dict.fromkeys(checker.diagnostics))

    def _run(self, typed: Sequence[_Typed], with_types: bool) -> None:
        evaluator = Evaluator(self._host.knowledge(), self._checker.meanings, self._host.write)
        for item, found, scope in typed:
            shown = f" : {self._checker.lattice.show(found)}" if with_types else ""
            if isinstance(item, t.Let) and item.body is None:
                value = evaluator.value(item.value, self._environment)
                self._environment = {**self._environment, item.name.content: value}
                line = item.name.content + shown if with_types else None
            else:
                value = evaluator.value(item, self._environment)
                line = None if found == UNIT else evaluator.show(value, quoted=with_types) + shown
            self._scope = scope
            if line is not None:
                self._host.write(line)


def _parsed(text: Text) -> list[t.Term]:
    try:
        return parse(text)
    except RecursionError:  # below the limit on depth, if the caller has used up most of the stack
        raise InputError(f"{text.name}: the program is nested too deeply") from None


def _insist(diagnostics: Sequence[Diagnostic]) -> None:
    if errors := [each for each in diagnostics if each.is_error]:
        raise CheckError(errors)
