"""The two SHACL engines behind one call: N-Quads in, results out."""

import re
import typing
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, Triple, parse

from maiml_rdf.errors import InputError
from maiml_rdf.graph.write.stated import RdfTerm
from maiml_rdf.rdf.long_literals import parse_quads
from maiml_rdf.validation.shapes import SH, Shapes, as_ntriples

EngineName = typing.Literal["shacl", "pyshacl"]


class Result(NamedTuple):
    """One ``sh:ValidationResult``."""

    focus: RdfTerm
    shape: RdfTerm
    component: str
    severity: str
    value: RdfTerm | None
    messages: tuple[str, ...]


Engine: TypeAlias = Callable[[bytes], list[Result]]


def prepare(name: str, shapes: Shapes, source: str) -> Engine:
    """``source`` is what to blame if the shapes cannot be run."""
    if name not in _ENGINES:
        raise InputError("engine", f"there is no engine {name!r}; choose {' or '.join(_ENGINES)}")
    return (_reference if _needs_reference(shapes) else _ENGINES[name])(shapes, source)


def _needs_reference(shapes: Shapes) -> bool:
    """The compiled engine skips target types, lacks functions, and runs a deactivated query."""
    return any(
        (predicate.value == f"{SH}sparql" and shapes.is_deactivated(value))
        or value.value in (f"{SH}SPARQLTargetType", f"{SH}SPARQLFunction")
        for _, predicate, value in shapes.of_profiles()
    )


def _compiled(shapes: Shapes, source: str) -> Engine:
    import shacl

    def refused(error: ValueError) -> InputError:
        cause = " ".join(str(error).split())
        return InputError(source, f"{cause}; correct the shape, or try the engine pyshacl")

    try:
        compiled = shacl.Shapes.from_text(as_ntriples(shapes.triples).decode(), "ntriples")
    except ValueError as error:
        raise refused(error) from None

    def run(nquads: bytes) -> list[Result]:
        try:
            report = compiled.validate_text(nquads.decode(), "nquads")
        except ValueError as error:
            raise refused(error) from None
        return [
            Result(
                _term(result.focus_node),
                _term(result.source_shape or "_:unknown"),
                result.component_iri,
                result.severity_iri,
                None if result.value is None else _term(result.value),
                tuple(result.messages),
            )
            for result in report.results
        ]

    return run


def _term(ntriples: str) -> RdfTerm:
    if ntriples.startswith("<"):
        return NamedNode(ntriples[1:-1])
    if ntriples.startswith("_:"):
        return BlankNode(ntriples[2:])
    (quad,) = parse(f"<urn:s> <urn:p> {ntriples} .", RdfFormat.N_TRIPLES)
    assert isinstance(quad.object, Literal)
    return quad.object


def _reference(shapes: Shapes, source: str) -> Engine:
    import pyshacl

    from maiml_rdf.rdf.rdflib_edge import to_rdflib_graph, triples_of

    _check_queries(shapes, source)
    shapes_graph = to_rdflib_graph(_with_flags_inline(shapes, source))

    def run(nquads: bytes) -> list[Result]:
        with _rdflib_contained():
            data = to_rdflib_graph(parse_quads(nquads, RdfFormat.N_QUADS))
            try:
                _, report, _ = pyshacl.validate(
                    data, shacl_graph=shapes_graph, advanced=True, inplace=True
                )
                if isinstance(report, Exception):
                    raise report
            except Exception as error:  # its errors on a faulty shape share no base class
                raise InputError(source, f"pySHACL cannot run the shapes: {error}") from None
        return list(_results_of(Shapes([("", list(triples_of(report, source)))])))

    return run


def _check_queries(shapes: Shapes, source: str) -> None:
    """pySHACL reads a query only when a node comes to it."""
    from rdflib.plugins.sparql.parser import parseQuery

    for _, predicate, query in shapes.of_profiles():
        if predicate.value in (f"{SH}select", f"{SH}ask"):
            try:
                parseQuery(query.value.replace("$PATH", "<urn:path>"))
            except Exception as error:  # of pyparsing, which is rdflib's affair
                raise InputError(source, f"a query is not valid SPARQL: {error}") from None


def _with_flags_inline(shapes: Shapes, source: str) -> Iterator[Triple]:
    """pySHACL ignores all flags of a pattern but ``i`` and ``m``."""
    for triple in shapes.triples:
        shape, predicate, value = triple
        if predicate.value == f"{SH}pattern":
            flags = stated.value if (stated := shapes.parameter(shape, "flags")) else ""
            pattern = re.escape(value.value) if "q" in flags else value.value
            if inline := flags.replace("q", ""):
                pattern = f"(?{inline}){pattern}"
            try:
                re.compile(pattern)
            except re.error as error:
                cause = f"pySHACL cannot read the sh:pattern {value.value!r}: {error}"
                raise InputError(source, cause) from None
            yield Triple(shape, predicate, Literal(pattern))
        else:
            yield triple


@contextmanager
def _rdflib_contained() -> Iterator[None]:
    """pySHACL sets a global of rdflib."""
    import rdflib

    from maiml_rdf.rdf.rdflib_edge import without_rdflib_tracebacks

    before = rdflib.NORMALIZE_LITERALS
    try:
        with without_rdflib_tracebacks():
            yield
    finally:
        rdflib.NORMALIZE_LITERALS = before


def _results_of(report: Shapes) -> Iterator[Result]:
    for triple in report.triples:
        node = triple.object
        if triple.predicate.value == f"{SH}result" and isinstance(node, BlankNode):
            about = report.about(node)
            yield Result(
                about[f"{SH}focusNode"][0],
                about[f"{SH}sourceShape"][0],
                about[f"{SH}sourceConstraintComponent"][0].value,
                about[f"{SH}resultSeverity"][0].value,
                report.parameter(node, "value"),
                tuple(message.value for message in about.get(f"{SH}resultMessage", ())),
            )


_ENGINES = {"shacl": _compiled, "pyshacl": _reference}
