"""calls.smol, as one would write it in Python."""


class Maths:
    __slots__ = ()

    def fibonacci(self, n: int) -> int:
        if n < 2:
            return n
        return self.fibonacci(n - 1) + self.fibonacci(n - 2)


class Square:
    __slots__ = ("side",)

    def __init__(self, side: float) -> None:
        self.side = side

    def area(self) -> float:
        return self.side * self.side


class Triangle:
    __slots__ = ("base", "height")

    def __init__(self, base: float, height: float) -> None:
        self.base = base
        self.height = height

    def area(self) -> float:
        return self.base * self.height / 2.0


class Tally:
    __slots__ = ("total",)

    def __init__(self, total: float) -> None:
        self.total = total

    def add(self, shape: Square | Triangle) -> None:
        self.total += shape.area()


def main() -> list[str]:
    number = Maths().fibonacci(29)
    square, triangle, tally = Square(1.5), Triangle(3.0, 2.0), Tally(0.0)
    for _ in range(300_000):
        tally.add(square)
        tally.add(triangle)
    return [str(number), str(tally.total)]
