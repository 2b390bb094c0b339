import io
from pathlib import Path

import smolkg

SHELTER = Path(__file__).parent / "shelter"


def load_shelter(**options):
    """The shelter at its breakpoint."""
    kg = smolkg.load(
        SHELTER / "shelter.smol", ontology=SHELTER / "shelter.ttl", output=io.StringIO(), **options
    )
    kg.run()
    return kg
