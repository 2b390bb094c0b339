from smolkg.frontends.summary import summarise_classes, summarise_properties
from tests.knowledge import local_name

PROGRAM = """
class Animal(Int age, hidden Int chip) end class Dog extends Animal() end class Cage() end
main Animal tom = new Animal(3, 77); Dog rex = new Dog(5, 78); end
"""


def test_classes_with_their_parents_counts_and_samples(load):
    engine = load("prog:Dog rdfs:subClassOf :Pet . :nemo a :Pet .", PROGRAM)._workspace.engine
    found = {local_name(each.iri.value): each for each in summarise_classes(engine, samples=1)}
    counts = {name: each.members for name, each in found.items()}
    assert counts.items() >= {"Pet": 2, "Animal": 2, "Dog": 1, "Cage": 0, "Object": 2}.items()
    assert "NamedIndividual" not in counts
    assert sorted(local_name(parent.value) for parent in found["Dog"].parents) == ["Animal", "Pet"]
    assert [local_name(member.value) for member in found["Dog"].samples] == ["obj2"]


def test_properties_leave_out_hidden_fields(load):
    found = summarise_properties(load("", PROGRAM)._workspace.engine, samples=5)
    values = {local_name(each.iri.value): sorted(value for _, value in each.samples) for each in found}
    assert values == {"Animal_age": [3, 5], "Dog_age": [5], "age": [3, 5]}
    assert [each.triples for each in found] == [2, 1, 2]
