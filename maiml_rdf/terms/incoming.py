"""Reading the mappings and ontologies that others publish: SSSOM in its three syntaxes, SKOS,
OWL, OBO Graphs and the Alignment API's format."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from pyoxigraph import Literal, NamedNode, RdfFormat, Triple

from maiml_rdf.base.decoding import decode_text
from maiml_rdf.base.files import read_file
from maiml_rdf.errors import InputError, warn
from maiml_rdf.terms.concepts import TYPE, find_concepts, read_triples, turtle_prefixes
from maiml_rdf.terms.contents import stated_match
from maiml_rdf.terms.curies import is_iri
from maiml_rdf.terms.mappings import OWL, RDFS, SKOS, SSSOM, Mapping
from maiml_rdf.terms.ontologies import concept_statements
from maiml_rdf.terms.publishing import AXIOM_SLOTS, DENIAL
from maiml_rdf.terms.sssom import MappingSet, mapping_set_of, read_sssom

_SYNTAXES = {
    ".ttl": RdfFormat.TURTLE,
    ".nt": RdfFormat.N_TRIPLES,
    ".nq": RdfFormat.N_QUADS,
    ".trig": RdfFormat.TRIG,
    ".jsonld": RdfFormat.JSON_LD,
    ".json": RdfFormat.JSON_LD,
    ".rdf": RdfFormat.RDF_XML,
    ".owl": RdfFormat.RDF_XML,
    ".owx": RdfFormat.RDF_XML,
    ".xml": RdfFormat.RDF_XML,
}
_OTHER_OWL_SYNTAX = re.compile(r"\A\s*(<\?xml[^>]*>\s*)?(<Ontology\b|Prefix[(:]|Ontology[(:])")
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MOST_WARNINGS = 10
_SLOT_OF_PROPERTY = {iri: slot for slot, iri in AXIOM_SLOTS.items()}
_ALIGNMENT = "http://knowledgeweb.semanticweb.org/heterogeneity/alignment"
_ALIGNED = {"=": "exactMatch", "<": "broadMatch", ">": "narrowMatch"}

_Said = dict[object, dict[str, list[str]]]


@dataclass(frozen=True)
class Incoming:
    rows: list[Mapping]
    other_rows: int = 0
    """How many rows relate no two terms, or cannot be read."""
    prefixes: dict[str, str] = field(default_factory=dict)
    statements: list[Triple] = field(default_factory=list)
    """What it says of the concepts that it defines, in SKOS."""
    confidence: str = ""
    """That of the whole set."""


def read_incoming(path: Path, encoding: str | None, is_term: Callable[[str], bool]) -> Incoming:
    """``is_term`` tells a vendor's term, which no class of the same IRI makes a concept."""
    source = str(path)
    data = read_file(path)
    if data.startswith(_WORKBOOK_MARKS):
        raise InputError(source, "is a workbook or an archive; save it as CSV UTF-8")
    text = decode_text(data, source, encoding)
    syntax, faults = _SYNTAXES.get(path.suffix.lower()), list[InputError]()
    if syntax is None:
        beside = path.with_suffix(".yml")
        sidecar = decode_text(read_file(beside), str(beside)) if beside.is_file() else None
        return _of_set(read_sssom(text, source, sidecar=sidecar, faults=faults), faults)
    document = _json(text, source) if syntax == RdfFormat.JSON_LD else {}
    try:
        if "mappings" in document:
            return _of_set(_json_set(document, source, faults), faults)
        if "graphs" in document:
            return _of_triples(list(_obo_graph_triples(document["graphs"])), source, is_term)
    except (LookupError, TypeError, AttributeError):
        raise InputError(source, "is JSON, but is neither SSSOM nor OBO Graphs") from None
    if syntax == RdfFormat.RDF_XML and text.lstrip().startswith(("@", "#", "PREFIX")):
        syntax = RdfFormat.TURTLE  # Protégé saves any syntax as .owl
    if syntax == RdfFormat.RDF_XML and _OTHER_OWL_SYNTAX.search(text):
        cause = "is OWL in a syntax that is not RDF; in Protégé, save it as RDF/XML or Turtle"
        raise InputError(source, cause)
    triples = read_triples(text, source, syntax, base=path.resolve().as_uri())
    return replace(_of_triples(triples, source, is_term), prefixes=turtle_prefixes(text))


def _of_set(found: MappingSet, faults: Sequence[InputError]) -> Incoming:
    """A faulty row is passed over, as other tools do, unless nothing else is left."""
    if faults and not (found.mappings or found.other_rows):
        raise faults[-1]
    for fault in faults[:_MOST_WARNINGS]:
        warn(
            f"{fault.source}:{fault.line}" if fault.line else fault.source,
            f"ignored: {fault.cause}",
        )
    if more := faults[_MOST_WARNINGS:]:
        warn(more[0].source, f"ignored: {len(more):,} more faulty rows")
    unread = len(found.other_rows) + sum("curie_map " not in fault.cause[:10] for fault in faults)
    confidence = str(found.metadata.get("mapping_set_confidence", ""))
    return Incoming(found.mappings, unread, found.prefixes, confidence=confidence)


def _json(text: str, source: str) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(source, f"is not valid JSON: {error}") from None
    return document if isinstance(document, dict) else {}


def _json_set(document: dict[str, Any], source: str, faults: list[InputError]) -> MappingSet:
    def cell(value: object) -> str:
        return "|".join(map(str, value)) if isinstance(value, list) else str(value)

    rows = [
        (None, {name: cell(value) for name, value in row.items() if value not in (None, "", [])})
        for row in document.pop("mappings")
    ]
    context = document.pop("@context", None)
    named = context.items() if isinstance(context, dict) else ()
    prefixes = {name: iri for name, iri in named if name[:1] != "@" and isinstance(iri, str)}
    return mapping_set_of({"curie_map": prefixes} | document, rows, source, faults=faults)


def _obo_graph_triples(graphs: list[dict[str, Any]]) -> Iterator[Triple]:
    links: list[tuple[str, str, str]] = []
    for graph in graphs:
        for node in graph.get("nodes", ()):
            iri, meta = node["id"], node.get("meta") or {}
            links += ((iri, p["pred"], p["val"]) for p in meta.get("basicPropertyValues", ()))
            if node.get("type") == "CLASS" and is_iri(iri):
                links.append((iri, TYPE, f"{OWL}Class"))
                exact = (s for s in meta.get("synonyms", ()) if s.get("pred") == "hasExactSynonym")
                texts = [
                    (f"{RDFS}label", node.get("lbl")),
                    (f"{SKOS}definition", meta.get("definition", {}).get("val")),
                    (f"{OWL}deprecated", meta.get("deprecated")),
                    *((f"{SKOS}altLabel", synonym["val"]) for synonym in exact),
                ]
                yield from (Triple(NamedNode(iri), NamedNode(p), Literal(t)) for p, t in texts if t)
        for edge in graph.get("edges", ()):
            predicate = f"{RDFS}subClassOf" if edge["pred"] == "is_a" else edge["pred"]
            links.append((edge["sub"], predicate, edge["obj"]))
        for equals in graph.get("equivalentNodesSets", ()):
            pairs = pairwise(equals.get("nodeIds", ()))
            links += ((one, f"{OWL}equivalentClass", other) for one, other in pairs)
    for subject, predicate, value in (link for link in links if all(map(is_iri, link))):
        yield Triple(NamedNode(subject), NamedNode(predicate), NamedNode(value))


def _of_triples(triples: list[Triple], source: str, is_term: Callable[[str], bool]) -> Incoming:
    said: _Said = defaultdict(lambda: defaultdict(list))
    for subject, predicate, value in triples:
        if isinstance(value, NamedNode | Literal):
            said[subject][predicate.value].append(value.value)
    records = [(None, cells) for cells in (*_axioms(said), *_denials(said), *_cells(said))]
    faults: list[InputError] = []
    listed = _of_set(mapping_set_of({}, records, source, faults=faults), faults)
    statements, rest = concept_statements(triples, is_term)
    # SSSOM's OWL form states a row twice, and only its axiom says if it is negated or doubted.
    ends = ("subject_id", "predicate_id", "object_id")
    restated = {
        tuple(cells.get(end) for end in ends)
        for _, cells in records
        if "mapping_justification" in cells
    }
    rows = [
        row
        for triple in rest
        if (row := stated_match(triple, source)) and not row.target.startswith(OWL)
        if (row.term, triple.predicate.value, row.target) not in restated
    ]
    if not (rows or records or find_concepts(statements)):
        cause = "holds no SKOS concept or match, and no labelled OWL class, equivalence or subclass"
        raise InputError(source, cause)
    overall = (text for facts in said.values() for text in facts[f"{SSSOM}mapping_set_confidence"])
    return Incoming([*listed.rows, *rows], listed.other_rows, {}, statements, next(overall, ""))


def _axioms(said: _Said) -> Iterator[dict[str, str]]:
    """The rows of SSSOM's RDF form."""
    for facts in said.values():
        if f"{OWL}annotatedProperty" in facts and any(name.startswith(SSSOM) for name in facts):
            cells = {
                _SLOT_OF_PROPERTY[name]: "|".join(texts)
                for name, texts in facts.items()
                if name in _SLOT_OF_PROPERTY
            }
            if cells.get("predicate_modifier") == f"{SSSOM}NegatedPredicate":
                cells["predicate_modifier"] = "Not"
            for end in "subject", "object":
                cells |= {} if f"{end}_id" in cells else {f"{end}_type": "rdfs literal"}
            yield {"mapping_justification": "semapv:UnspecifiedMatching"} | cells


def _denials(said: _Said) -> Iterator[dict[str, str]]:
    for facts in said.values():
        if all(name in facts for name in DENIAL.values()):
            cells = {slot: f"<{facts[name][0]}>" for slot, name in DENIAL.items()}
            yield cells | {"predicate_modifier": "Not"}


def _cells(said: _Said) -> Iterator[dict[str, str]]:
    """The rows of an alignment, whose namespace is written with and without a final ``#``."""
    for facts in said.values():
        parts = {
            name.removeprefix(_ALIGNMENT).lstrip("#"): texts[0].strip()
            for name, texts in facts.items()
            if name.startswith(_ALIGNMENT)
        }
        if {"entity1", "entity2"} <= parts.keys():
            match = _ALIGNED.get(parts.get("relation", ""))
            yield {
                "subject_id": f"<{parts['entity1']}>",
                "predicate_id": SKOS + match if match else f"{RDFS}seeAlso",
                "object_id": f"<{parts['entity2']}>",
                "confidence": parts.get("measure", "1"),
            }
