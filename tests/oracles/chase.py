"""Random Horn ontologies with existentials on the right, and a naive chase that makes their witnesses.

A concept is a class name, ("and", C, D), ("some", role, C) or ("only", role, C).
A role is a property's name, with "^" before it for the inverse.
"""

from collections import defaultdict

CLASSES, PROPERTIES, INDIVIDUALS = ["K0", "K1", "K2", "K3"], ["p", "q", "r"], ["a", "b", "c"]


class RandomHornOntology:
    def __init__(self, rng):
        self.rng = rng
        self.inclusions = [(self.premise(2), self.conclusion(1)) for _ in range(rng.randint(2, 5))]
        self.inclusions += [
            (rng.choice(CLASSES), ("some", self.role(), self.conclusion(1))) for _ in range(2)
        ]
        # A property is implied only by itself and earlier ones, which keeps the chains regular.
        options = [
            (["p"], "q"),
            (["^p"], "q"),
            (["q"], "r"),
            (["^q"], "q"),
            (["p", "p"], "p"),
            (["q", "q"], "q"),
        ]
        options += [(["r", "r"], "r"), (["p", "q"], "r"), (["r", "p"], "r"), (["^q", "r"], "r")]
        self.chains = rng.sample(options, rng.randint(0, 3))
        self.types = [(rng.choice(INDIVIDUALS), rng.choice(CLASSES)) for _ in range(4)]
        self.edges = [
            (rng.choice(INDIVIDUALS), rng.choice(PROPERTIES), rng.choice(INDIVIDUALS)) for _ in range(2)
        ]

    def role(self):
        return self.rng.choice(["", "", "^"]) + self.rng.choice(PROPERTIES)

    def premise(self, depth):
        kind = self.rng.choice(["name", "and", "some", "some"]) if depth else "name"
        if kind == "name":
            return self.rng.choice(CLASSES)
        return kind, self.premise(depth - 1) if kind == "and" else self.role(), self.premise(depth - 1)

    def conclusion(self, depth):
        kind = self.rng.choice(["name", "name", "name", "and", "only"]) if depth else "name"
        if kind == "name":
            return self.rng.choice(CLASSES)
        return kind, self.conclusion(depth - 1) if kind == "and" else self.role(), self.conclusion(depth - 1)

    def axioms(self):
        lines = [f"{turtle(sub)} rdfs:subClassOf {turtle(sup)} ." for sub, sup in self.inclusions]
        for chain, sup in self.chains:
            if len(chain) == 1:
                lines.append(f"{role_turtle(chain[0])} rdfs:subPropertyOf domain:{sup} .")
            else:
                lines.append(f"domain:{sup} owl:propertyChainAxiom ({' '.join(map(role_turtle, chain))}) .")
        return "\n".join(lines)


def role_turtle(role):
    return f"[ owl:inverseOf domain:{role[1:]} ]" if role.startswith("^") else f"domain:{role}"


def turtle(concept):
    if isinstance(concept, str):
        return f"domain:{concept}"
    kind, first, second = concept
    if kind == "and":
        return f"[ owl:intersectionOf ({turtle(first)} {turtle(second)}) ]"
    keyword = "someValuesFrom" if kind == "some" else "allValuesFrom"
    return f"[ a owl:Restriction ; owl:onProperty {role_turtle(first)} ; owl:{keyword} {turtle(second)} ]"


def manchester(concept):
    if isinstance(concept, str):
        return f"domain:{concept}"
    kind, first, second = concept
    left = manchester(first) if kind == "and" else first.replace("^", "inverse ")[:-1] + f"domain:{first[-1]}"
    return f"({left} {kind} {manchester(second)})"


class Chase:
    """A model in which each individual has witnesses to a depth that small concepts cannot see beyond."""

    def __init__(self, ontology, depth=5):
        self.depth, self.classes, self.successors = depth, defaultdict(set), defaultdict(set)
        self.individuals = {(name,) for name in INDIVIDUALS}
        for name, cls in ontology.types:
            self.classes[cls].add((name,))
        for start, role, end in ontology.edges:
            self.relate((start,), role, (end,))
        size = None
        while size != (size := sum(map(len, [*self.classes.values(), *self.successors.values()]))):
            for individual in list(self.individuals):
                self.apply(ontology, individual)

    def apply(self, ontology, individual):
        for sub, sup in ontology.inclusions:
            if self.holds(individual, sub):
                self.claim(individual, sup)
        for chain, sup in ontology.chains:
            ends = {individual}
            for role in chain:
                ends = {end for start in ends for end in self.successors[start, role]}
            for end in ends:
                self.relate(individual, sup, end)

    def relate(self, start, role, end):
        self.successors[start, role].add(end)
        self.successors[end, role[1:] if role.startswith("^") else f"^{role}"].add(start)

    def holds(self, individual, concept):
        if isinstance(concept, str):
            return individual in self.classes[concept]
        kind, first, second = concept
        if kind == "and":
            return self.holds(individual, first) and self.holds(individual, second)
        return any(self.holds(end, second) for end in self.successors[individual, first])

    def claim(self, individual, concept):
        if isinstance(concept, str):
            self.classes[concept].add(individual)
            return
        kind, first, second = concept
        if kind == "and":
            self.claim(individual, first)
            self.claim(individual, second)
        elif kind == "only":
            for end in list(self.successors[individual, first]):
                self.claim(end, second)
        elif len(individual) <= self.depth:
            self.individuals.add(witness := (*individual, concept))
            self.relate(individual, first, witness)
            self.claim(witness, second)

    def members(self, concept):
        return [name for name in INDIVIDUALS if self.holds((name,), concept)]
