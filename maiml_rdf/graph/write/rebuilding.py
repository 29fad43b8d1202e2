"""Triples to MaiML: the care that a signed file needs, and an edited graph as a revision."""

import hashlib
import re
from dataclasses import dataclass

from maiml_rdf.base.limits import allow_for_depth
from maiml_rdf.base.namespaces import FILE
from maiml_rdf.base.options import Options
from maiml_rdf.errors import InputError, warn
from maiml_rdf.graph.forward import FORMAT_VERSION
from maiml_rdf.graph.naming import graph_name
from maiml_rdf.graph.write.stated import GraphIndex, RdfTerm
from maiml_rdf.graph.write.writer import Writer
from maiml_rdf.sources.documents import Source, read_documents, source_name
from maiml_rdf.xml.canonical import CanonicalForm
from maiml_rdf.xml.citations import NO_UUID, Citation, cite, make_revision, signed_digests
from maiml_rdf.xml.editing import serialise
from maiml_rdf.xml.parsing import Element, parse_xml


@dataclass(frozen=True)
class Rebuilt:
    data: bytes
    root: Element
    is_unchanged: bool
    """It has the canonical XML of the file that the graph was made from."""


def only_file(index: GraphIndex) -> RdfTerm:
    if len(index.files) > 1:
        cause = f"holds {len(index.files)} MaiML files; choose one graph, or name a folder with -o"
        raise InputError(index.source, cause)
    return files_of(index)[0]


def files_of(index: GraphIndex) -> list[RdfTerm]:
    if not index.files:
        raise InputError(index.source, "holds no maiml:File; make the graph with `to-rdf`")
    return list(index.files)


def rebuild(index: GraphIndex, file: RdfTerm) -> Rebuilt:
    about = index.descriptions[file]
    version = index.text(file, about, "formatVersion")
    if version not in (None, str(FORMAT_VERSION)):
        cause = f"is a graph of format version {version}, and this release reads {FORMAT_VERSION}"
        raise InputError(index.source, f"{cause}; upgrade maiml-rdf")
    allow_for_depth()
    writer = Writer(index, file)
    data = writer.write()
    root = _parsed(data, index.source)
    is_unchanged = graph_name(CanonicalForm(root, len(data))) == file.value
    if writer.is_signed and not is_unchanged:
        if "layout" in about:
            warn(index.source, "the graph was edited, so its signature is dropped")
            data = Writer(index, file, keep_signature=False).write()
            root = _parsed(data, index.source)
        else:
            warn(index.source, "without maiml:layout the signature is kept but cannot verify")
    return Rebuilt(data, root, is_unchanged)


def _parsed(data: bytes, source: str) -> Element:
    try:
        return parse_xml(data, source)
    except InputError as error:
        line = data.split(b"\n")[(error.line or 1) - 1].strip()[:80]
        cause = f"cannot be written as XML, near {line.decode(errors='replace')!r}: {error.cause}"
        raise InputError(source, cause) from None


_GRAPH_NAME = re.compile(f"{FILE}([0-9a-f]{{64}})")


def revision(index: GraphIndex, file: RdfTerm, rebuilt: Rebuilt, parent: Source | None) -> bytes:
    """The MaiML of ``file``; a revision unless it is unchanged. ``parent`` is its source."""
    if rebuilt.is_unchanged:
        warn(index.source, "the graph was not edited, so this is the same document, not a revision")
        return rebuilt.data
    source = _from_graph(index, file) if parent is None else _from_file(parent, file)
    if source is None:
        warn(index.source, NO_UUID)
    make_revision(rebuilt.root, source)
    return serialise(rebuilt.root)


def _from_file(parent: Source, file: RdfTerm) -> Citation | None:
    for document in read_documents(parent, Options()):
        if graph_name(CanonicalForm(document.root, len(document.data))) == file.value:
            return cite(document.root, hashlib.sha256(document.data).digest())
    raise InputError(source_name(parent), "is not the file that this graph was made from")


def _from_graph(index: GraphIndex, file: RdfTerm) -> Citation | None:
    name = _GRAPH_NAME.fullmatch(file.value)
    if name is None:
        raise InputError(index.source, "was not made from a file, so it can be no revision of one")
    with_signature = parse_xml(Writer(index, file).write(), index.source)
    citation = cite(with_signature, bytes.fromhex(name[1]))
    if citation and not any(signed_digests(with_signature)):
        cause = (
            "a graph lacks the hash of its file's bytes, so `parent` has that of its canonical XML"
        )
        warn(
            index.source, f"{cause}, which other tools may not accept; give the file with --parent"
        )
    return citation
