"""The thesaurus as SSSOM, SKOS and OWL files for other tools, and their files for it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from pyoxigraph import BlankNode, NamedNode, RdfFormat, Triple, serialize

from maiml_rdf.base.decoding import decode_text
from maiml_rdf.base.files import read_file
from maiml_rdf.errors import InputError
from maiml_rdf.terms.concepts import (
    QUANTITY_KIND,
    TYPE,
    find_concepts,
    is_ground,
    read_triples,
)
from maiml_rdf.terms.contents import Contents, stated_match
from maiml_rdf.terms.curies import DCTERMS, LAB, local_name, with_ascii_name
from maiml_rdf.terms.mappings import OWL, SKOS, Mapping, is_qualified
from maiml_rdf.terms.sssom import new_set, read_sssom, write_sssom

_SYNTAXES = {
    ".ttl": RdfFormat.TURTLE,
    ".nt": RdfFormat.N_TRIPLES,
    ".nq": RdfFormat.N_QUADS,
    ".trig": RdfFormat.TRIG,
    ".jsonld": RdfFormat.JSON_LD,
    ".rdf": RdfFormat.RDF_XML,
    ".owl": RdfFormat.RDF_XML,
    ".owx": RdfFormat.RDF_XML,
    ".xml": RdfFormat.RDF_XML,
}
_OTHER_OWL_SYNTAX = re.compile(r"\A\s*(<\?xml[^>]*>\s*)?(<Ontology\b|Prefix[(:]|Ontology[(:])")
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DENIAL = (f"{OWL}sourceIndividual", f"{OWL}assertionProperty", f"{OWL}targetIndividual")


@dataclass(frozen=True)
class Incoming:
    rows: list[Mapping]
    other_rows: int = 0
    prefixes: dict[str, str] = field(default_factory=dict)
    statements: list[Triple] = field(default_factory=list)
    """About the concepts that the file defines and the thesaurus lacks."""


def read_incoming(path: Path, contents: Contents, encoding: str | None) -> Incoming:
    source = str(path)
    data = read_file(path)
    if data.startswith(_WORKBOOK_MARKS):
        raise InputError(source, "is a workbook or an archive; save it as CSV UTF-8")
    text = decode_text(data, source, encoding)
    syntax = _SYNTAXES.get(path.suffix.lower())
    if syntax is None:
        beside = path.with_suffix(".yml")
        sidecar = decode_text(read_file(beside), str(beside)) if beside.is_file() else None
        found = read_sssom(text, source, sidecar=sidecar)
        return Incoming(found.mappings, len(found.other_rows), found.prefixes)
    if syntax == RdfFormat.RDF_XML and text.lstrip().startswith(("@", "#", "PREFIX")):
        syntax = RdfFormat.TURTLE  # Protégé saves any syntax as .owl
    if syntax == RdfFormat.RDF_XML and _OTHER_OWL_SYNTAX.search(text):
        cause = "is OWL in a syntax that is not RDF; in Protégé, save it as RDF/XML or Turtle"
        raise InputError(source, cause)
    triples = read_triples(text, source, syntax)
    stated = (stated_match(triple, source) for triple in triples)
    rows = [row for row in stated if row and not row.target.startswith(OWL)]  # under owl:Thing
    rows += _rejections(triples, source)
    statements = _new_concepts(triples, contents)
    if not rows and not find_concepts(triples):
        cause = "holds no SKOS concept or match, and no OWL equivalence or subsumption"
        raise InputError(source, cause)
    return Incoming(rows, statements=statements)


def _rejections(triples: Iterable[Triple], source: str) -> Iterator[Mapping]:
    parts: dict[object, dict[str, NamedNode]] = defaultdict(dict)
    for subject, predicate, value in triples:
        if predicate.value in _DENIAL and isinstance(value, NamedNode):
            parts[subject][predicate.value] = value
    for found in parts.values():
        if len(found) == len(_DENIAL):
            term, predicate, target = (found[name] for name in _DENIAL)
            if row := stated_match(Triple(term, predicate, target), source):
                yield replace(row, rejected=True)


def _new_concepts(triples: Sequence[Triple], contents: Contents) -> list[Triple]:
    concept, a_class = NamedNode(f"{SKOS}Concept"), NamedNode(f"{OWL}Class")
    # Our own OWL export calls a lab's concepts classes.
    ground = [
        Triple(triple.subject, triple.predicate, concept)
        if triple.object == a_class and str(triple.subject).startswith(f"<{LAB}")
        else triple
        for triple in dict.fromkeys(triples)
        if is_ground(triple) and not stated_match(triple, "")
    ]
    new = {NamedNode(iri) for iri in find_concepts(ground).keys() - contents.concepts.keys()}
    kept = (SKOS, DCTERMS, TYPE, QUANTITY_KIND)
    found = (t for t in ground if t.subject in new and t.predicate.value.startswith(kept))
    return sorted(found, key=lambda triple: str(triple.subject))


def as_sssom(rows: Iterable[Mapping], contents: Contents, prefixes: dict[str, str]) -> str:
    def labelled(row: Mapping) -> Mapping:
        ends = {"subject_label": row.term, "object_label": row.target}
        concepts = contents.concepts
        details = {
            name: concepts[iri].label if iri in concepts else local_name(iri)
            for name, iri in ends.items()
            if iri in concepts or not iri.isascii()
        }
        if row.shipped:
            details["author_label"] = "model-labelled"
        term, target = map(with_ascii_name, ends.values())
        return replace(row, term=term, target=target, details=details | row.details)

    return write_sssom(new_set(mappings=map(labelled, rows)), prefixes)


def as_skos(contents: Contents) -> Iterator[Triple]:
    yield from contents.statements
    yield from map(assertion, contents.graph.holding)
    yield from denials(contents.rows)


def assertion(row: Mapping) -> Triple:
    return Triple(NamedNode(row.term), NamedNode(row.match.iri), NamedNode(row.target))


def denials(rows: Iterable[Mapping]) -> Iterator[Triple]:
    """SKOS cannot say that a match does not hold; OWL can, and SKOS tools pass over it."""
    for number, row in enumerate(row for row in rows if row.rejected and not is_qualified(row)):
        node = BlankNode(f"rejection{number}")
        ends = (row.term, row.match.iri, row.target)
        facts = [(TYPE, f"{OWL}NegativePropertyAssertion"), *zip(_DENIAL, ends, strict=True)]
        yield from (Triple(node, NamedNode(name), NamedNode(value)) for name, value in facts)


def as_text(triples: Iterable[Triple], syntax: RdfFormat, prefixes: dict[str, str]) -> str:
    ordered = sorted(dict.fromkeys(triples), key=lambda triple: str(triple.subject))
    iris = {part.value for triple in ordered for part in triple if isinstance(part, NamedNode)}
    used = {
        name: namespace
        for name, namespace in prefixes.items()
        if name.isascii() and name.isidentifier() and name[0] != "_"
        if any(iri.startswith(namespace) for iri in iris)
    }
    return (serialize(ordered, format=syntax, prefixes=used) or b"").decode()
