"""A small valid document that uses every element, attribute and container type of MaiML."""

import itertools
import re

from maiml_rdf.xml.schema import CONTAINER_TYPES, INTEGER_RANGES, Shape

_VALUES = {
    **dict.fromkeys(INTEGER_RANGES, "7"),
    "string": "steel",
    "token": "a b",
    "decimal": "1.5",
    "double": "1.5E3",
    "float": "-2.5",
    "boolean": "true",
    "dateTime": "2024-02-29T09:30:00+09:00",
    "base64Binary": "AAEC",
    "hexBinary": "0aFF",
    "uuid": "7830a6c8-446e-42f3-8f22-2cc70ba27516",
    "language": "en-US",
    "ID": "stated",
    "IDREF": "stated",
    "QName": "v:name",
    "anyURI": "https://example.org/a?b#c",
}
_FORMATS = {
    **dict.fromkeys(INTEGER_RANGES, "0"),
    "decimal": "0.0",
    "double": "0.0E0",
    "float": "0.0",
    "dateTime": "YYYY-MM-DDThh:mm:ssTZD",
}
HASH = "4PPQgj3AYbeDqk+HLw6sK3dugZvfh8mXFXvDtN8k7Gs="

SIGNATURE = """<Signature xmlns="http://www.w3.org/2000/09/xmldsig#" Id="signature">
<SignedInfo>
<CanonicalizationMethod Algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315"/>
<SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>
<Reference URI=""><Transforms>
<Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/></Transforms>
<DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><DigestValue>AAEC</DigestValue>
</Reference>
</SignedInfo>
<SignatureValue>AAEC</SignatureValue>
<KeyInfo><KeyValue>
<DSAKeyValue><P>AAEC</P><Q>AAEC</Q><G>AAEC</G><Y>AAEC</Y></DSAKeyValue></KeyValue>
<X509Data><X509Certificate>AAEC</X509Certificate></X509Data></KeyInfo>
</Signature>"""
ENCRYPTED = """<EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#">
<EncryptionMethod Algorithm="http://www.w3.org/2001/04/xmlenc#aes256-cbc"/>
<KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#"><KeyName>lab</KeyName></KeyInfo>
<CipherData><CipherValue>AAEC</CipherValue></CipherData>
</EncryptedData>"""
COMPLETE = (
    '<property xsi:type="stringType" key="lifecycle:transition"><value>complete</value></property>'
)

_DOCUMENT = f"""<maiml xmlns="http://www.maiml.org/schemas" \
xmlns:v="https://vendor.example/terms#" \
xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xs="http://www.w3.org/2001/XMLSchema" \
xmlns:lifecycle="http://www.xes-standard.org/lifecycle.xesext#" \
version="1.0" features="nested-attributes" xsi:type="maimlRootType">
<document id="document">{SIGNATURE}
@<name>v:Document</name><description>A specimen</description><annotation>Made up</annotation>
<creator id="creator">@<vendorRef id="vendorRef" ref="vendor"/>
<instrumentRef id="instrumentRef" ref="instrument"/></creator>
<vendor id="vendor">@</vendor>
<owner id="owner">@<childUri>a.txt</childUri><childHash>AAEC</childHash>
<childUuid>{_VALUES["uuid"]}</childUuid>{ENCRYPTED}</owner>
<instrument id="instrument">@</instrument>
<date>2024-08-01T09:30:00+09:00</date>
<chain key="v">@<hash>{HASH}</hash><chain>@<hash>{HASH}</hash></chain></chain>
<parent key="revised">@<hash method="SHA-256">{HASH}</hash></parent>
</document>
<protocol id="protocol">@
<method id="method">@
<pnml id="net">@<place id="in"><name>v:In</name></place><place id="out"/>
<transition id="measure"/>
<arc id="arc1" source="in" target="measure"/>
<arc id="arc2" source="measure" target="out"/>
</pnml>
<program id="program">@
<instruction id="instruction">@<transitionRef id="transitionRef" ref="measure"/></instruction>
<resultTemplate id="resultTemplate">@<placeRef id="placeRef1" ref="out"/></resultTemplate>
</program>
<conditionTemplate id="conditionTemplate">@
<placeRef id="placeRef2" ref="in" initialMarking="true"/></conditionTemplate>
</method>
<materialTemplate id="base">@<placeRef id="placeRef3" ref="in"/></materialTemplate>
<materialTemplate id="materialTemplate">@<placeRef id="placeRef4" ref="in"/>
<templateRef id="templateRef" ref="base"/></materialTemplate>
</protocol>
<data id="data">@
<results id="results">@
<material id="first" ref="base">@</material>
<material id="material" ref="materialTemplate">@
<instanceRef id="instanceRef" ref="first"/></material>
<condition id="condition" ref="conditionTemplate">@
<!-- containers -->
</condition>
<result id="result" ref="resultTemplate">@
<insertion><uri>image.png</uri><hash>{HASH}</hash>@<format>image/png</format></insertion>
<property xsi:type="doubleType" key="v:nil"><value xsi:nil="true"/></property>
<property xsi:type="doubleType" key="v:secret">{ENCRYPTED}</property>
<property xsi:type="doubleType" key="v:length" units="mm">
<description>Length</description><value>2.5</value>
<uncertainty xsi:type="doubleType" key="v:spread"><value>0.1</value></uncertainty>
<content xsi:type="contentIntListType" key="v:x" id="x" size="2"><value>1 2</value></content>
<content xsi:type="contentIntListType" key="v:y" ref="x" axis="y"><value>3 4</value></content>
</property>
</result>
</results>
</data>
<eventLog id="eventLog">@
<log id="log" ref="method">@
<extension name="Lifecycle" prefix="lifecycle" uri="http://www.xes-standard.org/lifecycle.xesext"/>
<global scope="event"><property xsi:type="stringType" key="v:shift"/></global>
<classifier name="Activity" scope="event" keys="lifecycle:transition"/>
<trace id="trace" ref="program">@
<event id="event" ref="instruction">@
{COMPLETE}
<resultsRef id="resultsRef" ref="results"/><creatorRef id="creatorRef" ref="creator"/>
<ownerRef id="ownerRef" ref="owner"/></event>
</trace>
</log>
</eventLog>
</maiml>"""


def specimen(containers=""):
    """``containers`` go into the condition."""
    numbers = itertools.count(1)
    text = re.sub("@", lambda _: f"<uuid>{uuid(next(numbers))}</uuid>", _DOCUMENT)
    return text.replace("<!-- containers -->", containers)


def uuid(number):
    return f"00000000-0000-4000-8000-{number:012}"


def every_container():
    by_element = sorted(CONTAINER_TYPES.values(), key=lambda kind: kind.is_content)
    return "\n".join(map(_container, by_element))


def _container(kind):
    name = "content" if kind.is_content else "property"
    item = _VALUES[kind.item_type]
    texts = {
        Shape.NONE: [],
        Shape.SINGLE: [item],
        Shape.LIST: [f"{item} {item}", item],
        Shape.ENUMERATION: [item] * 3,
    }[kind.shape]
    attributes = ' size="3"' * kind.is_content + ' units="mm" scaleFactor="1"' * kind.is_numeric
    if kind.item_type in _FORMATS:
        attributes += f' formatString="{_FORMATS[kind.item_type]}"'
    values = "".join(f"<value>{text}</value>" for text in texts)
    return f'<{name} xsi:type="{kind.name}" key="v:{kind.name}"{attributes}>{values}</{name}>'


def changed(old, new, text=None):
    text = text or specimen()
    assert old in text
    return text.replace(old, new, 1)
