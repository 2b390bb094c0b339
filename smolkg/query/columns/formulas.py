"""The value of a formula for all rows of a batch.

Arrays give it for the rows of the usual form. The odd ones, such as nulls, go through the loops' own code.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from smolkg.languages.sparql.functions.partial import COMPARISONS
from smolkg.query.codegen.pipeline import ExecutionContext
from smolkg.query.columns import arithmetic
from smolkg.query.columns.arrays import Array, any_of, grouped
from smolkg.query.columns.batch import Batch
from smolkg.query.columns.encodings import Dictionary
from smolkg.query.columns.native import Form, Native
from smolkg.query.columns.row_wise import RowFunction
from smolkg.query.columns.tables import ViewedObjects
from smolkg.query.columns.text import SEARCHES, required_text
from smolkg.query.columns.vectors import ColumnRows, Computed, Concatenation, Constant, Vector, overlaid
from smolkg.query.plan import operators as op
from smolkg.query.plan.goals import substituted_formula
from smolkg.query.plan.liveness import all_operators, formula_variables
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import UNBOUND, Value
from smolkg.rules.datalog.terms import Arg, SkolemNode

_ARGUMENT = Var("#argument")
_CHOICES = ("IF", "COALESCE")
_OF_THE_DATATYPE = ("DATATYPE", "LANG", "ISNUMERIC", "ISLITERAL", "ISIRI", "ISBLANK")


class _Analysis(NamedTuple):
    """`unary` is the formula over `_ARGUMENT`, if its value depends on nothing but its one variable."""

    variables: list[Var]
    function: RowFunction
    unary: op.Formula | None


class BatchFormulas:
    """For one plan. `holds` gives the mask of the rows of a batch for which an inner plan has a row.

    Attributes:
        arguments: The values of the parameters in the present run.
        dictionary: That of the present run.
    """

    def __init__(
        self,
        context: ExecutionContext,
        parameters: Mapping[Arg, type | None],
        holds: Callable[[op.Plan, Batch], Array],
    ) -> None:
        self.arguments: dict[Arg, Value] = {}
        self.dictionary = Dictionary()
        self._context = context
        self._parameters = parameters
        self._holds = holds
        self._analyses: dict[op.Formula, _Analysis] = {}

    def where(self, condition: op.Formula, batch: Batch) -> Batch:
        if isinstance(condition, op.Apply) and condition.name == "&&":
            return reduce(lambda rest, part: self.where(part, rest), condition.arguments, batch)
        return batch.where(self._is_true(condition, batch)) if batch.size else batch

    def value(self, formula: op.Formula, batch: Batch) -> Vector:
        if not isinstance(formula, op.Apply | op.Holds):
            return self._leaf(formula, batch)
        if isinstance(formula, op.Apply) and not self._analysis(formula).variables:
            return Constant(self._analysis(formula).function(list(self.arguments.values()))[0], batch.size)
        if isinstance(formula, op.Apply) and formula.name in _CHOICES:
            return self._chosen(formula, batch)
        native = self._on_arrays(formula, batch)
        if native is None:
            return self._by_rows(formula, batch)
        usual = Computed(native._replace(data=np.broadcast_to(native.data, batch.size), odd=None))
        if native.odd is None:
            return usual
        places = np.flatnonzero(native.odd)
        return overlaid(usual, places, self._odd_rows(formula, batch, places))

    def same(self, left: Vector, right: Vector) -> Array:
        """The mask of the rows in which two vectors have the same term."""
        dictionary = self.dictionary
        first, second = (
            dictionary.codes([each.value]) if isinstance(each, Constant) else each.codes(dictionary)
            for each in (left, right)
        )
        return np.broadcast_to(first == second, left.size)

    def _leaf(self, arg: Arg, batch: Batch) -> Vector:
        if isinstance(arg, Const):
            return Constant(arg.value, batch.size)
        if isinstance(arg, Var):
            return batch.vectors.get(arg) or Constant(self.arguments[arg], batch.size)
        owners, skolem = self._leaf(arg.owner, batch), arg.skolem

        def nodes(values: Sequence[Value]) -> list[SkolemNode]:
            return [SkolemNode(skolem, owner) for owner in values]

        if isinstance(owners, ColumnRows) and not isinstance(owners, ViewedObjects):
            return ColumnRows(owners.column.derived(skolem, nodes), owners.rows)
        return ColumnRows.of(nodes(owners.values().tolist()), self.dictionary)

    def _is_true(self, condition: op.Formula, batch: Batch) -> Array:
        verdict = self._truth(condition, batch)
        mask = np.broadcast_to(verdict.data, batch.size)
        if verdict.odd is None:
            return mask
        mask, places = mask.copy(), np.flatnonzero(verdict.odd)
        is_true = op.Holds(op.Plan((op.Test((), condition),)))
        mask[places] = self._odd_rows(is_true, batch, places).native().data
        return mask

    def _truth(self, formula: op.Formula, batch: Batch) -> Native:
        """Its effective Boolean value, which is left open for the odd rows."""
        everything = np.ones(batch.size, bool)
        return arithmetic.truth(self._native(formula, batch)) or Native(Form.BOOLEAN, everything, everything)

    def _native(self, formula: op.Formula, batch: Batch) -> Native:
        if (
            isinstance(formula, op.Apply)
            and formula.name not in _CHOICES
            and self._analysis(formula).variables
        ):
            return self._on_arrays(formula, batch) or self._by_rows(formula, batch).native()
        return self.value(formula, batch).native()

    def _on_arrays(self, formula: op.Apply | op.Holds, batch: Batch) -> Native | None:
        if isinstance(formula, op.Holds):
            return Native(Form.BOOLEAN, self._holds(formula.plan, batch))
        name, arguments = formula.name, formula.arguments
        if name in ("&&", "||"):
            verdicts = (self._truth(argument, batch) for argument in arguments)
            return reduce(partial(arithmetic.connected, name == "&&"), verdicts)
        if name == "!":
            verdict = self._truth(arguments[0], batch)
            return verdict._replace(data=~verdict.data)
        if name == "BOUND":
            unbound = self.value(arguments[0], batch).unbound()
            return Native(Form.BOOLEAN, np.array(True) if unbound is None else ~unbound)
        if name == "SAMETERM":
            left, right = (self.value(argument, batch) for argument in arguments)
            return Native(Form.BOOLEAN, self.same(left, right), any_of([left.unbound(), right.unbound()]))
        if name in ("=", "!="):
            return self._equal(name, *(self.value(argument, batch) for argument in arguments))
        if name in COMPARISONS or name in ("+", "-", "*", "/"):
            combine = arithmetic.compared if name in COMPARISONS else arithmetic.computed
            return combine(name, *(self._native(argument, batch) for argument in arguments))
        if name in arithmetic.UNARY:
            return arithmetic.applied(name, self._native(arguments[0], batch))
        return self._searched(formula, batch) if name in SEARCHES or name == "REGEX" else None

    def _equal(self, name: str, left: Vector, right: Vector) -> Native | None:
        first, second = left.native(), right.native()
        if first.form is second.form is Form.STRING:
            odd = any_of([first.odd, second.odd])
        elif Form.RESOURCE in (first.form, second.form):  # which equals only itself
            resource, other = (first, right) if first.form is Form.RESOURCE else (second, left)
            odd = any_of([resource.odd, other.unbound()])
        else:
            return arithmetic.compared(name, first, second)
        same = self.same(left, right)
        return Native(Form.BOOLEAN, same if name == "=" else ~same, odd)

    def _searched(self, formula: op.Apply, batch: Batch) -> Native | None:
        texts, *others = (self.value(argument, batch) for argument in formula.arguments)
        given = [each.value for each in others if isinstance(each, Constant) and type(each.value) is str]
        if not isinstance(texts, ColumnRows) or len(given) < len(others):
            return None
        flags = "".join(given[1:])
        sought = required_text(given[0], flags) if formula.name == "REGEX" else given[0]
        if not sought or "\0" in sought or not (buffer := texts.column.text(texts.rows)):
            return None
        if formula.name != "REGEX":
            return buffer.containing(SEARCHES[formula.name].format(sought), texts.rows)
        found = buffer.containing(sought, texts.rows, ignoring_case="i" in flags)
        return found and Native(Form.BOOLEAN, np.array(False), any_of([found.data, found.odd]))

    def _chosen(self, formula: op.Apply, batch: Batch) -> Vector:
        options = [self.value(argument, batch) for argument in formula.arguments[formula.name == "IF" :]]
        if formula.name == "IF":
            condition = formula.arguments[0]
            masks = [self._is_true(condition, batch), self._is_true(op.Apply("!", (condition,)), batch)]
        else:
            unbound = (option.unbound() for option in options)
            masks = [np.ones(batch.size, bool) if mask is None else ~mask for mask in unbound]
        choices = np.select(masks, range(len(options)), len(options))
        rows = choices * batch.size + np.arange(batch.size)
        return Concatenation([*options, Constant(UNBOUND, batch.size)], rows)

    def _by_rows(self, formula: op.Formula, batch: Batch) -> Vector:
        variables, function, unary = self._analysis(formula)
        if len(variables) == 1:
            vector = batch.vectors[variables[0]]
            if alike := self._once_for_the_form(formula, batch):
                return alike
            if unary and isinstance(vector, ColumnRows) and not isinstance(vector, ViewedObjects):
                # A kept column must not hold on to the objects that this run was given.
                pure = RowFunction(unary, [_ARGUMENT], self._context, {})
                return ColumnRows(vector.column.derived(unary, partial(pure, ())), vector.rows)
            return self._for_each_distinct(function, vector, self.dictionary)
        columns = [batch.vectors[variable].values().tolist() for variable in variables]
        results = function(list(self.arguments.values()), *columns)
        return ColumnRows.of(results, self.dictionary) if columns else Constant(results[0], batch.size)

    def _once_for_the_form(self, formula: op.Formula, batch: Batch) -> Vector | None:
        """The usual rows of a column of literals have one datatype, so one of them can stand for all."""
        if not (isinstance(formula, op.Apply) and formula.name in _OF_THE_DATATYPE and batch.size):
            return None
        if not isinstance(argument := formula.arguments[0], Var):
            return None
        form, _, odd, *_ = batch.vectors[argument].native()
        if form is Form.RESOURCE or (odd is not None and 2 * np.count_nonzero(odd) > batch.size):
            return None
        first = np.array([0 if odd is None else odd.argmin()])
        usual = Constant(self._odd_rows(formula, batch, first).values()[0], batch.size)
        if odd is None:
            return usual
        places = np.flatnonzero(odd)
        return overlaid(usual, places, self._odd_rows(formula, batch, places))

    def _odd_rows(self, formula: op.Formula, batch: Batch, places: Array) -> Vector:
        variables, function, _ = self._analysis(formula)
        vectors = {variable: batch.vectors[variable].take(places) for variable in variables}
        if len(variables) == 1:  # most of them are nulls, and the usual values need no codes for that
            return self._for_each_distinct(function, vectors[variables[0]], Dictionary())
        return self._by_rows(formula, Batch(len(places), vectors, {}))

    def _for_each_distinct(self, function: RowFunction, vector: Vector, dictionary: Dictionary) -> Vector:
        groups = grouped(vector.keys(dictionary))
        results = function(list(self.arguments.values()), vector.take(groups.firsts).values().tolist())
        return ColumnRows.of(results, self.dictionary).take(groups.of_rows)

    def _analysis(self, formula: op.Formula) -> _Analysis:
        if (known := self._analyses.get(formula)) is None:
            used = formula_variables(formula)
            variables = [each for each in used if each not in self._parameters]
            reads_heap = len(list(all_operators(op.Plan((op.Test((), formula),))))) > 1
            # With keys, an object's IRI can change while the object does not.
            is_unary = len(used) == len(variables) == 1 and not (reads_heap or self._context.heap.has_keys())
            unary = substituted_formula(formula, {used[0]: _ARGUMENT}) if is_unary else None
            if unary and formula_variables(unary) != [_ARGUMENT]:
                unary = None
            function = RowFunction(formula, variables, self._context, self._parameters)
            known = self._analyses[formula] = _Analysis(variables, function, unary)
        return known
