"""MaiML from RDF that a user hands in, which may have been edited or made by hand."""

import hashlib
from pathlib import Path

import rdflib

from maiml_rdf.base.files import write_whole
from maiml_rdf.base.namespaces import FILE
from maiml_rdf.base.options import Location
from maiml_rdf.errors import warn
from maiml_rdf.graph.conversion import index_of
from maiml_rdf.graph.write.rebuilding import files_of, only_file, rebuild, revision
from maiml_rdf.graph.write.stated import GraphIndex, RdfTerm
from maiml_rdf.sources.documents import Source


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
    Warns if a graph that was edited or made by hand gives MaiML that is not valid.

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
    rebuilt = rebuild(index, file)
    if not rebuilt.is_unchanged:
        _warn_unless_valid(rebuilt.data, index.source)
    return revision(index, file, rebuilt, parent) if revise or parent is not None else rebuilt.data


def _warn_unless_valid(maiml: bytes, source: str) -> None:
    from maiml_rdf.validation.inputs import validate  # slow to load, and most graphs are unchanged

    faults = [each for each in validate(maiml).findings if each.severity == "violation"]
    if faults:
        first = f"[{faults[0].rule}] {faults[0].element}: {faults[0].message}"
        more = f" (and {len(faults) - 1:,} more, which `validate` lists)" if faults[1:] else ""
        warn(source, f"the result is not valid MaiML: {first}{more}")


def _name_for(graph: str) -> str:
    """The start of the hash that names the graph, or of a hash of any other name."""
    digest = graph.removeprefix(FILE)
    if len(digest) != 64 or not digest.isalnum():
        digest = hashlib.sha256(graph.encode()).hexdigest()
    return f"{digest[:16]}.maiml"
