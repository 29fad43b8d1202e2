"""Every value of the source is in the output, whether or not the importer knows it."""

import base64
import re
from copy import deepcopy

import numpy as np
import pytest
from lxml import etree

from maiml_rdf.xml.parsing import local_name, parse_xml, text_of
from tests.importers.output import EXAMPLE_NAMES, EXAMPLES, saved_as

# What the output says by the type, the size or the absence of a value instead.
STRUCTURAL = {"parameterType", "DataType", "ArrayType", "Count", "nil"}
PACKED = {"Int32": "<i4", "Int64": "<i8", "Float32": "<f4", "Float64": "<f8"}


def comparable(text):
    try:
        return repr(float(text))
    except ValueError:
        return " ".join(text.split()).lower()


def source_values(root):
    for element in root.iter("*"):
        for name, value in element.items():
            if name.rpartition("}")[2] not in STRUCTURAL:
                yield value
        name, text = local_name(element), text_of(element)
        if name == "EncodedValueSet" and element.getparent().get("seriesType") in PACKED:
            item = PACKED[element.getparent().get("seriesType")]
            yield from map(repr, np.frombuffer(base64.b64decode(text), item).tolist())
        elif name == "array":
            yield from text.split(element.get("delimiter"))
        else:
            yield text


def output_values(output):
    for element in output.element.iter("{*}value", "{*}description"):
        yield element.text or ""
        yield from re.split(r"[\s=;]+", element.text or "")
    for container in output.element.iter("{*}property", "{*}content"):
        yield container.get("units", "")
        yield container.get("key").partition(":")[2]
        yield container.get("key").partition(".")[2]


def test_every_value_is_in_the_output(any_file, imported):
    kept = set(map(comparable, output_values(imported(any_file))))
    root = parse_xml(any_file.read_bytes(), any_file.name)
    assert set(map(comparable, source_values(root))) - kept - {""} == set()


def with_attribute(element):
    element.set("vendorNote", "needle")


def with_child(element):
    etree.SubElement(element, "VendorNote").text = "needle"


def with_grandchild(element):
    etree.SubElement(etree.SubElement(element, "VendorGroup"), "Note").set("says", "needle")


def with_stray_text(element):
    element[-1].tail = "needle"


@pytest.mark.parametrize("add", [with_attribute, with_child, with_grandchild, with_stray_text])
@pytest.mark.parametrize("name", EXAMPLE_NAMES)
def test_unknown_items_are_kept_wherever_they_stand(name, add, imported, tmp_path):
    original = etree.parse(EXAMPLES / name).getroot()
    places = {}
    for index, element in enumerate(original.iter("*")):
        is_a_new_axis = element.tag == "Dimensions" and add in (with_child, with_grandchild)
        if (len(element) or add is not with_stray_text) and not is_a_new_axis:
            path = [local_name(each) for each in (element, *element.iterancestors())]
            places.setdefault("/".join(path[2::-1]), index)
    lost = []
    for place, index in places.items():
        root = deepcopy(original)
        add(list(root.iter("*"))[index])
        if "needle" not in str(imported(saved_as(tmp_path, name, etree.tostring(root)))):
            lost.append(place)
    assert not lost, lost
