"""Making enveloped XML signatures in the profile of MaiML Studio."""

import os
from collections.abc import Sequence
from datetime import UTC, datetime

import xmlsec
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from lxml import etree

from maiml_rdf.base.options import Location
from maiml_rdf.base.passphrases import Passphrase
from maiml_rdf.errors import InputError, warn
from maiml_rdf.integrity import raw_text
from maiml_rdf.integrity.keys import (
    FEWEST_RSA_BITS,
    PrivateKey,
    in_base64,
    read_certificates,
    read_private_key,
)
from maiml_rdf.integrity.signatures import warn_if_broken
from maiml_rdf.xml.citations import DS, child_text, signatures
from maiml_rdf.xml.editing import serialise
from maiml_rdf.xml.parsing import Element, parse_xml
from maiml_rdf.xml.schema import SIGNATURE_NAMESPACE

_C14N = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
_SIGNATURE = (
    f'<ds:Signature xmlns:ds="{SIGNATURE_NAMESPACE}"><ds:SignedInfo>'
    f'<ds:CanonicalizationMethod Algorithm="{_C14N}"/>'
    '<ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#{method}"/>'
    '<ds:Reference URI=""><ds:Transforms>'
    f'<ds:Transform Algorithm="{SIGNATURE_NAMESPACE}enveloped-signature"/>'
    f'<ds:Transform Algorithm="{_C14N}"/></ds:Transforms>'
    '<ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/>'
    "<ds:DigestValue>{digest}</ds:DigestValue></ds:Reference></ds:SignedInfo>"
    "<ds:SignatureValue>{value}</ds:SignatureValue>{key_info}</ds:Signature>"
)
_CURVES = {
    "secp256r1": ("ecdsa-sha256", ec.EllipticCurveOID.SECP256R1),
    "secp384r1": ("ecdsa-sha384", ec.EllipticCurveOID.SECP384R1),
    "secp521r1": ("ecdsa-sha512", ec.EllipticCurveOID.SECP521R1),
}


class Signer:
    def __init__(self, key: Location, cert: Location | None, passphrase: Passphrase) -> None:
        private = read_private_key(key, passphrase)
        self._method, key_value = _described(private, os.fspath(key))
        certificates = private.certificates if cert is None else read_certificates(cert)
        chain = _own_first(certificates, private, os.fspath(key if cert is None else cert))
        encoded = (in_base64(each.public_bytes(Encoding.DER)) for each in chain)
        listed = "".join(f"<ds:X509Certificate>{each}</ds:X509Certificate>" for each in encoded)
        x509_data = f"<ds:X509Data>{listed}</ds:X509Data>" if listed else ""
        self._key_info = (
            f"<ds:KeyInfo><ds:KeyValue>{key_value}</ds:KeyValue>{x509_data}</ds:KeyInfo>"
        )
        self._key = xmlsec.Key.from_memory(private.as_pem(), xmlsec.constants.KeyDataFormatPem)

    def sign(
        self, root: Element, data: bytes, source: str, *, is_regenerated: bool = False
    ) -> bytes:
        """``data`` with a signature in place of any that it has.

        Plain UTF-8 keeps every other byte, so a link to the unsigned file can still be checked.
        """
        if signatures(root):
            warn_if_broken(root, data, source, is_regenerated=is_regenerated)
            warn(source, "its signature is replaced, because MaiML has room for only one")
        before, after = _around_signature(root, data, source)

        def signed(digest: str = "", value: str = "", key_info: str = "") -> bytes:
            fields = {"digest": digest, "value": value, "key_info": key_info}
            return before + _SIGNATURE.format(method=self._method, **fields).encode() + after

        (draft,) = signatures(parse_xml(signed(), source))
        context = xmlsec.SignatureContext()
        context.key = self._key
        try:
            context.sign(draft)
        except xmlsec.Error as error:
            raise InputError(source, f"cannot be signed: {_why_not(draft, error)}") from None
        digest = child_text(draft, f".//{DS}DigestValue")
        value = "".join(child_text(draft, f"{DS}SignatureValue").split())
        return signed(digest, value, self._key_info)


def _around_signature(root: Element, data: bytes, source: str) -> tuple[bytes, bytes]:
    """The text before and after the start of ``document``'s content, without signatures."""
    if root.find("{*}document[1]/*") is None:
        raise InputError(source, "its `document` is missing or empty, so a signature has no place")
    for is_saved_anew in (False, True):
        if unsigned := raw_text.without_signatures(
            serialise(root) if is_saved_anew else data, root
        ):
            tree = parse_xml(unsigned, source) if signatures(root) else root
            if place := raw_text.span(unsigned, tree.findall("{*}document")[0]):
                cut = raw_text.after_start_tag(unsigned, place.start)
                return unsigned[:cut], unsigned[cut:]
    raise InputError(source, "cannot be signed: it has names that XML 1.0 parsers refuse")


def _described(private: PrivateKey, source: str) -> tuple[str, str]:
    """The signature method, and the public key as XML."""
    public = private.key.public_key()
    if isinstance(public, rsa.RSAPublicKey) and public.key_size >= FEWEST_RSA_BITS:
        numbers = public.public_numbers()
        n, e = (in_base64(x.to_bytes((x.bit_length() + 7) // 8)) for x in (numbers.n, numbers.e))
        parts = f"<ds:Modulus>{n}</ds:Modulus><ds:Exponent>{e}</ds:Exponent>"
        return "rsa-sha256", f"<ds:RSAKeyValue>{parts}</ds:RSAKeyValue>"
    if isinstance(public, ec.EllipticCurvePublicKey) and public.curve.name in _CURVES:
        method, curve = _CURVES[public.curve.name]
        point = in_base64(public.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint))
        return method, (
            '<ECKeyValue xmlns="http://www.w3.org/2009/xmldsig11#">'
            f'<NamedCurve URI="urn:oid:{curve.dotted_string}"/><PublicKey>{point}</PublicKey>'
            "</ECKeyValue>"
        )
    usable = f"an RSA key of at least {FEWEST_RSA_BITS} bits, or an EC key on P-256, P-384 or P-521"
    raise InputError(source, f"this key cannot sign MaiML; use {usable}")


def _own_first(
    certificates: Sequence[x509.Certificate], private: PrivateKey, source: str
) -> list[x509.Certificate]:
    chain = sorted(certificates, key=lambda each: not private.belongs_to(each))
    if chain and not private.belongs_to(chain[0]):
        raise InputError(source, "holds no certificate of the signing key")
    if (
        chain
        and not chain[0].not_valid_before_utc <= datetime.now(UTC) <= chain[0].not_valid_after_utc
    ):
        warn(source, "the certificate is not valid today, so no authority vouches for the signer")
    return chain


def _why_not(draft: Element, error: xmlsec.Error) -> str:
    try:
        etree.tostring(draft.getroottree(), method="c14n")
    except etree.C14NError:
        return "it has a namespace name that is no absolute URI, so it has no canonical XML"
    return str(error)
