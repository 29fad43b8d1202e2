"""The signatures of older versions of MaiML Studio, which cover a file's text and not its XML."""

import codecs
import hashlib
import re

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, utils

from maiml_rdf.integrity import raw_text
from maiml_rdf.integrity.xmldsig import UnusableError, XmlSignature
from maiml_rdf.xml.canonical import written_name, xmlns_attributes
from maiml_rdf.xml.citations import DS
from maiml_rdf.xml.parsing import Element
from maiml_rdf.xml.schema import SIGNATURE_NAMESPACE

_REST_OF_LINE = re.compile(rb"[ \t]*\r?\n")


class TextSignature(XmlSignature):
    """ECDSA with SHA-256, over the text of ``SignedInfo``. ``data`` is the file's text."""

    def __init__(self, element: Element, data: bytes) -> None:
        super().__init__(element)
        self._data = data

    def content_matches(self, *, counting_comments: bool = False) -> bool:
        place = raw_text.span(self._data, self._element)
        if place is None:
            return False
        before, after = self._data[: place.start], self._data[place.stop :]
        texts = [before + after]
        earlier_lines, rest = before.rstrip(b" \t"), _REST_OF_LINE.match(after)
        if rest and earlier_lines.endswith(b"\n"):
            texts.append(earlier_lines + after[rest.end() :])
        texts += map(_as_a_browser_writes, tuple(texts))
        stated = self._decoded(f"{DS}SignedInfo/{DS}Reference/{DS}DigestValue")
        return any(stated == [hashlib.sha256(text).digest()] for text in texts)

    def is_made_with(self, certificate: bytes) -> bool:
        try:
            return self._holds_under(x509.load_der_x509_certificate(certificate).public_key())
        except (ValueError, UnsupportedAlgorithm):
            return False

    def is_made_with_own_key(self) -> bool:
        encoded = self._decoded(f"{DS}KeyInfo/{DS}KeyValue/{{*}}ECKeyValue/{{*}}PublicKey")[0]
        try:
            return self._holds_under(serialization.load_der_public_key(encoded))
        except (ValueError, UnsupportedAlgorithm):
            raise UnusableError("its key cannot be read") from None

    def _holds_under(self, key: object) -> bool:
        info = self._element.find(f"{DS}SignedInfo")
        place = None if info is None else raw_text.span(self._data, info)
        if info is None or place is None or not isinstance(key, ec.EllipticCurvePublicKey):
            return False
        text = _as_a_browser_writes(self._data[place])
        start = f"<{written_name(info)}".encode()
        declaration = xmlns_attributes({info.prefix or "": SIGNATURE_NAMESPACE}).encode()
        value = b"".join(self._decoded(f"{DS}SignatureValue"))
        halves = value[: len(value) // 2], value[len(value) // 2 :]
        signature = utils.encode_dss_signature(*map(int.from_bytes, halves))
        for signed in (text.replace(start, start + declaration, 1), text):
            try:
                key.verify(signature, signed, ec.ECDSA(hashes.SHA256()))
            except InvalidSignature:
                continue
            return True
        return False


def _as_a_browser_writes(text: bytes) -> bytes:
    """Without the mark and the line ends that Windows adds, which mean nothing in XML."""
    return text.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
