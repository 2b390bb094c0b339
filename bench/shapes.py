"""Queries over the town, each with the loop that one would write in its place."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple


class Shape(NamedTuple):
    query: str
    loop: Callable


SHAPES = {}


def shape(query):
    def register(loop):
        SHAPES[loop.__name__] = Shape(query, loop)
        return loop

    return register


@shape("SELECT ?p { ?p prog:Person_postcode ?code FILTER(?code < 3) }")
def int_filter(town):
    return [(p,) for p in town.people if p.postcode < 3]


@shape("SELECT ?p ?s { ?p a prog:Person; prog:Person_salary ?s FILTER(?s > 60000.0 && ?s < 60100.0) }")
def double_filter(town):
    return [(p, p.salary) for p in town.people if 60000.0 < p.salary < 60100.0]


@shape('SELECT ?name { ?p prog:Person_name ?name FILTER(STRENDS(?name, "175")) }')
def string_filter(town):
    return [(p.name,) for p in town.people if p.name.endswith("175")]


@shape("""SELECT ?p { ?p prog:Person_age ?age; prog:Person_salary ?s
          FILTER(?s * 1.5e0 - ?age * 1000 > 194000) }""")
def arithmetic(town):
    return [(p,) for p in town.people if p.salary * 1.5 - p.age * 1000 > 194000]


@shape('SELECT ?p ?age { ?p prog:Person_name "person175"; prog:Person_age ?age }')
def lookup_by_value(town):
    return [(p, p.age) for p in town.people if p.name == "person175"]


@shape("""SELECT ?p ?name { ?p prog:Person_age ?age; prog:Person_employer ?f .
          ?f prog:Firm_postcode ?code; prog:Firm_name ?name FILTER(?age > 85 && ?code < 100) }""")
def one_hop(town):
    return [
        (p, p.employer.name) for p in town.people if p.age > 85 and p.employer and p.employer.postcode < 100
    ]


@shape("""SELECT ?v ?name { ?v prog:Vehicle_owner ?p; prog:Vehicle_mileage ?miles .
          ?p prog:Person_employer ?f . ?f prog:Firm_postcode ?code; prog:Firm_name ?name
          FILTER(?miles < ?code / 2) }""")
def two_hops(town):
    return [(v, f.name) for v in town.vehicles if (f := v.owner.employer) and v.mileage < f.postcode / 2]


@shape("""SELECT ?p { ?p prog:Person_employer/prog:Firm_city/prog:City_name "city0"; prog:Person_age ?age
          FILTER(?age > 88) }""")
def path_to_a_value(town):
    return [(p,) for p in town.people if p.age > 88 and p.employer and p.employer.city.name == "city0"]


@shape("SELECT (COUNT(*) AS ?n) { ?p prog:Person_postcode ?code . ?f prog:Firm_postcode ?code }")
def value_join(town):
    firms_at = Counter(f.postcode for f in town.firms)
    return [(sum(firms_at.get(p.postcode, 0) for p in town.people),)]


@shape("""SELECT ?p ?name { ?p prog:Person_salary ?s FILTER(?s > 144900.0)
          OPTIONAL { ?p prog:Person_employer ?f . ?f prog:Firm_name ?name } }""")
def optional(town):
    return [(p, p.employer.name if p.employer else None) for p in town.people if p.salary > 144900.0]


@shape("""SELECT ?p { ?p prog:Person_salary ?s FILTER(?s > 144900.0)
          FILTER NOT EXISTS { ?v prog:Vehicle_owner ?p } }""")
def not_exists(town):
    owners = {v.owner for v in town.vehicles}
    return [(p,) for p in town.people if p.salary > 144900.0 and p not in owners]


@shape("""SELECT ?x { { ?x prog:Person_postcode ?code } UNION { ?x prog:Firm_postcode ?code }
          FILTER(?code > 4999) }""")
def union(town):
    return [(x,) for group in (town.people, town.firms) for x in group if x.postcode > 4999]


@shape("SELECT ?v ?miles { ?v prog:Vehicle_mileage ?miles FILTER(?miles > 299000) }")
def inherited_field(town):
    return [(v, v.mileage) for v in town.vehicles if v.mileage > 299000]


@shape("SELECT (COUNT(?p) AS ?n) { ?p prog:Person_age ?age FILTER(?age >= 65) }")
def count(town):
    return [(sum(1 for p in town.people if p.age >= 65),)]


@shape("SELECT (SUM(?s) AS ?total) { ?p prog:Person_salary ?s }")
def total(town):
    return [(sum(p.salary for p in town.people),)]


@shape("SELECT (AVG(?age) AS ?mean) (MIN(?age) AS ?least) (MAX(?age) AS ?most) { ?p prog:Person_age ?age }")
def avg_min_max(town):
    ages = [p.age for p in town.people]
    return [(sum(ages) / len(ages), min(ages), max(ages))]


@shape("SELECT ?age (COUNT(*) AS ?n) { ?p prog:Person_age ?age } GROUP BY ?age")
def group_by_value(town):
    return list(Counter(p.age for p in town.people).items())


@shape("""SELECT ?city (SUM(?s) AS ?payroll) { ?p prog:Person_salary ?s; prog:Person_employer ?f .
          ?f prog:Firm_city ?city } GROUP BY ?city""")
def group_by_pointer(town):
    payroll = defaultdict(float)
    for p in town.people:
        if p.employer:
            payroll[p.employer.city] += p.salary
    return list(payroll.items())


@shape("SELECT DISTINCT ?age { ?p prog:Person_age ?age }")
def distinct(town):
    return [(age,) for age in {p.age for p in town.people}]


@shape("""SELECT ?s ?name { ?p prog:Person_salary ?s; prog:Person_name ?name }
          ORDER BY DESC(?s) DESC(?name) LIMIT 10""")
def order_and_limit(town):
    return [(p.salary, p.name) for p in heapq.nlargest(10, town.people, key=attrgetter("salary", "name"))]


LARGE = {  # with a row for each person, or for each vehicle
    "objects": Shape("SELECT ?p { ?p a prog:Person }", lambda town: [(p,) for p in town.people]),
    "three columns": Shape(
        "SELECT ?p ?name ?age { ?p prog:Person_name ?name; prog:Person_age ?age }",
        lambda town: [(p, p.name, p.age) for p in town.people],
    ),
    "doubles": Shape(
        "SELECT ?s { ?p prog:Person_salary ?s }", lambda town: [(p.salary,) for p in town.people]
    ),
    "a join": Shape(
        "SELECT ?miles ?name { ?v prog:Vehicle_mileage ?miles; prog:Vehicle_owner/prog:Person_name ?name }",
        lambda town: [(v.mileage, v.owner.name) for v in town.vehicles],
    ),
}
