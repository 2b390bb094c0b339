import warnings

import pytest

import smolkg

PROGRAM = """\
class Bed(String name, Int size, Double level, hidden Int moisture, hidden Int pin)
    links (this.pin < 3) "a domain:Open"; links (this.size > 10) "a domain:Big, domain:Tall";
    links "a domain:Bed ; domain:moisture %moisture ; domain:level %level";
end
class Gate(Int pin) end
hidden class Key(Int cut) end
main new Bed("ferns", 4, 0.5, 25, 4242); new Bed("herbs", 7, 2.0, 63, 4343); new Gate(1); new Key(5); end
"""
ONTOLOGY = """\
@prefix own: <http://example.org/garden#> .
domain:Bed rdfs:subClassOf domain:Plot ; rdfs:label "flower bed"@en-GB ; domain:dug "2020-05-01"^^xsd:date .
domain:Pond a owl:Class ; rdfs:label "pond" .
domain:Open rdfs:subClassOf domain:Notable . domain:Big rdfs:subClassOf domain:Notable .
own:Tall rdfs:subClassOf own:Landmark .
domain:north domain:within domain:garden . domain:garden domain:within domain:estate .
domain:pond a owl:ObjectProperty . own:C_0042 a owl:Class ; rdfs:label "raised bed" .
domain:within a owl:TransitiveProperty .
domain:Thirsty owl:equivalentClass [ owl:onProperty domain:moisture ;
    owl:someValuesFrom [ owl:onDatatype xsd:integer ; owl:withRestrictions ( [ xsd:maxExclusive 30 ] ) ] ] .
domain:Raised owl:equivalentClass [ owl:onProperty domain:level ;
    owl:someValuesFrom [ owl:onDatatype xsd:decimal ; owl:withRestrictions ( [ xsd:minExclusive 1.0 ] ) ] ] .
"""


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("garden")
    (folder / "beds.smol").write_text(PROGRAM)
    (folder / "beds.ttl").write_text(ONTOLOGY)
    return str(folder / "beds.smol"), str(folder / "beds.ttl")


@pytest.fixture(scope="session")
def garden(files):
    def garden(**options):
        kg = smolkg.load(*files, **options)
        kg.run()
        return kg

    return garden


@pytest.fixture(scope="module")
def kg(garden):
    return garden()


@pytest.fixture
def told():
    """Ask, and give each hint as its marked text, its cause and its fix."""

    def told(ask, *arguments, **bindings):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", smolkg.Hint)
            ask(*arguments, **bindings)
        hints = [each.message for each in caught if each.category is smolkg.Hint]
        marked = [h.span.source_line[h.span.column - 1 :][: h.span.length] if h.span else "" for h in hints]
        return [(mark, each.message, each.hint) for mark, each in zip(marked, hints, strict=True)]

    return told
