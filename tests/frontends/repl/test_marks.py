"""Going back through the marks."""

import re

PROGRAM = """class Tank(Int level) end
main
    Tank tank = new Tank(1);
    breakpoint;
    tank.level = 2;
    breakpoint;
    tank.level = 3;
end"""
IS = "ask {{ [] prog:Tank_level {} }}".format


def said(repl, tmp_path, script, *flags):
    (tmp_path / "tank.smol").write_text(PROGRAM)
    outcome = repl("\n".join(script), str(tmp_path / "tank.smol"), *flags)
    return [re.sub(r", \d\d:\d\d:\d\d|\S*/", "", line) for line in outcome.lines], outcome.err


def test_questions_follow_the_mark_that_is_chosen(repl, tmp_path):
    script = ["auto"] * 3 + ["mark the end", "marks", "at 0", IS(1), "forward", IS(2), "back 5", "diff 0 1"]
    lines, _ = said(repl, tmp_path, [*script, "examine obj1", IS(3)], "--history", "5", "--without", "stack")
    start = lines.index("mark 2, the end")
    assert lines[start + 1 : start + 9] == [
        "mark 0, tank.smol:4",
        "mark 1, tank.smol:6",
        "mark 2, the end",
        "questions are about mark 0, tank.smol:4",
        "true",
        "questions are about mark 1, tank.smol:6",
        "true",
        "questions are about mark 0, tank.smol:4",
    ]
    assert {"- run:obj1 prog:Tank_level 1 .", "+ run:obj1 prog:Tank_level 2 ."} <= set(lines)
    assert "questions are about the present" in lines
    assert lines[-1] == "true"


def test_mistakes(repl, tmp_path):
    _, errors = said(repl, tmp_path, ["back", "mark", "at 3", "at x", "diff"])
    for message in ("no state has been marked", "there is no mark 3", "expected the number of a mark"):
        assert message in errors
