"""Random documents over the whole schema, saved in every way that XML allows."""

import base64
import uuid
from xml.sax.saxutils import escape, quoteattr

from hypothesis import strategies as st

from maiml_rdf.xml import schema
from maiml_rdf.xml.schema import CONTAINER_TYPES, CONTAINERS, ELEMENT_TYPES, Kind, Shape

_SIGNATURE = """<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"><SignedInfo>
<CanonicalizationMethod Algorithm="urn:c"/><SignatureMethod Algorithm="urn:s"/><Reference URI="">
<DigestMethod Algorithm="urn:d"/><DigestValue>AAAA</DigestValue></Reference></SignedInfo>
<SignatureValue>AAAA</SignatureValue></Signature>"""
_ENCRYPTED = """<e:EncryptedData xmlns:e="http://www.w3.org/2001/04/xmlenc#"><e:CipherData>
<e:CipherValue>AAAA</e:CipherValue></e:CipherData></e:EncryptedData>"""
_SECRET = ("childUri", "childHash", "childUuid", "EncryptedData")
_DECIMALS = [
    "0",
    "-0.0",
    "1.50",
    "+007.",
    ".5",
    "0.1234567890123456789012",
    "12345678901234567890.5",
]
_DOUBLES = [*_DECIMALS, "1E3", "-2.5e-7", "INF", "-INF", "NaN", "1e400", "4.9e-324", "16777217"]
_SAMPLES = {
    "decimal": _DECIMALS,
    "double": _DOUBLES,
    "float": _DOUBLES,
    "boolean": ["true", "false", "1", "0"],
    "dateTime": [
        "2024-08-01T09:30:00+09:00",
        "2024-02-29T24:00:00",
        "0001-01-01T00:00:00Z",
        "2024-08-01T09:30:00.123456789-00:00",
        "12024-08-01T09:30:00.50+00:00",
    ],
    "hexBinary": ["00ff", "AbCd"],
    "base64Binary": ["AAAA", "YQ=="],
    "language": ["ja", "en-US"],
    "anyURI": ["https://a.example/b?c=d&e#f", "./a%20b.tif", "データ.csv"],
    "QName": ["v:a", "w:b", "u:c", "plain", "v:温度", "same:a"],
}
_ATTRIBUTES = {"version": "1.0", "features": "nested-attributes", "scope": "event", "keys": "a"}
_ATTRIBUTES |= {"name": "Concept", "prefix": "concept", "uri": "urn:x", "method": "SHA-256"}
_ATTRIBUTES |= {"key": "revised", "axis": "x", "scaleFactor": "1E-3", "initialMarking": "1"}
_ATTRIBUTES |= {"relationType": "uses"}
_NAMESPACES = {
    "xsi": schema.XSI_NAMESPACE,
    "v": "https://vendor.example/terms#",
    "same": "https://vendor.example/terms#",
    "w": "https://vendor.example/w",
    "u": "urn:vendor:u",
}
_CHARACTERS = st.characters(
    codec="utf-8", exclude_categories=["Cc"], exclude_characters="\ufffe\uffff"
)
_TEXTS = st.lists(st.text(_CHARACTERS | st.sampled_from("\t\n\r <>&\"'\\]\x85\u2028")), min_size=3)


def documents(*, faulty=False):
    return st.builds(
        lambda random, texts: Generator(random, texts, faulty).document(),
        st.randoms(use_true_random=True),
        _TEXTS,
    )


class Generator:
    def __init__(self, random, texts, faulty=False):
        self.random, self.texts, self.faulty = random, texts, faulty
        self.prefix = random.choice(["", "", "m:"])
        self.indent = random.choice([None, "  ", "\t"])
        self.ids = 0
        self.is_protocol = random.random() < 0.2

    def document(self):
        return f"{self.remark()}{self.element('maiml', 0)}{self.remark()}".encode()

    def chance(self, probability):
        return self.random.random() < probability

    def slip(self):
        return self.faulty and self.chance(0.03)

    def remark(self):
        return self.random.choice(["<!-- <a> & b -->", "<?pi a?>", *[""] * 12])

    def gap(self, depth):
        if self.slip():
            return "stray &amp; text"
        usual = "" if self.indent is None else "\n" + self.indent * depth
        return self.remark() + (" \n" if self.chance(0.03) else usual)

    def element(self, name, depth):
        kind = ELEMENT_TYPES[name]
        container = self.container(name) if name in CONTAINERS else None
        attributes = self.attributes(kind, container)
        if kind.holds_text:
            return self.tag(name, attributes, base64.b64encode(self.random.randbytes(32)).decode())
        is_secret = "EncryptedData" in kind.children and self.chance(0.04)
        children = []
        for child, occurs in kind.children.items():
            if child == "value":
                children += [] if is_secret else self.values(container)
                continue
            if (name, child) == ("creator", "creatorRef"):  # of the draft schema 1.1.0
                count = int(self.faulty)
            elif child in ("data", "eventLog"):
                count = int(not self.is_protocol)
            elif child == "EncryptedData":
                count = int(is_secret)
            elif occurs.required or (is_secret == (child in _SECRET) and depth < 8):
                wanted = 0.25 if container or child in (*CONTAINERS, "insertion") else 0.5
                count = (occurs.required or self.chance(wanted)) + (
                    occurs.repeats and self.chance(0.1)
                )
            else:
                count = 0
            children += [self.child(child, depth + 1) for _ in range(count + self.slip())]
        if self.slip():
            children.append(self.random.choice(["<odd a='1'><b/>c</odd>", "<v:uuid>1</v:uuid>"]))
        if self.slip():
            self.random.shuffle(children)
        inside = "".join(self.gap(depth + 1) + child for child in children)
        return self.tag(name, attributes, inside + self.gap(depth) if children else "")

    def child(self, name, depth):
        if name in ELEMENT_TYPES:
            return self.element(name, depth)
        if name in schema.FOREIGN_ELEMENTS:
            return _SIGNATURE if name == "Signature" else _ENCRYPTED
        item_type = {"childUri": "anyURI", "uri": "anyURI", "childHash": "base64Binary"}.get(name)
        item_type = "uuid" if name == "childUuid" else item_type
        return self.text(name, self.item(item_type or schema.TEXT_ELEMENTS[name].kind.value))

    def container(self, name):
        fitting = [
            container
            for container in CONTAINER_TYPES.values()
            if name == "uncertainty" or container.is_content == (name == "content")
        ]
        return self.random.choice(fitting)

    def attributes(self, kind, container):
        found = {}
        for name, field in kind.attributes.items():
            if (container and not container.takes(name)) or self.slip():
                continue
            if field.required or (self.chance(0.4) and (self.faulty or name != "relationType")):
                text = self.attribute(name, field, container)
                found["xsi:type" if field.kind is Kind.TYPE else name] = (
                    self.random.choice(self.texts) if self.slip() else text
                )
        if self.slip():
            found[self.random.choice(["unit", "v:extra", "xml:lang"])] = "kV"
        if kind.name == "maiml":
            found["xmlns:m" if self.prefix else "xmlns"] = schema.MAIML_NAMESPACE
            found |= {f"xmlns:{prefix}": name for prefix, name in _NAMESPACES.items()}
        elif self.chance(0.03):
            found["xmlns:w"] = "https://other.example/a#b"
        return found

    def attribute(self, name, field, container):
        if field.kind is Kind.TYPE:
            root = schema.ROOT_TYPES[self.is_protocol]
            return self.prefix + (container.name if container else root)
        if name == "id":
            return self.item("ID")
        if name == "formatString":
            return "YYYY-MM-DDThh:mm:ss" if container.item_type == "dateTime" else "0"
        if name == "units":
            return self.random.choice(["kV", "℃", "mL/min", "furlongs"])
        if name == "size":
            return self.random.choice(["0", "3", "+03"])
        return (
            self.item(field.kind.value)
            if field.kind in (Kind.TERM, Kind.REFERENCE)
            else _ATTRIBUTES[name]
        )

    def values(self, container):
        if container.shape is Shape.NONE or self.chance(0.1):
            return []
        if container.is_nillable and self.chance(0.1):
            return [self.tag("value", {"xsi:nil": self.random.choice(["true", "1"])}, "")]
        count = 1 if container.shape is Shape.SINGLE else self.random.randint(1, 3)
        if container.shape is not Shape.LIST:
            return [self.text("value", self.item(container.item_type)) for _ in range(count)]
        return [self.text("value", self.items(container.item_type)) for _ in range(count)]

    def items(self, item_type):
        blank = self.random.choice([" ", " ", "\n  ", "\t"])
        return blank.join(self.item(item_type) for _ in range(self.random.randint(0, 4)))

    def item(self, item_type):
        if item_type in ("string", "token") or self.slip():
            return self.random.choice(self.texts)
        if item_type in schema.INTEGER_RANGES:
            return str(self.random.choice([*schema.INTEGER_RANGES[item_type], "007"]))
        if item_type == "uuid":
            text = str(uuid.UUID(int=self.random.getrandbits(128), version=4))
            return text.upper() if self.chance(0.2) else text
        if item_type == "ID":
            self.ids += 1
            return f"n{self.ids}"
        if item_type == "IDREF":
            return f"n{self.random.randint(1, self.ids or 1)}"
        return self.random.choice(_SAMPLES[item_type])

    def text(self, name, text):
        cut = self.random.randint(0, len(text))
        first, second = (escape(part, {"\r": "&#13;"}) for part in (text[:cut], text[cut:]))
        return self.tag(name, {}, first + self.remark() + second)

    def tag(self, name, attributes, inside):
        written = "".join(f" {key}={quoteattr(text)}" for key, text in attributes.items())
        return f"<{self.prefix}{name}{written}>{inside}</{self.prefix}{name}>"
