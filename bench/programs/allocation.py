"""allocation.smol, as one would write it in Python, where an object is destroyed by dropping it."""


class Node:
    __slots__ = ("left", "right")

    def __init__(self, left: "Node | None", right: "Node | None") -> None:
        self.left = left
        self.right = right

    def size(self) -> int:
        if self.left is None or self.right is None:
            return 1
        return 1 + self.left.size() + self.right.size()


class Nursery:
    __slots__ = ()

    def grow(self, depth: int) -> Node:
        if depth == 0:
            return Node(None, None)
        return Node(self.grow(depth - 1), self.grow(depth - 1))


class Cell:
    __slots__ = ("content", "next")

    def __init__(self, content: int, rest: "Cell | None") -> None:
        self.content = content
        self.next = rest


class Message:
    __slots__ = ("about", "number")

    def __init__(self, number: int, about: Node) -> None:
        self.number = number
        self.about = about


def main() -> list[str]:
    tree = Nursery().grow(16)
    size = tree.size()

    heads = 0
    for _ in range(300):
        numbers = Cell(0, None)
        for i in range(1, 1000):
            numbers = Cell(i, numbers)
        heads += numbers.content

    total = 0
    for number in range(100_000):
        message = Message(number, tree)
        total += message.number
    return [str(size), str(heads), str(total)]
