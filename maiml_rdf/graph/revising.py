"""An edited graph as a revision of the file that it was made from."""

import hashlib
import re

from maiml_rdf.base.namespaces import FILE
from maiml_rdf.base.options import Options
from maiml_rdf.errors import InputError, warn
from maiml_rdf.graph.backward import rebuild
from maiml_rdf.graph.index import GraphIndex, Term
from maiml_rdf.graph.naming import graph_name
from maiml_rdf.graph.writer import Writer
from maiml_rdf.sources.documents import Source, read_documents, source_name
from maiml_rdf.xml.canonical import CanonicalForm
from maiml_rdf.xml.citations import Citation, cite, signed_digests
from maiml_rdf.xml.editing import serialise
from maiml_rdf.xml.parsing import parse_xml
from maiml_rdf.xml.revisions import NO_UUID, make_revision

_GRAPH_NAME = re.compile(f"{FILE}([0-9a-f]{{64}})")


def revision(index: GraphIndex, file: Term, parent: Source | None = None) -> bytes:
    """The MaiML of ``file``; a revision unless it is unchanged. ``parent`` is its source."""
    rebuilt = rebuild(index, file)
    if rebuilt.is_unchanged:
        warn(index.source, "the graph was not edited, so this is the same document, not a revision")
        return rebuilt.data
    source = _from_graph(index, file) if parent is None else _from_file(parent, file)
    if source is None:
        warn(index.source, NO_UUID)
    make_revision(rebuilt.root, source)
    return serialise(rebuilt.root)


def _from_file(parent: Source, file: Term) -> Citation | None:
    for document in read_documents(parent, Options()):
        if graph_name(CanonicalForm(document.root, len(document.data))) == file.value:
            return cite(document.root, hashlib.sha256(document.data).digest())
    raise InputError(source_name(parent), "is not the file that this graph was made from")


def _from_graph(index: GraphIndex, file: Term) -> Citation | None:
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
