"""One file as an rdflib graph, and RDF in any form as an index of its statements."""

import os
from pathlib import Path
from typing import Unpack

import rdflib
from pyoxigraph import RdfFormat

from maiml_rdf.base.files import read_file, read_stream
from maiml_rdf.base.options import OptionKeywords, Options
from maiml_rdf.errors import InputError
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.graph.write.stated import GraphIndex, read_index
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
