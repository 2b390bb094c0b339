"""The commands `update` and `set`."""

import pytest

from smolkg.frontends.repl.lines import is_whole
from smolkg.frontends.repl.session import Session
from smolkg.frontends.repl.shell import replay
from smolkg.text import Text
from smolkg.workspace.options import Options
from smolkg.workspace.workspace import Workspace

ROOMS = """class Room(Double size, Room next, List<Int> doors)
    Room copy() return new Room(1.0, null, null); end end
main Room hall = new Room(1.0, null, null); Room den = new Room(2.0, hall, null);
breakpoint; print(hall.size); end"""
SCRIPT = """class Room:
    size: float = 1.0
hall = Room()
def visit(room):
    breakpoint()
visit(hall)
print(hall.size)
"""


@pytest.fixture
def typed(tmp_path, capsys):
    def typed(commands, name="rooms.smol", source=ROOMS, **options):
        (tmp_path / name).write_text(source)
        session = Session(Workspace([tmp_path / name], [], Options(**options)))
        session.debugger.run()
        errors = replay(session, Text(commands, "<commands>"))
        return capsys.readouterr().out.splitlines(), [each.message for each in errors]

    return typed


def test_set(typed):
    said, errors = typed(
        """set den.next.size = 2 * 3
        set run:obj1.doors = [1, 2]
        set obj1.next = den
        ask { run:obj1 prog:size 6e0 ; prog:next run:obj2 }
        set hall.size = "big"
        set hall.doors = [1.5]
        set hall.sise = 1
        set hall.next = hall.copy()
        set hall = den
        auto"""
    )
    assert said[:5] == ["den.next.size = 6.0", "obj1.doors = [1, 2]", "obj1.next = obj2", "true", "6.0"]
    assert [each.split(" for ")[0].split(",")[0] for each in errors] == [
        "expected Double",
        "expected Int",
        "class Room has no field 'sise'",
        "this gives null or a new object",
        "expected OBJECT.FIELD = VALUE",
    ]


def test_set_in_a_python_script(typed):
    said, errors = typed("set room.size = 3\nset hall.size = '4'\nset x.size = 1\nauto", "rooms.py", SCRIPT)
    assert said[:2] == ["room.size = 3.0", "3.0"]
    assert errors == ["expected float for size, found '4'", "there is no variable or object 'x'"]


def test_updates(typed):
    commands = """PREFIX p: <https://github.com/Edkamb/SemanticObjects/Program#>
delete { ?r p:size ?s }
insert { ?r p:size 5 }
where { ?r p:size ?s }
eval hall.size"""
    assert typed(commands, writable=True) == (["updated", "5.0"], [])
    assert typed(commands) == (["1.0"], ["the graph is read-only"])


def test_where_an_update_ends():
    whole = [
        "CLEAR GRAPH <a>",
        "PREFIX a: <a> COPY <a> TO <b>",
        "DELETE WHERE { ?a ?b ?c ; ?d ?e }",
        "delete 1",
    ]
    begun = [
        "WITH <a>",
        "DELETE DATA {} ;",
        "INSERT {} USING <a>",
        "DROP ALL ; PREFIX a: <a>",
        "update BASE <a>",
    ]
    assert list(map(is_whole, whole + begun)) == [True] * len(whole) + [False] * len(begun)
