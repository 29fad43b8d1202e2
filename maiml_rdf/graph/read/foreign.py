"""The inner structure of signatures and encrypted parts, after the W3C's two schemas.

They reach the graph as XML, where no shape can look, so the reader checks them.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from maiml_rdf.graph.read import faults
from maiml_rdf.graph.read.faults import Fault
from maiml_rdf.xml.canonical import XML_NAMESPACE, written_attribute_name
from maiml_rdf.xml.lexical import normal_form
from maiml_rdf.xml.parsing import BLANKS, Element, local_name, namespace_of, text_of
from maiml_rdf.xml.schema import ENCRYPTION_NAMESPACE, SCHEMA_HINTS, SIGNATURE_NAMESPACE


class _Model(NamedTuple):
    children: str = ""
    """As in a DTD. ``any`` is any element, ``other`` one of another namespace, and ``standard``
    one of these two standards."""
    attributes: str = ""
    """Optional ones end in ``?``."""
    text: str | None = None
    """The type of its text, if it takes any."""


_PREFIXES = {SIGNATURE_NAMESPACE: "ds", ENCRYPTION_NAMESPACE: "xenc"}
_ATTRIBUTE_TYPES = {"Id": "ID", "MimeType": "string", "Recipient": "string"}
_BINARY, _STRING, _INTEGER = (_Model(text=name) for name in ("base64Binary", "string", "integer"))
_KEY_INFO = _Model(
    "(KeyName | KeyValue | RetrievalMethod | X509Data | PGPData | SPKIData | MgmtData | other)+",
    "Id?",
    "string",
)
_ENCRYPTED = "EncryptionMethod? ds:KeyInfo? CipherData EncryptionProperties?"
_SIGNATURE = {
    "Signature": _Model("SignedInfo SignatureValue KeyInfo? Object*", "Id?"),
    "SignedInfo": _Model("CanonicalizationMethod SignatureMethod Reference+", "Id?"),
    "SignatureValue": _Model("", "Id?", "base64Binary"),
    "CanonicalizationMethod": _Model("standard*", "Algorithm", "string"),
    "SignatureMethod": _Model("HMACOutputLength? standard*", "Algorithm", "string"),
    "Reference": _Model("Transforms? DigestMethod DigestValue", "Id? URI? Type?"),
    "Transforms": _Model("Transform+"),
    "Transform": _Model("(XPath | other)*", "Algorithm", "string"),
    "DigestMethod": _Model("other*", "Algorithm", "string"),
    "KeyInfo": _KEY_INFO,
    "KeyValue": _Model("DSAKeyValue | RSAKeyValue | other", "", "string"),
    "DSAKeyValue": _Model("(P Q)? G? Y J? (Seed PgenCounter)?"),
    "RSAKeyValue": _Model("Modulus Exponent"),
    "RetrievalMethod": _Model("Transforms?", "URI? Type?"),
    "X509Data": _Model(
        "(X509IssuerSerial | X509SKI | X509SubjectName | X509Certificate | X509CRL | other)+"
    ),
    "X509IssuerSerial": _Model("X509IssuerName X509SerialNumber"),
    "PGPData": _Model("(PGPKeyID PGPKeyPacket? | PGPKeyPacket) other*"),
    "SPKIData": _Model("(SPKISexp other?)+"),
    "Object": _Model("any*", "Id? MimeType? Encoding?", "string"),
    "Manifest": _Model("Reference+", "Id?"),
    "SignatureProperties": _Model("SignatureProperty+", "Id?"),
    "SignatureProperty": _Model("other+", "Target Id?", "string"),
    **dict.fromkeys(("P", "Q", "G", "Y", "J", "Seed", "PgenCounter"), _BINARY),
    **dict.fromkeys(("Modulus", "Exponent", "DigestValue", "SPKISexp"), _BINARY),
    **dict.fromkeys(("X509SKI", "X509Certificate", "X509CRL", "PGPKeyID", "PGPKeyPacket"), _BINARY),
    **dict.fromkeys(("KeyName", "MgmtData", "XPath", "X509SubjectName", "X509IssuerName"), _STRING),
    **dict.fromkeys(("HMACOutputLength", "X509SerialNumber"), _INTEGER),
}
_ENCRYPTION = {
    "EncryptedData": _Model(_ENCRYPTED, "Id? Type? MimeType? Encoding?"),
    "EncryptedKey": _Model(
        f"{_ENCRYPTED} ReferenceList? CarriedKeyName?", "Id? Type? MimeType? Encoding? Recipient?"
    ),
    "EncryptionMethod": _Model("KeySize? OAEPparams? standard*", "Algorithm", "string"),
    "CipherData": _Model("CipherValue | CipherReference"),
    "CipherReference": _Model("Transforms?", "URI"),
    "Transforms": _Model("ds:Transform+"),
    "AgreementMethod": _Model(
        "KA-Nonce? standard* OriginatorKeyInfo? RecipientKeyInfo?", "Algorithm", "string"
    ),
    "ReferenceList": _Model("(DataReference | KeyReference)+"),
    "EncryptionProperties": _Model("EncryptionProperty+", "Id?"),
    "EncryptionProperty": _Model("other+", "Target? Id?", "string"),
    "DHKeyValue": _Model("(P Q Generator)? Public (seed pgenCounter)?"),
    "CarriedKeyName": _STRING,
    "KeySize": _INTEGER,
    **dict.fromkeys(("OriginatorKeyInfo", "RecipientKeyInfo"), _KEY_INFO),
    **dict.fromkeys(("DataReference", "KeyReference"), _Model("standard*", "URI")),
    **dict.fromkeys(("CipherValue", "OAEPparams", "KA-Nonce"), _BINARY),
    **dict.fromkeys(("P", "Q", "Generator", "Public", "seed", "pgenCounter"), _BINARY),
}
_MODELS = {
    **{f"ds:{name}": model for name, model in _SIGNATURE.items()},
    **{f"xenc:{name}": model for name, model in _ENCRYPTION.items()},
}


def check_foreign(top: Element) -> Iterator[tuple[Fault, Element]]:
    for element, model in _known(top):
        for fault in (*_check_attributes(element, model), *_check_content(element, model)):
            yield fault, element


def foreign_ids(top: Element) -> list[str]:
    """These share one space with MaiML's own ids."""
    stated = (element.get("Id") for element, _ in _known(top))
    return [identifier.strip(BLANKS) for identifier in stated if identifier]


def _known(top: Element) -> Iterator[tuple[Element, _Model]]:
    for element in top.iter("{*}*"):
        if model := _MODELS.get(_qualified(element)):
            yield element, model


def _check_attributes(element: Element, model: _Model) -> Iterator[Fault]:
    name = local_name(element)
    is_optional = {word.rstrip("?"): word.endswith("?") for word in model.attributes.split()}
    for attribute, optional in is_optional.items():
        if not optional and element.get(attribute) is None:
            yield faults.missing_attribute(attribute, name)
    for attribute, text in element.items():
        if attribute in is_optional:
            item_type = _ATTRIBUTE_TYPES.get(attribute, "anyURI")
            if normal_form(item_type, text) is None:
                yield faults.bad_text(attribute, text, item_type)
        elif attribute not in SCHEMA_HINTS and not (
            name == "EncryptionProperty" and attribute.startswith(f"{{{XML_NAMESPACE}}}")
        ):
            written = written_attribute_name(element, attribute)
            yield faults.unknown_attribute(written, name, is_optional)


def _check_content(element: Element, model: _Model) -> Iterator[Fault]:
    name, text = local_name(element), text_of(element)
    children = list(element.iterchildren("{*}*"))
    prefix = "ds" if model is _KEY_INFO else _PREFIXES[namespace_of(element)]
    if not _pattern(model.children, prefix).fullmatch(
        "".join(f"{_qualified(child)} " for child in children)
    ):
        yield faults.wrong_children(name, list(map(local_name, children)), model.children)
    if model.text is None:
        if text.strip(BLANKS):
            yield faults.stray_text(text.strip(BLANKS), name, "remove it")
    elif normal_form(model.text, text) is None:
        yield faults.bad_text(name, text, model.text)


def _qualified(element: Element) -> str:
    namespace = namespace_of(element)
    return f"{_PREFIXES.get(namespace, 'other' if namespace else '')}:{local_name(element)}"


@cache
def _pattern(children: str, prefix: str) -> re.Pattern[str]:
    """Matches the children's qualified names, each followed by a space."""
    wildcards = {
        "any": r"\S+",
        "other": rf"(?!{prefix}:|:)\S+",
        "standard": rf"(?!{prefix}:)(?:ds|xenc):\S+",
    }

    def one_child(word: re.Match[str]) -> str:
        name = word[0] if ":" in word[0] else f"{prefix}:{word[0]}"
        return f"(?:{wildcards.get(word[0], name)}[ ])"

    return re.compile(re.sub(r"[\w:-]+", one_child, children), re.VERBOSE)
