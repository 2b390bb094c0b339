"""The class table: each class with all that it inherits."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple, TypeVar

from smolkg.errors import did_you_mean, warn
from smolkg_interp.smol.analysis.prelude import builtin_classes
from smolkg_interp.smol.syntax import tree

_Named = TypeVar("_Named", tree.Class, tree.FieldDeclaration, tree.Method)
_Key = TypeVar("_Key", bound=Hashable)


class Declared(NamedTuple):
    """A type as the program writes it. Nothing checks that values keep to it."""

    name: str
    arguments: tuple["Declared", ...] = ()

    def argument(self, index: int) -> "Declared":
        return self.arguments[index] if index < len(self.arguments) else UNDECLARED

    def substitute(self, bindings: Mapping[str, "Declared"]) -> "Declared":
        if self.name in bindings:
            return bindings[self.name]
        return Declared(self.name, tuple(argument.substitute(bindings) for argument in self.arguments))


UNDECLARED = Declared("")
DOUBLE = Declared("Double")


def declared(type_: tree.Type | None) -> Declared:
    return Declared(type_.name, tuple(map(declared, type_.arguments))) if type_ else UNDECLARED


class Selector(NamedTuple):
    """What a call asks of its receiver."""

    name: str
    arity: int

    @staticmethod
    def of(call: tree.Call) -> "Selector":
        return Selector(call.name, len(call.arguments))


class FieldDefinition(NamedTuple):
    declaration: tree.FieldDeclaration
    type: Declared


class MethodDefinition(NamedTuple):
    declaration: tree.Method
    parameters: tuple[Declared, ...]
    result: Declared


class ClassDefinition:
    """A class. The types of its members are given in terms of its own type parameters.

    `parameters` names the field that each argument of `new` is for. A field that is declared again is
    named again, and only its last declaration gives it a value.
    """

    def __init__(self, declaration: tree.Class, parent: "ClassDefinition | None", builtin: bool) -> None:
        self.declaration = declaration
        self.name = declaration.name
        self.parent = parent
        self.builtin = builtin
        self.abstract = "abstract" in declaration.modifiers
        self.hidden = "hidden" in declaration.modifiers
        self.fields: dict[str, FieldDefinition] = {}
        self.methods: dict[Selector, MethodDefinition] = {}
        self.own_methods = _latest(declaration.methods, "method", _selector)
        self.parameters: tuple[str, ...] = parent.parameters if parent else ()
        if parent:
            self._inherit(parent, parent.bindings(declared(declaration.parent)))
        for field in declaration.fields:
            self._add_field(field)
        for selector, method in self.own_methods.items():
            _refuse_repeated_parameters(method)
            parameters = tuple(declared(parameter.type) for parameter in method.parameters)
            self.methods[selector] = MethodDefinition(method, parameters, declared(method.type))

    def __repr__(self) -> str:
        return self.name

    @property
    def type(self) -> Declared:
        return Declared(self.name, tuple(map(Declared, self.declaration.type_parameters)))

    def bindings(self, type_: Declared) -> dict[str, Declared]:
        """What the type parameters stand for in a use of this class."""
        return {name: type_.argument(index) for index, name in enumerate(self.declaration.type_parameters)}

    def lineage(self) -> Iterator["ClassDefinition"]:
        """This class, then its parent, and so on."""
        cls: ClassDefinition | None = self
        while cls:
            yield cls
            cls = cls.parent

    def arities(self, method: str) -> list[int]:
        """The numbers of arguments that the methods of this name take."""
        return sorted(arity for name, arity in self.methods if name == method)

    def method_names(self) -> list[str]:
        return list(dict.fromkeys(name for name, _ in self.methods))

    def _add_field(self, field: tree.FieldDeclaration) -> None:
        if earlier := self.fields.pop(field.name, None):
            _warn_of_replacement("field", earlier.declaration, field)
        self.fields[field.name] = FieldDefinition(field, declared(field.type))
        if field.initial is None:
            self.parameters += (field.name,)

    def _inherit(self, parent: "ClassDefinition", bindings: Mapping[str, Declared]) -> None:
        for name, field in parent.fields.items():
            self.fields[name] = field._replace(type=field.type.substitute(bindings))
        for selector, (method, parameters, result) in parent.methods.items():
            parameters = tuple(parameter.substitute(bindings) for parameter in parameters)
            self.methods[selector] = MethodDefinition(method, parameters, result.substitute(bindings))


class ClassTable(dict[str, ClassDefinition]):
    """The classes by name, parents before their children."""

    def __init__(self, declarations: Sequence[tree.Class]) -> None:
        own = _latest(declarations, "class", attrgetter("name"))
        known = {cls.name: cls for cls in builtin_classes()} | own
        for declaration in known.values():
            for missing in reversed(self._undefined_lineage(declaration, known)):
                parent = self.get(missing.parent.name) if missing.parent else None
                self[missing.name] = ClassDefinition(missing, parent, builtin=missing.name not in own)
        self._holders: dict[str, list[ClassDefinition]] = {}
        for cls in self.values():
            for name in cls.fields:
                self._holders.setdefault(name, []).append(cls)

    def holders(self, field: str) -> Sequence[ClassDefinition]:
        """The classes that have a field of this name."""
        return self._holders.get(field, ())

    def double_holders(self, field: str) -> Sequence[ClassDefinition]:
        return [cls for cls in self.holders(field) if cls.fields[field].type == DOUBLE]

    def field_type(self, receiver: Declared, name: str) -> Declared:
        cls = self.get(receiver.name)
        if cls is None or name not in cls.fields:
            return UNDECLARED
        return cls.fields[name].type.substitute(cls.bindings(receiver))

    def signature(self, receiver: Declared, selector: Selector) -> tuple[Sequence[Declared], Declared]:
        """The types of a method's parameters and of its result, as far as they are known."""
        cls = self.get(receiver.name)
        if cls is None or selector not in cls.methods:
            return (), UNDECLARED
        bindings = cls.bindings(receiver)
        _, parameters, result = cls.methods[selector]
        return [parameter.substitute(bindings) for parameter in parameters], result.substitute(bindings)

    def _undefined_lineage(self, cls: tree.Class, known: Mapping[str, tree.Class]) -> list[tree.Class]:
        lineage: list[tree.Class] = []
        while cls.name not in self:
            if cls in lineage:
                raise cls.at.error(f"class {cls.name} extends itself")
            lineage.append(cls)
            parent = cls.parent
            if parent is None or (parent.name == "Object" and "Object" not in known):
                break
            if parent.name not in known:
                raise parent.at.error(f"there is no class {parent.name}", did_you_mean(parent.name, known))
            cls = known[parent.name]
        return lineage


def _selector(method: tree.Method) -> Selector:
    return Selector(method.name, len(method.parameters))


def _latest(declarations: Iterable[_Named], role: str, key: Callable[[_Named], _Key]) -> dict[_Key, _Named]:
    """Of declarations with one key, the last counts. That is a type error, and those stop no program."""
    latest: dict[_Key, _Named] = {}
    for declaration in declarations:
        if earlier := latest.get(key(declaration)):
            _warn_of_replacement(role, earlier, declaration)
        latest[key(declaration)] = declaration
    return latest


def _warn_of_replacement(role: str, earlier: _Named, later: _Named) -> None:
    warn(
        f"{role} '{later.name}' is declared again",
        later.at.span(),
        f"this replaces the one at {earlier.at.span()}",
    )


def _refuse_repeated_parameters(method: tree.Method) -> None:
    named: dict[str, tree.Variable] = {}
    for parameter in method.parameters:
        first = named.setdefault(parameter.name, parameter)
        if first is not parameter:
            message = f"parameter '{first.name}' is declared twice"
            raise parameter.at.error(message, f"the first is at {first.at.span()}")
