"""`why_empty`, `why_not` and `analyze`."""

import json

import pytest


def lines(report):
    json.dumps(report.as_json())
    assert "<b>" not in report._repr_html_()
    return [line.strip() for line in str(report).splitlines()]


@pytest.mark.parametrize(
    ("query", "counts", "cause", "values"),
    [
        ("* { ?b prog:size ?s FILTER (?s > 5 && ?s > 9) }", [2, 1, 0], "FILTER (?s > 9)", ["7"]),
        ("* { ?b prog:size ?s FILTER (?s > 9) ?b a prog:Gate }", [2, 0], "FILTER (?s > 9)", ["4", "7"]),
        (
            '* { ?b a prog:Bed ; prog:name "<b>herb" }',
            [2, 0],
            '?b prog:name "<b>herb"',
            ['"herbs"', '"ferns"'],
        ),
        ("* { ?b prog:size 7 ; smol:links [ a domain:Thirsty ] }", [1, 1, 0], "_:b1 a domain:Thirsty", None),
        ("* { ?b prog:size ?s MINUS { ?b a prog:Bed } }", [2, 0], "MINUS { ?b a prog:Bed }", None),
        ("* { ?b a prog:Bed { SELECT ?b { ?b prog:size 9 } } }", [2, 0, 0], "?b prog:size 9", ["4", "7"]),
        ("* { ?b prog:size ?s VALUES ?s { 1 } }", [2, 0], "VALUES ?s { 1 }", ["4", "7"]),
        (
            "?b { ?b prog:size ?s } GROUP BY ?b HAVING (SUM(?s) > 9)",
            [2, 2, 0],
            "HAVING (SUM(?s) > 9)",
            ["4", "7"],
        ),
        ("* { ?b smol:links/domain:moisture 1 }", [0, 2, 0], "_:b1 domain:moisture 1", ["25", "63"]),
        ("* { ?b prog:size ?s } OFFSET 2", [2, 0], "OFFSET and LIMIT", None),
    ],
)
def test_why_empty_names_the_first_part_without_rows(kg, query, counts, cause, values):
    report = kg.why_empty(f"SELECT {query}")
    assert (report.is_empty, [each.rows for each in report.parts], report.cause.text) == (True, counts, cause)
    assert values is None or list(report.samples[0].values) == values
    assert not any("4242" in line for line in lines(report))


def test_why_empty_follows_each_branch_and_takes_bindings(kg):
    report = kg.why_empty("ASK { ?b prog:name ?n { ?b prog:size 7 } UNION { ?b a prog:Gate } }", n="ferns")
    assert [(each.rows, each.depth) for each in report.parts] == [(1, 0), (0, 0), (0, 1), (0, 1)]


def test_why_empty_of_a_query_with_rows(kg):
    report = kg.why_empty("SELECT * { ?b prog:size ?s }")
    assert (report.is_empty, report.cause, lines(report)[-1]) == (False, None, "the answer is not empty")


def test_why_not_gives_the_premise_and_the_value(kg):
    assert kg.explain("run:obj2_link a domain:Thirsty") is None
    assert lines(kg.why_not("run:obj2_link a domain:Thirsty"))[2:5] == [
        "by the axiom domain:moisture some xsd:integer[< 30] SubClassOf domain:Thirsty",
        "fails: run:obj2_link is in domain:moisture some xsd:integer[< 30]",
        "run:obj2_link domain:moisture 63, which is not in xsd:integer[< 30]",
    ]
    assert 'field obj1.name = "ferns"' in lines(kg.why_not('run:obj1 prog:name "herbs"'))
    assert kg.why_not("run:obj1_link a domain:Thirsty").fact.holds


def test_why_not_shows_each_guard_but_no_hidden_value(kg):
    found = lines(kg.why_not("run:obj1_link a domain:Notable"))
    assert {"guard (this.size > 10) is false", "field obj1.size = 4", "field obj1.pin, which is hidden"} <= {
        *found
    }
    assert "4242" not in "".join(found)


def test_why_not_follows_a_rule(garden):
    kg = garden(rules="CONSTRUCT { ?b a domain:Wide } WHERE { ?b prog:size ?s FILTER (?s > 9) }")
    assert lines(kg.why_not("run:obj1 a domain:Wide"))[-2:] == ["holds: run:obj1 prog:size 4", "fails: 4 > 9"]


def test_analyze_counts_the_rows_of_each_step(kg):
    report = kg.analyze("SELECT ?s { ?b prog:size ?s FILTER (?s > ?least) } ORDER BY ?s", least=5)
    figures = [(each.text.split()[0], each.runs, each.rows) for each in report.steps if each.runs is not None]
    assert figures == [("sort", 1, 1), ("scan", 1, 2), ("read", 2, 2), ("if", 2, 1), ("yield", 1, 1)]
    assert report.seconds == pytest.approx(sum(each.seconds or 0 for each in report.steps))
    assert lines(report)[-1].startswith("# 1 row in")


@pytest.mark.parametrize(
    "pattern",
    [
        "?b prog:size ?s OPTIONAL { ?b smol:links [ a domain:Thirsty ] } FILTER EXISTS { ?b prog:level ?l }",
        " ".join(f"{{ ?b prog:size ?s{n} }} UNION {{ ?b prog:level ?l{n} }}" for n in range(5)),
        "?x domain:within+ ?y { SELECT DISTINCT ?y (COUNT(*) AS ?n) { ?z domain:within ?y } GROUP BY ?y }",
    ],
)
def test_analyze_hands_the_rows_of_each_step_to_the_next(kg, pattern):
    report = kg.analyze(text := f"SELECT * {{ {pattern} }}")
    outer = [each for each in report.steps if not each.depth]
    assert [each.runs for each in outer] == [1, *(each.rows for each in outer[:-1])]
    assert report.rows == len(kg.query(text)) > 0


def test_a_filter_does_not_see_the_variables_outside_its_group(kg):
    report = str(kg.why_empty("SELECT * { ?x prog:size ?s { FILTER (?s > 1) } }"))
    assert "?s, which is not bound here" in report
