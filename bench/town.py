"""heaps/town.smol as plain Python objects, and a copy of those in Oxigraph."""

import runpy
from dataclasses import dataclass

import pyoxigraph

import smolkg

PREFIXES = {
    "domain": "https://github.com/Edkamb/SemanticObjects/ontologies/default#",
    "prog": "https://github.com/Edkamb/SemanticObjects/Program#",
    "run": "https://github.com/Edkamb/SemanticObjects/Run#",
    "smol": "https://github.com/Edkamb/SemanticObjects#",
}


@dataclass(slots=True, eq=False)
class Thing:
    number: int


@dataclass(slots=True, eq=False)
class City(Thing):
    name: str


@dataclass(slots=True, eq=False)
class Firm(Thing):
    name: str
    city: City
    postcode: int


@dataclass(slots=True, eq=False)
class Person(Thing):
    name: str
    age: int
    salary: float
    postcode: int
    employer: Firm | None


@dataclass(slots=True, eq=False)
class Vehicle(Thing):
    owner: Person
    mileage: int


class Car(Vehicle):
    __slots__ = ()


class Van(Vehicle):
    __slots__ = ()


class Town:
    def __init__(self, objects):
        self.cities, self.firms, self.people, self.vehicles = [], [], [], []
        for i in range(objects):
            number, n = i + 2, (i * i * 31 + i * 7919) % 1000003  # obj1 is the Plan
            if i % 2000 == 0:
                self.cities.append(City(number, f"city{i}"))
            elif i % 50 == 1:
                self.firms.append(Firm(number, f"firm{i}", self.cities[-1], n % 5003))
            elif i % 10 in (4, 8):
                self.vehicles.append((Car if i % 10 == 4 else Van)(number, self.people[-1], n % 300007))
            else:
                employer = self.firms[-1] if n % 11 else None
                self.people.append(
                    Person(number, f"person{i}", 18 + n % 73, 20000 + n / 8, n % 5003, employer)
                )


def things(town):
    return [*town.cities, *town.firms, *town.people, *town.vehicles]


def tracked_town(objects):
    module = runpy.run_path(__file__, run_name="town")  # for classes of its own
    smolkg.tracked(module["Thing"])
    return module["Town"](objects)


def iri(thing):
    return f"{PREFIXES['smol']}null" if thing is None else f"{PREFIXES['run']}obj{thing.number}"


def copy_to_oxigraph(town):
    """Only the triples that the queries need, with inherited fields under the name that they ask for.

    Parsing Turtle in Rust is faster than making Quads in Python, and in memory `load` beats `bulk_load`.
    """
    store = pyoxigraph.Store()
    store.load(as_turtle(town), pyoxigraph.RdfFormat.TURTLE, lenient=True)
    return store


def as_turtle(town):
    return "\n".join(_statements(town))


def _statements(town):
    for prefix, namespace in PREFIXES.items():
        yield f"@prefix {prefix}: <{namespace}> ."
    for city in town.cities:
        yield f'run:obj{city.number} a prog:City; prog:City_name "{city.name}" .'
    for firm in town.firms:
        yield (
            f'run:obj{firm.number} a prog:Firm; prog:Firm_name "{firm.name}";'
            f" prog:Firm_city run:obj{firm.city.number}; prog:Firm_postcode {firm.postcode} ."
        )
    for person in town.people:
        employer = f"run:obj{person.employer.number}" if person.employer else "smol:null"
        yield (
            f'run:obj{person.number} a prog:Person; prog:Person_name "{person.name}";'
            f" prog:Person_age {person.age}; prog:Person_salary {person.salary}e0;"
            f" prog:Person_postcode {person.postcode}; prog:Person_employer {employer} ."
        )
    for vehicle in town.vehicles:
        yield (
            f"run:obj{vehicle.number} a prog:{type(vehicle).__name__};"
            f" prog:Vehicle_owner run:obj{vehicle.owner.number}; prog:Vehicle_mileage {vehicle.mileage} ."
        )
