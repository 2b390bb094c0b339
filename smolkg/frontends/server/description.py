"""The endpoint's description of itself, in the vocabulary of SPARQL 1.1 Service Description."""

from smolkg.engine.sources import Sources
from smolkg.rdf.values import IRI, Blank, Triple
from smolkg.rdf.vocabulary import RDF

_SD = "http://www.w3.org/ns/sparql-service-description#"
_FORMATS = [f"SPARQL_Results_{name}" for name in ("JSON", "XML", "CSV", "TSV")]
_FORMATS += ["Turtle", "N-Triples", "RDF_XML", "JSON-LD"]
_REGIMES = {"off": "Simple", "rdfs": "RDFS", "owl": "OWL-RDF-Based"}


def service_description(address: str, sources: Sources, takes_updates: bool) -> list[Triple]:
    def sd(name: str) -> IRI:
        return IRI(_SD + name)

    service, dataset, default = IRI(address), Blank("dataset"), Blank("default")
    triples: list[Triple] = [
        (service, RDF.type, sd("Service")),
        (service, sd("endpoint"), service),
        (service, sd("supportedLanguage"), sd("SPARQL11Query")),
        (service, sd("feature"), sd("UnionDefaultGraph")),
        *((service, sd("resultFormat"), IRI(f"http://www.w3.org/ns/formats/{name}")) for name in _FORMATS),
        (service, sd("defaultEntailmentRegime"), _regime(sources.reasoner)),
        (service, sd("defaultDataset"), dataset),
        (dataset, RDF.type, sd("Dataset")),
        (dataset, sd("defaultGraph"), default),
        (default, RDF.type, sd("Graph")),
    ]
    if takes_updates:
        triples.append((service, sd("supportedLanguage"), sd("SPARQL11Update")))
    if sources.reasoner == "owl":
        triples.append(
            (service, sd("defaultSupportedEntailmentProfile"), IRI("http://www.w3.org/ns/owl-profile/RL"))
        )
    for number, name in enumerate(name for name in sources.names if isinstance(name, IRI)):
        graph = Blank(f"graph{number}")
        triples += [(dataset, sd("namedGraph"), graph), (graph, RDF.type, sd("NamedGraph"))]
        triples += [(graph, sd("name"), name), (graph, sd("entailmentRegime"), _regime("off"))]
    return triples


def _regime(reasoner: str) -> IRI:
    return IRI(f"http://www.w3.org/ns/entailment/{_REGIMES[reasoner]}")
