"""Find what a question names, and the graph does not show though the program has it."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from smolkg_interp.python.annotations import annotated_fields
from smolkg_interp.python.catalogue import Catalogue
from smolkg_interp.python.census import Census, PrivateWalk
from smolkg_interp.python.introspection import module_of, mro_of, name_of
from smolkg_interp.python.kinds import Unread
from smolkg_interp.python.tables import Field, Table

_MOST_REMEMBERED = 512


def names_field(names: frozenset[str], table: Table[Any], field: str) -> bool:
    """Whether a field goes by one of the names: its own, that with a class, or that of its items."""
    field = table.layout.shown_name(field) if table.layout else field
    ends = (field, f"{field}_item")
    stems = [name.removesuffix(end) for name in names for end in ends if name.endswith(end)]
    if not stems or "" in stems:
        return bool(stems)
    classes = [table.name, *map(name_of, mro_of(table.layout.kind) if table.layout else ())]
    return any(f"{cls}_" in stems for cls in classes)


def fields_named(names: frozenset[str], table: Table[Any]) -> list[str]:
    """Each attribute that some of the names could stand for in a table, whether or not an object has it."""
    classes = [table.name, *map(name_of, mro_of(table.layout.kind) if table.layout else ())]
    own = [name for name in sorted(names) if name not in classes]
    short = [name.removeprefix(f"{cls}_") for name in own for cls in classes if name.startswith(f"{cls}_")]
    prefix = table.layout.shown_name("") if table.layout else ""
    spelt = (name.removeprefix(prefix) for name in (*own, *short))
    return list(dict.fromkeys(each for name in spelt for each in (name, name.removesuffix("_item"))))


class Notice(NamedTuple):
    message: str
    hint: str


class _Suspects(NamedTuple):
    """What some names could be about. It holds until the class table grows."""

    fields: list[tuple[Table[Any], str]]
    adapted: list[Table[Any]]
    classes: list[Census]


class Notices:
    """`private_walk` is None if the walk passes private names anyway."""

    def __init__(
        self, catalogue: Catalogue[Any], runs_getters: bool, private_walk: PrivateWalk | None
    ) -> None:
        self._catalogue = catalogue
        self._runs_getters = runs_getters
        self._private_walk = private_walk
        self._described: object = None
        self._suspects: dict[frozenset[str], _Suspects] = {}
        self._censuses: dict[str, Census] = {}

    def about_fields(self, names: frozenset[str]) -> Iterator[Notice]:
        suspects = self._of(names)
        for table, name in suspects.fields:
            if table.count():
                yield from self._about_field(table, name)
        for table in suspects.adapted:
            for failure in table.layout.failures if table.layout and table.count() else ():
                yield Notice(f"the answer may lack the fields of {failure}", "")

    def knows(self, name: str) -> bool:
        """Whether a class or a shown field goes by a name."""
        tables = self._catalogue.tables.values()
        return bool(self._of(frozenset([name])).fields) or any(table.name == name for table in tables)

    def awaits(self, name: str, names: frozenset[str]) -> bool:
        """Whether a name is that of a class among `names` which has no object yet, or of its annotated field.

        Only classes count that stand in a module with one that has objects, as any name is some library's.
        """
        modules = {module_of(each.layout.kind) for each in self._catalogue.tables.values() if each.layout}
        for cls in (
            top for each in self._of(names).classes for top in each.tops if module_of(top) in modules
        ):
            annotated = (each for base in mro_of(cls) for each in annotated_fields(base).items())
            fields = [field for field, markers in annotated if field[:1] != "_" and markers <= {"float"}]
            if name == name_of(cls) or name.removeprefix(f"{name_of(cls)}_") in fields:
                return True
        return False

    def tables_in_doubt(self, names: frozenset[str]) -> list[Table[Any]]:
        """Those that `about_fields` could speak of, if a question came to one of their objects."""
        suspects = self._of(names)
        found = [table for table, name in suspects.fields if any(self._about_field(table, name))]
        return found + [table for table in suspects.adapted if table.layout and table.layout.failures]

    def about_classes(self, names: frozenset[str]) -> Iterator[Notice]:
        for census in self._of(names).classes:
            if (strays := census.strays(self._private_walk)) is None:
                continue
            number = (
                f"{strays.number:,} objects of class {census.name} exist"
                if strays.number > 1
                else f"an object of class {census.name} exists"
            )
            if strays.are_private:
                yield Notice(
                    f"{number} behind private names or weak references", "private=True walks through those"
                )
            else:
                hint = "give more roots, or name a property that leads there, with properties=True"
                yield Notice(f"{number}, but the roots lead to none", hint)

    def _of(self, names: frozenset[str]) -> _Suspects:
        described = self._catalogue.describe()
        if described is not self._described or len(self._suspects) > _MOST_REMEMBERED:
            self._described, self._suspects, self._censuses = described, {}, {}
        if names not in self._suspects:
            tables = list(self._catalogue.tables.values())
            fields = [(table, name) for table in tables for name in _candidates(table, names)]
            others = [
                name
                for name in sorted(names)
                if not any(names_field(frozenset([name]), *each) for each in fields)
            ]
            self._censuses |= {name: Census(name, tables) for name in others if name not in self._censuses}
            adapted = [table for table in tables if table.layout and table.layout.is_adapted]
            self._suspects[names] = _Suspects(fields, adapted, [self._censuses[name] for name in others])
        return self._suspects[names]

    def _about_field(self, table: Table[Any], name: str) -> Iterator[Notice]:
        layout, field = table.layout, table.fields.get(name)
        if why := field and _unread_in(field):
            yield Notice(f"the answer may lack some values: {table.name}.{name} holds {why.what}", why.hint)
        if layout and name in layout.unrun and not self._runs_getters:
            is_stored = field and (
                name in layout.adapted_names or field.items or (field.types and not field.is_optional)
            )
            if not is_stored:
                hint = "properties=True runs the getters that a question names"
                yield Notice(f"{table.name}.{name} is a property, which was not run", hint)


def _unread_in(field: Field) -> Unread | None:
    return field.first_unread() or (field.items.fields["value"].first_unread() if field.items else None)


def _candidates(table: Table[Any], names: frozenset[str]) -> Iterable[str]:
    layout, text = table.layout, " ".join(names)
    fields = (
        ()
        if layout and layout.is_hidden
        else dict.fromkeys([*table.fields, *(layout.unrun if layout else ())])
    )
    return [field for field in fields if field in text and names_field(names, table, field)]
