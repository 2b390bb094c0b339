"""From the heap's stream of changes to the graph's: the nodes that may have gained or lost a triple."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from smolkg.engine.view import GraphView
from smolkg.errors import InputError, ProgramError
from smolkg.languages.owl.model import Named
from smolkg.query.execution.materialised_view import MaterialisedView
from smolkg.rdf.patterns import Var
from smolkg.rdf.values import IRI, Value
from smolkg.rdf.vocabulary import RDF
from smolkg.rules.datalog.relations import Extent, Followed
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.datalog.terms import SkolemNode, SkolemTerm, constant, variable_in
from smolkg.rules.lifting.changes import Changes
from smolkg.rules.ontology.predicates import Has
from smolkg.rules.ontology.unfolding import Tabled

_SUBJECT, _OBJECT = Var("subject"), Var("object")


class GraphStep(NamedTuple):
    """A read of a node's triples: those of a property, of its being in a class, or with None all."""

    predicate: IRI | Named | None
    inverse: bool = False


class ChangedNodes:
    """For each step that is followed, the nodes from which it may lead elsewhere than in the last round."""

    def __init__(self, view: GraphView) -> None:
        self._view = view
        self._of_step: dict[GraphStep, list[_Follower]] = {}
        self._followers: dict[tuple[Has | Named, bool], _Follower] = {}

    def follow(self, step: GraphStep) -> None:
        if step not in self._of_step:
            followers = (self._follower(each, step.inverse) for each in self._predicates(step.predicate))
            self._of_step[step] = [each for each in followers if each.can_change]

    def next_round(self) -> None:
        for follower in self._followers.values():
            follower.advance()

    def of(self, step: GraphStep) -> list[Value] | None:
        """None if they are not known."""
        found: list[Value] = []
        for follower in self._of_step[step]:
            if follower.nodes is None:
                return None
            found += follower.nodes
        return found

    def _predicates(self, predicate: IRI | Named | None) -> Sequence[Has | Named]:
        if predicate is None:
            return self._view.predicates()
        if isinstance(predicate, Named):
            return [predicate]
        if predicate == RDF.type:
            return [
                each for each in self._view.predicates() if isinstance(each, Named) or each.iri == RDF.type
            ]
        return [Has(predicate)]

    def _follower(self, predicate: Has | Named, inverse: bool) -> "_Follower":
        if (predicate, inverse) not in self._followers:
            self._followers[predicate, inverse] = _Follower(self._view, predicate, inverse)
        return self._followers[predicate, inverse]


class _Follower:
    """One end of the triples of one predicate.

    Mostly a triple rests only on the object at that end, and then the changed objects are the answer.
    Otherwise the triples are materialised, from their first change on, and the answer is in their
    differences.
    """

    def __init__(self, view: GraphView, predicate: Has | Named, inverse: bool) -> None:
        self._executor = executor = view.theory.executor
        args = (_SUBJECT,) if isinstance(predicate, Named) else (_SUBJECT, _OBJECT)
        rules = view.unfolded(Rule(args[::-1] if inverse else args, (Atom(predicate, args),)))
        if inverse and isinstance(predicate, Named):
            name = constant(executor.heap.from_term(predicate.name))
            rules = tuple(Rule((name, *rule.head), rule.body) for rule in rules)
        self._rules = [rule for rule in rules if executor.read_by([rule])]
        self._changes = Changes(executor.heap, executor.read_by(self._rules), however_few=True)
        self._is_local = all(map(self._rests_on_its_node, self._rules))
        self._skolems = {
            each.head[0].skolem if isinstance(each.head[0], SkolemTerm) else None for each in self._rules
        }
        self._triples: MaterialisedView | None = None
        self._has_failed = False
        self.can_change = bool(self._rules)
        self.nodes: list[Value] | None = []

    def advance(self) -> None:
        changed = self._changes.take() if self.can_change else {}
        if changed is not None and not changed:
            self.nodes = []
        elif not self._is_local:
            self.nodes = self._differences()
        elif changed is None:
            self.nodes = None
        else:
            self.nodes = [node for objects in changed.values() for node in self._nodes_of(objects)]

    def _nodes_of(self, objects: Iterable[object]) -> list[Value]:
        return [SkolemNode(skolem, each) if skolem else each for each in objects for skolem in self._skolems]

    def _differences(self) -> list[Value] | None:
        if self._has_failed:
            return None
        self._triples = self._triples or MaterialisedView(self._executor, self._rules)
        try:
            delta = self._triples.update()
        except (InputError, ProgramError):  # as from a method of an object that no shape looks at
            self._has_failed, self._triples = True, None
            self._executor.invalidate()
            return None
        return None if delta is None else [row[0] for row in (*delta.removed, *delta.added)]

    def _rests_on_its_node(self, rule: Rule) -> bool:
        owner = variable_in(rule.head[0])
        return owner is not None and not any(
            args[0] != owner
            if isinstance(relation, Extent)
            else isinstance(relation, Followed)
            or (isinstance(relation, Tabled) and self._executor.reads_heap(relation))
            for relation, args in rule.body
        )
