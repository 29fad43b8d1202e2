"""The public conversions of one file, and of graphs back to MaiML."""

import hashlib
import os
from pathlib import Path
from typing import Unpack

import rdflib
from pyoxigraph import RdfFormat

from maiml_rdf.base.files import read_file, read_stream, write_whole
from maiml_rdf.base.namespaces import FILE
from maiml_rdf.base.options import Location, OptionKeywords, Options
from maiml_rdf.errors import InputError
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.graph.write.rebuilding import files_of, only_file, rebuild, revision
from maiml_rdf.graph.write.stated import GraphIndex, RdfTerm, read_index
from maiml_rdf.rdf.long_literals import parse_quads
from maiml_rdf.rdf.rdflib_edge import to_rdflib_graph, triples_of
from maiml_rdf.rdf.syntaxes import SYNTAXES
from maiml_rdf.sources.documents import Source, read_document, source_name


def to_rdf(source: Source, **options: Unpack[OptionKeywords]) -> rdflib.Graph:
    """The graph of one file or bundle. Its ``identifier`` is the ``maiml:File`` node.

    ``source`` is a path, bytes or a binary stream. The options are those of ``to-rdf``.
    Raises `InputError` if it is not well-formed; lesser faults give one `MaimlWarning`.

    >>> graph = to_rdf("examples/lake/aoba-steel.maiml")
    >>> graph.query('ASK { ?term maiml:localName "AccVoltage" }').askAnswer
    True
    """
    settings = Options(**options)
    graph = to_graph(read_document(source, settings), settings)
    graph.warn_of_faults()
    return to_rdflib_graph(parse_quads(graph.nquads, RdfFormat.N_QUADS), graph.name)


def to_maiml(
    graph: rdflib.Graph | Source,
    *,
    format: str | None = None,
    revise: bool = False,
    parent: Source | None = None,
) -> bytes:
    """The MaiML, in UTF-8, of an rdflib graph or dataset, or of RDF as a path, bytes or a stream.

    ``format`` names the RDF's syntax as for ``to-maiml``, where extension or content do not tell.
    With ``revise``, an edited graph gets a new UUID and cites its source. ``parent`` is that source
    file, whose exact bytes an unsigned graph cannot tell; it implies ``revise``.
    Raises `InputError` unless it holds exactly one ``maiml:File`` that XML can express.

    >>> graph = to_rdf("examples/lake/aoba-steel.maiml")
    >>> to_rdf(to_maiml(graph)).identifier == graph.identifier
    True
    """
    index = index_of(graph, format)
    return _maiml_of(index, only_file(index), revise, parent)


def to_maiml_files(
    graph: rdflib.Graph | Source,
    output: Location,
    *,
    format: str | None = None,
    revise: bool = False,
    parent: Source | None = None,
) -> list[Path]:
    """As `to_maiml`, for RDF that may hold several files' graphs. Returns the paths written.

    ``output`` is a folder if it exists as one, or if it has no extension and there are several
    graphs. In a folder, each file is named after its graph.

    >>> _ = to_rdf_file("examples/lake", output="lake.nq")
    >>> len(to_maiml_files("lake.nq", "rebuilt"))
    4
    """
    index, output = index_of(graph, format), Path(output)
    if output.is_dir() or (len(index.files) > 1 and not output.suffix):
        files = {output / _name_for(file.value): file for file in files_of(index)}
    else:
        files = {output: only_file(index)}
    for path, file in files.items():
        maiml = _maiml_of(index, file, revise, parent)
        with write_whole(path) as stream:
            stream.write(maiml)
    return list(files)


def _maiml_of(index: GraphIndex, file: RdfTerm, revise: bool, parent: Source | None) -> bytes:
    if revise or parent is not None:
        return revision(index, file, parent)
    return rebuild(index, file).data


def _name_for(graph: str) -> str:
    """The start of the hash that names the graph, or of a hash of any other name."""
    digest = graph.removeprefix(FILE)
    if len(digest) != 64 or not digest.isalnum():
        digest = hashlib.sha256(graph.encode()).hexdigest()
    return f"{digest[:16]}.maiml"


def index_of(graph: rdflib.Graph | Source, syntax: str | None = None) -> GraphIndex:
    if isinstance(graph, rdflib.Graph):
        return GraphIndex(triples_of(graph, "<graph>"), "<graph>")
    if syntax not in (None, *SYNTAXES):
        raise InputError(str(syntax), f"is no RDF syntax; use one of {', '.join(SYNTAXES)}")
    name = source_name(graph)
    if isinstance(graph, str | os.PathLike):
        data = read_file(Path(graph))
    else:
        data = graph if isinstance(graph, bytes) else read_stream(graph, name)
    return read_index(data, name, syntax)
