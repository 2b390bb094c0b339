"""Completion, references, renaming and symbols, through the client that pygls has for editors."""

import asyncio
import sys
from collections import defaultdict

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.client import LanguageClient
from pygls.uris import to_fs_path

PROGRAM = """\
abstract class Plant(String name, Double moisture)
    links "domain:moisture %moisture .";
    abstract String care();
end
class Fern extends Plant(Int fronds)
    override String care() return "mist " ++ this.name; end
end
class Pump(String name, Int power)
    Unit water(Plant plant, Double litres)
        plant.moisture = plant.moisture + litres;
        print(plant.care());
    end
end
main
    Fern fern = new Fern("é😀", 10.0, 7); Pump pump = new Pump("p", 3);
    pump.water(fern, 2.0);
    List<Plant> dry = access("SELECT ?obj { ?obj prog:Plant_moisture ?m FILTER(?m < 20) }");
    print(dry.length());
end
"""
ONTOLOGY = "domain:Dry a owl:Class .\nprog:Plant_moisture rdfs:subPropertyOf domain:level .\n"
NESTING = types.TextDocumentClientCapabilities(
    document_symbol=types.DocumentSymbolClientCapabilities(hierarchical_document_symbol_support=True)
)


class Client:
    """In a text that it is given, § is the cursor."""

    def __init__(self, runner, folder):
        self.run, self.folder, self._version = runner.run, folder, 0
        self.program, self.ontology = folder / "garden.smol", folder / "garden.ttl"
        self.program.write_text(PROGRAM, "utf-8")
        self.ontology.write_text(ONTOLOGY)
        self.protocol = LanguageClient("tests", "1")
        self.protocol.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda _: None)
        self.run(self.protocol.start_io(sys.executable, "-m", "smolkg", "lsp"))
        start = types.InitializeParams(types.ClientCapabilities(text_document=NESTING))
        self.capabilities = self.ask("initialize", start).capabilities
        self.protocol.initialized(types.InitializedParams())

    def ask(self, method, params):
        return self.run(asyncio.wait_for(getattr(self.protocol, f"{method}_async")(params), 30))

    def place(self, text, file=None):
        uri, before = (file or self.program).as_uri(), text.partition("§")[0].split("\n")
        self._version += 1
        item = types.TextDocumentItem(uri, "", self._version, text.replace("§", ""))
        self.protocol.text_document_did_open(types.DidOpenTextDocumentParams(item))
        position = types.Position(len(before) - 1, len(before[-1].encode("utf-16-le")) // 2)
        return {"text_document": types.TextDocumentIdentifier(uri), "position": position}

    def complete(self, text, file=None):
        items = self.ask("text_document_completion", types.CompletionParams(**self.place(text, file))).items
        return {each.label: each for each in sorted(items, key=lambda each: each.sort_text)}

    def references(self, text, include_declaration=True):
        context = types.ReferenceContext(include_declaration)
        found = self.ask("text_document_references", types.ReferenceParams(context, **self.place(text)))
        return [(each.uri.rpartition(".")[2], each.range.start.line + 1) for each in found]

    def rename(self, text, name):
        """The program and the ontology after the edits."""
        edit = self.ask("text_document_rename", types.RenameParams(**self.place(text), new_name=name))
        edits = defaultdict(list, {to_fs_path(uri): each for uri, each in edit.changes.items()})
        program = edited(text.replace("§", ""), edits[str(self.program)])
        return program, edited(ONTOLOGY, edits[str(self.ontology)])


def edited(text, edits):
    lines = [line.encode("utf-16-le") for line in text.split("\n")]
    for edit in sorted(edits, key=lambda each: each.range.start, reverse=True):
        start, end, line = edit.range.start, edit.range.end, lines[edit.range.start.line]
        new = edit.new_text.encode("utf-16-le")
        lines[start.line] = line[: 2 * start.character] + new + line[2 * end.character :]
    return "\n".join(line.decode("utf-16-le") for line in lines)


def at(marked):
    assert marked.replace("§", "") in PROGRAM
    return PROGRAM.replace(marked.replace("§", ""), marked, 1)


def typing(text, before="    print(dry"):
    return PROGRAM.replace(before, f"{text}\n{before}")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with asyncio.Runner() as runner:
        yield (client := Client(runner, tmp_path_factory.mktemp("garden").resolve()))
        client.ask("shutdown", None)
        client.protocol.exit(None)
        runner.run(client.protocol.stop())


def test_the_server_says_what_it_can_do(client):
    able = client.capabilities
    assert {".", ":"} <= set(able.completion_provider.trigger_characters)
    assert able.rename_provider
    assert able.references_provider
    assert able.document_symbol_provider


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        ("fern.§", {"name", "moisture", "fronds", "care"}),
        ("print(pump.po§", {"name", "power", "water"}),
        ("dry.content.§", {"name", "moisture", "care"}),
        ("if fern.§ then", {"name", "moisture", "fronds", "care"}),
        ("for each in dry do each.§ end", {"name", "moisture", "care"}),
        ("try\nfern.§", {"name", "moisture", "fronds", "care"}),
        ("try\nfern.§\nend", {"name", "moisture", "fronds", "care"}),
        ("unknown.§", set()),
        ("// fern.§", set()),
        ('print("fern.§");', set()),
    ],
)
def test_members_are_those_of_the_receivers_type(client, typed, wanted):
    assert set(client.complete(typing(typed))) == wanted


def test_names_are_those_in_scope(client):
    in_main, in_method = client.complete(typing("§")), client.complete(typing("li§", "        print(plant"))
    assert {"fern", "dry", "Pump", "while", "sqrt", "access"} <= set(in_main)
    assert {"litres", "this"}.isdisjoint(in_main)
    assert next(iter(in_method)) in ("plant", "litres")
    assert "fern" not in in_method


@pytest.mark.parametrize(
    "text",
    [
        "class Bed(Pl§) end\n" + PROGRAM,
        at("water(Plant§ plant").replace("§ plant", "§"),
        typing("List<Pl§"),
        typing("for Pl§"),
    ],
    ids=["a field", "a parameter", "an argument", "a loop"],
)
def test_types_are_offered_before_a_name_is_written(client, text):
    found = client.complete(text)
    assert "Plant" in found and "Map_Entry" not in found


def test_new_offers_no_abstract_class(client):
    found = client.complete(typing("Plant other = new §"))
    assert found["Fern"].detail == "Fern(name, moisture, fronds)"
    assert "Plant" not in found


@pytest.mark.parametrize(
    ("typed", "first", "completed"),
    [
        (
            'access("SELECT ?obj { ?obj a prog:Pump ; prog:Pump_p§ }");',
            "prog:Pump_power",
            "; prog:Pump_power }",
        ),
        ('access("SELECT ?obj { ?obj a prog:Fe§', "prog:Fern", "a prog:Fern\n"),
        ('print("😀"); member("smol:links some domain:D§");', "domain:Dry", 'some domain:Dry")'),
    ],
)
def test_completion_inside_a_query(client, typed, first, completed):
    client.complete(at("pump.§water"))
    found = client.complete(text := typing(typed))
    assert next(iter(found)) == first
    assert completed in edited(text.replace("§", ""), [found[first].text_edit])


def test_properties_of_the_subjects_class_come_first(client):
    found = list(client.complete(typing('access("SELECT ?obj { ?obj a prog:Pump ; prog:§ }");')))
    assert set(found[:2]) == {"prog:name", "prog:power"}


def test_holes_of_a_links_text(client):
    assert set(client.complete(at("%moi§sture"))) == {"name", "moisture", "this"}


def test_completion_in_a_file_of_sparql(client):
    client.place(PROGRAM)
    assert "prog:Fern_fronds" in client.complete("SELECT * { ?x a prog:Fern ; §", client.folder / "garden.rq")
    document = types.TextDocumentIdentifier((client.folder / "garden.rq").as_uri())
    client.protocol.text_document_did_close(types.DidCloseTextDocumentParams(document))


def test_references_to_a_field_reach_texts_queries_and_the_ontology(client):
    uses = [("smol", 2), ("smol", 10), ("smol", 10), ("smol", 17), ("ttl", 2)]
    assert client.references(at("Double mois§ture")) == [("smol", 1), *uses]
    assert client.references(at("plant.§moisture"), include_declaration=False) == uses


def test_references_tell_namesakes_apart(client):
    assert client.references(at("this.na§me")) == [("smol", 1), ("smol", 6)]
    assert client.references(at("Pump(String na§me")) == [("smol", 8)]


def test_renaming_a_field_changes_its_iri_too(client):
    program, ontology = client.rename(at("plant.§moisture"), "wetness")
    assert program == PROGRAM.replace("moisture", "wetness").replace("domain:wetness", "domain:moisture")
    assert ontology == ONTOLOGY.replace("moisture", "wetness")


@pytest.mark.parametrize(
    ("marked", "old", "new"),
    [
        ("Pump pu§mp", "pump", "engine"),
        ("+ lit§res", "litres", "amount"),
        ("plant.ca§re", "care", "needs"),
        ("extends Pl§ant", "Plant", "Herb"),
        ("(?§m < 20", "?m", "?wet"),
    ],
)
def test_renaming(client, marked, old, new):
    assert client.rename(at(marked), new) == (PROGRAM.replace(old, new), ONTOLOGY.replace(old, new))


@pytest.mark.parametrize(
    ("text", "name", "reason"),
    [
        (at("Int fro§nds"), "name", "is taken"),
        (at("Pump pu§mp"), "fern", "is taken"),
        (at("(?§m < 20"), "obj", "is taken"),
        (
            at("?§obj { ?obj prog:Plant_moisture").replace("?m FILTER(?m < 20)", "[] .\n ?m a prog:Pump"),
            "m",
            "is taken",
        ),
        (at("Int fro§nds").replace("Plant_moisture", "power"), "power", "two things"),
        (at("Int fro§nds").replace("Plant_moisture", "fronds"), "power", "two things"),
        (at("Unit wa§ter").replace("+ litres", "+ max(litres, 0.0)"), "max", "is taken"),
        (at("Int po§wer").replace("3);", '3) models "domain:p " ++ "%power";'), "watts", "not known"),
        (at("Pump pu§mp"), "while", "cannot be a name"),
        (at("Pump pu§mp"), "a b", "cannot be a name"),
        (at("dry.len§gth"), "size", "built in|nothing here"),
        (at("ma§in"), "start", "nothing here"),
        (at("Pump pu§mp").replace("2.0);", "2.0"), "engine", "does not parse"),
    ],
    ids=lambda each: each[-12:],
)
def test_a_renaming_that_would_change_the_meaning_is_refused(client, text, name, reason):
    with pytest.raises(JsonRpcException, match=reason):
        client.rename(text, name)


PROG = "https://github.com/Edkamb/SemanticObjects/Program#"
RDF_XML = f"""<!DOCTYPE r [<!ENTITY p "{PROG}">]>
<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:p="{PROG}">
    <p:Room r:about="urn:a"/>
    <r:Description r:about="{PROG}Room"><r:type r:resource="&p;Room"/></r:Description>
</r:RDF>"""


@pytest.mark.parametrize(
    "others",
    [
        {"a.ttl": f"@prefix p: <{PROG}> . PREFIX : <{PROG}>\np:Room rdfs:seeAlso :Room ."},
        {"a.owl": RDF_XML},
        {"b.smol": "main Room room = new Room(2); end"},
        {"halls.smol": 'class Hall extends Room() classifies "ASK { %this prog:Room_area 2 }"; end'},
    ],
    ids=lambda others: next(iter(others)),
)
def test_renaming_reaches_other_spellings_and_the_other_programs_of_the_folder(client, tmp_path, others):
    files = {
        "a.smol": "main Room room = new Room(1); end",
        "rooms.smol": "class Room(Int area) end",
        **others,
    }
    untouched = {"unrelated.smol": "class Room() end main new Room(); end"}
    for name, text in (files | untouched).items():
        (tmp_path / name).write_text(text)
    place = client.place("class §Room(Int area) end", tmp_path / "rooms.smol")
    edit = client.ask("text_document_rename", types.RenameParams(**place, new_name="Space"))
    client.protocol.text_document_did_close(types.DidCloseTextDocumentParams(place["text_document"]))
    after = {
        (name := uri.rpartition("/")[2]): edited(files[name], each) for uri, each in edit.changes.items()
    }
    assert after == {name: text.replace("Room", "Space") for name, text in files.items()}


def test_only_the_name_within_an_iri_is_offered_for_renaming(client):
    place = client.place(at("prog:Plant_moi§sture"))
    found = client.ask("text_document_prepare_rename", types.PrepareRenameParams(**place))
    assert PROGRAM.split("\n")[16][found.start.character : found.end.character] == "moisture"


@pytest.mark.parametrize(
    "text", [PROGRAM, typing("fern. = ;", "        print(plant")], ids=["whole", "faulty"]
)
def test_the_outline(client, text):
    params = types.DocumentSymbolParams(client.place(text)["text_document"])
    found = client.ask("text_document_document_symbol", params)
    assert {each.name: [member.name for member in each.children] for each in found} == {
        "Plant": ["name", "moisture", "care"],
        "Fern": ["fronds", "care"],
        "Pump": ["name", "power", "water"],
        "main": [],
    }
    assert (found[1].range.start.line, found[1].range.end.line) == (4, 6)


def test_symbols_of_the_workspace(client):
    client.place(PROGRAM)
    found = client.ask("workspace_symbol", types.WorkspaceSymbolParams("CARE"))
    assert [(each.container_name, each.name) for each in found] == [("Plant", "care"), ("Fern", "care")]
