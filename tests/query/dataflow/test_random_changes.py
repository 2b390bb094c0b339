"""On random programs, queries and ontologies, the changes that are reported add up to the fresh answer."""

import random
from collections import Counter

import pytest

from smolkg.engine import kept_answers
from smolkg.engine.standing_query import StandingQuery
from smolkg.rules.lifting import changes
from tests.engine.test_against_oracles import assert_same_answers, load, load_any  # noqa: F401
from tests.oracles import ontologies, seeds
from tests.oracles.heaps import RandomProgram
from tests.oracles.queries import DATA, FACTS, NODES, RandomQuery


class MaintainableQuery(RandomQuery):
    """Few of its queries have a path or a variable predicate, and some have a top-k."""

    def triple(self):
        drawn = (super(MaintainableQuery, self).triple() for _ in range(5))
        return next(
            (each for each in drawn if not any(sign in each for sign in ("(", "?p", "?t"))), "?a a prog:A ."
        )

    def whole(self):
        return self.pick(6, self.select, 2, self.top, 1, self.extreme, 0.5, lambda: f"ASK {self.group(2)}")

    def top(self):
        variables = self.rng.sample(NODES + DATA, 2)
        keys = (f"{self.one(['ASC', 'DESC'])}({key})" for name in variables for key in self.total_order(name))
        window = f"LIMIT {self.rng.randint(1, 3)} OFFSET {self.rng.randint(0, 1)}"
        head = f"{self.one(['', 'DISTINCT'])} {' '.join(variables)}"
        return f"SELECT {head} {self.group(1)} ORDER BY {' '.join(keys)} {window}"

    @staticmethod
    def total_order(name):
        return name, f"DATATYPE({name})"

    def extreme(self):
        value = self.one([f"{self.one(DATA)} * 1e0", *NODES])
        return f"SELECT ?a ({self.one(['MIN', 'MAX'])}({value} ) AS ?m) {self.group(1)} GROUP BY ?a"


class Tally:
    """A subscriber that adds up what it is told."""

    def __init__(self, kg, query, **bindings):
        self.query, self.rows = query, Counter()
        self.bindings = {name: kg.iri(value) for name, value in bindings.items()}  # they outlast a `destroy`
        kg.subscribe(query, self.take, **bindings)

    def take(self, change):
        added, removed = Counter(map(spelt, change.added)), Counter(map(spelt, change.removed))
        assert added or removed
        assert not added & removed
        assert removed <= self.rows, self.query
        self.rows = self.rows + added - removed

    def check(self, kg):
        assert self.rows == Counter(map(spelt, kg.query(self.query, **self.bindings))), self.query


def spelt(row):
    return row if isinstance(row, bool) else tuple(term is not None and term.n3() for term in row)


def run_and_check(kg, queries, bindings=dict):
    kg.run()
    tallies = [Tally(kg, query, **bindings()) for query in queries]
    while True:
        for tally in tallies:
            tally.check(kg)
        if not kg.run():
            return
        kg.notify()


@seeds(8)
def test_queries(load_any, seed):  # noqa: F811
    rng = random.Random(seed)
    kg = load_any(RandomProgram(rng, phases=8).source, FACTS, reasoner="off", without=["smol", "classes"])
    run_and_check(kg, [MaintainableQuery(rng).whole() for _ in range(12)])


@seeds(3)
def test_queries_with_bindings(load, seed):  # noqa: F811
    rng = random.Random(seed)
    kg = load(RandomProgram(rng, phases=8).source, FACTS, reasoner="off")

    def bindings():
        return {rng.choice("abc"): rng.choice(kg.member("prog:A or prog:B or prog:C"))}

    run_and_check(kg, [MaintainableQuery(rng).whole() for _ in range(12)], bindings)


def test_a_bound_variable_stays_bound_where_an_optional_subquery_has_no_row(load):  # noqa: F811
    program = "class A(Int n) end main new A(1); breakpoint; new A(2); breakpoint; end"
    kg = load(program, "")
    query = "SELECT * { ?x a prog:A OPTIONAL { SELECT ?a ?n { ?a prog:A_n ?n FILTER (?n > 7) } } }"
    run_and_check(kg, [query], lambda: {"a": kg.member("prog:A")[0]})


@seeds(6)
@pytest.mark.filterwarnings("ignore:.*case analysis:smolkg.Caveat")
def test_inferred_rows(load_any, seed):  # noqa: F811
    rng = random.Random(seed)
    ontology = ontologies.RandomOntologyWithEquality if seed % 3 == 2 else ontologies.RandomOntology
    kg = load_any(RandomProgram(rng, phases=6).source, FACTS + ontology(rng).turtle)
    queries = [MaintainableQuery(rng, ontologies.CLASSES, ontologies.PROPERTIES).whole() for _ in range(4)]
    queries += [f"SELECT * {{ ?x a {each} }}" for each in rng.sample(ontologies.CLASSES, 3)]
    queries += [f"CONSTRUCT {{ ?y domain:of ?x }} {{ ?x {rng.choice(ontologies.PROPERTIES)} ?y }}"]
    run_and_check(kg, queries)


def test_most_of_the_random_queries_are_maintained_and_never_run_again(load, monkeypatch):  # noqa: F811
    rng, runs = random.Random(1), Counter()
    run_again = StandingQuery._run_again
    monkeypatch.setattr(StandingQuery, "_run_again", lambda q, **k: runs.update([q]) or run_again(q, **k))
    kg = load(RandomProgram(rng, phases=8).source, "", reasoner="off")
    queries = (MaintainableQuery(rng).whole() for _ in range(40))
    run_and_check(kg, [each for each in queries if "run:" not in each])
    assert len(runs) > 12
    assert list(runs.values()).count(1) > 0.85 * len(runs)


@seeds(4)
def test_repeated_ordinary_queries_equal_oxigraphs(load_any, seed, monkeypatch):  # noqa: F811
    monkeypatch.setattr(changes, "SMALLEST_FOLLOWED", 0)
    monkeypatch.setattr(kept_answers, "RUNS_BEFORE_MAINTAINING", 1)
    rng = random.Random(seed)
    kg = load_any(RandomProgram(rng, phases=8).source, FACTS, reasoner="off", without=["smol", "classes"])
    queries = [MaintainableQuery(rng).aggregating(2) for _ in range(4)] + [MaintainableQuery(rng).select()]
    while kg.run():
        assert_same_answers(kg, queries * 2)
