from rdflib import Namespace, URIRef

SMOL = Namespace("https://github.com/Edkamb/SemanticObjects#")
PROG = Namespace("https://github.com/Edkamb/SemanticObjects/Program#")
RUN = Namespace("https://github.com/Edkamb/SemanticObjects/Run#")
DOMAIN = Namespace("https://github.com/Edkamb/SemanticObjects/ontologies/default#")
CARE = Namespace("http://example.org/care#")

HEAP, CLASSES, SMOL_ONTOLOGY, USER_FILES = (
    URIRef(f"urn:smolkg:{name}") for name in ("heap", "classes", "smol", "domain")
)

ADA, REX, TOM, KIT, MAX = (RUN[f"obj{number}"] for number in range(1, 6))
