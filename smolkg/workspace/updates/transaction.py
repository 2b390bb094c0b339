"""Carry out the operations of one update, so that each sees those before it, and all stay or none."""

from collections.abc import Callable, Container, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, TypeAlias, TypeVar

from smolkg.engine.sources import DOMAIN, HEAP, GraphName
from smolkg.errors import ProgramError, collecting_caveats, warn
from smolkg.rdf.values import Term, Triple, Value
from smolkg.runtime import FieldInfo
from smolkg.runtime.state_lock import StateLock
from smolkg.runtime.writing import RefusedWriteError
from smolkg.workspace.data import triple_key
from smolkg.workspace.live_engine import LiveEngine
from smolkg.workspace.updates.creation import Creation
from smolkg.workspace.updates.drafts import FieldDraft, GivenValue
from smolkg.workspace.updates.graphs import GraphEdits
from smolkg.workspace.updates.routing import Change, FieldTarget, TripleRouter

_Result = TypeVar("_Result")
Supervisor: TypeAlias = Callable[[Callable[[], Any]], Any]
"""Calls a function that only reads, or makes objects, and may cut it short with an error."""
Instances: TypeAlias = Callable[[], tuple[Sequence[Change], Sequence[Change]]]
"""Gives, within a question, the triples that an operation deletes and those that it inserts."""


class _Steps(NamedTuple):
    """What an operation comes to. Of its deleted triples, a field or a file stated the `retracted` ones."""

    edits: list[Callable[[], None]]
    destroyed: dict[str | None, Value]
    doubted: dict[Hashable, Change]
    retracted: list[Triple]
    restated: list[Hashable]


class UpdateTransaction:
    """An operation reads in one question, and then writes. Leaving the block by an exception undoes all.

    The caller holds the state lock. A field that an operation leaves without a value, or with two, waits for
    a later one to mend that, so that a deletion and an insertion can stand in two operations.

    Attributes:
        checks_retractions: Whether to warn of a deleted triple that is still inferred. After a change to the
            user's graphs, that reasons over them anew.
    """

    def __init__(
        self,
        live: LiveEngine,
        lock: StateLock,
        router: TripleRouter,
        graphs: GraphEdits,
        supervisor: Supervisor,
    ) -> None:
        self.router, self.graphs = router, graphs
        self.checks_retractions = True
        self._live, self._lock, self._supervisor = live, lock, supervisor
        self._doubted: dict[Hashable, Change] = {}
        self._retracted: list[Triple] = []
        self._had_repeated_keys: bool | None = None

    def __enter__(self) -> "UpdateTransaction":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        is_complete = False
        try:
            if kind is None:
                self._finish()
                is_complete = True
        finally:
            try:
                if self.router.begun:
                    self.router.begun.close(is_complete)
                    self._note_writes(again=not is_complete)
            finally:
                (self.graphs.commit if is_complete else self.graphs.roll_back)()

    def modify(self, instances: Instances, fresh: Container[Term], reads: bool) -> None:
        """Carry out an operation. With `reads`, it has a pattern. `fresh` nodes may become objects."""
        if reads:
            self._write_fields(may_be_null=True)
        self.graphs.publish()
        steps = self._ask(partial(self._steps, instances, fresh))
        for edit in steps.edits:
            edit()
        for key in [each for each in self.router.drafts if each.identifier in steps.destroyed]:
            del self.router.drafts[key]
        self._write_fields(may_be_null=False)
        for target in steps.destroyed.values():
            self.router.writer.destroy(target)
            self._note_writes()
        self._doubted |= steps.doubted
        self._retracted += steps.retracted
        for identity in steps.restated:
            self._doubted.pop(identity, None)
        if not self.router.drafts:
            self._check_doubted()

    def _finish(self) -> None:
        self._write_fields(may_be_null=True)
        for fault in filter(None, (draft.fault() for draft in self.router.drafts.values())):
            raise fault
        self._check_doubted()
        if self.router.begun and self._had_repeated_keys is False:
            with collecting_caveats():
                if self._ask(self.router.heap.has_repeated_keys):
                    raise RefusedWriteError("two objects would have the same key, and so the same IRI")
        self.graphs.publish()
        if self._retracted and self.checks_retractions:
            message = ""
            # No answer is given here, so what would bear on one must not fail the update.
            with collecting_caveats(), suppress(ProgramError):
                message = self._ask(self._still_inferred)
            if message:
                warn(message, hint="delete one of the facts behind it too")

    def _ask(self, question: Callable[[], _Result]) -> _Result:
        answer: _Result = self._lock.speculating(partial(self._supervisor, question))
        return answer

    def _steps(self, instances: Instances, fresh: Container[Term]) -> _Steps:
        router, steps = self.router, _Steps([], {}, {}, [], [])
        if self._had_repeated_keys is None and router.heap.has_keys():
            self._had_repeated_keys = router.heap.has_repeated_keys()
        with self._without_unsettled_fields():
            going, coming = instances()
        # A file may state under one name of an object what a field gives under another.
        of_fields = [found for each in going if (found := router.of_object(each)) is not each]
        deleted = {_key(each): each for each in (*going, *of_fields)}
        inserted = {_key(each): each for each in map(router.of_object, coming)}
        for name in {graph for _, graph in (*deleted.values(), *inserted.values()) if graph} - {HEAP}:
            self.graphs.check_writable(name)
        for identity, (triple, graph) in deleted.items():
            if graph in (None, HEAP) and identity not in inserted and router.stands_for_object(triple):
                target = router.owner(triple[0])
                steps.destroyed[router.heap.runtime.identify(target)] = target
        for change in deleted.values():
            self._delete(change, steps, is_restated=_key(change) in inserted)
        changes = list(inserted.values())
        for change in changes if router.heap.mirror else Creation(router, changes, fresh).make():
            self._insert(change, steps)
        return steps

    def _delete(self, change: Change, steps: _Steps, is_restated: bool) -> None:
        router, (triple, graph) = self.router, change
        graphs = self.graphs.stating(triple, graph)
        steps.edits.extend(partial(self.graphs.remove, triple, name) for name in graphs)
        if graph not in (None, HEAP) or is_restated:
            return
        if self._is_destroyed(triple[0], steps):
            targets = []  # what is inferred of it, or stated by its fields, should go with it
        else:
            given = router.given(triple[2])
            targets = [each for each in router.targets(triple) if each.draft.holds(given, each.position)]
            steps.edits.extend(partial(each.draft.remove, given, each.position) for each in targets)
        if graph is None and (graphs or targets):
            steps.retracted.append(triple)
        elif not graphs and not targets and router.has(change):
            steps.doubted[_key(change)] = change

    def _insert(self, change: Change, steps: _Steps) -> None:
        router, (triple, graph) = self.router, change
        steps.restated.append(_key(change))
        if not (targets := router.targets(triple)):
            if router.is_data(change):
                self.graphs.check_writable(graph or DOMAIN)
                steps.edits.append(partial(self.graphs.add, triple, graph or DOMAIN))
            return
        shown = partial(self._shown, triple)
        if graph not in (None, HEAP):
            hint = "insert it without GRAPH or WITH"
            raise RefusedWriteError(f"{shown()} stands for a field, so no other graph can have it", hint=hint)
        if self._is_destroyed(triple[0], steps) or self._is_destroyed(triple[2], steps):
            raise RefusedWriteError(f"{shown()} is about an object that the same operation destroys")
        predicate = router.engine.show(triple[1]) if targets[1:] else ""
        steps.edits.append(partial(_add_to_one, targets, router.given(triple[2]), predicate))

    def _is_destroyed(self, term: Term, steps: _Steps) -> bool:
        owner = self.router.owner(term) if steps.destroyed else None
        return owner is not None and self.router.heap.runtime.identify(owner) in steps.destroyed

    @contextmanager
    def _without_unsettled_fields(self) -> Iterator[None]:
        """Refuse a pattern that reads a field which waits for its value, and so still has the old one."""
        heap = self.router.heap
        if not (
            faults := {key[1:]: fault for key, each in self.router.drafts.items() if (fault := each.fault())}
        ):
            yield
            return
        outer, heap.reading = heap.reading, (read := set[Any]())
        try:
            yield
        finally:
            heap.reading = outer
        for cls, part in read:
            for field, fault in faults.items() if part else ():
                if not isinstance(part, FieldInfo) or field == (cls.name, part.name):
                    hint = "delete and insert in one operation"
                    raise RefusedWriteError(f"{fault.message}, while a later pattern reads it", hint=hint)

    def _write_fields(self, may_be_null: bool) -> None:
        drafts = self.router.drafts
        settled = [drafts.pop(key) for key in list(drafts) if drafts[key].is_settled(may_be_null)]
        if sum(_written_in_any_order(settled)):
            self._note_writes()

    def _note_writes(self, again: bool = True) -> None:
        self._lock.runs += 1
        self._live.note_progress()
        if again and self.router.heap.mirror and self._lock.is_in_question and self._lock.refresh:
            self._lock.refresh()  # the caller's question goes on, with the objects as they are now

    def _check_doubted(self) -> None:
        """Such a triple may go with the facts behind it. If it is still there, it could not be deleted."""

        def check() -> None:
            for change in filter(self.router.has, self._doubted.values()):
                raise self._undeletable(*change)

        if self._doubted:
            self.graphs.publish()
            self._ask(check)
            self._doubted = {}

    def _undeletable(self, triple: Triple, graph: GraphName | None) -> RefusedWriteError:
        engine, shown = self.router.engine, self._shown(triple)
        for name in (each for each in engine.sources.names if self.router.has((triple, each))):
            if name != HEAP:
                return RefusedWriteError(f"{shown} is stated in {engine.show(name)}, which is read-only")
            graph = name
        what = "follows from the program's state by the mapping" if graph else "is inferred"
        return RefusedWriteError(f"{shown} {what}, and cannot be deleted{self._reasons(triple)}")

    def _still_inferred(self) -> str:
        """A warning of the triples that hold although their statements are gone, or "" if there are none."""
        router = self.router
        left = [each for each in self._retracted if router.has((each, None)) and not self._is_stated(each)]
        if not left:
            return ""
        more = f" (with {len(left) - 1:,} more)" if left[1:] else ""
        return f"{self._shown(left[0])} is no longer stated, but still holds{more}{self._reasons(left[0])}"

    def _is_stated(self, triple: Triple) -> bool:
        """An insertion may have put it back, also under another name of its field, or in another datatype."""
        given = self.router.given(triple[2])
        in_fields = (each.draft.holds(given, each.position) for each in self.router.targets(triple))
        return bool(self.graphs.stating(triple, None)) or any(in_fields)

    def _reasons(self, triple: Triple) -> str:
        """The facts behind a triple, as the end of a sentence about it."""
        engine = self.router.engine
        subject, predicate, value = map(engine.heap.from_term, triple)
        reasons = str(engine.why(subject, predicate, value, discreet=True) or "").partition("\n")[2]
        return reasons and f":\n{reasons}"

    def _shown(self, triple: Triple) -> str:
        subject, predicate, value = map(self.router.engine.show, triple)
        return f"{subject} {'a' if predicate == 'rdf:type' else predicate} {value}"


def _written_in_any_order(drafts: Sequence[FieldDraft]) -> Iterator[bool]:
    """A setter may refuse a value until another field is written, as with a lower and an upper bound."""
    while drafts:
        refused = []
        for draft in drafts:
            try:
                yield draft.write()
            except RefusedWriteError as refusal:
                if draft.is_many:  # some of its elements may have been written
                    raise
                refused.append((draft, refusal))
        if len(refused) == len(drafts):
            raise refused[0][1]
        drafts = [draft for draft, _ in refused]


def _add_to_one(targets: Sequence[FieldTarget], given: GivenValue, predicate: str) -> None:
    """Of several fields under one predicate, take that which has the value, or else that which has room."""
    if targets[1:]:
        holding = [each for each in targets if each.draft.holds(given, each.position)]
        targets = holding[:1] or [each for each in targets if each.draft.has_room]
    if len(targets) != 1:
        hint = "delete the value that it replaces too"
        raise RefusedWriteError(f"{predicate} stands for several fields, and any could be meant", hint=hint)
    targets[0].draft.add(given, targets[0].position)


def _key(change: Change) -> Hashable:
    return triple_key((*change[0], change[1]))
