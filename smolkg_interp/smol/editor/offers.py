"""What may stand at the cursor, by the types that a check has found around it."""

from collections.abc import Iterator, Sequence

from smolkg.runtime.editing import Offer
from smolkg_interp.smol.analysis.classes import ClassDefinition
from smolkg_interp.smol.analysis.program import Program
from smolkg_interp.smol.analysis.scope import PRIMITIVES, QUERIES
from smolkg_interp.smol.checking import simulators
from smolkg_interp.smol.checking.findings import Findings
from smolkg_interp.smol.checking.signatures import Signatures
from smolkg_interp.smol.checking.types import NAMED, STRING, ClassType, SimulatorType, Type, own_type
from smolkg_interp.smol.editor.namesakes import locals_of
from smolkg_interp.smol.editor.texts import CURSOR
from smolkg_interp.smol.library import FUNCTIONS, STRING_METHODS
from smolkg_interp.smol.syntax import tree

_STATEMENTS = "if then else while do for in return skip breakpoint break continue try catch end"
_EXPRESSIONS = "new null True False simulate"
_MEMBERS = "abstract domain hidden override rule links classifies retrieves adapts end"


class Offers:
    """For a program that has been checked with annotations."""

    def __init__(self, program: Program, findings: Findings) -> None:
        self._classes = program.classes
        self._findings = findings
        self._signatures = Signatures(program.classes, Findings(annotating=False))

    def among(self, declarations: Sequence[tree.Class | tree.Main]) -> list[Offer]:
        for declaration in declarations:
            cls = self._classes.get(declaration.name) if isinstance(declaration, tree.Class) else None
            routines = declaration.methods if isinstance(declaration, tree.Class) else (declaration,)
            for scope in (*routines, declaration):
                nodes = list(tree.walk(scope))
                if node := next((each for each in nodes if getattr(each, "name", None) == CURSOR), None):
                    is_created = any(isinstance(each, tree.New) and each.type is node for each in nodes)
                    return list(dict.fromkeys(self._at(node, cls, scope, is_created)))
        return []

    def _at(
        self, node: tree.Node, cls: ClassDefinition | None, scope: tree.Node, is_created: bool
    ) -> Iterator[Offer]:
        if isinstance(node, tree.Field | tree.MethodCall):
            yield from self._members(self._findings.types.get(node.receiver))
        elif is_created:
            yield from (self._class(each) for each in self._shown_classes() if not each.abstract)
        elif isinstance(node, tree.FieldDeclaration | tree.Variable) and node.type is None:
            yield from self._types(cls)  # a type may be left out, so a lone word reads as the name
        elif isinstance(node, tree.Type) and isinstance(scope, tree.Class):
            yield from (*self._types(cls), *_keywords(_MEMBERS))
        elif isinstance(node, tree.Type | tree.Name | tree.Application):
            yield from self._locals(scope, node.at.start)
            if cls:
                yield from (Offer("this", "keyword", str(own_type(cls))), *self._members(own_type(cls)))
            yield from (Offer(name, "function", str(each)) for name, each in FUNCTIONS.items())
            yield from (Offer(name, "function") for name in (*PRIMITIVES, *QUERIES) if name not in FUNCTIONS)
            yield from (*self._types(cls), *_keywords(_EXPRESSIONS), *_keywords(_STATEMENTS))

    def _members(self, receiver: Type | None) -> Iterator[Offer]:
        if isinstance(receiver, ClassType):
            is_closed = receiver.cls.builtin and receiver.cls.name.startswith("Map")
            fields = {} if is_closed else self._signatures.fields(receiver)
            yield from (Offer(name, "field", str(each)) for name, each in fields.items())
            for selector in receiver.cls.methods:
                yield Offer(selector.name, "method", str(self._signatures.method(receiver, selector)))
        elif isinstance(receiver, SimulatorType):
            yield from (Offer(port.name, "field", str(port)) for port in receiver.ports)
            yield from (Offer(name, "field", str(each)) for name, each in simulators.OWN_FIELDS.items())
            yield from (Offer(name, "method", f"{name}({each})") for name, each in simulators.METHODS.items())
        elif receiver is STRING:
            yield from (Offer(name, "method", str(each)) for (name, _), each in STRING_METHODS.items())

    def _locals(self, scope: tree.Node, offset: int) -> Iterator[Offer]:
        described = {each.span: each.description for each in self._findings.annotations}
        for name, places in locals_of(scope).items() if isinstance(scope, tree.Method | tree.Main) else ():
            if earlier := [each for each in places if each.start < offset]:
                yield Offer(name, "variable", described.get(earlier[-1].span(), ""))

    def _types(self, cls: ClassDefinition | None) -> Iterator[Offer]:
        yield from map(self._class, self._shown_classes())
        parameters = cls.declaration.type_parameters if cls else ()
        yield from (Offer(name, "class") for name in (*parameters, *NAMED) if name not in self._classes)

    def _shown_classes(self) -> Iterator[ClassDefinition]:
        return (each for each in self._classes.values() if not (each.builtin and "_" in each.name))

    @staticmethod
    def _class(cls: ClassDefinition) -> Offer:
        return Offer(cls.name, "class", f"{own_type(cls)}({', '.join(cls.parameters)})")


def _keywords(words: str) -> Iterator[Offer]:
    return (Offer(each, "keyword") for each in words.split())
