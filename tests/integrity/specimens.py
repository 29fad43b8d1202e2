"""The example file with more in it, and encrypted parts as other tools write them."""

import base64
import hashlib
import io
import os
import re

from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from lxml import etree

from maiml_rdf import decrypt, encrypt
from tests.documents import EXAMPLES, canonical

STEEL = (EXAMPLES / "lake" / "aoba-steel.maiml").read_text(encoding="utf-8")
STEEL_UUID = "ed412e1c-7d2f-467c-9a76-10ccc490c9b2"
PASSPHRASE = "九羽の tall herons"
XENC = "http://www.w3.org/2001/04/xmlenc#"
_RESULT_UUID = "<uuid>215d8837-da3c-4fff-92c3-717225411c53</uuid>"


def base64_of(data):
    return base64.b64encode(data).decode()


def with_setting(xml, document=STEEL):
    mark = '<property xsi:type="intType" key="aoba:Mag">'
    return document.replace(mark, xml + mark)


def in_result(xml, document=STEEL):
    return document.replace(_RESULT_UUID, _RESULT_UUID + xml)


def insertion(uri, content, more=""):
    stated = base64_of(hashlib.sha256(content).digest())
    return f'<insertion><uri>{uri}</uri><hash method="SHA-256">{stated}</hash>{more}</insertion>'


def concealed(xml, **options):
    output = io.BytesIO()
    data = xml.encode() if isinstance(xml, str) else xml
    encrypt(data, output, **{"passphrase": PASSPHRASE} | options)
    return output.getvalue()


def opened(data, **options):
    output = io.BytesIO()
    decrypt(data, output, **(options or {"passphrase": PASSPHRASE}))
    return output.getvalue()


def content_of(xml):
    """Canonical XML, less what makes a revision."""
    root = etree.fromstring(xml.encode() if isinstance(xml, str) else xml)
    root.remove(root.find("{*}document"))
    return canonical(etree.tostring(root))


def damaged(data, number, position=-1):
    """With one bit changed in the ``CipherValue`` of this number, of those that are not empty."""
    found = list(re.finditer(rb"CipherValue>([^<]+)</", data))[number]
    value = bytearray(base64.b64decode(found[1]))
    value[position] ^= 1
    return data[: found.start(1)] + base64.b64encode(value) + data[found.end(1) :]


def studio_part(plaintext, passphrase=PASSPHRASE):
    """A salt of its own, no key name, and blanks between the elements."""
    salt, iv = os.urandom(16), os.urandom(12)
    key = hashlib.pbkdf2_hmac("sha256", passphrase.encode(), salt, 100_000)
    value = base64_of(salt + iv + AESGCM(key).encrypt(iv, plaintext.encode(), None))
    return f"""
      <EncryptedData xmlns="{XENC}" Type="{XENC}Content">
        <EncryptionMethod Algorithm="http://www.w3.org/2009/xmlenc11#aes256-gcm"/>
        <KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#"><EncryptedKey xmlns="{XENC}">
          <EncryptionMethod Algorithm="http://www.w3.org/2009/xmlenc11#pbkdf2"/>
          <CipherData><CipherValue/></CipherData>
        </EncryptedKey></KeyInfo>
        <CipherData><CipherValue>{value}</CipherValue></CipherData>
      </EncryptedData>
    """


def as_studio_opens(part, passphrase=PASSPHRASE):
    """It parses the plaintext apart from the file, with two namespaces declared."""
    assert part.get("Type") == f"{XENC}Content"
    assert "pbkdf2" in part.find(".//{*}EncryptedKey/{*}EncryptionMethod").get("Algorithm")
    assert not part.findtext(".//{*}EncryptedKey/{*}CipherData/{*}CipherValue")
    data = base64.b64decode(part.findtext("{*}CipherData/{*}CipherValue"))
    key = hashlib.pbkdf2_hmac("sha256", passphrase.encode(), data[:16], 100_000)
    plaintext = AESGCM(key).decrypt(data[16:28], data[28:], None).decode()
    namespaces = (
        'xmlns="http://www.maiml.org/schemas" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
    )
    return etree.fromstring(f"<root {namespaces}>{plaintext}</root>")
