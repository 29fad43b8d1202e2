"""The two SHACL engines behind one call: N-Quads in, results out."""

import typing
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, parse

from maiml_rdf.errors import InputError
from maiml_rdf.graph.write.stated import RdfTerm
from maiml_rdf.rdf.long_literals import parse_quads
from maiml_rdf.validation.shapes import SH, Shapes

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
    return _ENGINES[name](shapes, source)


def _compiled(shapes: Shapes, source: str) -> Engine:
    import shacl

    def refused(error: ValueError) -> InputError:
        cause = " ".join(str(error).split())
        return InputError(source, f"{cause}; correct the shape, or try the engine pyshacl")

    try:
        compiled = shacl.Shapes.from_text(shapes.ntriples(), "ntriples")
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

    shapes_graph = to_rdflib_graph(shapes.triples)

    def run(nquads: bytes) -> list[Result]:
        with _rdflib_contained():
            data = to_rdflib_graph(parse_quads(nquads, RdfFormat.N_QUADS))
            try:
                _, report, _ = pyshacl.validate(data, shacl_graph=shapes_graph, advanced=True)
                if isinstance(report, Exception):
                    raise report
            except Exception as error:  # its errors on a faulty shape share no base class
                raise InputError(source, f"pySHACL cannot run the shapes: {error}") from None
        return list(_results_of(Shapes([("", list(triples_of(report, source)))])))

    return run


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
