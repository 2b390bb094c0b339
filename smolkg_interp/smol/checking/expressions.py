"""The types of the expressions of one routine. Names mean here what `analysis.scope` takes them to mean."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from smolkg.errors import did_you_mean
from smolkg.text import Text
from smolkg_interp.smol.analysis.classes import Selector
from smolkg_interp.smol.analysis.scope import PRIMITIVES, QUERIES
from smolkg_interp.smol.checking import library, members, operators, queries, reclassification, simulators
from smolkg_interp.smol.checking.context import CheckingContext
from smolkg_interp.smol.checking.creation import created_type
from smolkg_interp.smol.checking.findings import leading
from smolkg_interp.smol.checking.links import annotate_holes
from smolkg_interp.smol.checking.locals import Locals
from smolkg_interp.smol.checking.precedence import Precedence
from smolkg_interp.smol.checking.signatures import TypedMethod
from smolkg_interp.smol.checking.types import (
    ANYTHING,
    BOOLEAN,
    DOUBLE,
    INT,
    NULL,
    OBJECT,
    STRING,
    UNIT,
    UNKNOWN,
    ClassType,
    Parameter,
    SimulatorType,
    Type,
)
from smolkg_interp.smol.library import FUNCTIONS
from smolkg_interp.smol.syntax import tree
from smolkg_interp.smol.syntax.tree import Expression, Place
from smolkg_interp.smol.values import wrong_arity

_LITERALS: dict[type, Type] = {int: INT, float: DOUBLE, bool: BOOLEAN, type(None): NULL}
_FUNCTIONS = {
    "print": (ANYTHING, UNIT),
    "destroy": (OBJECT, UNIT),
    "intToString": (INT, STRING),
    "doubleToString": (DOUBLE, STRING),
    "booleanToString": (BOOLEAN, STRING),
    "intToDouble": (INT, DOUBLE),
    "doubleToInt": (DOUBLE, INT),
}
_LARGEST_TYPE = 400  # a type can double its size with each step of an expression


class Setting(NamedTuple):
    """What surrounds an expression. `texts` are the locals that are assigned only once, and a string then."""

    this: ClassType | None
    method: str | None = None
    variables: Collection[str] = ()
    texts: Mapping[str, Text] = {}


class Expressions:
    def __init__(self, context: CheckingContext, setting: Setting) -> None:
        self.locals = Locals(context.subtyping, context.findings)
        self.precedence = Precedence(context.findings)
        self.read_variables: set[str] = set()
        self._context = context
        self._findings = context.findings
        self._setting = setting
        self._this = setting.this

    def expect(self, expression: Expression, wanted: Type, role: str) -> None:
        self._context.require(self.infer(expression, wanted), wanted, role, expression.at)

    def infer(self, expression: Expression, wanted: Type | None = None) -> Type:
        type_ = self._type(expression, wanted)
        if isinstance(type_, ClassType) and type_.size > _LARGEST_TYPE:
            self._findings.warn("undecided", "the type of this is too large to be checked", expression.at)
            type_ = UNKNOWN
        self.precedence.types[expression] = type_
        if self._findings.annotating:
            self._findings.types[expression] = type_
        return type_

    def field_type(self, field: tree.Field, writing: bool = False) -> Type:
        return members.field_type(
            self._context, self.infer(field.receiver), field.name, field.name_at, writing
        )

    def _type(self, node: Expression, wanted: Type | None) -> Type:
        match node:
            case tree.Name():
                return self._name(node)
            case tree.Literal(value):
                return _LITERALS[type(value)]
            case tree.Field():
                return self.field_type(node)
            case tree.This():
                if self._this is None:
                    self._findings.error("unknown-variable", "there is no 'this' in main", node.at)
                    return UNKNOWN
                self._findings.annotate(node.at, self._this, "this", definition=self._this.cls.declaration.at)
                return self._this
            case tree.String():
                return STRING
            case tree.Binary() | tree.Unary() | tree.Chain():
                type_ = self._operation(node)
                self.precedence.note(node)
                return type_
            case tree.MethodCall(tree.Name("super"), name, arguments) if (
                "super" not in self._setting.variables
            ):
                return self._super(name, arguments, node.name_at)
            case tree.MethodCall(receiver):
                return self._call(self.infer(receiver), node)
            case tree.Application():
                return self._application(node, wanted)
            case tree.ListLiteral():
                return library.literal_type(self._context, node, wanted, self.infer)
            case tree.New():
                return self._new(node, wanted)
            case tree.Increment(target):
                type_ = (
                    self.field_type(target, True) if isinstance(target, tree.Field) else self.infer(target)
                )
                return type_ if operators.is_number(self._findings, "++", type_, target) else UNKNOWN
            case tree.Simulate():
                file = self._known_text(node.file)
                return simulators.simulate_type(self._context, node, file, wanted, self.infer)
        raise AssertionError(f"{node!r} is no expression of the source")

    def _name(self, node: tree.Name) -> Type:
        name, at = node.name, node.at
        fields = self._this.cls.fields if self._this else {}
        if name in self._setting.variables:
            self.read_variables.add(name)
            if held := self.locals.read(name, at):
                self._findings.annotate(at, held.type, name, definition=held.declared_at)
            return held.type if held else UNKNOWN
        if self._this and name in fields:
            return members.field_type(self._context, self._this, name, at)
        if name == "unit":
            return UNIT
        if self._this is None or self._this.cls.complete:
            hint = did_you_mean(name, [*self._setting.variables, *fields, "null", "True", "False"])
            self._findings.error("unknown-variable", f"there is no variable '{name}'", at, hint)
        return UNKNOWN

    def _operation(self, node: tree.Binary | tree.Unary | tree.Chain) -> Type:
        findings, sign = self._findings, node.operator
        match node:
            case tree.Binary(_, left, right):
                wanted = ANYTHING if sign in ("==", "!=") else None
                return operators.binary_type(
                    findings, node, self.infer(left, wanted), self.infer(right, wanted)
                )
            case tree.Chain("++", operands):
                return operators.joined_type(
                    findings, node, [self.infer(each, ANYTHING) for each in operands]
                )
            case tree.Chain(_, operands):
                for operand in operands:
                    self.expect(operand, BOOLEAN, f"'{sign}'")
                return BOOLEAN
            case tree.Unary("-", operand):
                type_ = self.infer(operand)
                return type_ if operators.is_number(findings, sign, type_, operand) else UNKNOWN
        type_ = self.infer(node.operand, BOOLEAN)
        if type_ in (BOOLEAN, UNKNOWN):
            return BOOLEAN
        hint = "to negate a comparison, write !(a == b)"
        findings.error("operand", f"'!' needs a Boolean, not {type_}", node.operand.at, hint)
        return UNKNOWN

    def _call(self, receiver: Type, call: tree.MethodCall) -> Type:
        if isinstance(receiver, SimulatorType):
            return simulators.call_type(self._context, receiver, call, self.infer)
        if receiver is STRING:
            return library.string_call_type(self._context, call, self.infer)
        method = members.find_method(self._context, receiver, Selector.of(call), call.name_at)
        return self._passed(call.arguments, method)

    def _passed(self, arguments: Sequence[Expression], method: TypedMethod | None) -> Type:
        """Check the arguments, also where there is nothing to pass them to, and give the result's type."""
        if method is None:
            for argument in arguments:
                self.infer(argument, UNKNOWN)
            return UNKNOWN
        for argument, type_, each in zip(
            arguments, method.parameters, method.declaration.parameters, strict=True
        ):
            self.expect(argument, type_, f"parameter '{each.name}' of {method.label}")
        return method.result

    def _super(self, name: str | None, arguments: Sequence[Expression], at: Place) -> Type:
        cls = self._this.cls if self._this else None
        parent = self._context.signatures.parents.get(cls) if cls else None
        method = None
        if name and parent and parent.cls.arities(name):
            method = members.find_method(self._context, parent, Selector(name, len(arguments)), at)
        elif cls is None or cls.complete:
            self._findings.error("super", "'super' finds no inherited method to call here", at)
        if method and method.declaration.body is None:
            self._findings.error("super", f"method {method.label} is abstract, so 'super' cannot call it", at)
        return self._passed(arguments, method)

    def _application(self, node: tree.Application, wanted: Type | None) -> Type:
        name, arguments, at = node.name, node.arguments, leading(node.at, node.name)
        if name == "super":
            return self._super(self._setting.method, arguments, at)
        if name == "Cons":
            return self._new(tree.New(tree.Type("List", at=at), arguments, at=node.at), wanted)
        if name not in (*PRIMITIVES, *QUERIES):
            return self._own_call(node, at)
        if len(arguments) != 1 and not (arguments and name in ("access", "construct")):
            self._findings.error("arity", wrong_arity(f"'{name}'", [1], len(arguments)), at)
            return self._passed(arguments, None)
        if name in QUERIES:
            return self._query(node, wanted)
        if name in _FUNCTIONS:
            parameter, result = _FUNCTIONS[name]
            self._findings.annotate(at, result, f"{name}({parameter})")
            actual = self.infer(arguments[0], parameter)
            self._context.require(actual, parameter, f"'{name}'", arguments[0].at)
            if name == "destroy" and (actual is OBJECT or isinstance(actual, Parameter)):
                self._context.destroys_any_object = at
            return result
        actual, at = self.infer(arguments[0]), arguments[0].at
        if name == "classify" and wanted and self._context.states.is_kotlin:
            return reclassification.replaced_type(self._context, actual, wanted, at)
        classified = reclassification.classified_type(self._context, actual, at, adapting=name == "adapt")
        return classified if name == "classify" else UNIT

    def _own_call(self, node: tree.Application, at: Place) -> Type:
        name, this = node.name, self._this
        if this and (Selector(name, len(node.arguments)) in this.cls.methods or this.cls.arities(name)):
            return self._call(this, tree.MethodCall(tree.This(at=at), name, node.arguments, at, at=node.at))
        if name in FUNCTIONS:
            return library.builtin_type(self._context, FUNCTIONS[name], node.arguments, at, self.infer)
        if this is None or this.cls.complete:
            hint = did_you_mean(
                name, [*(this.cls.method_names() if this else ()), *FUNCTIONS, *PRIMITIVES, *QUERIES, "Cons"]
            )
            hint = f"did you mean 'new {name}'?" if name in self._context.classes else hint
            self._findings.error("unknown-method", f"there is no method or function '{name}'", at, hint)
        return self._passed(node.arguments, None)

    def _new(self, new: tree.New, wanted: Type | None) -> Type:
        type_ = created_type(self._context, new, wanted, self._this.cls if self._this else None, self.infer)
        if isinstance(type_, ClassType):
            check_links(self._context, type_, new.links)
        if new.description:
            self.expect(new.description, STRING, "a 'links' text")
            message = "this 'links' text is computed, so it is checked only when the program runs"
            self._findings.warn("computed-links", message, new.description.at)
        return type_

    def _known_text(self, source: Expression) -> Text | None:
        if isinstance(source, tree.Name):
            return self._setting.texts.get(source.name)
        return queries.written_text(source)

    def _query(self, node: tree.Application, wanted: Type | None) -> Type:
        form, (source, *values) = node.name, node.arguments
        actual = self.infer(source)
        self._context.require(actual, STRING, f"the text of '{form}'", source.at)
        text = self._known_text(source)
        if form == "validate":
            if text:
                queries.check_shapes(self._context, text, source.at)
            self._findings.annotate(leading(node.at, form), "Boolean validate(String file)")
            return BOOLEAN
        is_series = False
        match values:
            case [tree.Application("INFLUXDB", settings) as mode, *values]:
                is_series = True
                if len(settings) != 1:
                    self._findings.error("arity", wrong_arity("'INFLUXDB'", [1], len(settings)), mode.at)
                for setting in settings:
                    self.expect(setting, STRING, "the file of 'INFLUXDB'")
            case [tree.Name("SPARQL"), *rest] if "SPARQL" not in self._setting.variables:
                values = rest
        arguments = [(self.infer(value), value.at) for value in values]
        question = queries.Question(form, text, source.at, arguments, self._this, node.at)
        if is_series:
            return queries.series_type(self._context, question)
        type_ = (
            queries.answer_type(self._context, question, wanted) if actual in (STRING, UNKNOWN) else UNKNOWN
        )
        self._findings.annotate(question.form_at, type_, f"{form}(...)")
        return type_


def check_links(context: CheckingContext, described: ClassType, links: Sequence[tree.Link]) -> None:
    """A guard sees the described object as `this`, and no locals."""
    for link in links:
        if link.guard:
            check_alone(context, described, link.guard, BOOLEAN, "a guard")
        annotate_holes(context, described, link.text)


def check_alone(
    context: CheckingContext, this: ClassType, expression: Expression, wanted: Type, role: str
) -> None:
    """Check an expression that stands in no method."""
    expressions = Expressions(context, Setting(this))
    expressions.expect(expression, wanted, role)
    expressions.precedence.check()
