"""The names of the W3C's vocabularies, which are right whether or not a file uses them."""

from functools import cache

from smolkg.rdf.vocabulary import OWL, RDF, RDFS, SH, SMOL, XSD

_NAMES = {
    RDF.base: """
        Alt Bag CompoundLiteral HTML JSON List PlainLiteral Property Seq Statement XMLLiteral direction
        first langRange langString language nil object predicate reifies rest subject type value""",
    RDFS.base: """
        Class Container ContainerMembershipProperty Datatype Literal Resource comment domain isDefinedBy
        label member range seeAlso subClassOf subPropertyOf""",
    OWL.base: """
        AllDifferent AllDisjointClasses AllDisjointProperties Annotation AnnotationProperty
        AsymmetricProperty Axiom Class DataRange DatatypeProperty DeprecatedClass DeprecatedProperty
        FunctionalProperty InverseFunctionalProperty IrreflexiveProperty NamedIndividual
        NegativePropertyAssertion Nothing ObjectProperty Ontology OntologyProperty ReflexiveProperty
        Restriction SymmetricProperty Thing TransitiveProperty allValuesFrom annotatedProperty
        annotatedSource annotatedTarget assertionProperty backwardCompatibleWith bottomDataProperty
        bottomObjectProperty cardinality complementOf datatypeComplementOf deprecated differentFrom
        disjointUnionOf disjointWith distinctMembers equivalentClass equivalentProperty hasKey hasSelf
        hasValue imports incompatibleWith intersectionOf inverseOf maxCardinality maxQualifiedCardinality
        members minCardinality minQualifiedCardinality onClass onDataRange onDatatype onProperties
        onProperty oneOf priorVersion propertyChainAxiom propertyDisjointWith qualifiedCardinality
        rational real sameAs someValuesFrom sourceIndividual targetIndividual targetValue topDataProperty
        topObjectProperty unionOf versionIRI versionInfo withRestrictions""",
    XSD.base: """
        ENTITY ID IDREF NCName NMTOKEN NOTATION Name QName anyURI base64Binary boolean byte date dateTime
        dateTimeStamp dayTimeDuration decimal double duration float fractionDigits gDay gMonth gMonthDay
        gYear gYearMonth hexBinary int integer language length long maxExclusive maxInclusive maxLength
        minExclusive minInclusive minLength negativeInteger nonNegativeInteger nonPositiveInteger
        normalizedString pattern positiveInteger short string time token totalDigits unsignedByte
        unsignedInt unsignedLong unsignedShort yearMonthDuration""",
    SMOL.base: "stateFile stateLabel stateLine stateNumber stateTime null",
}

CLOSED = (RDF.base, RDFS.base, OWL.base, XSD.base, SH.base)
"""The namespaces of which `names_under` has every name."""


@cache
def names_under(namespace: str) -> frozenset[str]:
    """The local names that a namespace has in any dataset."""
    if namespace == SH.base:
        from rdflib.namespace import SH as SHACL

        listed = (each.removeprefix(namespace) for each in map(str, dir(SHACL)))
        return frozenset(
            [*listed, "and", "class", "if", "in", "not", "or"]
        )  # Python's keywords are not listed
    return frozenset(_NAMES.get(namespace, "").split())
