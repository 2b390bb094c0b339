"""The random programs of `heaps`, carried out on Python objects."""

import re

import smolkg
from tests.oracles.heaps import FIELDS


def classes(decorate):
    @decorate
    @smolkg.hidden("secret")
    @smolkg.links(
        "a domain:On ; domain:level %secret ; domain:part [ a domain:Cog ; domain:size %n ]",
        when=lambda a: a.b,
    )
    @smolkg.links("a domain:Off ; domain:near %next, domain:home")
    class A:
        def __init__(self, n, x, s, b, next, secret):
            self.n, self.x, self.s, self.b, self.next, self.secret = n, x, s, b, next, secret

        @smolkg.rule
        def twice(self):
            return self.secret * 2

    @smolkg.domain("size")
    class B(A):
        def __init__(self, *values):
            super().__init__(*values[:6])
            self.any, self.size = values[6:]

    @decorate
    class C:
        __slots__ = tuple(FIELDS["C"])

        def __init__(self, left, right, n):
            self.left, self.right, self.n = left, right, n

    return {"A": A, "B": B, "C": C, "H": smolkg.hidden(type("H", (), {}))}


class Twin:
    """Stands in for the graph of the program: `run` carries out its statements up to the next breakpoint."""

    def __init__(self, source, decorate, **options):
        self._lines = iter(source.partition("main\n")[2].splitlines())
        self._names = classes(decorate) | {"null": None, "destroy": self._destroy}
        self._objects = []
        self._kg = smolkg.lift(self._objects, **options)

    def __getattr__(self, name):
        return getattr(self._kg, name)

    def run(self):
        for line in self._lines:
            if line == "breakpoint;":
                return True
            if line not in ("skip;", "end"):
                exec(re.sub(r"^\w (o\d+ = )new ", r"\1", line), self._names)
            if made := re.match(r"\w (o\d+) = new", line):
                self._objects.append(self._names[made[1]])
        return False

    def _destroy(self, target):
        self._objects.remove(target)
        self._names |= {name: None for name, value in self._names.items() if value is target}
        for each in self._objects:
            for name in FIELDS[type(each).__name__]:
                if getattr(each, name) is target:
                    setattr(each, name, None)
