"""The town as Python objects: of tracked classes, and of plain ones that are read anew for each query."""

from functools import partial
from itertools import cycle
from types import SimpleNamespace

import pytest
import rdflib

import smolkg
from bench.answers import ask_oxigraph, comparable
from bench.loading import searching
from bench.report.scoreboard import Table, Target
from bench.shapes import SHAPES
from bench.town import PREFIXES, Town, copy_to_oxigraph, iri, things, tracked_town

QUERIES = Table(
    "python",
    "queries with few rows, tracked",
    ("smolkg", "loop", "Oxigraph"),
    (Target("smolkg", "loop", at_most=3), Target("Oxigraph", "smolkg", at_least=3)),
)
WRITTEN = Table(
    "python",
    "a write, then a query",
    ("tracked", "tracked in lists", "slots", "dicts", "copy"),
    (
        Target("copy", "tracked", at_least=100),
        *(Target("copy", each, at_least=10) for each in ("slots", "dicts")),
    ),
)
WRITE = Table("python", "one write", ("tracked", "plain"), (Target("tracked", "plain"),))
FIRST = Table("python", "the first query", ("smolkg", "copy"), (Target("smolkg", "copy"),))


def town_of_dicts(objects):
    """The same, in objects that have a `__dict__`."""
    town, twins, kinds = Town(objects), {None: None}, {object: object}
    for each in things(town):
        for kind in reversed(type(each).__mro__[:-1]):
            kinds.setdefault(kind, type(kind.__name__, (kinds[kind.__base__],), {}))
        twin = twins[each] = kinds[type(each)]()
        for name in each.__dataclass_fields__:
            setattr(twin, name, twins.get(value := getattr(each, name), value))
    return SimpleNamespace(**{name: list(map(twins.get, group)) for name, group in vars(town).items()})


def numbered(rows, kg, shape):
    """With each object under the IRI that it has in the copy."""

    def renamed(value):
        if isinstance(value, rdflib.URIRef) and value.startswith(PREFIXES["run"]):
            value = kg.object(value)
        return iri(value) if hasattr(value, "number") else value

    return comparable([tuple(map(renamed, row)) for row in rows], shape.query)


@pytest.fixture(scope="module")
def tracked(objects):
    town = tracked_town(objects)
    return searching(smolkg.lift(*things(town))), town, copy_to_oxigraph(town)


@pytest.mark.parametrize("contestant", QUERIES.columns)
@pytest.mark.parametrize("name", SHAPES)
def test_query(name, contestant, tracked, measure):
    (kg, town, store), shape = tracked, SHAPES[name]
    contestants = {
        "smolkg": lambda: list(kg.query(shape.query)),
        "loop": partial(shape.loop, town),
        "Oxigraph": partial(ask_oxigraph, store, shape.query),
    }
    contestants[contestant]()
    answer = measure(QUERIES, name.replace("_", " "), contestant, contestants[contestant])
    expected = contestants["Oxigraph" if contestant == "loop" else "loop"]()
    assert numbered(answer, kg, shape) == numbered(expected, kg, shape)


@pytest.fixture(scope="module", params=WRITTEN.columns)
def written(request, objects):
    make = {"slots": Town, "dicts": town_of_dicts, "copy": Town}.get(request.param, tracked_town)
    town = make(objects)
    return (
        request.param,
        town,
        searching(smolkg.lift(*(things(town) if request.param == "tracked" else [town]))),
    )


@pytest.mark.parametrize("name", ["double_filter", "total", "group_by_pointer"])
def test_write_then_query(name, written, measure):
    (contestant, town, kg), shape, salaries = written, SHAPES[name], cycle([60050.0, 30000.0])

    def write_then_query():
        town.people[1].salary = next(salaries)
        if contestant == "copy":
            return ask_oxigraph(copy_to_oxigraph(town), shape.query)
        return list(kg.query(shape.query))

    answer = measure(WRITTEN, name, contestant, write_then_query, rounds=2 if contestant == "copy" else 8)
    assert numbered(answer, kg, shape) == numbered(shape.loop(town), kg, shape)


@pytest.mark.parametrize("contestant", WRITE.columns)
def test_write(contestant, measure):
    town = (tracked_town if contestant == "tracked" else Town)(1000)
    kg = smolkg.lift(town)

    def write():
        for person in town.people:
            person.age = 40

    measure(WRITE, "a field", contestant, write, calls=len(town.people))
    assert [int(age) for (age,) in kg.query(SHAPES["distinct"].query)] == [40]


@pytest.mark.parametrize("contestant", FIRST.columns)
def test_first_query(contestant, objects, measure):
    town, shape = Town(objects), SHAPES["total"]
    contestants = {
        "smolkg": lambda: list(smolkg.lift(town).query(shape.query)),
        "copy": lambda: ask_oxigraph(copy_to_oxigraph(town), shape.query),
    }
    answer = measure(FIRST, "total", contestant, contestants[contestant], rounds=1)
    assert comparable(answer, shape.query) == comparable(shape.loop(town), shape.query)
