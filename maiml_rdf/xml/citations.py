"""How one MaiML file cites another by UUID and hash, as a revision cites its source."""

import base64
import hashlib
import re
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from lxml import etree

from maiml_rdf.xml.editing import add_child, remove, set_text
from maiml_rdf.xml.lexical import normal_form
from maiml_rdf.xml.parsing import Element, text_of
from maiml_rdf.xml.schema import SIGNATURE_NAMESPACE

DS = f"{{{SIGNATURE_NAMESPACE}}}"
WHOLE_DOCUMENT = ("", "#xpointer(/)")

# Where no method is stated, the first of the right length is meant.
_METHODS = (
    *("SHA-256", "SHA-512", "SHA-384", "SHA-224", "SHA-1", "MD5"),
    *("SHA3-224", "SHA3-256", "SHA3-384", "SHA3-512"),
)
_HEX = re.compile("(?:[0-9a-fA-F]{2})+")


@dataclass(frozen=True)
class Hash:
    method: str
    digest: bytes

    @classmethod
    def read(cls, text: str, method: str | None) -> Self:
        """From hex or base64. Raises ValueError, with a sentence, if it is no hash we know."""
        named = _letters((method or "").rpartition("#")[2])
        methods = [known for known in _METHODS if named in ("", _letters(known))]
        if not methods:
            raise ValueError(f"the hash method {method!r} is not known")
        packed = "".join(text.split())
        # 64 hex digits are base64 too, but a digest in base64 is all but never hex.
        readings = [bytes.fromhex(packed)] if _HEX.fullmatch(packed) else []
        if normal_form("base64Binary", packed):
            readings.append(base64.b64decode(packed))
        for digest in readings if named else readings[:1]:
            for known in methods:
                if len(digest) == len(digest_of((), known)):
                    return cls(known, digest)
        wanted = f"a {methods[0]} digest" if named else "a digest"
        raise ValueError(f"the stated hash is not {wanted} in hex or base64")

    @property
    def base64(self) -> str:
        return base64.b64encode(self.digest).decode()


@dataclass(frozen=True)
class Citation:
    uuid: str
    hash: Hash


def digest_of(blocks: Iterable[bytes], method: str) -> bytes:
    name = method.lower().replace("sha3-", "sha3_").replace("-", "")
    hasher = hashlib.new(name, usedforsecurity=False)
    for block in blocks:
        hasher.update(block)
    return hasher.digest()


def child_text(element: Element, path: str) -> str:
    child = element.find(path)
    return "" if child is None else text_of(child).strip()


def document_uuid(root: Element) -> str | None:
    return normal_form("uuid", child_text(root, "{*}document/{*}uuid"))


def signatures(root: Element) -> list[Element]:
    """Wherever they stand: signing tools often put them elsewhere than the schema says."""
    return list(root.iter(f"{DS}Signature"))


def signed_digests(root: Element) -> Iterator[Hash]:
    """What the signatures state as the digest of the whole document."""
    for reference in root.iterfind(f".//{DS}Signature/{DS}SignedInfo/{DS}Reference"):
        method = reference.find(f"{DS}DigestMethod")
        if reference.get("URI") in WHOLE_DOCUMENT and method is not None:
            try:
                yield Hash.read(child_text(reference, f"{DS}DigestValue"), method.get("Algorithm"))
            except ValueError:
                continue


def cite(root: Element, sha256: bytes) -> Citation | None:
    """A signed file is cited by its signature's digest, any other by that of its bytes."""
    uuid = document_uuid(root)
    return Citation(uuid, next(signed_digests(root), Hash("SHA-256", sha256))) if uuid else None


def _letters(method: str) -> str:
    return re.sub(r"[\s_-]", "", method.upper())


NO_UUID = "its document has no valid UUID, so nothing can name it as a source"


def make_revision(root: Element, source: Citation | None) -> None:
    """Give it a new UUID and a ``parent``, under which earlier parents go. Signatures go."""
    for signature in signatures(root):
        remove(signature)
    document = root.find("{*}document")
    if document is None:
        return
    identity = document.find("{*}uuid")
    set_text(add_child(document, "uuid") if identity is None else identity, str(uuid.uuid4()))
    if source is None:
        return
    ancestors = document.findall("{*}parent")
    for ancestor in ancestors:
        remove(ancestor)
    parent = add_link(document, "parent", source)
    parent.extend(ancestors)
    if "\n" in (document.text or ""):
        step = (root.text or "").rpartition("\n")[2]
        etree.indent(parent, "" if step.strip() else step, level=2)


def add_link(document: Element, kind: str, source: Citation) -> Element:
    link = add_child(document, kind)
    add_child(link, "uuid", source.uuid)
    add_child(link, "hash", source.hash.base64, method=source.hash.method)
    return link
