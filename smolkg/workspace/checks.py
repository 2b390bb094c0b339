"""Checks without a run: of a program's types, its queries and its `links` clauses, or of one query."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from smolkg.base.collector import CollectorPaused
from smolkg.errors import Diagnostic, InputError, collecting_caveats
from smolkg.runtime import Runtime
from smolkg.runtime.checking import Alternative, Annotation, Checkable, QueryType, ValueType
from smolkg.runtime.knowledge import Reader
from smolkg.runtime.state_lock import StateLock
from smolkg.text import Text
from smolkg.workspace.live_engine import LiveEngine

if TYPE_CHECKING:
    from smolkg.checking.query_checker import QueryChecker
    from smolkg.runtime.editing import Offer
    from smolkg.store.shapes import Shapes


class ProgramChecks:
    """Runs an interpreter's own checker, with the engine as its Judge."""

    def __init__(
        self,
        runtime: Runtime,
        reader: Reader | None,
        refusals: Sequence[Diagnostic],
        live: LiveEngine,
        read_shapes: "Callable[[Path], Shapes]",
        lock: StateLock,
    ) -> None:
        self._runtime = runtime
        self._reader = reader
        self._refusals = refusals
        self._live = live
        self._read_shapes = read_shapes
        self._lock = lock

    def diagnose(self, thorough: bool = True) -> list[Diagnostic]:
        """Find what is wrong with the program.

        Args:
            thorough: Whether to ask the ontology about every query and `links` clause, and not only about
                what the class table leaves in doubt.

        Returns:
            The errors and warnings, in the order of the text.
        """
        found = list(self._refusals)
        with self._lock, CollectorPaused():
            found += self._reader.diagnostics() if self._reader else ()
            if isinstance(self._runtime, Checkable):
                judge = LazyQueryChecker(self._live, self._read_shapes, thorough)
                found += self._runtime.check(judge)
                if thorough and any(cls.links for cls in self._runtime.classes()):
                    found += judge.checker.links()
                judge.finish()
        return sorted(dict.fromkeys(found), key=lambda each: each.span[:3] if each.span else ())

    def annotations(self) -> Sequence[Annotation]:
        """The type and the place of declaration of each name in the program, for an editor."""
        with self._lock:
            found = list(self._reader.annotations() if self._reader else ())
            if isinstance(self._runtime, Checkable):
                judge = LazyQueryChecker(self._live, self._read_shapes, thorough=False)
                found += self._runtime.annotations(judge)
                judge.finish()
            return found

    def offers(self) -> "Sequence[Offer]":
        """What may stand for an editor's placeholder in the program."""
        from smolkg.runtime.editing import Editable

        with self._lock:
            judge = LazyQueryChecker(self._live, self._read_shapes, thorough=False)
            return self._runtime.offers(judge) if isinstance(self._runtime, Editable) else ()

    def infer(
        self,
        query: Text,
        arguments: Mapping[str, str] | None = None,
        expected: Mapping[str, str] | None = None,
        strict: bool = False,
    ) -> tuple[dict[str, str], list[Diagnostic]]:
        """Infer the type of each variable of a query. All types are in Manchester syntax.

        Args:
            query: A SPARQL query.
            arguments: The types of the variables that will be given.
            expected: The types that other variables must have.
            strict: Whether each argument must be known to meet what the query asks of it.

        Returns:
            The types by the names of the variables, and what is wrong with the query.

        Raises:
            InputError: The query or a type cannot be parsed.
        """
        from smolkg.checking.query_types import infer_types

        with self._lock:
            return infer_types(self._live.engine, query, arguments or {}, expected or {}, strict)


class LazyQueryChecker:
    """Implements `runtime.checking.Judge`. A program without queries does not pay for the engine."""

    def __init__(self, live: LiveEngine, read_shapes: "Callable[[Path], Shapes]", thorough: bool) -> None:
        self._live = live
        self._read_shapes = read_shapes
        self._thorough = thorough

    @cached_property
    def checker(self) -> "QueryChecker":
        from smolkg.checking.query_checker import QueryChecker

        return QueryChecker(self._live.engine, self._thorough)

    def finish(self) -> None:
        """A check that was stopped may have left something of the engine half made."""
        if "checker" in vars(self) and self.checker.budget.is_spent:
            self._live.recover()

    def select(self, query: Text, arguments: Mapping[str, ValueType]) -> QueryType:
        return self.checker.select(query, arguments)

    def member(self, expression: Text) -> QueryType:
        return self.checker.member(expression)

    def alternatives(self, alternatives: Sequence[Alternative]) -> Sequence[Diagnostic]:
        return self.checker.alternatives(alternatives) if self._thorough else ()

    def validate(self, shapes: Path) -> Sequence[Diagnostic]:
        from smolkg.store.shapes import warn_of_unknown_names

        with collecting_caveats() as caveats:
            try:
                warn_of_unknown_names(self._read_shapes(shapes), self._live.engine)
            except InputError as error:
                return [error.as_diagnostic("shapes")]
        return [caveat.as_diagnostic("shapes") for caveat in caveats]
