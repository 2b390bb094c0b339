"""Signatures depend on what is said of a blank node, and not on labels or order."""

import random

from smolkg.rdf.blank_signatures import blank_signatures
from smolkg.rdf.values import IRI, Blank
from tests.oracles import seeds

P, Q = IRI("urn:p"), IRI("urn:q")


@seeds(20)
def test_labels_order_and_other_statements_do_not_count(seed):
    rng, blanks = random.Random(seed), [Blank(f"b{n}") for n in range(8)]
    triples = [
        (rng.choice([*blanks, P]), rng.choice([P, Q]), rng.choice([*blanks, 1, "1"])) for _ in range(10)
    ]
    renamed = dict(zip(blanks, rng.sample(blanks, len(blanks)), strict=True))
    others = [tuple(renamed.get(part, part) for part in each) for each in rng.sample(triples, len(triples))]
    after = blank_signatures([(Blank("new"), P, 1), *others, (P, Q, 2)])
    assert all(after[renamed[blank]] == each for blank, each in blank_signatures(triples).items())


def test_the_cells_of_a_list_of_equal_values_differ():
    cells = [Blank(f"b{n}") for n in range(9)]
    assert len(set(blank_signatures(zip(cells, [P] * 8, cells[1:], strict=False)).values())) == 9


def test_a_stored_signature_stays_valid():
    assert blank_signatures([(P, Q, Blank("b")), (Blank("b"), P, 1.5)]) == {
        Blank("b"): "a6bba0127f3568066bd1a48b"
    }
