"""The RDF syntaxes, read and written by Oxigraph, which leaves literals as they are."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import PurePath
from typing import IO

from lxml import etree
from pyoxigraph import DefaultGraph, NamedNode, Quad, RdfFormat, Triple, parse, serialize

from maiml_rdf.base.decoding import decode_text, evident_encoding
from maiml_rdf.base.namespaces import FILE, PREFIXES
from maiml_rdf.errors import InputError
from maiml_rdf.rdf.long_literals import parse_quads
from maiml_rdf.xml.parsing import parse_xml

SYNTAXES = {
    "nq": RdfFormat.N_QUADS,
    "trig": RdfFormat.TRIG,
    "ttl": RdfFormat.TURTLE,
    "nt": RdfFormat.N_TRIPLES,
    "jsonld": RdfFormat.JSON_LD,
    "rdf": RdfFormat.RDF_XML,
}
_OTHER_EXTENSIONS = {"json": "jsonld", "owl": "rdf", "nquads": "nq", "turtle": "ttl"}
_WRITTEN_PREFIXES = {name: PREFIXES[name] for name in ("maiml", "mc", "xsd", "unit")}
_OTHER_PREFIXES = PREFIXES | {"dcterms": "http://purl.org/dc/terms/"}
_STATEMENTS_AT_ONCE = 50_000
_PARSER_PLACE = re.compile(r"^Parser error .*?column[s]? \d+(?: and \d+)?: ")
_LINE_OF_QUADS = re.compile(rb"\s*(?:#.*\s*)*+(?:<[^>]*>|_:\S+)\s*<[^>]*>[^\n;]*\.[ \t\r]*(?:\n|$)")


def syntax_by_name(name: str) -> str | None:
    extension = PurePath(name).suffix.lower()[1:]
    return extension if extension in SYNTAXES else _OTHER_EXTENSIONS.get(extension)


def read_rdf(
    data: bytes, source: str, syntax: str | None = None, base: str | None = None
) -> Iterator[Quad]:
    """The quads of ``data``. Nothing is fetched: a remote JSON-LD context is an error."""
    syntax = syntax or syntax_by_name(source)
    if syntax != "rdf" and evident_encoding(data):
        data = decode_text(data, source).encode(errors="surrogatepass")
    syntax = syntax or _syntax_by_content(data)
    if syntax == "rdf":
        # Our XML parser has the guards on entities, and knows every encoding.
        root = parse_xml(data, source)
        if etree.QName(root).localname == "maiml":
            raise InputError(source, "is MaiML, not RDF")
        data = etree.tostring(root, encoding="utf-8")
    try:
        yield from parse_quads(data, SYNTAXES[syntax], base)
    except SyntaxError as error:
        raise unparsable(error, source, SYNTAXES[syntax]) from None
    except MemoryError as error:
        raise InputError(source, f"is too large to parse: {error}") from None


def unparsable(
    error: SyntaxError, source: str, syntax: RdfFormat, lines_before: int = 0
) -> InputError:
    """The parser's complaint, in our words."""
    if "LoadDocumentCallback" in error.msg:
        cause = "its JSON-LD @context is a URL, and remote contexts are never fetched"
        return InputError(source, f"{cause}; put the context itself in the file")
    cause = _PARSER_PLACE.sub("", error.msg)
    line = error.lineno and lines_before + error.lineno
    return InputError(source, f"is not valid {syntax.name}: {cause}", line)


def _syntax_by_content(data: bytes) -> str:
    start = data[:4096].lstrip()
    if re.match(rb"<(\?xml|!|[\w:]+\s+[\w:]+=)", start):
        return "rdf"
    if re.match(rb'\{\s*"|\[\s*\{', start):
        return "jsonld"
    # TriG includes Turtle and N-Triples, so only N-Quads needs telling apart.
    first_line = _LINE_OF_QUADS.match(data[: 1 << 20])
    try:
        has_graph = first_line and any(
            not isinstance(quad.graph_name, DefaultGraph)
            for quad in parse(first_line[0], RdfFormat.N_QUADS)
        )
    except SyntaxError:
        has_graph = False
    return "nq" if has_graph else "trig"


def write_rdf(
    statements: Iterable[Quad] | Iterable[Triple], stream: IO[bytes], syntax: str
) -> None:
    """Syntaxes without named graphs get the triples of all the graphs together."""
    rdf_format = SYNTAXES[syntax]
    if not rdf_format.supports_datasets:
        statements = (s.triple if isinstance(s, Quad) else s for s in statements)
    if syntax in ("ttl", "trig"):
        _write_turtle(iter(statements), stream, rdf_format)
        return
    if syntax != "rdf":
        serialize(statements, stream, rdf_format, prefixes=_WRITTEN_PREFIXES)
        if syntax == "jsonld":
            stream.write(b"\n")
        return
    xml = serialize(statements, None, rdf_format, prefixes=_WRITTEN_PREFIXES) or b""
    # Oxigraph leaves carriage returns bare, and any XML parser would turn them into line feeds.
    stream.write(xml.replace(b"\r", b"&#13;") + b"\n")


def _write_turtle(statements: Iterator[Quad | Triple], stream: IO[bytes], kind: RdfFormat) -> None:
    """With a prefix for each document's nodes. They are declared as we go, so nothing waits."""
    names: dict[str, str] = {}
    while batch := list(islice(statements, _STATEMENTS_AT_ONCE)):
        ends = (end for each in batch for end in (each.subject, each.object))
        nodes = dict.fromkeys(end.value for end in ends if isinstance(end, NamedNode))
        used = {each.predicate.value for each in batch} | {n for n in nodes if n[0] == "h"}
        prefixes = _WRITTEN_PREFIXES | {
            name: start
            for name, start in _OTHER_PREFIXES.items()
            if any(iri.startswith(start) for iri in used)
        }
        for document in dict.fromkeys(n[: n.find("#") + 1] for n in nodes if n.startswith(FILE)):
            if document:
                name = names.setdefault(document, f"doc{len(names) + 1 if names else ''}")
                prefixes[name] = document
        serialize(batch, stream, kind, prefixes=prefixes)  # type: ignore[arg-type]


def write_nquads_as(pieces: Iterable[bytes], stream: IO[bytes], syntax: str) -> None:
    if syntax == "nq":
        stream.writelines(pieces)
    else:
        quads = (quad for piece in pieces for quad in parse_quads(piece, RdfFormat.N_QUADS))
        write_rdf(quads, stream, syntax)
