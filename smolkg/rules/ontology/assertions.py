"""What a set of graphs states, filed by predicate and by class, so that a lookup reads nothing else."""

from collections.abc import Callable, Collection, Iterable, Iterator
from copy import copy

from smolkg.errors import Span
from smolkg.languages.owl.model import NOTHING, THING, Named
from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, Term, Triple, Value
from smolkg.rdf.vocabulary import OWL, RDF
from smolkg.rules.datalog.relations import Row, Sort, Table, sort_of
from smolkg.rules.datalog.rules import Atom, Rule
from smolkg.rules.datalog.simplify import known_sorts
from smolkg.rules.datalog.terms import Arg, constant
from smolkg.rules.lifting.triple_rules import TripleRule
from smolkg.rules.ontology.computed_classes import ComputedClasses
from smolkg.rules.ontology.same_as import SameAsClasses

_VARIABLES = (Var("subject"), Var("object"))


class Assertions:
    """The ABox: what some graphs state, as rules filed by property and by class.

    Args:
        triples: What the files state.
        heap_rules: The rules of the mapping and the `links` texts.
        value_of: Gives the engine's value for a term.
        show: Gives a short name for a term, for a plan.
        same_as: The equal names. Each value is replaced by its representative.
        mentioned: The names in the axioms. Where a field gives an object's class, it may be any of these.
    """

    def __init__(
        self,
        triples: Iterable[Triple],
        heap_rules: Iterable[TripleRule],
        value_of: Callable[[Term], Value],
        show: Callable[[Term], str],
        same_as: SameAsClasses,
        mentioned: Iterable[IRI | Named] = (),
    ) -> None:
        self._value_of = value_of
        self.same_as = same_as
        self._places: dict[tuple[IRI | Named, Rule], Span] = {}
        self._show = show
        self._rows: dict[IRI | Named, list[Row]] = {}
        self._heap_rules: dict[IRI | Named, list[TripleRule]] = {}
        self._tables: dict[IRI | Named, Table] = {}
        self._given: dict[IRI | Named, set[Rule]] = {}
        is_a = RDF.type
        for subject, predicate, value in triples:
            if predicate == is_a:
                self._rows.setdefault(Named(value), []).append((subject,))  # type: ignore[arg-type]
            else:
                self._rows.setdefault(predicate, []).append((subject, value))
        for rule in heap_rules:
            name = (
                Named(rule.object.value)
                if rule.predicate == is_a and isinstance(rule.object, Const)
                else rule.predicate
            )
            self._heap_rules.setdefault(name, []).append(rule)
        self._computed = ComputedClasses()
        self._only: Collection[object] | None = None
        for name in mentioned if is_a in self._heap_rules else ():
            if isinstance(name, Named) and name not in (THING, NOTHING) and name not in self._heap_rules:
                self._heap_rules[name] = []

    def narrow(self, classes: Collection[object]) -> None:
        """Take it that a field gives only these classes. Call it before any rule is used."""
        self._only = classes
        self._heap_rules = {
            name: rules
            for name, rules in self._heap_rules.items()
            if rules or (isinstance(name, Named) and name.name in classes)
        }

    def under(self, same_as: SameAsClasses) -> "Assertions":
        """The same statements, with other names taken as equal."""
        other = copy(self)
        other.same_as, other._places, other._tables, other._given = same_as, {}, {}, {}
        return other

    def value(self, term: Term) -> Value:
        """The representative of the value that a term stands for."""
        return self.same_as.fixed_representative(self._value_of(term))

    def place(self, name: IRI | Named, rule: Rule) -> Span | None:
        """Where the `links` text stands that one of `rules` comes from, or None if there is none."""
        return self._places.get((name, rule))

    def gives(self, name: IRI | Named, rule: Rule) -> bool:
        """Whether a rule is one of `rules`."""
        if name not in self._given:
            self._given[name] = set(self.rules(name))
        return rule in self._given[name]

    def properties(self) -> list[IRI]:
        """The predicates of the stated triples. It has rdf:type only if a rule computes the class."""
        names = [*self._heap_rules, *self._rows, *[OWL.sameAs] * self.same_as.is_live]
        return [name for name in dict.fromkeys(names) if isinstance(name, IRI)]

    def classes(self) -> list[Named]:
        """The classes that something is stated to be in."""
        return [name for name in self._heap_rules | self._rows if isinstance(name, Named)]

    def rules(self, name: IRI | Named) -> list[Rule]:
        """Rules for the stated pairs of a property, or the stated members of a class."""
        rules = []
        for lifted in self._heap_rules.get(name, ()):
            rules.append(self.same_as.applied_to(Rule(self._head(name, lifted), lifted.body)))
            if lifted.place:
                self._places[name, rules[-1]] = lifted.place
        if isinstance(name, Named) and RDF.type in self._heap_rules and self._may_be_given(name):
            cls = self.value(name.name)
            rules += filter(None, (self._computed.members(each, cls) for each in self.rules(RDF.type)))
        if name == OWL.sameAs:
            rules += self.same_as.reflexive_rules()
        if name in self._rows:
            args = _VARIABLES[: len(self._rows[name][0])]
            rules.append(Rule(args, (Atom(self._table(name), args),)))
        return rules

    def tables(self, name: IRI | Named) -> list[Table]:
        """The table of what the files state of a property or a class, if they state anything."""
        return [self._table(name)] if name in self._rows else []

    def occurrences(self) -> Iterator[tuple[IRI | Named, int, Collection[Sort] | Rule]]:
        """Each place of each property and class, with the sorts there, or a rule that leaves them open."""
        for name, rules in self._heap_rules.items():
            for rule in (Rule(self._head(name, lifted), lifted.body) for lifted in rules):
                for place in range(len(rule.head)):
                    yield name, place, known_sorts(rule, place) or rule
        for name, rows in self._rows.items():
            for place, terms in enumerate(zip(*rows, strict=True)):
                yield name, place, set(map(sort_of, map(self.value, set(terms))))

    def _may_be_given(self, cls: Named) -> bool:
        names = (cls.name, *self.same_as.fixed_names(self.value(cls.name)))
        return self._only is None or any(each in self._only for each in names)

    def _head(self, name: IRI | Named, lifted: TripleRule) -> tuple[Arg, ...]:
        return self._interned(
            (lifted.subject,) if isinstance(name, Named) else (lifted.subject, lifted.object)
        )

    def _table(self, name: IRI | Named) -> Table:
        if name not in self._tables:
            label = self._show(name.name if isinstance(name, Named) else name)
            self._tables[name] = Table(label, (tuple(map(self.value, row)) for row in self._rows[name]))
        return self._tables[name]

    def _interned(self, args: tuple[Arg, ...]) -> tuple[Arg, ...]:
        return tuple(constant(self.value(arg.value)) if isinstance(arg, Const) else arg for arg in args)
