"""Fill a SMOL heap to a chosen size."""

from pathlib import Path

import smolkg

HEAPS = Path(__file__).parent / "heaps"


def load_heap(name, objects, **options):
    """Each program in heaps/ makes a Plan, stops, and then makes as many objects as the Plan says."""
    kg = smolkg.load(HEAPS / f"{name}.smol", **options)
    kg.run()
    (plan,) = kg.member("prog:Plan")
    plan.objects = objects
    kg.run()
    return kg
