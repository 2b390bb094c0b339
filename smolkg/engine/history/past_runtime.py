"""The replica as a Runtime, under the class table of some marks."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import Any

from smolkg.engine.history.recorder import ChangeRecorder, FailedResult, attributes_of
from smolkg.engine.history.replica import Ghost, GhostColumn, Replica
from smolkg.errors import warn
from smolkg.rules.lifting.stack import CopiedCall
from smolkg.runtime import ClassInfo, Computation, FieldInfo, Follower, Runtime, Stop
from smolkg.runtime.debugging import Call
from smolkg.runtime.journal import Remembering
from smolkg.runtime.log import Cursor
from smolkg.runtime.mirror import Mirror


class PastRuntime:
    """Implements `Runtime`, `Mirror`, `Clocked` and `StackReader`. The originals are the program's objects.

    Attributes:
        copies: For each class of the live table, that of the ghosts.
        stack: The calls of the present mark, with their values as the log holds them.
        visited: Tells that mark, and the ghosts that it was shown with, from any other.
    """

    default_mapping = ""

    def __init__(
        self, live: Runtime, classes: Sequence[ClassInfo], recorder: ChangeRecorder, replica: Replica
    ) -> None:
        self.stack: Sequence[Call] = ()
        self.visited: object = None
        self.copies: dict[ClassInfo, ClassInfo] = {}
        self._live = live
        self._recorder = recorder
        self._replica = replica
        self._attributes: dict[Computation, str] = {}
        self._recorded = cache(self._new_computation)
        self._classes = tuple(map(self._copy, classes))

    def classes(self) -> Sequence[ClassInfo]:
        return self._classes

    def objects(self, cls: ClassInfo) -> Collection[object]:
        return _table(cls).ghosts.keys()  # type: ignore[no-any-return]

    def find(self, identifier: str) -> object | None:
        return self._replica.by_name.get(identifier)

    def identify(self, value: object) -> str | None:
        return value.ghost_name if isinstance(value, Ghost) and type(value) is not Ghost else None

    def version(self, cls: ClassInfo, part: FieldInfo | Computation | None) -> int:
        return sum([column.version for column in self._columns(cls, part)])

    def follow(self, cls: ClassInfo, part: FieldInfo | Computation | None) -> Follower:
        cursors = [Cursor(column.log) for column in self._columns(cls, part)]

        def changed() -> list[object] | None:
            found: list[Any] = [cursor.advance() for cursor in cursors]
            return None if None in found else list(chain(*found))

        return changed

    def ticks(self) -> int | None:
        return self._replica.ticks

    def keeps_classes(self) -> bool:
        return self._replica.keeps_classes

    def run(self) -> Stop:
        return Stop.END

    def pause(self) -> None:
        """Nothing runs."""

    def refresh(self) -> None:
        """Whoever asks has moved the replica."""

    def image_of(self, original: object) -> object | None:
        live: Any = self._live
        if isinstance(live, Mirror):
            image = (live.last_image_of if isinstance(live, Remembering) else live.image_of)(original)
        else:
            is_object = any(issubclass(type(original), cls.python_type) for cls in self.copies)
            image = original if is_object else None
        if image is None:
            return None
        ghost = self._replica.ghosts.get(image)
        if ghost is not None and type(ghost) is not Ghost:
            return ghost
        name = (ghost and ghost.ghost_name) or self._live.identify(image)
        return self._replica.absent(name) if name else None

    def original_of(self, image: object) -> object | None:
        live, target = self._live, image.ghost_of if isinstance(image, Ghost) else None
        if target is None or not isinstance(live, Mirror):
            return target
        return live.last_original_of(target) if isinstance(live, Remembering) else live.original_of(target)

    def local_names(self) -> Collection[str]:
        return self._live.local_names()  # type: ignore[attr-defined,no-any-return]

    def calls(self) -> Sequence[Call]:
        return [CopiedCall.of(each, self._replica.counterpart) for each in self.stack]

    def _columns(self, cls: ClassInfo, part: FieldInfo | Computation | None) -> list[GhostColumn]:
        table = _table(cls)
        if isinstance(part, FieldInfo):
            return [table[each] for each in attributes_of(part)]
        return [table[part and self._attributes[part]]]

    def _copy(self, cls: ClassInfo) -> ClassInfo:
        if cls not in self.copies:
            self.copies[cls] = replace(
                cls,
                python_type=self._replica.table(cls.python_type).ghost_type,
                parents=tuple(map(self._copy, cls.parents)),
                fields=tuple(
                    replace(each, items=each.items and self._copy(each.items)) for each in cls.fields
                ),
                methods=tuple(replace(each, result=self._recorded(each.result)) for each in cls.methods),
                link_choice=self._recorded(cls.link_choice),
                added_choice=self._recorded(cls.added_choice),
            )
        return self.copies[cls]

    def _new_computation(self, live: Computation | None) -> Computation | None:
        if live is None:
            return None
        attribute = self._recorder.result_attribute(live)
        self._attributes[found := Computation(live.name, _result_in(attribute))] = attribute
        return found


class PastView(PastRuntime):
    """For Python objects. It is also a `HeapView`, so that it learns which fields a question names."""

    columns = None
    is_partial = False

    def ask_for(self, names: frozenset[str], narrowed: frozenset[str] | None = None) -> None:
        for getter in self._getters(narrowed or names):
            message = f"{getter} is a getter, and what it would have given in a past state is not known"
            warn(message, hint="name it under 'properties' in a mapping, and each mark records it")

    def explains(self, name: str, names: frozenset[str]) -> bool:
        return bool(self._getters(frozenset([name])))

    def originals_of(self, images: Sequence[object]) -> list[object | None]:
        return list(map(self.original_of, images))

    def warn(self, message: str, hint: str) -> None:
        warn(message, hint=hint)

    def begin_partial(self) -> bool:
        return False

    def confirm(self, classes: Sequence[ClassInfo], names: frozenset[str]) -> None:
        """No question is partial."""

    def note_misprediction(self) -> None:
        """No question is partial."""

    def release(self) -> None:
        """The ghosts stay."""

    def _getters(self, names: frozenset[str]) -> list[str]:
        return self._live.getters_among(names) if isinstance(self._live, Remembering) else []


def _table(cls: ClassInfo) -> Any:
    return vars(cls.python_type)["ghost_table"]


def _result_in(attribute: str) -> Callable[[Any], object]:
    def result(ghost: Ghost) -> object:
        if type(value := getattr(ghost, attribute)) is FailedResult:
            raise value.error.with_traceback(None)
        return value

    return result
