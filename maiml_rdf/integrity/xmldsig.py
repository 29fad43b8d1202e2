"""XML signatures through xmlsec, which is kept from reading anything but the document.

Libraries built on ``cryptography`` refuse the 512-bit DSA keys that instruments sign with.
"""

import base64
import copy
from collections.abc import Iterator
from contextlib import suppress

import xmlsec
from lxml import etree
from xmlsec import constants

from maiml_rdf.xml.citations import DS, WHOLE_DOCUMENT, child_text, signatures
from maiml_rdf.xml.parsing import Element

_TRANSFORMS = {
    transform.href
    for transform in (
        constants.TransformEnveloped,
        *(constants.TransformInclC14N, constants.TransformInclC14NWithComments),
        *(constants.TransformInclC14N11, constants.TransformInclC14N11WithComments),
        *(constants.TransformExclC14N, constants.TransformExclC14NWithComments),
    )
}
_METHODS = {
    transform.href: transform
    for name, transform in vars(constants).items()
    if name.startswith(("TransformRsaSha", "TransformEcdsaSha"))
}
_ID_ATTRIBUTES = ("Id", "ID", "id")


class UnusableError(Exception):
    """The signature can be neither confirmed nor refuted."""


class XmlSignature:
    """One ``Signature`` element. Raises `UnusableError` if it signs more than its document."""

    def __init__(self, element: Element) -> None:
        self._element = element
        # A Manifest's references are followed too, so all of them count.
        for reference in element.iter(f"{DS}Reference"):
            uri = reference.get("URI")
            if uri not in WHOLE_DOCUMENT and not (uri and uri[0] == "#" and "(" not in uri):
                raise UnusableError(f"it refers to {uri!r}, which is not followed")
        for transform in element.iter(f"{DS}Transform"):
            if (algorithm := transform.get("Algorithm")) not in _TRANSFORMS:
                raise UnusableError(f"it asks for the transform {algorithm}, which is not run")
        self.covered = [reference.get("URI", "") for reference in _references(element)]
        if not self.covered or not child_text(element, f"{DS}SignatureValue"):
            raise UnusableError("it is empty, or a template that was never signed")

    def certificates(self) -> list[bytes]:
        return self._decoded(f"{DS}KeyInfo/{DS}X509Data/{DS}X509Certificate")

    def content_matches(self, *, counting_comments: bool = False) -> bool:
        """Whether the signed content has the stated digests. This needs no key."""
        # xmlsec tells digests only when it signs, so it signs a copy with a throwaway key.
        root = self._element.getroottree().getroot()
        copied = copy.deepcopy(root.getroottree()).getroot()
        draft = signatures(copied)[signatures(root).index(self._element)]
        for method in draft.iterfind(f"{DS}SignedInfo/{DS}SignatureMethod"):
            method.clear()
            method.set("Algorithm", constants.TransformHmacSha256.href or "")
        for reference in _references(draft) if counting_comments else ():
            reference.set("URI", reference.get("URI") or "#xpointer(/)")
        context = _context(draft)
        context.key = xmlsec.Key.from_binary_data(constants.KeyDataHmac, bytes(range(32)))
        try:
            context.sign(draft)
        except xmlsec.Error:
            raise UnusableError(self._why_not()) from None
        return _digests(draft) == _digests(self._element)

    def is_made_with(self, certificate: bytes) -> bool:
        """Whether everything verifies under the key of this DER certificate."""
        try:
            return self._verifies(
                xmlsec.Key.from_memory(certificate, constants.KeyDataFormatCertDer)
            )
        except xmlsec.Error:  # a key of another kind
            return False

    def is_made_with_own_key(self) -> bool | None:
        """The same under the bare key that it carries; None if it carries none."""
        encoded = self._decoded(f"{DS}KeyInfo/{{*}}DEREncodedKeyValue")
        if not encoded and self._element.find(f"{DS}KeyInfo/{DS}KeyValue") is None:
            return None
        try:
            if encoded:
                return self._verifies(
                    xmlsec.Key.from_memory(encoded[0], constants.KeyDataFormatDer)
                )
            return self._verifies(None)
        except xmlsec.Error:
            raise UnusableError(self._why_not()) from None

    def _verifies(self, key: xmlsec.Key | None) -> bool:
        context = _context(self._element)
        if key:
            context.key = key
        try:
            context.verify(self._element)
        except xmlsec.VerificationError:
            return self._verifies_counting_comments(context.key)
        return True

    def _verifies_counting_comments(self, key: xmlsec.Key | None) -> bool:
        """``URI=""`` leaves comments out, yet signxml signs them. That covers more, not less."""
        method = _METHODS.get(self._algorithm("SignatureMethod"))
        if not (key and method and self.content_matches(counting_comments=True)):
            return False
        form = self._algorithm("CanonicalizationMethod")
        signed_info = etree.tostring(self._element[0], with_tail=False)
        canonical = etree.tostring(
            etree.fromstring(signed_info),
            method="c14n",
            exclusive="xml-exc-c14n" in form,
            with_comments=form.endswith("WithComments"),
        )
        context = xmlsec.SignatureContext()
        context.key = key
        with suppress(xmlsec.VerificationError):
            context.verify_binary(canonical, method, b"".join(self._decoded(f"{DS}SignatureValue")))
            return True
        return False

    def _algorithm(self, name: str) -> str:
        found = self._element.find(f"{DS}SignedInfo/{DS}{name}")
        return "" if found is None else found.get("Algorithm", "")

    def _decoded(self, path: str) -> list[bytes]:
        try:
            return [base64.b64decode(found.text or "") for found in self._element.iterfind(path)]
        except ValueError:
            raise UnusableError("its key or value is not base64") from None

    def _why_not(self) -> str:
        try:
            etree.tostring(self._element.getroottree(), method="c14n")
        except etree.C14NError:
            return "the file has a relative namespace name, for which no canonical XML is defined"
        method = self._algorithm("SignatureMethod").rpartition("#")[2]
        return f"it is malformed, or its key or algorithms ({method}) are not supported"


def _references(signature: Element) -> Iterator[Element]:
    return signature.iterfind(f"{DS}SignedInfo/{DS}Reference")


def _digests(signature: Element) -> list[str]:
    texts = (child_text(reference, f"{DS}DigestValue") for reference in _references(signature))
    return ["".join(text.split()) for text in texts]


def _context(signature: Element) -> xmlsec.SignatureContext:
    context = xmlsec.SignatureContext(xmlsec.KeysManager())  # type: ignore[call-arg]
    # The other kinds of key data can name files and URLs.
    bare_keys = [constants.KeyDataRsa, constants.KeyDataDsa, constants.KeyDataEc]
    context.set_enabled_key_data([constants.KeyDataValue, *bare_keys])  # type: ignore[list-item]
    for reference in _references(signature):
        uri = reference.get("URI", "")
        for attribute in _ID_ATTRIBUTES if uri not in WHOLE_DOCUMENT else ():
            bearers = signature.xpath(f"//*[@{attribute}=$name]", name=uri[1:])
            if len(bearers) > 1:
                raise UnusableError(f"it refers to {uri}, an id that several elements have")
            for bearer in bearers:
                context.register_id(bearer, attribute)
    return context
