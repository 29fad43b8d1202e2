"""Making ``EncryptedData``: in MaiML Studio's layout for a passphrase, else by the standard."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, hmac
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.pbkdf2 import PBKDF2HMAC
from cryptography.hazmat.primitives.serialization import Encoding

from maiml_rdf.base.options import Location
from maiml_rdf.errors import InputError, MaimlError
from maiml_rdf.integrity.keys import FEWEST_RSA_BITS, in_base64, read_certificates
from maiml_rdf.xml.schema import ENCRYPTION_NAMESPACE, SIGNATURE_NAMESPACE

SALT_BYTES = 16
IV_BYTES = 12
ROUNDS = 100_000
_KEY_BYTES = 32
_FEWEST_CHARACTERS = 4  # Studio accepts no shorter passphrase
_VERSION_1_1 = "http://www.w3.org/2009/xmlenc11#"


@dataclass(frozen=True, repr=False)
class Cipher:
    """One AES-256-GCM key for all parts of a file, each of which gets a random IV."""

    key: bytes
    encrypted_keys: str
    """The XML that tells a reader how to get the key."""
    salt: bytes = b""
    """Studio's layout has it in front of the IV."""

    @classmethod
    def for_passphrase(cls, passphrase: bytes) -> Self:
        if len(passphrase.decode(errors="replace")) < _FEWEST_CHARACTERS:
            raise MaimlError(f"a passphrase needs at least {_FEWEST_CHARACTERS} characters")
        salt = os.urandom(SALT_BYTES)
        key = derived_key(passphrase, salt, ROUNDS)
        # Studio adds PBKDF2-params, which it does not read and the official schema refuses.
        encrypted_key = (
            f'<xenc:EncryptedKey><xenc:EncryptionMethod Algorithm="{_VERSION_1_1}pbkdf2"/>'
            f"{_cipher_data(b'')}<xenc:CarriedKeyName>{name_of(key, salt)}</xenc:CarriedKeyName>"
            "</xenc:EncryptedKey>"
        )
        return cls(key, encrypted_key, salt)

    @classmethod
    def for_recipients(cls, certificates: Iterable[Location]) -> Self:
        key = os.urandom(_KEY_BYTES)
        found = ((each, path) for path in certificates for each in _holders_in(path))
        return cls(key, "".join(_wrapped_for(each, os.fspath(path), key) for each, path in found))

    def encrypt(self, plaintext: str) -> bytes:
        """The ``EncryptedData`` that stands for this content of an element."""
        iv = os.urandom(IV_BYTES)
        ciphertext = AESGCM(self.key).encrypt(iv, plaintext.encode(), None)
        return (
            f'<xenc:EncryptedData xmlns:xenc="{ENCRYPTION_NAMESPACE}"'
            f' Type="{ENCRYPTION_NAMESPACE}Content">'
            f'<xenc:EncryptionMethod Algorithm="{_VERSION_1_1}aes256-gcm"/>'
            f'<ds:KeyInfo xmlns:ds="{SIGNATURE_NAMESPACE}">{self.encrypted_keys}</ds:KeyInfo>'
            f"{_cipher_data(self.salt + iv + ciphertext)}</xenc:EncryptedData>"
        ).encode()


def derived_key(passphrase: bytes, salt: bytes, rounds: int) -> bytes:
    return PBKDF2HMAC(hashes.SHA256(), _KEY_BYTES, salt, rounds).derive(passphrase)


def name_of(key: bytes, salt: bytes) -> str:
    """Tells a part for another passphrase from a damaged one, which AES-GCM alone cannot."""
    mac = hmac.HMAC(key, hashes.SHA256())
    mac.update(b"maiml-rdf key name")
    return f"{salt.hex()}-{mac.finalize()[:8].hex()}"


def _holders_in(path: Location) -> list[x509.Certificate]:
    """Without the authorities that issued them, which must not be able to read the parts."""
    certificates = read_certificates(path)
    issuers = {each.issuer for each in certificates if each.issuer != each.subject}
    return [each for each in certificates if each.subject not in issuers] or certificates[:1]


def _wrapped_for(certificate: x509.Certificate, source: str, key: bytes) -> str:
    try:
        public = certificate.public_key()
    except (ValueError, UnsupportedAlgorithm):
        public = None
    if not isinstance(public, rsa.RSAPublicKey) or public.key_size < FEWEST_RSA_BITS:
        cause = f"a recipient's certificate must hold an RSA key of at least {FEWEST_RSA_BITS} bits"
        raise InputError(source, cause)
    # The one form of OAEP that all implementations read. It needs no resistance to collisions.
    wrapped = public.encrypt(key, padding.OAEP(padding.MGF1(hashes.SHA1()), hashes.SHA1(), None))
    der = in_base64(certificate.public_bytes(Encoding.DER))
    return (
        "<xenc:EncryptedKey>"
        f'<xenc:EncryptionMethod Algorithm="{ENCRYPTION_NAMESPACE}rsa-oaep-mgf1p"/>'
        f"<ds:KeyInfo><ds:X509Data><ds:X509Certificate>{der}</ds:X509Certificate></ds:X509Data>"
        f"</ds:KeyInfo>{_cipher_data(wrapped)}</xenc:EncryptedKey>"
    )


def _cipher_data(data: bytes) -> str:
    value = f"<xenc:CipherValue>{in_base64(data)}</xenc:CipherValue>"
    return f"<xenc:CipherData>{value}</xenc:CipherData>"
