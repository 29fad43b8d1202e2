"""What a dump says about itself, in VoID and DCAT."""

import hashlib
from collections.abc import Iterator, Sequence

from pyoxigraph import Literal, NamedNode, Triple

from maiml_rdf.base.namespaces import CATALOGUE_GRAPH, CONCEPT, FILE, MAIML, PREFIXES, RDF
from maiml_rdf.errors import InputError
from maiml_rdf.terms.curies import DCTERMS

FORMAT_VERSION = 2
GRAPH = CATALOGUE_GRAPH.replace("catalogue", "description")
DATASETS = CATALOGUE_GRAPH.replace("graph/catalogue", "dump/")
TITLE, SOURCE = NamedNode(f"{DCTERMS}title"), NamedNode(f"{DCTERMS}source")
VERSION = NamedNode(f"{MAIML}formatVersion")

_VOID, _DCAT = "http://rdfs.org/ns/void#", "http://www.w3.org/ns/dcat#"
_TYPE = f"{RDF}type"
_N_QUADS = "https://www.iana.org/assignments/media-types/application/n-quads"
_VOCABULARIES = (MAIML, CONCEPT, *(PREFIXES[name] for name in ("prov", "skos", "qudt")))


def dataset_iri(contents: bytes) -> NamedNode:
    return NamedNode(DATASETS + hashlib.sha256(contents).hexdigest())


def describe(
    dataset: NamedNode, graphs: Sequence[str], title: str | None, license: str | None
) -> list[Triple]:
    files, distribution = (NamedNode(f"{dataset.value}#{part}") for part in ("files", "n-quads"))
    summary = "MaiML (JIS K 0200) documents, a graph each, with their ontology and thesaurus."
    about: list[tuple[str, str | NamedNode | Literal]] = [
        (_TYPE, f"{_VOID}Dataset"),
        (_TYPE, f"{_DCAT}Dataset"),
        (VERSION.value, Literal(FORMAT_VERSION)),
        (TITLE.value, Literal(title or "A maiml-rdf lake")),
        (f"{DCTERMS}description", Literal(summary, language="en")),
        (f"{DCTERMS}conformsTo", MAIML.removesuffix("#")),
        (f"{_DCAT}distribution", distribution),
        (f"{_VOID}uriSpace", Literal(FILE)),
        (f"{_VOID}classPartition", files),
        *((f"{_VOID}vocabulary", name.removesuffix("#")) for name in _VOCABULARIES),
        *((f"{_VOID}rootResource", graph) for graph in graphs),
    ]
    terms = [(f"{DCTERMS}license", _licence(license))] if license else []
    return [
        *_triples(dataset, *about, *terms),
        *_triples(files, (f"{_VOID}class", f"{MAIML}File")),
        *_triples(files, (f"{_VOID}entities", Literal(len(graphs)))),
        *_triples(distribution, (_TYPE, f"{_DCAT}Distribution"), *terms),
        *_triples(distribution, (f"{_DCAT}mediaType", _N_QUADS)),
    ]


def describe_view(dataset: NamedNode, title: str | None, license: str | None) -> list[Triple]:
    name = Literal(title or "A view of a lake")
    about = (_TYPE, f"{_DCAT}Dataset"), (TITLE.value, name), (f"{PREFIXES['rdfs']}label", name)
    terms = [(f"{DCTERMS}license", _licence(license))] if license else []
    return list(_triples(dataset, *about, *terms))


def size(dataset: NamedNode, quads: int) -> Triple:
    return Triple(dataset, NamedNode(f"{_VOID}triples"), Literal(quads))


def _licence(text: str) -> NamedNode:
    try:
        return NamedNode(text)
    except ValueError:
        example = "https://creativecommons.org/licenses/by/4.0/"
        raise InputError("--license", f"{text!r} is not an IRI such as {example}") from None


def _triples(subject: NamedNode, *pairs: tuple[str, str | NamedNode | Literal]) -> Iterator[Triple]:
    for predicate, value in pairs:
        term = NamedNode(value) if isinstance(value, str) else value
        yield Triple(subject, NamedNode(predicate), term)
