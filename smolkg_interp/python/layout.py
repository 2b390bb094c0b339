"""Where the objects of one type keep their state, and what decorators, mapping and adapters say of it."""

import enum
import re
import types
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from itertools import chain, islice, repeat
from operator import attrgetter, call, methodcaller
from typing import Any, TypeAlias, cast

from smolkg.runtime import Host
from smolkg.runtime.adapters import Adapter
from smolkg.runtime.literals import converter
from smolkg.runtime.modelling import RULE_MARK, notes_of
from smolkg.runtime.tracking import is_tracked
from smolkg_interp.python.adapters.registry import ProxyAdapter
from smolkg_interp.python.annotations import annotated_fields, assigned_names
from smolkg_interp.python.introspection import (
    Fingerprint,
    bases_of,
    defines,
    dictionary_of,
    extends,
    has_dictionary,
    is_among,
    is_mutable,
    members_of,
    module_of,
    mro_of,
    name_of,
    namespace_of,
    qualified_name_of,
)
from smolkg_interp.python.kinds import ABSENT, WEAK_CONTAINERS, Unread, container_of, is_named_tuple
from smolkg_interp.python.rows import is_columnar

Getter: TypeAlias = Callable[[Any], object]
"""Raises AttributeError for an attribute that is not set."""

ELEMENT = "element"
PREFIX_MARK = "_smolkg_prefix"
"""A class attribute with a text that goes before the name of each field."""
COPY_MARK = "_smolkg_is_copy"
"""A class attribute that says that a write to an object would not reach the program."""

_HOLE = re.compile(r"%(?!this\b)([^\W\d]\w*)")
_EXTRAS = "__pydantic_extra__"
_NOT_PARENTS = (object, enum.Enum, int, str, float, tuple)
_NOT_PARENTS_BY_NAME = ("abc.ABC", "typing.Generic", "typing.Protocol")
_METHODS = (staticmethod, classmethod, types.ClassMethodDescriptorType)
_TRIES = 3
_DICTIONARY_DOC = vars(type("Sample", (), {}))["__dict__"].__doc__  # the same for each class of Python
_USUAL = ("builtins", "types", "collections")  # whose attribute lookup is that of `object`


class Layout:
    """How to read the objects of exactly one type.

    Attributes:
        members: What the class and its bases define.
        container: The built-in collection that it extends, unless an adapter gives its elements.
        contents: An adapter's function from an object to its elements.
        parents: Its nearest public bases.
        is_private: Whether its own name is not to be shown. Its objects then go by their parents' name.
        is_hidden: Whether its objects are left out.
        failures: What its adapters have raised.
        adapted_names: The fields that its adapters have given.
    """

    __slots__ = ("__dict__", "kind")  # so that what refers to the class can be told to be ours

    def __init__(self, kind: type, host: Host, adapters: Sequence[Adapter]) -> None:
        self.kind = kind
        self.qualified_name = qualified_name_of(kind)
        self.fingerprint = Fingerprint([kind])  # first, as another thread may change the class meanwhile
        self.members = members_of(kind)
        self.failures: dict[str, None] = {}
        self.adapted_names: set[str] = set()
        self._bases = bases = mro_of(kind)
        self._adapters = [each.fields for each in adapters if each.fields]
        elements = [each.elements for each in adapters if each.elements]
        self.contents = partial(_adapted_elements, elements[-1]) if elements else None
        self.container = None if elements else container_of(kind)
        self.is_proxy = any(isinstance(each, ProxyAdapter) for each in adapters)
        self.is_tracked = not adapters and is_tracked(kind)
        self.parents = _parents(kind)
        self.is_private = name_of(kind).startswith("_")
        notes = list(map(notes_of, bases))
        wishes = [host.wishes(name) for base in bases for name in {name_of(base), qualified_name_of(base)}]
        self._annotated = list(map(annotated_fields, reversed(bases)))
        self.is_hidden_by_user = any([each.is_hidden for each in notes] + [each.is_hidden for each in wishes])
        is_nameless = self.is_private and (not self.parents or issubclass(kind, enum.Enum))
        self.is_hidden = self.is_hidden_by_user or (is_nameless and not adapters)
        self.hidden = self.marked("hidden")
        self.hidden.update(*(each.hidden for each in notes), *(each.hidden_fields for each in wishes))
        self._left_out = {name for each in adapters for name in each.hide}
        self.domain = self.marked("domain").union(*(each.domain for each in notes))
        self.links = [link for each in notes for link in each.links]
        self.properties = dict.fromkeys(name for each in wishes for name in each.properties)
        self.needed = dict.fromkeys(name for each in wishes for name in each.needed)
        self.needed |= dict.fromkeys(name for link in self.links for name in _HOLE.findall(link.text))
        self.places = {name: span for each in wishes for name, span in each.places.items()}
        self._asked_rules = {name for each in wishes for name in each.rules}

    @property
    def is_adapted(self) -> bool:
        return bool(self._adapters)

    def is_shown(self, name: str) -> bool:
        return not name.startswith("_") and name not in self.hidden and name not in self._left_out

    def shown_name(self, name: str) -> str:
        return str(self.members.get(PREFIX_MARK, "")) + name

    def marked(self, marker: str) -> set[str]:
        """The names that are annotated so. A subclass that only gives one another type does not reveal it."""
        nearest: dict[str, set[str]] = {}
        for fields in self._annotated:
            nearest |= {name: each for name, each in fields.items() if marker == "float" or each - {"float"}}
        return {name for name, each in nearest.items() if marker in each}

    @cached_property
    def own_dictionary(self) -> Callable[[Any], dict[Any, Any]] | None:
        """How to get an object's `__dict__`, past any `__getattribute__` or property."""
        if not has_dictionary(self.kind) or extends(self.kind, WEAK_CONTAINERS):
            return None
        # The descriptor of a type that is written in C may refuse, or ask the target of a proxy.
        descriptor: Any = self.members.get("__dict__")
        owners = list(filter(has_dictionary, self._bases))
        is_usual = (
            _is_built_in(descriptor)
            and is_among(descriptor.__objclass__, owners)
            and (descriptor.__doc__ == _DICTIONARY_DOC or descriptor.__objclass__ is types.SimpleNamespace)
            and all(is_mutable(each) or each is types.SimpleNamespace for each in owners)
        )
        return vars if is_usual and self.is_plain else dictionary_of

    @cached_property
    def dictionary(self) -> Callable[[Any], dict[Any, Any]] | None:
        """How to get an object's attributes, with those that pydantic or an adapter keeps elsewhere."""
        own, extras = self.own_dictionary, self.members.get(_EXTRAS)
        more = [*self._adapters]
        if _is_built_in(extras):
            more.insert(0, lambda model: read(extras.__get__, model, None) or {})  # type: ignore[union-attr]
        if not more:
            return own

        def joined(target: object) -> dict[Any, Any]:
            found = dict(dict.items(own(target))) if own else {}
            for fields in more:
                outcome = _patiently(lambda each: dict(fields(each)), target)  # noqa: B023
                if type(outcome) is Unread:
                    self.failures[outcome.what] = None
                else:
                    found |= outcome
                    self.adapted_names.update(outcome)
            return found

        return joined

    @cached_property
    def getters(self) -> dict[str, Getter]:
        """For the state outside the instance dictionary."""
        found: dict[str, Getter] = {}
        for base in reversed(self._bases):
            for name, member in list(namespace_of(base).items()):
                if (
                    type(member) is types.MemberDescriptorType
                    and type(name) is str
                    and not name.startswith("__")
                    and name != _EXTRAS
                ):
                    is_quick = self.is_plain and self.members.get(name) is member and "." not in name
                    found[name] = attrgetter(name) if is_quick else member.__get__
        if is_named_tuple(self.kind):
            fields = next(
                each for base in self._bases if type(each := namespace_of(base).get("_fields")) is tuple
            )
            found |= {name: partial(_at, place) for place, name in enumerate(fields) if type(name) is str}
        if issubclass(self.kind, enum.Enum) and (dictionary := self.own_dictionary):
            found |= {name: _entry(dictionary, f"_{name}_") for name in ("name", "value")}
        if self.container or self.contents:
            found[ELEMENT] = self.contents or _itself
        return found

    @cached_property
    def computed(self) -> dict[str, Getter]:
        """The properties and methods that a mapping or a `links` text names. They run the user's code."""
        names = (name for name in (*self.properties, *self.needed) if name in self.members)
        return {
            name: self.caller(name) for name in names if name not in self.getters and name not in self.rules
        }

    @cached_property
    def unrun(self) -> dict[str, Getter]:
        """The public properties, and other descriptors, that nothing has asked for so far."""
        taken = {*self.getters, *self.computed, *self.rules}
        return {
            name: partial(_through, member, self.kind)
            for name, member in self.members.items()
            if self.is_shown(name) and name not in taken and _is_property(member)
        }

    @cached_property
    def default_holders(self) -> dict[str, Mapping[str, Any]]:
        """For each field that has a default in a class, the namespace of that class.

        A constant counts. A value that can change counts only under a name that objects are declared to have,
        as it is otherwise a registry of the class.
        """
        if issubclass(self.kind, enum.Enum):
            return {}
        taken = {*self.getters, *self.computed, *self.marked("class")}
        return {
            name: namespace
            for namespace in map(namespace_of, reversed(self._bases))
            for name in list(namespace)
            if type(name) is str and self.is_shown(name) and name not in taken
            if _is_constant(member := self.members.get(name, ABSENT))
            or (name in self._stored and not defines(type(member), "__get__") and not callable(member))
        }

    def default(self, name: str) -> object:
        """What the class has now for an object that has not set a field, or ABSENT."""
        return self.default_holders[name].get(name, ABSENT) if name in self.default_holders else ABSENT

    @cached_property
    def rules(self) -> dict[str, tuple[type, bool]]:
        """For each rule method, the topmost class that declares it, and whether it is of the domain."""
        found: dict[str, tuple[type, bool]] = {}
        for base in reversed(self._bases):
            for name, member in list(namespace_of(base).items()):
                function = function_of(member)
                if function and (RULE_MARK in vars(function) or name in self._asked_rules):
                    found.setdefault(name, (base, vars(function).get(RULE_MARK, False)))
        return found

    @cached_property
    def declared(self) -> dict[str, None]:
        """The fields that the class's code gives its objects, whether or not one has them now."""
        stored = (name for name in self._stored if not issubclass(type(self.members.get(name)), property))
        return dict.fromkeys([*self.getters, *stored, *self.computed])

    def attributes(self, target: object) -> dict[Any, Any]:
        """A copy of all that an object stores. Where it can be, it is taken in one step."""
        dictionary, getters = self.dictionary(target) if self.dictionary else {}, self.getters
        if not getters:
            return dict(dict.items(dictionary))
        copy, targets = map(dict, map(dict.items, repeat(dictionary))), repeat(target)
        found: Any
        try:
            found, *values = chain(islice(copy, 1), map(call, getters.values(), targets))
        except Exception:  # a slot is empty
            is_quick = self.is_of_python and all(type(each) is attrgetter for each in getters.values())
            by_name = map(getattr, targets, getters, repeat(ABSENT))
            found, *values = chain(
                islice(copy, 1), by_name if is_quick else map(read, getters.values(), targets)
            )
        found.update(zip(getters, values, strict=True))
        return cast(dict[Any, Any], found)

    def stored_names(self, target: object) -> list[str]:
        names = list(dict.keys(self.dictionary(target))) if self.dictionary else ()
        return [name for name in names if type(name) is str]

    def caller(self, name: str) -> Getter:
        return methodcaller(name) if type(self.members[name]) is types.FunctionType else attrgetter(name)

    def stored(self, name: str) -> Getter | None:
        """How to read an attribute as Python would, if that runs no code."""
        if not self.is_plain or (name in self.members and not _is_built_in(self.members[name])):
            is_default = self.is_plain and not defines(type(self.members[name]), "__get__")
            return _entry(self.dictionary, name) if is_default and self.dictionary else None
        return attrgetter(name)

    @cached_property
    def is_plain(self) -> bool:
        """Whether reading an attribute runs no hook of the class."""
        lookup = self.members["__getattribute__"]
        is_usual = type(lookup) is types.WrapperDescriptorType and module_of(lookup.__objclass__) in _USUAL
        return is_usual and "__getattr__" not in self.members

    @cached_property
    def is_of_python(self) -> bool:
        """Whether all its slots are those of `__slots__`, which can fail only by being empty."""
        return all("__slots__" in namespace_of(base) or not _has_members(base) for base in self._bases)

    @cached_property
    def _stored(self) -> dict[str, None]:
        pairs = zip(self._annotated, reversed(self._bases), strict=True)
        own = (name for annotated, base in pairs for name in (*annotated, *assigned_names(base)))
        of_class = self.marked("class")
        return dict.fromkeys(name for name in own if name not in of_class)


def read(getter: Getter, target: object, default: object = ABSENT) -> Any:
    """For a getter that runs none of the user's code. One that is written in C may raise anything."""
    try:
        return getter(target)
    except Exception:
        return default


def function_of(member: object) -> types.FunctionType | None:
    function = member.fget if type(member) is property else member
    return function if type(function) is types.FunctionType else None


def public_name_of(kind: type) -> str:
    """A private class goes by the names of its nearest public bases."""
    name = name_of(kind)
    return "_".join(map(name_of, _parents(kind))) or name.lstrip("_") if name.startswith("_") else name


def _parents(kind: type) -> list[type]:
    """A private class gives way to its own parents."""
    found: dict[int, type] = {}
    for base in bases_of(kind):
        found |= {id(each): each for each in (_parents(base) if _is_private_base(base, kind) else [base])}
    return [
        each
        for each in found.values()
        if not is_among(each, _NOT_PARENTS) and qualified_name_of(each) not in _NOT_PARENTS_BY_NAME
    ]


def _is_private_base(base: type, kind: type) -> bool:
    """So is the C half of a class, such as `_random.Random`."""
    is_half = name_of(base) == name_of(kind) and module_of(base) == f"_{module_of(kind)}"
    return is_half or name_of(base).startswith("_")


def _adapted_elements(elements: Callable[[Any], Iterable[object]], target: object) -> object:
    def built_in(target: object) -> object:
        found: object = elements(target)
        if is_columnar(found) or type(found) is Unread or container_of(type(found)):
            return found
        return dict(found) if isinstance(found, Mapping) else list(found)  # type: ignore[call-overload]

    return _patiently(built_in, target)


def _patiently(adapter: Getter, target: object) -> Any:
    """An adapter's result, or an `Unread`. A loop fails if another thread changes its collection."""
    for _ in range(_TRIES):
        try:
            return adapter(target)
        except Exception as error:
            failure = f"{type(error).__name__}: {error}"
            if not isinstance(error, RuntimeError | KeyError):
                break
    return Unread(f"a {public_name_of(type(target))} whose adapter raised {failure}")


def _is_built_in(member: Any) -> bool:
    return is_among(type(member), (types.GetSetDescriptorType, types.MemberDescriptorType))


def _has_members(cls: type) -> bool:
    return any(type(member) is types.MemberDescriptorType for member in list(namespace_of(cls).values()))


def _is_property(member: object) -> bool:
    kind = type(member)
    return (
        defines(kind, "__get__")
        and not callable(member)
        and not issubclass(kind, _METHODS)
        and (module_of(kind) != "functools" or name_of(kind) == "cached_property")
    )


def _is_constant(value: Any) -> bool:
    kind = type(value)
    if kind is tuple or kind is frozenset:
        return all(map(_is_constant, value))
    return value is None or issubclass(kind, enum.Enum) or converter(kind) is not None


def _through(descriptor: Any, kind: type, target: object) -> object:
    return descriptor.__get__(target, kind)


def _itself(target: object) -> object:
    return target


def _at(place: int, values: tuple[object, ...]) -> object:
    return tuple.__getitem__(values, place)


def _entry(dictionary: Callable[[Any], dict[Any, Any]], key: str) -> Getter:
    return lambda target: dict.get(dictionary(target), key, ABSENT)
