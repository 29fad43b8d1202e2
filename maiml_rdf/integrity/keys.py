"""Reading keys and certificates. No message repeats what was given as a key or a passphrase."""

import base64
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes
from cryptography.hazmat.primitives.serialization import pkcs12

from maiml_rdf.base.decoding import decode_text
from maiml_rdf.base.files import read_file
from maiml_rdf.base.options import Location
from maiml_rdf.errors import InputError

FEWEST_RSA_BITS = 2048
_AES_KEY_BYTES = (16, 24, 32)


@dataclass(frozen=True, repr=False)
class PrivateKey:
    key: PrivateKeyTypes
    certificates: tuple[x509.Certificate, ...] = ()
    """Those that came with it in PKCS #12."""

    def as_pem(self) -> bytes:
        """For xmlsec, in memory only."""
        form = serialization.PrivateFormat.PKCS8
        return self.key.private_bytes(
            serialization.Encoding.PEM, form, serialization.NoEncryption()
        )

    def belongs_to(self, certificate: x509.Certificate) -> bool:
        try:
            return certificate.public_key() == self.key.public_key()
        except (ValueError, UnsupportedAlgorithm):
            return False


def in_base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def read_certificates(path: Location) -> list[x509.Certificate]:
    data = read_file(Path(path))
    try:
        if pem := _pem(data):
            return x509.load_pem_x509_certificates(pem)
        return [x509.load_der_x509_certificate(data)]
    except ValueError:
        raise InputError(os.fspath(path), "holds no X.509 certificate in PEM or DER") from None


def read_private_key(path: Location, passphrase: Callable[[], bytes]) -> PrivateKey:
    """From PEM, DER or PKCS #12. ``passphrase`` is called only if the file is locked."""
    if found := _private_key(_read_key_file(path), os.fspath(path), passphrase):
        return found
    raise InputError(os.fspath(path), "holds no private key in PEM, DER or PKCS #12")


def read_decryption_key(
    path: Location, passphrase: Callable[[], bytes]
) -> PrivateKey | list[bytes]:
    """A private key, or each shared key that the file may mean: as bytes, hex or base64."""
    data = _read_key_file(path)
    readings = [data]
    with suppress(InputError):
        text = "".join(decode_text(data, "").split())
        readings.append(text.encode())
        for decode in (bytes.fromhex, lambda text: base64.b64decode(text, validate=True)):
            with suppress(ValueError):
                readings.append(decode(text))
    shared = [each for each in dict.fromkeys(readings) if len(each) in _AES_KEY_BYTES]
    if found := shared or _private_key(data, os.fspath(path), passphrase):
        return found
    cause = "holds neither a private key nor a shared key of 16, 24 or 32 bytes"
    raise InputError(os.fspath(path), f"{cause} (as bytes, hex or base64)")


def _read_key_file(path: Location) -> bytes:
    if not os.path.exists(path):  # noqa: PTH110 (which raises for a long name, and shows it)
        # What was given may be the key itself, so it is not shown.
        raise InputError("the key", "there is no such file; give the path of a file that holds it")
    return read_file(Path(path))


def _private_key(data: bytes, source: str, passphrase: Callable[[], bytes]) -> PrivateKey | None:
    pem = _pem(data)
    load = serialization.load_pem_private_key if pem else serialization.load_der_private_key
    try:
        try:
            return PrivateKey(load(pem or data, None))
        except TypeError:  # it is locked
            secret = passphrase()
            with suppress(ValueError, TypeError):
                return PrivateKey(load(pem or data, secret))
        except ValueError:
            if not _is_pkcs12(data):
                return None
            for ask in (lambda: None, passphrase):
                password = ask()
                with suppress(ValueError):
                    key, own, others = pkcs12.load_key_and_certificates(data, password)
                    return PrivateKey(key, (own, *others) if own else ()) if key else None
    except UnsupportedAlgorithm:
        raise InputError(source, "this kind of key is not supported") from None
    raise InputError(source, "the passphrase does not unlock this key")


def _pem(data: bytes) -> bytes | None:
    """Its text, however an editor or a shell saved it; None if it is not PEM."""
    with suppress(InputError):
        data = decode_text(data, "").encode()
    return data if b"-----BEGIN" in data else None


def _is_pkcs12(data: bytes) -> bool:
    """It begins with a sequence that holds the version 3."""
    return data.startswith(b"0") and b"\x02\x01\x03" in data[:8]
