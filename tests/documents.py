"""Small documents for tests, and the comparison that round trips are judged by."""

import re
from pathlib import Path
from xml.etree.ElementTree import canonicalize

from lxml import etree

from maiml_rdf.xml.schema import TEXT_ELEMENTS

EXAMPLES = Path(__file__).parents[1] / "examples"
REAL_MAIML = [
    "GC-MS.maiml.zip",
    "XRF.maiml.zip",
    "hplc_protocol.maiml",
    "sem_irregular.maiml",
    "sem_no_namespace.maiml",
    "sem_protocol_irregular.maiml",
    "skeleton.maiml",
]
TERMS = "https://vendor.example/terms#"
_TEXT = {*TEXT_ELEMENTS, "hash"}


def canonical(data, *, layout=True):
    """Canonical XML; without ``layout``, less comments, indentation and the division of lists."""
    if layout:
        try:
            return etree.tostring(etree.fromstring(data).getroottree(), method="c14n")
        except etree.C14NError:  # libxml2 refuses relative namespace names
            return canonicalize(data, with_comments=True)
    root = etree.fromstring(data, etree.XMLParser(remove_comments=True, remove_pis=True))
    for element in root.iter():
        values = element.findall("{*}value")
        if "ListType" in "".join(v for k, v in element.items() if k.endswith("}type")) and values:
            items = (re.findall(r"[^ \t\r\n]+", value.text or "") for value in values)
            values[0].text = " ".join(item for found in items for item in found)
            for value in values[1:]:
                element.remove(value)
        if etree.QName(element).localname not in _TEXT and not (element.text or "").strip():
            element.text = None
        if not (element.tail or "").strip():
            element.tail = None
    return canonical(etree.tostring(root))


def prop(key, value, type="double", inside="", **attributes):
    extra = "".join(f' {name}="{text}"' for name, text in attributes.items())
    value = "" if value is None else f"<value>{value}</value>"
    return f'<property xsi:type="{type}Type" key="{key}"{extra}>{value}{inside}</property>'


def column(key, items, type="Double", **attributes):
    extra = "".join(f' {name}="{text}"' for name, text in attributes.items())
    start = f'<content xsi:type="content{type}ListType" key="{key}"{extra}>'
    return f"{start}<value>{items}</value></content>"


def document(condition="", template="", *, more_templates="", more_instances="", number=0):
    """A document with one condition and its template. ``number`` gives it another UUID."""
    return f"""<maiml xmlns="http://www.maiml.org/schemas" xmlns:v="{TERMS}"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="1.0" xsi:type="maimlRootType">
  <document id="d"><uuid>00000000-0000-4000-8000-{number:012}</uuid>
    <creator id="c"><vendorRef id="vr" ref="v"/></creator>
    <vendor id="v"><uuid>00000000-0000-4000-9000-000000000001</uuid><name>v:Maker</name></vendor>
  </document>
  <protocol id="p"><conditionTemplate id="t">{template}</conditionTemplate>{more_templates}
  </protocol>
  <data id="data"><results id="r">
    <condition id="i" ref="t">{condition}</condition>{more_instances}
  </results></data>
</maiml>""".encode()
