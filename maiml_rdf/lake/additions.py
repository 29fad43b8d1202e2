"""A lab's own triples, each file of which a lake keeps as a named graph."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat, Triple

from maiml_rdf.base.decoding import readable
from maiml_rdf.base.files import write_whole
from maiml_rdf.base.namespaces import FILE, HOME, LAB_GRAPHS, MAIML, RDF
from maiml_rdf.base.wording import counted
from maiml_rdf.errors import InputError, warn
from maiml_rdf.lake.dump.reading import rdf_syntax, read_quads
from maiml_rdf.lake.ledger import Ledger
from maiml_rdf.rdf.long_literals import parse_quads
from maiml_rdf.rdf.serialising import nquads_in
from maiml_rdf.sources.candidates import SourceCandidate
from maiml_rdf.store.catalogue import AddedGraph
from maiml_rdf.store.holdings import Holdings

_IRI = re.compile(r"[a-z][a-z0-9+.-]*://|urn:|tag:", re.IGNORECASE)
_TYPE, _FILE = NamedNode(f"{RDF}type"), NamedNode(f"{MAIML}File")
_OF_THE_CATALOGUE = {NamedNode(MAIML + name) for name in ("receipt", "addition", "loadedFrom")}

_Term = NamedNode | BlankNode | Literal | Triple


def graph_named(name: str) -> str:
    """An IRI stands as it is. Raises `InputError` if it is not the lab's to use."""
    graph = name if _IRI.match(name) else LAB_GRAPHS + quote(readable(name), safe="")
    if graph == LAB_GRAPHS:
        raise InputError("''", "names no graph; give a word or an IRI")
    if graph.startswith((FILE, HOME)) and not graph.startswith(LAB_GRAPHS):
        raise InputError(name, "is a name that maiml-rdf keeps for its own graphs; choose another")
    try:
        return NamedNode(graph).value
    except ValueError:
        raise InputError(name, "is not a valid IRI") from None


def own_triples(file: SourceCandidate, graph: str, holdings: Holdings) -> set[Triple]:
    """Those of all the file's graphs, less any that would restate a document or the catalogue."""
    if (syntax := rdf_syntax(file)) is None:
        cause = "is not RDF by its name: .ttl, .nt, .nq, .trig, .rdf or .jsonld"
        raise InputError(file.name, f"{cause}; `ingest` takes instruments' files and sheets")
    with file.local() as path:
        triples = set(_without_blank_nodes(read_quads(path, syntax, file.name, graph), graph))
    roots = [each.subject for each in triples if (each.predicate, each.object) == (_TYPE, _FILE)]
    for root in roots:
        if isinstance(root, NamedNode) and root.value in holdings.manifest.graphs:
            held = parse_quads(holdings.nquads(root.value), RdfFormat.N_QUADS)
            triples.difference_update(quad.triple for quad in held)
        elif str(root).startswith(f"<{FILE}"):
            raise InputError(file.name, "holds a document that the lake lacks; `ingest` it first")
    if ours := set(filter(_is_ours_to_say, triples)):
        cause = "your own triples may not use maiml: terms about a document or the lake"
        example = min(str(each.predicate).replace(f"<{MAIML}", "maiml:") for each in ours)
        left_out = f"{counted(len(ours), 'triple')} left out, such as {example.rstrip('>')}"
        warn(file.name, f"{left_out}: {cause}")
    if not (triples := triples - ours):
        raise InputError(file.name, "holds no triples to add")
    return triples


def enter(ledger: Ledger, graph: str, path: str, triples: Iterable[Triple]) -> AddedGraph:
    """In place of any graph of that name."""
    lines = sorted(set(nquads_in(graph, triples).splitlines(keepends=True)))
    nquads = b"".join(lines)
    if cause := ledger.objection_to_graph(nquads):
        raise InputError(path, cause)
    added = AddedGraph(graph, readable(path), hashlib.sha256(nquads).hexdigest(), len(lines))
    with write_whole(ledger.attachments / added.sha256) as stream:
        stream.write(nquads)
    others = [each for each in ledger.manifest.additions if each.graph != graph]
    additions = tuple(sorted([*others, added], key=lambda each: each.graph))
    ledger.manifest = replace(ledger.manifest, additions=additions)
    return added


def additions_named(
    additions: Iterable[AddedGraph], name: str | os.PathLike[str]
) -> list[AddedGraph]:
    """By the graph's name or IRI, or by the name, path or folder of its file."""
    name = os.fspath(name)
    path = os.fspath(Path(name).resolve())
    return [
        each
        for each in additions
        if name in (each.graph, each.name, Path(each.path).name)
        or (name and Path(each.path).is_relative_to(path))
    ]


def _is_ours_to_say(triple: Triple) -> bool:
    subject, predicate, value = triple
    is_our_word = str(value if predicate == _TYPE else predicate).startswith(f"<{MAIML}")
    is_our_node = str(subject).startswith((f"<{FILE}", f"<{HOME}graph/", f"<{HOME}dump/"))
    is_our_node = is_our_node and not str(subject).startswith(f"<{LAB_GRAPHS}")
    return (is_our_word and is_our_node) or predicate in _OF_THE_CATALOGUE or value == _FILE


def _without_blank_nodes(quads: Iterable[Quad], graph: str) -> Iterator[Triple]:
    """A server may take a graph in several parts, and a blank node would then fall apart."""
    start = f"{HOME}.well-known/genid/{hashlib.sha256(graph.encode()).hexdigest()[:12]}-"
    names: dict[BlankNode, NamedNode] = {}

    def named(term: _Term) -> _Term:
        if isinstance(term, Triple):
            return Triple(*map(named, term))  # type: ignore[arg-type]
        if isinstance(term, BlankNode):
            return names.setdefault(term, NamedNode(f"{start}{len(names) + 1}"))
        return term

    return (Triple(*map(named, quad.triple)) for quad in quads)  # type: ignore[arg-type]
