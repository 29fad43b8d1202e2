"""Virtuoso, which rounds numbers, has graphs of its own, and is slow to read long Turtle."""

import io
import re
from collections.abc import Iterator, Sequence
from decimal import Context, Decimal, InvalidOperation

from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, parse

from maiml_rdf.base.namespaces import MAIML, XSD
from maiml_rdf.errors import warn
from maiml_rdf.rdf.sparql import keywords
from maiml_rdf.rdf.syntaxes import write_rdf
from maiml_rdf.store.remote.clauses import Select
from maiml_rdf.store.remote.dialects import TURTLE, Dialect
from maiml_rdf.store.remote.json_results import Binding, Row, Value
from maiml_rdf.store.remote.server_format import HOUSEKEEPING
from maiml_rdf.store.remote.virtuoso_queries import (
    with_clauses_mended,
    with_subqueries_mended,
    with_wide_constants,
)

SYSTEM_GRAPH = "http://www.openlinksw.com/schemas/virtrdf#"
_HIDDEN = (
    *(HOUSEKEEPING, SYSTEM_GRAPH, "http://www.w3.org/ns/ldp#"),
    *("http://localuriqaserver/sparql", "http://localhost:8890/sparql"),
    "http://localhost:8890/DAV/",
)
_DIGITS = "__digits"
_EXTREME = re.compile(r"(?i)\b(MIN|MAX)\s*\(\s*(?:DISTINCT\s*)?([?$]\w+)\s*\)\s*AS\s*[?$](\w+)")
_LONG_LINE = 1 << 16
_NOT_IN_XML = re.compile(rb"(?<!\\)(?:\\\\)*\\(?:[bf]|u00[01]|uFFF[EF])")
_LARGE_INTEGER = re.compile(rb'"(-?\d{10,18})"\^\^<%sinteger> \.$' % XSD.encode(), re.MULTILINE)
_VALUE, _TEXT, _DECIMAL = map(NamedNode, (f"{MAIML}value", f"{MAIML}text", f"{XSD}decimal"))
_DECIMAL_TYPE = NamedNode(f"{MAIML}decimalType")
_DECIMAL_STEP = Decimal("1e-15")
_DECIMAL_DIGITS = 40


class Virtuoso(Dialect):
    update_path = "sparql-auth"
    graph_store_path = "sparql-graph-crud-auth"
    union_parameters = ()
    longest_line = 10_000_000  # a longer literal cannot be read back, and can crash the server

    def preamble(self, query: str) -> str:
        """Hides the graphs that are not the lake's. With it, a ``GRAPH`` would match nothing."""
        if "GRAPH" in keywords(query):
            return ""
        return "".join(f"DEFINE input:default-graph-exclude <{graph}> " for graph in _HIDDEN)

    def adapt(self, query: str) -> str:
        return with_wide_constants(with_subqueries_mended(query))

    def adapt_clauses(self, select: Select) -> Select:
        return with_clauses_mended(select)

    def in_full(self, select: Select, variables: Sequence[str]) -> Select:
        """Its results have six digits, so each column gets a twin with all seventeen."""
        columns = " ".join(
            f"?{name} (IF(bif:isdouble(?{name}) || bif:isfloat(?{name}), "
            f'bif:sprintf("%.17g", ?{name}), "") AS ?{name}{_DIGITS})'
            for name in variables
        )
        return Select.over(select, columns or "*")

    def mend_binding(self, binding: Binding) -> Binding:
        for name, cell in binding.items():
            twin = binding.get(name + _DIGITS)
            if twin and twin["value"][-1:].isdigit():
                cell["value"] = twin["value"]
        return binding

    def warn_of_answer(self, query: str, variables: Sequence[str], rows: Sequence[Row]) -> None:
        """It compares stored texts and IRIs by their numbers in the store, unless given a STR."""
        for function, argument, name in _EXTREME.findall(query):
            if name in variables and any(_may_be_text(row[variables.index(name)]) for row in rows):
                cause = f"Virtuoso's {function}({argument}) is unreliable for texts and IRIs"
                warn("query", f"{cause}; for those, write {function}(STR({argument}))")

    def mend_graph(self, quads: list[Quad]) -> list[Quad]:
        """It cuts decimals short, which would pass for edits, and makes decimals of integers."""
        texts = {quad.subject: quad.object for quad in quads if quad.predicate == _TEXT}
        decimals = {quad.subject for quad in quads if quad.object == _DECIMAL_TYPE}
        for index, (subject, predicate, value, graph) in enumerate(quads):
            if not isinstance(value, Literal) or value.datatype != _DECIMAL:
                continue
            text = texts.get(subject) if predicate == _VALUE else None
            if isinstance(text, Literal) and _is_cut_from(value.value, text.value):
                value = Literal(text.value.strip(), datatype=_DECIMAL)
            elif re.fullmatch(r"-?\d{10,}", value.value) and subject not in decimals:
                value = Literal(int(value.value))
            quads[index] = Quad(subject, predicate, value, graph)
        return quads

    def uploads(self, ntriples: bytes) -> Iterator[tuple[bytes, str]]:
        """Its Turtle reader takes quadratic time over one literal, and its XML reader does not."""
        ntriples = _LARGE_INTEGER.sub(rb"\1 .", ntriples)  # in quotes, it would become a decimal
        short, long = list[bytes](), list[bytes]()
        for line in ntriples.split(b"\n"):
            (long if len(line) > _LONG_LINE and not _NOT_IN_XML.search(line) else short).append(
                line
            )
        for body, _ in super().uploads(b"\n".join(short)):
            # It tells the syntax by the start of the body, whatever the media type says.
            yield f"@prefix maiml: <{MAIML}> .\n".encode() + body, TURTLE
        for line in long:
            xml = io.BytesIO()
            write_rdf(parse(line, RdfFormat.N_TRIPLES), xml, "rdf")
            yield xml.getvalue(), "application/rdf+xml"


def _may_be_text(value: Value | None) -> bool:
    """The least of some texts can also come back unbound."""
    if isinstance(value, Literal):
        return bool(value.language) or value.datatype.value in (f"{XSD}string", f"{XSD}anyURI")
    return True


def _is_cut_from(stored: str, written: str) -> bool:
    try:
        kept, exact = Decimal(stored), Decimal(written)
        if kept.is_infinite():
            return exact.adjusted() >= _DECIMAL_DIGITS
        step = max(_DECIMAL_STEP, Decimal(1).scaleb(exact.adjusted() + 1 - _DECIMAL_DIGITS))
        return 0 < abs(Context(prec=len(written) + len(stored)).subtract(exact, kept)) < step
    except InvalidOperation:
        return False
