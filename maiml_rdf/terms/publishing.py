"""The thesaurus as SSSOM and SKOS for other tools, with its version and authors."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, Triple, serialize

from maiml_rdf.base.namespaces import MAIML
from maiml_rdf.terms.concepts import TYPE
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import DCTERMS, local_name, with_ascii_name
from maiml_rdf.terms.history import read_history
from maiml_rdf.terms.mappings import NO_TERM, OWL, RDFS, SSSOM, Mapping, is_qualified
from maiml_rdf.terms.sssom import EXTENSIONS, cells_of, new_set, write_sssom
from maiml_rdf.terms.thesaurus_files import HISTORY, digest

THESAURUS = "https://w3id.org/maiml-rdf/thesaurus"
DENIAL = {
    "subject_id": f"{OWL}sourceIndividual",
    "predicate_id": f"{OWL}assertionProperty",
    "object_id": f"{OWL}targetIndividual",
}
AXIOM_SLOTS = {
    "subject_id": f"{OWL}annotatedSource",
    "predicate_id": f"{OWL}annotatedProperty",
    "object_id": f"{OWL}annotatedTarget",
    "mapping_date": f"{DCTERMS}created",
    "comment": f"{RDFS}comment",
    "author_id": "http://purl.org/pav/authoredBy",
    **{slot: MAIML + curie.partition(":")[2] for slot, (curie, _) in EXTENSIONS.items()},
    **{
        slot: SSSOM + slot
        for slot in (
            *("predicate_modifier", "mapping_justification", "confidence", "author_label"),
            *("reviewer_id", "reviewer_label", "reviewer_agreement", "mapping_tool"),
        )
    },
}
"""The properties that stand for a row's columns in SSSOM's RDF form."""
_SHIPPED_AUTHOR = "maiml-rdf (model-labelled)"


@dataclass(frozen=True)
class Edition:
    version: str
    """The day of the last decision, if any, and a hash of what the files say."""
    authors: list[str]


def edition_of(contents: Contents) -> Edition:
    decisions = read_history(contents)
    own = (row for row in contents.all_rows if not row.shipped)
    authors = {name for row in own for name in row.details.get("author_label", "").split("|")}
    authors.update(decision.author for decision in decisions)
    shipped = [_SHIPPED_AUTHOR] if any(file.shipped for file in contents.files) else []
    day = max((decision.time[:10] for decision in decisions), default="")
    code = digest(file for file in contents.files if file.path.name != HISTORY)[:12]
    return Edition(f"{day}+{code}" if day else code, [*sorted(filter(None, authors)), *shipped])


def as_sssom(
    rows: Iterable[Mapping],
    contents: Contents,
    prefixes: dict[str, str],
    edition: Edition | None = None,
) -> str:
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
        under = row.under and with_ascii_name(row.under)
        return replace(row, term=term, target=target, under=under, details=details | row.details)

    mapping_set = new_set(mappings=map(labelled, rows))
    if edition:
        mapping_set.metadata["mapping_set_version"] = edition.version
        mapping_set.metadata |= {"creator_label": edition.authors} if edition.authors else {}
    return write_sssom(mapping_set, prefixes)


def as_skos(contents: Contents) -> Iterator[Triple]:
    yield from header(contents)
    yield from contents.statements
    yield from map(assertion, contents.graph.holding)
    yield from beyond_skos(contents)


def header(contents: Contents) -> Iterator[Triple]:
    subject, edition = NamedNode(THESAURUS), edition_of(contents)
    yield Triple(subject, NamedNode(TYPE), NamedNode(f"{OWL}Ontology"))
    yield Triple(subject, NamedNode(f"{OWL}versionInfo"), Literal(edition.version))
    for author in edition.authors:
        yield Triple(subject, NamedNode(f"{DCTERMS}creator"), Literal(author))


def assertion(row: Mapping) -> Triple:
    return Triple(NamedNode(row.term), NamedNode(row.match.iri), NamedNode(row.target))


def beyond_skos(contents: Contents) -> Iterator[Triple]:
    """Rejections and qualified rows, in forms that SKOS tools pass over."""
    for number, row in enumerate(contents.all_rows):
        node, cells = BlankNode(f"row{number}"), cells_of(row)
        if row.target == NO_TERM:
            continue
        if is_qualified(row):
            kind, properties = "Axiom", AXIOM_SLOTS
            if not row.rejected:
                predicate = NamedNode(cells["predicate_id"])
                yield Triple(NamedNode(row.term), predicate, NamedNode(row.target))
        elif row.rejected:
            kind, properties = "NegativePropertyAssertion", DENIAL
        else:
            continue
        yield Triple(node, NamedNode(TYPE), NamedNode(OWL + kind))
        for slot in filter(cells.__contains__, properties):
            is_link = slot.endswith(("_id", "_justification"))
            values = map(NamedNode, cells[slot].split("|")) if is_link else [Literal(cells[slot])]
            yield from (Triple(node, NamedNode(properties[slot]), value) for value in values)


def as_text(triples: Iterable[Triple], syntax: RdfFormat, prefixes: dict[str, str]) -> str:
    ordered = sorted(dict.fromkeys(triples), key=lambda triple: str(triple.subject))
    iris = {part.value for triple in ordered for part in triple if isinstance(part, NamedNode)}
    # A prefixed name that ends in an escaped full stop is valid Turtle, but rdflib refuses it.
    dotted = [iri for iri in iris if iri.endswith(".") and syntax == RdfFormat.TURTLE]
    used = {
        name: namespace
        for name, namespace in prefixes.items()
        if not any(iri.startswith(namespace) for iri in dotted)
        if name.isascii() and name.isidentifier() and name[0] != "_"
        if any(iri.startswith(namespace) for iri in iris)
    }
    return (serialize(ordered, format=syntax, prefixes=used) or b"").decode()
