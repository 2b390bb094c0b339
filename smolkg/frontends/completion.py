"""What could stand at the cursor in a SPARQL query, for the console, the prompt and editors."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Literal, NamedTuple, TypeAlias, get_args

from smolkg.engine.engine import Engine
from smolkg.frontends.lexicon import Lexicon, Species, is_built_in, lexicon_of
from smolkg.languages.owl.model import Role
from smolkg.languages.sparql.syntax.builtins import AGGREGATE_NAMES, ARITIES
from smolkg.languages.sparql.syntax.sketch import Expected, Sketch, SketchedNode, sketch
from smolkg.rdf.iris import split_iri
from smolkg.rdf.values import IRI
from smolkg.rdf.vocabulary import PROG, RDF
from smolkg.rdf.writing import show

CandidateKind: TypeAlias = Literal[
    "variable", "property", "class", "individual", "keyword", "function", "prefix"
]

_MOST_CANDIDATES, _MOST_OBJECTS, _MOST_OBJECTS_SEARCHED = 200, 200, 20_000
_ROUNDS = 4  # so many steps lie at most between a node and the pattern that tells its class
_IN_GROUP = ("FILTER", "OPTIONAL", "BIND", "VALUES", "MINUS", "UNION", "GRAPH", "SERVICE", "SELECT")
_OF_CLAUSES = "SELECT ASK CONSTRUCT DESCRIBE WHERE DISTINCT REDUCED PREFIX BASE FROM NAMED GROUP ORDER BY "
_OF_CLAUSES += "ASC DESC HAVING LIMIT OFFSET VALUES INSERT DELETE DATA"
_KEYWORDS = {
    Expected.CLAUSE: _OF_CLAUSES.split(),
    Expected.SUBJECT: _IN_GROUP,
    Expected.VERB: ("a",),
    Expected.OBJECT: ("true", "false"),
    Expected.PUNCTUATION: _IN_GROUP,
    Expected.EXPRESSION: ("AS", "DISTINCT", "NOT", "EXISTS", "IN", "true", "false"),
}


class Candidate(NamedTuple):
    """A word that could replace the one at the cursor.

    Attributes:
        text: The word.
        kind: What it is.
        start: The offset of the first character that it replaces.
        end: The offset after the last.
        detail: The label of a name that tells little by itself, or the IRI of a prefix.
        fits: Whether it is known to go with the subject's class.
    """

    text: str
    kind: CandidateKind
    start: int
    end: int
    detail: str = ""
    fits: bool = False


class _Name(NamedTuple):
    iri: IRI
    kind: CandidateKind
    fits: bool = False


def complete_query(engine: Engine, text: str, offset: int, most: int = _MOST_CANDIDATES) -> list[Candidate]:
    """Complete a query or an update, which need not parse. No code of the program runs.

    The other patterns of the text tell what the subject may be. Its properties then come first, and fields
    that it cannot have are left out.

    Args:
        engine: Has the class table, the mapping and the files.
        text: The whole query. It may have a program's parameters, such as `%1`.
        offset: The number of characters before the cursor.
        most: How many candidates to give at most.

    Returns:
        The candidates, best first. A name counts if the begun word is part of its local name or its label.
    """
    at = sketch(text, offset, dict(engine.prefixes))
    if at.expected is Expected.NOTHING:
        return []
    begun = text[at.start : offset]
    words = (
        Candidate(word, kind, at.start, at.end, detail, word == "a")
        for word, kind, detail in _words(at, begun)
        if word.lower().startswith(begun.lower())
    )
    names = () if begun[:1] in ("?", "$") else _names(engine, at, begun)
    return _best(chain(words, _matching(engine, names, at.prefixes, begun, at.start, at.end)), begun, most)


def complete_name(engine: Engine, text: str, offset: int, most: int = _MOST_CANDIDATES) -> list[Candidate]:
    """Like `complete_query`, where any name of the graph may stand, as in a class expression or a triple."""
    at = sketch(text, offset, dict(engine.prefixes))
    begun = text[at.start : offset]
    if ":" not in begun:
        prefixes = (each for each in at.prefixes.items() if each[0].startswith(begun))
        return [Candidate(f"{prefix}:", "prefix", at.start, at.end, iri) for prefix, iri in prefixes]
    names = _all_names(engine, lexicon_of(engine), at.prefixes, begun)
    return _best(_matching(engine, names, at.prefixes, begun, at.start, at.end), begun, most)


def _best(candidates: Iterable[Candidate], begun: str, most: int) -> list[Candidate]:
    typed, kinds = begun.lower(), get_args(CandidateKind)

    def rank(each: Candidate) -> tuple[object, ...]:
        word = each.text.lower()
        goes_on = word.startswith(typed) or word.partition(":")[2].startswith(typed)
        is_standard = word.startswith(("rdf:", "rdfs:", "owl:", "xsd:", "smol:"))
        return not each.fits, not goes_on, is_standard, kinds.index(each.kind), word

    return sorted({each.text: each for each in candidates}.values(), key=rank)[:most]


def _words(at: Sketch, begun: str) -> Iterator[tuple[str, CandidateKind, str]]:
    if begun or at.expected is not Expected.VERB:
        sign = "$" if begun.startswith("$") else "?"
        yield from ((sign + name[1:], "variable", "") for name in at.variables)
    yield from ((word, "keyword", "") for word in _KEYWORDS[at.expected])
    if at.expected is Expected.EXPRESSION:
        yield from ((name, "function", "") for name in (*ARITIES, *AGGREGATE_NAMES))
    if ":" not in begun and at.expected not in (Expected.CLAUSE, Expected.PUNCTUATION):
        yield from ((f"{prefix}:", "prefix", iri) for prefix, iri in at.prefixes.items())


def _names(engine: Engine, at: Sketch, begun: str) -> Iterable[_Name]:
    is_type = at.expected is Expected.OBJECT and at.predicate == RDF.type and not at.is_inverse
    if not (is_type or at.expected is Expected.VERB):
        return _all_names(engine, lexicon_of(engine), at.prefixes, begun) if ":" in begun else ()
    lexicon = lexicon_of(engine)
    species, classes = _what_is(at.subject, at, lexicon, engine)
    if is_type:
        return (
            _Name(name, "class", bool(species and species & lexicon.members(name)) or name in classes)
            for name in lexicon.classes
        )
    roles = (Role(name, at.is_inverse) for name in (RDF.type, *lexicon.properties))
    names = (
        _Name(role.iri, "property", bool(species & lexicon.subjects(role) or classes & lexicon.bearers(role)))
        for role in roles
    )
    return (each for each in names if each.fits or not (species and each.iri.value.startswith(PROG.base)))


def _all_names(engine: Engine, lexicon: Lexicon, prefixes: Mapping[str, str], begun: str) -> Iterator[_Name]:
    yield from (_Name(name, "class") for name in lexicon.classes)
    yield from (_Name(name, "property") for name in lexicon.properties)
    yield from (_Name(name, "individual") for name in lexicon.individuals)
    prefix, _, local = begun.partition(":")
    if prefix in prefixes and (engine.heap.has_keys() or prefix == "run"):
        heap = engine.heap
        objects = map(heap.to_term, islice(heap.objects(heap.everything), _MOST_OBJECTS_SEARCHED))
        wanted = (iri for iri in objects if iri.value.startswith(prefixes[prefix] + local))
        yield from (_Name(iri, "individual") for iri in islice(wanted, _MOST_OBJECTS))


def _matching(
    engine: Engine, names: Iterable[_Name], prefixes: Mapping[str, str], begun: str, start: int, end: int
) -> Iterator[Candidate]:
    prefix, colon, part = begun.rpartition(":")
    namespace, part = prefixes.get(prefix) if colon else "", part.lower()
    begun_prefixes = tuple(iri for each, iri in prefixes.items() if not colon and each.startswith(part))
    for iri, kind, fits in names if namespace is not None else ():
        if not iri.value.startswith(namespace or "") or not (begun or fits or not is_built_in(iri)):
            continue
        label = engine.sources.labels.telling(iri)
        if part in f"{split_iri(iri.value)[1]} {label}".lower() or iri.value.startswith(begun_prefixes):
            word = show(iri, {prefix: namespace} if namespace else prefixes)
            yield Candidate(word, kind, start, end, label, fits)


def _what_is(
    node: SketchedNode, at: Sketch, lexicon: Lexicon, engine: Engine
) -> tuple[set[Species], set[IRI]]:
    """What a node may be, and the classes that it is in. Either is empty if the patterns do not tell."""
    known: dict[SketchedNode, set[Species]] = {}

    def narrow(each: SketchedNode, species: set[Species]) -> None:
        # Patterns that exclude each other may lie in two branches of a UNION. The first then counts.
        if species:
            known[each] = (species & known.get(each, species)) or known[each]

    for name in {node, *(end for triple in at.triples for end in triple[::2])}:
        if isinstance(name, IRI):
            kind = type(engine.heap.from_term(name))
            own: set[Species] = {cls for cls in engine.heap.classes if cls.python_type is kind}
            narrow(name, own or {each for each in [lexicon.species_of(name)] if each})
    classes: set[IRI] = set()
    steps = []
    for subject, predicate, value in at.triples:
        if predicate != RDF.type:
            steps += [(subject, Role(predicate), value), (value, Role(predicate, inverse=True), subject)]
        elif isinstance(value, IRI):
            narrow(subject, lexicon.members(value))
            classes.update([value] * (subject == node))
    for _ in range(_ROUNDS):
        for start, role, end in steps:
            narrow(end, lexicon.values(role, known.get(start)))
    classes.update(*(lexicon.domains(role) for start, role, _ in steps if start == node))
    return known.get(node, set()), lexicon.above(classes)
