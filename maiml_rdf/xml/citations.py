"""How one MaiML file cites another: by its document's UUID and a hash."""

import base64
import hashlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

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
