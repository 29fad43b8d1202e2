"""Triples to MaiML, and the care that a signed file needs."""

from dataclasses import dataclass

from maiml_rdf.base.limits import allow_for_depth
from maiml_rdf.errors import InputError, warn
from maiml_rdf.graph.forward import FORMAT_VERSION
from maiml_rdf.graph.index import GraphIndex, Term
from maiml_rdf.graph.naming import graph_name
from maiml_rdf.graph.writer import Writer
from maiml_rdf.xml.canonical import CanonicalForm
from maiml_rdf.xml.parsing import Element, parse_xml


@dataclass(frozen=True)
class Rebuilt:
    data: bytes
    root: Element
    is_unchanged: bool
    """It has the canonical XML of the file that the graph was made from."""


def only_file(index: GraphIndex) -> Term:
    if len(index.files) > 1:
        cause = f"holds {len(index.files)} MaiML files; choose one graph, or name a folder with -o"
        raise InputError(index.source, cause)
    return files_of(index)[0]


def files_of(index: GraphIndex) -> list[Term]:
    if not index.files:
        raise InputError(index.source, "holds no maiml:File; make the graph with `to-rdf`")
    return list(index.files)


def rebuild(index: GraphIndex, file: Term) -> Rebuilt:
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
