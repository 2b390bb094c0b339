"""Random SPARQL queries over the heaps of `heaps`."""

POINTERS = ["prog:A_next", "prog:B_next", "prog:C_left", "prog:C_right", "prog:B_any"]
POINTERS += ["smol:links", "domain:near", "domain:part", "domain:knows"]
VALUES = ["prog:A_n", "prog:B_n", "prog:C_n", "prog:A_x", "prog:B_x", "prog:A_s", "prog:A_b", "prog:B_any"]
VALUES += ["prog:A_twice_builtin_res", "domain:level", "domain:size", "domain:B_size"]
CLASSES = ["prog:A", "prog:B", "prog:C", "domain:On", "domain:Off", "domain:Cog", "owl:NamedIndividual"]
LITERALS = ["0", "1", "2", "-1", "1.0e0", "1.5e0", "0.0e0", "1.5", '"a"', '"1"', '""', "true", "false"]
RESOURCES = ["smol:null", "run:obj1", "run:obj2", "run:obj3", "run:obj9", "run:obj2_link", "domain:home"]
NODES, DATA = ["?a", "?b", "?c"], ["?u", "?v", "?w"]

FACTS = """
domain:home domain:knows run:obj1, domain:away ; domain:level 1, 1.0e0, "a"@en ; a domain:On .
domain:away domain:knows domain:home, smol:null, run:obj9 ; domain:size 2, 1.5 .
run:obj2 domain:knows run:obj1_link ; prog:A_n 1 .
"""


class RandomQuery:
    def __init__(self, rng, more_classes=(), more_properties=()):
        self.rng, self.bound_by_bind = rng, 0
        self.classes, self.pointers = [*CLASSES, *more_classes], [*POINTERS, *more_properties * 3]

    def pick(self, *weighted):
        """Call one of the functions, which come after their weights."""
        return self.rng.choices(weighted[1::2], weighted[::2])[0]()

    def one(self, *pools):
        return self.rng.choice([each for pool in pools for each in pool])

    def select(self, depth=2):
        variables = " ".join(self.rng.sample(NODES + DATA, self.rng.randint(1, 3)))
        return self.pick(
            5, lambda: f"SELECT {'*' if depth == 2 else variables} {self.group(depth)}",
            2, lambda: f"SELECT DISTINCT {variables} {self.group(depth)}",
            3, lambda: self.aggregating(depth),
        )  # fmt: skip

    def aggregating(self, depth):
        keys = " ".join(self.rng.sample(NODES + DATA, self.rng.randint(0, 2)))
        distinct = self.one(["", "", "DISTINCT "])
        aggregate = self.pick(
            1, lambda: "COUNT(*)",
            4, lambda: f"{self.one(['SUM', 'AVG'])}({distinct}{self.number(1)})",
            1, lambda: f"COUNT({distinct}{self.one(NODES, DATA)})",  # Oxigraph fails on an error inside COUNT
        )  # fmt: skip
        grouping = f"GROUP BY {keys} {self.one(['', '', 'HAVING (COUNT(*) > 1)'])}" if keys else ""
        return f"SELECT {keys} ({aggregate} AS {self.new_variable()}) {self.group(depth)} {grouping}"

    def new_variable(self):
        self.bound_by_bind += 1
        return f"?z{self.bound_by_bind}"

    def group(self, depth):
        parts = [self.triple() if self.rng.random() < 0.85 else self.part(depth)]
        parts += [self.part(depth) for _ in range(self.rng.randint(0, 1 + depth))]
        return "{ " + " ".join(parts) + " }"

    def part(self, depth):
        nested = min(depth, 1)
        return self.pick(
            4, self.triple,
            3, lambda: f"FILTER ({self.condition(2, depth)})",
            1, lambda: f"BIND ({self.expression(2)} AS {self.new_variable()})",
            0.7, self.values,
            0.5, lambda: f"{{ {self.one(NODES)} prog:A_n ?n BIND (?n + 1 AS {self.one(DATA)}) }}",
            3 * nested, lambda: f"OPTIONAL {self.group(depth - 1)}",
            2 * nested, lambda: f"{self.group(depth - 1)} UNION {self.group(depth - 1)}",
            1.5 * nested, lambda: f"MINUS {self.group(depth - 1)}",
            nested, lambda: self.group(depth - 1),
            nested, lambda: f"{{ {self.select(depth - 1)} }}",
        )  # fmt: skip

    def values(self):
        variables = [self.one(NODES), self.one(DATA)]
        rows = (
            f"({self.one(RESOURCES, ['UNDEF'] * 3)} {self.one(LITERALS, ['UNDEF'] * 5)})" for _ in range(3)
        )
        return f"VALUES ({' '.join(variables)}) {{ {' '.join(rows)} }}"

    def triple(self):
        subject, node, value = (
            self.one(NODES * 12, RESOURCES),
            self.one(NODES * 8, RESOURCES),
            self.one(DATA * 12, LITERALS),
        )
        return self.pick(
            5, lambda: f"{subject} {self.one(VALUES)} {value} .",
            4, lambda: f"{subject} {self.one(self.pointers)} {node} .",
            2, lambda: f"{subject} a {self.one(self.classes)} .",
            2, lambda: f"{subject} {self.path(2)} {node} .",
            0.4, lambda: f"{subject} ?p {self.one([node, value])} FILTER STRSTARTS(STR(?p), STR(domain:))",
            0.3, lambda: f"{subject} smol:links [ a ?t ] .",
        )  # fmt: skip

    def path(self, depth, closed=False):
        """Oxigraph drops the repeats that `|` gives, so its sides overlap only where `+` drops them too."""
        return self.pick(
            1, lambda: self.one(self.pointers),
            depth, lambda: f"({self.path(depth - 1, closed)}/{self.path(depth - 1, closed)})",
            depth * closed, lambda: f"({self.path(depth - 1, True)}|{self.path(depth - 1, True)})",
            depth / 2, lambda: "(prog:A_next|prog:C_left|domain:part)",
            depth / 2, lambda: f"(^{self.path(depth - 1, closed)})",
            depth, lambda: f"({self.path(depth - 1, True)}+)",
            depth / 2, lambda: f"({self.one(self.pointers)}/{self.path(depth - 1, True)}{self.one('*?')})",
        )  # fmt: skip

    def condition(self, size, depth=0):
        def inner():
            return self.condition(size - 1)

        comparison, equality = self.one(["<", "<=", ">", ">=", "=", "!="]), self.one(["=", "!="])
        variable, anything = self.one(NODES, DATA), self.one(NODES, DATA, RESOURCES, LITERALS)
        return self.pick(
            5, lambda: f"{self.number(size - 1)} {comparison} {self.number(size - 1)}",
            2, lambda: f"{variable} {equality} {anything}",
            1, lambda: f"sameTerm({self.one(NODES, DATA)}, {anything})",
            1, lambda: f"{self.one(['BOUND', 'isIRI', 'isLiteral', 'isNumeric', 'isBlank'])}({variable})",
            1, lambda: f"{self.one(['STRSTARTS', 'CONTAINS', 'STRENDS', 'REGEX'])}({self.one(DATA)}, 'a')",
            1, lambda: f"{self.one(DATA)} {self.one(['IN', 'NOT IN'])} ({self.one(LITERALS)}, {anything})",
            1, lambda: self.one(DATA),
            2 * max(size, 0), lambda: f"({inner()}) {self.one(['&&', '||'])} ({inner()})",
            1.5 * max(size, 0), lambda: f"!({inner()})",
            3 * min(depth, 1), lambda: f"{self.one(['', 'NOT '])}EXISTS {self.simple_group()}",
        )  # fmt: skip

    def simple_group(self):
        """For EXISTS, where the specification leaves the meaning of most other operators open."""
        return f"{{ {self.triple()} {self.one(['', self.triple(), f'FILTER ({self.condition(1)})'])} }}"

    def number(self, size):
        return self.pick(
            5, lambda: self.one(DATA),
            2, lambda: self.one(LITERALS),
            2 * max(size, 0), lambda: f"({self.number(size - 1)} {self.one('+-*/')} {self.number(size - 1)})",
            max(size, 0), lambda: f"{self.one(['ABS', '-', 'STRLEN'])}({self.number(size - 1)})",
        )  # fmt: skip

    def expression(self, size):
        return self.pick(
            3, lambda: self.number(size),
            2, lambda: f"({self.condition(size)})",
            1, lambda: f"IF({self.condition(1)}, {self.one(NODES, DATA)}, {self.number(1)})",
            1, lambda: f"COALESCE({self.number(1)}, {self.one(NODES, RESOURCES)})",
            1, lambda: f"UCASE({self.one(DATA)})",
        )  # fmt: skip
