"""SKOS concepts, and the matches stated beside them, from RDF."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, Triple, parse

from maiml_rdf.base.namespaces import PREFIXES, RDF, XSD
from maiml_rdf.rdf.syntaxes import unparsable
from maiml_rdf.terms.curies import DCTERMS, LAB, is_iri, local_name
from maiml_rdf.terms.mappings import OWL, SKOS

LAB_BASE = LAB.removesuffix("#")
_PREFIX_LINE = re.compile(r"^[ \t]*@?prefix\s+([a-z][\w-]*):\s*<([^>]*)>", re.I | re.M | re.A)
TYPE = f"{RDF}type"
QUANTITY_KIND = PREFIXES["qudt"] + "hasQuantityKind"
DEPRECATED, REPLACED_BY = f"{OWL}deprecated", f"{DCTERMS}isReplacedBy"


@dataclass(frozen=True)
class Concept:
    iri: str
    labels: dict[str, str]
    """The preferred label in each language."""
    other_labels: tuple[str, ...] = ()
    definition: str = ""
    broader: tuple[str, ...] = ()
    quantity_kind: str | None = None
    value_type: str | None = None
    """For what is no quantity: the XSD type of its values."""
    related: tuple[str, ...] = ()
    deprecated: bool = False
    """Whether it takes no new mappings."""
    replaced_by: str | None = None

    @property
    def label(self) -> str:
        return _in_english(self.labels) or local_name(self.iri)


def _in_english(texts: dict[str, str]) -> str:
    """Or else the text that names no language, or else any."""
    tags = sorted(texts, key=lambda tag: (tag != "en", not tag.startswith("en-"), tag != ""))
    return texts[tags[0]] if tags else ""


def concepts_above(iri: str, concepts: dict[str, Concept]) -> list[str]:
    """The concept itself and all broader ones, the nearest first."""
    found = [iri]
    for each in found:
        broader = concepts[each].broader if each in concepts else ()
        found += [above for above in broader if above not in found]
    return found


def concept_mentions(concept: Concept, words: str) -> bool:
    labels = (*concept.labels.values(), *concept.other_labels)
    return hold_words((local_name(concept.iri), *labels, concept.definition), words)


def hold_words(texts: Iterable[str], words: str) -> bool:
    whole = folded(" ".join(texts))
    return all(word in whole for word in folded(words).split())


def folded(text: str) -> str:
    """The same for two names that differ only in letter case, width or the amount of space."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def read_triples(
    text: str, source: str, syntax: RdfFormat = RdfFormat.TURTLE, base: str = LAB_BASE
) -> list[Triple]:
    try:
        return [quad.triple for quad in parse(text, syntax, base_iri=base, rename_blank_nodes=True)]
    except SyntaxError as error:
        raise unparsable(error, source, syntax) from None


def turtle_prefixes(text: str) -> dict[str, str]:
    return {name: iri for name, iri in _PREFIX_LINE.findall(text) if is_iri(iri)}


def is_ground(triple: Triple) -> bool:
    return not any(isinstance(part, BlankNode | Triple) for part in triple)


def find_concepts(triples: Iterable[Triple]) -> dict[str, Concept]:
    said: dict[str, dict[str, list[NamedNode | Literal]]] = defaultdict(lambda: defaultdict(list))
    for subject, predicate, value in triples:
        if isinstance(subject, NamedNode) and isinstance(value, NamedNode | Literal):
            said[subject.value][predicate.value].append(value)
            if predicate.value == f"{SKOS}narrower":
                said[value.value][f"{SKOS}broader"].append(subject)
    return {
        iri: _concept(iri, facts)
        for iri, facts in said.items()
        if NamedNode(f"{SKOS}Concept") in facts[TYPE]
    }


def _concept(iri: str, facts: dict[str, list[NamedNode | Literal]]) -> Concept:
    def by_language(predicate: str) -> dict[str, str]:
        texts = (text for text in facts[predicate] if isinstance(text, Literal))
        return {text.language or "": text.value for text in texts}

    def values(*predicates: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(value.value for name in predicates for value in facts[name]))

    return Concept(
        iri,
        labels=by_language(f"{SKOS}prefLabel"),
        other_labels=values(f"{SKOS}altLabel", f"{SKOS}hiddenLabel"),
        definition=_in_english(by_language(f"{SKOS}definition")),
        broader=values(f"{SKOS}broader"),
        quantity_kind=next(iter(values(QUANTITY_KIND)), None),
        value_type=next((iri for iri in values(f"{DCTERMS}type") if iri.startswith(XSD)), None),
        related=values(f"{SKOS}related"),
        deprecated=bool({"true", "1"}.intersection(values(DEPRECATED))),
        replaced_by=next(iter(values(REPLACED_BY)), None),
    )
