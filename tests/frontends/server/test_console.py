"""The console, in Chromium. The tests that leave the program as it is share one server."""

import csv
import os
import re
import shutil
from contextlib import ExitStack
from dataclasses import dataclass

import pytest
import rdflib
from playwright.sync_api import expect, sync_playwright

import smolkg

TRAP = "<img src=x onerror='window.hacked=1'></td></script>"
PROGRAM = f"""// {TRAP}
class Tank(String name, Int level, Tank feeds, hidden Int code)
    links (this.level > 50) "a :Full"; links "a :Low";
    Unit fill(Int amount)
        this.level = this.level + amount;
    end
end
class Switch(Boolean on) end
main
    Tank low = new Tank("=1+1", -5, null, 9731);
    Tank high = new Tank("{TRAP}", 80, low, 9732);
    Switch switch = new Switch(True); print(high.name);
    breakpoint;
    while switch.on do
        high.fill(1);
    end
end"""
ONTOLOGY = """[ owl:onProperty smol:links ; owl:someValuesFrom :Full ] rdfs:subClassOf :Source .
:fedBy owl:inverseOf prog:Tank_feeds . :Source rdfs:subClassOf :Site ."""
TANKS = "SELECT ?tank ?name ?level { ?tank prog:name ?name ; prog:level ?level }"

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def window():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    quiet = [f"--disable-{each}" for each in ("background-networking", "component-update", "quic", "sync")]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=path, args=quiet).new_page()
        page.on("request", lambda request: page.requests.append(request.url))
        page.on("pageerror", lambda error: page.errors.append(error))
        page.on("console", lambda said: "Content Security" in said.text and page.errors.append(said.text))
        yield page


@pytest.fixture(scope="module")
def tanks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tanks")
    (folder / "tanks.smol").write_text(PROGRAM)
    (folder / "tanks.ttl").write_text(ONTOLOGY)

    def load(**options):
        prefixes = {"": "http://example.org/"}
        kg = smolkg.load(folder / "tanks.smol", ontology=folder / "tanks.ttl", prefixes=prefixes, **options)
        kg.run()
        return kg

    return load


@pytest.fixture(scope="module")
def shared_server(tanks):
    with tanks().serve(port=0) as server:
        yield server


@pytest.fixture
def visit(window):
    """Open a console. Afterwards, nothing may have come from elsewhere, failed, or run from a string."""
    window.requests, window.errors = [], []
    with ExitStack() as cleanup:

        def visit(served, fragment="", **settings):
            is_graph = isinstance(served, smolkg.KnowledgeGraph)
            window.server = cleanup.enter_context(served.serve(port=0, **settings)) if is_graph else served
            window.goto(window.server.url + fragment)
            return window

        yield visit
        found = window.evaluate("localStorage.clear(), [window.hacked, document.images.length]")
        window.goto("about:blank")
    assert [
        url for url in window.requests if not url.removeprefix("blob:").startswith(window.server.url)
    ] == []
    assert (window.errors, found) == ([], [None, 1])


@pytest.fixture
def page(visit, shared_server):
    return stopped(visit(shared_server))


def stopped(page):
    expect(page.locator("#status")).to_have_text("stopped at a breakpoint statement, line 13")
    return page


def editor(page):
    return page.get_by_role("textbox", name="Query", exact=True)


def ask(page, query):
    editor(page).fill(query)
    page.keyboard.press("Control+Enter")


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).press("Enter")


def keys(page, names):
    for name in names.split():
        page.keyboard.press(name)


def column(page, place):
    return page.locator(f"#table td:nth-of-type({place})")


def saved(page, format):
    with page.expect_download() as download:
        press(page, f"Save {format}")
    return download.value.path().read_text()


def test_answers_of_each_form_stay_text(page):
    ask(page, f"{TANKS} ORDER BY ?level")
    expect(page.locator("#table td")).to_have_text(["run:obj1", "=1+1", "-5", "run:obj2", TRAP, "80"])
    expect(page.locator("#line-1")).to_have_text(f"// {TRAP}")
    expect(page.get_by_role("log", name="Output")).to_have_text(TRAP)
    rows = csv.reader(saved(page, "CSV").splitlines())
    assert [row[1:] for row in rows] == [["name", "level"], ["'=1+1", "-5"], [TRAP, "80"]]
    ask(page, r'CONSTRUCT { ?t :says ?n, "\"é\n"@fr, 1.5 } { ?t prog:name ?n ; a :Source }')
    expect(page.locator("#summary")).to_contain_text("3 triples")
    values = rdflib.Graph().parse(data=saved(page, "Turtle"), format="turtle").objects()
    assert sorted(map(str, values)) == ['"é\n', "1.5", TRAP]
    ask(page, "ASK { ?t a :Source }")
    expect(page.locator("#verdict")).to_have_text("true")
    ask(page, f"SELECT {TRAP}")
    expect(page.get_by_role("alert")).to_contain_text(f"SELECT {TRAP}")


def test_the_editor_colours_completes_and_marks_mistakes(page):
    editor(page).fill("ASK { # 🌊\n  ?t a prog:Tank ; ")
    page.keyboard.type("prog:T")
    options = page.get_by_role("listbox").get_by_role("option")
    expect(options.first).to_contain_text("prog:Tank_feeds")
    expect(options.filter(has_text="Switch")).to_have_count(0)
    keys(page, "ArrowDown Enter Enter")
    expect(editor(page)).to_have_value("ASK { # 🌊\n  ?t a prog:Tank ; prog:Tank_level\n  ")
    expect(page.locator("#editor .keyword")).to_have_text(["ASK", "a"])
    editor(page).fill('ASK { ?t prog:name "🌊" . ?t a :Sorce ; prog:levle ?l }')
    expect(page.locator("#editor .at-warning")).to_have_text("prog:levle")
    expect(page.locator("#editor .at-hint")).to_have_text(":Sorce")
    expect(page.locator("#problem")).to_contain_text("did you mean 'prog:level'")
    keys(page, "Control+/")
    assert editor(page).input_value().startswith("# ASK")
    ask(page, "ASK {\n ?t ?p ) }")
    expect(page.locator("#editor .at-error")).to_have_text(")")
    expect(editor(page)).to_have_attribute("aria-invalid", "true")


def test_tabs_past_queries_and_a_shared_link(page):
    tabs, query = page.locator("#query-tabs").get_by_role("tab"), f"ASK {{}} # & + % {TRAP}"
    ask(page, TANKS)
    expect(page.locator("#summary")).to_contain_text("2 rows")
    press(page, "New query")
    editor(page).fill(query)
    press(page, "Share")
    link = page.get_by_role("textbox", name="A link to this query").input_value()
    keys(page, "Escape")
    tabs.last.press("Delete")
    expect(page.locator("#summary")).to_contain_text("2 rows")
    editor(page).fill("ASK { ?s ?p ?o }")
    page.goto("about:blank")
    page.goto(link)
    expect(editor(page)).to_have_value(query)
    tabs.last.press("ArrowLeft")
    expect(editor(page)).to_have_value("ASK { ?s ?p ?o }")
    page.get_by_role("tab", name="Classes").press("ArrowRight")
    page.locator("#asked-list button").press("Enter")
    expect(editor(page)).to_have_value(TANKS)
    expect(tabs).to_have_count(3)


def test_many_rows_sort_page_and_filter(page):
    numbers = " ".join(map(str, range(50)))
    ask(page, f"SELECT * {{ VALUES ?a {{ {numbers} }} VALUES ?b {{ {numbers} }} BIND (50 * ?a + ?b AS ?n) }}")
    expect(page.locator("#table .pager")).to_contain_text("1\N{EN DASH}100 of 2,500")
    for _ in range(2):
        press(page, "n")
    expect(page.locator("[aria-sort=descending]")).to_have_text("n")
    assert column(page, 3).all_inner_texts() == list(map(str, range(2499, 2399, -1)))
    press(page, "Last page")
    expect(column(page, 3).first).to_have_text("99")
    page.get_by_role("searchbox", name="Filter rows").fill("249")
    assert column(page, 3).all_inner_texts()[-3:] == ["2249", "1249", "249"]


def test_the_graph_expands_and_marks_what_is_inferred(page):
    nodes = page.locator("#canvas").get_by_role("button")
    ask(page, TANKS)
    page.get_by_role("link", name="run:obj1").focus()
    keys(page, "ArrowDown Enter")
    expect(page.get_by_role("heading", name="run:obj2")).to_be_focused()
    expect(nodes).to_have_count(3)
    expect(page.locator(".edge.inferred text")).to_have_text(["fedBy"])
    assert sorted(page.locator(".edge.stated text").all_text_contents()) == ["Tank_feeds", "links"]
    stated = page.locator("#facts tr", has_text="prog:Tank_name")
    expect(stated).to_contain_text(TRAP)
    expect(stated.get_by_role("button")).to_have_count(0)
    page.locator("#facts tr", has_text=":Source").get_by_role("button", name="inferred").press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("guard (this.level > 50) is true")
    keys(page, "Escape")
    page.get_by_role("button", name="run:obj1, Tank, 1 more linked").press("Enter")
    expect(nodes).to_have_count(4)
    page.get_by_role("button", name="run:obj1_link").press("Delete")
    expect(nodes).to_have_count(3)
    page.get_by_label("inferred edges").press("Space")
    expect(page.locator(".edge.inferred")).to_have_count(0)
    press(page, "Answer", "tab")
    press(page, "Draw")
    expect(nodes).to_have_count(2)
    assert "973" not in page.locator("#work").text_content()


def test_why_empty_why_not_and_the_plan(page):
    ask(page, 'SELECT * { ?tank prog:level ?level\n FILTER (?level = "80") }')
    expect(page.locator("#notices .hint")).to_contain_text("string")
    expect(page.locator("#editor .at-hint").first).to_be_visible()
    expect(page.locator("#emptiness .figure")).to_have_text(["rows left", "2", "0"])
    expect(page.locator("#emptiness dd code")).to_have_text(["-5", "80"])
    page.locator(".culprit button").press("Enter")
    assert "?level" in editor(page).evaluate(
        "area => area.value.slice(area.selectionStart, area.selectionEnd)"
    )
    press(page, "Why, or why not?")
    page.keyboard.insert_text("run:obj1 a :Source")
    keys(page, "Enter")
    expect(page.locator("#finding")).to_contain_text("It does not hold")
    expect(page.locator("#proof")).to_contain_text("-5")
    keys(page, "Escape")
    editor(page).fill("SELECT * { ?tank a prog:Tank ; prog:level ?level FILTER (?level > 0) }")
    press(page, "Plan", "tab")
    expect(page.locator("#steps")).to_contain_text("scan ?tank in Tank")
    press(page, "Run and measure")
    expect(page.locator("#plan-summary")).to_contain_text("1 row in")
    assert page.locator("#steps tr", has_text="scan").locator(".figure").all_inner_texts()[:2] == ["1", "2"]


def test_dark_narrow_and_labelled(page):
    def brightness():
        return int(re.search(r"\d+", page.evaluate("getComputedStyle(document.body).backgroundColor"))[0])

    assert brightness() > 200
    page.emulate_media(color_scheme="dark")
    assert brightness() < 50
    page.emulate_media(color_scheme="light")
    press(page, "Dark")
    assert brightness() < 50
    size = page.viewport_size
    page.set_viewport_size({"width": 340, "height": 640})
    ask(page, TANKS)
    page.get_by_role("link", name="run:obj2").click()
    expect(page.locator(".node")).to_have_count(3)
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    page.set_viewport_size(size)
    controls = "button|checkbox|combobox|link|searchbox|tab|tablist|textbox|tree|treeitem"
    assert re.findall(rf"(?m)- (?:{controls})(?: \[.*|:.*)?$", page.locator("body").aria_snapshot()) == []


def test_breakpoints_locals_and_a_live_answer(visit, tanks):
    page = stopped(visit(tanks()))
    current, stack = (
        page.locator("#source [aria-current] > span"),
        page.locator("#stack").get_by_role("treeitem"),
    )
    ask(page, TANKS)
    page.get_by_label("Live").press("Space")
    expect(page.locator("#summary")).to_have_text("2 rows, live")
    page.get_by_role("button", name="Breakpoint on line 4", exact=True).click()
    expect(page.locator("#source [aria-pressed=true]")).to_have_text("5")
    keys(page, "F8")
    expect(current).to_have_text("this.level = this.level + amount;")
    expect(stack).to_have_text(
        ["Tank.fill tanks.smol:5", "this = run:obj2", "amount = 1", "main tanks.smol:15"]
    )
    stack.first.focus()
    keys(page, "ArrowDown ArrowRight")
    expect(stack.filter(has_text="level")).to_have_text("prog:Tank_level = 80")
    assert "9732" not in page.locator("#stack").inner_text()
    keys(page, "F9")
    expect(column(page, 3)).to_have_text(["-5", "81"])
    expect(current).to_have_text("while switch.on do")
    keys(page, "F8")
    expect(stack.filter(has_text="level")).to_have_text("prog:Tank_level = 81")
    assert sum("/subscribe?" in url for url in page.requests) == 1
    press(page, "Remove the breakpoint tanks.smol:5")
    expect(page.locator("#source [aria-pressed=true]")).to_have_count(0)
    press(page, "Run")
    rising = page.locator("#plot polyline").last
    expect(rising).to_have_attribute("points", re.compile(r"(\S+ ){4}"))
    heights = [float(point.split(",")[1]) for point in rising.get_attribute("points").split()]
    assert heights == sorted(heights, reverse=True) and heights[0] > heights[-1]
    expect(page.locator("figcaption")).to_contain_text(TRAP)
    expect(page.locator("#status")).to_have_text("running")  # until the page knows that, F8 means "run"
    keys(page, "F8")
    expect(page.locator("#status")).to_contain_text("paused")


def test_a_token_an_update_and_the_marks(visit, tanks):
    page = visit(tanks(writable=True), token="s3+cret")
    expect(page.get_by_label("This server needs its token")).to_be_focused()
    page.keyboard.type("s3+cret\n")
    stopped(page)
    press(page, "Marks", "tab")
    label = page.get_by_label("Label of the mark")
    label.fill(TRAP)
    label.press("Enter")
    expect(page.locator("#mark-list")).to_contain_text(TRAP)
    ask(page, "DELETE { run:obj1 prog:Tank_level -5 } INSERT { run:obj1 prog:Tank_level 99 } WHERE {}")
    expect(page.locator("#verdict")).to_have_text("Updated")
    label.press("Enter")
    press(page, "Changes from mark 0 to 1")
    expect(page.locator("#changed tr.added", has_text=":Source")).to_contain_text("run:obj1")
    expect(page.locator("#changed tr.removed", has_text="Tank_level")).to_contain_text("-5")
    ask(page, f"{TANKS} ORDER BY ?level")
    expect(column(page, 3)).to_have_text(["80", "99"])
    page.get_by_role("button", name=f"0 {TRAP}").press("Enter")
    expect(column(page, 3)).to_have_text(["-5", "80"])
    press(page, "Classes", "tab")
    sources = page.get_by_role("treeitem", name=":Source").locator(".count")
    expect(sources).to_have_text("1")
    press(page, "Back to the present")
    expect(sources).to_have_text("2")
    expect(column(page, 3)).to_have_text(["80", "99"])


@dataclass
class Job:
    size: int


def test_python_objects_with_live_counts_and_a_live_order(visit, monkeypatch):
    jobs = [Job(5), Job(3)]
    page = visit(smolkg.lift(jobs), "#token=s3+cret", token="s3+cret")
    row = page.get_by_role("treeitem", name="prog:Job")
    row.press("Enter")
    expect(page.locator("#summary")).to_contain_text("2 rows")
    assert "cret" not in page.url
    expect(page.locator("#program")).to_be_hidden()
    ask(page, "SELECT ?size { ?job prog:size ?size } ORDER BY ?size")
    page.get_by_label("Live").press("Space")
    expect(page.locator("#summary")).to_have_text("2 rows, live")
    jobs.append(Job(4))
    expect(column(page, 1)).to_have_text(["3", "4", "5"])
    expect(row.locator(".count")).to_have_text("3")

    monkeypatch.setattr("smolkg.frontends.server.streams.SLOWEST_SECONDS", -1)
    ask(page, "SELECT (SUM(?size) AS ?sum) { ?job prog:size ?size }")
    expect(page.locator("#summary")).to_contain_text("asked again every")
    jobs.pop()
    expect(column(page, 1)).to_have_text(["8"])


def test_plot_of_a_port(visit, load, among_fmus):
    program = """main x = simulate("room.fmu"); x.role = "hall"; x.tick(600); x.tick(600); x.tick(600); end"""
    page = visit(load("", program))
    ask(page, "plot hall temperature 600")
    expect(page.locator("#plot polyline")).to_have_attribute("points", re.compile(r"^\S+ \S+ \S+$"))
    expect(page.locator("#plot")).to_contain_text("1800.0 s")
    ask(page, "plot attic temperature")
    expect(page.locator("#error")).to_contain_text("no FMU has the role 'attic'")


def test_the_output_is_at_its_end_however_much_came_before_the_page(visit, load):
    program = (
        "class A() end main A a = new A(); Int i = 0; while i < 300 do print(i); i++; end breakpoint; end"
    )
    page = visit(load("", program))
    expect(page.get_by_role("log", name="Output")).to_contain_text("299")
    assert page.locator("#output").evaluate("box => box.scrollHeight - box.clientHeight - box.scrollTop") < 4
    expect(page.locator("#stack")).to_contain_text("a = run:obj1")
