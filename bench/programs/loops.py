"""loops.smol, as one would write it in Python."""


class Cell:
    __slots__ = ("content", "next")

    def __init__(self, content: int, rest: "Cell | None") -> None:
        self.content = content
        self.next = rest


def main() -> list[str]:
    steps = 0
    for start in range(1, 10_000):
        n = start
        while n != 1:
            n = n // 2 if n % 2 == 0 else 3 * n + 1
            steps += 1

    quarter, sign = 0.0, 1.0
    for k in range(600_000):
        quarter += sign / (2 * k + 1)
        sign = -sign

    numbers = None
    for k in range(1000):
        numbers = Cell(k, numbers)
    total = 0
    for k in range(800):
        cell = numbers
        while cell is not None:
            total += cell.content * k
            cell = cell.next
    return [str(steps), str(4 * quarter), str(total)]
