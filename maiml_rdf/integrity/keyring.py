"""Opening ``EncryptedData`` with what the user gave, and telling why a part does not open."""

import base64
import codecs
import copy
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import xmlsec
from cryptography import x509
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from lxml import etree
from xmlsec import constants

from maiml_rdf.base.options import Location
from maiml_rdf.base.passphrases import Passphrase
from maiml_rdf.errors import InputError
from maiml_rdf.integrity.keys import PrivateKey, read_decryption_key
from maiml_rdf.integrity.xmlenc import IV_BYTES, ROUNDS, SALT_BYTES, derived_key, name_of
from maiml_rdf.xml.canonical import bindings, xmlns_attributes
from maiml_rdf.xml.citations import DS, child_text
from maiml_rdf.xml.parsing import Element, parse_xml
from maiml_rdf.xml.schema import ENCRYPTION_NAMESPACE

XENC = f"{{{ENCRYPTION_NAMESPACE}}}"

_TAG_BYTES = 16
_MOST_ROUNDS = 2_000_000
_XML_TYPES = (None, f"{ENCRYPTION_NAMESPACE}Content", f"{ENCRYPTION_NAMESPACE}Element")
_AES = re.compile(r"(?:kw-)?aes(128|192|256)(?:-cbc|-gcm)?")
_OWN_KEY_NAME = re.compile("([0-9a-f]{32})-[0-9a-f]{16}")  # which begins with the salt
_DECLARATION = re.compile(rb"\A\s*<\?xml\s[^>]*\?>")


@dataclass(frozen=True)
class Opened:
    plaintext: bytes
    """Well-formed content for the element that holds the part."""
    lock: str
    """Equal for parts that the file shows to be for one key."""
    is_authenticated: bool


@dataclass(frozen=True)
class Closed:
    reason: str
    lock: str = ""
    """If a part with this lock opens, then this one was changed."""


class DamagedError(Exception):
    """The part is for the key that was given, and still does not open. Says why."""


_CHANGED = "its ciphertext was changed"
_OTHER_KEY = "it is for another key"


class Keyring:
    """With a key, nobody is asked for the passphrase of other parts."""

    def __init__(self, key: Location | None, passphrase: Passphrase) -> None:
        found = [] if key is None else read_decryption_key(key, passphrase)
        self._private = found if isinstance(found, PrivateKey) else None
        self._shared = found if isinstance(found, list) else []
        self._passphrase = passphrase if key is None or passphrase.is_at_hand else None
        self._derived = cache(lambda salt, rounds: derived_key(passphrase(), salt, rounds))
        self._unwrapped: dict[tuple[str, bytes], bytes | None] = {}

    def open(self, part: Element) -> Opened | Closed:
        if part.get("Type") not in _XML_TYPES:
            return Closed("it does not hold XML")
        if part.find(f"{XENC}CipherData/{XENC}CipherValue") is None:
            return Closed("its ciphertext is not in the file, and nothing is fetched")
        wrapped = part.findall(f"{DS}KeyInfo/{XENC}EncryptedKey")
        for each in wrapped:
            if "pbkdf2" in _algorithm(each).lower():
                return self._by_passphrase(part, each)
        if not _AES.fullmatch(_algorithm(part)):
            return Closed(f"its cipher ({_algorithm(part) or 'none is named'}) is not supported")
        if not (self._private or self._shared):
            return Closed("it needs a key; give that with --key")
        return self._by_wrapped_key(part, wrapped) if wrapped else self._by_shared_key(part)

    def _by_passphrase(self, part: Element, encrypted_key: Element) -> Opened | Closed:
        if self._passphrase is None:
            return Closed("it needs a passphrase")
        rounds = child_text(encrypted_key, ".//{*}IterationCount") or str(ROUNDS)
        if not re.fullmatch("[1-9][0-9]{0,8}", rounds) or int(rounds) > _MOST_ROUNDS:
            return Closed(f"it does not ask for 1 to {_MOST_ROUNDS:,} rounds of PBKDF2")
        if _algorithm(part) not in ("aes256-gcm", ""):
            return Closed(f"its cipher ({_algorithm(part)}) is not supported with a passphrase")
        data, start = _cipher_value(part), SALT_BYTES + IV_BYTES
        salt, iv = data[:SALT_BYTES], data[SALT_BYTES:start]
        if len(data) < start + _TAG_BYTES:
            raise DamagedError(_CHANGED)
        key = self._derived(salt, int(rounds))
        name = child_text(encrypted_key, f"{XENC}CarriedKeyName")
        lock = f"passphrase {name}"
        with suppress(InvalidTag):
            return _authentic(AESGCM(key).decrypt(iv, data[start:], None), part, lock)
        own = _OWN_KEY_NAME.fullmatch(name)
        if own and (own[1] != salt.hex() or name == name_of(key, salt)):
            raise DamagedError(_CHANGED)
        # Studio names no key, and gives all parts of a file one passphrase.
        doubt = "" if name else ", or its ciphertext was changed"
        return Closed(f"the passphrase is not the one that it was concealed with{doubt}", lock)

    def _by_wrapped_key(self, part: Element, wrapped: list[Element]) -> Opened | Closed:
        is_ours = False
        for each in wrapped:
            key = self._unwrap(each)
            if key and (plaintext := _decrypt(part, _aes_key(part, [key]))) is not None:
                if _algorithm(part).endswith("gcm"):
                    return _authentic(plaintext, part, "")
                if content := _as_content(plaintext, part):
                    return Opened(content, "", is_authenticated=False)
            # With PKCS #1 v1.5, a wrong private key gives random bytes and no error.
            is_ours |= self._is_addressed(each) or bool(key and _algorithm(each) != "rsa-1_5")
        if is_ours:
            raise DamagedError(_CHANGED)
        return Closed(_OTHER_KEY)

    def _by_shared_key(self, part: Element) -> Opened | Closed:
        key = _aes_key(part, self._shared)
        if key is None:
            return Closed(_OTHER_KEY)
        lock = f"{_algorithm(part)} {child_text(part, f'{DS}KeyInfo/{DS}KeyName')}"
        plaintext = _decrypt(part, key)
        if plaintext is not None and _algorithm(part).endswith("gcm"):
            return _authentic(plaintext, part, lock)
        if plaintext and (content := _as_content(plaintext, part)):
            return Opened(content, lock, is_authenticated=False)
        return Closed(f"{_OTHER_KEY}, or {_CHANGED}", lock)

    def _unwrap(self, wrapped: Element) -> bytes | None:
        """The parts of a file repeat one wrapped key, and RSA is slow."""
        known = _algorithm(wrapped), _cipher_value(wrapped)
        if known not in self._unwrapped:
            key = _aes_key(wrapped, self._shared)
            if self._private and _algorithm(wrapped).startswith("rsa"):
                with suppress(xmlsec.Error):  # a key of a kind that xmlsec does not know
                    key = xmlsec.Key.from_memory(self._private.as_pem(), constants.KeyDataFormatPem)
            self._unwrapped[known] = _decrypt(wrapped, key)
        return self._unwrapped[known]

    def _is_addressed(self, wrapped: Element) -> bool:
        """Whether it names a certificate of the private key."""
        for each in wrapped.iterfind(f"{DS}KeyInfo/{DS}X509Data/{DS}X509Certificate"):
            with suppress(ValueError):
                certificate = x509.load_der_x509_certificate(_decoded(each.text or ""))
                if self._private and self._private.belongs_to(certificate):
                    return True
        return False


def _algorithm(encrypted: Element) -> str:
    method = encrypted.find(f"{XENC}EncryptionMethod")
    return "" if method is None else method.get("Algorithm", "").rpartition("#")[2]


def _decoded(text: str) -> bytes:
    try:
        return base64.b64decode("".join(text.split()), validate=True)
    except ValueError:
        return b""


def _cipher_value(encrypted: Element) -> bytes:
    return _decoded(child_text(encrypted, f"{XENC}CipherData/{XENC}CipherValue"))


def _aes_key(encrypted: Element, candidates: list[bytes]) -> xmlsec.Key | None:
    """The one that has the length that the algorithm needs."""
    aes = _AES.fullmatch(_algorithm(encrypted))
    fitting = (each for each in candidates if aes and len(each) * 8 == int(aes[1]))
    key = next(fitting, None)
    return xmlsec.Key.from_binary_data(constants.KeyDataAes, key) if key else None


def _decrypt(encrypted: Element, key: xmlsec.Key | None) -> bytes | None:
    """xmlsec gets only the method and the ciphertext, so it reads no URI and parses nothing."""
    method, ciphertext = encrypted.find(f"{XENC}EncryptionMethod"), _cipher_value(encrypted)
    if key is None or method is None or not ciphertext:
        return None
    bare = etree.Element(f"{XENC}EncryptedData")
    bare.append(copy.deepcopy(method))
    value = etree.SubElement(etree.SubElement(bare, f"{XENC}CipherData"), f"{XENC}CipherValue")
    value.text = base64.b64encode(ciphertext).decode()
    context = xmlsec.EncryptionContext()
    context.key = key
    try:
        plaintext = context.decrypt(bare)
    except xmlsec.Error:
        return None
    return plaintext if isinstance(plaintext, bytes) else None


def _authentic(plaintext: bytes, part: Element, lock: str) -> Opened:
    content = _as_content(plaintext, part)
    if content is None:
        raise DamagedError("what it conceals is not well-formed XML in UTF-8")
    return Opened(content, lock, is_authenticated=True)


def _as_content(plaintext: bytes, part: Element) -> bytes | None:
    """None unless it is well-formed by itself, so that it cannot reach out of its place."""
    content = _DECLARATION.sub(b"", plaintext.removeprefix(codecs.BOM_UTF8))
    holder = part.getparent()
    start = f"<part{xmlns_attributes({} if holder is None else bindings(holder))}>"
    try:
        parse_xml(start.encode() + content + b"</part>", "")
    except InputError:  # its message would quote the plaintext
        return None
    return content
