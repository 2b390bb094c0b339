"""The wine ontology as Python classes, beside Owlready2 with its HermiT."""

import io
import shutil
import warnings

import pytest
import rdflib

import smolkg
from bench.loading import ONTOLOGIES
from bench.report.scoreboard import Table, Target

FILES = [ONTOLOGIES / f"{name}.rdf" for name in ("wine", "food")]
WINE, FOOD = (f"http://www.w3.org/2002/03owlt/miscellaneous/consistent00{number}#" for number in (1, 2))
TABLE = Table(
    "classes",
    "wine and food, from cold",
    ("smolkg", "Owlready2"),
    (Target("Owlready2", "smolkg", at_least=1),),
)
ROWS = ["the paper's questions", "each wine in each class"]


@pytest.fixture(autouse=True)
def needs(objects):
    if objects < 100_000 or not FILES[0].exists() or not shutil.which("java"):
        pytest.skip("it takes minutes, and needs Java and the ontologies of ../shared")


def papers_questions(vin, food):
    wine = vin.ElyseZinfandel
    classes = (vin.Wine, vin.RedWine, food.PotableLiquid)
    return [*(isinstance(wine, each) for each in classes), issubclass(vin.Zinfandel, food.PotableLiquid)]


def memberships(wines, classes):
    return {(wine.iri, cls.iri) for wine in wines for cls in classes if isinstance(wine, cls)}


def ours(everything):
    kg = smolkg.load(*FILES)
    vin, food = kg.classes(WINE), kg.classes(FOOD)
    if not everything:
        return papers_questions(vin, food)
    names = (each[name] for each in (vin, food) for name in dir(each))
    return memberships(vin.Wine.instances(), [each for each in names if isinstance(each, type)])


def theirs():
    """Owlready2 knows nothing inferred until HermiT has classified it all, so one run serves both rows."""
    import owlready2

    world = owlready2.World()
    merged = rdflib.Graph().parse(FILES[0]).parse(FILES[1])
    merged.remove((None, rdflib.OWL.imports, None))
    text = merged.serialize(format="nt", encoding="utf-8")
    world.get_ontology("urn:wines").load(fileobj=io.BytesIO(text), format="ntriples")
    owlready2.sync_reasoner(world, debug=0)
    vin, food = world.get_namespace(WINE), world.get_namespace(FOOD)
    wines = list(vin.Wine.instances())
    return papers_questions(vin, food), memberships(wines, list(world.classes()))


@pytest.fixture(scope="module")
def answers():
    return {}


def test_owlready2(measure, answers):
    answers.update(zip(ROWS, measure(TABLE, ROWS, "Owlready2", theirs, rounds=1), strict=True))


@pytest.mark.parametrize("row", ROWS)
def test_smolkg(row, measure, answers):
    with warnings.catch_warnings():
        warnings.simplefilter("error", smolkg.Caveat)
        found = measure(TABLE, row, "smolkg", lambda: ours(everything=row == ROWS[1]), rounds=1)
    assert found == answers[row]
