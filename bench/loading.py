"""Fill a SMOL heap to a chosen size."""

from pathlib import Path

import pytest

import smolkg
from bench.town import PREFIXES

HEAPS = Path(__file__).parent / "heaps"
ONTOLOGIES = Path(__file__).resolve().parents[2] / "shared/data/ontologies"


def published(name):
    if not (ONTOLOGIES / name).is_file():
        pytest.skip(f"the ontology {name} is not in ../shared")
    return ONTOLOGIES / name


def load_heap(name, objects, plan=None, **options):
    """Each program in heaps/ makes a Plan, stops, and then makes as many objects as the Plan says."""
    kg = smolkg.load(HEAPS / f"{name}.smol", **options)
    kg.run()
    first = kg.object(f"{PREFIXES['run']}obj1")
    for field, value in {"objects": objects, **(plan or {})}.items():
        setattr(first, field, value)
    kg.run()
    return kg
