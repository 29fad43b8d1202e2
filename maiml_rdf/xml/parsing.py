"""The one XML parser: lenient about how a file was saved, and closed to the outside world."""

import re
from typing import Any

from lxml import etree

from maiml_rdf.base.decoding import codec_name, decode_text, evident_encoding
from maiml_rdf.base.limits import DEPTH
from maiml_rdf.errors import InputError, warn

Element = etree._Element
BLANKS = " \t\r\n"

_DECLARATION = re.compile(rb"\s*<\?xml\s[^>]*?\?>")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_PLACE = re.compile(r",? line \d+, column \d+.*", re.DOTALL)


class _NothingOutside(etree.Resolver):
    """Answers a request for an external DTD with an empty one."""

    def resolve(self, system_url: str | None, public_id: str | None, context: object, /) -> Any:
        return self.resolve_string("", context)


def parse_xml(data: bytes, source: str, encoding: str | None = None) -> Element:
    """The root element of ``data``; ``encoding`` overrides what its declaration says.

    Internal entities are expanded. No other file is read and no request is made.
    """
    data = _with_declaration_first(_as_utf8(data, source, encoding), source)
    if b"\n" not in data:  # libxml2 reads a lone CR as a line end, but does not count it
        data = data.replace(b"\r", b"\n")
    parser = _parser(recover=False)
    try:
        return etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        faults = [
            entry
            for entry in parser.error_log.filter_from_errors()
            if entry.type_name != "WAR_NS_URI"
        ]
        if not faults and parser.error_log:
            # XML allows any namespace name; only libxml2 insists on an ASCII URI.
            return etree.fromstring(data, _parser(recover=True))
        decode_text(data, source)  # wrong bytes have a clearer message than the parser's
        if not data.strip():
            raise InputError(source, "the file is empty") from None
        if not faults:
            raise InputError(source, f"not well-formed XML: {error.msg}") from None
        raise InputError(source, _explain(faults[0]), faults[0].line) from None


def _parser(*, recover: bool) -> etree.XMLParser:
    parser = etree.XMLParser(
        encoding="utf-8",
        huge_tree=True,  # long values are ordinary; the guard on entity expansion stays on
        resolve_entities="internal",
        attribute_defaults=True,
        no_network=True,
        collect_ids=False,
        recover=recover,
    )
    parser.resolvers.add(_NothingOutside())
    return parser


def _explain(entry: etree._LogEntry) -> str:
    message = _PLACE.sub("", entry.message).strip()
    if "amplification" in message:
        return "its entities expand far beyond the size of the file; expand them before reading it"
    if entry.type_name.endswith("UNDECLARED_ENTITY"):
        return f"{message}; only entities defined inside the file are expanded"
    if "Excessive depth" in message:
        return "elements are nested more than 2,048 deep"
    if message.startswith("Start tag expected"):
        return "not well-formed XML: it does not begin with a tag; is it of another format?"
    return f"not well-formed XML: {message}"


def _as_utf8(data: bytes, source: str, encoding: str | None) -> bytes:
    if encoding or evident_encoding(data):
        actual = evident_encoding(data) or ""
        data = decode_text(data, source, encoding).encode(errors="surrogatepass")
        declaration = _DECLARED_ENCODING.match(data)
        if declaration and actual.startswith("utf-16") and b"16" not in declaration[1]:
            warn(source, f"declares {declaration[1].decode()} but is UTF-16, and was read as that")
        return data
    declaration = _DECLARED_ENCODING.match(data)
    label = declaration[1].decode() if declaration else "utf-8"
    codec = codec_name(label, source)
    if codec == "utf-8":
        return data
    # Editors re-save as UTF-8 and leave the declaration; other text is hardly ever valid UTF-8.
    if codec.startswith(("utf-16", "utf-32")) or (not data.isascii() and _is_utf8(data)):
        warn(source, f"declares {label} but is UTF-8, and was read as UTF-8")
        return data
    return decode_text(data, source, codec).encode(errors="surrogatepass")


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _with_declaration_first(data: bytes, source: str) -> bytes:
    """Drop a declaration that follows blank lines, keeping the line numbers."""
    declaration = _DECLARATION.match(data)
    if declaration is None or data.startswith(b"<"):
        return data
    warn(source, "has blank space before its XML declaration")
    return b"\n" * declaration[0].count(b"\n") + data[declaration.end() :]


def check_depth(root: Element, source: str) -> None:
    depth, limit = 0, DEPTH.value
    for event, element in etree.iterwalk(root, events=("start", "end")):
        depth += 1 if event == "start" else -1
        if depth > limit:
            raise DEPTH.exceeded(source, element.sourceline)


def local_name(element: Element) -> str:
    """The name without its namespace; empty for a comment or processing instruction."""
    tag = element.tag
    return tag.rpartition("}")[2] if isinstance(tag, str) else ""


def text_of(element: Element) -> str:
    """The element's own text, joined across any comments in it."""
    text = element.text or ""
    return text + "".join(child.tail or "" for child in element) if len(element) else text


def namespace_of(element: Element) -> str:
    return str(element.tag).rpartition("}")[0][1:]
