"""Resolve and simplify rules. This is where the guards come from: what cannot match is dropped unread."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from types import NoneType

from smolkg.rdf.patterns import Const, Var
from smolkg.rdf.values import IRI, LITERAL_TYPES, Blank, same_term
from smolkg.rules.datalog.relations import (
    BY_SORT,
    NOT_NULL,
    RESOURCE,
    Among,
    Check,
    Extent,
    Followed,
    HeapColumn,
    Sort,
    Table,
    among,
    row_key,
    sort_of,
)
from smolkg.rules.datalog.rules import Atom, ClashError, Rule, numbered, substituted, unifier
from smolkg.rules.datalog.terms import Arg, SkolemFunction, SkolemTerm

_MOST_ROWS_TO_SEARCH = 2000


def resolve(rule: Rule, position: int, definition: Rule) -> Rule | None:
    """Replace one atom of `rule` by the body of a rule for it, which goes to the end. None if they clash."""
    apart = numbered(definition, "'")
    rest = rule.body[:position] + rule.body[position + 1 :]
    try:
        substitution = unifier(rule.body[position].args, apart.head)
        return simplified(substituted(Rule(rule.head, rest + apart.body), substitution))
    except ClashError:
        return None


def simplified(rule: Rule) -> Rule | None:
    """An equivalent rule without redundant atoms, with numbered variables, or None if it has no solution."""
    try:
        rule = _merge_extents(_merge_choices(_merge_columns(_with_choices(rule))))
        sorts = _possible_sorts(rule)
        body = [atom for atom in dict.fromkeys(rule.body) if _is_open(atom, sorts)]
    except ClashError:
        return None
    uses = Counter(Rule(rule.head, tuple(body)).variables())
    # Each object has one value in a column, so a value that nothing else uses need not be read.
    needed = (atom for atom in body if not (_is_function(atom.relation) and _is_lone(atom.args[1], uses)))
    return numbered(Rule(rule.head, tuple(needed)))


def may_hold(rule: Rule, position: int, sort: Sort) -> bool:
    """Whether the rule could yield a value of this sort at one position of its head."""
    arg = rule.head[position]
    if not isinstance(arg, Var):
        return _sort_of_ground(arg) is sort
    known = _possible_sorts(rule).get(arg)
    if known is not None:
        return sort in known
    return not any(_rejects(atom.relation, sort) for atom in rule.body if atom.args[-1] == arg)


def known_sorts(rule: Rule, position: int) -> Collection[Sort] | None:
    """All that a rule could yield at one position of its head, if its extents and columns tell."""
    arg = rule.head[position]
    if not isinstance(arg, Var):
        return [_sort_of_ground(arg)]
    about = (pair for relation, args in rule.body if arg in args for pair in _sorts_in(relation, args))
    return next((sorts for each, sorts in about if each == arg), None)


def _is_function(relation: Hashable) -> bool:
    return isinstance(relation, HeapColumn) or (isinstance(relation, Followed) and relation.is_function)


def _is_lone(arg: Arg, uses: Counter[Var]) -> bool:
    return isinstance(arg, Var) and uses[arg] == 1


def _with_choices(rule: Rule) -> Rule:
    """Put a set in place of a selector's one value, so that rules for several values can become one."""
    body = []
    for place, (relation, args) in enumerate(rule.body):
        if isinstance(relation, HeapColumn) and relation.selector and isinstance(args[1], Const):
            chosen = Var(f"choice{place}")
            body += [Atom(relation, (args[0], chosen)), Atom(among(frozenset([args[1].value])), (chosen,))]
        else:
            body.append(rule.body[place])
    return Rule(rule.head, tuple(body))


def _merge_choices(rule: Rule) -> Rule:
    left: dict[Arg, frozenset[int]] = {}
    for relation, args in rule.body:
        if isinstance(relation, Among):
            left[args[0]] = left.get(args[0], relation.meaning) & relation.meaning
    if not all(left.values()):
        raise ClashError
    body = (Atom(among(left[a.args[0]]), a.args) if isinstance(a.relation, Among) else a for a in rule.body)
    return Rule(rule.head, tuple(body)) if left else rule


def _merge_columns(rule: Rule) -> Rule:
    """Two reads of one column of one object give the same value."""
    values: dict[tuple[Hashable, Arg], Arg] = {}
    for relation, args in rule.body:
        if _is_function(relation) and (first := values.setdefault((relation, args[0]), args[1])) != args[1]:
            return _merge_columns(substituted(rule, unifier([first], [args[1]])))
    return rule


def _merge_extents(rule: Rule) -> Rule:
    """An object has one exact class."""
    extents: dict[Arg, Extent] = {}
    for relation, args in rule.body:
        if isinstance(relation, Extent) and (known := extents.setdefault(args[0], relation)) is not relation:
            extents[args[0]] = Extent(
                tuple(cls for cls in known.classes if cls.python_type in relation.types)
            )
    body = (
        Atom(extents[atom.args[0]], atom.args) if isinstance(atom.relation, Extent) else atom
        for atom in rule.body
    )
    return Rule(rule.head, tuple(body))


def _possible_sorts(rule: Rule) -> dict[Var, frozenset[Sort]]:
    """The sorts that extents, tables and exact columns leave to each variable that they name."""
    possible: dict[Var, frozenset[Sort]] = {}
    for relation, args in rule.body:
        for arg, sorts in _sorts_in(relation, args):
            if isinstance(arg, Var):
                possible[arg] = possible[arg] & sorts if arg in possible else sorts
                if not possible[arg]:
                    raise ClashError
            elif _sort_of_ground(arg) not in sorts:
                raise ClashError
    return possible


def _sorts_in(relation: Hashable, args: tuple[Arg, ...]) -> Iterable[tuple[Arg, frozenset[Sort]]]:
    if isinstance(relation, Table):
        return zip(args, relation.sorts, strict=True)
    if isinstance(relation, Extent):
        return [(args[0], relation.types)]
    if isinstance(relation, HeapColumn) and relation.exact and isinstance(relation.declared, type):
        return [(args[1], frozenset([relation.declared]))]
    return ()


def _sort_of_ground(arg: Const | SkolemTerm) -> Sort:
    return arg.skolem if isinstance(arg, SkolemTerm) else sort_of(arg.value)


def _rejects(relation: Hashable, sort: Sort) -> bool:
    """Whether no value of this sort can be the last argument of a column or a check."""
    if isinstance(relation, HeapColumn):
        if relation.exact:
            return sort is not relation.declared
        return not relation.any_term and (isinstance(sort, SkolemFunction) or sort is IRI or sort is Blank)
    if relation is NOT_NULL:
        return sort is NoneType
    if isinstance(relation, Check):
        return (sort in LITERAL_TYPES) == (relation is RESOURCE)
    return False


def _is_open(atom: Atom, possible: dict[Var, frozenset[Sort]]) -> bool:
    """Whether the atom is still to be decided. False if it surely holds; ClashError if it cannot."""
    relation = atom.relation
    if isinstance(relation, Table) and all(isinstance(arg, Const) for arg in atom.args):
        row = tuple(arg.value for arg in atom.args if isinstance(arg, Const))
        return _decided(row_key(row) in relation.index((True,) * len(row)))
    if isinstance(relation, Table) and _lacks_repeats(relation, atom.args):
        raise ClashError
    if not isinstance(relation, HeapColumn | Check):
        return True
    last = atom.args[-1]
    if isinstance(relation, Check) and isinstance(last, Const):
        return _decided(relation.test(last.value))
    if isinstance(last, Var) and last not in possible:
        return True
    sorts = possible[last] if isinstance(last, Var) else {_sort_of_ground(last)}
    rejected = [_rejects(relation, sort) for sort in sorts]
    if all(rejected):
        raise ClashError
    return relation not in BY_SORT or any(rejected)


def _lacks_repeats(table: Table, args: tuple[Arg, ...]) -> bool:
    """Whether an argument stands twice, and a small table has no row with one value in both places."""
    if len(set(args)) == len(args) or len(table.rows) > _MOST_ROWS_TO_SEARCH:
        return False
    pairs = [(args.index(arg), place) for place, arg in enumerate(args) if args.index(arg) < place]
    return not any(all(same_term(row[one], row[other]) for one, other in pairs) for row in table.rows)


def _decided(holds: bool) -> bool:
    if not holds:
        raise ClashError
    return False
