"""The public pair of conversions."""

import os
from pathlib import Path
from typing import Unpack

import rdflib
from pyoxigraph import RdfFormat

from maiml_rdf.base.files import read_file, read_stream
from maiml_rdf.base.options import OptionKeywords, Options
from maiml_rdf.errors import InputError
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.graph.write.rebuilding import only_file, rebuild, revision
from maiml_rdf.graph.write.stated import GraphIndex, read_index
from maiml_rdf.rdf.long_literals import parse_quads
from maiml_rdf.rdf.rdflib_edge import to_rdflib_graph, triples_of
from maiml_rdf.rdf.syntaxes import SYNTAXES
from maiml_rdf.sources.documents import Source, read_document, source_name


def to_rdf(source: Source, **options: Unpack[OptionKeywords]) -> rdflib.Graph:
    """The graph of one file or bundle. Its ``identifier`` is the ``maiml:File`` node.

    ``source`` is a path, bytes or a binary stream. The options are those of ``to-rdf``.
    Raises `InputError` if it is not well-formed; lesser faults give one `MaimlWarning`.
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
    """
    index = index_of(graph, format)
    if revise or parent is not None:
        return revision(index, only_file(index), parent)
    return rebuild(index, only_file(index)).data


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
