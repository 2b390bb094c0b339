"""The names that the dataset knows: to warn of a misspelt one, and to resolve one without a prefix."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import chain

from smolkg.engine.demand import name_under_prog
from smolkg.engine.sources import Sources
from smolkg.errors import InputError, Span, did_you_mean, warn
from smolkg.languages.owl.model import Concept
from smolkg.rdf.iris import split_iri
from smolkg.rdf.patterns import Const
from smolkg.rdf.values import IRI, Triple
from smolkg.rdf.vocabulary import OWL, PROG, RDF, RDFS, SMOL, XSD
from smolkg.rdf.writing import show
from smolkg.rules.ontology.nulls import asked_for_null
from smolkg.runtime.view import Misprediction
from smolkg.text import Text

BUILT_IN = (RDF.base, RDFS.base, OWL.base, XSD.base, SMOL.base)
_MOST_CHOICES = 10


class Names:
    def __init__(self, sources: Sources, prefixes: Mapping[str, str]) -> None:
        self._sources = sources
        self._prefixes = prefixes

    def warn_of_unknown(self, text: Text, mentions: Iterable[tuple[IRI, int, int]]) -> None:
        """A `prog:` name that nothing has matches nothing, which is rarely what was meant."""
        if not self._sources.has_program:
            return
        first = {
            iri: (start, end)
            for iri, start, end in reversed(list(mentions))
            if iri.value.startswith(PROG.base) and iri.value != PROG.base
        }
        for iri, (start, end) in reversed(first.items()):
            if iri not in self._known and (iri not in self._implied or self._sources.reasoner == "off"):
                heap = self._sources.lifted.heap
                if heap.is_partial:
                    raise Misprediction  # an object may have gained it since the last walk
                names = frozenset(map(name_under_prog, first))
                if not (heap.viewed and heap.viewed.explains(name_under_prog(iri), names)):
                    message, hint = self._trouble_with(iri)
                    warn(message, text.span(start, end), hint)

    def warn_of_unused(self, text: Text, mentions: Iterable[tuple[IRI, int, int]]) -> None:
        """For the names in the user's own namespaces: `domain:`, and those that the files use."""
        seen = set()
        for iri, start, end in mentions:
            namespace, local = split_iri(iri.value)
            is_users = namespace == self._prefixes["domain"] or namespace in self._by_namespace
            if is_users and not iri.value.startswith((*BUILT_IN, PROG.base, self._prefixes["run"])):
                if local and not self.is_known(iri) and iri not in seen:
                    shown = show(iri, self._prefixes)
                    hint = did_you_mean(local, self._by_namespace.get(namespace, ()))
                    warn(f"no file or `links` text mentions {shown}", text.span(start, end), hint)
                seen.add(iri)

    def warn_of_null(self, concept: Concept, span: Span) -> None:
        """For a class expression that looks for null where a field gives none."""
        lifted = self._sources.lifted
        for iri in asked_for_null(concept):
            if iri not in lifted.nullable() and any(rule.predicate == iri for rule in lifted.heap_rules):
                shown, hint = show(iri, self._prefixes), "ask a prog: property, or use FILTER NOT EXISTS"
                warn(
                    f"an unset field gives no triple under {shown}, so it has not the value smol:null",
                    span,
                    hint,
                )

    def hidden_field(self, iri: IRI) -> str | None:
        """The hidden field, as Class.field, that a name would stand for if that were lifted."""
        for cls in self._sources.lifted.heap.classes:
            for field in (field for field in cls.fields if field.hidden):
                if iri.value.removeprefix(PROG.base) in (field.name, f"{cls.name}_{field.name}"):
                    return f"{cls.name}.{field.name}"
        return None

    def is_known(self, iri: IRI) -> bool:
        return iri in self._known or iri in self._implied

    def is_stated(self, iri: IRI) -> bool:
        """Whether it is known even without a reasoner."""
        return iri in self._known

    def all(self) -> Iterable[IRI]:
        return chain(self._known, self._implied)

    def nearest(self, name: str) -> str:
        """A hint for a bare name or a label that resolves to nothing."""
        labels = list(self._sources.labels.texts())
        begun = [label for label in labels if label.casefold().startswith(f"{name.casefold()} ")]
        return did_you_mean(name, [*self._by_local_name, *labels]) or did_you_mean(name, begun, cutoff=0)

    def resolve_label(self, label: str) -> IRI | None:
        """The one IRI that has a label."""
        return self._only(f"the label '{label}'", self._sources.labels.bearers(label))

    def resolve(self, name: str) -> IRI | None:
        """The one IRI that ends in a bare name."""
        return self._only(f"the name '{name}'", self._by_local_name.get(name, []))

    def _only(self, what: str, found: list[IRI]) -> IRI | None:
        if len(found) > 1:
            choices = ", ".join(show(iri, self._prefixes) for iri in found[:_MOST_CHOICES])
            choices += ", …" * (len(found) > _MOST_CHOICES)
            raise InputError(f"{what} is ambiguous", hint=f"write one of {choices}")
        return found[0] if found else None

    def _trouble_with(self, iri: IRI) -> tuple[str, str]:
        local = iri.value.removeprefix(PROG.base)
        if field := self.hidden_field(iri):
            hint = "" if self._sources.lifted.heap.mirror else "--lift-hidden, or lift_hidden=True, lifts it"
            return f"{field} is hidden, so prog:{local} matches nothing", hint
        if self._sources.lifted.heap.mirror and (local.startswith("_") or "__" in local):
            hint = "a name that begins with '_' is lifted only under --private, or private=True"
            return f"the program shows no field prog:{local}", hint
        unknown = f"the program has no class or field prog:{local}"
        if iri not in self._implied and (namesake := self._namesake(local)):
            return unknown, f"did you mean '{show(namesake, self._prefixes)}'?"
        known = {
            each.value.removeprefix(PROG.base) for each in self._known if each.value.startswith(PROG.base)
        }
        by_end = sorted(
            name for name in known if name.endswith(f"_{local}") or name.startswith(f"{local}_builtin")
        )
        by_end = [result if (result := f"{name}_builtin_res") in known else name for name in by_end]
        if iri in self._implied and by_end:
            return f"the short name prog:{local} needs a reasoner", f"did you mean 'prog:{by_end[0]}'?"
        if self._sources.reasoner != "off":
            known |= {
                each.value.removeprefix(PROG.base)
                for each in self._implied
                if each.value.startswith(PROG.base)
            }
        hint = did_you_mean(local, by_end or sorted(known), cutoff=0).replace("'", "'prog:", 1)
        return unknown, hint

    def _namesake(self, local: str) -> IRI | None:
        """An object of that name, or a name of the user's own that the `links` texts give."""
        lifted, of_run = self._sources.lifted, IRI(self._prefixes["run"] + local)
        if lifted.heap.original(lifted.heap.from_term(of_run)) is not None:
            return of_run
        given = {rule.word for rule in lifted.heap_rules}
        return next((each for each in self._by_local_name.get(local, ()) if each in given), None)

    @cached_property
    def _known(self) -> dict[IRI, None]:
        lifted = self._sources.lifted
        stated = _iris_in([*lifted.class_triples, *self._sources.triples(self._sources.names)])
        mapped = (
            part
            for rule in (*lifted.heap_rules, *lifted.stack_rules)
            for part in (
                rule.predicate,
                *(getattr(end, "value", None) for end in (rule.subject, rule.object)),
            )
        )
        templates = (each for rule in self._sources.rules.all for each in rule.template)
        concluded = (part.value for template in templates for part in template if isinstance(part, Const))
        return stated | dict.fromkeys(part for part in chain(mapped, concluded) if isinstance(part, IRI))

    @cached_property
    def _implied(self) -> dict[IRI, None]:
        return _iris_in(self._sources.lifted.implied_triples)

    @cached_property
    def _by_namespace(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for namespace, local in (split_iri(iri.value) for iri in self._known | self._implied):
            found.setdefault(namespace, []).append(local)
        return found

    @cached_property
    def _by_local_name(self) -> dict[str, list[IRI]]:
        found: dict[str, list[IRI]] = {}
        for iri in self._known | self._implied:
            if not iri.value.startswith(BUILT_IN):
                found.setdefault(split_iri(iri.value)[1], []).append(iri)
        return found


def _iris_in(triples: Iterable[Triple]) -> dict[IRI, None]:
    return {term: None for triple in triples for term in triple if type(term) is IRI}
