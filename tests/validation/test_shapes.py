"""The shapes as files of their own, and in step with the converter."""

import re
import warnings
from pathlib import Path

import pyshacl
import pytest
import rdflib
from rdflib import SH
from rdflib.collection import Collection

import maiml_rdf
from maiml_rdf.base.files import SHAPES
from maiml_rdf.base.namespaces import MAIML as NAMESPACE
from maiml_rdf.graph.read import faults
from maiml_rdf.validation.lab_shapes import read_profiles
from maiml_rdf.validation.shapes import SHIPPED
from maiml_rdf.xml.schema import (
    CONTAINER_TYPES,
    ELEMENT_TYPES,
    INTEGER_RANGES,
    TEXT_ELEMENTS,
    link_name,
)
from tests.documents import prop
from tests.validation.specimen import specimen

MAIML, OURS = rdflib.Namespace(NAMESPACE), rdflib.Namespace(SHIPPED)
FILES = sorted(SHAPES.glob("*.ttl"))


@pytest.fixture(scope="module")
def shapes():
    graph = rdflib.Graph()
    for path in FILES:
        graph.parse(path)
    return graph


def names(nodes):
    return {node.removeprefix(NAMESPACE) for node in nodes}


def classes_and_predicates(shapes, constraint):
    """Each class that a shape demands ``constraint`` 1 of, with the predicate."""
    for shape in shapes.subjects(constraint, rdflib.Literal(1)):
        path = shapes.value(shape, SH.path)
        path = shapes.value(shapes.value(path, SH.alternativePath), rdflib.RDF.first) or path
        for name in names(shapes.objects(shape, SH.targetClass)):
            yield name, path.removeprefix(NAMESPACE)


def test_the_shapes_are_well_formed_shacl_in_our_vocabulary():
    with warnings.catch_warnings():
        warnings.simplefilter("error", maiml_rdf.MaimlWarning)
        read_profiles(FILES, [])


def test_what_the_schema_requires_is_what_the_shapes_require(shapes):
    required = set()
    for kind in ELEMENT_TYPES.values():
        required |= {(kind.class_name, name) for name, c in kind.children.items() if c.required}
        required |= {(kind.class_name, f.predicate) for f in kind.attributes.values() if f.required}
    assert set(classes_and_predicates(shapes, SH.minCount)) == required


def test_what_may_not_repeat(shapes):
    single = {
        (kind.class_name, link_name(name))
        for kind in ELEMENT_TYPES.values()
        for name, child in kind.children.items()
        if not child.repeats and name not in (*TEXT_ELEMENTS, "EncryptedData")
    }
    assert set(classes_and_predicates(shapes, SH.maxCount)) == single


def test_what_references_point_at(shapes):
    stated = {
        (name, *names(shapes.objects(shape, SH["class"])))
        for shape in shapes.subjects(SH.path, MAIML.ref)
        for name in names(shapes.objects(shape, SH.targetClass))
    }
    assert stated == {
        (kind.class_name, ELEMENT_TYPES[kind.refers_to[0]].class_name)
        for kind in ELEMENT_TYPES.values()
        if len(kind.refers_to) == 1
    }


def test_the_lists_of_types(shapes):
    def listed(shape):
        return names(Collection(shapes, shapes.value(OURS[shape], SH["in"])))

    kinds = CONTAINER_TYPES.values()
    assert listed("NumericType") == {kind.name for kind in kinds if kind.is_numeric}
    assert listed("ContentType") == {kind.name for kind in kinds if kind.is_content}
    assert listed("NumericType") | listed("DateTimeType") == {
        kind.name for kind in kinds if kind.takes("formatString")
    }


def test_the_format_and_range_of_each_type(shapes):
    def stated(kind, constraint):
        path = ~SH.targetNode / SH.property / constraint
        return {value.toPython() for value in shapes.objects(MAIML[kind.name], path)}

    for kind in CONTAINER_TYPES.values():
        if kind.format_pattern:
            assert f"^{kind.format_pattern}$" in stated(kind, SH.pattern)
        limits = stated(kind, SH.minInclusive) | stated(kind, SH.maxInclusive)
        assert limits == set(INTEGER_RANGES.get(kind.item_type, ()))


def test_every_fault_of_the_reader_has_a_shape(shapes):
    source = Path(faults.__file__).read_text(encoding="utf-8")
    recorded = set(re.findall(r'"([a-z]+(?:-[a-z]+)+)"', source))
    targets = {str(n) for n in shapes.objects(None, SH.targetNode) if isinstance(n, rdflib.Literal)}
    assert recorded == targets


def test_a_plain_engine_finds_a_value_that_was_edited_out_of_range(shapes):
    graph = maiml_rdf.to_rdf(specimen(prop("v:a", 7, "byte")).encode())
    assert pyshacl.validate(graph, shacl_graph=shapes)[0]
    node = graph.value(None, MAIML.dataType, MAIML.byteType)
    graph.set((node, MAIML.value, rdflib.Literal(300)))
    _, report, _ = pyshacl.validate(graph, shacl_graph=shapes)
    assert list(report.objects(None, SH.focusNode)) == [node]
