"""Findings as the report graph that the SHACL standard defines."""

import rdflib
from pyoxigraph import BlankNode
from rdflib import RDF, SH, BNode, Literal, URIRef
from rdflib.term import Identifier

from maiml_rdf.base import namespaces
from maiml_rdf.graph.write.stated import RdfTerm
from maiml_rdf.rdf.rdflib_edge import to_rdflib, to_rdflib_graph
from maiml_rdf.validation import shapes as shacl
from maiml_rdf.validation.engines import Result
from maiml_rdf.validation.findings import Finding

MAIML = rdflib.Namespace(namespaces.MAIML)
# Of SHACL 1.2. It says that `sh:conforms` passes over warnings.
_DISALLOWS = URIRef(f"{shacl.SH}conformanceDisallows")


def shacl_report(findings: list[Finding], shapes: shacl.Shapes) -> rdflib.Graph:
    graph = to_rdflib_graph(())
    graph.bind("shapes", shacl.SHIPPED)
    report = BNode("report")
    graph.add((report, RDF.type, SH.ValidationReport))
    graph.add((report, SH.conforms, Literal(all(f.severity != "violation" for f in findings))))
    graph.add((report, _DISALLOWS, SH.Violation))
    results = [(finding, result) for finding in findings for result in finding._results]
    for number, (finding, result) in enumerate(results):
        node = BNode(f"result{number:09}")
        graph.add((report, SH.result, node))
        for predicate, value in _statements(finding, result).items():
            if value is not None:
                graph.add((node, predicate, value))
        if path := shapes.parameter(result.shape, "path"):
            graph.add((node, SH.resultPath, _copied(path, node, shapes, graph)))
    return graph


def _statements(finding: Finding, result: Result) -> dict[URIRef, Identifier | None]:
    shape = result.shape.value
    is_unnamed = shape.startswith(shacl.UNNAMED)
    return {
        RDF.type: SH.ValidationResult,
        SH.focusNode: to_rdflib(result.focus),
        SH.sourceShape: BNode(shape.removeprefix(shacl.UNNAMED)) if is_unnamed else URIRef(shape),
        SH.sourceConstraintComponent: URIRef(result.component),
        SH.resultSeverity: URIRef(result.severity),
        SH.resultMessage: Literal(finding.message),
        SH.value: None if result.value is None else to_rdflib(result.value),
        MAIML.rule: Literal(finding.rule),
        MAIML.inFile: Literal(finding.file),
        MAIML.line: Literal(finding.line) if finding.line else None,
    }


def _copied(path: RdfTerm, result: BNode, shapes: shacl.Shapes, graph: rdflib.Graph) -> Identifier:
    """Each result gets its own copy of a path, so that Turtle can write it in place."""
    if not isinstance(path, BlankNode):
        return to_rdflib(path)
    copy = BNode(f"{result}{path.value}")
    if (copy, None, None) not in graph:
        for predicate, values in shapes.about(path).items():
            for value in values:
                graph.add((copy, URIRef(predicate), _copied(value, result, shapes, graph)))
    return copy
