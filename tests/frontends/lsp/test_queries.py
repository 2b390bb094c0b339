"""Queries, in files of their own and in a program's strings."""

TOWN = """domain:livesIn rdfs:domain domain:Person ; rdfs:range domain:House .
domain:Person owl:disjointWith domain:House ."""
APP = """class Room(Int size) end
main
    List<Int> sizes = access("SELECT ?n {
        ?room prog:Room_size ?n FILTER(STR(?n) != \\"😀\\") ?room a prog:Room }");
end"""


def test_a_query_file(editor, write):
    write("town.ttl", TOWN)
    editor.open(query := write("town.rq", "SELECT ?who { # ?who\n?who domain:livesIn ?home }"))
    assert editor.faults(query) == []
    assert editor.hover(query, 1, 1).startswith("1:0-4 ?who: domain:livesIn some")
    assert editor.hover(query, 0, 18) is None
    assert editor.definition(query, 1, 1) == (query.as_uri(), "0:7-11")
    editor.change(query, "SELECT ?who {\n?who domain:livesIn ?who }")
    assert editor.faults(query) != []
    editor.change(query, "SELECT ?who {\n?who domain:livesIn }")
    assert editor.faults(query)[0].startswith("1:20-21 ")


def test_a_query_file_knows_the_program_of_its_stem(editor, write):
    write("app.smol", "class Room(Int size) end main end")
    editor.open(query := write("app.rq", "SELECT ?room { ?room prog:Room_size 1 }"))
    assert "prog:Room" in editor.hover(query, 0, 8)


def test_a_position_in_a_string_points_into_it(editor, write):
    editor.open(app := write("app.smol", APP))
    assert editor.faults(app) == []
    assert "Room" in editor.hover(app, 3, 10)
    assert editor.definition(app, 3, 20) == (app.as_uri(), "0:15-19")
    assert editor.definition(app, 3, 70) == (app.as_uri(), "0:6-10")
    editor.change(app, APP.replace("a prog:Room", "a prog:Rome"))
    assert editor.faults(app)[0].startswith("3:66-75 ")


def test_a_file_of_several_rules_is_no_faulty_query(editor, write):
    rules = "CONSTRUCT { ?x a domain:B } { ?x a domain:A }\nCONSTRUCT { ?x a domain:C } { ?x a domain:B }"
    editor.open(file := write("rules.rq", rules))
    assert editor.faults(file) == []
    editor.change(file, rules.replace("domain:C", "dommain:C"))
    assert editor.faults(file, until=bool)[0].startswith("1:17-25 unknown prefix")
